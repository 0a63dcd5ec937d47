//! Ranks as threads, against a check in one process.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use super::{Communicator, Lost, check, leave};
use crate::model::{BinaryOp, Expr, Model, ModelError, Place, Scope, VariableId};
use crate::reduction::tests::models::Network;
use crate::tests::oracle::Graph;
use crate::tests::random::{Generator, counters, observe, random_diagram};
use crate::{Engine, Monitor, Optimum, Options, Outcome, Property, Report, System, Verdict};

struct Channels {
    rank: usize,
    senders: Vec<Sender<Vec<u64>>>,
    receivers: Vec<Receiver<Vec<u64>>>,
    /// It fails after this many.
    exchanges_left: Cell<usize>,
}

impl Communicator for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.senders.len()
    }

    fn ranks_on_machine(&self) -> usize {
        self.size()
    }

    fn exchange(&self, outgoing: Vec<Vec<u64>>) -> Result<Vec<Vec<u64>>, Lost> {
        self.exchanges_left.set(self.exchanges_left.get().checked_sub(1).ok_or(Lost)?);
        self.senders.iter().zip(outgoing).for_each(|(sender, message)| _ = sender.send(message));
        self.receivers.iter().map(|receiver| receiver.recv().map_err(|_| Lost)).collect()
    }
}

/// What `work` gives on each rank.
fn on_ranks<T: Send>(size: usize, work: impl Fn(&Channels) -> T + Sync) -> Vec<T> {
    let new = |rank| Channels { rank, senders: Vec::new(), receivers: Vec::new(), exchanges_left: usize::MAX.into() };
    let mut ranks: Vec<Channels> = (0..size).map(new).collect();
    for (from, to) in (0..size).flat_map(|from| (0..size).map(move |to| (from, to))) {
        let (sender, receiver) = channel();
        ranks[from].senders.push(sender);
        ranks[to].receivers.push(receiver);
    }
    std::thread::scope(|scope| {
        let work = &work;
        let threads: Vec<_> = ranks.into_iter().map(|rank| scope.spawn(move || work(&rank))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

fn interpreting() -> Options {
    Options { engine: Engine::Interpreter, threads: Some(1), ..Options::default() }
}

fn check_on(rank: &Channels, model: &Model, properties: &[Property], options: &Options) -> Result<Report, ModelError> {
    check(&System::Commands(model.clone()), properties, options, &Monitor::default(), rank)
}

/// The report of rank 0.
fn together(size: usize, model: &Model, properties: &[Property], options: &Options) -> Report {
    let work = |rank: &Channels| {
        let report = check_on(rank, model, properties, options).unwrap();
        assert_eq!(leave(rank), Ok(false));
        report
    };
    on_ranks(size, work).swap_remove(0)
}

fn alone(model: &Model, properties: &[Property], options: &Options) -> Report {
    crate::check(model, properties, options, &Monitor::default()).unwrap()
}

fn steps(outcome: &Outcome) -> Option<usize> {
    outcome.trace.as_ref().map(|trace| trace.steps.len())
}

fn first_counter(op: BinaryOp, value: i32) -> Expr {
    Expr::binary(op, Expr::Read(Place::scalar(VariableId(0))), Expr::Constant(value))
}

#[test]
fn safety_gives_the_same_counts_and_traces_as_short() {
    let mut long_traces = 0;
    for seed in 0..200 {
        let (model, condition) = if seed % 2 == 0 {
            let mut generator = Generator::new(seed, true);
            (generator.model.clone(), generator.expr(2, 0))
        } else {
            let mut network = Network::new(seed);
            (network.model.clone(), network.condition())
        };
        if Graph::small(&model, Scope::System).and(Graph::small(&model, Scope::Product)).is_none() {
            continue;
        }
        let mut properties = vec![Property::DeadlockFree, Property::Reachable(condition.clone())];
        properties.push(
            [Property::Count, Property::FaultFree, Property::Invariant(vec![(None, condition)])][seed as usize % 3]
                .clone(),
        );
        let options = Options { reduce: seed % 5 < 2, ..interpreting() };
        let summary = |report: Report| {
            let outcomes = report.outcomes.into_iter().chain(report.fault);
            Vec::from_iter(outcomes.map(|outcome| (steps(&outcome), Outcome { trace: None, ..outcome })))
        };
        let expected = summary(alone(&model, &properties, &options));
        assert_eq!(
            summary(together(1 + seed as usize % 7 % 4, &model, &properties, &options)),
            expected,
            "seed {seed}"
        );
        long_traces += expected.iter().filter(|(steps, _)| *steps > Some(2)).count();
    }
    assert!(long_traces > 30, "only {long_traces}");
}

#[test]
fn cycles_are_found_exactly_when_they_exist() {
    let (mut held, mut lassos) = (0, 0);
    for seed in 0..450 {
        let mut network = Network::new(seed);
        let (model, property) = match seed % 3 {
            0 => (network.observed(), Property::NoAcceptingCycle),
            1 => (network.model.clone(), Property::Ltl(network.formula(3))),
            _ => {
                let mut model = observe(random_diagram(&mut network.rng, 12), Expr::Constant(0));
                let accepting = (0..3).map(|_| (VariableId(0), network.rng.i32(0..12)));
                model.observer.as_mut().unwrap().accepting = accepting.collect();
                (model, Property::NoAcceptingCycle)
            }
        };
        if Graph::small(&model, Scope::Product).is_none() {
            continue;
        }
        let (properties, options) = ([property], Options { reduce: seed % 5 == 0, ..interpreting() });
        let expected = alone(&model, &properties, &options);
        let report = together(1 + seed as usize % 4, &model, &properties, &options);
        let outcome = &report.outcomes[0];
        assert_eq!(outcome.verdict, expected.outcomes[0].verdict, "seed {seed}: {outcome:?}");
        if outcome.verdict == Verdict::Holds {
            assert_eq!(report.outcomes, expected.outcomes, "seed {seed}");
            assert_eq!(report.fault.as_ref().map(steps), expected.fault.as_ref().map(steps), "seed {seed}");
            held += 1;
        }
        lassos += usize::from(outcome.trace.as_ref().is_some_and(|trace| trace.cycle_start.is_some()));
    }
    assert!(held > 80 && lassos > 80, "{held} and {lassos}");
}

#[test]
fn stores_that_grow_lose_and_repeat_nothing() {
    let model = observe(counters(5, 5), first_counter(BinaryOp::Less, 5));
    let options = Options { engine: Engine::Native, ..Options::default() };
    let properties = [Property::Count, Property::NoAcceptingCycle];
    assert_eq!(together(3, &model, &properties, &options), alone(&model, &properties, &options));
}

#[test]
fn every_limit_stops_all_ranks_without_a_verdict() {
    let model = observe(counters(12, 9), first_counter(BinaryOp::Less, 9));
    let native = Options { engine: Engine::Native, ..Options::default() };
    for (options, cause) in [
        (Options { max_states: Some(3_000), ..native.clone() }, "state limit of 3000"),
        (Options { max_memory: Some(400_000), ..native.clone() }, "memory limit of 390.6 KiB"),
        (Options { timeout: Some(Duration::from_millis(30)), ..native.clone() }, "time limit of 0.03 s"),
    ] {
        let properties = [Property::Count, Property::NoAcceptingCycle];
        for report in on_ranks(3, |rank| check_on(rank, &model, &properties, &options).unwrap()) {
            for outcome in report.outcomes {
                assert_eq!(outcome.verdict, Verdict::Inconclusive);
                assert!(outcome.reason.as_ref().unwrap().contains(cause), "{outcome:?}");
            }
        }
    }
    let count = |limit| {
        together(3, &counters(3, 9), &[Property::Count], &Options { max_states: Some(limit), ..native.clone() })
    };
    assert_eq!([999, 1_000].map(|limit| count(limit).outcomes[0].verdict), [Verdict::Inconclusive, Verdict::Holds]);
}

#[test]
fn a_rank_that_is_lost_at_any_moment_never_gives_holds() {
    let model = observe(counters(2, 2), first_counter(BinaryOp::Equal, 2));
    for property in [Property::DeadlockFree, Property::NoAcceptingCycle] {
        let properties = [property];
        let verdict_after = |exchanges| {
            let work = |rank: &Channels| {
                rank.exchanges_left.set(if rank.rank == 1 { exchanges } else { usize::MAX });
                check_on(rank, &model, &properties, &interpreting()).unwrap().outcomes[0].verdict
            };
            on_ranks(2, work)[0]
        };
        let mut verdicts = (0..).map(verdict_after).enumerate();
        let (exchanges, verdict) = verdicts.find(|&(_, verdict)| verdict != Verdict::Inconclusive).unwrap();
        assert!(exchanges > 10 && verdict == Verdict::Violated, "{verdict:?} after {exchanges}");
    }
}

#[test]
fn a_rank_that_leaves_early_is_missed_and_nobody_waits_for_ever() {
    let ends = on_ranks(3, |rank| {
        let report = (rank.rank != 2).then(|| check_on(rank, &counters(2, 2), &[Property::Count], &interpreting()));
        (report.map(|report| report.unwrap().outcomes[0].verdict), leave(rank))
    });
    let stayed = (Some(Verdict::Inconclusive), Ok(false));
    assert_eq!(ends, [stayed, stayed, (None, Ok(true))]);
}

#[test]
fn ranks_with_different_models_are_refused() {
    let errors =
        on_ranks(2, |rank| check_on(rank, &counters(2, 2 + rank.rank as i32), &[Property::Count], &interpreting()));
    assert!(errors.iter().all(|error| matches!(error, Err(ModelError::Unsupported(_)))));
}

#[test]
fn rank_0_decides_the_rest_alone() {
    let model = observe(random_diagram(&mut fastrand::Rng::with_seed(1), 8), first_counter(BinaryOp::Less, 9));
    let properties = [Property::Mean(Optimum::Max), Property::Count, Property::NoAcceptingCycle];
    let options = Options { fair: true, ..interpreting() };
    assert_eq!(together(3, &model, &properties, &options), alone(&model, &properties, &options));
}
