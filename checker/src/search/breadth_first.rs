//! Parallel breadth-first search, one level at a time, so that every path is shortest.
//!
//! A level is always finished. So the counts and the state that is reported do not depend on the
//! number of threads.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::crew::Crew;
use super::level::Level;
use super::recent::Recent;
use super::{Pause, must_grow};
use crate::budget::{Budget, Stop};
use crate::report::Counts;
use crate::store::{StateId, Store, Writer};
use crate::system::{Expansion, StateList, TransitionSystem};

/// Successors are inserted in batches, whose cache misses overlap. A batch is about this many words,
/// so that it stays in the first cache, but no fewer states than `SMALLEST_BATCH`.
const BATCH_WORDS: usize = 2048;
const SMALLEST_BATCH: usize = 128;
/// A batch this long took long enough to look at the clock.
const LONG_BATCH: usize = 2 * BATCH_WORDS;
/// The most states that a worker takes from the level at a time.
const CHUNK: u32 = 256;
/// A level gets one thread for this many states, since waking a thread takes longer than fewer.
const STATES_PER_THREAD: usize = 512;
/// Before a worker has stored this many states, a cache of recent ones does not repay its setting up.
const STATES_BEFORE_CACHE: u64 = if cfg!(test) { 8 } else { 4096 };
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

type Candidate = Option<(Vec<u64>, StateId)>;

/// Aligned so that no two workers share a cache line.
#[repr(align(128))]
struct Worker<S: TransitionSystem> {
    workspace: S::Workspace,
    writer: Writer,
    /// The states of its chunk that are read already, and the ids of the last few, which are not expanded.
    sources: StateList,
    unexpanded: Range<StateId>,
    batch: StateList,
    /// The source of each state in the batch, and then some that mean nothing.
    parents: Vec<StateId>,
    recent: Option<Recent>,
    /// Its place in the level.
    turn: usize,
    /// The rest of its chunk.
    pending: Range<StateId>,
    /// Its part of the next level.
    discovered: Vec<Range<StateId>>,
    counts: Counts,
    /// For each goal, the least state of this level that meets it.
    candidates: Vec<Candidate>,
    pause: Option<Pause>,
}

/// What the workers of a level share.
struct Round<'a, S> {
    system: &'a S,
    store: &'a Store,
    budget: &'a Budget<'a>,
    level: &'a Level,
    /// The goals not yet found, with their positions.
    goals: &'a [(usize, Goal)],
    has_predicates: bool,
    threads: usize,
    /// The bytes of the steps that were kept before the round.
    kept: u64,
}

impl<'a, S: TransitionSystem> BreadthFirst<'a, S> {
    pub(crate) fn new(system: &'a S, goals: Vec<Goal>, crew: &'a Crew) -> Result<Self, Stop> {
        let workers = (0..crew.size()).map(|_| Worker {
            workspace: system.workspace(),
            writer: Writer::default(),
            sources: StateList::new(system.width()),
            unexpanded: 0..0,
            recent: None,
            batch: StateList::new(system.width()),
            parents: Vec::new(),
            turn: 0,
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
            worker.batch.append(states);
            note_parent(&mut worker.parents, 0..states.len(), NO_PARENT);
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

impl<S: TransitionSystem> Worker<S> {
    fn work(&mut self, round: &Round<'_, S>) -> Result<(), Pause> {
        self.writer.is_alone = round.threads == 1;
        let (kept_before, mut chunks) = (S::kept_bytes(&self.workspace), 0_u32);
        loop {
            // A batch that met a full store is still here, so this comes first.
            self.insert_batch(round.store)?;
            if let added @ 1.. = S::kept_bytes(&self.workspace) - kept_before {
                round.budget.allow_memory(round.store.bytes() + round.kept + added * round.threads as u64)?;
            }
            if self.pending.is_empty() && self.unexpanded.is_empty() {
                round.budget.poll()?;
                let Some(chunk) = round.level.take(&mut self.turn) else { return Ok(()) };
                self.pending = chunk;
                if chunks.is_multiple_of(64) {
                    round.budget.monitor.set_states(round.store.reserved() as u64);
                }
                chunks += 1;
            }
            self.fill_batch(round)?;
            if self.batch.len() > LONG_BATCH {
                round.budget.poll()?;
            }
            self.drop_repeats();
        }
    }

    fn fill_batch(&mut self, round: &Round<'_, S>) -> Result<(), Stop> {
        let fitting = BATCH_WORDS / round.system.width();
        let wanted = fitting.max(SMALLEST_BATCH);
        while self.batch.len() < wanted && !(self.unexpanded.is_empty() && self.pending.is_empty()) {
            if self.unexpanded.is_empty() {
                let end = self.pending.end.min(self.pending.start + fitting.max(1) as StateId);
                self.unexpanded = std::mem::replace(&mut self.pending.start, end)..end;
                round.store.read_all(self.unexpanded.clone(), &mut self.sources);
            }
            self.expand_sources(wanted, round)?;
        }
        Ok(())
    }

    /// Until the batch has `wanted` states.
    fn expand_sources(&mut self, wanted: usize, round: &Round<'_, S>) -> Result<(), Stop> {
        let Self { sources, unexpanded, workspace, batch, parents, counts, candidates, .. } = self;
        for source in sources.iter().skip(sources.len() - unexpanded.len()) {
            let (id, first) = (unexpanded.start, batch.len());
            unexpanded.start += 1;
            let expansion = round.system.expand(source, workspace, batch)?;
            note_parent(parents, first..batch.len(), id);
            counts.transitions += u64::from(expansion.targets);
            if expansion.targets == 0 || expansion.faults > 0 || round.has_predicates {
                *counts += Counts { transitions: 0, ..expansion.counts() };
                round.look_for_goals(source, id, expansion, candidates);
            }
            if batch.len() >= wanted {
                break;
            }
        }
        Ok(())
    }

    fn drop_repeats(&mut self) {
        if !S::KEEPS_STEPS && self.writer.added >= STATES_BEFORE_CACHE && self.batch.len() > 0 {
            let recent = self.recent.get_or_insert_with(|| Recent::new(self.sources.get(0)));
            recent.sift(&mut self.batch, &mut self.parents);
        }
    }

    fn insert_batch(&mut self, store: &Store) -> Result<(), Pause> {
        let result = store.insert(&self.batch, &mut self.writer);
        for (position, id) in self.writer.fresh() {
            store.note(id).store(self.parents[position], Relaxed);
            match self.discovered.last_mut() {
                Some(chunk) if chunk.end == id && !id.is_multiple_of(CHUNK) => chunk.end += 1,
                _ => self.discovered.push(id..id + 1),
            }
        }
        result?;
        if S::KEEPS_STEPS {
            for (position, &id) in self.writer.ids().iter().enumerate() {
                S::target_stored(&mut self.workspace, position, id);
            }
            S::batch_stored(&mut self.workspace, &self.parents[..self.batch.len()]);
        }
        self.batch.clear();
        Ok(())
    }
}

impl<S: TransitionSystem> Round<'_, S> {
    fn look_for_goals(&self, state: &[u64], id: StateId, expansion: Expansion, candidates: &mut [Candidate]) {
        for &(position, goal) in self.goals {
            let is_met = match goal {
                Goal::Deadlock => expansion.is_deadlock(),
                Goal::Fault => expansion.faults > 0,
                Goal::Predicate(predicate) => self.system.matches(predicate, state),
            };
            if is_met && candidates[position].as_ref().is_none_or(|(least, _)| state < least) {
                candidates[position] = Some((state.to_vec(), id));
            }
        }
    }
}

/// May write after `targets` too.
#[inline(always)]
fn note_parent(parents: &mut Vec<StateId>, targets: Range<usize>, parent: StateId) {
    /// Writing this many, needed or not, costs less than a loop whose length varies.
    const USUAL_TARGETS: usize = 16;
    if parents.len() < targets.end + USUAL_TARGETS {
        parents.resize(targets.end + USUAL_TARGETS, parent);
    }
    parents[targets.start..][..USUAL_TARGETS].fill(parent);
    if targets.len() > USUAL_TARGETS {
        parents[targets].fill(parent);
    }
}
