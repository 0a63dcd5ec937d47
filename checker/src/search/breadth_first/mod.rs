//! Parallel breadth-first search, one level at a time, so that every path is shortest.
//!
//! A level is always finished. So the counts and the state that is reported do not depend on the
//! number of threads.

mod level;
mod recent;
mod worker;

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use self::level::Level;
use self::worker::{Round, Worker};
use super::crew::Crew;
use super::must_grow;
use crate::budget::{Budget, Stop};
use crate::report::Counts;
use crate::store::{StateId, Store};
use crate::system::{StateList, TransitionSystem};

/// A level gets one thread for this many states, since waking a thread takes longer than fewer.
const STATES_PER_THREAD: usize = 512;
const NO_PARENT: StateId = StateId::MAX;

/// A kind of state to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    Deadlock,
    /// A state with a step that faults.
    Fault,
    Predicate(usize),
}

/// A nearest state of some goal, with the counts at the end of its level.
#[derive(Clone, Copy)]
pub(crate) struct Finding {
    pub(crate) state: StateId,
    pub(crate) counts: Counts,
}

pub(crate) struct BreadthFirst<'a, S: TransitionSystem> {
    system: &'a S,
    crew: &'a Crew,
    /// A state's note is the id of its parent.
    pub(crate) store: Store,
    workers: Vec<Worker<S>>,
    goals: Vec<Goal>,
    findings: Vec<Option<Finding>>,
    /// The states to expand next, or `None` before the initial states are stored.
    level: Option<Level>,
}

impl<'a, S: TransitionSystem> BreadthFirst<'a, S> {
    pub(crate) fn new(system: &'a S, goals: Vec<Goal>, crew: &'a Crew) -> Result<Self, Stop> {
        let workers = (0..crew.size()).map(|_| Worker::new(system, goals.len()));
        let (store, workers) = (Store::new(system.width())?, workers.collect());
        Ok(Self { system, crew, store, workers, findings: vec![None; goals.len()], goals, level: None })
    }

    /// Explores until nothing is left or `is_enough` says so. It can be called again after that,
    /// but not after an error.
    pub(crate) fn explore(&mut self, budget: &Budget<'_>, is_enough: impl Fn(&Self) -> bool) -> Result<(), Stop> {
        while !self.is_complete() && !is_enough(self) {
            let result = match self.level.take() {
                Some(level) => self.expand_level(&level, budget),
                None => self.store_initial_states(budget),
            };
            self.collect_findings();
            result?;
            budget.allow_states(self.counts().states)?;
            self.level = Some(Level::new(self.workers.iter_mut().map(|worker| std::mem::take(&mut worker.discovered))));
        }
        Ok(())
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.level.as_ref().is_some_and(Level::is_empty)
    }

    pub(crate) fn finding(&self, goal: Goal) -> Option<Finding> {
        self.findings[self.goals.iter().position(|&known| known == goal)?]
    }

    pub(crate) fn counts(&self) -> Counts {
        let mut total = Counts::default();
        for worker in &self.workers {
            total += Counts { states: worker.writer.added, ..worker.counts };
        }
        total
    }

    /// The states from an initial one to `last`.
    pub(crate) fn path_to(&self, last: StateId) -> StateList {
        self.store.states(&self.ids_to(last))
    }

    pub(crate) fn ids_to(&self, last: StateId) -> Vec<StateId> {
        let parent = |&id: &StateId| Some(self.store.note(id).load(Relaxed)).filter(|&parent| parent != NO_PARENT);
        let mut ids: Vec<StateId> = std::iter::successors(Some(last), parent).collect();
        ids.reverse();
        ids
    }

    pub(crate) fn is_initial(&self, id: StateId) -> bool {
        self.store.note(id).load(Relaxed) == NO_PARENT
    }

    /// The ids of all stored states.
    pub(crate) fn stored(&self) -> Vec<Range<StateId>> {
        self.store.ids(self.workers.iter().map(|worker| &worker.writer))
    }

    pub(crate) fn workspaces(&self) -> impl Iterator<Item = &S::Workspace> {
        self.workers.iter().map(|worker| &worker.workspace)
    }

    pub(crate) fn kept_bytes(&self) -> u64 {
        self.workspaces().map(S::kept_bytes).sum()
    }

    fn store_initial_states(&mut self, budget: &Budget<'_>) -> Result<(), Stop> {
        let worker = &mut self.workers[0];
        self.system.initial_states(&mut |states| {
            worker.start_with(states);
            while worker.insert_batch(&self.store).is_err() {
                self.store.grow(budget, self.crew, |_| 0)?;
            }
            budget.allow_initial_states(worker.writer.added)
        })
    }

    fn expand_level(&mut self, level: &Level, budget: &Budget<'_>) -> Result<(), Stop> {
        let goals: Vec<_> =
            self.goals.iter().copied().enumerate().filter(|&(at, _)| self.findings[at].is_none()).collect();
        let has_predicates = goals.iter().any(|(_, goal)| matches!(goal, Goal::Predicate(_)));
        let threads = (level.states() / STATES_PER_THREAD).clamp(1, self.workers.len());
        self.workers.iter_mut().enumerate().for_each(|(number, worker)| worker.turn = number);
        loop {
            let (system, store, kept) = (self.system, &self.store, self.kept_bytes());
            let round = Round { system, store, budget, level, goals: &goals, has_predicates, threads, kept };
            self.crew.run(&mut self.workers[..threads], |worker| worker.pause = worker.work(&round).err());
            if !must_grow(self.workers.iter_mut().map(|worker| &mut worker.pause))? {
                return Ok(());
            }
            budget.allow_states(self.counts().states)?;
            let kept = self.kept_bytes();
            self.store.grow(budget, self.crew, |_| kept)?;
        }
    }

    fn collect_findings(&mut self) {
        let counts = self.counts();
        for (position, finding) in self.findings.iter_mut().enumerate() {
            if let Some((_, state)) =
                self.workers.iter_mut().filter_map(|worker| worker.candidates[position].take()).min()
            {
                *finding = Some(Finding { state, counts });
            }
        }
    }
}
