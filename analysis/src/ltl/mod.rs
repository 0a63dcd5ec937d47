//! The front end for `.ltl` files, whose properties are about the model beside them.

pub(crate) mod formulas;
mod properties;
#[cfg(test)]
mod tests;

use statelens_syntax::ltl::{self, LineKind};
use text_size::{TextRange, TextSize};

pub(crate) use self::properties::PropertyFile;
use crate::checks::DeclaredCheck;
use crate::database::{Document, Unit};
use crate::diagnostic::Diagnostic;
use crate::frontend::{Comment, Editing, Frontend};
use crate::ide::{Expectation, Snippet};
use crate::outline::Outline;
use crate::symbols::{Access, Home, Reference, Symbol, SymbolId, SymbolKind, SymbolTable};

const DIRECTIVES: &[Snippet] = &[
    Snippet { label: "#define name expression", body: "#define ${1:name} (${2:expression})" },
    Snippet { label: "#property formula", body: "#property ${1:G F name}" },
];

#[salsa::tracked(returns(ref), no_eq)]
fn properties_of<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> PropertyFile {
    let document = Document { db, unit };
    PropertyFile::analyse(document.source(), document.model_beside())
}

#[salsa::tracked(returns(ref), no_eq)]
fn outline_of<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Outline {
    let file = properties_of(db, unit);
    let lines =
        file.definitions.iter().map(|definition| definition.range).chain(file.properties.iter().map(|(line, _)| *line));
    Outline { anchor: lines.min_by_key(|line| line.start()).unwrap_or_default(), ..Outline::default() }
}

pub(crate) struct Ltl;

impl Frontend for Ltl {
    fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic> {
        let own = &properties_of(document.db, document.unit).diagnostics;
        document.problem_with_model().into_iter().chain(own.iter().cloned()).collect()
    }

    /// The model's come first, so that they keep their ids.
    fn symbols(&self, document: Document<'_>) -> SymbolTable {
        let file = properties_of(document.db, document.unit);
        let borrowed = document.model_beside().into_iter().flat_map(|model| model.symbols().iter());
        let mut symbols =
            Vec::from_iter(borrowed.map(|(_, symbol)| Symbol { home: symbol.home.max(Home::Model), ..symbol.clone() }));
        let first_own = symbols.len();
        symbols.extend_from_slice(&file.definitions);
        let uses = file.uses.iter().map(|&(range, definition)| Reference {
            range,
            symbol: SymbolId((first_own + definition) as u32),
            access: Access::Read,
        });
        SymbolTable::new(symbols, uses.chain(file.references.iter().copied()))
    }

    fn outline<'db>(&self, document: Document<'db>) -> &'db Outline {
        outline_of(document.db, document.unit)
    }

    fn declared_checks(&self, document: Document<'_>) -> Vec<DeclaredCheck> {
        let properties = properties_of(document.db, document.unit).properties.iter();
        properties
            .map(|(line, ask)| DeclaredCheck::new(document.text()[*line].to_owned(), vec![*line], ask.clone()))
            .collect()
    }
}

impl Editing for Ltl {
    fn comments(&self, text: &str) -> Vec<Comment> {
        let prose = ltl::lines(text).into_iter().filter(|line| matches!(line.kind, LineKind::Prose));
        prose.map(|line| Comment { range: line.range, content: line.range }).collect()
    }

    fn is_name(&self, text: &str) -> bool {
        properties::is_name(text)
    }

    fn word_start<'t>(&self, before: &'t str) -> &'t str {
        let in_formula = last_line(before).starts_with("#property");
        before.trim_end_matches(|c: char| {
            (c.is_ascii_alphanumeric() || c == '_') && !(in_formula && c.is_ascii_uppercase())
        })
    }

    fn expectation(&self, document: Document<'_>, before: &str) -> Expectation {
        let line = last_line(before);
        match (
            line.strip_prefix("#define").and_then(|rest| rest.trim_start().split_once([' ', '\t', '('])),
            document.model_beside(),
        ) {
            (Some((_, expression)), Some(model)) => model.frontend().expectation_in_question(expression),
            _ if line.starts_with("#property") => Expectation {
                kinds: &[SymbolKind::Proposition],
                keywords: &["true", "false"],
                ..Expectation::default()
            },
            _ if line == "#" => Expectation { keywords: &["define", "property"], ..Expectation::default() },
            _ if line.is_empty() => Expectation { snippets: DIRECTIVES, ..Expectation::default() },
            _ => Expectation::default(),
        }
    }

    fn enclosing(&self, document: Document<'_>, offset: TextSize) -> Vec<TextRange> {
        vec![document.lines().line_range(document.lines().line_of(offset))]
    }
}

fn last_line(text: &str) -> &str {
    text.rsplit(['\n', '\r']).next().unwrap_or_default().trim_start()
}
