//! Remembers choices, since many states give the same answers to the few questions that one asks.
//!
//! Each set of enabled commands has a tree of questions, with the choices at its leaves.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::stubborn::{Question, Rules};

/// Everything is forgotten when it takes about this much.
const MAX_BYTES: usize = if cfg!(test) { 1 << 12 } else { 16 << 20 };
const BYTES_PER_ROOT: usize = 48;

enum Content {
    /// The node of the first answer that was seen comes next in [`Memo::nodes`].
    Ask(Question),
    /// Part of [`Memo::choices`], or an empty range for all enabled commands.
    Chosen(Range<u32>),
}

struct Node {
    /// To the question of its parent.
    answer: i32,
    /// The node of another answer to that question.
    sibling: Option<std::num::NonZeroU32>,
    content: Content,
}

#[derive(Default)]
pub(super) struct Memo {
    roots: FxHashMap<Box<[u32]>, u32>,
    nodes: Vec<Node>,
    choices: Vec<u32>,
    bytes: usize,
}

impl Memo {
    /// The same as [`Rules::choose`], with no commands for `None`.
    #[inline]
    pub(super) fn choose(&mut self, rules: &Rules, enabled: &[u32], ask: impl Fn(Question) -> i32) -> &[u32] {
        if self.bytes > MAX_BYTES {
            *self = Self::default();
        }
        let Some(&root) = self.roots.get(enabled) else {
            self.roots.insert(enabled.into(), self.nodes.len() as u32);
            self.bytes += BYTES_PER_ROOT + size_of_val(enabled);
            return self.learn(rules, enabled, 0, ask);
        };
        let (mut node, mut depth) = (root as usize, 0);
        loop {
            let answer = match &self.nodes[node].content {
                Content::Ask(question) => ask(*question),
                Content::Chosen(range) => return &self.choices[range.start as usize..range.end as usize],
            };
            (node, depth) = (node + 1, depth + 1);
            while self.nodes[node].answer != answer {
                let Some(sibling) = self.nodes[node].sibling else {
                    self.nodes[node].sibling = std::num::NonZeroU32::new(self.nodes.len() as u32);
                    return self.learn(rules, enabled, depth, ask);
                };
                node = sibling.get() as usize;
            }
        }
    }

    /// Makes the choice, and appends the nodes that come after its first `known` questions.
    #[cold]
    fn learn(&mut self, rules: &Rules, enabled: &[u32], known: usize, ask: impl Fn(Question) -> i32) -> &[u32] {
        let (first_node, first_choice) = (self.nodes.len(), self.choices.len());
        let (mut asked, mut answer) = (0, 0);
        let chosen = rules.choose(enabled, |question| {
            if asked >= known {
                self.nodes.push(Node { answer, sibling: None, content: Content::Ask(question) });
            }
            (asked, answer) = (asked + 1, ask(question));
            answer
        });
        self.choices.extend(chosen.into_iter().flatten());
        let content = Content::Chosen(first_choice as u32..self.choices.len() as u32);
        self.nodes.push(Node { answer, sibling: None, content });
        self.bytes += size_of_val(&self.nodes[first_node..]) + size_of_val(&self.choices[first_choice..]);
        &self.choices[first_choice..]
    }
}
