//! Cases whose answers follow from the definitions, and that random networks seldom or never hit.

use super::build::*;
use crate::model::BinaryOp::*;
use crate::model::{Origin, Range, Variable};
use crate::timed::Direction::{Receive, Send};
use crate::timed::*;
use crate::{Options, Property, Verdict};

#[test]
fn fischer_is_safe_only_with_a_strict_guard() {
    for (entering, is_safe) in [(Greater, true), (GreaterOrEqual, false)] {
        let (network, at) = fischer(4, entering);
        assert_eq!(network.holds(Query::Invariantly(not(all([is(at[0], 3), is(at[1], 3)])))), is_safe);
        assert_eq!(network.outcome(Property::DeadlockFree).verdict, Verdict::Holds);
        assert!(network.holds(Query::LeadsTo(is(at[0], 1), is(at[0], 2))));
        assert!(!network.holds(Query::LeadsTo(is(at[0], 1), is(at[0], 3))));
    }
}

#[test]
fn a_deadlock_that_only_extrapolation_adds_is_not_reported() {
    // Nothing bounds `x` from below, so coarse zones forget that it equals `y`, and is thus at most 3.
    let mut network = Network::default();
    let (x, y) = (network.clock("x"), network.clock("y"));
    network.process(2);
    network.at(0).invariant = clock(y, LessOrEqual, 3);
    network.at(1).kind = LocationKind::Urgent;
    network.edge(0, 1);
    network.edge(1, 0).when(clock(x, LessOrEqual, 3)).then(set(x, 0)).then(set(y, 0));
    assert_eq!(network.outcome(Property::DeadlockFree).verdict, Verdict::Holds);
}

#[test]
fn differences_survive_extrapolation() {
    // After Bouyer: x1 - x2 and x3 - x4 stay equal while both pairs drift apart without bound.
    let mut network = Network::default();
    let [x1, x2, x3, x4] = ["x1", "x2", "x3", "x4"].map(|name| network.clock(name));
    let p = network.process(9);
    network.edge(0, 1).when(clock(x3, LessOrEqual, 3)).then(set(x1, 0)).then(set(x3, 0));
    network.edge(1, 2).when(clock(x2, Equal, 3)).then(set(x2, 0));
    network.edge(2, 3).when(clock(x1, Equal, 2)).then(set(x1, 0));
    network.edge(3, 2).when(clock(x2, Equal, 2)).then(set(x2, 0));
    network.edge(2, 4).when(clock(x1, Equal, 2)).then(set(x1, 0));
    network.edge(4, 5).when(clock(x2, Equal, 2)).then(set(x2, 0));
    network.edge(5, 6).when(clock(x1, Equal, 3)).then(set(x1, 0));
    network.edge(6, 7).when(all([difference(x2, x1, Greater, 2), difference(x4, x3, Less, 2)]));
    network.edge(6, 8).when(all([difference(x2, x1, Greater, 2), difference(x4, x3, Less, 3)]));
    assert!(!network.reaches(is(p, 7)));
    assert!(network.reaches(is(p, 8)));
}

#[test]
fn selections_index_arrays_of_channels_and_clocks() {
    let mut network = Network::default();
    let array = |name| Variable::array(name, Range::new(0, 0), 3, Vec::new());
    let channels = network.add_variable(array("c"), Role::Channel(Channel::default()));
    let clocks = network.add_variable(array("x"), Role::Clock);
    let (got, i, j) = (network.integer("got", 9), network.local("i", 2), network.local("j", 1));
    network.process(2);
    let sending = network.edge(0, 1).on(element(channels, 3, read(i)), Send);
    sending.then(assign(got, read(i))).then(assign(element(clocks, 3, read(i)), Expr::Constant(5))).selections =
        vec![i];
    network.process(2);
    let receiving = network.edge(0, 1).on(element(channels, 3, binary(Add, read(j), Expr::Constant(1))), Receive);
    receiving.then(assign(got, binary(Multiply, read(got), Expr::Constant(3)))).selections = vec![j];
    assert_eq!(Vec::from_iter((1..=9).filter(|&value| network.reaches(is(got, value)))), [3, 6]);

    let test = ClockTest { clock: element(clocks, 3, read(i)), minus: None, op: Less, bound: Expr::Constant(5) };
    let is_early = Box::new(Condition::Clock(Box::new(test)));
    assert!(!network.reaches(all([is(got, 6), Condition::Forall(i, is_early.clone())])));
    assert!(network.reaches(all([is(got, 6), Condition::Exists(i, is_early)])));
}

#[test]
fn a_branchpoint_is_a_free_choice_among_positive_weights_within_one_step() {
    let mut network = Network::default();
    let (n, channel) = (network.integer("n", 99), network.channel(Channel::default()));
    let p = network.process(4);
    network.at(1).kind = LocationKind::Branchpoint;
    network.edge(0, 1).on(channel, Send).then(set(n, 1));
    network.edge(1, 2).then(increment(n)).weight = read(n);
    network.edge(1, 3).weight = Expr::Constant(0);
    network.process(2);
    network.edge(0, 1).on(channel, Receive).then(assign(n, binary(Multiply, read(n), Expr::Constant(10))));
    assert!(!network.reaches(is(p, 1)) && !network.reaches(is(p, 3)));
    let trace = network.outcome(Property::Timed(Query::Possibly(is(n, 20)))).trace.unwrap();
    assert_eq!(Vec::from_iter(trace.steps.into_iter().map(|step| step.origins)), [[0, 1, 3].map(Origin)]);
}

#[test]
fn many_guarded_receivers_do_not_multiply_the_moves() {
    let mut network = Network::default();
    let channel = network.channel(Channel { is_broadcast: true, ..Channel::default() });
    let sender = network.process(2);
    network.edge(0, 1).on(channel, Send);
    let receiver = |earliest| {
        let (x, process) = (network.clock("x"), network.process(2));
        network.edge(0, 1).on(channel, Receive).when(clock(x, GreaterOrEqual, earliest));
        process
    };
    let receivers = Vec::from_iter((0..24).map(receiver));
    assert!(!network.reaches(all([is(receivers[11], 0), is(receivers[12], 1)])));
    let goal = all([is(sender, 1), is(receivers[11], 1), is(receivers[12], 0)]);
    assert_eq!(delays(&network.outcome(Property::Timed(Query::Possibly(goal)))), ["11"]);
}

#[test]
fn a_stopwatch_keeps_its_value() {
    let mut network = Network::default();
    let (watch, y) = (network.clock("watch"), network.clock("y"));
    let p = network.process(3);
    network.at(1).invariant = rate(watch, 0);
    network.edge(0, 1).when(clock(y, Equal, 2));
    network.edge(1, 2).when(clock(y, Equal, 7));
    assert!(!network.reaches(all([is(p, 1), clock(watch, Greater, 2)])));
    let outcome = network.outcome(Property::Timed(Query::Possibly(all([is(p, 2), clock(watch, Equal, 3)]))));
    assert_eq!(delays(&outcome), ["2", "5", "1"]);
    assert!(network.refusal(Property::DeadlockFree).contains("deadlocks"));
    assert!(network.refusal(Property::Timed(Query::Eventually(is(p, 2)))).contains("`A<>`"));
}

#[test]
fn what_only_the_approximation_of_rates_reaches_is_inconclusive() {
    let mut network = Network::default();
    let (fast, y) = (network.clock("fast"), network.clock("y"));
    network.process(1);
    network.at(0).invariant = rate(fast, 2);
    let impossible = all([clock(y, Equal, 1), clock(fast, Equal, 3)]);
    assert_eq!(network.outcome(Property::Timed(Query::Possibly(impossible))).verdict, Verdict::Inconclusive);
    assert_eq!(delays(&network.outcome(Property::Timed(Query::Possibly(clock(fast, Equal, 3))))), ["1.5"]);
}

#[test]
fn a_fault_is_reported_beside_the_verdict_and_only_where_the_clocks_allow_it() {
    for (earliest, is_reachable) in [(3, true), (4, false)] {
        let mut network = Network::default();
        let (x, n) = (network.clock("x"), network.integer("n", 1));
        network.process(1);
        network.at(0).invariant = clock(x, LessOrEqual, 3);
        let divides_by_zero = Condition::Data(binary(Divide, Expr::Constant(1), read(n)));
        network.edge(0, 0).when(all([clock(x, GreaterOrEqual, earliest), divides_by_zero]));
        let report = network.report(&[Property::Invariant(Vec::new())], &Options::default()).unwrap();
        assert_eq!(report.outcomes[0].verdict, Verdict::Holds);
        assert_eq!(report.fault.is_some(), is_reachable);
        if let Some(fault) = report.fault {
            assert_eq!((fault.reason.as_deref(), delays(&fault)), (Some("division by zero"), vec!["3".to_owned()]));
            assert!(fault.trace.unwrap().ends_in_fault);
        }
    }
}

#[test]
fn a_query_that_cannot_be_evaluated_never_holds() {
    let mut network = Network::default();
    let n = network.integer("n", 1);
    network.process(1);
    let bad = || Condition::Data(binary(Divide, Expr::Constant(1), read(n)));
    let cases = [
        (Query::Invariantly(bad()), Verdict::Violated),
        (Query::Possibly(bad()), Verdict::Inconclusive),
        (Query::Eventually(bad()), Verdict::Inconclusive),
        (Query::LeadsTo(bad(), is(n, 0)), Verdict::Inconclusive),
        (Query::ProbablyAlways { time: 1, condition: bad() }, Verdict::Inconclusive),
    ];
    for (query, verdict) in cases {
        let outcome = network.outcome(Property::Timed(query));
        assert_eq!(outcome.verdict, verdict);
        assert!(outcome.reason.unwrap().ends_with("division by zero"));
    }
}

#[test]
fn a_survey_leaves_out_what_the_clocks_rule_out() {
    let mut network = Network::default();
    let (x, n) = (network.clock("x"), network.integer("n", 9));
    let p = network.process(3);
    network.at(0).invariant = clock(x, LessOrEqual, 1);
    network.edge(0, 1).then(set(n, 4));
    network.edge(0, 2).when(clock(x, Greater, 1));
    network.edge(1, 1).then(set(n, 7));
    for property in [Query::Possibly(is(p, 0)), Query::Eventually(is(p, 1))].map(Property::Timed) {
        let survey =
            network.report(&[property], &Options { survey: true, ..Options::default() }).unwrap().survey.unwrap();
        assert!(survey.complete);
        assert_eq!(survey.fired, [Origin(0), Origin(2)]);
        let seen = Vec::from_iter(survey.sightings.iter().map(|sighting| (sighting.value, sighting.ranges[0])));
        assert_eq!(seen, [(0, Range::new(0, 0)), (1, Range::new(4, 7))]);
    }
}
