//! Breadth-first search across ranks. All finish a level before any starts the next, so paths are
//! shortest, and the counts and the state that is reported are those of a search in one process.

use super::shard::{Address, Frontier, NOWHERE, Parents, Shard};
use super::team::{Team, take_last};
use crate::bits::Bits;
use crate::budget::{Budget, Stop};
use crate::report::Counts;
use crate::search::breadth_first::Goal;
use crate::space::{Exploration, Found, Quest};
use crate::store::StateId;
use crate::system::{Expansion, TransitionSystem};

/// A parent, and a place in a level for at most every other state.
pub(super) const BYTES_PER_STATE: u64 = Parents::BYTES_PER_STATE + 2;

pub(crate) fn explore(
    system: &impl TransitionSystem,
    quest: Quest<'_>,
    team: &Team<'_>,
    budget: &Budget<'_>,
) -> Result<Exploration, Stop> {
    let mut levels = Levels::new(Shard::new(system, team, budget, BYTES_PER_STATE)?, quest.goals_and_fault());
    let mut end = Ok(());
    while end.is_ok() && !levels.is_complete() && !quest.is_done(|goal| levels.has_found(goal)) {
        end = levels.step(budget);
    }
    Ok(match levels.found() {
        Ok(found) => Exploration { found, end, counts: levels.counts },
        Err(stop) => Exploration { found: Vec::new(), end: Err(stop), counts: levels.counts },
    })
}

/// The least state of a level that meets a goal.
type Candidate = Option<(Vec<u64>, StateId)>;

pub(super) struct Levels<'a, S: TransitionSystem> {
    pub(super) shard: Shard<'a, S>,
    pub(super) parents: Parents,
    /// The states whose targets are all stored, unless a step has failed.
    pub(super) expanded: Bits,
    /// Those of all ranks.
    pub(super) counts: Counts,
    own_counts: Counts,
    /// `None` before the initial states are stored.
    level: Option<Frontier>,
    open: Vec<Goal>,
    findings: Vec<(Goal, Address, Counts)>,
}

impl<'a, S: TransitionSystem> Levels<'a, S> {
    pub(super) fn new(shard: Shard<'a, S>, goals: Vec<Goal>) -> Self {
        Self {
            shard,
            parents: Parents::default(),
            expanded: Bits::default(),
            counts: Counts::default(),
            own_counts: Counts::default(),
            level: None,
            open: goals,
            findings: Vec::new(),
        }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.level.as_ref().is_some_and(|level| level.total == 0)
    }

    fn has_found(&self, goal: Goal) -> bool {
        !self.open.contains(&goal)
    }

    /// Stores the next level. It must not be called again after an error.
    pub(super) fn step(&mut self, budget: &Budget<'_>) -> Result<(), Stop> {
        let mut candidates = vec![None; self.open.len()];
        let next = match self.level.take() {
            Some(level) => self.expand(&level, &mut candidates),
            None => self.shard.start().inspect(|level| level.ids.iter().for_each(|&id| self.parents.set(id, NOWHERE))),
        };
        self.compare(&candidates)?;
        self.level = Some(next?);
        budget.allow_states(self.counts.states)
    }

    fn expand(&mut self, level: &Frontier, candidates: &mut [Candidate]) -> Result<Frontier, Stop> {
        let system = self.shard.system;
        self.expanded.cover(self.shard.store.capacity());
        let expanded = |id, state: &[u64], expansion: Expansion| {
            self.expanded.set(id, true);
            self.own_counts += expansion.counts();
            for (goal, candidate) in self.open.iter().zip(&mut *candidates) {
                let is_met = match *goal {
                    Goal::Deadlock => expansion.is_deadlock(),
                    Goal::Fault => expansion.faults > 0,
                    Goal::Predicate(predicate) => system.matches(predicate, state),
                };
                if is_met && candidate.as_ref().is_none_or(|(least, _)| state < least) {
                    *candidate = Some((state.to_vec(), id));
                }
            }
        };
        self.shard.advance(level, expanded, |arrival| {
            if arrival.is_new {
                self.parents.set(arrival.id, arrival.source);
            }
            arrival.is_new
        })
    }

    /// Adds up the counts, and takes the least candidate of all ranks for each goal.
    fn compare(&mut self, candidates: &[Candidate]) -> Result<(), Stop> {
        let mut words = Vec::new();
        for (position, candidate) in (0..).zip(candidates) {
            if let Some((state, id)) = candidate {
                words.extend([&[position, u64::from(*id)], &state[..]].concat());
            }
        }
        let Counts { transitions, deadlocks, faults, .. } = self.own_counts;
        words.extend([self.shard.states(), transitions, deadlocks, faults]);
        let mut reports = self.shard.team.gather(Ok(()), &words)?;

        self.counts = Counts::default();
        for [states, transitions, deadlocks, faults] in reports.iter_mut().map(take_last) {
            self.counts += Counts { states, transitions, deadlocks, faults };
        }
        let mut offers = Vec::new();
        for (rank, report) in reports.iter().enumerate() {
            let entries = report.chunks_exact(2 + self.shard.system.width());
            offers.extend(entries.map(|entry| (entry[0] as usize, &entry[2..], rank, entry[1] as StateId)));
        }
        offers.sort_unstable();
        offers.dedup_by_key(|&mut (position, ..)| position);
        for (position, _, rank, id) in offers.into_iter().rev() {
            self.findings.push((self.open.remove(position), Address { rank, id }, self.counts));
        }
        Ok(())
    }

    pub(super) fn found(&self) -> Result<Vec<Found>, Stop> {
        let trace = |&(goal, state, counts): &(Goal, Address, Counts)| {
            Ok(Found { goal, path: self.shard.path(&self.parents, NOWHERE, state)?, counts })
        };
        self.findings.iter().map(trace).collect()
    }
}
