//! What reading a text notices on its way, and how that becomes one error for each mistake.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use text_size::{TextRange, TextSize};

use super::tree::{Kind, Parse};
use crate::diagnostic::Diagnostic;
use crate::symbols::{Reference, Symbol, SymbolId, SymbolKind};

/// Past this many unknown names, a file is not worth guessing at.
pub(super) const MOST_GUESSES: usize = 100;

#[derive(Default)]
pub(super) struct Findings {
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) unresolved: Vec<Unresolved>,
    /// Where an element lacks its `<name>`.
    pub(super) lost_names: Vec<TextSize>,
    /// What is valid UPPAAL but cannot be checked, each as a noun in the plural.
    pub(super) unsupported: Vec<(TextRange, &'static str)>,
    /// The id of the first of `symbols`. Those before it are the model's.
    pub(super) first_symbol: u32,
    pub(super) symbols: Vec<Symbol>,
    pub(super) references: Vec<Reference>,
    /// Where each symbol can be named, unless it is global.
    pub(super) scopes: Vec<(SymbolId, TextRange)>,
}

pub(super) struct Unresolved {
    pub(super) name: String,
    pub(super) wanted: SymbolKind,
    /// Whether it was sought only among the members of something.
    pub(super) is_member: bool,
    pub(super) error: Diagnostic,
}

/// The names in text that has syntax errors. Any of them may be declared or used there.
pub(super) fn doubtful_names(parse: &Parse) -> BTreeSet<&str> {
    let Some(span) = parse.damaged.iter().copied().reduce(TextRange::cover) else { return BTreeSet::new() };
    let names = parse.root().tokens_in(span).filter(|token| token.kind() == Kind::Identifier);
    names.filter(|name| parse.touches_damage(name.range())).map(|name| name.text()).collect()
}

impl Findings {
    pub(super) fn add_symbol(&mut self, symbol: Symbol) -> SymbolId {
        self.symbols.push(symbol);
        SymbolId(self.first_symbol + self.symbols.len() as u32 - 1)
    }

    /// One of its own.
    pub(super) fn symbol(&mut self, id: SymbolId) -> &mut Symbol {
        &mut self.symbols[(id.0 - self.first_symbol) as usize]
    }

    /// Without the syntax errors, and without what may only follow from them.
    pub(super) fn problems(&self, parse: &Parse, explain: impl Fn(&Unresolved) -> Diagnostic) -> Vec<Diagnostic> {
        let is_sound = |diagnostic: &&Diagnostic| !parse.touches_damage(diagnostic.range);
        let (mut all, doubtful) = (Vec::<Diagnostic>::new(), doubtful_names(parse));
        // A slip in a declaration can make a name of another kind, and that is one error too.
        let mut misused: FxHashMap<&str, usize> = FxHashMap::default();
        for found in self.diagnostics.iter().filter(is_sound) {
            let named = found.message.strip_prefix('`').filter(|_| found.code == "wrong-kind");
            match named.and_then(|rest| rest.split('`').next()) {
                Some(name) if doubtful.contains(name) => {}
                Some(_) if let Some(&first) = misused.get(&*found.message) => {
                    all[first].related.push((found.range, "also used here".to_owned()))
                }
                name => {
                    misused.extend(name.map(|_| (&*found.message, all.len())));
                    all.push(found.clone());
                }
            }
        }

        // A slip can join a name to what follows it, or take it away altogether.
        let is_doubtful = |name: &str| doubtful.range(name..).next().is_some_and(|other| other.starts_with(name));
        let mut unresolved = Vec::from_iter(self.unresolved.iter().filter(|use_| !is_doubtful(&use_.name)));
        unresolved.sort_by_key(|use_| use_.error.range.start());
        unresolved.dedup_by_key(|use_| use_.error.range);
        for &lost in parse.lost_names.iter().chain(&self.lost_names).take(MOST_GUESSES) {
            let next = unresolved.iter().find(|use_| use_.error.range.start() >= lost).map(|use_| &use_.name);
            unresolved.retain(|use_| Some(&use_.name) != next);
        }
        // A slip in a declaration leaves every use unknown. That is one error, at the first use.
        let mut reported: FxHashMap<&str, usize> = FxHashMap::default();
        for use_ in unresolved {
            let first = *reported.entry(&use_.name).or_insert(all.len());
            match all.get_mut(first) {
                Some(first) => first.related.push((use_.error.range, "also used here".to_owned())),
                None if reported.len() <= MOST_GUESSES => all.push(explain(use_)),
                None => all.push(use_.error.clone()),
            }
        }
        all
    }
}
