//! RCCS. `script` follows the commands through the files, and `processes` turns each body into
//! terms. Then `calls`, `binding`, `channels` and `types` each look at the whole.

mod automata;
mod binding;
mod calls;
mod channels;
mod editing;
mod expressions;
mod formulas;
mod headers;
mod hover;
mod lower;
mod processes;
mod script;
#[cfg(test)]
mod tests;
mod traps;
mod types;
mod world;

use statelens_checker::{Condition, System, terms};
use statelens_syntax::Parse;
use statelens_syntax::rccs::RccsKind;
use text_size::TextRange;

use self::world::World;
use crate::checks::{Ask, DeclaredCheck, ModelOptions};
use crate::database::{Document, Unit};
use crate::diagnostic::{Diagnostic, Severity};
use crate::frontend::{Frontend, Programs, Resolved};
use crate::outline::Outline;
use crate::symbols::SymbolTable;

pub(crate) struct Rccs;

#[salsa::tracked(returns(ref), no_eq)]
fn parse<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Parse<RccsKind> {
    statelens_syntax::rccs::parse(Document { db, unit }.source())
}

#[salsa::tracked(returns(ref), no_eq)]
fn world_of<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> World {
    let document = Document { db, unit };
    let mut world = script::read(document);
    calls::resolve(&mut world, document);
    binding::resolve(&mut world);
    let classes = channels::inspect(&mut world, document);
    types::inspect(&mut world, &classes);
    automata::describe(&mut world);
    world
}

fn world(document: Document<'_>) -> &World {
    world_of(document.db, document.unit)
}

/// A problem in a loaded file shows on the `load` that brought it in. Only those show that matter to
/// the loader, since the file has the others itself.
fn at_its_load(document: Document<'_>, found: &Diagnostic) -> Option<Diagnostic> {
    let mut found = found.clone();
    found.related.retain(|&(range, _)| document.holds(range));
    if document.holds(found.range) {
        found.fixes.retain(|fix| fix.edits.iter().all(|edit| document.holds(edit.range)));
        return Some(found);
    }
    let load = world(document).loads.get(document.locate(found.range).0.loaded_name()?)?;
    let message = format!("on {}: {}", document.line_name(found.range), found.message);
    let matters = found.severity == Severity::Error || found.code.contains("unset");
    matters.then(|| Diagnostic::new(found.severity, found.code, *load, message))
}

impl Frontend for Rccs {
    fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic> {
        world(document).diagnostics.iter().filter_map(|found| at_its_load(document, found)).collect()
    }

    fn symbols(&self, document: Document<'_>) -> SymbolTable {
        let world = world(document);
        SymbolTable::new(world.symbols.clone(), world.references.iter().copied())
    }

    fn outline<'db>(&self, document: Document<'db>) -> &'db Outline {
        &world(document).outline
    }

    fn declared_checks(&self, document: Document<'_>) -> Vec<DeclaredCheck> {
        headers::checks(document)
    }

    fn included(&self, document: Document<'_>) -> Vec<String> {
        world(document).loads.keys().cloned().collect()
    }

    fn resolve(&self, document: Document<'_>, ask: &Ask) -> Option<Resolved> {
        match ask {
            Ask::Ltl(_) | Ask::Invariant(_) | Ask::Reach(_) => Some(formulas::resolve(world(document), ask)),
            Ask::Ctl(_) => Some(Resolved::refused("the traces of RCCS do not branch, so it has no CTL; use `--ltl`")),
            Ask::Mean(_) => Some(Resolved::refused("RCCS has no costs, and so no means")),
            _ => None,
        }
    }

    fn stated_in(&self, _: Document<'_>, _: &str) -> (Vec<(TextRange, Ask)>, Vec<Diagnostic>) {
        let advice = "RCCS has no files of properties; write `; @check --ltl '...'` in the model";
        (Vec::new(), vec![Diagnostic::error("unsupported", TextRange::default(), advice)])
    }

    fn watch(
        &self,
        document: Document<'_>,
        text: &str,
        automaton: Option<usize>,
    ) -> Result<Condition, Vec<Diagnostic>> {
        let definition = automaton.map(world::column);
        formulas::watch(world(document), text).map(|expr| Condition::Terms(terms::Watch { expr, definition }))
    }

    fn lower(&self, document: Document<'_>, options: &ModelOptions) -> Result<System, Box<Diagnostic>> {
        let program = lower::last_program(world(document), options);
        program.map(System::Terms).map_err(|error| Box::new(at_its_load(document, &error).unwrap_or(*error)))
    }

    fn programs<'db>(&self, document: Document<'db>, options: &ModelOptions) -> Option<Programs<'db>> {
        let shown = move |error: Box<Diagnostic>| Box::new(at_its_load(document, &error).unwrap_or(*error));
        Some(Box::new(lower::programs(world(document), options.clone()).map(move |program| program.map_err(shown))))
    }
}
