//! What a search saw at each location.

use std::collections::{BTreeMap, BTreeSet};

use super::reach::Reach;
use crate::budget::Budget;
use crate::model::{Display, Range};
use crate::survey::{Sighting, Survey};

/// Ranges are left out if there could be more of them than this.
const MAX_RANGES: usize = 2_000_000;

impl Reach<'_> {
    /// It counts the states that differ in locations or integers.
    pub(in crate::timed) fn survey(&self, budget: &Budget<'_>) -> Survey {
        let layout = self.graph.layout;
        let is_number = |&position: &usize| *layout.display(layout.state[position]) == Display::Number;
        let mut numbers: Vec<usize> = (0..layout.state.len()).filter(is_number).collect();
        if numbers.len() * layout.network.locations().count() > MAX_RANGES {
            numbers.clear();
        }
        let ids: BTreeSet<_> = self.found.iter().map(|node| node.key.state).collect();
        let (mut sightings, mut states) = (BTreeMap::new(), 0);
        for state in ids.iter().take_while(|_| budget.poll().is_ok()).map(|&id| self.nodes.state(id)) {
            let values = || numbers.iter().map(|&position| Range::new(state[position], state[position]));
            for (process, &position) in layout.network.processes.iter().zip(&layout.locations) {
                let (variable, value) = (process.location, state[position]);
                let first = || Sighting { variable, value, states: 0, ranges: values().collect() };
                let sighting = sightings.entry((variable, value)).or_insert_with(first);
                sighting.states += 1;
                sighting.ranges.iter_mut().zip(values()).for_each(|(range, value)| *range = range.union(value));
            }
            states += 1;
        }
        Survey {
            complete: self.is_complete() && states == ids.len(),
            states: states as u64,
            columns: numbers.iter().map(|&position| layout.column(layout.state[position])).collect(),
            sightings: sightings.into_values().collect(),
            fired: self.fired.iter().flatten().copied().collect(),
            offered: Vec::new(),
        }
    }
}
