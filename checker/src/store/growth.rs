//! How far a table grows, within the memory that it is given.

use super::index::{Bucket, SLOTS};
use super::{BLOCK, MAX_STATES};
use crate::budget::{Budget, Stop};
use crate::search::crew::Crew;

/// The states in a bucket, on average, when memory allows no larger index.
const CROWDED: usize = SLOTS - 1;

/// What a set may take.
#[derive(Clone, Copy)]
pub(super) struct Room<'a> {
    pub(super) bytes: u64,
    /// What else must fit in those bytes, at a capacity.
    pub(super) beside: &'a dyn Fn(usize) -> u64,
    /// A capacity above this is of no use.
    pub(super) ids: usize,
    pub(super) pace: Pace,
    pub(super) budget: &'a Budget<'a>,
    pub(super) crew: &'a Crew,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    /// Long steps and a sparse index, to save time.
    Generous,
    /// Short steps and a dense index, to save memory.
    Frugal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Size {
    /// A multiple of [`BLOCK`].
    pub(super) ids: usize,
    pub(super) buckets: usize,
}

impl Size {
    pub(super) fn bytes(self, record_bits: usize) -> u64 {
        self.ids as u64 * record_bits as u64 / 8 + self.buckets as u64 * size_of::<Bucket>() as u64
    }
}

impl Pace {
    /// The states in a bucket, on average, at which the index grows.
    pub(super) fn load(self) -> usize {
        match self {
            Pace::Generous => 9,
            Pace::Frugal => 10,
        }
    }

    fn more_ids(self, ids: usize) -> usize {
        let step = match self {
            Pace::Generous => (ids / 4).max((3 * ids).min(1 << 16)),
            Pace::Frugal => (ids / 16).max(ids.min(1 << 10)),
        };
        ids + step.next_multiple_of(BLOCK).max(BLOCK)
    }

    fn more_buckets(self, buckets: usize) -> usize {
        /// Below this, growing four times over saves more time than it wastes memory.
        const SMALL: usize = 1 << 20;
        match self {
            Pace::Generous if buckets < SMALL => buckets * 4,
            Pace::Generous => buckets * 2,
            Pace::Frugal => buckets + buckets / 2,
        }
    }
}

impl Room<'_> {
    /// For one part of a set whose other parts take `bytes`.
    pub(super) fn less(self, bytes: u64) -> Self {
        Self { bytes: self.bytes.saturating_sub(bytes), ..self }
    }

    /// The next size of a table. It has more ids, and at least as many buckets.
    pub(super) fn after(&self, now: Size, record_bits: usize) -> Result<Size, Stop> {
        let useful = self.ids / BLOCK * BLOCK;
        if useful <= now.ids {
            return Err(Stop::States(self.budget.max_states));
        }
        let most = self.most_ids(now, record_bits);
        if most <= now.ids {
            return Err(self.budget.memory_stop());
        }
        // Half of what is left, since other tables and the search itself grow too.
        let share = now.ids + ((most - now.ids) / 2).next_multiple_of(BLOCK);
        let ids = self.pace.more_ids(now.ids).min(share).min(useful);

        let comfortable = now.buckets * self.pace.load() / BLOCK * BLOCK;
        if comfortable > now.ids {
            return Ok(Size { ids: ids.min(comfortable), ..now });
        }
        let wanted = self.pace.more_buckets(now.buckets).max(ids.div_ceil(self.pace.load()));
        let buckets = wanted.min(useful.div_ceil(self.pace.load())).min(most.div_ceil(CROWDED));
        let is_worth_filling = buckets > now.buckets + now.buckets / 8;
        Ok(Size { ids, buckets: if is_worth_filling || ids > now.buckets * CROWDED { buckets } else { now.buckets } })
    }

    /// The largest capacity that fits, with a crowded index.
    fn most_ids(&self, now: Size, record_bits: usize) -> usize {
        let fits = |blocks: usize| {
            let size = Size { ids: blocks * BLOCK, buckets: (blocks * BLOCK).div_ceil(CROWDED).max(now.buckets) };
            size.bytes(record_bits).saturating_add((self.beside)(size.ids)) <= self.bytes
        };
        let (mut fitting, mut too_many) = (now.ids / BLOCK, MAX_IDS / BLOCK + 1);
        while too_many - fitting > 1 {
            let middle = fitting.midpoint(too_many);
            if fits(middle) { fitting = middle } else { too_many = middle }
        }
        fitting * BLOCK
    }
}

/// The state limit, and room for the blocks that threads have not filled.
pub(super) const MAX_IDS: usize = MAX_STATES as usize + (1 << 20);
