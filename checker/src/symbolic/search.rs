//! Finds the reachable states. After each round it looks among them for the states that refute or
//! prove a property, so that a near one is found even if the search would never end.

use std::time::{Duration, Instant};

use super::diagrams::{Amount, Bdd};
use super::parts;
use super::system::System;
use crate::budget::Stop;
use crate::replay::{Claim, Replayer};
use crate::report::{Counts, Outcome};

/// A long round counts its states this often, to show progress and to prolong a trial.
const COUNT_INTERVAL: Duration = Duration::from_millis(200);

pub(super) struct Goal<'a> {
    /// `None` if no single path decides the property.
    pub(super) claim: Option<Claim<'a>>,
    /// What a shortest path to the goal proves, without counts.
    pub(super) proof: Option<Outcome>,
}

pub(super) struct Search<'a> {
    system: &'a System<'a>,
    max_states: Option<u64>,
    pub(super) reached: Bdd,
    /// Of `reached`, unless a limit came first.
    pub(super) size: Amount,
    pub(super) is_complete: bool,
}

impl<'a> Search<'a> {
    pub(super) fn new(system: &'a System<'a>, max_states: Option<u64>) -> Self {
        Self { system, max_states, reached: system.initial.clone(), size: Amount::default(), is_complete: false }
    }

    /// Goes on until nothing is left or `is_enough` says so.
    pub(super) fn explore(
        &mut self,
        goals: &mut [Goal<'_>],
        replayer: &Replayer<'_, '_>,
        is_enough: impl Fn(&[Goal<'_>]) -> bool,
    ) -> Result<(), Stop> {
        let (system, dd) = (self.system, self.system.dd);
        let everywhere = dd.constant(true);
        loop {
            self.size = system.size(&self.reached)?;
            dd.watch.found(self.size.rounded);
            if let Some(limit) = self.max_states.filter(|&limit| self.size.exact > limit) {
                return Err(Stop::States(limit));
            }
            for goal in goals.iter_mut().filter(|goal| goal.proof.is_none()) {
                if let Some(claim) = goal.claim
                    && !self.targets(claim, &self.reached)?.is_false()
                {
                    // Chaining runs ahead, so a nearer target may lie among the states not yet reached.
                    let path = system.path_to_first(&system.initial, &everywhere, |ring| self.targets(claim, ring))?;
                    goal.proof = Some(replayer.outcome(path.into_iter().flatten(), claim, Counts::default()));
                }
            }
            if self.is_complete || is_enough(goals) {
                return Ok(());
            }
            let mut last_count = Instant::now();
            self.is_complete = !parts::grow(dd, &system.parts, &mut self.reached, |reached| {
                if last_count.elapsed() >= COUNT_INTERVAL {
                    self.size = system.size(reached)?;
                    dd.watch.found(self.size.rounded);
                    last_count = Instant::now();
                }
                Ok(())
            })?;
        }
    }

    /// The states of `among` at which a path proves the claim.
    fn targets(&self, claim: Claim<'_>, among: &Bdd) -> Result<Bdd, Stop> {
        let (system, dd) = (self.system, self.system.dd);
        match claim {
            Claim::Deadlock => system.deadlocks(among),
            Claim::Fault => system.faulty(among),
            Claim::Breaks(conditions) => {
                let keep = |kept, (_, condition): &_| dd.and(&kept, &system.encoder.condition(condition, &[])?.0);
                dd.and_not(among, &conditions.iter().try_fold(among.clone(), keep)?)
            }
            Claim::Reaches(condition) => {
                let (holds, faults) = system.encoder.condition(condition, &[])?;
                dd.and(among, &dd.or(&holds, &faults)?)
            }
        }
    }
}
