//! The one pass that checks a text and lowers it, with its scopes. A template is read once for each instance.

use std::borrow::Cow;

use rustc_hash::FxHashSet;
use statelens_syntax::nearest;
use text_size::{TextRange, TextSize};

use super::findings::{Findings, MOST_GUESSES, Unresolved};
use super::tree::{self, Node, Parse};
use super::world::{Entry, Meaning, Names, Storage, World};
use crate::diagnostic::{Diagnostic, grouped};
use crate::symbols::{Access, Reference, Symbol, SymbolId, SymbolKind};

/// The most expressions, names and variables in a text, counted for each instance.
const MOST_WORK: u64 = 2_000_000;

/// Where an expression stands, which decides what it may do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    Constant,
    Guard,
    Invariant,
    Synchronisation,
    /// Also an exponential rate.
    Weight,
    Update,
    Body,
    Query,
}

impl Context {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Context::Constant => "a constant",
            Context::Guard => "a guard",
            Context::Invariant => "an invariant",
            Context::Synchronisation => "a synchronisation",
            Context::Weight => "a weight or a rate",
            Context::Update => "an update",
            Context::Body => "a function",
            Context::Query => "a query",
        }
    }
}

/// What some code does besides giving a value.
#[derive(Clone, Copy, Default)]
pub(super) struct Effects {
    pub(super) writes: Storage,
    /// The oldest variable that it reads. Code that reads only its own is constant.
    pub(super) reads: Option<u32>,
}

impl Effects {
    pub(super) fn read(&mut self, variable: Option<u32>) {
        self.reads = self.reads.into_iter().chain(variable).min();
    }
}

pub(super) struct Scope {
    pub(super) names: Names,
    pub(super) range: TextRange,
}

pub(super) struct Reader<'a> {
    pub(super) parse: &'a Parse,
    /// A question only borrows it, and adds nothing.
    pub(super) world: Cow<'a, World>,
    pub(super) findings: Findings,
    /// Those inside the global one, the innermost last.
    pub(super) scopes: Vec<Scope>,
    /// Globals that are declared after this are out of sight.
    pub(super) horizon: Option<TextSize>,
    /// The template that is being read, and the name of its instance.
    pub(super) owner: Option<(SymbolId, String)>,
    pub(super) context: Context,
    pub(super) effects: Effects,
    /// Whether constants show that this code never runs.
    pub(super) is_dead: bool,
    /// Whether the template is read only for its errors, with no arguments.
    pub(super) is_trial: bool,
    /// Whether something that runs was left out, because of an error or since it is unsupported.
    pub(super) is_incomplete: bool,
    work: u64,
    /// Each instance of a template has the problems of its text.
    told: FxHashSet<(TextRange, &'static str)>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(parse: &'a Parse, world: Cow<'a, World>, context: Context) -> Self {
        Self {
            parse,
            world,
            findings: Findings::default(),
            scopes: Vec::new(),
            horizon: None,
            owner: None,
            context,
            effects: Effects::default(),
            is_dead: false,
            is_trial: false,
            is_incomplete: false,
            work: 0,
            told: FxHashSet::default(),
        }
    }

    pub(super) fn is_question(&self) -> bool {
        matches!(self.world, Cow::Borrowed(_))
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if self.told.insert((diagnostic.range, diagnostic.code)) {
            self.findings.diagnostics.push(diagnostic);
        }
    }

    /// Reports an error. Always `None`.
    pub(super) fn fail<T>(&mut self, code: &'static str, range: TextRange, message: impl Into<String>) -> Option<T> {
        self.report(Diagnostic::error(code, range, message));
        None
    }

    /// Warns of a step that is sure to fault, unless it never runs.
    pub(super) fn warn_of_fault(&mut self, code: &'static str, range: TextRange, message: String) {
        if !self.is_dead {
            self.report(Diagnostic::warning(code, range, message));
        }
    }

    /// Notes valid text that cannot be checked. Always `None`.
    pub(super) fn unsupported<T>(&mut self, range: TextRange, what: &'static str) -> Option<T> {
        if !self.is_trial && self.findings.unsupported.iter().all(|&(_, known)| known != what) {
            self.findings.unsupported.push((range, what));
        }
        None
    }

    /// Passes on a part of the behaviour, and notes if there is none.
    pub(super) fn needed<T>(&mut self, part: Option<T>) -> Option<T> {
        self.is_incomplete |= part.is_none() && !self.is_trial;
        part
    }

    /// `None` once the text has taken too much.
    pub(super) fn spend(&mut self, work: u64, range: TextRange) -> Option<()> {
        let had_room = self.work <= MOST_WORK;
        self.work = self.work.saturating_add(work);
        if self.work <= MOST_WORK {
            return Some(());
        }
        self.is_incomplete = true;
        if had_room {
            let message = format!(
                "with its instances and quantifiers written out, this is past the limit of {} parts; use smaller ranges",
                grouped(MOST_WORK)
            );
            self.report(Diagnostic::error("too-large", range, message));
        }
        None
    }

    pub(super) fn scoped<T>(&mut self, range: TextRange, read: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Scope { names: Names::default(), range });
        let result = read(self);
        self.scopes.pop();
        result
    }

    pub(super) fn in_context<T>(&mut self, context: Context, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = read(self);
        self.context = outer;
        result
    }

    pub(super) fn dead_if<T>(&mut self, is_dead: bool, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.is_dead;
        self.is_dead |= is_dead;
        let result = read(self);
        self.is_dead = outer;
        result
    }

    /// A symbol for this name, in the innermost scope.
    pub(super) fn new_symbol(&mut self, name: Node<'_>, kind: SymbolKind, range: TextRange) -> SymbolId {
        self.spend(1, range);
        let mut symbol = Symbol::new(tree::word(name), kind, name.range());
        (symbol.range, symbol.declaration, symbol.signature) = (range, range, symbol.name.clone());
        symbol.parent = self.owner.as_ref().map(|&(template, _)| template);
        symbol.is_bound = self.scopes.len() > usize::from(self.owner.is_some());
        self.findings.add_symbol(symbol)
    }

    pub(super) fn declare(&mut self, symbol: SymbolId, meaning: Meaning) {
        let Symbol { name, name_range: range, .. } = self.findings.symbol(symbol);
        let (name, range) = (name.clone(), *range);
        let names = match self.scopes.last_mut() {
            Some(scope) => {
                let visible = TextRange::new(range.end(), scope.range.end().max(range.end()));
                self.findings.scopes.push((symbol, visible));
                &mut scope.names
            }
            None => &mut self.world.to_mut().globals,
        };
        match names.get_mut(&name) {
            Some(first) if first.symbol != symbol => {
                // Either may be the one that its uses mean.
                first.meaning = Meaning::Unknown;
                let first = first.range;
                self.duplicate(&name, range, first);
            }
            _ => _ = names.insert(name, Entry { symbol, range, meaning }),
        }
    }

    pub(super) fn duplicate(&mut self, name: &str, range: TextRange, first: TextRange) {
        let message = format!("`{name}` is already declared; rename one of them");
        self.report(Diagnostic::error("duplicate-name", range, message).with_related(first, "the first"));
    }

    fn is_in_sight(&self, global: &Entry) -> bool {
        self.horizon.is_none_or(|horizon| global.range.start() < horizon)
    }

    pub(super) fn find(&self, name: &str) -> Option<&Entry> {
        let local = self.scopes.iter().rev().find_map(|scope| scope.names.get(name));
        local.or_else(|| self.world.globals.get(name).filter(|global| self.is_in_sight(global)))
    }

    /// Notes a use, and gives its position among all.
    pub(super) fn refer(&mut self, name: Node<'_>, symbol: SymbolId) -> usize {
        self.findings.references.push(Reference { range: name.range(), symbol, access: Access::Read });
        self.findings.references.len() - 1
    }

    pub(super) fn look_up(&mut self, name: Node<'_>, wanted: SymbolKind) -> Option<Meaning> {
        let text = tree::word(name);
        if let Some(Entry { symbol, meaning, .. }) = self.find(&text).cloned() {
            let reference = Some(self.refer(name, symbol));
            return Some(match meaning {
                Meaning::Variable(located) => Meaning::Variable(super::world::Located { reference, ..located }),
                other => other,
            });
        }
        if let Some(meaning) = super::builtins::predefined(&text) {
            return Some(meaning);
        }
        let globals = self.world.globals.iter().filter(|(_, global)| self.is_in_sight(global));
        let known = self.scopes.iter().flat_map(|scope| &scope.names).chain(globals).map(|(name, _)| name.as_str());
        let words = if wanted == SymbolKind::Type { &["int", "bool", "clock", "chan", "void"][..] } else { &[] };
        let similar = self.guess(&text, known.chain(words.iter().copied()));
        let problem = format!("there is no {} `{text}`", wanted.noun());
        self.undeclared(name, wanted, false, problem, similar)
    }

    pub(super) fn guess<'n>(&self, name: &str, known: impl IntoIterator<Item = &'n str>) -> Option<String> {
        (self.findings.unresolved.len() < MOST_GUESSES).then(|| nearest(name, known).map(str::to_owned)).flatten()
    }

    /// Always `None`.
    pub(super) fn undeclared<T>(
        &mut self,
        name: Node<'_>,
        wanted: SymbolKind,
        is_member: bool,
        problem: String,
        similar: Option<String>,
    ) -> Option<T> {
        let range = name.range();
        let error = match similar {
            Some(similar) => Diagnostic::error("undeclared", range, format!("{problem}; did you mean `{similar}`?"))
                .with_fix(format!("Change to `{similar}`"), [(range, similar)]),
            None if is_member || self.is_question() => Diagnostic::error("undeclared", range, problem),
            None => Diagnostic::error("undeclared", range, format!("{problem}; declare it before this")),
        };
        if self.told.insert((range, "undeclared")) {
            self.findings.unresolved.push(Unresolved { name: tree::word(name).into_owned(), wanted, is_member, error });
        }
        None
    }
}
