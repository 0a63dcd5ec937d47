//! The properties that a DVE model declares, and the meaning of each question about one.

use statelens_checker::Property;
use statelens_checker::model::{BinaryOp, Expr, Place};
use statelens_syntax::dve::{DveKind, ast, parse_expression};

use super::Analysed;
use super::behaviour::Assertion;
use super::findings::Findings;
use super::names::{Context, Resolver};
use crate::checks::{Ask, DeclaredCheck, Mean};
use crate::database::Document;
use crate::diagnostic::Diagnostic;
use crate::frontend::{Asked, Condition, Resolved};

pub(super) fn declared(document: Document<'_>) -> Vec<DeclaredCheck> {
    let file = Analysed::of(document);
    let known = file.declarations;
    let property = known.property.map(|process| {
        let symbol = known.symbol(known.processes[process].symbol);
        DeclaredCheck::new(format!("property {}", symbol.name), vec![symbol.name_range], Ask::PropertyProcess)
    });
    let clauses = file.tree().processes().flat_map(|process| process.clauses(DveKind::AssertClause));
    let clauses: Vec<_> = clauses.map(ast::Node::range).collect();
    let assertions = (!clauses.is_empty()).then(|| DeclaredCheck::new("assertions", clauses, Ask::Assertions));
    let formulas = file
        .tree()
        .items()
        .filter_map(|item| if let ast::Item::Formula(definition) = item { stated(document, definition) } else { None });
    let weighted = file.behaviour.edges.iter().any(|edge| edge.weight.is_some());
    let means = [("mean min", Mean::Min), ("mean max", Mean::Max)].into_iter().filter(|_| weighted);
    let means = means.map(|(name, optimum)| DeclaredCheck {
        is_optional: true,
        ..DeclaredCheck::new(name, vec![file.behaviour.outline.anchor], Ask::Mean(optimum))
    });
    property.into_iter().chain(assertions).chain(formulas).chain(means).collect()
}

/// A `property ltl`.
fn stated(document: Document<'_>, definition: ast::FormulaDefinition<'_>) -> Option<DeclaredCheck> {
    let (name, formula) = (definition.name()?, definition.formula()?);
    let title = format!("property {}", name.text());
    let ask = Ask::Stated { title: title.clone(), formula: document.text()[formula].to_owned() };
    let Resolved { diagnostics, references, .. } = crate::checks::resolve(document, &ask).shifted(formula.start());
    Some(DeclaredCheck { diagnostics, references, ..DeclaredCheck::new(title, vec![name.range()], ask) })
}

pub(super) fn resolve(file: Analysed<'_>, ask: &Ask) -> Option<Resolved> {
    match (ask, file.declarations.property) {
        (Ask::PropertyProcess, Some(process)) => Some(Resolved::one(
            format!("property {}", file.declarations.process_name(process)),
            Property::NoAcceptingCycle,
        )),
        (Ask::Assertions, _) => Some(assertions(file)),
        _ => None,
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
        properties.push(Asked::new("assertions", Property::Invariant(of_system)));
    }
    if !of_property.is_empty() {
        properties.push(Asked::new("assertions on the property process", Property::Invariant(of_property)));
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
        plain_text: text.to_owned(),
        // The related places are in the model, which is another text.
        diagnostics: Vec::from_iter(
            findings
                .into_diagnostics(&parse, file.declarations, None)
                .into_iter()
                .map(|found| Diagnostic { related: Vec::new(), ..found }),
        ),
    }
}
