//! Reads a diagram without building one: its solutions, and how many there are.

use std::ops::Add;

use oxidd::Function;
use oxidd_core::util::Ref;
use oxidd_rules_bdd::complement_edge::EdgeTag;
use rustc_hash::FxHashMap;

use super::recursion::{LEAF, Nodes, level, split};
use super::{Bdd, Diagrams, Level};
use crate::budget::Stop;
use crate::symbolic::watch::Watch;

/// An entry of a hash table of amounts that has just grown.
const BYTES_PER_COUNTED_NODE: u64 = 64;

/// A number of solutions. Both forms saturate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Amount {
    pub(crate) exact: u64,
    pub(crate) rounded: f64,
}

impl Amount {
    const ONE: Self = Self { exact: 1, rounded: 1.0 };

    fn doubled(self, times: usize) -> Self {
        if self.exact == 0 {
            return self;
        }
        let exact = if times > self.exact.leading_zeros() as usize { u64::MAX } else { self.exact << times };
        Self { exact, rounded: (self.rounded * 2f64.powi(times as i32)).min(f64::MAX) }
    }
}

impl Add for Amount {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { exact: self.exact.saturating_add(other.exact), rounded: (self.rounded + other.rounded).min(f64::MAX) }
    }
}

fn is_false<M: Nodes>(manager: &M, f: Ref<'_, M::Edge>) -> bool {
    f.tag() == EdgeTag::Complemented && level(manager, f) == LEAF
}

fn tested_level<M: Nodes>(manager: &M, f: Ref<'_, M::Edge>) -> Option<Level> {
    Some(level(manager, f)).filter(|&top| top != LEAF)
}

impl Bdd {
    pub(crate) fn is_true_of(&self, value_at: impl Fn(Level) -> bool) -> bool {
        self.0.with_manager_shared(|manager, root| {
            let mut f = root;
            while let Some(top) = tested_level(manager, f) {
                f = split(manager, f, top)[usize::from(value_at(top))];
            }
            !is_false(manager, f)
        })
    }

    /// The levels that are 1 in the least solution, in order.
    pub(crate) fn least_solution(&self) -> Option<Vec<Level>> {
        self.0.with_manager_shared(|manager, root| {
            let (mut f, mut ones) = (root, Vec::new());
            while let Some(top) = tested_level(manager, f) {
                let [low, high] = split(manager, f, top);
                f = low;
                if is_false(manager, low) {
                    ones.push(top);
                    f = high;
                }
            }
            (!is_false(manager, f)).then_some(ones)
        })
    }

    pub(crate) fn nodes(&self) -> usize {
        self.0.node_count()
    }
}

impl Diagrams<'_> {
    /// The solutions over `levels`, which are in order and include all that `f` depends on.
    pub(crate) fn count(&self, f: &Bdd, levels: &[Level]) -> Result<Amount, Stop> {
        f.0.with_manager_shared(|manager, root| {
            Counter { manager, levels, watch: self.watch, known: FxHashMap::default() }.count(root, 0)
        })
    }
}

struct Counter<'a, M: Nodes> {
    manager: &'a M,
    levels: &'a [Level],
    watch: &'a Watch<'a>,
    known: FxHashMap<M::Edge, Amount>,
}

impl<M: Nodes> Counter<'_, M> {
    /// Over the levels from position `first` on.
    fn count(&mut self, f: Ref<'_, M::Edge>, first: usize) -> Result<Amount, Stop> {
        let top = level(self.manager, f);
        let position = self.levels.partition_point(|&level| level < top);
        let amount = if top == LEAF {
            if is_false(self.manager, f) { Amount::default() } else { Amount::ONE }
        } else if let Some(&known) = self.known.get(&f.raw()) {
            known
        } else {
            let [low, high] = split(self.manager, f, top);
            let amount = self.count(low, position + 1)? + self.count(high, position + 1)?;
            self.known.insert(f.raw(), amount);
            if self.known.len().is_multiple_of(4096) {
                self.watch.poll()?;
                self.watch.budget.allow_memory(self.known.len() as u64 * BYTES_PER_COUNTED_NODE)?;
            }
            amount
        };
        Ok(amount.doubled(position - first))
    }
}
