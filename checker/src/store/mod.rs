//! The exact set of visited states, which threads share without a lock.
//!
//! States sit end to end in an arena, and a state's id is its position there. Each thread writes
//! into a block of ids of its own, then publishes the id in the index. When the ids run out,
//! inserting fails; the search then pauses its threads and grows the store through `&mut`.

mod index;
mod pages;

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use self::index::{Index, MAX_SLOTS, Probe};
use self::pages::{Pages, prefetch};
use crate::budget::{Budget, Stop};
use crate::search::crew::Crew;
use crate::system::StateList;

pub(crate) type StateId = u32;

/// Ids have 32 bits, and the index needs free slots.
pub(crate) const MAX_STATES: u64 = 3_500_000_000;

/// How many ids a thread takes at a time.
const BLOCK: usize = 256;

/// The store must grow before it takes another state.
#[derive(Debug)]
pub(crate) struct Full;

/// Keeps a counter that all threads write off the cache lines that they only read.
#[repr(align(128))]
struct Isolated(AtomicUsize);

pub(crate) struct Store {
    width: usize,
    index: Index,
    words: Pages<AtomicU64>,
    /// One word for each state, for the algorithm's own use.
    notes: Pages<AtomicU32>,
    capacity: usize,
    /// The ids below this are in some thread's block.
    reserved: Isolated,
}

/// One thread's means of adding states.
#[derive(Default)]
pub(crate) struct Writer {
    unused: Range<StateId>,
    hashes: Vec<u32>,
    /// How many states it has added.
    pub(crate) added: u64,
}

impl Store {
    /// An empty store, which must grow before its first state.
    pub(crate) fn new(width: usize) -> Result<Self, Stop> {
        Ok(Self {
            width,
            index: Index::new(2 * BLOCK).map_err(|_| Stop::OutOfMemory)?,
            words: Pages::zeroed(0).map_err(|_| Stop::OutOfMemory)?,
            notes: Pages::zeroed(0).map_err(|_| Stop::OutOfMemory)?,
            capacity: 0,
            reserved: Isolated(AtomicUsize::new(0)),
        })
    }

    /// Every id is below this.
    pub(crate) fn capacity(&self) -> usize {
        self.capacity
    }

    /// At most a block for each thread more than the number of states.
    pub(crate) fn reserved(&self) -> usize {
        self.reserved.0.load(Relaxed).min(self.capacity)
    }

    /// The ids of all states, given all the writers.
    pub(crate) fn ids<'a>(&self, writers: impl Iterator<Item = &'a Writer>) -> Vec<Range<StateId>> {
        let mut blocks: Vec<_> =
            (0..self.reserved() as StateId).step_by(BLOCK).map(|id| id..id + BLOCK as StateId).collect();
        for writer in writers.filter(|writer| !writer.unused.is_empty()) {
            blocks[writer.unused.start as usize / BLOCK].end = writer.unused.start;
        }
        blocks
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.bytes_for(self.index.len(), self.reserved())
    }

    fn bytes_for(&self, slots: usize, states: usize) -> u64 {
        slots as u64 * 8 + states as u64 * (self.width as u64 * 8 + 4)
    }

    /// Makes room for more states. `elsewhere` tells what the search holds besides, at a capacity.
    pub(crate) fn grow(
        &mut self,
        budget: &Budget<'_>,
        crew: &Crew,
        elsewhere: impl Fn(usize) -> u64,
    ) -> Result<(), Stop> {
        /// Below this size, growing four times over saves more time than it wastes memory.
        const SMALL_INDEX: usize = 1 << 20;
        let (slots, held) = (self.index.len(), self.capacity);
        let useful = usize::try_from(budget.max_states).unwrap_or(usize::MAX).saturating_add((crew.size() + 1) * BLOCK);
        let affordable = |slots, states| budget.allow_memory(self.bytes_for(slots, states) + elsewhere(states));

        // The largest capacity up to `states` that the budget allows with an index of `new_slots`.
        let plan = |new_slots: usize, states: usize| -> Result<(usize, usize), Stop> {
            if new_slots as u64 > MAX_SLOTS || states.min(useful) < held + BLOCK {
                return Err(Stop::States(budget.max_states));
            }
            if new_slots > slots {
                affordable(slots + new_slots, held)?;
            }
            let mut extra = (states.min(useful) - held) / BLOCK;
            while extra > 1 && affordable(new_slots, held + extra * BLOCK).is_err() {
                extra /= 2;
            }
            affordable(new_slots, held + extra * BLOCK).map(|()| (new_slots, held + extra * BLOCK))
        };
        let comfortable = |slots: usize| plan(slots, slots / 8 * 5);
        let (new_slots, capacity) = comfortable(slots)
            .or_else(|_| comfortable(slots * if slots < SMALL_INDEX { 4 } else { 2 }))
            .or_else(|_| comfortable(slots * 2))
            .or_else(|stop| plan(slots, slots / 8 * 7).map_err(|_| stop))?;

        if new_slots > slots {
            self.index = self.index.grown(new_slots, crew).map_err(|_| Stop::OutOfMemory)?;
        }
        self.words
            .grow(capacity * self.width)
            .and_then(|()| self.notes.grow(capacity))
            .map_err(|_| Stop::OutOfMemory)?;
        *self.reserved.0.get_mut() = self.reserved();
        self.capacity = capacity;
        Ok(())
    }

    #[inline]
    fn words_of(&self, id: StateId) -> &[AtomicU64] {
        &self.words[id as usize * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn read(&self, id: StateId, state: &mut [u64]) {
        state.iter_mut().zip(self.words_of(id)).for_each(|(word, stored)| *word = stored.load(Relaxed));
    }

    pub(crate) fn states(&self, ids: &[StateId]) -> StateList {
        let mut states = StateList::new(self.width);
        for &id in ids {
            self.read(id, states.room_for(1));
            states.keep(1);
        }
        states
    }

    /// Starts at 0.
    #[inline]
    pub(crate) fn note(&self, id: StateId) -> &AtomicU32 {
        &self.notes[id as usize]
    }

    #[inline]
    fn holds_at(&self, id: StateId, state: &[u64]) -> bool {
        let words = self.words_of(id).iter().zip(state);
        words.fold(0, |difference, (stored, word)| difference | stored.load(Relaxed) ^ word) == 0
    }

    pub(crate) fn find(&self, state: &[u64]) -> Option<StateId> {
        let hash = hash(state);
        match self.index.probe(hash, self.index.home(hash), |id| self.holds_at(id, state)) {
            Probe::Found(id) => Some(id),
            Probe::Free(_) => None,
        }
    }

    /// Adds the states that are not there yet. `visit` gets the position of each state in the list,
    /// its id, and whether it is new. After `Full`, the same list can be inserted again.
    #[inline]
    pub(crate) fn insert_all(
        &self,
        states: &StateList,
        writer: &mut Writer,
        mut visit: impl FnMut(usize, StateId, bool),
    ) -> Result<(), Full> {
        // Three passes, so that the cache misses of a batch overlap.
        writer.hashes.clear();
        writer.hashes.extend(states.iter().map(hash).inspect(|&hash| self.index.prefetch(hash)));
        for &hash in &writer.hashes {
            if let Probe::Found(id) = self.index.probe(hash, self.index.home(hash), |_| true) {
                prefetch(&self.words[id as usize * self.width]);
            }
        }
        for (position, (state, &hash)) in states.iter().zip(&writer.hashes).enumerate() {
            let (id, is_new) = self.insert(state, hash, &mut writer.unused)?;
            writer.added += u64::from(is_new);
            visit(position, id, is_new);
        }
        Ok(())
    }

    #[inline]
    fn insert(&self, state: &[u64], hash: u32, unused: &mut Range<StateId>) -> Result<(StateId, bool), Full> {
        let mut position = self.index.home(hash);
        loop {
            position = match self.index.probe(hash, position, |id| self.holds_at(id, state)) {
                Probe::Found(id) => return Ok((id, false)),
                Probe::Free(position) => position,
            };
            if unused.start == unused.end {
                *unused = self.reserve_block()?;
            }
            let id = unused.start;
            self.words_of(id).iter().zip(state).for_each(|(stored, &word)| stored.store(word, Relaxed));
            if self.index.claim(position, hash, id) {
                unused.start += 1;
                return Ok((id, true));
            }
        }
    }

    #[cold]
    fn reserve_block(&self) -> Result<Range<StateId>, Full> {
        let start = self.reserved.0.fetch_add(BLOCK, Relaxed);
        if start + BLOCK > self.capacity { Err(Full) } else { Ok(start as StateId..(start + BLOCK) as StateId) }
    }
}

#[inline]
fn hash(state: &[u64]) -> u32 {
    const ODD: [u64; 2] = [0x9e37_79b9_7f4a_7c15, 0xd6e8_feb8_6659_fd93];
    let mixed = state.iter().fold(ODD[1], |mixed, word| {
        let product = u128::from(mixed ^ word) * u128::from(ODD[0]);
        product as u64 ^ (product >> 64) as u64
    });
    (mixed.wrapping_mul(ODD[1]) >> 32) as u32
}
