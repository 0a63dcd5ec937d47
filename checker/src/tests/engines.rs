//! Native code, packing and folding, against the interpreter.

use std::collections::BTreeSet;

use super::oracle::Graph;
use super::random::{Generator, counters};
use crate::budget::Budget;
use crate::interpreter::Interpreter;
use crate::model::{Expr, Model, Origin, Scope};
use crate::packed::{PackedModel, Predicate, Workspace};
use crate::system::{StateList, TransitionSystem};
use crate::{Engine, Monitor, Options};

fn fired(workspace: &Workspace) -> BTreeSet<Origin> {
    (0..).zip(&workspace.fired).filter(|&(_, &mark)| mark != 0).map(|(origin, _)| Origin(origin)).collect()
}

/// Returns how many steps and faults it compared.
pub(super) fn compare(model: &Model, predicate: Predicate, seed: u64) -> (usize, u64) {
    let monitor = Monitor::default();
    let budget = Budget::new(&Options::default(), &monitor);
    let packed = PackedModel::new(model, vec![predicate.clone()], Engine::Native, &budget);
    let (mut steps, mut faults) = (0, 0);
    for scope in [Scope::System, Scope::Product] {
        let (system, graph) = (packed.scoped(scope), Graph::explore(model, scope, 150));
        // This one remembers the steps of earlier states, and their marks.
        let (mut seasoned, mut all_fired) = (system.workspace(), BTreeSet::new());
        for node in &graph.nodes[..graph.expanded] {
            let mut state = vec![0; system.width()];
            packed.layout.pack(&node.state, &mut state);
            assert_eq!(packed.layout.unpack(&state), node.state, "seed {seed}");

            let (mut workspace, mut targets) = (system.workspace(), StateList::new(system.width()));
            let expansion = system.expand(&state, &mut workspace, &mut targets).unwrap();
            let mut again = StateList::new(system.width());
            assert_eq!(system.expand(&state, &mut seasoned, &mut again), Ok(expansion), "seed {seed}");
            assert_eq!(again.words(), targets.words(), "seed {seed}");
            let mut expected = vec![vec![0; system.width()]; node.targets.len()];
            for (words, &target) in expected.iter_mut().zip(&node.targets) {
                packed.layout.pack(&graph.nodes[target].state, words);
            }
            let mut actual: Vec<_> = targets.iter().map(<[u64]>::to_vec).collect();
            expected.sort();
            actual.sort();
            assert_eq!(actual, expected, "seed {seed}");
            assert_eq!(
                (expansion.targets as usize, u64::from(expansion.faults)),
                (expected.len(), node.faults),
                "seed {seed}"
            );

            all_fired.extend(&node.fired);
            assert_eq!((&fired(&workspace), &fired(&seasoned)), (&node.fired, &all_fired), "seed {seed}");
            let matches = predicate.iter().any(|expr| packed.interpreter.evaluate(expr, &node.state, &[]) != Ok(0));
            assert_eq!(system.matches(0, &state), matches, "seed {seed}");
            steps += expected.len();
            faults += node.faults;
        }
    }
    assert!(packed.is_compiled() || model.stages.len() > 1 && model.can_drop_steps());
    (steps, faults)
}

#[test]
fn native_code_takes_the_steps_of_the_interpreter() {
    let (mut steps, mut faults) = (0, 0);
    for seed in 0..400 {
        let mut generator = Generator::new(seed, seed % 4 == 0);
        let predicate = vec![generator.expr(4, 0), generator.expr(1, 0)];
        generator.model.validate().unwrap();
        let compared = compare(&generator.model, predicate, seed);
        steps += compared.0;
        faults += compared.1;
    }
    assert!(steps > 50_000 && faults > 5_000, "the models are too tame: {steps} steps, {faults} faults");
}

#[test]
fn a_stage_too_large_for_one_function_keeps_all_its_commands() {
    let model = counters(500, 1);
    let monitor = Monitor::default();
    let packed = PackedModel::new(&model, vec![], Engine::Native, &Budget::new(&Options::default(), &monitor));
    let system = packed.scoped(Scope::System);
    let mut targets = StateList::new(system.width());
    system
        .initial_states(&mut |states| system.expand(states.get(0), &mut system.workspace(), &mut targets).map(drop))
        .unwrap();
    assert!(packed.is_compiled());
    assert_eq!(targets.iter().collect::<BTreeSet<_>>().len(), 500);
}

#[test]
fn guarded_counters_take_only_the_bits_they_need() {
    let mut model = counters(21, 7);
    model.variables.iter_mut().for_each(|variable| variable.range.max = 255);
    let monitor = Monitor::default();
    let packed = PackedModel::new(&model, vec![], Engine::Interpreter, &Budget::new(&Options::default(), &monitor));
    assert_eq!(packed.layout.width, 1);
}

fn folded(expr: &Expr) -> Expr {
    match expr {
        Expr::Unary(op, operand) => Expr::unary(*op, folded(operand)),
        Expr::Binary(op, sides) => Expr::binary(*op, folded(&sides.0), folded(&sides.1)),
        other => other.clone(),
    }
}

#[test]
fn folding_keeps_values_and_faults() {
    for seed in 0..100 {
        let mut generator = Generator::new(seed, false);
        let expressions: Vec<Expr> = (0..300).map(|_| generator.expr(4, 0)).collect();
        let interpreter = Interpreter::new(&generator.model);
        let value = |expr: &Expr| interpreter.evaluate(expr, &interpreter.initial(), &[]);
        for expr in expressions {
            assert_eq!(value(&folded(&expr)), value(&expr), "{expr:?}");
        }
    }
}
