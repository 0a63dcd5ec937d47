//! Cases that random models seldom hit, each of which a careless reduction would get wrong.

use super::verdicts::Tally;
use crate::ltl::{Binary, Formula, Unary};
use crate::model::BinaryOp::*;
use crate::model::{BinaryOp, Command, Expr, Model, Place, Range, Stage, Statement, Variable, VariableId};
use crate::tests::random::observe;
use crate::{Monitor, Options, Property, Verdict, check};

fn read(variable: u32) -> Expr {
    Expr::Read(Place::scalar(VariableId(variable)))
}

fn with(op: BinaryOp, left: Expr, right: i32) -> Expr {
    Expr::binary(op, left, Expr::Constant(right))
}

fn store(variable: u32, value: Expr) -> Statement {
    Statement::Assign(Place::scalar(VariableId(variable)), value)
}

fn always(operand: Formula) -> Formula {
    Formula::unary(Unary::Always, operand)
}

fn step(process: u32, from: i32, to: i32) -> Command {
    Command {
        at: vec![(VariableId(process), from)],
        effect: vec![store(process, Expr::Constant(to))],
        ..Command::default()
    }
}

fn guarded(guard: Expr, command: Command) -> Command {
    Command { guards: vec![guard], ..command }
}

fn doing(statement: Statement, mut command: Command) -> Command {
    command.effect.push(statement);
    command
}

/// Four variables that can hold anything, and start at 0.
fn model(commands: Vec<Command>) -> Model {
    let variable = |number| Variable::scalar(format!("v{number}"), Range::new(i32::MIN, i32::MAX), 0);
    Model { variables: (0..4).map(variable).collect(), stages: vec![Stage::new(commands)], ..Model::default() }
}

/// In every order of the commands, since that breaks ties between stubborn sets.
fn compare(mut model: Model, property: Property) {
    for seed in 0..24 {
        fastrand::Rng::with_seed(seed).shuffle(&mut model.stages[0].commands);
        Tally::default().compare(&model, property.clone(), seed);
    }
}

#[test]
fn a_goal_that_can_fault_is_decided_by_the_nearest_state() {
    // It is true after two steps of the first process, and faults after three of the second.
    let quotient = Expr::binary(Divide, Expr::Constant(1), with(Subtract, read(1), 3));
    let goal = Expr::binary(Or, with(Equal, read(0), 2), with(Equal, quotient, 7));
    let commands = vec![step(0, 0, 1), step(0, 1, 2), step(1, 0, 1), step(1, 1, 2), step(1, 2, 3)];
    compare(model(commands), Property::Reachable(goal));
}

#[test]
fn a_counter_that_wraps_around_can_fall() {
    let mut wrapping = model(vec![
        doing(store(2, with(Add, read(2), 1)), step(0, 0, 1)),
        guarded(with(Greater, read(2), 0), step(1, 0, 1)),
        doing(store(2, Expr::Constant(0)), step(3, 1, 2)),
    ]);
    wrapping.variables[2].initial = vec![i32::MAX];
    compare(wrapping, Property::Invariant(Vec::new()));
}

#[test]
fn a_sum_that_wraps_around_can_fall() {
    let sum = Expr::binary(Add, with(Equal, read(0), 1), read(2));
    let mut wrapping = model(vec![
        step(0, 0, 1),
        guarded(with(Greater, sum, 0), step(1, 0, 1)),
        doing(store(2, Expr::Constant(0)), step(3, 1, 2)),
    ]);
    wrapping.variables[2].initial = vec![i32::MAX];
    compare(wrapping, Property::Invariant(Vec::new()));
}

#[test]
fn next_counts_the_steps_of_others() {
    let still = Formula::Atom(with(Equal, read(0), 0));
    compare(model(vec![step(0, 0, 1), step(1, 0, 1)]), Property::Ltl(Formula::unary(Unary::Next, still)));
}

#[test]
fn a_formula_with_finite_violations_is_searched_again_after_a_fault() {
    let fails = doing(store(2, with(Divide, read(2), 0)), step(0, 1, 2));
    let never = [Property::Ltl(always(Formula::Atom(with(NotEqual, read(0), 2))))];
    for (last, is_reduced) in [(step(0, 1, 0), true), (fails, false)] {
        let model = model(vec![step(0, 0, 1), last, step(1, 0, 1), step(1, 1, 2)]);
        let report =
            check(&model, &never, &Options { reduce: true, ..Options::default() }, &Monitor::default()).unwrap();
        assert_eq!((report.outcomes[0].verdict, report.outcomes[0].is_reduced), (Verdict::Holds, is_reduced));
    }
}

#[test]
fn a_visible_step_keeps_its_order_when_it_is_the_rival_of_an_invisible_one() {
    let is = |variable, value| Formula::Atom(with(Equal, read(variable), value));
    let second_is_first = Formula::binary(Binary::And, is(1, 1), Formula::unary(Unary::Not, is(0, 2)));
    let never = always(Formula::unary(Unary::Not, is(0, 2)));
    let formula = always(Formula::binary(Binary::Implies, second_is_first, never));
    compare(model(vec![step(0, 0, 1), step(0, 0, 2), step(1, 0, 1)]), Property::Ltl(formula));
}

#[test]
fn a_store_depends_on_its_index() {
    let mut model = model(vec![step(1, 0, 1)]);
    let array = model.add_variable(Variable::array("array", Range::new(0, 1), 2, Vec::new()));
    let mark = Statement::Assign(Place::element(array, 2, read(1)), Expr::Constant(1));
    model.stages[0].commands.push(doing(mark, step(0, 0, 1)));
    compare(model, Property::Invariant(Vec::new()));
}

#[test]
fn making_a_guard_true_can_hide_its_fault() {
    let guard = Expr::binary(Or, with(Equal, read(0), 1), with(Divide, read(2), 0));
    compare(model(vec![step(0, 0, 1), step(1, 0, 1), guarded(guard, step(1, 1, 2))]), Property::FaultFree);
}

#[test]
fn a_system_that_reads_its_observer_depends_on_every_step() {
    // The observer is variable 4. The fault needs it to move while the third process waits.
    let commands = vec![
        step(0, 0, 1),
        step(2, 0, 1),
        guarded(with(Equal, read(4), 1), step(1, 0, 1)),
        guarded(with(Equal, read(2), 0), step(1, 1, 2)),
        doing(store(3, with(Divide, read(3), 0)), step(1, 2, 3)),
    ];
    let mut watched = observe(model(commands), Expr::Constant(1));
    watched.observer.as_mut().unwrap().accepting.clear();
    compare(watched, Property::NoAcceptingCycle);
}
