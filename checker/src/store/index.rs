//! The hash table from a state's hash to its id: 8-byte slots and linear probing.
//!
//! A slot holds 32 bits of the hash above the id plus 1, or 0 if it is free. The top bits of the
//! hash choose the slot, so growing is one pass in order that never looks at a state.

use std::io;
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::StateId;
use super::pages::{Pages, prefetch};
use crate::search::crew::Crew;

pub(super) const MAX_SLOTS: u64 = 1 << 32;

pub(super) struct Index {
    /// A power of two in length, and never full.
    slots: Pages<AtomicU64>,
    shift: u32,
}

/// Where a probe ended.
pub(super) enum Probe {
    Found(StateId),
    Free(usize),
}

impl Index {
    pub(super) fn new(slots: usize) -> io::Result<Self> {
        Ok(Self { slots: Pages::zeroed(slots)?, shift: 32 - slots.ilog2() })
    }

    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub(super) fn home(&self, hash: u32) -> usize {
        (hash >> self.shift) as usize
    }

    #[inline]
    pub(super) fn prefetch(&self, hash: u32) {
        prefetch(&self.slots[self.home(hash)]);
    }

    /// From `position` on, finds the first free slot or id with this hash that `is_wanted` accepts.
    #[inline]
    pub(super) fn probe(&self, hash: u32, mut position: usize, mut is_wanted: impl FnMut(StateId) -> bool) -> Probe {
        let slots = &*self.slots;
        loop {
            let slot = slots[position].load(Acquire);
            if slot == 0 {
                return Probe::Free(position);
            }
            let id = (slot as u32).wrapping_sub(1);
            if (slot >> 32) as u32 == hash && is_wanted(id) {
                return Probe::Found(id);
            }
            position = (position + 1) & (slots.len() - 1);
        }
    }

    /// Publishes a state whose words are already written. Fails if another thread took the slot.
    #[inline]
    pub(super) fn claim(&self, position: usize, hash: u32, id: StateId) -> bool {
        let slot = u64::from(hash) << 32 | u64::from(id + 1);
        self.slots[position].compare_exchange(0, slot, Release, Relaxed).is_ok()
    }

    pub(super) fn grown(&self, slots: usize, crew: &Crew) -> io::Result<Self> {
        const SLOTS_PER_THREAD: usize = 1 << 16;
        let larger = Self::new(slots)?;
        // The entries between two free slots land between the images of those slots. So parts that
        // are cut at free slots never meet in the new table, and need no atomic exchange.
        let parts = (self.len() / SLOTS_PER_THREAD).clamp(1, crew.size());
        let is_free = |position: &usize| self.slots[position % self.len()].load(Relaxed) == 0;
        let cut = |part: usize| (self.len() * part / parts..).find(is_free).unwrap_or_default();
        let mut parts: Vec<Range<usize>> = (0..parts).map(|part| cut(part)..cut(part + 1)).collect();
        crew.run(&mut parts, |part| self.copy_into(&larger, part.clone()));
        Ok(larger)
    }

    fn copy_into(&self, larger: &Self, part: Range<usize>) {
        let (old, new) = (&*self.slots, &*larger.slots);
        for position in part {
            let slot = old[position & (old.len() - 1)].load(Relaxed);
            if slot != 0 {
                let mut position = larger.home((slot >> 32) as u32);
                while new[position].load(Relaxed) != 0 {
                    position = (position + 1) & (new.len() - 1);
                }
                new[position].store(slot, Relaxed);
            }
        }
    }
}
