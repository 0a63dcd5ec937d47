//! A search that cannot finish says why.

use std::time::Duration;

use super::models::*;
use super::{on, run, verdicts};
use crate::ctl::Quantifier;
use crate::model::*;
use crate::{Engine, Monitor, Options, Outcome, Property, Verdict, check};

#[track_caller]
fn assert_stopped(outcome: &Outcome, why: &str) {
    assert_eq!(outcome.verdict, Verdict::Inconclusive);
    assert!(outcome.reason.as_ref().unwrap().contains(why), "{:?}", outcome.reason);
}

#[test]
fn the_memory_limit_bounds_the_nodes() {
    for bytes in [0, 1000, 100_000, 4 << 20] {
        let options = Options { max_memory: Some(bytes), ..on(Engine::Symbolic) };
        assert_stopped(&run(&multiplier(), &[Property::FaultFree], &options).outcomes[0], "memory limit");
    }
}

#[test]
fn tight_memory_never_changes_a_verdict() {
    let protocol = Protocol::test_and_set(5);
    let properties = [protocol.exclusion(), protocol.response(Quantifier::All)].map(Property::Ctl);
    let mut decided = 0;
    for bytes in (10..20).map(|power| 1 << power) {
        let report = run(&protocol.model, &properties, &Options { max_memory: Some(bytes), ..on(Engine::Symbolic) });
        for (outcome, expected) in report.outcomes.iter().zip([Verdict::Holds, Verdict::Violated]) {
            match outcome.verdict == expected {
                true => decided += 1,
                false => assert_stopped(outcome, "memory limit"),
            }
        }
    }
    assert!((1..20).contains(&decided));
}

#[test]
fn the_time_limit_ends_an_operation() {
    let options = Options { timeout: Some(Duration::from_millis(50)), ..on(Engine::Symbolic) };
    assert_stopped(&run(&multiplier(), &[Property::Count], &options).outcomes[0], "time limit");
}

#[test]
fn a_cancelled_check_is_inconclusive() {
    let monitor = Monitor::default();
    monitor.cancel();
    for options in [on(Engine::Symbolic), Options { may_go_symbolic: true, ..on(Engine::Tiered) }] {
        let report = check(&switches(64).0, &[Property::Count], &options, &monitor).unwrap();
        assert_stopped(&report.outcomes[0], "cancelled");
    }
}

#[test]
fn the_state_limit_is_exact() {
    let within = |limit| Options { max_states: Some(limit), ..on(Engine::Symbolic) };
    assert_eq!(verdicts(&run(&switches(40).0, &[Property::DeadlockFree], &within(1 << 40))), [Verdict::Holds]);
    assert_stopped(&run(&switches(40).0, &[Property::DeadlockFree], &within((1 << 40) - 1)).outcomes[0], "state limit");
}

#[test]
fn the_widest_state_fits_the_stack_and_a_wider_one_is_refused() {
    let free_integers = |length| {
        let variables = vec![Variable::array("a", INT, length, Vec::new())];
        let last = Place { variable: VariableId(0), index: Index::Fixed(length - 1) };
        let cell = |cell| Place { index: Index::Fixed(cell), ..last.clone() };
        let differs = |at| with(&cell(at), BinaryOp::NotEqual, 7);
        let conditions = (0..length).rev().map(differs);
        let start = Start { free: vec![VariableId(0)], conditions: conditions.collect() };
        let stages = vec![Stage::new(vec![command(0, Vec::new(), vec![set(&last, 7)])])];
        run(&Model { variables, start, stages, ..Model::default() }, &[Property::Count], &on(Engine::Symbolic))
    };
    assert_eq!(free_integers(1024).outcomes[0].symbolic_states, Some(f64::MAX));
    assert_stopped(&free_integers(1025).outcomes[0], "more bits");
}
