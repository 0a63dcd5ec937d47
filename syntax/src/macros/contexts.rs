//! The tree of substitutions that made the text.
//!
//! The root is the user's file. Each call, and each `$1` in a body, opens a context that stands at
//! a site in its parent. A range of text is best shown in the innermost context that holds both of
//! its ends, where an end in a deeper context counts as the site of that context.

use rustc_hash::FxHashMap;

use super::text::Text;
use crate::TextRange;

pub(super) type ContextId = u32;
pub(super) const ROOT: ContextId = 0;

/// A stretch of the text of one context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Span {
    pub context: ContextId,
    /// `None` if the user did not write it.
    pub range: Option<TextRange>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It passes on an argument, as `$1` and `ifelse` do.
    Argument,
    /// It holds the result of a call that is not worth naming, such as `eval`.
    Result,
    /// It holds the result of the call that this range of the labels describes.
    Call { label: TextRange },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Context {
    parent: ContextId,
    /// An ancestor at a skew-binary distance, which makes climbing logarithmic.
    jump: ContextId,
    depth: u32,
    call_depth: u32,
    /// The site, or else that of the nearest ancestor which the user wrote.
    anchor: TextRange,
    is_written: bool,
    role: Role,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Contexts {
    nodes: Vec<Context>,
    labels: String,
}

impl Contexts {
    pub(super) fn new() -> Self {
        let (anchor, role) = (TextRange::default(), Role::Argument);
        let root = Context { parent: ROOT, jump: ROOT, depth: 0, call_depth: 0, anchor, is_written: false, role };
        Self { nodes: vec![root], labels: String::new() }
    }

    fn node(&self, id: ContextId) -> &Context {
        &self.nodes[id as usize]
    }

    pub(super) fn weight(&self) -> usize {
        size_of_val(self.nodes.as_slice()) + self.labels.len()
    }

    pub(super) fn size(&self) -> (usize, usize) {
        (self.nodes.len(), self.labels.len())
    }

    /// Forgets what was added since it had this size.
    pub(super) fn truncate(&mut self, (nodes, labels): (usize, usize)) {
        self.nodes.truncate(nodes);
        self.nodes.shrink_to_fit();
        self.labels.truncate(labels);
        self.labels.shrink_to_fit();
    }

    pub(super) fn open(&mut self, site: Span, role: Role) -> ContextId {
        let parent = self.node(site.context);
        let over = self.node(parent.jump);
        let is_balanced = parent.depth - over.depth == over.depth - self.node(over.jump).depth;
        self.nodes.push(Context {
            parent: site.context,
            jump: if is_balanced { over.jump } else { site.context },
            depth: parent.depth + 1,
            call_depth: parent.call_depth + u32::from(role != Role::Argument),
            anchor: site.range.unwrap_or(parent.anchor),
            is_written: site.range.is_some(),
            role,
        });
        self.nodes.len() as ContextId - 1
    }

    /// Opens the context of a call, which has a label only if the user wrote it.
    pub(super) fn open_call(&mut self, site: Span, write_label: impl FnOnce(&mut String)) -> ContextId {
        if site.range.is_none() {
            return self.open(site, Role::Result);
        }
        let start = self.labels.len() as u32;
        write_label(&mut self.labels);
        self.open(site, Role::Call { label: TextRange::new(start.into(), (self.labels.len() as u32).into()) })
    }

    pub(super) fn call_depth(&self, id: ContextId) -> usize {
        self.node(id).call_depth as usize
    }

    /// The labels and sites of the calls around a context, innermost first.
    pub(super) fn calls(&self, id: ContextId) -> impl Iterator<Item = (&str, TextRange)> {
        let nodes = std::iter::successors(Some(self.node(id)), |node| (node.depth > 0).then(|| self.node(node.parent)));
        nodes.filter_map(|node| match node.role {
            Role::Call { label } => Some((&self.labels[label], node.anchor)),
            Role::Argument | Role::Result => None,
        })
    }

    /// The range of the user's file that stands for a span.
    pub(super) fn resolve(&self, span: Span) -> TextRange {
        span.range.unwrap_or(self.node(span.context).anchor)
    }

    /// What stands for a span at the top level of the file.
    pub(super) fn outermost(&self, span: Span) -> Span {
        self.lift(span, 0)
    }

    fn site(&self, id: ContextId) -> Span {
        let node = self.node(id);
        Span { context: node.parent, range: node.is_written.then_some(node.anchor) }
    }

    /// What stands for a span in its ancestor at `depth`.
    fn lift(&self, span: Span, depth: u32) -> Span {
        let mut id = span.context;
        if self.node(id).depth <= depth {
            return span;
        }
        while self.node(id).depth > depth + 1 {
            let node = self.node(id);
            id = if self.node(node.jump).depth > depth { node.jump } else { node.parent };
        }
        self.site(id)
    }

    /// What stands for each of two spans in the innermost context that holds both.
    pub(super) fn meet(&self, first: Span, second: Span) -> (Span, Span) {
        let depth = self.node(first.context).depth.min(self.node(second.context).depth);
        let (first, second) = (self.lift(first, depth), self.lift(second, depth));
        let (mut left, mut right) = (first.context, second.context);
        if left == right {
            return (first, second);
        }
        while self.node(left).parent != self.node(right).parent {
            let (one, other) = (self.node(left), self.node(right));
            (left, right) = if one.jump == other.jump { (one.parent, other.parent) } else { (one.jump, other.jump) };
        }
        (self.site(left), self.site(right))
    }

    pub(super) fn join(&self, first: Span, last: Span) -> Span {
        let (first, last) = self.meet(first, last);
        Span { context: first.context, range: first.range.zip(last.range).map(|(first, last)| first.cover(last)) }
    }
}

/// Moves a body or an argument into a new context, along with the contexts inside it.
pub(super) struct Graft {
    old_root: ContextId,
    new_root: ContextId,
    copies: FxHashMap<ContextId, ContextId>,
}

impl Graft {
    /// `home` is the context of the call that had `text` as an argument.
    pub(super) fn new(contexts: &Contexts, text: &Text, home: ContextId, new_root: ContextId) -> Self {
        // Contexts that only passed the whole text along are left behind, or recursion would pile them up.
        let mut old_root = if text.is_empty() { home } else { text.span(0..text.len(), contexts).context };
        let home_depth = contexts.node(home).depth;
        while contexts.node(old_root).depth > home_depth && contexts.node(old_root).role != Role::Argument {
            old_root = contexts.node(old_root).parent;
        }
        Self { old_root, new_root, copies: FxHashMap::default() }
    }

    pub(super) fn moved(&mut self, contexts: &mut Contexts, mut id: ContextId) -> ContextId {
        let mut uncopied = Vec::new();
        let mut copy = loop {
            if contexts.node(id).depth <= contexts.node(self.old_root).depth {
                break self.new_root;
            }
            if let Some(&copy) = self.copies.get(&id) {
                break copy;
            }
            uncopied.push(id);
            id = contexts.node(id).parent;
        };
        for id in uncopied.into_iter().rev() {
            copy = contexts.open(Span { context: copy, ..contexts.site(id) }, contexts.node(id).role);
            self.copies.insert(id, copy);
        }
        copy
    }
}
