//! Whole checks of formulas, against trying every short run.

use fastrand::Rng;

use super::formulas::{always, eventually, is, next, not, random_formula, read};
use super::oracle::{Graph, rerun};
use super::random::{arrow, counters, diagram, observe, random_diagram};
use crate::interpreter::Interpreter;
use crate::ltl::word::{Truth, Word};
use crate::ltl::{Binary, Formula};
use crate::model::{BinaryOp, Expr, Model, Scope};
use crate::{Engine, Monitor, Options, Outcome, Property, Report, Simulator, Verdict, check};

fn report(model: &Model, formula: Formula, options: &Options) -> Report {
    check(model, &[Property::Ltl(formula)], options, &Monitor::default()).unwrap()
}

fn outcome(model: &Model, formula: Formula) -> Outcome {
    report(model, formula, &Options::default()).outcomes.remove(0)
}

/// The number of steps, and where the cycle starts.
fn shape(outcome: &Outcome) -> Option<(usize, Option<usize>)> {
    outcome.trace.as_ref().map(|trace| (trace.steps.len(), trace.cycle_start))
}

/// Every path of up to `steps` steps, shortest first, as nodes with the edge that led to each.
fn paths(graph: &Graph, steps: usize) -> Vec<Vec<(usize, usize)>> {
    let (mut paths, mut done) = (vec![vec![(0, 0)]], 0);
    while let Some(path) = paths.get(done).filter(|path| path.len() <= steps).cloned() {
        let targets = graph.nodes[path[path.len() - 1].0].targets.iter().zip(0..);
        paths.extend(targets.map(|(&target, edge)| [&path[..], &[(target, edge)]].concat()));
        done += 1;
    }
    paths
}

fn is_fair(graph: &Graph, cycle: &[(usize, usize)]) -> bool {
    let moved: Vec<_> = cycle.windows(2).flat_map(|step| graph.nodes[step[0].0].movers[step[1].1].clone()).collect();
    let enabled = |node: usize| graph.nodes[node].movers.concat();
    let is_excused = |process| moved.contains(process) || cycle.iter().any(|at| !enabled(at.0).contains(process));
    enabled(cycle[0].0).iter().all(is_excused)
}

#[test]
fn verdicts_agree_with_every_short_run() {
    let (mut held, mut finite, mut lassos) = (0, 0, 0);
    for seed in 0..1_500 {
        let rng = &mut Rng::with_seed(seed);
        let (model, formula) = (random_diagram(rng, 3 + seed as i32 % 6), random_formula(rng, 1 + seed as usize % 7));
        let (graph, interpreter) = (Graph::complete(&model, Scope::System).unwrap(), Interpreter::new(&model));
        let is_violation = |path: &[(usize, usize)], cycle_start| {
            let mut word = Word::new(&formula);
            path.iter().for_each(|&(node, _)| word.push(&interpreter, &graph.nodes[node].state));
            word.truth(cycle_start) == Truth::False
        };
        let (fair, paths) = (rng.bool(), paths(&graph, 5));
        let has_bad_lasso = paths.iter().any(|path| {
            let last = path.len() - 1;
            let closes = |start: &usize| path[*start].0 == path[last].0 && (!fair || is_fair(&graph, &path[*start..]));
            graph.nodes[path[last].0].is_deadlock() && is_violation(path, Some(last))
                || (0..last).filter(closes).any(|start| is_violation(&path[..last], Some(start)))
        });
        let shortest_prefix = paths.iter().find(|path| is_violation(path, None)).map(|path| path.len() - 1);

        let engine = if seed % 16 == 0 { Engine::Native } else { Engine::Interpreter };
        let options = Options { fair, engine, threads: Some(1 + usize::from(seed % 5 == 0)), ..Options::default() };
        let outcome = report(&model, formula.clone(), &options).outcomes.remove(0);
        let Some(trace) = &outcome.trace else {
            assert_eq!((outcome.verdict, has_bad_lasso, shortest_prefix), (Verdict::Holds, false, None), "seed {seed}");
            held += 1;
            continue;
        };
        assert_eq!(outcome.verdict, Verdict::Violated, "seed {seed}");
        if let Some(steps) = shortest_prefix {
            assert!(trace.cycle_start.is_none() && trace.steps.len() <= steps, "seed {seed}");
        }
        let property = Property::Ltl(formula);
        let simulator = Simulator::new(&model, &property).unwrap();
        let run = rerun(&simulator, trace);
        let judged = simulator.judge(&property, &run, trace.cycle_start);
        assert_eq!(judged.and_then(|judged| judged.trace).as_ref(), Some(trace), "seed {seed}");
        assert!(!fair || trace.cycle_start.is_none_or(|start| simulator.is_fair(&run, start)), "seed {seed}");
        *(if trace.cycle_start.is_some() { &mut lassos } else { &mut finite }) += 1;
    }
    assert!(held > 200 && finite > 200 && lassos > 100, "{held} {finite} {lassos}");
}

#[test]
fn traces_show_only_the_steps_of_the_system() {
    let model = observe(counters(1, 3), Expr::Constant(0));
    let stuck = outcome(&model, always(eventually(is(0, 0))));
    assert_eq!(shape(&stuck), Some((3, Some(3))));
    assert_eq!(stuck.trace.unwrap().columns.len(), 1);
    assert_eq!(shape(&outcome(&model, always(not(is(0, 2))))), Some((2, None)));
    assert_eq!(shape(&outcome(&model, (0..9).fold(is(0, 0), |inner, _| next(inner)))), Some((3, None)));
    assert_eq!(outcome(&model, always(is(1, 0))).verdict, Verdict::Inconclusive);

    let ring = diagram(2, vec![arrow(0, 0, 1), arrow(1, 1, 0)]);
    assert_eq!(shape(&outcome(&ring, next(next(next(eventually(always(is(0, 0)))))))), Some((2, Some(0))));
}

#[test]
fn a_run_that_satisfies_the_formula_proves_nothing() {
    let (model, violated) = (counters(1, 3), always(not(is(0, 2))));
    let simulator = Simulator::new(&model, &Property::Ltl(violated.clone())).unwrap();
    let run = rerun(&simulator, &outcome(&model, eventually(is(0, 4))).trace.unwrap());
    let judge = |formula, steps: usize, start| simulator.judge(&Property::Ltl(formula), &run[..steps], start);
    assert_eq!(judge(violated.clone(), 3, None).as_ref().and_then(shape), Some((2, None)));
    assert_eq!(judge(violated, 1, None), None);
    assert_eq!(judge(eventually(is(0, 3)), 3, Some(3)), None);
    assert_eq!(judge(eventually(is(0, 4)), 2, Some(2)), None);
    assert_eq!(judge(eventually(is(0, 4)), 2, Some(9)), None);
    assert_eq!(judge(is(7, 0), 2, None), None);
}

#[test]
fn an_atom_that_faults_is_reported_unless_it_is_guarded() {
    let model = counters(1, 3);
    let divisor = Expr::binary(BinaryOp::Subtract, read(0), Expr::Constant(2));
    let risky = || Formula::Atom(Expr::binary(BinaryOp::Divide, Expr::Constant(6), divisor.clone()));
    for formula in [always(risky()), eventually(not(risky())), always(eventually(risky()))] {
        let Report { outcomes, fault, .. } = report(&model, formula, &Options::default());
        assert_eq!((outcomes[0].verdict, shape(&outcomes[0]), fault), (Verdict::Inconclusive, Some((2, None)), None));
        assert!(outcomes[0].reason.as_ref().unwrap().ends_with("division by zero"));
    }
    let guarded = Formula::binary(Binary::And, not(is(0, 2)), not(risky()));
    assert_eq!(shape(&outcome(&model, eventually(guarded))), Some((3, Some(3))));
}

#[test]
fn a_fault_of_the_model_is_reported_and_hides_no_violation() {
    let mut model = counters(1, 3);
    model.stages[0].commands[0].guards.clear();
    for formula in [eventually(is(0, 9)), always(not(is(0, 9)))] {
        assert_eq!(report(&model, formula, &Options::default()).fault.as_ref().and_then(shape), Some((4, None)));
    }
    let until = Formula::binary(Binary::Until, not(is(0, 3)), is(0, 9));
    assert_eq!(shape(&outcome(&model, until)), Some((3, None)));
}
