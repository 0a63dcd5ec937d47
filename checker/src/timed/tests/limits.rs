//! Limits give no verdict, and bad networks are refused.

use std::time::Duration;

use super::build::*;
use crate::model::BinaryOp::*;
use crate::model::{ModelError, VariableId};
use crate::timed::*;
use crate::{Monitor, Options, Property, System, Verdict};

#[test]
fn every_search_obeys_every_limit() {
    let (network, at) = fischer(4, Greater);
    let none = Options::default;
    let limits = [
        (Options { max_states: Some(3), ..none() }, false, "state limit"),
        (Options { max_memory: Some(1000), ..none() }, false, "memory limit"),
        (Options { timeout: Some(Duration::ZERO), ..none() }, false, "time limit"),
        (none(), true, "cancelled"),
    ];
    let properties = [
        Property::Count,
        Property::DeadlockFree,
        Property::Timed(Query::LeadsTo(is(at[0], 1), is(at[0], 2))),
        Property::Timed(Query::PotentiallyAlways(Condition::Any(vec![is(at[0], 0), is(at[0], 1)]))),
    ];
    let system = System::Timed(network);
    for (options, is_cancelled, reason) in limits {
        let monitor = Monitor::default();
        if is_cancelled {
            monitor.cancel();
        }
        // The last is answered in the initial state, so no limit on states stops it.
        let asked = &properties[..if options.max_states.is_some() { 3 } else { 4 }];
        for outcome in system.check(asked, &options, &monitor).unwrap().outcomes {
            assert_eq!(outcome.verdict, Verdict::Inconclusive);
            assert!(outcome.reason.as_ref().unwrap().contains(reason), "{outcome:?}");
        }
    }
    let monitor = Monitor::default();
    let states = system.check(&[Property::Count], &none(), &monitor).unwrap().outcomes[0].counts.states;
    assert!(monitor.progress().states > states / 2);
}

#[test]
fn a_loop_that_never_ends_is_inconclusive() {
    let mut network = Network::default();
    let endless =
        Statement::Loop { condition: Expr::Constant(1), body: Vec::new(), step: Expr::Constant(0), tests_first: true };
    network.functions.push(Function::new("spin", Vec::new(), vec![endless], false));
    network.process(1);
    network.edge(0, 0).then(Expr::Call(0, Vec::new()));
    let outcome = network.outcome(Property::FaultFree);
    assert_eq!(outcome.verdict, Verdict::Inconclusive);
    assert!(outcome.reason.unwrap().contains("a loop may never end"));
    assert!(network.constant(&Expr::Call(0, Vec::new())).unwrap_err().contains("a loop may never end"));
}

#[test]
fn large_bounds_are_exact_or_inconclusive() {
    for (bound, verdict) in [(1_000_000_000, Verdict::Holds), (i32::MAX, Verdict::Inconclusive)] {
        let mut network = Network::default();
        let x = network.clock("x");
        let p = network.process(2);
        network.edge(0, 1).when(clock(x, Equal, bound));
        let query = Query::Invariantly(not(all([is(p, 1), clock(x, Less, bound)])));
        assert_eq!(network.outcome(Property::Timed(query)).verdict, verdict);
    }
}

#[test]
fn what_cannot_be_decided_is_refused_by_name() {
    let refusal = |change: &dyn Fn(&mut Network, VariableId)| {
        let mut network = Network::default();
        let x = network.clock("x");
        network.process(2);
        change(&mut network, x);
        network.refusal(Property::Count)
    };
    let gap = |x| Condition::Any(vec![clock(x, Less, 1), clock(x, Greater, 2)]);
    assert!(refusal(&|network, x| network.at(0).invariant = gap(x)).contains("`P0.l0` is a disjunction"));
    assert!(refusal(&|network, x| network.at(0).invariant = rate(x, -1)).contains("negative rate"));
    assert!(refusal(&|network, x| _ = network.edge(0, 1).then(read(x))).contains("value of the clock `x`"));
    let hurried = |network: &mut Network, x| {
        let channel = network.channel(Channel { is_urgent: true, ..Channel::default() });
        network.edge(0, 1).on(channel, Direction::Send).when(clock(x, Less, 1));
    };
    assert!(refusal(&hurried).contains("urgent channel"));
    let deep = (0..5000).fold(Expr::Constant(0), |inner, _| Expr::Sequence(vec![inner]));
    let nests = std::thread::Builder::new().stack_size(crate::STACK_BYTES);
    let nests = nests.spawn(move || refusal(&|network, _| _ = network.edge(0, 1).then(deep.clone())));
    assert!(nests.unwrap().join().unwrap().contains("nest more than"));
}

#[test]
fn malformed_networks_are_errors() {
    let changes: [fn(&mut Network); 7] = [
        |network| _ = network.edge(0, 2),
        |network| _ = network.edge(0, 1).then(read(VariableId(9))),
        |network| _ = network.edge(0, 1).then(Expr::Call(0, Vec::new())),
        |network| _ = network.edge(0, 1).then(Expr::Read(Place { offset: 9, ..VariableId(0).into() })),
        |network| _ = network.edge(0, 1).then(set(VariableId(0), 1)),
        |network| _ = network.edge(0, 1).on(VariableId(0), Direction::Send),
        |network| network.at(0).kind = LocationKind::Branchpoint,
    ];
    for change in changes {
        let mut network = Network::default();
        network.process(2);
        change(&mut network);
        assert!(matches!(network.report(&[Property::Count], &Options::default()), Err(ModelError::Malformed(_))));
    }
    let mut network = Network::default();
    let x = network.clock("x");
    network.process(1);
    network.at(0).invariant = clock(x, Greater, 0);
    assert_eq!(network.report(&[Property::Count], &Options::default()), Err(ModelError::NoInitialState));
}
