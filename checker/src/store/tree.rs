//! Tree compression, after Laarman, van de Pol and Weber (SPIN 2011). It loses nothing.
//!
//! Each half of a state goes into a set of its own, and the state is kept as the pair of their ids.
//! Far fewer halves than states occur, so a state costs little more than that pair.

use std::io;
use std::ops::Range;

use super::growth::{MAX_IDS, Pace, Room, Size};
use super::records::{Pairs, Records, join, split};
use super::set::{Batch, Cursor, Halves, StateSet};
use super::shape::{self, Part, Shape};
use super::table::{Table, plain};
use super::{Full, StateId};
use crate::budget::Stop;

pub(super) struct Tree {
    width: usize,
    halves: [Half; 2],
    pairs: Table<Pairs>,
}

/// A table that holds one part of each state, or a tree that takes whole states and cuts further.
struct Half {
    part: Option<Part>,
    set: Box<dyn StateSet>,
}

impl Half {
    fn new(shape: &Shape, width: usize) -> io::Result<Self> {
        Ok(match shape {
            Shape::Leaf(part) => Self { part: Some(part.clone()), set: plain(part.width())? },
            Shape::Halves(halves) => Self { part: None, set: Box::new(Tree::new(halves, width)?) },
        })
    }

    fn read(&self, id: StateId, state: &mut [u64]) {
        match &self.part {
            Some(part) => part.restore(state, |words| self.set.read(id, words)),
            None => self.set.read(id, state),
        }
    }

    /// What its set takes for these states.
    fn view<'a>(&self, states: &'a [u64], width: usize, buffer: &'a mut Vec<u64>) -> &'a [u64] {
        let Some(part) = &self.part else { return states };
        part.extract(states, width, buffer);
        buffer
    }
}

impl Tree {
    fn new([left, right]: &[Shape; 2], width: usize) -> io::Result<Self> {
        let halves = [Half::new(left, width)?, Half::new(right, width)?];
        Ok(Self { width, halves, pairs: Table::new(Pairs::new()?)? })
    }

    /// Puts a tree with the same states under the same ids in the place of `set`, if it can be built
    /// in `room` and saves enough. Tells whether it did. States have at least two words.
    pub(super) fn replace(set: &mut Box<dyn StateSet>, width: usize, room: Room<'_>) -> Result<bool, Stop> {
        let blocks = set.blocks();
        let tree = match Self::copy_without_index(&**set, &blocks, width, room) {
            Ok(tree) if tree.promised_bytes() < set.bytes() / 4 * 3 => tree,
            Ok(_) | Err(Stop::Memory(_) | Stop::OutOfMemory) => return Ok(false),
            Err(stop) => return Err(stop),
        };
        // The old set makes way before the index takes its memory.
        let stand_in = plain(width).map_err(|_| Stop::OutOfMemory)?;
        drop(std::mem::replace(set, stand_in));
        tree.pairs.fill_index(&blocks, room.crew);
        *set = Box::new(tree);
        Ok(true)
    }

    fn copy_without_index(
        set: &dyn StateSet,
        blocks: &[Range<StateId>],
        width: usize,
        room: Room<'_>,
    ) -> Result<Self, Stop> {
        let mut tree = Self::new(&shape::choose(set, blocks, width), width).map_err(|_| Stop::OutOfMemory)?;
        let size = Size { ids: set.capacity(), buckets: set.capacity() / Pace::Frugal.load() + 1 };
        tree.pairs.take_over(size, set.reserved()).map_err(|_| Stop::OutOfMemory)?;
        let room = Room { bytes: room.bytes.saturating_add(Size { ids: 0, ..size }.bytes(0)), ..room };

        let (mut words, mut halves) = (Vec::new(), Halves::default());
        for block in blocks {
            room.budget.poll()?;
            words.resize(block.len() * width, 0);
            set.read_all(block.clone(), &mut words);
            let batch = Batch { words: &words, is_alone: true };
            while tree.insert_halves(batch, &mut halves).is_err() {
                tree.grow_halves(room, block.start as usize)?;
            }
            block.clone().zip(&halves.pairs).for_each(|(id, &pair)| tree.pairs.records.write(id, &[pair]));
        }
        Ok(tree)
    }

    fn needed_bits(&self) -> [u32; 2] {
        Pairs::bits_for(self.halves.each_ref().map(|half| half.set.capacity()))
    }

    /// Leaves the pair of each state in `halves`.
    fn insert_halves(&self, batch: Batch<'_>, halves: &mut Halves) -> Result<(), Full> {
        // The halves can be ahead of the pairs after a growth that failed.
        if !self.pairs.records.has_bits(self.needed_bits()) {
            return Err(Full);
        }
        let Halves { cursors, parts, pairs } = halves;
        for (half, cursor) in self.halves.iter().zip(&mut *cursors) {
            half.set.insert_all(Batch { words: half.view(batch.words, self.width, parts), ..batch }, cursor)?;
        }
        let [left, right] = cursors;
        pairs.clear();
        pairs.extend(left.ids.iter().zip(&right.ids).map(|(&left, &right)| join([left, right])));
        Ok(())
    }

    fn halves_are_full(&self) -> bool {
        self.halves.iter().any(|half| half.set.is_full()) || !self.pairs.records.has_bits(self.needed_bits())
    }

    /// Grows those that are full, and makes room for their ids in the first `used` pairs.
    fn grow_halves(&mut self, room: Room<'_>, used: usize) -> Result<(), Stop> {
        let beside = (room.beside)(self.capacity());
        for side in 0..2 {
            if self.halves[side].set.is_full() {
                let others = self.promised_bytes() - self.halves[side].set.promised_bytes() + beside;
                self.halves[side].set.grow(Room { beside: &|_| 0, ids: MAX_IDS, ..room.less(others) })?;
            }
        }
        let bits = self.needed_bits();
        if !self.pairs.records.has_bits(bits) {
            let wider = self.pairs.size().bytes((bits[0] + bits[1]) as usize);
            if self.promised_bytes() - self.pairs.promised_bytes() + wider + beside > room.bytes {
                return Err(room.budget.memory_stop());
            }
            self.pairs.records.widen(bits, used).map_err(|_| Stop::OutOfMemory)?;
        }
        Ok(())
    }
}

impl StateSet for Tree {
    fn read(&self, id: StateId, state: &mut [u64]) {
        let mut pair = [0];
        self.pairs.read(id, &mut pair);
        self.halves.iter().zip(split(pair[0])).for_each(|(half, id)| half.read(id, state));
    }

    fn read_all(&self, ids: Range<StateId>, states: &mut [u64]) {
        ids.zip(states.chunks_exact_mut(self.width)).for_each(|(id, state)| self.read(id, state));
    }

    fn find(&self, state: &[u64]) -> Option<StateId> {
        let mut buffer = Vec::new();
        let mut find_in = |half: &Half| half.set.find(half.view(state, self.width, &mut buffer));
        self.pairs.find(&[join([find_in(&self.halves[0])?, find_in(&self.halves[1])?])])
    }

    fn insert_all(&self, batch: Batch<'_>, cursor: &mut Cursor) -> Result<(), Full> {
        cursor.ids.clear();
        cursor.fresh.clear();
        let mut halves = cursor.halves.take().unwrap_or_default();
        let result = self
            .insert_halves(batch, &mut halves)
            .and_then(|()| self.pairs.insert_all(Batch { words: &halves.pairs, ..batch }, cursor));
        cursor.halves = Some(halves);
        result
    }

    fn capacity(&self) -> usize {
        self.pairs.capacity()
    }

    fn reserved(&self) -> usize {
        self.pairs.reserved()
    }

    fn blocks(&self) -> Vec<Range<StateId>> {
        self.pairs.blocks()
    }

    fn is_full(&self) -> bool {
        self.pairs.is_full() || self.halves_are_full()
    }

    fn bytes(&self) -> u64 {
        self.pairs.bytes() + self.halves.iter().map(|half| half.set.bytes()).sum::<u64>()
    }

    fn promised_bytes(&self) -> u64 {
        self.pairs.promised_bytes() + self.halves.iter().map(|half| half.set.promised_bytes()).sum::<u64>()
    }

    fn grow(&mut self, room: Room<'_>) -> Result<(), Stop> {
        if self.halves_are_full() {
            return self.grow_halves(room, self.reserved());
        }
        self.pairs.grow(room.less(self.promised_bytes() - self.pairs.promised_bytes()))
    }
}
