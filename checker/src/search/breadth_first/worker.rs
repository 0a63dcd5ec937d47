//! One thread's part in a level: it expands states into a batch, and stores the batch.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::level::Level;
use super::recent::Recent;
use super::{Goal, NO_PARENT};
use crate::budget::{Budget, Stop};
use crate::report::Counts;
use crate::search::Pause;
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
/// Before a worker has stored this many states, a cache of recent ones does not repay its setting up.
const STATES_BEFORE_CACHE: u64 = if cfg!(test) { 8 } else { 4096 };

type Candidate = Option<(Vec<u64>, StateId)>;

/// Aligned so that no two workers share a cache line.
#[repr(align(128))]
pub(super) struct Worker<S: TransitionSystem> {
    pub(super) workspace: S::Workspace,
    pub(super) writer: Writer,
    /// The states of its chunk that are read already, and the ids of the last few, which are not expanded.
    sources: StateList,
    unexpanded: Range<StateId>,
    batch: StateList,
    /// The source of each state in the batch, and then some that mean nothing.
    parents: Vec<StateId>,
    recent: Option<Recent>,
    /// Its place in the level.
    pub(super) turn: usize,
    /// The rest of its chunk.
    pending: Range<StateId>,
    /// Its part of the next level.
    pub(super) discovered: Vec<Range<StateId>>,
    pub(super) counts: Counts,
    /// For each goal, the least state of this level that meets it.
    pub(super) candidates: Vec<Candidate>,
    pub(super) pause: Option<Pause>,
}

/// What the workers of a level share.
pub(super) struct Round<'a, S> {
    pub(super) system: &'a S,
    pub(super) store: &'a Store,
    pub(super) budget: &'a Budget<'a>,
    pub(super) level: &'a Level,
    /// The goals not yet found, with their positions.
    pub(super) goals: &'a [(usize, Goal)],
    pub(super) has_predicates: bool,
    pub(super) threads: usize,
    /// The bytes of the steps that were kept before the round.
    pub(super) kept: u64,
}

impl<S: TransitionSystem> Worker<S> {
    pub(super) fn new(system: &S, goals: usize) -> Self {
        Self {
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
            candidates: vec![None; goals],
            pause: None,
        }
    }

    /// Makes these states, which have no parent, the next batch.
    pub(super) fn start_with(&mut self, states: &StateList) {
        self.batch.append(states);
        note_parent(&mut self.parents, 0..states.len(), NO_PARENT);
    }

    pub(super) fn work(&mut self, round: &Round<'_, S>) -> Result<(), Pause> {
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

    pub(super) fn insert_batch(&mut self, store: &Store) -> Result<(), Pause> {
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
