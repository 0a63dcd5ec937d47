//! Optimal means, against trying every simple cycle.

use fastrand::Rng;

use super::formulas::read;
use super::oracle::{Graph, rerun};
use super::random::{arrow, counters, diagram, observe, random_diagram};
use crate::interpreter::Interpreter;
use crate::model::{BinaryOp, Command, Expr, Model, Place, Scope, Stage, Statement, VariableId, Weight};
use crate::{Engine, Fraction, Monitor, Optimum, Options, Outcome, Property, Simulator, Verdict, check};

fn weight(numerator: i128, denominator: i128, time: u32) -> Weight {
    Weight { cost: Fraction::new(numerator, denominator).unwrap(), time }
}

fn outcome(model: &Model, optimum: Optimum, engine: Engine) -> Outcome {
    let options = Options { engine, threads: Some(2), ..Options::default() };
    check(model, &[Property::Mean(optimum)], &options, &Monitor::default()).unwrap().outcomes.remove(0)
}

/// The cost in twelfths and the time of each simple cycle that `path` can grow into.
fn close(model: &Model, graph: &Graph, path: &mut Vec<usize>, total: (i128, i128), cycles: &mut Vec<(i128, i128)>) {
    let here = &graph.nodes[path[path.len() - 1]];
    for command in model.stages[0].commands.iter().filter(|command| command.at[0].1 == here.state[0]) {
        let Weight { cost, time } = command.weights[0];
        let total = (total.0 + cost.numerator() * 12 / cost.denominator(), total.1 + i128::from(time));
        let leads_to = |node: usize| command.effect == arrow(0, 0, graph.nodes[node].state[0]).effect;
        for &target in
            here.targets.iter().filter(|&&target| leads_to(target)).collect::<std::collections::BTreeSet<_>>()
        {
            if target == path[0] {
                cycles.push(total);
            } else if target > path[0] && !path.contains(&target) {
                path.push(target);
                close(model, graph, path, total, cycles);
                path.pop();
            }
        }
    }
}

#[test]
fn the_mean_is_that_of_the_best_simple_cycle() {
    let (mut valued, mut timeless, mut acyclic) = (0, 0, 0);
    for seed in 0..1_500 {
        let rng = &mut Rng::with_seed(seed);
        let mut model = random_diagram(rng, 2 + seed as i32 % 13);
        let (least_time, most_cost) = (u32::from(seed % 4 != 0), [1, 9][rng.usize(..2)]);
        for command in &mut model.stages[0].commands {
            command.weights.push(weight(rng.i128(-1..=most_cost), rng.i128(1..5), rng.u32(least_time..4)));
        }
        if seed % 3 == 0 {
            model = observe(model, Expr::binary(BinaryOp::Less, read(0), Expr::Constant(rng.i32(1..9))));
        }
        let (graph, interpreter) = (Graph::complete(&model, Scope::Product).unwrap(), Interpreter::new(&model));
        let counts = |node: &usize| model.observer.is_none() || interpreter.is_accepting(&graph.nodes[*node].state);
        let mut cycles = Vec::new();
        for start in graph.components().into_iter().filter(|nodes| nodes.iter().any(counts)).flatten() {
            close(&model, &graph, &mut vec![start], (0, 0), &mut cycles);
        }
        cycles.sort_by(|a, b| if a.1 * b.1 == 0 { a.1.min(1).cmp(&b.1.min(1)) } else { (a.0 * b.1).cmp(&(b.0 * a.1)) });

        for (optimum, best) in [(Optimum::Min, cycles.first()), (Optimum::Max, cycles.last())] {
            let outcome = outcome(&model, optimum, if seed % 31 == 0 { Engine::Native } else { Engine::Interpreter });
            let says =
                |text| outcome.verdict == Verdict::Inconclusive && outcome.reason.as_ref().unwrap().contains(text);
            match best {
                None => {
                    assert!(says("so it has no mean"), "seed {seed}");
                    acyclic += 1;
                }
                Some(_) if cycles[0].1 == 0 => {
                    assert!(says("zero time") && outcome.trace.is_some(), "seed {seed}");
                    timeless += 1;
                }
                Some(&(cost, time)) => {
                    assert_eq!((outcome.verdict, outcome.value), (Verdict::Holds, Fraction::new(cost, 12 * time)));
                    let (property, trace) = (Property::Mean(optimum), outcome.trace.unwrap());
                    let simulator = Simulator::new(&model, &property).unwrap();
                    let judged = simulator.judge(&property, &rerun(&simulator, &trace), trace.cycle_start);
                    assert_eq!(judged.unwrap().value, outcome.value, "seed {seed}");
                    valued += 1;
                }
            }
        }
    }
    assert!(valued > 1_000 && timeless > 50 && acyclic > 50, "{valued} {timeless} {acyclic}");
}

fn weighing(weights: &[Weight]) -> Command {
    Command { weights: weights.to_vec(), ..arrow(0, 0, 0) }
}

#[test]
fn a_step_adds_its_costs_and_takes_the_longest_time() {
    let rendezvous = diagram(1, vec![weighing(&[weight(1, 2, 3), weight(1, 3, 5)])]);
    let mut lock_step = diagram(1, vec![weighing(&[weight(1, 2, 0)]), weighing(&[weight(3, 1, 2)])]);
    lock_step.stages.push(Stage::new(vec![weighing(&[]), weighing(&[weight(4, 1, 0)])]));
    lock_step.stages.push(Stage::new(vec![weighing(&[weight(1, 1, 1)])]));
    for engine in [Engine::Interpreter, Engine::Native] {
        let value = |model, optimum| outcome(model, optimum, engine).value.unwrap().to_string();
        assert_eq!(value(&rendezvous, Optimum::Min), "1/6");
        assert_eq!([value(&lock_step, Optimum::Min), value(&lock_step, Optimum::Max)], ["3/2", "11/2"]);
    }
}

#[test]
fn threads_that_share_a_growing_store_keep_every_step() {
    let mut model = counters(5, 8);
    for (number, mut reset) in (0..).zip(model.stages[0].commands.clone()) {
        reset.at = vec![(VariableId(number), 8)];
        reset.guards.clear();
        reset.effect = vec![Statement::Assign(Place::scalar(VariableId(number)), Expr::Constant(0))];
        reset.weights = vec![weight(i128::from(number) + 1, 1, 1)];
        model.stages[0].commands.push(reset);
    }
    let values = [Optimum::Min, Optimum::Max].map(|optimum| outcome(&model, optimum, Engine::Native).value);
    assert_eq!(values, [Fraction::new(1, 9), Fraction::new(5, 9)]);
}

#[test]
fn a_cheap_cycle_at_the_start_of_a_long_corridor_is_found() {
    let mut model = counters(1, 50_000);
    let back =
        Statement::Assign(Place::scalar(VariableId(0)), Expr::binary(BinaryOp::Subtract, read(0), Expr::Constant(1)));
    let back =
        Command { guards: vec![read(0)], effect: vec![back], weights: vec![weight(8, 1, 1)], ..Command::default() };
    model.stages[0].commands.extend([back, weighing(&[weight(-1, 1, 1)])]);
    assert_eq!(outcome(&model, Optimum::Min, Engine::Native).value, Fraction::new(-1, 1));
}

#[test]
fn numbers_that_would_overflow_are_refused() {
    let coprime = (0..9).map(|offset| weighing(&[weight(1, (1 << 40) + offset, 1)])).collect();
    for arrows in [coprime, vec![weighing(&[weight(i128::MAX, 1, 1); 2])], vec![weighing(&[weight(i128::MIN, 1, 1)])]] {
        let outcome = outcome(&diagram(1, arrows), Optimum::Max, Engine::Interpreter);
        assert!(outcome.verdict == Verdict::Inconclusive && outcome.reason.unwrap().contains("too large"));
    }
}

#[test]
fn fractions_are_reduced_and_read_back() {
    for (fraction, text) in [(Fraction::new(-14, 4), "-7/2"), (Fraction::new(6, 2), "3"), (Fraction::new(0, 5), "0")] {
        assert_eq!(fraction.unwrap().to_string(), text);
        assert_eq!(Fraction::try_from(text.to_owned()).ok(), fraction);
    }
    assert!(Fraction::try_from("1/0".to_owned()).is_err());
}
