//! Deals out the states of one level of a breadth-first search.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::store::StateId;

/// What one worker found, in chunks. Aligned so that no two counters share a cache line.
#[repr(align(128))]
struct Share {
    chunks: Vec<Range<StateId>>,
    taken: AtomicUsize,
}

/// A worker goes on with the states that it found itself, since their successors are mostly ones
/// that it has in its caches. Then it helps the others.
pub(super) struct Level(Vec<Share>);

impl Level {
    pub(super) fn new(shares: impl Iterator<Item = Vec<Range<StateId>>>) -> Self {
        let shares = shares.filter(|chunks| !chunks.is_empty());
        Self(shares.map(|chunks| Share { chunks, taken: AtomicUsize::new(0) }).collect())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn states(&self) -> usize {
        self.0.iter().flat_map(|share| &share.chunks).map(Range::len).sum()
    }

    /// A chunk that no worker has had. `turn` starts as the worker's number, and moves on to the share
    /// that it takes from.
    pub(super) fn take(&self, turn: &mut usize) -> Option<Range<StateId>> {
        for _ in 0..self.0.len() {
            let Share { chunks, taken } = &self.0[*turn % self.0.len()];
            if taken.load(Relaxed) < chunks.len()
                && let Some(chunk) = chunks.get(taken.fetch_add(1, Relaxed))
            {
                return Some(chunk.clone());
            }
            *turn += 1;
        }
        None
    }
}
