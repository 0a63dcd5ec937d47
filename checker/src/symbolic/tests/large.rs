//! Models that only the symbolic engine can finish.

use super::models::*;
use super::{on, run, verdicts};
use crate::Verdict::{Holds, Violated};
use crate::ctl::{Formula, Quantifier};
use crate::model::BinaryOp::*;
use crate::model::*;
use crate::{Engine, Monitor, Options, Property, check};

#[test]
fn thirty_processes_exclude_each_other() {
    // Outside the critical section a process has five local states.
    let others = 5f64.powi(29);
    for (protocol, states) in
        [(Protocol::token_ring(30), 30.0 * 6.0 * others), (Protocol::test_and_set(30), 35.0 * others)]
    {
        let properties = [protocol.exclusion(), protocol.can_always_enter()].map(Property::Ctl);
        let report = run(&protocol.model, &properties, &on(Engine::Symbolic));
        assert_eq!(verdicts(&report), [Holds, Holds]);
        assert_eq!(report.outcomes[0].counts.states, u64::MAX);
        assert!((report.outcomes[0].symbolic_states.unwrap() / states - 1.0).abs() < 1e-9);
    }
}

#[test]
fn fairness_saves_the_ring_from_starving_but_not_the_lock() {
    for (mut protocol, when_fair) in [(Protocol::token_ring(12), Holds), (Protocol::test_and_set(12), Violated)] {
        // Without fairness, this process can keep all others from moving.
        protocol.model.stages[0].commands.push(command(12, Vec::new(), Vec::new()));
        let properties = [Property::Ctl(protocol.response(Quantifier::All))];
        for (fair, verdict) in [(false, Violated), (true, when_fair)] {
            let outcome = &run(&protocol.model, &properties, &Options { fair, ..on(Engine::Symbolic) }).outcomes[0];
            assert_eq!(outcome.verdict, verdict, "{:?}", outcome.reason);
            assert!(verdict == Holds || outcome.trace.as_ref().unwrap().cycle_start.is_some());
        }
    }
}

#[test]
fn counts_are_exact_until_they_saturate() {
    let counts = |bits| run(&switches(bits).0, &[Property::Count], &on(Engine::Symbolic)).outcomes[0].counts;
    assert_eq!((counts(57).states, counts(57).transitions), (1 << 57, 57 << 57));
    assert_eq!((counts(63).states, counts(63).transitions), (1 << 63, u64::MAX));
    assert_eq!(counts(64).states, u64::MAX);
}

#[test]
fn wide_integers_are_swapped_and_added() {
    let mut model = Model::default();
    let [x, y, sum] = [(); 3].map(|()| scalar(&mut model, INT));
    let adds_up = Expr::binary(Equal, read(&sum), Expr::binary(Add, read(&x), read(&y)));
    model.start = Start { free: model.variable_ids().collect(), conditions: vec![adds_up.clone()] };
    let swap = [
        Statement::Remember(read(&x)),
        Statement::Assign(x.clone(), read(&y)),
        Statement::Assign(y, Expr::Temporary(0)),
    ];
    let redraw = [Statement::Choose(x.clone()), Statement::Assume(adds_up.clone())];
    model.stages.push(Stage::new(vec![command(0, Vec::new(), swap.to_vec()), command(1, Vec::new(), redraw.to_vec())]));

    let properties = [Property::Invariant(vec![(None, adds_up)]), Property::Reachable(with(&x, Equal, i32::MIN))];
    let report = run(&model, &properties, &on(Engine::Symbolic));
    assert_eq!(verdicts(&report), [Holds, Holds]);
    assert_eq!(report.outcomes[0].symbolic_states, Some(2f64.powi(64)));
}

#[test]
fn an_index_that_is_declared_after_its_array_is_no_obstacle() {
    let (mut model, bits) = switches(48);
    let (index, seen) = (scalar(&mut model, Range::new(0, 47)), scalar(&mut model, Range::new(0, 1)));
    let element = Place::element(bits[0].variable, 48, read(&index));
    let look = vec![Statement::Choose(index), Statement::Assign(seen, read(&element))];
    model.stages[0].commands.push(command(48, Vec::new(), look));
    assert_eq!(run(&model, &[Property::Count], &on(Engine::Symbolic)).outcomes[0].counts.states, 96 << 48);
}

#[test]
fn a_near_violation_is_found_in_a_search_that_would_not_end() {
    let mut model = Model::default();
    let x = scalar(&mut model, INT);
    model.stages.push(Stage::new(vec![command(0, Vec::new(), vec![Statement::Assign(x.clone(), with(&x, Add, 1))])]));
    let small = with(&x, Less, 100);
    let properties = [Property::Invariant(vec![(None, small.clone())]), Property::Ctl(always(Formula::Atom(small)))];
    let report = run(&model, &properties, &on(Engine::Symbolic));
    assert_eq!(verdicts(&report), [Violated, Violated]);
    assert_eq!(report.outcomes[0].trace.as_ref().unwrap().steps.len(), 100);
    assert_eq!(report.outcomes[1].findings[1].steps, 100);
}

#[test]
fn a_start_that_is_too_hard_to_list_can_still_be_empty() {
    let mut model = Model { stages: vec![Stage::default()], ..Model::default() };
    let [x, y] = [(); 2].map(|()| scalar(&mut model, INT));
    let conditions = [Less, Greater].map(|op| Expr::binary(op, read(&x), read(&y))).to_vec();
    model.start = Start { free: vec![x.variable, y.variable], conditions };
    let property = Property::Ctl(Formula::Atom(Expr::Constant(1)));
    let result = check(&model, &[property], &on(Engine::Symbolic), &Monitor::default());
    assert_eq!(result, Err(ModelError::NoInitialState));
}
