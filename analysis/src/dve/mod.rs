//! The front end for DVE: one query for each pass.

mod behaviour;
mod combine;
mod declarations;
mod editing;
mod expectation;
mod expressions;
mod findings;
mod fixes;
mod guesses;
mod lints;
mod lower;
mod names;
mod processes;
mod questions;
mod templates;
#[cfg(test)]
mod tests;
mod variables;
mod weights;

use statelens_checker::System;
use statelens_checker::ltl::Automaton;
use statelens_syntax::Parse;
use statelens_syntax::dve::{DveKind, ast};

use self::behaviour::Behaviour;
use self::declarations::Declarations;
use crate::checks::{Ask, DeclaredCheck, ModelOptions};
use crate::database::{Document, Unit};
use crate::diagnostic::Diagnostic;
use crate::frontend::{Condition, Frontend, Resolved};
use crate::outline::Outline;
use crate::symbols::{SymbolKind, SymbolTable};

#[salsa::tracked(returns(ref), no_eq)]
fn parse<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Parse<DveKind> {
    statelens_syntax::dve::parse(Document { db, unit }.source())
}

/// Names, types and constants.
#[salsa::tracked(returns(ref), no_eq)]
fn declarations_of<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Declarations {
    Declarations::collect(parse(db, unit), &Document { db, unit }.inputs().defines)
}

/// Transitions and assertions, with their expressions resolved and folded.
#[salsa::tracked(returns(ref), no_eq)]
fn behaviour_of<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Behaviour {
    Behaviour::resolve(parse(db, unit), declarations_of(db, unit))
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
    fn of(document @ Document { db, unit }: Document<'db>) -> Self {
        Self {
            text: document.source(),
            parse: parse(db, unit),
            declarations: declarations_of(db, unit),
            behaviour: behaviour_of(db, unit),
        }
    }

    fn tree(self) -> ast::File<'db> {
        ast::File(self.parse.root())
    }

    /// The definition of each process.
    fn definitions(self) -> impl Iterator<Item = ast::ProcessDefinition<'db>> {
        self.declarations.definitions(self.parse)
    }
}

pub(crate) struct Dve;

impl Frontend for Dve {
    fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic> {
        let file = Analysed::of(document);
        let in_checks = document.declared_checks().iter().flat_map(|check| &check.references);
        let mut findings = lints::run(file, in_checks);
        findings.absorb(&file.declarations.findings);
        findings.absorb(&file.behaviour.findings);
        findings.into_diagnostics(file.parse, file.declarations, Some(file))
    }

    fn symbols(&self, document: Document<'_>) -> SymbolTable {
        let file @ Analysed { declarations, behaviour, .. } = Analysed::of(document);
        let uses = declarations.findings.references.iter().chain(&behaviour.findings.references);
        let mut table = SymbolTable::new(declarations.symbols.clone(), uses.copied());
        let guesses = guesses::in_damaged_code(file).into_iter();
        let new: Vec<_> = guesses.filter(|guess| table.references_at(guess.range.start()).is_empty()).collect();
        table.add_references(new.into_iter());
        table
    }

    fn outline<'db>(&self, document: Document<'db>) -> &'db Outline {
        &Analysed::of(document).behaviour.outline
    }

    fn declared_checks(&self, document: Document<'_>) -> Vec<DeclaredCheck> {
        questions::declared(document)
    }

    fn global(&self, document: Document<'_>, name: &str) -> Option<SymbolKind> {
        let known = declarations_of(document.db, document.unit);
        known.globals.get(name).or_else(|| known.first_instances.get(name)).map(|&id| known.symbol(id).kind)
    }

    fn takes_define(&self, document: Document<'_>, name: &str) -> bool {
        declarations_of(document.db, document.unit).inputs.iter().any(|input| input == name)
    }

    fn with_property(&self, document: Document<'_>, automaton: &Automaton, atoms: &[String]) -> Option<String> {
        Some(combine::with_property(Analysed::of(document), automaton, atoms))
    }

    fn resolve(&self, document: Document<'_>, ask: &Ask) -> Option<Resolved> {
        questions::resolve(Analysed::of(document), ask)
    }

    fn condition(&self, document: Document<'_>, text: &str, automaton: Option<usize>) -> Condition {
        questions::condition(Analysed::of(document), text, automaton)
    }

    fn lower(&self, document: Document<'_>, options: &ModelOptions) -> Result<System, Box<Diagnostic>> {
        lower::model(Analysed::of(document), options).map(System::Commands)
    }
}
