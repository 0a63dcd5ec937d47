//! Estimates against probabilities that can be derived.

use super::build::*;
use crate::model::BinaryOp::*;
use crate::timed::*;
use crate::{Estimate, Options, Property, Verdict};

fn options(threads: usize, seed: u64) -> Options {
    Options { threads: Some(threads), seed, runs: Some(4000), ..Options::default() }
}

fn within(time: u32, condition: Condition) -> Property {
    Property::Timed(Query::ProbablyEventually { time, condition })
}

fn estimate(network: &Network, property: Property, options: &Options) -> Estimate {
    let outcome = network.report(&[property], options).unwrap().outcomes.remove(0);
    assert_eq!(outcome.verdict, Verdict::Holds, "{:?}", outcome.reason);
    outcome.estimate.unwrap()
}

/// Allows twice the interval, which is four standard deviations.
#[track_caller]
fn assert_chance(network: &Network, property: Property, expected: f64) {
    let Estimate { low, high, runs, successes, .. } = estimate(network, property, &options(1, 0));
    assert!((successes as f64 / runs as f64 - expected).abs() < high - low, "{expected} is far from {low}..{high}");
}

fn exponential(above: i32, below: i32) -> Option<(Expr, Expr)> {
    Some((Expr::Constant(above), Expr::Constant(below)))
}

#[test]
fn a_bounded_delay_is_uniform_from_the_guard_to_the_invariant() {
    let mut network = Network::default();
    let x = network.clock("x");
    let p = network.process(2);
    network.at(0).invariant = clock(x, LessOrEqual, 6);
    network.edge(0, 1).when(clock(x, GreaterOrEqual, 2));
    assert_chance(&network, within(3, is(p, 1)), 0.25);
    assert_chance(&network, Property::Timed(Query::ProbablyAlways { time: 3, condition: is(p, 0) }), 0.75);
    assert_chance(&network, within(9, all([is(p, 0), clock(x, Equal, 4)])), 0.5);
    assert_chance(&network, within(1, is(p, 1)), 0.0);
    assert_chance(&network, within(6, Condition::Deadlock), 1.0);
}

#[test]
fn exponential_delays_race_by_their_rates() {
    let mut network = Network::default();
    let x = network.clock("x");
    let [slow, fast] = [1, 3].map(|rate| {
        let process = network.process(2);
        network.at(0).exit_rate = exponential(rate, 2);
        network.edge(0, 1).when(clock(x, GreaterOrEqual, 1));
        process
    });
    assert_chance(&network, within(3, is(slow, 1)), 1.0 - (-1.0f64).exp());
    assert_chance(&network, within(99, all([is(slow, 1), is(fast, 0)])), 0.25);
}

#[test]
fn edges_are_equally_likely_and_branches_go_by_weight() {
    let mut network = Network::default();
    let p = network.process(5);
    network.at(0).kind = LocationKind::Urgent;
    network.at(1).kind = LocationKind::Branchpoint;
    network.edge(0, 1);
    network.edge(0, 2);
    network.edge(1, 3).weight = Expr::Constant(1);
    network.edge(1, 4).weight = Expr::Constant(4);
    for (location, chance) in [(2, 0.5), (3, 0.1), (4, 0.4)] {
        assert_chance(&network, within(0, is(p, location)), chance);
    }
}

#[test]
fn a_broadcast_carries_the_time_of_its_sender() {
    // The sum of two delays that are uniform up to 2 is at most 1 with probability 1/8.
    let mut network = Network::default();
    let (x, y) = (network.clock("x"), network.clock("y"));
    let channel = network.channel(Channel { is_broadcast: true, ..Channel::default() });
    network.process(2);
    network.at(0).invariant = clock(x, LessOrEqual, 2);
    network.edge(0, 1).on(channel, Direction::Send);
    let q = network.process(3);
    network.at(1).invariant = clock(y, Less, 2);
    network.edge(0, 1).on(channel, Direction::Receive).then(set(y, 0));
    network.edge(1, 2);
    assert_chance(&network, within(1, is(q, 2)), 0.125);
}

#[test]
fn a_clock_with_a_rate_meets_its_bound_exactly() {
    let mut network = Network::default();
    let x = network.clock("x");
    let p = network.process(3);
    network.at(0).invariant = all([rate(x, 3), clock(x, LessOrEqual, 2)]);
    network.at(1).kind = LocationKind::Committed;
    network.edge(0, 1).when(clock(x, Equal, 2));
    network.edge(1, 2).when(clock(x, Equal, 2));
    assert_chance(&network, within(1, is(p, 2)), 1.0);
}

#[test]
fn the_seed_decides_the_estimate_and_the_threads_do_not() {
    let mut network = Network::default();
    let p = network.process(2);
    network.at(0).exit_rate = exponential(1, 1);
    network.edge(0, 1);
    let successes = |threads, seed| estimate(&network, within(1, is(p, 1)), &options(threads, seed)).successes;
    assert_eq!(successes(1, 7), successes(3, 7));
    assert_ne!(successes(1, 7), successes(1, 8));
}

#[test]
fn runs_that_cannot_finish_give_no_estimate() {
    let mut network = Network::default();
    let n = network.integer("n", 3);
    let p = network.process(2);
    network.edge(0, 0).then(increment(n));
    assert!(network.refusal(within(9, is(p, 1))).contains("`P0.l0` needs an invariant"));

    network.at(0).exit_rate = exponential(1, 1);
    let report = network.report(&[within(9, is(p, 1))], &options(2, 0)).unwrap();
    assert_eq!((report.outcomes[0].verdict, report.outcomes[0].estimate), (Verdict::Inconclusive, None));
    assert_eq!(report.fault.unwrap().trace.unwrap().steps.len(), 4);

    network.at(0).kind = LocationKind::Urgent;
    network.processes[0].edges[0].update.clear();
    let outcome = network.report(&[within(9, is(p, 1))], &options(1, 0)).unwrap().outcomes.remove(0);
    assert!(outcome.reason.unwrap().contains("steps in one unit of time"));
}
