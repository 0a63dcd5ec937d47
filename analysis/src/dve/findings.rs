//! What the passes notice on their way, and how that becomes one error for each mistake.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use statelens_syntax::dve::{DveKind, ast};
use statelens_syntax::{Parse, nearest};
use text_size::TextRange;

use super::Analysed;
use super::declarations::{Declarations, Names};
use crate::diagnostic::{Diagnostic, Severity};
use crate::ide::Hint;
use crate::symbols::{Reference, SymbolKind};

/// Past this many unknown names, a file is not worth guessing at.
const MOST_GUESSES: usize = 100;

#[derive(Clone)]
pub(super) struct Unresolved {
    pub(super) name: String,
    pub(super) range: TextRange,
    pub(super) wanted: SymbolKind,
    /// The process in which it was sought.
    pub(super) process: Option<usize>,
    /// Whether it was sought only there, as in `P->v`.
    pub(super) is_qualified: bool,
}

#[derive(Default)]
pub(super) struct Findings {
    diagnostics: Vec<Diagnostic>,
    /// Among the diagnostics.
    errors: usize,
    pub(super) unresolved: Vec<Unresolved>,
    pub(super) references: Vec<Reference>,
    pub(super) hints: Vec<Hint>,
}

/// The names in items with syntax errors. Any of them may be declared or used there.
pub(super) fn doubtful_names(parse: &Parse<DveKind>) -> FxHashSet<&str> {
    let Some(span) = parse.damaged.iter().copied().reduce(TextRange::cover) else { return FxHashSet::default() };
    let names = parse.root().tokens_in(span).filter(|token| token.kind() == DveKind::Identifier);
    names.filter(|name| parse.touches_damage(name.range())).map(ast::Token::text).collect()
}

impl Findings {
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.severity == Severity::Error);
        self.diagnostics.push(diagnostic);
    }

    /// Reports an error. Always `None`.
    pub(super) fn fail<T>(&mut self, code: &'static str, range: TextRange, message: impl Into<String>) -> Option<T> {
        self.report(Diagnostic::error(code, range, message));
        None
    }

    pub(super) fn errors(&self) -> usize {
        self.errors + self.unresolved.len()
    }

    pub(super) fn is_free_of_errors(&self) -> bool {
        self.errors() == 0
    }

    /// Takes a copy of the problems that another pass found.
    pub(super) fn absorb(&mut self, other: &Findings) {
        other.diagnostics.iter().for_each(|diagnostic| self.report(diagnostic.clone()));
        self.unresolved.extend_from_slice(&other.unresolved);
    }

    /// With the syntax errors, and without what may only follow from them. `file` is given if the
    /// parse is of the model itself, so that a fix can add declarations to it.
    pub(super) fn into_diagnostics(
        self,
        parse: &Parse<DveKind>,
        known: &Declarations,
        file: Option<Analysed<'_>>,
    ) -> Vec<Diagnostic> {
        let mut all: Vec<Diagnostic> = parse.errors.iter().map(Diagnostic::from).collect();
        all.extend(self.diagnostics.into_iter().filter(|diagnostic| !parse.touches_damage(diagnostic.range)));

        let doubtful = doubtful_names(parse);
        let mut unresolved = self.unresolved;
        // A slip can join a name to what follows it, or take it away altogether.
        let doubtful = BTreeSet::from_iter(doubtful);
        unresolved.retain(|use_| {
            doubtful.range(use_.name.as_str()..).next().is_none_or(|name| !name.starts_with(&use_.name))
        });
        unresolved.sort_by_key(|name| name.range.start());
        for &lost in parse.lost_names.iter().take(MOST_GUESSES) {
            let next = unresolved.iter().find(|use_| use_.range.start() >= lost).map(|use_| use_.name.clone());
            unresolved.retain(|use_| Some(&use_.name) != next.as_ref());
        }
        // A slip in a declaration leaves every use unknown. That is one error, at the first use.
        let mut reported: FxHashMap<(&str, Option<usize>), usize> = FxHashMap::default();
        for name in &unresolved {
            let scope = name.process.filter(|_| name.wanted == SymbolKind::State);
            let first = *reported.entry((&name.name, scope)).or_insert(all.len());
            match all.get_mut(first) {
                Some(first) => first.related.push((name.range, "also used here".to_owned())),
                None => all.push(undeclared(name, known, reported.len() <= MOST_GUESSES, file)),
            }
        }
        all
    }
}

fn undeclared(use_: &Unresolved, known: &Declarations, guess: bool, file: Option<Analysed<'_>>) -> Diagnostic {
    let Unresolved { name, range, wanted, process, is_qualified } = use_;
    let (owner, noun) = (process.map(|process| &known.processes[process]), wanted.noun());
    let scopes: Vec<&Names> = match (wanted, owner) {
        (SymbolKind::State, Some(owner)) => vec![&owner.state_names],
        (_, Some(owner)) if *is_qualified => vec![&owner.locals],
        (_, Some(owner)) => vec![&owner.locals, &known.globals],
        (_, None) => vec![&known.globals],
    };
    let problem = match process.filter(|_| *wanted == SymbolKind::State || *is_qualified) {
        Some(process) => format!("`{}` has no {noun} `{name}`", known.process_name(process)),
        None => format!("there is no {noun} `{name}`"),
    };
    if !guess {
        return Diagnostic::error("undeclared", *range, format!("{problem}; declare it"));
    }

    let fits = |kind: SymbolKind| kind == *wanted || (kind, *wanted) == (SymbolKind::Constant, SymbolKind::Variable);
    let candidates = scopes.iter().copied().flatten().filter(|(_, id)| fits(known.symbol(**id).kind));
    let similar = nearest(name, candidates.map(|(name, _)| name.as_str()));
    let elsewhere =
        known.symbols.iter().find(|symbol| symbol.name == *name && *wanted == SymbolKind::Variable && !is_qualified);
    let (advice, replacement) = match (elsewhere, similar) {
        (Some(symbol), _)
            if file.is_some()
                && symbol.name_range.start() >= range.start()
                && [None, owner.map(|owner| owner.symbol)].contains(&symbol.parent) =>
        {
            ("declare it before this".to_owned(), None)
        }
        (Some(symbol), _) if file.is_none() => {
            let link = if symbol.kind == SymbolKind::State { "." } else { "->" };
            let qualified = format!("{}{link}{name}", symbol.parent.map_or("", |parent| &known.symbol(parent).name));
            (format!("did you mean `{qualified}`?"), Some(qualified))
        }
        (_, Some(similar)) => (format!("did you mean `{similar}`?"), Some(similar.to_owned())),
        _ if *wanted == SymbolKind::State => ("add it to the `state` list".to_owned(), None),
        _ => ("declare it".to_owned(), None),
    };
    let mut diagnostic = Diagnostic::error("undeclared", *range, format!("{problem}; {advice}"));
    if let Some(replacement) = replacement {
        diagnostic = diagnostic.with_fix(format!("Change to `{replacement}`"), [(*range, replacement)]);
    }
    diagnostic.fixes.extend(file.into_iter().flat_map(|file| super::fixes::declare(file, use_)));
    diagnostic
}
