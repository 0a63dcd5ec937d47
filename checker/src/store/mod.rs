//! The exact set of visited states, which threads share without a lock.
//!
//! A state keeps the id that it gets. When the ids run out, inserting fails; the search then pauses
//! its threads and grows the store through `&mut`. States are kept whole in a [`table`] until memory
//! runs short, and from then on in a [`tree`], which is slower and far smaller.

mod growth;
mod index;
mod pages;
mod processor;
mod records;
mod set;
mod shape;
mod table;
#[cfg(test)]
mod tests;
mod tree;

use std::ops::Range;
use std::sync::atomic::AtomicU32;

use self::growth::{MAX_IDS, Pace, Room};
pub(crate) use self::index::hash;
use self::pages::Pages;
use self::set::{Batch, Cursor, StateSet};
use self::tree::Tree;
use crate::budget::{Budget, Stop};
use crate::search::crew::Crew;
use crate::system::StateList;

pub(crate) type StateId = u32;

/// Ids have 32 bits.
pub(crate) const MAX_STATES: u64 = 3_500_000_000;

/// How many ids a thread takes at a time.
const BLOCK: usize = 256;
const NOTE_BYTES: u64 = size_of::<AtomicU32>() as u64;

/// The store must grow before it takes another state.
#[derive(Debug)]
pub(crate) struct Full;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Plain,
    /// Plain for good, since a tree would save too little.
    Incompressible,
    Compressed,
}

pub(crate) struct Store {
    width: usize,
    form: Form,
    /// How many ids it had when it last tried to build a tree.
    last_compressed: usize,
    /// How many trees it has built. Each takes the place of the one before.
    trees: u32,
    set: Box<dyn StateSet>,
    /// One word for each state, for the algorithm's own use.
    notes: Pages<AtomicU32>,
}

/// One thread's means of adding states.
#[derive(Default)]
pub(crate) struct Writer {
    cursor: Cursor,
    /// The number of the tree to which the halves of the cursor belong.
    tree: u32,
    /// How many states it has added.
    pub(crate) added: u64,
    /// A promise that no other thread inserts while this one does, which saves locked instructions.
    pub(crate) is_alone: bool,
}

impl Writer {
    /// The id of each state of the last list, as far as it got.
    pub(crate) fn ids(&self) -> &[StateId] {
        &self.cursor.ids
    }

    /// The position and the id of each state of the last list that was new, in order.
    pub(crate) fn fresh(&self) -> impl Iterator<Item = (usize, StateId)> {
        self.cursor.fresh.iter().map(|&position| (position as usize, self.cursor.ids[position as usize]))
    }
}

impl Store {
    /// An empty store, which must grow before its first state.
    pub(crate) fn new(width: usize) -> Result<Self, Stop> {
        Ok(Self {
            width,
            form: if width > 1 { Form::Plain } else { Form::Incompressible },
            last_compressed: 0,
            trees: 0,
            set: table::plain(width).map_err(|_| Stop::OutOfMemory)?,
            notes: Pages::zeroed(0).map_err(|_| Stop::OutOfMemory)?,
        })
    }

    /// Every id is below this.
    pub(crate) fn capacity(&self) -> usize {
        self.set.capacity()
    }

    /// At most a block for each thread more than the number of states.
    pub(crate) fn reserved(&self) -> usize {
        self.set.reserved()
    }

    /// The ids of all states, given all the writers.
    pub(crate) fn ids<'a>(&self, writers: impl Iterator<Item = &'a Writer>) -> Vec<Range<StateId>> {
        let mut blocks: Vec<_> =
            (0..self.reserved() as StateId).step_by(BLOCK).map(|id| id..id + BLOCK as StateId).collect();
        for unused in writers.map(|writer| &writer.cursor.unused).filter(|unused| !unused.is_empty()) {
            blocks[unused.start as usize / BLOCK].end = unused.start;
        }
        blocks
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.set.bytes() + self.reserved() as u64 * NOTE_BYTES
    }

    /// Makes room for more states. `elsewhere` tells what the search holds besides, at a capacity.
    pub(crate) fn grow(
        &mut self,
        budget: &Budget<'_>,
        crew: &Crew,
        elsewhere: impl Fn(usize) -> u64,
    ) -> Result<(), Stop> {
        let beside = &|capacity: usize| elsewhere(capacity).saturating_add(capacity as u64 * NOTE_BYTES);
        let first_block = (BLOCK * self.width * size_of::<u64>()) as u64;
        // No step comes near sixteen times the size.
        let bytes = budget.memory_share(16 * (self.set.promised_bytes() + beside(self.capacity()) + first_block));
        let states = usize::try_from(budget.max_states).unwrap_or(usize::MAX);
        let ids = states.saturating_add((crew.size() + 1) * BLOCK).min(MAX_IDS);
        self.grow_set(Room { bytes, beside, ids, pace: Pace::Generous, budget, crew })?;
        self.notes.grow(self.capacity().max(self.notes.len())).map_err(|_| Stop::OutOfMemory)
    }

    fn grow_set(&mut self, room: Room<'_>) -> Result<(), Stop> {
        /// A tree that takes more for each state is mostly halves, so it may be cut in the wrong places.
        const GOOD_TREE_BYTES: u64 = 16;
        match self.form {
            Form::Plain => {
                // The last quarter of the memory is for building the tree.
                match self.set.grow(room.less(room.bytes / 4)) {
                    Err(Stop::Memory(_)) => {}
                    result => return result,
                }
                self.form = if self.compress(room)? { Form::Compressed } else { Form::Incompressible };
            }
            // The first states of a search can be unlike the later ones.
            Form::Compressed
                if self.reserved() >= 2 * self.last_compressed
                    && self.set.bytes() > self.reserved() as u64 * GOOD_TREE_BYTES =>
            {
                self.compress(room)?;
            }
            Form::Compressed | Form::Incompressible => {}
        }
        self.set.grow(if self.form == Form::Compressed { Room { pace: Pace::Frugal, ..room } } else { room })
    }

    fn compress(&mut self, room: Room<'_>) -> Result<bool, Stop> {
        self.last_compressed = self.reserved();
        let spare = Room { pace: Pace::Frugal, ..room.less(self.set.bytes()) };
        let is_replaced = Tree::replace(&mut self.set, self.width, spare)?;
        self.trees += u32::from(is_replaced);
        Ok(is_replaced)
    }

    #[inline]
    pub(crate) fn read(&self, id: StateId, state: &mut [u64]) {
        self.set.read(id, state);
    }

    /// Replaces the contents of `states`.
    pub(crate) fn read_all(&self, ids: Range<StateId>, states: &mut StateList) {
        states.clear();
        self.set.read_all(ids.clone(), states.room_for(ids.len()));
        states.keep(ids.len());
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

    /// Starts loading a note that will soon be read.
    #[inline]
    pub(crate) fn prefetch_note(&self, id: StateId) {
        processor::prefetch(&self.notes, id as usize);
    }

    pub(crate) fn find(&self, state: &[u64]) -> Option<StateId> {
        self.set.find(state)
    }

    /// Adds the states that are not there yet, and leaves their ids in the writer. After `Full` it
    /// has those of the first few, and the same list can be inserted again.
    #[inline]
    pub(crate) fn insert(&self, states: &StateList, writer: &mut Writer) -> Result<(), Full> {
        if writer.tree != self.trees {
            // A new tree keeps the ids of states, but numbers their halves afresh.
            (writer.cursor.halves, writer.tree) = (None, self.trees);
        }
        let batch = Batch { words: states.words(), is_alone: writer.is_alone };
        let result = self.set.insert_all(batch, &mut writer.cursor);
        writer.added += writer.cursor.fresh.len() as u64;
        result
    }

    /// Like [`insert`](Self::insert). `visit` gets the position of each state in the list, its id, and
    /// whether it is new.
    #[inline]
    pub(crate) fn insert_all(
        &self,
        states: &StateList,
        writer: &mut Writer,
        mut visit: impl FnMut(usize, StateId, bool),
    ) -> Result<(), Full> {
        let result = self.insert(states, writer);
        let mut fresh = writer.fresh().peekable();
        for (position, &id) in writer.ids().iter().enumerate() {
            visit(position, id, fresh.next_if(|&(at, _)| at == position).is_some());
        }
        result
    }
}
