//! Whole checks, with and without the reduction.

use super::models::Network;
use crate::ltl::{Formula, Unary};
use crate::model::{BinaryOp, Expr, Model, Place, Scope, UnaryOp, VariableId};
use crate::tests::oracle::Graph;
use crate::tests::random::{Generator, counters, observe};
use crate::{Engine, Monitor, Optimum, Options, Outcome, Property, Report, Verdict, check};

fn reducing() -> Options {
    Options { reduce: true, threads: Some(1), engine: Engine::Interpreter, ..Options::default() }
}

fn run(model: &Model, properties: &[Property], options: &Options) -> Report {
    check(model, properties, options, &Monitor::default()).unwrap()
}

/// How many searches left states out, among those that ran to their end and those that did not.
#[derive(Debug, Default)]
pub(super) struct Tally {
    finished: usize,
    stopped: usize,
}

impl Tally {
    pub(super) fn compare(&mut self, model: &Model, property: Property, seed: u64) {
        let properties = [property];
        let whole = run(model, &properties, &Options { reduce: false, ..reducing() });
        let threads = if seed.is_multiple_of(16) { 3 } else { 1 };
        let reduced = run(model, &properties, &Options { threads: Some(threads), ..reducing() });
        let (expected, outcome) = (&whole.outcomes[0], &reduced.outcomes[0]);
        let shape = |outcome: &Outcome| (outcome.verdict, outcome.trace.is_some());
        assert_eq!(shape(outcome), shape(expected), "seed {seed}: {outcome:?}");
        if expected.trace.is_some() {
            self.stopped += usize::from(outcome.is_reduced);
            return;
        }
        assert_eq!(reduced.fault.as_ref().map(shape), whole.fault.as_ref().map(shape), "seed {seed}");
        assert!(outcome.is_reduced || outcome.counts == expected.counts, "seed {seed}");
        if !matches!(properties[0], Property::Ltl(_) | Property::NoAcceptingCycle) {
            assert_eq!(outcome.counts.deadlocks, expected.counts.deadlocks, "seed {seed}");
        }
        self.finished += usize::from(outcome.counts.states < expected.counts.states);
    }

    fn assert_at_least(&self, searches: usize) {
        assert!(self.finished >= searches && self.stopped >= searches, "{self:?}");
    }
}

fn small_networks(seeds: u64) -> impl Iterator<Item = (u64, Network)> {
    let networks = (0..seeds).map(|seed| (seed, Network::new(seed)));
    networks.filter(|(_, network)| Graph::small(&network.model, Scope::System).is_some_and(|graph| graph.expanded > 8))
}

#[test]
fn deadlocks_and_faults_are_kept() {
    let mut tally = Tally::default();
    for (seed, network) in small_networks(2_000) {
        // An invariant without conditions searches to the end, and so counts every deadlock.
        for property in [Property::DeadlockFree, Property::FaultFree, Property::Invariant(Vec::new())] {
            tally.compare(&network.model, property, seed);
        }
    }
    tally.assert_at_least(200);
}

#[test]
fn invariants_and_reachability_are_kept() {
    let mut tally = Tally::default();
    for (seed, mut network) in small_networks(1_000) {
        for _ in 0..2 {
            let (goal, bad) = (network.condition(), [network.condition(), network.condition()]);
            tally.compare(&network.model, Property::Reachable(goal), seed);
            let conditions = bad.map(|bad| (None, Expr::unary(UnaryOp::Not, bad)));
            tally.compare(&network.model, Property::Invariant(conditions.to_vec()), seed);
        }
    }
    tally.assert_at_least(100);
}

#[test]
fn formulas_without_next_are_kept() {
    let mut tally = Tally::default();
    for (seed, mut network) in small_networks(1_500) {
        for operators in [2, 3] {
            let formula = network.formula(operators);
            tally.compare(&network.model, Property::Ltl(formula), seed);
        }
    }
    tally.assert_at_least(50);
}

#[test]
fn the_verdicts_of_observers_are_kept() {
    let mut tally = Tally::default();
    for (seed, mut network) in small_networks(1_500) {
        (0..2).for_each(|_| tally.compare(&network.observed(), Property::NoAcceptingCycle, seed));
    }
    tally.assert_at_least(30);
}

#[test]
fn models_with_every_construct_keep_their_verdicts() {
    let mut tally = Tally::default();
    for seed in 0..400 {
        let mut generator = Generator::new(seed, true);
        let goal = generator.expr(2, 0);
        if Graph::small(&generator.model, Scope::Product).is_some()
            && Graph::small(&generator.model, Scope::System).is_some()
        {
            for property in [Property::DeadlockFree, Property::Reachable(goal), Property::NoAcceptingCycle] {
                tally.compare(&generator.model, property, seed);
            }
        }
    }
}

#[test]
fn the_reduced_system_is_the_same_on_every_engine_and_any_threads() {
    for (seed, mut network) in small_networks(60) {
        // Native code groups the commands by process.
        network.rng.shuffle(&mut network.model.stages[0].commands);
        let never =
            Expr::conjunction(&[network.condition(), Expr::Read(Place::scalar(VariableId(1))), network.condition()]);
        let properties = [Property::Reachable(never), Property::FaultFree];
        let counts =
            |options| Vec::from_iter(run(&network.model, &properties, &options).outcomes.iter().map(|o| o.counts));
        let native = Options { engine: Engine::Native, threads: Some(3), ..reducing() };
        assert_eq!(counts(native), counts(reducing()), "seed {seed}");
    }
}

fn first_counter_is(value: i32) -> Expr {
    Expr::binary(BinaryOp::Equal, Expr::Read(Place::scalar(VariableId(0))), Expr::Constant(value))
}

#[test]
fn independent_counters_run_in_one_order() {
    let report = run(&counters(20, 9), &[Property::DeadlockFree], &Options { survey: true, ..reducing() });
    let outcome = &report.outcomes[0];
    assert_eq!((outcome.verdict, outcome.counts.states, outcome.is_reduced), (Verdict::Violated, 181, true));
    assert_eq!(report.survey, None);
}

#[test]
fn what_a_reduction_would_change_is_searched_whole() {
    let model = counters(3, 3);
    let finally = Formula::unary(Unary::Eventually, Formula::Atom(first_counter_is(3)));
    let is_reduced = |model: &Model, properties: &[Property], options: &Options| {
        run(model, properties, options).outcomes.iter().any(|outcome| outcome.is_reduced)
    };
    assert!(is_reduced(&model, &[Property::Ltl(finally.clone())], &reducing()));
    assert!(!is_reduced(&model, &[Property::Ltl(finally.clone())], &Options { fair: true, ..reducing() }));
    assert!(!is_reduced(&model, &[Property::Ltl(Formula::unary(Unary::Next, finally))], &reducing()));
    let observed = observe(model.clone(), first_counter_is(0));
    assert!(is_reduced(&observed, &[Property::NoAcceptingCycle], &reducing()));
    assert!(!is_reduced(&observed, &[Property::NoAcceptingCycle], &Options { fair: true, ..reducing() }));
    let may_fault = Expr::binary(BinaryOp::Divide, Expr::Constant(1), first_counter_is(0));
    assert!(!is_reduced(&observe(model.clone(), may_fault), &[Property::NoAcceptingCycle], &reducing()));
    assert!(!is_reduced(&model, &[Property::Mean(Optimum::Min)], &reducing()));

    let counted = run(&model, &[Property::DeadlockFree, Property::Count], &reducing()).outcomes;
    assert_eq!((counted[1].counts.states, counted[0].is_reduced, counted[1].is_reduced), (64, false, false));

    let lock_step = Model { stages: vec![model.stages[0].clone(); 2], ..model };
    assert!(!is_reduced(&lock_step, &[Property::DeadlockFree], &reducing()));
}
