//! Which actions can disturb each other, and which can enable which.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;

use super::actions::Actions;
use super::values::Values;
use crate::budget::Budget;
use crate::packed::Predicate;
use crate::packed::interval::exactly;

/// The most values that all locations together may have.
const MAX_LOCATION_VALUES: u64 = 1 << 14;

/// How to tell whether a state meets a condition.
pub(super) enum Test {
    /// By its position in [`Relations::locations`].
    Location(usize, Values),
    Cell(usize, Values),
    Predicate(usize),
}

/// A cell that says where a process is.
pub(super) struct Location {
    pub(super) cell: usize,
    least: i32,
    leavers: Vec<FixedBitSet>,
}

impl Location {
    /// The actions of which one must run before the cell has another value than this.
    pub(super) fn leavers(&self, value: i32) -> &FixedBitSet {
        &self.leavers[value.abs_diff(self.least) as usize]
    }
}

pub(super) struct Relations {
    /// For each action, those that can be enabled together with it and then may disable it, be
    /// disabled by it, or not commute with it.
    pub(super) conflicts: Vec<FixedBitSet>,
    /// For each action, its conditions.
    pub(super) needs: Vec<Vec<usize>>,
    /// For each condition, the actions of which one must run before it goes from unmet to met.
    pub(super) enablers: Vec<FixedBitSet>,
    pub(super) tests: Vec<Test>,
    pub(super) locations: Vec<Location>,
}

impl Relations {
    /// Appends to `predicates` those that its tests name. `None` if the budget runs out.
    pub(super) fn new(
        actions: &Actions<'_>,
        location_cells: BTreeSet<usize>,
        predicates: &mut Vec<Predicate>,
        budget: &Budget<'_>,
    ) -> Option<Self> {
        let locations = locations(actions, location_cells, budget)?;
        let (mut enablers, mut tests) = (Vec::new(), Vec::new());
        for (number, condition) in actions.conditions.iter().enumerate() {
            budget.poll().ok()?;
            enablers.push(actions.changers(number, true));
            tests.push(match condition.exact.clone() {
                Some((cell, values)) => match locations.binary_search_by_key(&cell, |location| location.cell) {
                    Ok(location) => Test::Location(location, values),
                    Err(_) => Test::Cell(cell, values),
                },
                None => {
                    predicates.push(vec![condition.expr.clone()]);
                    Test::Predicate(predicates.len() - 1)
                }
            });
        }
        let needs = actions.all.iter().map(|action| action.conditions.clone()).collect();
        Some(Self { conflicts: conflicts(actions, budget)?, needs, enablers, tests, locations })
    }
}

fn set_of(actions: &Actions<'_>, members: impl IntoIterator<Item = usize>) -> FixedBitSet {
    let mut set = FixedBitSet::with_capacity(actions.all.len());
    set.extend(members);
    set
}

fn locations(actions: &Actions<'_>, cells: BTreeSet<usize>, budget: &Budget<'_>) -> Option<Vec<Location>> {
    let (mut locations, mut room) = (Vec::new(), MAX_LOCATION_VALUES);
    for cell in cells {
        let range = actions.ranges[cell];
        let Some(left) = room.checked_sub(range.size()) else { continue };
        room = left;
        let mut leavers = Vec::new();
        for value in range.min..=range.max {
            budget.poll().ok()?;
            let leaves = |&action: &usize| {
                let write = &actions.all[action].effect.writes[&cell];
                write.before.contains(value) && write.after != exactly(value)
            };
            leavers.push(set_of(actions, actions.writers[cell].iter().copied().filter(leaves)));
        }
        locations.push(Location { cell, least: range.min, leavers });
    }
    Some(locations)
}

fn conflicts(actions: &Actions<'_>, budget: &Budget<'_>) -> Option<Vec<FixedBitSet>> {
    let mut users = vec![Vec::new(); actions.conditions.len()];
    let mut readers = vec![Vec::new(); actions.ranges.len()];
    let mut testers: BTreeMap<usize, Vec<(usize, &Values)>> = BTreeMap::new();
    for (number, action) in actions.all.iter().enumerate() {
        action.conditions.iter().for_each(|&condition| users[condition].push(number));
        action.effect.reads.iter().for_each(|&cell| readers[cell].push(number));
        action.required.iter().for_each(|(&cell, values)| testers.entry(cell).or_default().push((number, values)));
    }

    let mut conflicts = vec![set_of(actions, []); actions.all.len()];
    let mut oppose = |these: FixedBitSet, those: FixedBitSet| {
        these.ones().for_each(|action| conflicts[action].union_with(&those));
        those.ones().for_each(|action| conflicts[action].union_with(&these));
        budget.poll().ok()
    };
    for (writers, readers) in actions.writers.iter().zip(readers).filter(|(writers, _)| !writers.is_empty()) {
        oppose(set_of(actions, writers.iter().copied()), set_of(actions, writers.iter().copied().chain(readers)))?;
    }
    for (condition, users) in users.iter().enumerate() {
        oppose(actions.changers(condition, false), set_of(actions, users.iter().copied()))?;
    }

    // Actions that are never enabled together have no conflict.
    for (condition, users) in actions.conditions.iter().zip(&users) {
        budget.poll().ok()?;
        let Some((cell, values)) = &condition.exact else { continue };
        let apart = testers.get(cell).into_iter().flatten().filter(|(_, required)| !required.meets(values));
        let apart = set_of(actions, apart.map(|&(action, _)| action));
        users.iter().for_each(|&user| conflicts[user].difference_with(&apart));
    }
    conflicts.iter_mut().enumerate().for_each(|(action, others)| others.remove(action));
    Some(conflicts)
}
