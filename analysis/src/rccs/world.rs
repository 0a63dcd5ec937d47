//! All that is known of a file and of those that it loads.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;
use statelens_checker::model::{Origin, VariableId};
use statelens_checker::terms::{Action, Expr, Name, Term, TermId};
use text_size::TextRange;

use crate::diagnostic::Diagnostic;
use crate::outline::{Outline, Site, SiteKind};
use crate::symbols::{Access, Home, Reference, Symbol, SymbolId, SymbolKind};

/// A position in [`World::bodies`], and so among the automata of the outline.
pub(super) type BodyId = usize;

#[derive(Default)]
pub(super) struct World {
    pub(super) names: Vec<String>,
    pub(super) numbers: FxHashMap<String, Name>,
    pub(super) terms: Vec<Term>,
    /// One for each term.
    pub(super) places: Vec<Place>,
    pub(super) bodies: Vec<Body>,
    pub(super) initials: Vec<Initial>,
    /// The commands in the order that they take effect, with those of loaded files in place.
    pub(super) script: Vec<Command>,
    /// Each file that is loaded, with the command of the first file that leads to it.
    pub(super) loads: BTreeMap<String, TextRange>,
    /// Whether text is damaged or missing. Then what is absent proves nothing.
    pub(super) is_partial: bool,
    /// Whether a whole definition may be missing.
    pub(super) lacks_definitions: bool,
    pub(super) channels: FxHashMap<Name, SymbolId>,
    /// The binders that can have set a variable that a term reads.
    pub(super) reaching: FxHashMap<(TermId, Name), Vec<SymbolId>>,
    /// The binders that write to the store.
    pub(super) stored: FxHashMap<Name, Vec<SymbolId>>,
    pub(super) symbols: Vec<Symbol>,
    pub(super) references: Vec<Reference>,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) outline: Outline,
}

/// Where a term stands.
#[derive(Default)]
pub(super) struct Place {
    /// Of a prefix, its action. Of a call, the name.
    pub(super) range: TextRange,
    pub(super) parent: Option<TermId>,
    pub(super) body: BodyId,
    pub(super) is_damaged: bool,
    /// The nodes of its expressions, each after its operands.
    pub(super) nodes: Vec<TextRange>,
    /// One for each field of an input.
    pub(super) binders: Vec<Option<(Name, SymbolId)>>,
    /// The channels that a restriction names.
    pub(super) listed: Vec<TextRange>,
    /// The definitions that a call can mean.
    pub(super) callees: Vec<BodyId>,
}

/// A definition, or a process command.
pub(super) struct Body {
    /// `None` for a command.
    pub(super) name: Option<Name>,
    pub(super) symbol: SymbolId,
    /// `None` if their list is damaged.
    pub(super) parameters: Option<Vec<(Name, SymbolId)>>,
    /// The last is its root.
    pub(super) terms: Range<TermId>,
    pub(super) callers: Vec<TermId>,
    /// Whether a process command leads to it.
    pub(super) is_reached: bool,
}

impl Body {
    pub(super) fn root(&self) -> TermId {
        self.terms.end - 1
    }
}

/// One variable of a `definit`.
pub(super) struct Initial {
    pub(super) origin: Origin,
    pub(super) name: Name,
    pub(super) symbol: SymbolId,
    pub(super) value: Expr,
    pub(super) nodes: Vec<TextRange>,
}

#[derive(Clone, Copy)]
pub(super) enum Command {
    Define(Name, BodyId),
    /// A position in [`World::initials`].
    Initialise(usize),
    Bind(Name),
    Run(BodyId),
    Quit,
}

/// The column of a trace that shows the threads in a body.
pub(super) fn column(body: BodyId) -> VariableId {
    VariableId(body as u32)
}

/// The channel of a prefix, whether it sends, and the length of its message.
pub(super) fn message_of(term: &Term) -> Option<(Name, bool, usize)> {
    match term {
        Term::Prefix { action: Action::Output(channel, values), .. } => Some((*channel, true, values.len())),
        Term::Prefix { action: Action::Input(channel, targets), .. } => Some((*channel, false, targets.len())),
        _ => None,
    }
}

impl World {
    pub(super) fn number(&mut self, name: &str) -> Name {
        self.numbers.get(name).copied().unwrap_or_else(|| {
            self.names.push(name.to_owned());
            *self.numbers.entry(name.to_owned()).or_insert(self.names.len() as Name - 1)
        })
    }

    pub(super) fn name(&self, name: Name) -> &str {
        &self.names[name as usize]
    }

    pub(super) fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }

    pub(super) fn declare(&mut self, symbol: Symbol) -> SymbolId {
        self.symbols.push(symbol);
        SymbolId(self.symbols.len() as u32 - 1)
    }

    /// A word of the language, which hover explains.
    pub(super) fn built_in(&mut self, kind: SymbolKind, signature: &str, description: &str, range: TextRange) {
        let name = signature.trim_start_matches('~').split('(').next().unwrap_or_default();
        let (signature, description) = (signature.to_owned(), Some(description.to_owned()));
        let symbol = Symbol { signature, description, home: Home::Nowhere, ..Symbol::new(name, kind, range) };
        let symbol = self.declare(symbol);
        self.refer(range, symbol, Access::Read);
    }

    pub(super) fn refer(&mut self, range: TextRange, symbol: SymbolId, access: Access) {
        self.references.push(Reference { range, symbol, access });
    }

    pub(super) fn site(&mut self, range: TextRange, automaton: BodyId, title: &str) -> Origin {
        let title = Some(crate::ctl::shortened(title));
        self.outline.sites.push(Site { range, automaton, kind: SiteKind::Evaluation, expansion: None, title });
        Origin(self.outline.sites.len() as u32 - 1)
    }

    /// The commands up to a `quit`.
    pub(super) fn effective_script(&self) -> impl Iterator<Item = Command> + Clone {
        self.script.iter().copied().take_while(|command| !matches!(command, Command::Quit))
    }

    /// The process that a check is about.
    pub(super) fn main(&self) -> Option<BodyId> {
        self.effective_script()
            .filter_map(|command| if let Command::Run(body) = command { Some(body) } else { None })
            .last()
    }

    /// The terms around this one, the nearest first.
    pub(super) fn ancestors(&self, term: TermId) -> impl Iterator<Item = TermId> {
        std::iter::successors(self.places[term].parent, |&parent| self.places[parent].parent)
    }

    /// The terms that `start` can come to, in order. It goes on only from those that `passes` accepts.
    pub(super) fn onward(&self, start: TermId, passes: impl Fn(&Term) -> bool) -> Vec<TermId> {
        let (mut reached, mut seen, mut pending) = (Vec::new(), rustc_hash::FxHashSet::default(), vec![start]);
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                reached.push(id);
                let called = self.places[id].callees.iter().map(|&callee| self.bodies[callee].root());
                pending.extend(
                    self.terms[id].parts().iter().rev().copied().chain(called).filter(|_| passes(&self.terms[id])),
                );
            }
        }
        reached
    }
}

/// Each variable of some expressions, given the ranges of their nodes.
pub(super) fn reads(exprs: &[Expr], nodes: &[TextRange]) -> Vec<(Name, TextRange)> {
    fn walk(expr: &Expr, nodes: &mut std::slice::Iter<'_, TextRange>, found: &mut Vec<(Name, TextRange)>) {
        match expr {
            Expr::Not(operand) => walk(operand, nodes, found),
            Expr::Binary(_, sides) => [&sides.0, &sides.1].into_iter().for_each(|side| walk(side, nodes, found)),
            _ => {}
        }
        if let (Expr::Variable(name), Some(&range)) = (expr, nodes.next()) {
            found.push((*name, range));
        }
    }
    let (mut nodes, mut found) = (nodes.iter(), Vec::new());
    exprs.iter().for_each(|expr| walk(expr, &mut nodes, &mut found));
    found
}
