//! What the two ways of holding states have in common.

use std::ops::Range;

use super::growth::Room;
use super::{Full, StateId};
use crate::budget::Stop;

/// Gives each distinct state an id that it keeps. Threads insert through a shared reference.
pub(super) trait StateSet: Send + Sync {
    fn read(&self, id: StateId, state: &mut [u64]);

    fn read_all(&self, ids: Range<StateId>, states: &mut [u64]);

    fn find(&self, state: &[u64]) -> Option<StateId>;

    /// Leaves the ids in the cursor: all of them, or after `Full` those of the first few states.
    fn insert_all(&self, batch: Batch<'_>, cursor: &mut Cursor) -> Result<(), Full>;

    /// Every id is below this.
    fn capacity(&self) -> usize;

    /// The ids below this are in some thread's block.
    fn reserved(&self) -> usize;

    /// For each block, the ids that have a state.
    fn blocks(&self) -> Vec<Range<StateId>>;

    /// Whether an insertion may fail.
    fn is_full(&self) -> bool;

    fn bytes(&self) -> u64;

    /// What it may come to take before it grows again.
    fn promised_bytes(&self) -> u64;

    /// On failure it still holds the same states.
    fn grow(&mut self, room: Room<'_>) -> Result<(), Stop>;
}

#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    /// States end to end.
    pub(super) words: &'a [u64],
    /// Whether no other thread inserts meanwhile.
    pub(super) is_alone: bool,
}

/// What one thread keeps for one set.
#[derive(Default)]
pub(super) struct Cursor {
    /// The rest of its block.
    pub(super) unused: Range<StateId>,
    /// The id of each state of the last batch.
    pub(super) ids: Vec<StateId>,
    /// The positions in that batch of the states that were new, in order.
    pub(super) fresh: Vec<u32>,
    /// For the halves of a tree.
    pub(super) halves: Option<Box<Halves>>,
}

#[derive(Default)]
pub(super) struct Halves {
    pub(super) cursors: [Cursor; 2],
    pub(super) parts: Vec<u64>,
    pub(super) pairs: Vec<u64>,
}
