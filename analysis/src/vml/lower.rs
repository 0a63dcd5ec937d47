//! From an instantiated model to the checker's, and the models that prove contracts.

use std::collections::BTreeSet;

use statelens_checker::Property;
use statelens_checker::model::{
    BinaryOp, Command, Display, Expr, Model, Place, Procedure, Range, Stage, Start, Statement, Variable, VariableId,
};

use super::commands::conjuncts;
use super::expressions::{all, balanced};
use super::world::{CallSite, Contract, Rule, Specialised, World};
use crate::frontend::Asked;

/// The most valuations of its own variables that an assumption is tried with at a call.
const MOST_WITNESSES: u64 = 4_096;

/// What stands for a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Calls {
    Bodies,
    /// The assumption is asserted, and then the body runs.
    CheckedBodies,
    /// For a procedure that has a contract, any outcome that it allows.
    Contracts,
}

fn start(free: Vec<VariableId>, conditions: Vec<Expr>) -> Start {
    let mut start = Start::default();
    (start.free, start.conditions) = (free, conditions);
    start
}

fn cells(world: &World, variable: VariableId) -> impl Iterator<Item = Place> + use<> {
    let length = world.variables[variable.index()].cells() as u32;
    (0..length).map(move |cell| Place::element(variable, length, Expr::Constant(cell as i32)))
}

/// With every variable and procedure, and no behaviour.
fn skeleton(world: &World, calls: Calls) -> Result<Model, String> {
    let mut model = Model::default();
    model.variables = world.variables.clone();
    let shown: BTreeSet<VariableId> =
        world.state.iter().chain(world.procedures.iter().flat_map(|procedure| &procedure.locals)).copied().collect();
    (0..)
        .map(VariableId)
        .zip(&mut model.variables)
        .filter(|(id, _)| !shown.contains(id))
        .for_each(|(_, variable)| variable.display = Display::Hidden);
    for specialised in &world.procedures {
        let mut procedure = Procedure::default();
        procedure.start = start(specialised.locals.clone(), specialised.initially.clone());
        procedure.commands = specialised
            .rules
            .iter()
            .map(|rule| Ok((command(world, rule, calls)?, rule.returns)))
            .collect::<Result<_, String>>()?;
        model.procedures.push(procedure);
    }
    Ok(model)
}

pub(super) fn model(world: &World, calls: Calls) -> Result<Model, String> {
    let mut model = skeleton(world, calls)?;
    model.stages =
        vec![Stage::new(world.rules.iter().map(|rule| command(world, rule, calls)).collect::<Result<_, _>>()?)];
    (model.start, model.fairness) = (start(world.state.clone(), world.initially.clone()), world.fairness.clone());
    Ok(model)
}

fn command(world: &World, rule: &Rule, calls: Calls) -> Result<Command, String> {
    let mut command = rule.command.clone();
    if let Some(CallSite { procedure, origin }) = rule.call {
        let specialised = &world.procedures[procedure];
        let call = match (&specialised.contract, calls) {
            (None, _) | (_, Calls::Bodies) => vec![Statement::Call(procedure)],
            (Some(contract), Calls::CheckedBodies) => {
                vec![Statement::Assert(origin, is_met(world, specialised, contract)?), Statement::Call(procedure)]
            }
            (Some(contract), Calls::Contracts) => outcomes(world, specialised, contract),
        };
        command.effect.splice(..0, call);
    }
    Ok(command)
}

/// Whether some values of the assumption's own variables make it true.
fn is_met(world: &World, procedure: &Specialised, contract: &Contract) -> Result<Expr, String> {
    let (mut assumption, mut witnesses) = (all(contract.assumptions.clone()), 1u64);
    for place in contract.quantified.iter().flat_map(|&variable| cells(world, variable)) {
        let (Range { min, max }, read) = (world.range_of(place.variable), Expr::Read(place.clone()));
        let mentions = |expr: &Expr| expr.replaced(&place, &Expr::Constant(0)) != *expr;
        // With `x = m`, the only value worth trying for `m` is `x`.
        let equation = conjuncts(&assumption).into_iter().find_map(|condition| match condition {
            Expr::Binary(BinaryOp::Equal, sides) => [(&sides.0, &sides.1), (&sides.1, &sides.0)]
                .into_iter()
                .find(|(own, other)| **own == read && !mentions(other)),
            _ => None,
        });
        assumption = match equation.map(|(_, value)| value.clone()) {
            Some(value) => {
                let fits = [(BinaryOp::GreaterOrEqual, min), (BinaryOp::LessOrEqual, max)]
                    .map(|(op, bound)| Expr::binary(op, value.clone(), Expr::Constant(bound)));
                all([fits.to_vec(), vec![assumption.replaced(&place, &value)]].concat())
            }
            None if !mentions(&assumption) => assumption,
            None => {
                witnesses = witnesses.saturating_mul(u64::from(max.abs_diff(min)) + 1);
                if witnesses > MOST_WITNESSES {
                    return Err(format!(
                        "the variables in the assumption of `{}` have more than {MOST_WITNESSES} values; tie each to the state, as in `x = m`",
                        procedure.name
                    ));
                }
                let tries = (min..=max).map(|value| assumption.replaced(&place, &Expr::Constant(value))).collect();
                balanced(tries, &|a, b| Expr::binary(BinaryOp::Or, a, b)).unwrap_or(Expr::Constant(0))
            }
        };
    }
    let mut is_closed = true;
    assumption.for_each_read(&mut |place| is_closed &= !contract.quantified.contains(&place.variable));
    if is_closed {
        Ok(assumption)
    } else {
        Err(format!(
            "the assumption of `{}` indexes its own array with a variable; use constant indices",
            procedure.name
        ))
    }
}

/// The variables that a call may read and those that it may write, without the locals of any procedure that it runs.
fn footprint(world: &World, procedure: &Specialised) -> [BTreeSet<VariableId>; 2] {
    let (mut read, mut written, mut locals) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    let (mut pending, mut seen) = (vec![procedure], BTreeSet::new());
    while let Some(procedure) = pending.pop() {
        locals.extend(procedure.locals.iter().copied());
        let mut reads = |expr: &Expr| expr.for_each_read(&mut |place| _ = read.insert(place.variable));
        procedure.initially.iter().for_each(&mut reads);
        for Rule { command, call, .. } in &procedure.rules {
            pending
                .extend(call.filter(|call| seen.insert(call.procedure)).map(|call| &world.procedures[call.procedure]));
            command.guards.iter().for_each(&mut reads);
            command.at.iter().for_each(|&(variable, _)| reads(&Expr::Read(Place::scalar(variable))));
            for statement in &command.effect {
                match statement {
                    Statement::Assign(place, _) | Statement::Choose(place) => _ = written.insert(place.variable),
                    Statement::Remember(expr) | Statement::Assume(expr) | Statement::Assert(_, expr) => reads(expr),
                    _ => {}
                }
            }
        }
    }
    [&read - &locals, &written - &locals]
}

/// Sets all that the procedure may write to any values that keep the contract.
fn outcomes(world: &World, procedure: &Specialised, contract: &Contract) -> Vec<Statement> {
    let each = |variables: Vec<VariableId>| variables.into_iter().flat_map(|variable| cells(world, variable));
    let copies = contract.earlier.iter().flat_map(|&(variable, copy)| cells(world, copy).zip(cells(world, variable)));
    let [_, written] = footprint(world, procedure);
    let helpers = contract.quantified.iter().copied().chain(contract.earlier.iter().map(|&(_, copy)| copy)).collect();
    let reset = |place: Place| {
        Statement::Assign(place.clone(), Expr::Constant(world.variables[place.variable.index()].initial_value(0)))
    };
    (copies.map(|(copy, place)| Statement::Assign(copy, Expr::Read(place))))
        .chain(each(contract.quantified.clone()).map(Statement::Choose))
        .chain(contract.assumptions.iter().cloned().map(Statement::Assume))
        .chain(each(Vec::from_iter(written)).map(Statement::Choose))
        .chain(contract.guarantees.iter().map(|(_, condition)| Statement::Assume(condition.clone())))
        .chain(each(helpers).map(reset))
        .collect()
}

/// Runs the procedure alone, from every state that meets its assumption.
fn guarantee(world: &World, position: usize, contract: &Contract) -> Result<Asked, String> {
    let (procedure, mut model) = (&world.procedures[position], skeleton(world, Calls::Bodies)?);
    // Here its locals are part of the state. What follows it could only call it, and never runs.
    model.procedures.truncate(position);
    let returned = model.add_variable(Variable::scalar("returned", Range::new(0, 1), 0).shown_as(Display::Hidden));
    let rule = |rule: &Rule| {
        let mut command = command(world, rule, Calls::Bodies)?;
        command.at.push((returned, 0));
        command.effect.extend(rule.returns.then_some(Statement::Assign(Place::scalar(returned), Expr::Constant(1))));
        Ok(command)
    };
    model.stages = vec![Stage::new(procedure.rules.iter().map(rule).collect::<Result<_, String>>()?)];

    let mut free: BTreeSet<VariableId> =
        footprint(world, procedure).into_iter().flatten().chain(procedure.locals.iter().copied()).collect();
    let conditions = contract.assumptions.iter().chain(contract.guarantees.iter().map(|(_, condition)| condition));
    conditions.for_each(|condition| condition.for_each_read(&mut |place| _ = free.insert(place.variable)));
    free.extend(contract.earlier.iter().map(|&(variable, _)| variable));
    let inner: BTreeSet<VariableId> = model.procedures.iter().flat_map(|inner| inner.start.free.clone()).collect();
    for (id, (variable, declared)) in (0..).map(VariableId).zip(model.variables.iter_mut().zip(&world.variables)) {
        variable.display =
            if free.contains(&id) || inner.contains(&id) { declared.display.clone() } else { Display::Hidden };
    }
    let copies = contract.earlier.iter().flat_map(|&(variable, copy)| cells(world, copy).zip(cells(world, variable)));
    let copied = copies.map(|(copy, place)| Expr::binary(BinaryOp::Equal, Expr::Read(copy), Expr::Read(place)));
    model.start = start(
        Vec::from_iter(free),
        contract.assumptions.iter().chain(&procedure.initially).cloned().chain(copied).collect(),
    );

    let on_return =
        |condition: &Expr| Expr::binary(BinaryOp::Imply, Expr::Read(Place::scalar(returned)), condition.clone());
    let property = Property::Invariant(
        contract.guarantees.iter().map(|(origin, condition)| (Some(*origin), on_return(condition))).collect(),
    );
    let caller =
        world.outline.sites.get(procedure.rules.first().map_or(usize::MAX, |rule| rule.command.origins[0].0 as usize));
    let caller =
        caller.filter(|_| world.scopes.len() > 1).map(|site| format!(" in {}", world.outline.process_of(site).name));
    Ok(Asked {
        model: Some(model),
        ..Asked::new(format!("guarantee of {}{}", procedure.label, caller.unwrap_or_default()), property)
    })
}

pub(super) fn contracts(world: &World) -> Result<Vec<Asked>, String> {
    let contracts = Vec::from_iter(
        world
            .procedures
            .iter()
            .enumerate()
            .filter_map(|(position, procedure)| Some((position, procedure.contract.as_ref()?))),
    );
    if contracts.is_empty() {
        return Err("no procedure that is called has a contract; add `ASSUMPTION` and `GUARANTEE` to one".to_owned());
    }
    let assumptions =
        Asked { model: Some(model(world, Calls::CheckedBodies)?), ..Asked::new("assumptions", Property::FaultFree) };
    contracts
        .into_iter()
        .map(|(position, contract)| guarantee(world, position, contract))
        .chain([Ok(assumptions)])
        .collect()
}
