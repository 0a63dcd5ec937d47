//! Cases that random models seldom hit, each of which a careless reduction would get wrong.

use super::verdicts::Tally;
use crate::Property;
use crate::ltl::{Binary, Formula, Unary};
use crate::model::BinaryOp::*;
use crate::model::{BinaryOp, Command, Expr, Model, Place, Range, Stage, Statement, Variable, VariableId};
use crate::tests::random::observe;

fn read(variable: u32) -> Expr {
    Expr::Read(Place::scalar(VariableId(variable)))
}

fn with(op: BinaryOp, left: Expr, right: i32) -> Expr {
    Expr::binary(op, left, Expr::Constant(right))
}

fn store(variable: u32, value: Expr) -> Statement {
    Statement::Assign(Place::scalar(VariableId(variable)), value)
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
    // It is true after one step of the first process, and faults after two of the second.
    let goal = Expr::binary(Divide, read(0), with(Subtract, read(1), 2));
    let goal = Expr::binary(Or, with(NotEqual, with(Multiply, goal, 1), 0), with(Equal, read(0), 1));
    let far = model(vec![step(0, 0, 1), step(1, 0, 1), step(1, 1, 2)]);
    compare(far, Property::Reachable(goal));
    let near = Expr::binary(
        Or,
        with(Equal, read(0), 2),
        with(Equal, Expr::binary(Divide, Expr::Constant(1), with(Subtract, read(1), 3)), 7),
    );
    compare(
        model(vec![step(0, 0, 1), step(0, 1, 2), step(1, 0, 1), step(1, 1, 2), step(1, 2, 3)]),
        Property::Reachable(near),
    );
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
fn a_bad_prefix_counts_even_if_every_run_ends_in_a_fault() {
    let fails = doing(store(2, with(Divide, read(2), 0)), step(0, 2, 3));
    let commands = vec![step(0, 0, 1), step(0, 1, 2), fails, step(1, 0, 1), step(1, 1, 2)];
    let is = |value| Formula::Atom(with(Equal, read(0), value));
    let operands =
        [is(0), is(1), is(2), Formula::unary(Unary::Always, is(1)), Formula::unary(Unary::Eventually, is(2))];
    for op in [Binary::Until, Binary::WeakUntil, Binary::Release] {
        for (left, right) in operands.iter().flat_map(|left| operands.iter().map(move |right| (left, right))) {
            let formula = Formula::binary(op, left.clone(), right.clone());
            Tally::default().compare(&model(commands.clone()), Property::Ltl(formula), 1);
        }
    }
}

#[test]
fn a_system_that_reads_its_observer_depends_on_every_step() {
    // The second process can move only until the observer, which is variable 4, has seen the first.
    let commands = vec![
        step(0, 0, 1),
        step(2, 0, 1),
        guarded(with(Equal, read(4), 1), step(1, 0, 1)),
        guarded(with(Equal, read(2), 0), step(1, 1, 2)),
    ];
    compare(observe(model(commands.clone()), with(NotEqual, read(3), 1)), Property::NoAcceptingCycle);
    let fails = doing(store(3, with(Divide, read(3), 0)), step(1, 2, 3));
    let mut watched = observe(model([commands, vec![fails]].concat()), Expr::Constant(1));
    watched.observer.as_mut().unwrap().accepting.clear();
    compare(watched, Property::NoAcceptingCycle);
}
