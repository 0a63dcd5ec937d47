//! The zone engine against the oracle, on seeded random networks. A trace that failed its replay
//! would make a verdict inconclusive, so these test the traces too.

use super::oracle::Oracle;
use super::toys::{Generator, Test};
use crate::timed::{Network, Query};
use crate::{Options, Property, Verdict};

const MOST_STATES: usize = 4000;

/// How often each kind of question held and failed, which shows that the test can tell them apart.
#[derive(Debug, Default)]
struct Tally([[u32; 2]; 6]);

impl Tally {
    fn compare(&mut self, seed: u64, network: &Network, expected: Vec<(usize, Property, bool)>) {
        let properties: Vec<Property> = expected.iter().map(|(_, property, _)| property.clone()).collect();
        let report = network.report(&properties, &Options::default()).unwrap();
        for ((kind, property, holds), outcome) in expected.into_iter().zip(report.outcomes) {
            let verdict = if holds { Verdict::Holds } else { Verdict::Violated };
            assert_eq!(outcome.verdict, verdict, "seed {seed}: {property:?}: {:?}", outcome.reason);
            self.0[kind][usize::from(holds)] += 1;
        }
        assert!(report.fault.is_none_or(|fault| fault.trace.is_some_and(|trace| trace.ends_in_fault)), "seed {seed}");
    }

    fn assert_varied(&self, kinds: usize) {
        assert!(self.0[..kinds].as_flattened().iter().all(|&count| count >= 10), "{self:?}");
    }
}

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..std::env::var("STATELENS_TIMED_SEEDS").map_or(count, |count| count.parse().unwrap())
}

#[test]
fn closed_networks_reach_what_whole_delays_reach() {
    let mut tally = Tally::default();
    for seed in seeds(600) {
        let mut generator = Generator::new(seed, true);
        let mut goals: Vec<Test> = (0..4).map(|_| generator.formula(2)).collect();
        let toy = generator.toy;
        goals.extend((0..toy.processes[0].locations.len()).map(|location| Test::At(0, location)));
        let Some(oracle) = Oracle::new(&toy, true, MOST_STATES) else { continue };
        let question =
            |goal| (0, Property::Timed(Query::Possibly(toy.condition(goal))), oracle.truth(goal).contains(&true));
        let expected = goals.iter().map(question).chain([(1, Property::FaultFree, !oracle.has_fault())]);
        tally.compare(seed, &toy.network(), expected.collect());
    }
    tally.assert_varied(2);
}

#[test]
fn every_query_agrees_with_the_region_graph() {
    let mut tally = Tally::default();
    for seed in seeds(600) {
        let mut generator = Generator::new(seed, false);
        let formulas: Vec<Test> = (0..4).map(|_| generator.formula(2)).collect();
        let toy = generator.toy;
        let Some(oracle) = Oracle::new(&toy, false, MOST_STATES) else { continue };
        let mut expected = vec![
            (0, Property::FaultFree, !oracle.has_fault()),
            (1, Property::DeadlockFree, !oracle.truth(&Test::Deadlock).contains(&true)),
        ];
        for (p, q) in formulas.iter().zip(formulas.iter().rev()) {
            let (truth, condition) = (oracle.truth(p), toy.condition(p));
            let escapes = truth.iter().zip(oracle.avoiding(q)).any(|(&starts, avoids)| starts && avoids);
            let queries = [
                (2, Query::Possibly(condition.clone()), truth.contains(&true)),
                (2, Query::Invariantly(condition.clone()), !truth.contains(&false)),
                (3, Query::Eventually(condition.clone()), !oracle.avoiding(p)[0]),
                (4, Query::PotentiallyAlways(condition.clone()), oracle.avoiding(&Test::Not(Box::new(p.clone())))[0]),
                (5, Query::LeadsTo(condition, toy.condition(q)), !escapes),
            ];
            expected.extend(queries.map(|(kind, query, holds)| (kind, Property::Timed(query), holds)));
        }
        tally.compare(seed, &toy.network(), expected);
    }
    tally.assert_varied(6);
}
