//! The properties that a DVE model declares, and the meaning of each question about one.

use statelens_checker::Property;
use statelens_checker::model::{BinaryOp, Expr, Place};
use statelens_syntax::dve::{DveKind, ast, parse_expression};

use super::Analysed;
use super::behaviour::Assertion;
use super::findings::Findings;
use super::names::{Context, Resolver};
use crate::checks::{Ask, DeclaredCheck};
use crate::language::{Condition, Resolved};

pub(super) fn declared(file: Analysed<'_>) -> Vec<DeclaredCheck> {
    let known = file.declarations;
    let property = known.property.map(|process| {
        let symbol = known.symbol(known.processes[process].symbol);
        DeclaredCheck::new(format!("property {}", symbol.name), vec![symbol.name_range], Ask::PropertyProcess)
    });
    let clauses = file.tree().processes().flat_map(|process| process.clauses(DveKind::AssertClause));
    let clauses: Vec<_> = clauses.map(ast::Node::range).collect();
    let assertions = (!clauses.is_empty()).then(|| DeclaredCheck::new("assertions", clauses, Ask::Assertions));
    property.into_iter().chain(assertions).collect()
}

pub(super) fn resolve(file: Analysed<'_>, ask: &Ask) -> Resolved {
    let plain =
        |name: &str, property| Resolved { properties: vec![(name.to_owned(), property)], ..Resolved::default() };
    match ask {
        Ask::Deadlock => plain("deadlock", Property::DeadlockFree),
        Ask::Faults => plain("faults", Property::FaultFree),
        Ask::Count => plain("count", Property::Count),
        Ask::PropertyProcess => {
            let name = file.declarations.property.map_or("", |process| file.declarations.process_name(process));
            plain(&format!("property {name}"), Property::NoAcceptingCycle)
        }
        Ask::Assertions => assertions(file),
        Ask::Invariant(text) => {
            condition(file, text, None).asked("invariant", text, |holds| Property::Invariant(vec![(None, holds)]))
        }
        Ask::Reach(text) => condition(file, text, None).asked("reach", text, Property::Reachable),
    }
}

/// Those that involve the property process stand apart, since they are checked on the product,
/// where that process may hide states of the system.
fn assertions(file: Analysed<'_>) -> Resolved {
    let known = file.declarations;
    let watched: Vec<_> = known.property.into_iter().flat_map(|process| known.variables_of(process)).collect();
    let conditions = file.behaviour.assertions.iter().map(|Assertion { origin, process, state, condition }| {
        let control = Expr::Read(Place::scalar(known.processes[*process].control));
        let is_there = Expr::binary(BinaryOp::Equal, control, Expr::Constant(*state as i32));
        (Some(*origin), Expr::binary(BinaryOp::Imply, is_there, condition.clone()))
    });
    let (of_property, of_system): (Vec<_>, Vec<_>) = conditions.partition(|(_, condition)| {
        let mut involves_property = false;
        condition.for_each_read(&mut |place| involves_property |= watched.contains(&place.variable));
        involves_property
    });
    let mut properties = Vec::new();
    if !of_system.is_empty() || of_property.is_empty() {
        properties.push(("assertions".to_owned(), Property::Invariant(of_system)));
    }
    if !of_property.is_empty() {
        properties.push(("assertions on the property process".to_owned(), Property::Invariant(of_property)));
    }
    Resolved { properties, ..Resolved::default() }
}

pub(super) fn condition(file: Analysed<'_>, text: &str, process: Option<usize>) -> Condition {
    let (parse, mut findings) = (parse_expression(text), Findings::default());
    let syntax = ast::File(parse.root()).expression();
    Condition {
        expr: syntax
            .and_then(|syntax| Resolver::new(file.declarations, &mut findings, process, Context::Question).expr(syntax))
            .filter(|_| parse.errors.is_empty()),
        references: std::mem::take(&mut findings.references),
        diagnostics: findings.into_diagnostics(&parse, file.declarations, None),
    }
}
