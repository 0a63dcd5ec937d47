//! Initial states, against trying every valuation.

use std::collections::BTreeSet;

use super::formulas::read;
use super::oracle::initial_states;
use super::random::Generator;
use crate::interpreter::{Interpreter, Valuation};
use crate::model::BinaryOp::*;
use crate::model::*;
use crate::{Monitor, Options, Property, Simulator, Value, Verdict, check};

pub(super) const INT: Range = Range::new(i32::MIN, i32::MAX);

pub(super) fn compare(op: BinaryOp, variable: u32, value: i32) -> Expr {
    Expr::binary(op, read(variable), Expr::Constant(value))
}

/// It has no command.
fn free_integers(count: u32, conditions: Vec<Expr>) -> Model {
    Model {
        variables: (0..count).map(|number| Variable::scalar(format!("x{number}"), INT, 0)).collect(),
        stages: vec![Stage::default()],
        start: Start { free: (0..count).map(VariableId).collect(), conditions },
        ..Model::default()
    }
}

fn listed(model: &Model) -> Vec<Valuation> {
    let interpreter = Interpreter::new(model);
    let mut solutions = interpreter.initial_states();
    let mut states: Vec<_> = std::iter::from_fn(|| solutions.next().unwrap().map(<[i32]>::to_vec)).collect();
    states.sort();
    states
}

#[test]
fn each_solution_is_listed_once() {
    let (mut some, mut none) = (0, 0);
    for seed in 0..1_500 {
        let mut generator = Generator::new(seed, true);
        let conditions = (0..generator.rng.u8(1..4)).map(|_| generator.expr(3, 0)).collect();
        generator.model.start = Start { free: generator.data[..2].to_vec(), conditions };
        let interpreter = Interpreter::new(&generator.model);
        if interpreter.cells_of(generator.data[1]).end > 4 {
            continue;
        }
        let expected = initial_states(&generator.model);
        assert_eq!(listed(&generator.model), expected, "seed {seed}");
        assert!(expected.iter().all(|state| interpreter.is_initial(state)), "seed {seed}");
        assert_eq!(interpreter.is_initial(&interpreter.initial()), expected.contains(&interpreter.initial()));
        let picked = interpreter.initial_states().pick(seed).unwrap();
        assert!(picked.map_or(expected.is_empty(), |state| expected.contains(&state)), "seed {seed}");
        *(if expected.is_empty() { &mut none } else { &mut some }) += 1;
    }
    assert!(some > 300 && none > 300, "{some} {none}");
}

#[test]
fn wide_variables_are_solved_without_trying_their_values() {
    let between = Expr::binary(And, compare(Greater, 0, 0), compare(Less, 0, 4));
    assert_eq!(listed(&free_integers(1, vec![between])), [[1], [2], [3]]);
    let fixed = (0..64).map(|number| compare(Equal, number, number as i32)).collect();
    assert_eq!(listed(&free_integers(64, fixed)), [Vec::from_iter(0..64)]);

    let mut chain: Vec<_> = (0..5).map(|number| Expr::binary(Equal, read(number), read(number + 1))).collect();
    chain.push(Expr::binary(Or, compare(Equal, 5, i32::MIN), compare(Equal, 5, i32::MAX)));
    assert_eq!(listed(&free_integers(6, chain)), [[i32::MIN; 6], [i32::MAX; 6]]);
    let shifted = Expr::binary(Equal, Expr::binary(Add, read(0), Expr::Constant(1)), Expr::Constant(8));
    assert_eq!(listed(&free_integers(1, vec![shifted])), [[7]]);
}

#[test]
fn a_model_without_an_initial_state_is_refused() {
    let model = free_integers(2, vec![compare(Less, 1, 3), compare(Greater, 1, 2)]);
    let report = check(&model, &[Property::Count], &Options::default(), &Monitor::default());
    assert_eq!(report.err(), Some(ModelError::NoInitialState));
    assert_eq!(Simulator::new(&model, &Property::Count).err(), Some(ModelError::NoInitialState));
}

#[test]
fn too_many_initial_states_meet_the_limits() {
    let (model, monitor) = (free_integers(2, Vec::new()), Monitor::default());
    let reasons = |options: Options| {
        let report = check(&model, &[Property::Count, Property::NoAcceptingCycle], &options, &monitor).unwrap();
        assert!(report.outcomes.iter().all(|outcome| outcome.verdict == Verdict::Inconclusive));
        report.outcomes.into_iter().map(|outcome| outcome.reason.unwrap()).collect::<Vec<_>>()
    };
    let all_name = |options, limit| reasons(options).iter().all(|reason| reason.contains(limit));
    assert!(all_name(Options { max_states: Some(5_000), ..Options::default() }, "state limit"));
    assert!(all_name(Options { max_memory: Some(1 << 20), ..Options::default() }, "memory limit"));
    monitor.cancel();
    assert!(all_name(Options::default(), "cancelled"));
}

#[test]
fn a_simulator_starts_where_it_is_asked_to() {
    let model = free_integers(2, vec![Expr::binary(Less, read(0), read(1))]);
    let mut simulator = Simulator::new(&model, &Property::Count).unwrap();
    let number = |value| Some(Value::Number(value));
    assert!(simulator.start_like(&[number(i64::from(i32::MAX) - 1), None]));
    assert!(!simulator.start_like(&[number(5), number(5)]) && !simulator.start_like(&[number(5)]));
    assert_eq!(simulator.trace(&[]).initial, [i32::MAX - 1, i32::MAX].map(|value| Value::Number(value.into())));

    let starts = (0..20).map(|seed| {
        simulator.start_randomly(seed);
        [0, 1].map(|variable| simulator.initial().0[variable])
    });
    let starts: BTreeSet<_> = starts.collect();
    assert!(starts.len() > 10 && starts.iter().all(|[low, high]| low < high), "{starts:?}");
}
