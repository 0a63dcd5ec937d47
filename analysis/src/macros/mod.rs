//! The front end for a language with macros in front of it: m4 for DVE, or the `DEFINE` of VML.
//!
//! The plain language analyses the expansion as a document of its own, and knows nothing of macros.
//! All that it finds is mapped back here to the text that the user wrote.

mod diagnostics;
mod questions;
mod symbols;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use statelens_checker::System;
use statelens_checker::ltl::Automaton;
use statelens_syntax::macros::{self, Expansion, Map, Options};
use text_size::{TextRange, TextSize};

use crate::checks::{Ask, DeclaredCheck, ModelOptions};
use crate::ctl::shortened;
use crate::database::{Document, Unit};
use crate::diagnostic::Diagnostic;
use crate::frontend::{Comment, Condition, Editing, Frontend, Resolved};
use crate::ide::{Expectation, FormatStyle, Hint};
use crate::inputs::Inputs;
use crate::language::Language;
use crate::outline::{Outline, Site};
use crate::symbols::{SymbolKind, SymbolTable};

/// How many of the calls around a place are named.
const MOST_CALLS: usize = 3;

pub(crate) struct Expanded {
    pub(crate) expansion: Expansion<Box<dyn Map>>,
    /// The files that it asked for.
    included: Vec<String>,
}

/// Of the same length, so that every range stays right.
fn without_lone_returns(text: &str) -> String {
    Vec::from_iter(text.split("\r\n").map(|part| part.replace('\r', "\n"))).join("\r\n")
}

/// `text` is that of the file, perhaps with more after it.
fn expand(inputs: &Inputs, text: &str) -> Expanded {
    let included = RefCell::new(Vec::new());
    let include = |name: &str| {
        included.borrow_mut().push(name.to_owned());
        inputs.file(name).map(str::to_owned)
    };
    let defines = Vec::from_iter(inputs.defines.clone());
    let expansion = match inputs.language {
        // To m4 only LF ends a line.
        Language::Mdve => {
            macros::expand(&without_lone_returns(text), &Options { defines: &defines, include: Some(&include) }).boxed()
        }
        _ => statelens_syntax::vml::substitute(text, &defines),
    };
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
    let site = |site: &Site| Site { range: file.source(site.range), expansion: file.calls(site.range), ..site.clone() };
    // The first word of the expansion may come from anywhere, so this is the first that is written.
    let (text, mut start) = (file.written.source(), 0);
    for comment in file.written.comments() {
        if !text[start..comment.range.start().into()].trim().is_empty() {
            break;
        }
        start = comment.range.end().into();
    }
    let rest = text[start..].trim_start();
    let word =
        rest.split(|character: char| !character.is_ascii_alphanumeric() && character != '_').next().unwrap_or_default();
    let anchor = TextRange::at(TextSize::of(text) - TextSize::of(rest), TextSize::of(word));
    Outline {
        anchor,
        automata: plain.automata.clone(),
        sites: plain.sites.iter().map(site).collect(),
        values: plain.values.clone(),
    }
}

/// A file with macros, and its expansion.
#[derive(Clone, Copy)]
struct Mapping<'db> {
    written: Document<'db>,
    plain: Document<'db>,
    expansion: &'db Expansion<Box<dyn Map>>,
}

impl<'db> Mapping<'db> {
    fn of(written: Document<'db>) -> Self {
        Self { written, plain: written.expanded(), expansion: &expansion_of(written.db, written.unit).expansion }
    }

    fn source(self, expanded: TextRange) -> TextRange {
        self.expansion.map.source(expanded).range
    }

    /// A name that quotes a part of the expansion quotes what the user wrote instead.
    fn requoted(self, name: &str, expanded: TextRange) -> String {
        let written = shortened(&self.written.text()[self.source(expanded)]);
        name.split_once(' ').map_or(name.to_owned(), |(word, rest)| match word {
            "SPEC" => format!("{word} {}", rest.replacen(&shortened(&self.plain.text()[expanded]), &written, 1)),
            _ => name.to_owned(),
        })
    }

    /// As `P(2) in forloop(i = 2)`.
    fn calls(self, expanded: TextRange) -> Option<String> {
        let labels = Vec::from_iter(self.expansion.map.calls(expanded, MOST_CALLS).into_iter().map(|call| call.label));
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
            check.name = file.requoted(&check.name, check.ranges[0]);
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

    fn resolve(&self, document: Document<'_>, ask: &Ask) -> Option<Resolved> {
        let file = Mapping::of(document);
        let mut resolved = self.plain().resolve(file.plain, ask)?;
        for asked in &mut resolved.properties {
            asked.name = asked
                .parts
                .first()
                .and_then(|whole| whole.range)
                .map_or(asked.name.clone(), |whole| file.requoted(&asked.name, whole));
            for part in &mut asked.parts {
                part.range = part.range.map(|range| file.source(range));
                part.text = part.range.map_or(part.text.clone(), |range| shortened(&document.text()[range]));
            }
        }
        Some(resolved)
    }

    fn condition(&self, document: Document<'_>, text: &str, automaton: Option<usize>) -> Condition {
        Mapping::of(document).condition(text, automaton)
    }

    fn lower(&self, document: Document<'_>, options: &ModelOptions) -> Result<System, Box<Diagnostic>> {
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

    fn format(&self, document: Document<'_>, style: &FormatStyle) -> Option<Result<String, String>> {
        // White space is part of what m4 reads.
        if document.language() == Language::Mdve { None } else { self.plain().format(document, style) }
    }
}
