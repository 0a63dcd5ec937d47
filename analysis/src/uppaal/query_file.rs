//! The front end for `.q` files, whose queries are about the model beside them.

use statelens_syntax::uppaal::{parse_queries, plain_tokens};
use text_size::{TextRange, TextSize};

use super::findings::Findings;
use super::questions::{self, Stated};
use super::tree::{self, Kind, Parse};
use super::world::World;
use super::{expectation, guesses, model_of};
use crate::checks::DeclaredCheck;
use crate::database::{Document, Unit};
use crate::diagnostic::Diagnostic;
use crate::frontend::{Comment, Editing, Frontend};
use crate::ide::Expectation;
use crate::outline::Outline;
use crate::symbols::{Home, Symbol, SymbolTable};

pub(super) struct QueryFile {
    parse: Parse,
    pub(super) queries: Vec<Stated>,
    findings: Findings,
    outline: Outline,
    /// Whether there is a model without errors, against which the names can be judged.
    has_model: bool,
}

impl QueryFile {
    pub(super) fn read(text: &str, model: Option<Document<'_>>) -> Self {
        let (parse, nothing) = (parse_queries(text), World::default());
        let model = model.map(model_of);
        let (world, symbols) = model.map_or((&nothing, 0), |model| (&model.world, model.findings.symbols.len()));
        let (queries, findings) =
            questions::read_all(&parse, world, symbols, tree::items_of(parse.root(), Kind::Query));
        let outline = Outline { anchor: tree::head(parse.root()), ..Outline::default() };
        let has_model = model.is_some_and(|model| model.is_sound);
        Self { parse, queries, findings, outline, has_model }
    }

    pub(super) fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut all = Vec::from_iter(self.parse.errors.iter().map(Diagnostic::from));
        if self.has_model {
            all.extend(self.findings.problems(&self.parse, |use_| use_.error.clone()));
        }
        all.extend(self.queries.iter().filter_map(Stated::remark));
        all
    }
}

#[salsa::tracked(returns(ref), no_eq)]
fn query_file<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> QueryFile {
    let document = Document { db, unit };
    QueryFile::read(document.source(), document.model_beside())
}

fn file_of(document: Document<'_>) -> &QueryFile {
    query_file(document.db, document.unit)
}

pub(crate) struct Queries;

impl Frontend for Queries {
    fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic> {
        document.problem_with_model().into_iter().chain(file_of(document).diagnostics()).collect()
    }

    /// The model's come first, so that they keep their ids.
    fn symbols(&self, document: Document<'_>) -> SymbolTable {
        let QueryFile { parse, findings, .. } = file_of(document);
        let borrowed = document.model_beside().into_iter().flat_map(|model| &model_of(model).findings.symbols);
        let mut symbols = Vec::from_iter(borrowed.map(|symbol| Symbol { home: Home::Model, ..symbol.clone() }));
        symbols.extend_from_slice(&findings.symbols);
        let guesses = guesses::in_unread_text(parse, &symbols, findings);
        SymbolTable::new(symbols, findings.references.iter().copied().chain(guesses))
    }

    fn outline<'db>(&self, document: Document<'db>) -> &'db Outline {
        &file_of(document).outline
    }

    fn declared_checks(&self, document: Document<'_>) -> Vec<DeclaredCheck> {
        file_of(document).queries.iter().map(Stated::check).collect()
    }
}

impl Editing for Queries {
    fn comments(&self, text: &str) -> Vec<Comment> {
        Comment::among(text, plain_tokens(text))
    }

    fn is_name(&self, text: &str) -> bool {
        Kind::is_name(text)
    }

    fn expectation(&self, document: Document<'_>, before: &str) -> Expectation {
        let QueryFile { parse, findings, .. } = file_of(document);
        expectation::in_query_file(document, parse, findings, before)
    }

    fn enclosing(&self, document: Document<'_>, offset: TextSize) -> Vec<TextRange> {
        file_of(document).parse.root().path_to(offset).map(|node| node.range()).collect()
    }
}
