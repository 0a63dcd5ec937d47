//! Choices, assumptions, assertions and calls.

use std::ops::ControlFlow;

use super::branching::branching_generator;
use super::engines;
use super::formulas::read;
use super::oracle::Graph;
use super::random::{Generator, observe};
use super::start::{INT, compare};
use crate::budget::Budget;
use crate::interpreter::Interpreter;
use crate::model::BinaryOp::*;
use crate::model::Statement::{Assert, Assign, Assume, Call, Choose};
use crate::model::*;
use crate::packed::PackedModel;
use crate::replay::Replayer;
use crate::{Engine, Monitor, Options, Outcome, Property, Simulator, Verdict, check};

fn place(variable: u32) -> Place {
    Place::scalar(VariableId(variable))
}

fn command(origin: u32, guards: Vec<Expr>, effect: Vec<Statement>) -> Command {
    Command { origins: vec![Origin(origin)], guards, effect, ..Command::default() }
}

/// Over the integers `x`, `i` and `j`.
fn with_effect(effect: Vec<Statement>) -> Model {
    let variables = ["x", "i", "j"].map(|name| Variable::scalar(name, INT, 0)).to_vec();
    Model { variables, stages: vec![Stage::new(vec![command(0, Vec::new(), effect)])], ..Model::default() }
}

fn outcome(model: &Model, property: Property, engine: Engine) -> Outcome {
    check(model, &[property], &Options { engine, ..Options::default() }, &Monitor::default())
        .unwrap()
        .outcomes
        .remove(0)
}

/// Counts its local from 0 up to `limit`, then runs `last` and returns.
fn counting(local: u32, limit: i32, last: Vec<Statement>) -> Procedure {
    let step =
        command(10 * local, vec![compare(Less, local, limit)], vec![Assign(place(local), compare(Add, local, 1))]);
    Procedure {
        start: Start { free: vec![VariableId(local)], conditions: vec![compare(Equal, local, 0)] },
        commands: vec![(step, false), (command(10 * local + 1, vec![compare(Equal, local, limit)], last), true)],
    }
}

#[test]
fn native_code_branches_as_the_interpreter_does() {
    let (mut steps, mut faults) = (0, 0);
    for seed in 0..150 {
        let model = branching_generator(seed).model;
        model.validate().unwrap();
        let compared = engines::compare(&model, Vec::new(), seed);
        steps += compared.0;
        faults += compared.1;
    }
    assert!(steps > 50_000 && faults > 5_000, "the models are too tame: {steps} steps, {faults} faults");
}

#[test]
fn searches_agree_with_the_plain_listing() {
    let mut compared = 0;
    for seed in 0..120 {
        let model = branching_generator(seed).model;
        let (Some(system), Some(product)) = (Graph::small(&model, Scope::System), Graph::small(&model, Scope::Product))
        else {
            continue;
        };
        let interpreter = Interpreter::new(&model);
        let accepts = |node: usize| interpreter.is_accepting(&product.nodes[node].state) && product.is_on_cycle(node);
        let has_cycle = (0..product.nodes.len()).any(accepts);
        let properties = [Property::Count, Property::DeadlockFree, Property::FaultFree, Property::NoAcceptingCycle];
        for (threads, engine) in [(1, Engine::Interpreter), (3, Engine::Native)] {
            let options = Options { threads: Some(threads), engine, ..Options::default() };
            let outcomes = check(&model, &properties, &options, &Monitor::default()).unwrap().outcomes;
            let steps = |at: usize| outcomes[at].trace.as_ref().map(|trace| trace.steps.len());
            assert!(outcomes.iter().all(|outcome| outcome.verdict != Verdict::Inconclusive), "seed {seed}");
            assert_eq!(outcomes[0].counts, product.counts(), "seed {seed}");
            assert_eq!(steps(1), system.distance(|node| node.is_deadlock()), "seed {seed}");
            assert_eq!(steps(2), system.distance(|node| node.faults > 0).map(|steps| steps + 1), "seed {seed}");
            assert_eq!(steps(3).is_some(), has_cycle, "seed {seed}");
        }
        compared += 1;
    }
    assert!(compared > 50, "{compared}");
}

#[test]
fn ruling_out_ranges_keeps_every_step_and_fault() {
    let mut dropped = 0;
    for seed in 0..300 {
        let mut generator = Generator::new(seed, true);
        let chosen = generator.model.add_variable(Variable::scalar("chosen", Range::new(-70, 130), 0));
        generator.data.extend([chosen; 3]);
        let mut rest = generator.command(&[chosen], true).effect;
        rest.retain(|statement| statement.written() != Some(chosen));
        rest.push(Assume(generator.expr(3, 0)));
        let mut results = |first: Statement| {
            let effect = [&[first], &rest[..]].concat();
            generator.model.stages = vec![Stage::new(vec![command(0, Vec::new(), effect)])];
            let (interpreter, mut results) = (Interpreter::new(&generator.model), Vec::new());
            let _ = interpreter.for_each_move::<()>(Scope::System, &interpreter.initial(), &mut |step| {
                results.push(step.target.map(<[i32]>::to_vec));
                ControlFlow::Continue(())
            });
            results
        };
        let expected: Vec<_> =
            (-70..=130).flat_map(|value| results(Assign(place(chosen.0), Expr::Constant(value)))).collect();
        assert_eq!(results(Choose(place(chosen.0))), expected, "seed {seed}");
        dropped += 201 - expected.len();
    }
    assert!(dropped > 5_000, "{dropped}");
}

#[test]
fn a_huge_choice_is_narrowed_or_stops_at_a_limit() {
    let narrowed =
        with_effect(vec![Choose(place(0)), Assume(Expr::binary(And, compare(Greater, 0, 0), compare(Less, 0, 4)))]);
    assert_eq!(outcome(&narrowed, Property::Count, Engine::Native).counts.states, 4);
    let never = with_effect(vec![Choose(place(0)), Assume(Expr::binary(NotEqual, read(0), read(0)))]);
    let stopped = outcome(&never, Property::DeadlockFree, Engine::Native);
    assert_eq!(stopped.verdict, Verdict::Inconclusive);
    assert!(stopped.reason.unwrap().contains("more choices than the limit"));
}

#[test]
fn a_huge_choice_is_simulated_and_replayed_without_listing_it() {
    let model = with_effect(vec![Choose(place(0)), Choose(place(1))]);
    let simulator = Simulator::new(&model, &Property::Count).unwrap();
    assert!(
        simulator.for_each_successor(&simulator.initial(), ControlFlow::Break).break_value().unwrap().target.is_ok()
    );
    let replayer = Replayer { interpreter: &Interpreter::new(&model), scope: Scope::System };
    assert!(replayer.run([vec![0, 0, 0], vec![1 << 30, -7, 0]].into_iter()).is_ok());
}

#[test]
fn a_command_whose_steps_are_all_dropped_is_not_enabled() {
    let model = observe(with_effect(vec![Assume(compare(Equal, 0, 1))]), Expr::Constant(1));
    for engine in [Engine::Interpreter, Engine::Native] {
        assert_eq!(outcome(&model, Property::DeadlockFree, engine).verdict, Verdict::Violated);
        assert_eq!(outcome(&model, Property::NoAcceptingCycle, engine).verdict, Verdict::Violated);
    }
}

#[test]
fn a_trace_shows_the_steps_inside_nested_calls() {
    let mut model = with_effect(vec![Call(1), Assign(place(0), compare(Multiply, 0, 2))]);
    let add_both = Assign(place(0), Expr::binary(Add, read(0), Expr::binary(Add, read(1), read(2))));
    model.procedures =
        vec![counting(2, 1, vec![Assert(Origin(99), compare(Equal, 0, 0)), add_both]), counting(1, 2, vec![Call(0)])];
    let faulty = outcome(&model, Property::FaultFree, Engine::Native);
    assert_eq!(faulty.culprit, Some(Origin(99)));
    let trace = faulty.trace.unwrap();
    assert_eq!((trace.columns.len(), &trace.steps[0].changes[..]), (1, &[(0, crate::Value::Number(6))][..]));
    let shown = |step: usize| {
        let lines = trace.steps[step].inner.iter().map(|inner| {
            let changes: String = inner.changes.iter().map(|(column, value)| format!(" {column}={value}")).collect();
            format!("{}:{}{changes}", inner.depth, inner.origins[0].0)
        });
        lines.collect::<Vec<_>>()
    };
    assert_eq!(shown(0), ["1:10 i=1", "1:10 i=2", "1:11 x=3", "2:20 j=1", "2:21 x=3"]);
    assert_eq!(shown(1), ["1:10 i=1", "1:10 i=2", "1:11", "2:20 j=1", "2:21"]);

    let simulator = Simulator::new(&model, &Property::FaultFree).unwrap();
    let first = |state| simulator.for_each_successor(&state, ControlFlow::Break).break_value().unwrap();
    let step = first(simulator.initial());
    let run = [step.clone(), first(step.target.unwrap())];
    let judged = simulator.judge(&Property::FaultFree, &run, None).unwrap();
    assert_eq!((judged.culprit, judged.trace), (Some(Origin(99)), Some(trace)));

    let monitor = Monitor::default();
    let packed = PackedModel::new(&model, vec![], Engine::Interpreter, &Budget::new(&Options::default(), &monitor));
    assert_eq!([1, 2].map(|local| packed.layout.field(VariableId(local)).bits), [0, 0]);
}

#[test]
fn a_call_gives_each_distinct_return_once() {
    let mut model = with_effect(vec![Call(0)]);
    model.variables[1].range = Range::new(0, 9);
    let parity = command(1, Vec::new(), vec![Assign(place(0), compare(Remainder, 1, 2))]);
    let commands = vec![(parity, true), (command(2, Vec::new(), Vec::new()), false)];
    model.procedures.push(Procedure { start: Start { free: vec![VariableId(1)], conditions: Vec::new() }, commands });
    let counts = outcome(&model, Property::Count, Engine::Native).counts;
    assert_eq!((counts.states, counts.transitions), (2, 4));
}

#[test]
fn a_call_with_too_many_states_is_inconclusive() {
    let mut model = with_effect(vec![Call(0)]);
    model.add_variable(Variable::array("ballast", INT, 20_000, Vec::new()));
    model.procedures.push(counting(1, i32::MAX, Vec::new()));
    let stopped = outcome(&model, Property::DeadlockFree, Engine::Interpreter);
    assert_eq!(stopped.verdict, Verdict::Inconclusive);
    assert!(stopped.reason.unwrap().contains("a procedure call"));
}

#[test]
fn recursion_and_stray_locals_are_refused() {
    let mut model = with_effect(vec![Call(0)]);
    model.procedures.push(counting(1, 1, vec![Call(0)]));
    assert!(matches!(model.validate(), Err(ModelError::Malformed(_))));
    let model = Model { procedures: vec![counting(1, 1, Vec::new())], ..with_effect(vec![Choose(place(1))]) };
    assert!(matches!(model.validate(), Err(ModelError::Malformed(_))));
}
