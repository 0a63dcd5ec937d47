//! The front end for DVE: one query for each pass.

mod behaviour;
mod declarations;
mod expressions;
mod findings;
mod fixes;
mod lints;
mod lower;
mod names;
mod questions;
#[cfg(test)]
mod tests;

use statelens_checker::model::Model;
use statelens_syntax::dve::{DveKind, ast};
use statelens_syntax::{Kind, Parse};
use text_size::{TextRange, TextSize};

use self::behaviour::Behaviour;
use self::declarations::Declarations;
use crate::checks::{Ask, DeclaredCheck, ModelOptions};
use crate::database::{Document, SourceFile};
use crate::diagnostic::Diagnostic;
use crate::language::{Frontend, Resolved};
use crate::outline::Outline;
use crate::symbols::SymbolTable;

#[salsa::tracked(returns(ref), no_eq)]
fn parse(db: &dyn salsa::Database, file: SourceFile) -> Parse<DveKind> {
    statelens_syntax::dve::parse(file.text(db))
}

/// Names, types and constants.
#[salsa::tracked(returns(ref), no_eq)]
fn declarations_of(db: &dyn salsa::Database, file: SourceFile) -> Declarations {
    Declarations::collect(parse(db, file))
}

/// Transitions and assertions, with their expressions resolved and folded.
#[salsa::tracked(returns(ref), no_eq)]
fn behaviour_of(db: &dyn salsa::Database, file: SourceFile) -> Behaviour {
    Behaviour::resolve(parse(db, file), declarations_of(db, file))
}

/// The results of the passes.
#[derive(Clone, Copy)]
struct Analysed<'db> {
    text: &'db str,
    parse: &'db Parse<DveKind>,
    declarations: &'db Declarations,
    behaviour: &'db Behaviour,
}

impl<'db> Analysed<'db> {
    fn of(Document { db, file }: Document<'db>) -> Self {
        Self {
            text: file.text(db),
            parse: parse(db, file),
            declarations: declarations_of(db, file),
            behaviour: behaviour_of(db, file),
        }
    }

    fn tree(self) -> ast::File<'db> {
        ast::File(self.parse.root())
    }
}

pub(crate) struct Dve;

impl Frontend for Dve {
    fn name(&self) -> &'static str {
        "dve"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["dve"]
    }

    fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic> {
        let file = Analysed::of(document);
        let in_checks = document.declared_checks().iter().flat_map(|check| &check.references);
        let mut findings = lints::run(file, in_checks);
        findings.absorb(&file.declarations.findings);
        findings.absorb(&file.behaviour.findings);
        findings.into_diagnostics(file.parse, file.declarations, Some(file))
    }

    fn symbols(&self, document: Document<'_>) -> SymbolTable {
        let Analysed { declarations, behaviour, .. } = Analysed::of(document);
        let uses = declarations.findings.references.iter().chain(&behaviour.findings.references);
        SymbolTable::new(declarations.symbols.clone(), uses.copied())
    }

    fn outline<'db>(&self, document: Document<'db>) -> &'db Outline {
        &Analysed::of(document).behaviour.outline
    }

    fn comment_at(&self, document: Document<'_>, offset: TextSize) -> Option<TextRange> {
        let mut tokens = parse(document.db, document.file).root().tokens_in(TextRange::empty(offset));
        let comment = tokens.find(|token| token.kind().is_comment() && token.range().start() < offset)?;
        let closing = if comment.text().starts_with("/*") { 2 } else { 0 };
        Some(TextRange::new(
            comment.range().start() + TextSize::from(2),
            comment.range().end() - TextSize::from(closing),
        ))
    }

    fn declared_checks(&self, document: Document<'_>) -> Vec<DeclaredCheck> {
        questions::declared(Analysed::of(document))
    }

    fn resolve(&self, document: Document<'_>, ask: &Ask) -> Resolved {
        questions::resolve(Analysed::of(document), ask)
    }

    fn lower(&self, document: Document<'_>, options: &ModelOptions) -> Result<Model, Box<Diagnostic>> {
        lower::model(Analysed::of(document), options)
    }
}
