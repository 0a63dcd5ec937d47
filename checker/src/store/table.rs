//! A set that keeps each state whole: records end to end, and an index into them.
//!
//! Each thread writes into a block of ids of its own, then publishes the id in the index.

use std::io;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::growth::{Room, Size};
use super::index::{Index, Probe, hash};
use super::records::{ANY_WIDTH, Records, Words};
use super::set::{Batch, Cursor, StateSet};
use super::{BLOCK, Full, StateId};
use crate::budget::Stop;
use crate::search::crew::Crew;

/// How many states ahead a cache line is asked for, so that it has come when it is needed.
const LEAD: usize = 16;

/// Keeps a counter that all threads write off the cache lines that they only read.
#[repr(align(128))]
struct Isolated(AtomicUsize);

pub(super) struct Table<R> {
    pub(super) records: R,
    index: Index,
    capacity: usize,
    reserved: Isolated,
}

/// An empty table for states of this many words.
pub(super) fn plain(width: usize) -> io::Result<Box<dyn StateSet>> {
    fn of<const WIDTH: usize>(width: usize) -> io::Result<Box<dyn StateSet>> {
        Ok(Box::new(Table::new(Words::<WIDTH>::new(width)?)?))
    }
    match width {
        1 => of::<1>(width),
        2 => of::<2>(width),
        3 => of::<3>(width),
        4 => of::<4>(width),
        _ => of::<ANY_WIDTH>(width),
    }
}

impl<R: Records> Table<R> {
    pub(super) fn new(records: R) -> io::Result<Self> {
        Ok(Self { records, index: Index::new()?, capacity: 0, reserved: Isolated(AtomicUsize::new(0)) })
    }

    pub(super) fn size(&self) -> Size {
        Size { ids: self.capacity, buckets: self.index.buckets() }
    }

    /// Gives an empty table ids that are in use elsewhere. The caller writes their records, and then
    /// calls [`fill_index`](Self::fill_index). Until then the index takes no memory.
    pub(super) fn take_over(&mut self, size: Size, reserved: usize) -> io::Result<()> {
        self.records.grow(size.ids)?;
        self.index.reset(size.buckets)?;
        (self.capacity, *self.reserved.0.get_mut()) = (size.ids, reserved);
        Ok(())
    }

    /// Puts these ids in the index, which must be empty.
    pub(super) fn fill_index(&self, blocks: &[Range<StateId>], crew: &Crew) {
        const BLOCKS_PER_THREAD: usize = 64;
        let mut shares: Vec<_> = blocks.chunks(blocks.len().div_ceil(crew.size()).max(BLOCKS_PER_THREAD)).collect();
        let is_alone = shares.len() == 1;
        crew.run(&mut shares, |blocks| {
            let mut state = vec![0; self.records.width()];
            let mut waiting = [None; 2 * LEAD];
            for (turn, id) in blocks.iter().cloned().flatten().enumerate() {
                let hash = self.hash_of(id, &mut state);
                self.index.prefetch(hash);
                if let Some((hash, id)) = waiting[turn % waiting.len()].replace((hash, id)) {
                    self.index.add(hash, id, is_alone);
                }
            }
            waiting.into_iter().flatten().for_each(|(hash, id)| self.index.add(hash, id, is_alone));
        });
    }

    #[inline]
    fn hash_of(&self, id: StateId, buffer: &mut [u64]) -> u64 {
        self.records.read(id, buffer);
        hash(&buffer[..self.records.width()])
    }

    #[cold]
    fn reserve_block(&self) -> Result<Range<StateId>, Full> {
        let start = self.reserved.0.fetch_add(BLOCK, Relaxed);
        if start + BLOCK > self.capacity { Err(Full) } else { Ok(start as StateId..(start + BLOCK) as StateId) }
    }
}

impl<R: Records> StateSet for Table<R> {
    #[inline]
    fn read(&self, id: StateId, state: &mut [u64]) {
        self.records.read(id, state);
    }

    fn read_all(&self, ids: Range<StateId>, states: &mut [u64]) {
        ids.zip(states.chunks_exact_mut(self.records.width())).for_each(|(id, state)| self.records.read(id, state));
    }

    fn find(&self, state: &[u64]) -> Option<StateId> {
        let state = &state[..self.records.width()];
        match self.index.probe(hash(state), |id| self.records.holds(id, state)) {
            Probe::Found(id) => Some(id),
            Probe::Free(_) => None,
        }
    }

    /// A pipeline, so that cache misses overlap with each other and with the work. While one state
    /// is inserted, the record that a later one may equal is on its way, and so is the bucket of one
    /// that is later still.
    fn insert_all(&self, batch: Batch<'_>, cursor: &mut Cursor) -> Result<(), Full> {
        const RING: usize = 4 * LEAD;
        let Self { records, index, .. } = self;
        let Cursor { unused, ids, fresh, .. } = cursor;
        ids.clear();
        fresh.clear();
        let (len, mut hashes) = (batch.words.len() / records.width(), [0; RING]);
        let state_at = |position: usize| &batch.words[position * records.width()..][..records.width()];
        let ask_for_bucket = |position: usize| {
            let hash = hash(state_at(position));
            index.prefetch(hash);
            hash
        };
        for (position, hash) in hashes.iter_mut().enumerate().take(len.min(2 * LEAD)) {
            *hash = ask_for_bucket(position);
        }
        for &hash in &hashes[..len.min(LEAD)] {
            records.prefetch(index.guess(hash));
        }

        for position in 0..len {
            if position + LEAD < len {
                records.prefetch(index.guess(hashes[(position + LEAD) % RING]));
                if position + 2 * LEAD < len {
                    hashes[(position + 2 * LEAD) % RING] = ask_for_bucket(position + 2 * LEAD);
                }
            }
            let (state, hash) = (state_at(position), hashes[position % RING]);
            let id = loop {
                let slot = match index.probe(hash, |id| records.holds(id, state)) {
                    Probe::Found(id) => break id,
                    Probe::Free(slot) => slot,
                };
                if unused.start == unused.end {
                    *unused = self.reserve_block()?;
                }
                let id = unused.start;
                records.write(id, state);
                // A locked instruction waits for every write before it.
                records.prefetch((id + LEAD as StateId).min(unused.end - 1));
                if slot.claim(hash, id, batch.is_alone) {
                    unused.start += 1;
                    fresh.push(position as u32);
                    break id;
                }
            };
            ids.push(id);
        }
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.capacity
    }

    fn reserved(&self) -> usize {
        self.reserved.0.load(Relaxed).min(self.capacity)
    }

    /// A block fills from its start, and an id has a state exactly if the index has the id.
    fn blocks(&self) -> Vec<Range<StateId>> {
        let mut state = vec![0; self.records.width()];
        let mut is_used =
            |id| matches!(self.index.probe(self.hash_of(id, &mut state), |found| found == id), Probe::Found(_));
        let block_at = |start: StateId| {
            let last = (start..start + BLOCK as StateId).rfind(|&id| is_used(id));
            start..last.map_or(start, |last| last + 1)
        };
        (0..self.reserved() as StateId).step_by(BLOCK).map(block_at).collect()
    }

    fn is_full(&self) -> bool {
        self.reserved() == self.capacity
    }

    fn bytes(&self) -> u64 {
        Size { ids: self.reserved(), ..self.size() }.bytes(self.records.bits())
    }

    fn promised_bytes(&self) -> u64 {
        self.size().bytes(self.records.bits())
    }

    /// The index is filled again from the records, so there are never two of them.
    fn grow(&mut self, room: Room<'_>) -> Result<(), Stop> {
        let size = room.after(self.size(), self.records.bits())?;
        self.records.grow(size.ids).map_err(|_| Stop::OutOfMemory)?;
        if size.buckets > self.index.buckets() {
            let blocks = self.blocks();
            self.index.reset(size.buckets).map_err(|_| Stop::OutOfMemory)?;
            self.fill_index(&blocks, room.crew);
        }
        *self.reserved.0.get_mut() = self.reserved();
        self.capacity = size.ids;
        Ok(())
    }
}
