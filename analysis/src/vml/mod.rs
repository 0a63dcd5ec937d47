//! The front end for VML, once its defined words are replaced.

mod automata;
mod builder;
mod commands;
mod declarations;
mod editing;
mod expressions;
mod instances;
mod lower;
mod names;
#[cfg(test)]
mod tests;
mod tree;
mod world;

use rustc_hash::FxHashSet;
use statelens_checker::System;
use statelens_syntax::Parse;
use statelens_syntax::vml::{VmlKind, parse_expression};
use text_size::TextRange;

use self::lower::Calls;
use self::names::Resolver;
use self::world::{Findings, Scope, World};
use crate::checks::{Ask, DeclaredCheck, ModelOptions};
use crate::ctl::shortened;
use crate::database::{Document, Unit};
use crate::diagnostic::Diagnostic;
use crate::edits::{line_before, removal};
use crate::frontend::{Condition, Frontend, Resolved};
use crate::outline::Outline;
use crate::symbols::{SymbolKind, SymbolTable};

#[salsa::tracked(returns(ref), no_eq)]
fn parse<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> Parse<VmlKind> {
    statelens_syntax::vml::parse(Document { db, unit }.source())
}

#[salsa::tracked(returns(ref), no_eq)]
fn world_of<'db>(db: &'db dyn salsa::Database, unit: Unit<'db>) -> World {
    builder::build(parse(db, unit))
}

fn world(document: Document<'_>) -> &World {
    world_of(document.db, document.unit)
}

/// With the syntax errors, and without what may only follow from them.
fn trusted(text: &str, parse: &Parse<VmlKind>, found: impl Iterator<Item = Diagnostic>) -> Vec<Diagnostic> {
    let words =
        parse.damaged.iter().flat_map(|&range| text[range].split(|c: char| !c.is_ascii_alphanumeric() && c != '_'));
    let (doubtful, mut unknown) = (FxHashSet::from_iter(words), FxHashSet::default());
    let mut found = Vec::from_iter(found.filter(|diagnostic| !parse.touches_damage(diagnostic.range)));
    found.sort_by_key(|diagnostic| diagnostic.range.start());
    found.retain(|diagnostic| {
        let name = &text[diagnostic.range];
        match diagnostic.code {
            // A slip in a declaration leaves every use unknown. That is one error, at the first use.
            "undeclared" => !doubtful.contains(name) && unknown.insert(name) && unknown.len() > parse.lost_names.len(),
            "unused" => !doubtful.contains(name),
            _ => true,
        }
    });
    parse.errors.iter().map(Diagnostic::from).chain(found).collect()
}

/// Offers to declare an unknown variable, first in the `VAR` of the unit that uses it.
fn with_declaration(document: Document<'_>, found: Diagnostic) -> Diagnostic {
    if !found.message.starts_with(names::NO_SUCH_VARIABLE) {
        return found;
    }
    let (text, unit) =
        (document.source(), parse(document.db, document.unit).root().path_to(found.range.start()).nth(1));
    let name = &text[found.range];
    match unit.and_then(|unit| tree::entries(unit, VmlKind::Var).next()) {
        Some(first) => {
            let edit = line_before(text, first.range().start(), &format!("{name}: 0..1;"));
            found.with_fix(format!("Declare the variable `{name}`"), [(edit.range, edit.text)])
        }
        None => found,
    }
}

/// The ranges of the `SPEC`s, in the order of the file.
fn spec_ranges(world: &World) -> Vec<TextRange> {
    let mut ranges = Vec::from_iter(world.specs.iter().map(|spec| spec.range));
    ranges.sort_by_key(|range| range.start());
    ranges.dedup();
    ranges
}

pub(crate) struct Vml;

impl Frontend for Vml {
    fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic> {
        let world = world(document);
        let references = world
            .findings
            .references
            .iter()
            .chain(document.declared_checks().iter().flat_map(|check| &check.references));
        let used = FxHashSet::from_iter(references.map(|reference| world.symbol(reference.symbol).name_range));
        let idle = world
            .symbols
            .iter()
            .filter(|symbol| symbol.kind == SymbolKind::Variable && !used.contains(&symbol.name_range));
        let unused = idle.map(|symbol| {
            let cost = if symbol.variable.is_some() { ", but its values multiply the states" } else { "" };
            let warning = Diagnostic::warning(
                "unused",
                symbol.name_range,
                format!("`{}` is never used{cost}; remove it", symbol.name),
            )
            .unnecessary();
            // Removing a parameter would take edits to every call.
            if symbol.declaration == symbol.name_range {
                warning
            } else {
                warning.with_fix(
                    format!("Remove `{}`", symbol.name),
                    [(removal(document.source(), symbol, [None; 2]), "")],
                )
            }
        });
        trusted(
            document.source(),
            parse(document.db, document.unit),
            world.findings.diagnostics.iter().map(|found| with_declaration(document, found.clone())).chain(unused),
        )
    }

    fn symbols(&self, document: Document<'_>) -> SymbolTable {
        SymbolTable::new(world(document).symbols.clone(), world(document).findings.references.iter().copied())
    }

    fn outline<'db>(&self, document: Document<'db>) -> &'db Outline {
        &world(document).outline
    }

    fn declared_checks(&self, document: Document<'_>) -> Vec<DeclaredCheck> {
        let world = world(document);
        let spec = |(position, range): (usize, TextRange)| {
            DeclaredCheck::new(format!("SPEC {}", shortened(&document.text()[range])), vec![range], Ask::Spec(position))
        };
        let mut contracted = Vec::from_iter(
            world
                .procedures
                .iter()
                .filter(|procedure| procedure.contract.is_some())
                .map(|procedure| world.symbol(world.units[&procedure.name]).name_range),
        );
        contracted.sort_by_key(|range| range.start());
        contracted.dedup();
        let contracts = (!contracted.is_empty()).then(|| DeclaredCheck {
            is_optional: true,
            ..DeclaredCheck::new("contracts", contracted, Ask::Contracts)
        });
        spec_ranges(world).into_iter().enumerate().map(spec).chain(contracts).collect()
    }

    fn global(&self, document: Document<'_>, name: &str) -> Option<SymbolKind> {
        // `->` is never a member here, so a process needs no telling apart.
        world(document).globals.get(name).map(|_| SymbolKind::Variable)
    }

    fn resolve(&self, document: Document<'_>, ask: &Ask) -> Option<Resolved> {
        let world = world(document);
        Some(match *ask {
            Ask::Contracts => lower::contracts(world)
                .map_or_else(Resolved::refused, |properties| Resolved { properties, ..Resolved::default() }),
            Ask::Spec(position) => {
                let range = spec_ranges(world).get(position).copied();
                let asked = world.specs.iter().filter(|spec| Some(spec.range) == range).filter_map(|spec| {
                    let instance = spec
                        .process
                        .map(|process| format!(" in {}", world.outline.automata[process].name))
                        .unwrap_or_default();
                    Some(spec.tree.clone()?.asked(
                        format!("SPEC {}{instance}", shortened(&document.text()[spec.range])),
                        document.text(),
                        true,
                    ))
                });
                Resolved { properties: asked.collect(), ..Resolved::default() }
            }
            _ => return None,
        })
    }

    fn condition(&self, document: Document<'_>, text: &str, automaton: Option<usize>) -> Condition {
        let (world, parse, mut findings, globals) =
            (world(document), parse_expression(text), Findings::default(), Scope::default());
        let scope = automaton.and_then(|process| world.scopes.get(process));
        let mut resolver = Resolver::new(world, &mut findings, scope.unwrap_or(&globals));
        // A watch in the debugger may be of any type.
        let expr = parse.root().children().next().and_then(|node| {
            if scope.is_some() { resolver.value(node).map(|value| value.expr) } else { resolver.condition(node) }
        });
        let diagnostics = trusted(
            text,
            &parse,
            findings.diagnostics.into_iter().map(|found| Diagnostic { related: Vec::new(), ..found }),
        );
        Condition {
            expr: expr.filter(|_| parse.errors.is_empty()),
            plain_text: text.to_owned(),
            diagnostics,
            references: findings.references,
        }
    }

    fn lower(&self, document: Document<'_>, options: &ModelOptions) -> Result<System, Box<Diagnostic>> {
        let refused = |problem| Box::new(Diagnostic::error("unsupported", document.outline().anchor, problem));
        if options.overflow == Some(crate::checks::Overflow::Wrap) {
            return Err(refused("a store never wraps in VML; leave out `--overflow wrap`, or use `%`".to_owned()));
        }
        lower::model(world(document), if options.use_contracts { Calls::Contracts } else { Calls::Bodies })
            .map(System::Commands)
            .map_err(refused)
    }
}
