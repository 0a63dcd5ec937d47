//! The searches, on any number of threads, against a plain listing of the graph.

use super::oracle::{Graph, Node};
use super::random::{Generator, counters, observe};
use crate::interpreter::Interpreter;
use crate::model::{BinaryOp, Expr, Model, Place, Range, Scope, Statement, Variable, VariableId};
use crate::{Engine, Monitor, Options, Outcome, Property, Report, Verdict, check};

fn run(model: &Model, properties: &[Property], threads: usize, engine: Engine) -> Report {
    let options = Options { threads: Some(threads), engine, survey: true, ..Options::default() };
    check(model, properties, &options, &Monitor::default()).unwrap()
}

fn steps(outcome: &Outcome) -> Option<usize> {
    assert_eq!(outcome.verdict == Verdict::Violated, outcome.trace.is_some(), "{outcome:?}");
    assert_ne!(outcome.verdict, Verdict::Inconclusive, "{outcome:?}");
    outcome.trace.as_ref().map(|trace| trace.steps.len())
}

#[test]
fn safety_traces_are_shortest_and_counts_exact() {
    let mut violations = 0;
    for seed in 0..300 {
        let mut generator = Generator::new(seed, true);
        let condition = generator.expr(2, 0);
        let model = &generator.model;
        let (Some(system), Some(product)) =
            (Graph::complete(model, Scope::System), Graph::complete(model, Scope::Product))
        else {
            continue;
        };
        let interpreter = Interpreter::new(model);
        let expected = [
            system.distance(Node::is_deadlock),
            system.distance(|node| node.faults > 0).map(|steps| steps + 1),
            system.distance(|node| matches!(interpreter.evaluate(&condition, &node.state, &[]), Ok(0) | Err(_))),
        ];
        let properties = [
            Property::DeadlockFree,
            Property::FaultFree,
            Property::Invariant(vec![(None, condition)]),
            Property::Count,
        ];
        for threads in [1, 3] {
            let outcomes = run(model, &properties, threads, Engine::Interpreter).outcomes;
            assert_eq!(outcomes[..3].iter().map(steps).collect::<Vec<_>>(), expected, "seed {seed}");
            assert_eq!(outcomes[3].counts, product.counts(), "seed {seed}");
        }
        violations += expected.iter().flatten().filter(|&&steps| steps > 1).count();
    }
    assert!(violations > 50, "only {violations} traces of some length");
}

#[test]
fn accepting_cycles_are_found_exactly_when_they_exist() {
    let mut verdicts = [0; 2];
    for seed in 0..700 {
        let model = Generator::new(seed, true).model;
        let Some(graph) = model.observer.as_ref().and_then(|_| Graph::complete(&model, Scope::Product)) else {
            continue;
        };
        let interpreter = Interpreter::new(&model);
        let exists = (0..graph.nodes.len())
            .any(|node| interpreter.is_accepting(&graph.nodes[node].state) && graph.is_on_cycle(node));
        for threads in [1, 2, 4] {
            let report = run(&model, &[Property::NoAcceptingCycle], threads, Engine::Interpreter);
            assert_eq!(steps(&report.outcomes[0]).is_some(), exists, "seed {seed}");
            if !exists {
                assert_eq!(report.outcomes[0].counts, graph.counts(), "seed {seed}");
                let fault = graph.distance(|node| node.faults > 0).map(|steps| steps + 1);
                assert_eq!(report.fault.as_ref().and_then(steps), fault, "seed {seed}");
            }
        }
        verdicts[usize::from(exists)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 40), "{verdicts:?}");
}

#[test]
fn the_survey_tells_what_holds_at_each_named_value() {
    for seed in 0..100 {
        let model = Generator::new(seed, true).model;
        let Some(graph) = Graph::complete(&model, Scope::System) else { continue };
        let interpreter = Interpreter::new(&model);
        let survey =
            run(&model, &[Property::FaultFree, Property::Invariant(vec![])], 2, Engine::Tiered).survey.unwrap();
        assert!(survey.complete);
        let fired: std::collections::BTreeSet<_> =
            graph.nodes.iter().flat_map(|node| node.fired.iter().copied()).collect();
        assert_eq!(survey.fired, Vec::from_iter(fired), "seed {seed}");
        let sighted: u64 = survey.sightings.iter().map(|sighting| sighting.states).sum();
        assert!(sighted > 0 && sighted.is_multiple_of(graph.nodes.len() as u64));
        for sighting in &survey.sightings {
            let there = graph
                .nodes
                .iter()
                .filter(|node| node.state[interpreter.first_cell(sighting.variable)] == sighting.value);
            assert_eq!(sighting.states, there.clone().count() as u64);
            for (column, &range) in survey.columns.iter().zip(&sighting.ranges) {
                let cell = interpreter.first_cell(column.variable) + column.index.unwrap_or(0) as usize;
                let values = there.clone().map(|node| node.state[cell]);
                assert_eq!(range, Range::new(values.clone().min().unwrap(), values.max().unwrap()));
            }
        }
    }
}

fn first_counter(op: BinaryOp, value: i32) -> Expr {
    Expr::binary(op, Expr::Read(Place::scalar(VariableId(0))), Expr::Constant(value))
}

#[test]
fn threads_that_share_a_growing_store_lose_and_repeat_nothing() {
    let model = counters(6, 8);
    for threads in [1, 2, 8] {
        let report = run(&model, &[Property::Count, Property::DeadlockFree], threads, Engine::Tiered);
        let counts = report.outcomes[0].counts;
        assert_eq!((counts.states, counts.transitions, counts.deadlocks), (9u64.pow(6), 6 * 8 * 9u64.pow(5), 1));
        assert_eq!(steps(&report.outcomes[1]), Some(48));
        assert_eq!(report.survey.unwrap().states, counts.states);
    }
}

#[test]
fn parallel_cycle_search_decides_large_products() {
    // The only cycle is the repetition of the last state, where every counter is 7.
    let acyclic = observe(counters(6, 7), first_counter(BinaryOp::Less, 7));
    let cyclic = observe(counters(6, 7), first_counter(BinaryOp::Equal, 7));
    let expected = run(&acyclic, &[Property::Count], 1, Engine::Native).outcomes[0].counts;
    for threads in [1, 2, 8] {
        let outcome = &run(&acyclic, &[Property::NoAcceptingCycle], threads, Engine::Native).outcomes[0];
        assert_eq!((outcome.verdict, outcome.counts), (Verdict::Holds, expected));
        let trace =
            run(&cyclic, &[Property::NoAcceptingCycle], threads, Engine::Native).outcomes[0].trace.clone().unwrap();
        assert_eq!(trace.cycle_start, Some(trace.steps.len() - 1));
        assert!(trace.steps.len() <= 44);
    }
}

/// Counters that each take two words, since an array copies each.
fn wide_counters(count: usize, limit: i32) -> Model {
    let mut model = counters(count, limit);
    for number in 0..count {
        let copy = model.add_variable(Variable::array("copy", Range::new(0, i32::MAX), 4, vec![]));
        let counter = Expr::Read(Place::scalar(VariableId(number as u32)));
        let scaled = Expr::binary(BinaryOp::Multiply, counter, Expr::Constant(100_000_007));
        let copies = (0..4).map(|cell| Place::element(copy, 4, Expr::Constant(cell)));
        let effect = &mut model.stages[0].commands[number].effect;
        effect.extend(copies.map(|place| Statement::Assign(place, scaled.clone())));
    }
    model
}

#[test]
fn searches_that_turn_to_compression_give_the_same_reports() {
    let acyclic = observe(wide_counters(5, 8), first_counter(BinaryOp::Less, 8));
    let cyclic = observe(wide_counters(5, 8), first_counter(BinaryOp::Equal, 8));
    let properties = [Property::Count, Property::DeadlockFree, Property::NoAcceptingCycle];
    let plain = run(&acyclic, &properties, 1, Engine::Native);
    assert_eq!((steps(&plain.outcomes[1]), steps(&plain.outcomes[2])), (Some(40), None));
    // Half of what the states alone take when they are kept whole.
    let max_memory = Some(plain.outcomes[0].counts.states * 5 * 16 / 2);
    for threads in [1, 3] {
        let options = Options { threads: Some(threads), max_memory, survey: true, ..Options::default() };
        let report = check(&acyclic, &properties, &options, &Monitor::default()).unwrap();
        for (outcome, expected) in report.outcomes.iter().zip(&plain.outcomes) {
            assert_eq!((outcome.counts, steps(outcome)), (expected.counts, steps(expected)));
        }
        assert_eq!(report.survey, plain.survey);
        let report = check(&cyclic, &[Property::NoAcceptingCycle], &options, &Monitor::default()).unwrap();
        assert!(steps(&report.outcomes[0]).is_some_and(|steps| steps <= 42));
    }
}
