//! The hash table from a state's hash to its id.
//!
//! A bucket is one cache line, with twelve ids and a byte of the hash of each: its tag. One
//! comparison of all the tags replaces a probing loop, whose length no processor can predict.
//! Slots fill in order, and a full bucket overflows into the next.
//!
//! The id alone claims a slot. A tag is only a hint that may come late, or be lost when two threads
//! write to one bucket, so a slot without a tag is always looked at.

use std::io;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use super::StateId;
use super::pages::Pages;
use super::processor::{bytes_that_are_zero_or, prefetch};

pub(super) const SLOTS: usize = 12;

#[repr(C, align(64))]
pub(super) struct Bucket {
    tags: [AtomicU64; 2],
    /// Each is an id plus 1, or 0 if the slot is free.
    ids: [AtomicU32; SLOTS],
}

impl Bucket {
    /// A bit for each slot that has this tag or none.
    #[inline]
    fn candidates(&self, tag: u8) -> u32 {
        bytes_that_are_zero_or(tag, [self.tags[0].load(Relaxed), self.tags[1].load(Relaxed)]) & ((1 << SLOTS) - 1)
    }
}

/// Never full.
pub(super) struct Index {
    buckets: Pages<Bucket>,
}

/// Where a probe ended.
pub(super) enum Probe<'a> {
    Found(StateId),
    Free(Slot<'a>),
}

pub(super) struct Slot<'a> {
    bucket: &'a Bucket,
    position: usize,
}

impl Index {
    pub(super) fn new() -> io::Result<Self> {
        Ok(Self { buckets: Pages::zeroed(1)? })
    }

    pub(super) fn buckets(&self) -> usize {
        self.buckets.len()
    }

    /// Makes it larger and empty. On failure it stays as it was.
    pub(super) fn reset(&mut self, buckets: usize) -> io::Result<()> {
        let used = self.buckets.len();
        self.buckets.grow(buckets)?;
        self.buckets.clear(used);
        Ok(())
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.buckets.len() as u128) >> 64) as usize
    }

    #[inline]
    pub(super) fn prefetch(&self, hash: u64) {
        prefetch(&self.buckets, self.home(hash));
    }

    /// The id that a probe would look at first, or any id. If the probe would go on to the next
    /// bucket, this starts loading it. It takes no branch.
    #[inline]
    pub(super) fn guess(&self, hash: u64) -> StateId {
        let home = self.home(hash);
        let bucket = &self.buckets[home];
        let candidates = bucket.candidates(tag(hash));
        prefetch(&self.buckets, home + usize::from(candidates == 0));
        let position = (candidates | 1 << (SLOTS - 1)).trailing_zeros();
        bucket.ids[position as usize].load(Relaxed).saturating_sub(1)
    }

    /// Finds an id with this hash that `is_wanted` accepts, or else the slot for one.
    #[inline]
    pub(super) fn probe(&self, hash: u64, mut is_wanted: impl FnMut(StateId) -> bool) -> Probe<'_> {
        let mut at = self.home(hash);
        loop {
            let bucket = &self.buckets[at];
            let mut candidates = bucket.candidates(tag(hash));
            while candidates != 0 {
                let position = candidates.trailing_zeros() as usize;
                match bucket.ids[position].load(Acquire).checked_sub(1) {
                    None => return Probe::Free(Slot { bucket, position }),
                    Some(id) if is_wanted(id) => return Probe::Found(id),
                    Some(_) => candidates &= candidates - 1,
                }
            }
            at = if at + 1 == self.buckets.len() { 0 } else { at + 1 };
        }
    }

    /// Adds an id whose state is known to be missing.
    #[inline]
    pub(super) fn add(&self, hash: u64, id: StateId, is_alone: bool) {
        loop {
            if let Probe::Free(slot) = self.probe(hash, |_| false)
                && slot.claim(hash, id, is_alone)
            {
                return;
            }
        }
    }
}

impl Slot<'_> {
    /// Publishes a state whose record is already written. Fails if another thread took the slot.
    #[inline]
    pub(super) fn claim(self, hash: u64, id: StateId, is_alone: bool) -> bool {
        let Self { bucket, position } = self;
        if is_alone {
            bucket.ids[position].store(id + 1, Release);
        } else if bucket.ids[position].compare_exchange(0, id + 1, Release, Relaxed).is_err() {
            return false;
        }
        let tags = &bucket.tags[position / 8];
        tags.store(tags.load(Relaxed) | u64::from(tag(hash)) << (position % 8 * 8), Relaxed);
        true
    }
}

/// Never 0, and from bits that have no part in the choice of the bucket.
#[inline]
fn tag(hash: u64) -> u8 {
    ((hash >> 24) as u8).max(1)
}

#[inline]
pub(crate) fn hash(state: &[u64]) -> u64 {
    const ODD: [u64; 3] = [0x9e37_79b9_7f4a_7c15, 0xd6e8_feb8_6659_fd93, 0xa076_1d64_78bd_642f];
    let fold = |a: u64, b: u64| {
        let product = u128::from(a) * u128::from(b);
        product as u64 ^ (product >> 64) as u64
    };
    // One product for two words. None waits for another, and the salt makes their order count.
    let (pairs, rest) = state.as_chunks::<2>();
    let (mut sum, mut salt) = (0_u64, ODD[0]);
    for [first, second] in pairs {
        sum = sum.wrapping_add(fold(first ^ salt, second ^ ODD[1]));
        salt = salt.wrapping_add(ODD[2]);
    }
    if let [last] = rest {
        sum = sum.wrapping_add(fold(last ^ salt, ODD[1]));
    }
    sum.wrapping_mul(ODD[2])
}
