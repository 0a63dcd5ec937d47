//! Turns the memory limit into a number of nodes and a size of cache.

use super::Level;
use crate::budget::{Budget, Stop};

const BYTES_PER_SLOT: usize = 16;
/// A node's slot, its share of a hash table that is growing, and of the cache.
const BYTES_PER_NODE: u64 = 40;
/// With more, one collection of garbage would delay a cancellation for many seconds.
const MAX_NODES: u64 = 1 << 27;
const MAX_CACHE_BITS: u32 = 21;
/// The address space that oxidd takes for the stack of a worker thread, which stays idle.
const WORKER_STACK_BYTES: usize = 1 << 30;

pub(super) struct Capacity {
    /// Their address space is reserved, and pages are committed only as they fill.
    pub(super) nodes: usize,
    pub(super) cache_entries: usize,
    /// What to report when the nodes run out.
    pub(super) when_full: Stop,
}

impl Capacity {
    pub(super) fn within(budget: &Budget<'_>, levels: Level) -> Result<Self, Stop> {
        let bytes = match budget.allow_memory(MAX_NODES * BYTES_PER_NODE) {
            Err(Stop::Memory(limit)) => limit,
            _ => MAX_NODES * BYTES_PER_NODE,
        };
        let (mut nodes, mut when_full) = ((bytes / BYTES_PER_NODE) as usize, Stop::Memory(bytes));
        if nodes <= levels as usize {
            return Err(when_full);
        }
        // oxidd aborts if the system refuses it, so ask first.
        while Vec::<u8>::new().try_reserve_exact(nodes * BYTES_PER_SLOT + WORKER_STACK_BYTES).is_err() {
            (nodes, when_full) = (nodes / 2, Stop::OutOfMemory);
            if nodes <= levels as usize {
                return Err(when_full);
            }
        }
        // The cache is filled with blanks at once and cannot grow, so a small model gets a small one.
        let cache_bits = (12 + levels / 8).min(MAX_CACHE_BITS).min((nodes / 4).max(1).ilog2());
        Ok(Self { nodes, cache_entries: 1 << cache_bits, when_full })
    }
}
