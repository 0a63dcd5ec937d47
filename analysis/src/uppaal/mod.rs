//! The front end for UPPAAL. One pass checks a model and lowers it to a network of timed automata.

mod automata;
mod builtins;
mod calls;
mod clocks;
mod declarations;
mod edges;
mod editing;
mod expectation;
mod expressions;
mod findings;
mod fixes;
mod functions;
mod guesses;
mod lints;
mod model;
mod operators;
mod place;
mod query_file;
mod questions;
mod reader;
mod storage;
mod system;
#[cfg(test)]
mod tests;
mod tree;
mod types;
mod updates;
mod values;
mod world;

use statelens_checker::{Condition, System};
use statelens_syntax::uppaal::{parse_xml, parse_xta, root_element};
use text_size::TextRange;

use self::model::Model;
pub(crate) use self::query_file::Queries;
use self::query_file::QueryFile;
use self::questions::Stated;
use self::tree::{Kind, Parse};
use self::world::Meaning;
use crate::checks::{Ask, DeclaredCheck, ModelOptions, Overflow};
use crate::database::{Document, Unit};
use crate::diagnostic::{Diagnostic, Severity};
use crate::frontend::{Frontend, Resolved};
use crate::language::Language;
use crate::outline::{Outline, Site, SiteKind};
use crate::symbols::SymbolTable;

#[salsa::tracked(returns(ref), no_eq)]
fn parse<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Parse {
    let document = Document { db, unit };
    match document.language() {
        Language::Xta => parse_xta(document.source()),
        language if language.claims(document.source()) => parse_xml(document.source()),
        _ => parse_xml(""),
    }
}

#[salsa::tracked(returns(ref), no_eq)]
fn read_model<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Model {
    Model::read(parse(db, unit), &Document { db, unit }.inputs().defines)
}

fn parse_of(document: Document<'_>) -> &Parse {
    parse(document.db, document.unit)
}

fn model_of(document: Document<'_>) -> &Model {
    read_model(document.db, document.unit)
}

/// Why no question about the model can be answered, and where.
fn obstacle(document: Document<'_>) -> Option<(TextRange, String)> {
    let model = model_of(document);
    if !document.language().claims(document.source()) {
        let found = root_element(document.source()).map_or("none".to_owned(), |name| format!("`<{name}>`"));
        let message = format!("this is no UPPAAL model: that has the root element `<nta>`, and this file has {found}");
        return Some((TextRange::default(), message));
    }
    match model.findings.unsupported.first() {
        Some(&(range, what)) => {
            let line = document.lines().line_of(range.start()) + 1;
            Some((range, format!("statelens does not check {what}, which the model has on line {line}")))
        }
        None => model.is_incomplete.then(|| (model.outline.anchor, "a part of the model has no meaning".to_owned())),
    }
}

/// With the format of its files.
pub(crate) struct Uppaal(pub(crate) Language);

impl Frontend for Uppaal {
    fn claims(&self, text: &str) -> bool {
        self.0 == Language::Xta || root_element(text) == Some("nta")
    }

    fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic> {
        let (text, parse, model) = (document.source(), parse_of(document), model_of(document));
        let mut all = Vec::from_iter(parse.errors.iter().map(|error| {
            let is_in_query = model::is_in_query(&model.queries, error.code, error.range);
            if is_in_query { questions::as_warning(error.into()) } else { error.into() }
        }));
        all.extend(model.findings.problems(parse, |use_| fixes::with_declarations(text, parse, use_)));
        if parse.errors.iter().all(|error| error.code != "xml") {
            all.extend(lints::unused_names(text, parse, document.symbols()));
        }
        all.extend(lints::one_ended_channels(model));
        all.extend(model.queries.iter().filter_map(Stated::remark));
        all.extend(model.findings.unsupported.iter().map(|&(range, what)| {
            let message = format!("statelens does not check {what}, so `check` refuses this model");
            Diagnostic::new(Severity::Information, "unchecked", range, message)
        }));
        if self.0 == Language::Xml {
            all.iter_mut().for_each(|diagnostic| fixes::escape_fixes(text, diagnostic));
        }
        all
    }

    fn symbols(&self, document: Document<'_>) -> SymbolTable {
        let findings = &model_of(document).findings;
        let guesses = guesses::in_unread_text(parse_of(document), &findings.symbols, findings);
        SymbolTable::new(findings.symbols.clone(), findings.references.iter().copied().chain(guesses))
    }

    fn outline<'db>(&self, document: Document<'db>) -> &'db Outline {
        &model_of(document).outline
    }

    fn paraphrase(&self, document: Document<'_>, site: &Site) -> Option<String> {
        let (Language::Xml, SiteKind::Transition { from, to, .. }) = (self.0, site.kind) else { return None };
        let edge = parse_of(document).root().path_to(site.range.start()).find(|node| node.kind() == Kind::Edge)?;
        let states = &document.outline().process_of(site).states;
        Some(editing::edge_as_text(edge, &states[from].name, &states[to].name))
    }

    fn declared_checks(&self, document: Document<'_>) -> Vec<DeclaredCheck> {
        model_of(document).queries.iter().map(Stated::check).collect()
    }

    fn takes_define(&self, document: Document<'_>, name: &str) -> bool {
        let meaning = model_of(document).world.globals.get(name).map(|entry| &entry.meaning);
        matches!(meaning, Some(Meaning::Constant(_, ty)) if ty.is_integer())
    }

    fn resolve(&self, document: Document<'_>, ask: &Ask) -> Option<Resolved> {
        let model = model_of(document);
        // The names in an `@check` comment keep their meaning, and echo no error of the model.
        let quiet = |own| if model.is_sound { own } else { Resolved { diagnostics: Vec::new(), ..own } };
        let own = questions::resolve(model, ask).map(quiet);
        let Some((_, reason)) = obstacle(document) else { return own };
        let Resolved { diagnostics, references, .. } = own.unwrap_or_default();
        Some(Resolved { diagnostics, references, ..Resolved::refused(reason) })
    }

    fn stated_in(&self, model: Document<'_>, text: &str) -> (Vec<(TextRange, Ask)>, Vec<Diagnostic>) {
        let file = QueryFile::read(text, Some(model));
        (file.queries.iter().map(|query| (query.range, Ask::Query(query.text.clone()))).collect(), file.diagnostics())
    }

    fn watch(&self, document: Document<'_>, text: &str, process: Option<usize>) -> Result<Condition, Vec<Diagnostic>> {
        questions::watch(model_of(document), text, process).map(Condition::Timed)
    }

    fn lower(&self, document: Document<'_>, options: &ModelOptions) -> Result<System, Box<Diagnostic>> {
        let flag = match options {
            ModelOptions { overflow: Some(Overflow::Wrap), .. } => {
                Some("`--overflow wrap`: a value out of range is a fault")
            }
            ModelOptions { fair: true, .. } => Some("`--fair`: only invariants and urgency force a process to move"),
            _ => None,
        };
        let refused = flag.map(|flag| (document.outline().anchor, format!("timed automata have no {flag}")));
        match obstacle(document).or(refused) {
            Some((range, reason)) => Err(Box::new(Diagnostic::error("unsupported", range, reason))),
            None => Ok(System::Timed(model_of(document).world.network.clone())),
        }
    }
}
