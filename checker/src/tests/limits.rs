//! A search that is cut short says so, and a model that cannot be run is refused.

use std::time::Duration;

use super::formulas::{always, eventually, is, not};
use super::random::{counters, observe};
use crate::model::{Expr, ModelError, Place, Range, Stage, Variable, VariableId};
use crate::{Engine, Monitor, Optimum, Options, Property, Verdict, check, ctl};

fn assert_all_inconclusive(options: Options, monitor: &Monitor, reason: &str) {
    let model = observe(counters(12, 100), Expr::Constant(0));
    let properties = [
        Property::Count,
        Property::DeadlockFree,
        Property::FaultFree,
        Property::Invariant(vec![(None, Expr::Constant(1))]),
        Property::Reachable(Expr::Constant(0)),
        Property::NoAcceptingCycle,
        Property::Ltl(always(not(is(0, 101)))),
        Property::Ltl(always(eventually(is(0, 100)))),
        Property::Mean(Optimum::Min),
        Property::Ctl(ctl::Formula::Always(ctl::Quantifier::All, ctl::Formula::Atom(Expr::Constant(1)).into())),
        Property::Ctl(ctl::Formula::Next(ctl::Quantifier::Some, ctl::Formula::Atom(Expr::Constant(1)).into())),
    ];
    for threads in [1, 3] {
        let options = Options { threads: Some(threads), survey: true, ..options.clone() };
        let report = check(&model, &properties, &options, monitor).unwrap();
        assert_eq!(report.outcomes.len(), properties.len());
        for outcome in report.outcomes {
            assert_eq!(outcome.verdict, Verdict::Inconclusive);
            assert!(outcome.reason.as_ref().unwrap().contains(reason), "{outcome:?}");
        }
        assert!(!report.survey.unwrap().complete);
    }
}

#[test]
fn each_limit_ends_inconclusive_and_is_named() {
    let (default, monitor) = (Options::default, Monitor::default());
    assert_all_inconclusive(Options { max_states: Some(5_000), ..default() }, &monitor, "state limit of 5000");
    assert_all_inconclusive(Options { max_memory: Some(1 << 20), ..default() }, &monitor, "memory limit of 1.0 MiB");
    assert_all_inconclusive(Options { max_memory: Some(1), ..default() }, &monitor, "memory limit");
    assert_all_inconclusive(
        Options { timeout: Some(Duration::from_millis(20)), ..default() },
        &monitor,
        "time limit of 0.02 s",
    );
    monitor.cancel();
    assert_all_inconclusive(default(), &monitor, "cancelled");
}

#[test]
fn the_state_limit_is_exact() {
    let model = observe(counters(3, 9), Expr::Constant(0));
    for property in [Property::Count, Property::NoAcceptingCycle] {
        for (limit, verdict) in [(1000, Verdict::Holds), (999, Verdict::Inconclusive)] {
            let options = Options { max_states: Some(limit), threads: Some(2), ..Options::default() };
            let report = check(&model, std::slice::from_ref(&property), &options, &Monitor::default()).unwrap();
            assert_eq!(report.outcomes[0].verdict, verdict);
        }
    }
}

#[test]
fn a_state_with_too_many_successors_is_inconclusive() {
    let mut model = counters(4, 1);
    model.stages = vec![model.stages[0].clone(); 40];
    model.stages.iter_mut().flat_map(|stage| &mut stage.commands).for_each(|command| command.effect.clear());
    for engine in [Engine::Native, Engine::Interpreter] {
        let options = Options { engine, ..Options::default() };
        let report = check(&model, &[Property::Count], &options, &Monitor::default()).unwrap();
        assert!(report.outcomes[0].reason.as_ref().unwrap().contains("successors of one state"));
    }
}

#[test]
fn bad_models_are_refused() {
    let refusal = |model| check(&model, &[Property::Count], &Options::default(), &Monitor::default()).unwrap_err();
    let mut wide = counters(1, 1);
    let largest = wide.add_variable(Variable::array("a", Range::new(0, 255), i32::MAX as u32, vec![]));
    assert_eq!(refusal(wide), ModelError::TooWide { cells: 1 << 31, largest });

    let mut dangling = counters(1, 1);
    let mut command = dangling.stages[0].commands[0].clone();
    command.guards = vec![Expr::Read(Place::scalar(VariableId(7)))];
    dangling.stages.push(Stage::new(vec![command]));
    assert!(matches!(refusal(dangling), ModelError::Malformed(_)));
}
