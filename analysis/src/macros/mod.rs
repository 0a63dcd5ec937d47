//! The front end for a language with m4 macros in front of it.
//!
//! The plain language analyses the expansion as a document of its own, and knows nothing of macros.
//! All that it finds is mapped back here to the text that the user wrote.

mod diagnostics;
mod questions;
mod symbols;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use statelens_checker::ltl::Automaton;
use statelens_checker::model::Model;
use statelens_syntax::macros::{self, Expansion, Options};
use text_size::{TextRange, TextSize};

use crate::checks::{Ask, DeclaredCheck, ModelOptions};
use crate::database::{Document, Unit};
use crate::diagnostic::Diagnostic;
use crate::ide::{Expectation, FormatStyle, Hint};
use crate::inputs::Inputs;
use crate::language::{Comment, Condition, Editing, Frontend, Language, Resolved};
use crate::outline::{Outline, Site};
use crate::symbols::{SymbolKind, SymbolTable};

/// How many of the calls around a place are named.
const MOST_CALLS: usize = 3;

pub(crate) struct Expanded {
    pub(crate) expansion: Expansion,
    /// The files that it asked for.
    included: Vec<String>,
}

/// `text` is that of the file, perhaps with more after it.
fn expand(inputs: &Inputs, text: &str) -> Expanded {
    let included = RefCell::new(Vec::new());
    let include = |name: &str| {
        included.borrow_mut().push(name.to_owned());
        inputs.file(name).map(str::to_owned)
    };
    let defines = Vec::from_iter(inputs.defines.clone());
    let expansion = macros::expand(text, &Options { defines: &defines, include: Some(&include) });
    Expanded { expansion, included: included.into_inner() }
}

#[salsa::tracked(returns(ref), no_eq)]
pub(crate) fn expansion_of<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Expanded {
    let document = Document { db, unit };
    expand(document.inputs(), document.source())
}

#[salsa::tracked(returns(ref), no_eq)]
fn outline_of<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Outline {
    let file = Mapping::of(Document { db, unit });
    let plain = file.plain.outline();
    let site = |site: &Site| Site { range: file.source(site.range), expansion: file.calls(site.range), ..*site };
    // The first word of the expansion may come from anywhere.
    let text = Document { db, unit }.source();
    let mut words =
        statelens_syntax::dve::DveKind::tokens(text).filter(|(kind, _)| !statelens_syntax::Kind::is_trivia(*kind));
    Outline {
        anchor: words.next().map(|(_, range)| range).unwrap_or_default(),
        automata: plain.automata.clone(),
        sites: plain.sites.iter().map(site).collect(),
    }
}

/// A file with macros, and its expansion.
#[derive(Clone, Copy)]
struct Mapping<'db> {
    written: Document<'db>,
    plain: Document<'db>,
    expansion: &'db Expansion,
}

impl<'db> Mapping<'db> {
    fn of(written: Document<'db>) -> Self {
        Self { written, plain: written.expanded(), expansion: &expansion_of(written.db, written.unit).expansion }
    }

    fn source(self, expanded: TextRange) -> TextRange {
        self.expansion.map.source(expanded).range
    }

    /// As `P(2) in forloop(i = 2)`.
    fn calls(self, expanded: TextRange) -> Option<String> {
        let labels = Vec::from_iter(self.expansion.map.calls(expanded).take(MOST_CALLS).map(|call| call.label));
        (!labels.is_empty()).then(|| labels.join(" in "))
    }
}

/// Macros in front of this language.
pub(crate) struct WithMacros(pub(crate) Language);

impl WithMacros {
    fn plain(&self) -> &'static dyn Frontend {
        self.0.frontend()
    }
}

impl Frontend for WithMacros {
    fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic> {
        Mapping::of(document).diagnostics()
    }

    fn symbols(&self, document: Document<'_>) -> SymbolTable {
        Mapping::of(document).symbols()
    }

    fn outline<'db>(&self, document: Document<'db>) -> &'db Outline {
        outline_of(document.db, document.unit)
    }

    fn declared_checks(&self, document: Document<'_>) -> Vec<DeclaredCheck> {
        let file = Mapping::of(document);
        let mut checks = self.plain().declared_checks(file.plain);
        for check in &mut checks {
            check.ranges.iter_mut().for_each(|range| *range = file.source(*range));
            check.ranges.sort_by_key(|range| range.start());
            check.ranges.dedup();
            check.references.iter_mut().for_each(|reference| reference.range = file.source(reference.range));
            check.diagnostics = file.mapped(std::mem::take(&mut check.diagnostics));
        }
        checks
    }

    fn global(&self, document: Document<'_>, name: &str) -> Option<SymbolKind> {
        let file = Mapping::of(document);
        self.plain().global(file.plain, name).or(file.is_macro(name).then_some(SymbolKind::Macro))
    }

    fn takes_define(&self, document: Document<'_>, name: &str) -> bool {
        let file = Mapping::of(document);
        file.expansion.unused_defines.iter().all(|unused| unused != name) || self.plain().takes_define(file.plain, name)
    }

    fn included(&self, document: Document<'_>) -> Vec<String> {
        expansion_of(document.db, document.unit).included.clone()
    }

    fn resolve(&self, document: Document<'_>, ask: &Ask) -> Resolved {
        self.plain().resolve(document.expanded(), ask)
    }

    fn condition(&self, document: Document<'_>, text: &str, automaton: Option<usize>) -> Condition {
        Mapping::of(document).condition(text, automaton)
    }

    fn lower(&self, document: Document<'_>, options: &ModelOptions) -> Result<Model, Box<Diagnostic>> {
        let file = Mapping::of(document);
        self.plain()
            .lower(file.plain, options)
            .map_err(|error| Box::new(Diagnostic { range: file.source(error.range), ..*error }))
    }

    fn with_property(&self, document: Document<'_>, automaton: &Automaton, atoms: &[String]) -> Option<String> {
        self.plain().with_property(document.expanded(), automaton, atoms)
    }
}

impl Editing for WithMacros {
    fn comments(&self, text: &str) -> Vec<Comment> {
        self.plain().comments(text)
    }

    fn is_name(&self, text: &str) -> bool {
        self.plain().is_name(text)
    }

    fn expectation(&self, document: Document<'_>, before: &str) -> Expectation {
        self.plain().expectation(document.expanded(), before)
    }

    fn expectation_in_question(&self, before: &str) -> Expectation {
        self.plain().expectation_in_question(before)
    }

    fn enclosing(&self, document: Document<'_>, offset: TextSize) -> Vec<TextRange> {
        let file = Mapping::of(document);
        let copy = file.expansion.map.expanded_offsets(offset).first().copied();
        let syntax =
            copy.into_iter().flat_map(|copy| self.plain().enclosing(file.plain, copy)).map(|range| file.source(range));
        syntax.chain(file.calls_and_definitions()).collect()
    }

    fn blocks(&self, document: Document<'_>) -> Vec<TextRange> {
        let file = Mapping::of(document);
        self.plain()
            .blocks(file.plain)
            .into_iter()
            .map(|range| file.source(range))
            .chain(file.calls_and_definitions())
            .collect()
    }

    fn hints(&self, document: Document<'_>) -> Vec<Hint> {
        let file = Mapping::of(document);
        let placed = |hint: Hint| {
            let one = TextSize::new(1);
            let beside = file
                .expansion
                .map
                .source(TextRange::at(if hint.leads { hint.offset } else { hint.offset.checked_sub(one)? }, one));
            let offset = if hint.leads { beside.range.start() } else { beside.range.end() };
            beside.verbatim.then_some(Hint { offset, ..hint })
        };
        self.plain().hints(file.plain).into_iter().filter_map(placed).collect()
    }

    fn expansion_at(&self, document: Document<'_>, offset: TextSize) -> Option<String> {
        Mapping::of(document)
            .expansion
            .use_at(offset)
            .map(|used| used.sample.clone())
            .filter(|sample| !sample.is_empty())
    }

    fn format(&self, _: Document<'_>, _: &FormatStyle) -> Option<Result<String, String>> {
        // White space is part of what m4 reads.
        None
    }
}
