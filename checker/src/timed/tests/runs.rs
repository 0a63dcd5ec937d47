//! Traces, and the simulator that follows and judges them.

use std::ops::ControlFlow;

use super::build::*;
use super::toys::Generator;
use crate::model::BinaryOp::*;
use crate::timed::*;
use crate::{Property, Simulator, Successor, System, Trace, Value, Verdict};

/// Takes the steps of `trace` as the replay of a saved run does: by origins and values.
fn follow(simulator: &Simulator<'_>, trace: &Trace) -> Vec<Successor> {
    let (mut state, mut values, mut run) = (simulator.initial(), trace.initial.clone(), Vec::new());
    for step in &trace.steps {
        step.changes.iter().for_each(|(column, value)| values[*column] = value.clone());
        let wanted: Vec<_> = values.iter().cloned().map(Some).collect();
        let found = simulator.for_each_successor_toward(&state, &wanted, |next| {
            let agrees = next.target.as_ref().map_or(trace.ends_in_fault, |target| simulator.values(target) == values);
            if next.origins == step.origins && agrees { ControlFlow::Break(next) } else { ControlFlow::Continue(()) }
        });
        state = run.push_mut(found.break_value().unwrap()).target.clone().unwrap_or(state);
    }
    run
}

/// The run that waits for these times, and takes the first step that it can at each.
fn run_at(simulator: &Simulator<'_>, times: &[&str]) -> Vec<Successor> {
    let (mut state, mut run) = (simulator.initial(), Vec::new());
    for time in times {
        let wanted = vec![Some(Value::Name(time.to_string())); simulator.columns().len()];
        let next = simulator.for_each_successor_toward(&state, &wanted, ControlFlow::Break).break_value().unwrap();
        state = run.push_mut(next).target.clone().unwrap();
    }
    run
}

#[test]
fn every_trace_can_be_followed_by_its_values_and_judged_again() {
    let mut lassos = 0;
    for seed in 0..150 {
        let mut generator = Generator::new(seed, false);
        let [p, q] = [generator.formula(1), generator.formula(1)].map(|test| generator.toy.condition(&test));
        let (network, system) = (generator.toy.network(), System::Timed(generator.toy.network()));
        let queries = [Query::Possibly(p.clone()), Query::Eventually(p.clone()), Query::LeadsTo(p, q)];
        for property in queries.map(Property::Timed).into_iter().chain([Property::DeadlockFree, Property::FaultFree]) {
            let outcome = network.outcome(property.clone());
            let Some(trace) = outcome.trace else { continue };
            let simulator = system.simulator(&property).unwrap();
            let run = follow(&simulator, &trace);
            assert_eq!(simulator.judge(&property, &run, trace.cycle_start).unwrap().verdict, outcome.verdict);
            assert!(trace.cycle_start.is_none_or(|start| simulator.closes(&run, start)));
            lassos += usize::from(trace.cycle_start.is_some());
        }
    }
    assert!(lassos > 50);
}

#[test]
fn delays_are_whole_where_they_can_be_and_simple_elsewhere() {
    let mut network = Network::default();
    let (x, y) = (network.clock("x"), network.clock("y"));
    let p = network.process(4);
    network.edge(0, 1).when(clock(x, Greater, 1));
    network.edge(1, 2).when(all([clock(x, Greater, 2), clock(x, Less, 3)])).then(set(y, 0));
    network.edge(2, 3).when(all([clock(y, Greater, 0), clock(x, Less, 3)]));
    let outcome = network.outcome(Property::Timed(Query::Possibly(is(p, 3))));
    assert_eq!(delays(&outcome), ["2", "0.5", "1/6"]);
    let columns = Vec::from_iter(outcome.trace.unwrap().columns.iter().map(ToString::to_string));
    assert_eq!(columns, ["x", "y", "P0", "(time)"]);
}

/// One process, whose loop takes some time but ends before `x` is 2.
fn hurried_loop(least: i32) -> (Network, Property) {
    let mut network = Network::default();
    let (x, y) = (network.clock("x"), network.clock("y"));
    let p = network.process(2);
    network.at(0).invariant = clock(x, LessOrEqual, 2);
    let takes_time = if least == 0 { clock(y, Greater, 0) } else { clock(y, GreaterOrEqual, least) };
    network.edge(0, 0).when(all([takes_time, clock(x, Less, 2)])).then(set(y, 0));
    network.edge(0, 1).when(clock(x, Equal, 2));
    (network, Property::Timed(Query::Eventually(is(p, 1))))
}

#[test]
fn a_cycle_may_repeat_with_ever_shorter_delays() {
    let (network, property) = hurried_loop(0);
    let outcome = network.outcome(property);
    assert_eq!(outcome.verdict, Verdict::Violated);
    assert_eq!(delays(&outcome), ["1", "0.5", "1/6"]);
    assert_eq!(outcome.trace.unwrap().cycle_start, Some(2));
}

#[test]
fn a_loop_that_cannot_go_on_proves_nothing() {
    let (network, property) = hurried_loop(1);
    assert_eq!(network.outcome(property.clone()).verdict, Verdict::Holds);
    let system = System::Timed(network);
    let simulator = system.simulator(&property).unwrap();
    let run = run_at(&simulator, &["1", "1.5"]);
    for (steps, start) in [(1, Some(0)), (1, Some(1)), (1, None), (2, Some(1)), (2, Some(0)), (2, Some(9))] {
        assert!(simulator.judge(&property, &run[..steps], start).is_none());
        assert!(start.is_none_or(|start| !simulator.closes(&run[..steps], start)));
    }
}

#[test]
fn a_condition_counts_in_the_middle_of_a_delay() {
    let mut network = Network::default();
    let x = network.clock("x");
    network.process(1);
    network.edge(0, 0).when(clock(x, Equal, 5)).then(set(x, 0));
    let system = System::Timed(network);
    let judge = |query: Query| {
        let property = Property::Timed(query);
        let simulator = system.simulator(&property).unwrap();
        simulator.judge(&property, &run_at(&simulator, &["5"]), Some(0))
    };
    assert_eq!(delays(&judge(Query::Possibly(clock(x, Equal, 3))).unwrap()), ["3"]);
    assert!(judge(Query::Eventually(clock(x, Equal, 3))).is_none());
    assert!(judge(Query::Eventually(clock(x, Equal, 6))).is_some());
    assert!(judge(Query::LeadsTo(clock(x, Equal, 4), clock(x, Equal, 3))).is_none());
    assert!(judge(Query::LeadsTo(clock(x, Equal, 4), clock(x, Equal, 6))).is_some());
    assert!(judge(Query::LeadsTo(clock(x, Equal, 7), clock(x, Equal, 6))).is_none());
}

#[test]
fn the_seed_picks_the_delays_and_a_watch_reads_clocks() {
    let mut network = Network::default();
    let x = network.clock("x");
    network.process(2);
    network.edge(0, 1).when(all([clock(x, GreaterOrEqual, 2), clock(x, Less, 5)]));
    let system = System::Timed(network);
    let watch = |seed, condition| {
        let mut simulator = system.simulator(&Property::Count).unwrap();
        simulator.start_randomly(seed);
        let step = simulator.for_each_successor(&simulator.initial(), ControlFlow::Break).break_value().unwrap();
        simulator.evaluate(&crate::Condition::Timed(condition), &step.target.unwrap()).unwrap().to_string()
    };
    let values = std::collections::BTreeSet::from_iter((0..40).map(|seed| watch(seed, Condition::Data(read(x)))));
    assert_eq!(Vec::from_iter(values), ["2", "3", "4"]);
    assert_eq!([clock(x, Less, 2), Condition::Deadlock].map(|condition| watch(1, condition)), ["0", "1"]);
}
