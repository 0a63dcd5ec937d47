//! Parallel breadth-first search, one level at a time, so that every path is shortest.
//!
//! A level is always finished. So the counts and the state that is reported do not depend on the
//! number of threads.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::crew::Crew;
use super::{Pause, must_grow};
use crate::budget::{Budget, Stop};
use crate::report::Counts;
use crate::store::{StateId, Store, Writer};
use crate::system::{StateList, TransitionSystem};

/// Successors are inserted in batches of about this many, whose cache misses overlap.
const BATCH: usize = 128;
/// The most states that a worker takes from the level at a time.
const CHUNK: u32 = 256;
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
    level: Option<Vec<Range<StateId>>>,
}

/// Aligned so that no two workers share a cache line.
#[repr(align(128))]
struct Worker<S: TransitionSystem> {
    workspace: S::Workspace,
    writer: Writer,
    source: Vec<u64>,
    batch: StateList,
    /// The source of each state in the batch.
    parents: Vec<StateId>,
    /// The rest of its chunk.
    pending: Range<StateId>,
    /// Its part of the next level.
    discovered: Vec<Range<StateId>>,
    counts: Counts,
    /// For each goal, the least state of this level that meets it.
    candidates: Vec<Option<(Vec<u64>, StateId)>>,
    pause: Option<Pause>,
}

/// What the workers of a level share.
struct Round<'a, S> {
    system: &'a S,
    store: &'a Store,
    budget: &'a Budget<'a>,
    chunks: &'a [Range<StateId>],
    next_chunk: &'a AtomicUsize,
    /// The goals not yet found, with their positions.
    goals: &'a [(usize, Goal)],
    threads: usize,
    /// The bytes of the steps that were kept before the round.
    kept: u64,
}

impl<'a, S: TransitionSystem> BreadthFirst<'a, S> {
    pub(crate) fn new(system: &'a S, goals: Vec<Goal>, crew: &'a Crew) -> Result<Self, Stop> {
        let workers = (0..crew.size()).map(|_| Worker {
            workspace: system.workspace(),
            writer: Writer::default(),
            source: Vec::new(),
            batch: StateList::new(system.width()),
            parents: Vec::new(),
            pending: 0..0,
            discovered: Vec::new(),
            counts: Counts::default(),
            candidates: vec![None; goals.len()],
            pause: None,
        });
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
            self.level = Some(self.workers.iter_mut().flat_map(|worker| worker.discovered.drain(..)).collect());
        }
        Ok(())
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.level.as_ref().is_some_and(Vec::is_empty)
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
            worker.batch.append(states);
            worker.parents.resize(states.len(), NO_PARENT);
            while worker.insert_batch(&self.store).is_err() {
                self.store.grow(budget, self.crew, |_| 0)?;
            }
            budget.allow_initial_states(worker.writer.added)
        })
    }

    fn expand_level(&mut self, chunks: &[Range<StateId>], budget: &Budget<'_>) -> Result<(), Stop> {
        let goals: Vec<_> =
            self.goals.iter().copied().enumerate().filter(|&(at, _)| self.findings[at].is_none()).collect();
        let states: usize = chunks.iter().map(Range::len).sum();
        let threads = (states / STATES_PER_THREAD).clamp(1, self.workers.len());
        let next_chunk = &AtomicUsize::new(0);
        loop {
            let (system, store, kept) = (self.system, &self.store, self.kept_bytes());
            let round = Round { system, store, budget, chunks, next_chunk, goals: &goals, threads, kept };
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

impl<S: TransitionSystem> Worker<S> {
    fn work(&mut self, round: &Round<'_, S>) -> Result<(), Pause> {
        if self.source.is_empty() {
            // Allocated by the thread that writes it, away from the other workers' buffers.
            self.source = vec![0; round.system.width()];
        }
        let kept_before = S::kept_bytes(&self.workspace);
        loop {
            // A batch that met a full store is still here, so this comes first.
            self.insert_batch(round.store)?;
            if let added @ 1.. = S::kept_bytes(&self.workspace) - kept_before {
                round.budget.allow_memory(round.store.bytes() + round.kept + added * round.threads as u64)?;
            }
            if self.pending.is_empty() {
                round.budget.poll()?;
                let taken = round.next_chunk.fetch_add(1, Relaxed);
                let Some(chunk) = round.chunks.get(taken) else { return Ok(()) };
                self.pending = chunk.clone();
                if taken.is_multiple_of(64) {
                    round.budget.monitor.set_states(round.store.reserved() as u64);
                }
            }
            while self.batch.len() < BATCH
                && let Some(id) = self.pending.next()
            {
                self.expand(id, round)?;
            }
            if self.batch.len() > 16 * BATCH {
                round.budget.poll()?;
            }
        }
    }

    #[inline]
    fn expand(&mut self, id: StateId, round: &Round<'_, S>) -> Result<(), Stop> {
        round.store.read(id, &mut self.source);
        let expansion = round.system.expand(&self.source, &mut self.workspace, &mut self.batch)?;
        self.parents.resize(self.batch.len(), id);
        self.counts += expansion.counts();
        for &(position, goal) in round.goals {
            let is_met = match goal {
                Goal::Deadlock => expansion.is_deadlock(),
                Goal::Fault => expansion.faults > 0,
                Goal::Predicate(predicate) => round.system.matches(predicate, &self.source),
            };
            if is_met && self.candidates[position].as_ref().is_none_or(|(least, _)| self.source < *least) {
                self.candidates[position] = Some((self.source.clone(), id));
            }
        }
        Ok(())
    }

    fn insert_batch(&mut self, store: &Store) -> Result<(), Pause> {
        store.insert_all(&self.batch, &mut self.writer, |position, id, is_new| {
            S::target_stored(&mut self.workspace, position, id);
            if is_new {
                store.note(id).store(self.parents[position], Relaxed);
                match self.discovered.last_mut() {
                    Some(chunk) if chunk.end == id && !id.is_multiple_of(CHUNK) => chunk.end += 1,
                    _ => self.discovered.push(id..id + 1),
                }
            }
        })?;
        S::batch_stored(&mut self.workspace, &self.parents);
        self.batch.clear();
        self.parents.clear();
        Ok(())
    }
}
