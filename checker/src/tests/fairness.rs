//! Fair cycles, against a plain listing of the components.

use fastrand::Rng;

use super::formulas::{eventually, is, read};
use super::oracle::{Graph, rerun};
use super::random::{Generator, counters, observe, random_diagram};
use crate::interpreter::Interpreter;
use crate::model::{BinaryOp, Command, Expr, Model, ProcessId, Scope};
use crate::{Engine, Monitor, Options, Property, Simulator, Verdict, check};

fn random_model(seed: u64) -> Model {
    let rng = &mut Rng::with_seed(seed);
    if !seed.is_multiple_of(3) {
        let condition = Expr::binary(BinaryOp::Less, read(0), Expr::Constant(rng.i32(1..9)));
        return observe(random_diagram(rng, 2 + seed as i32 % 11), condition);
    }
    let mut model = Generator::new(seed, true).model;
    for command in model.stages.iter_mut().flat_map(|stage| &mut stage.commands) {
        command.processes.push(ProcessId(rng.u32(..4)));
    }
    model
}

#[test]
fn fair_accepting_cycles_are_found_exactly_when_they_exist() {
    let (mut fair_cycles, mut only_unfair) = (0, 0);
    for seed in 0..1_500 {
        let model = random_model(seed);
        let (graph, interpreter) = (Graph::explore(&model, Scope::Product, 200), Interpreter::new(&model));
        if model.observer.is_none() || graph.expanded < graph.nodes.len() {
            continue;
        }
        let mut accepting = graph.components();
        accepting.retain(|nodes| nodes.iter().any(|&node| interpreter.is_accepting(&graph.nodes[node].state)));
        let exists = accepting.iter().any(|component| graph.is_fair(component));

        let engine = if seed % 16 == 0 { Engine::Native } else { Engine::Interpreter };
        let options = Options { fair: true, engine, threads: Some(1), ..Options::default() };
        let outcome =
            check(&model, &[Property::NoAcceptingCycle], &options, &Monitor::default()).unwrap().outcomes.remove(0);
        assert_eq!(outcome.verdict, if exists { Verdict::Violated } else { Verdict::Holds }, "seed {seed}");
        match outcome.trace {
            Some(trace) => {
                let simulator = Simulator::new(&model, &Property::NoAcceptingCycle).unwrap();
                assert!(simulator.is_fair(&rerun(&simulator, &trace), trace.cycle_start.unwrap()), "seed {seed}");
            }
            None => assert_eq!(outcome.counts, graph.counts(), "seed {seed}"),
        }
        fair_cycles += usize::from(exists);
        only_unfair += usize::from(!exists && !accepting.is_empty());
    }
    assert!(fair_cycles > 200 && only_unfair > 50, "{fair_cycles} {only_unfair}");
}

#[test]
fn fairness_lets_every_counter_finish_beside_an_idler() {
    let mut model = counters(5, 7);
    model.stages[0].commands.push(Command::default());
    (0..).zip(&mut model.stages[0].commands).for_each(|(number, command)| command.processes = vec![ProcessId(number)]);
    let outcome = |options: Options| {
        let options = Options { threads: Some(3), ..options };
        check(&model, &[Property::Ltl(eventually(is(0, 7)))], &options, &Monitor::default()).unwrap().outcomes.remove(0)
    };
    let fair = Options { fair: true, ..Options::default() };
    assert_eq!(outcome(Options::default()).verdict, Verdict::Violated);
    let complete = outcome(fair.clone());
    assert_eq!((complete.verdict, complete.counts.states), (Verdict::Holds, 8u64.pow(5)));
    assert_eq!(outcome(Options { max_states: Some(9_000), ..fair.clone() }).verdict, Verdict::Inconclusive);
    assert_eq!(outcome(Options { max_memory: Some(2 << 20), ..fair }).verdict, Verdict::Inconclusive);
}
