//! What a search of the system saw at each named value, such as a state of a process.

use std::ops::Range as Ids;

use serde::{Deserialize, Serialize};

use crate::budget::Budget;
use crate::model::{Display, Origin, Range, Scope, VariableId};
use crate::packed::{PackedModel, Workspace};
use crate::search::breadth_first::BreadthFirst;
use crate::search::crew::Crew;
use crate::store::{StateId, Store};
use crate::system::TransitionSystem;
use crate::trace::{Column, columns};

/// Ranges are left out if there would be more of them than this.
const MAX_RANGES: usize = 2_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Survey {
    /// Whether it covers every reachable state. If not, absence proves nothing.
    pub complete: bool,
    pub states: u64,
    /// The numbers in a state, in the order of [`Sighting::ranges`].
    pub columns: Vec<Column>,
    /// One for each named value that occurred.
    pub sightings: Vec<Sighting>,
    /// The origins that took part in a step, in order.
    pub fired: Vec<Origin>,
    /// For terms, the prefixes that were on offer, in order.
    pub offered: Vec<crate::terms::Offered>,
}

/// The states in which a variable has one of its named values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sighting {
    pub variable: VariableId,
    pub value: i32,
    pub states: u64,
    pub ranges: Vec<Range>,
}

/// The states seen with one named value. The bounds are apart so that updates vectorise.
#[derive(Clone, Default)]
struct Tally {
    states: u64,
    min: Vec<i32>,
    max: Vec<i32>,
}

impl Tally {
    fn add(&mut self, states: u64, min: &[i32], max: &[i32]) {
        if self.states == 0 {
            (self.min, self.max) = (min.to_vec(), max.to_vec());
        }
        self.states += states;
        self.min.iter_mut().zip(min).for_each(|(least, &value)| *least = value.min(*least));
        self.max.iter_mut().zip(max).for_each(|(most, &value)| *most = value.max(*most));
    }
}

/// One thread's share of the states.
struct Part<'a> {
    blocks: &'a [Ids<StateId>],
    /// For each watched variable, for each of its values.
    tallies: Vec<Vec<Tally>>,
    states: u64,
}

impl Part<'_> {
    fn scan(
        &mut self,
        model: &PackedModel<'_>,
        store: &Store,
        watched: &[usize],
        numbers: &[usize],
        budget: &Budget<'_>,
    ) {
        let (mut state, mut valuation, mut values) = (vec![0; model.layout.width], Vec::new(), Vec::new());
        for id in self.blocks.iter().take_while(|_| budget.poll().is_ok()).cloned().flatten() {
            store.read(id, &mut state);
            model.layout.unpack_into(&state, &mut valuation);
            values.clear();
            values.extend(numbers.iter().map(|&cell| valuation[cell]));
            for (tallies, &cell) in self.tallies.iter_mut().zip(watched) {
                tallies[valuation[cell] as usize].add(1, &values, &values);
            }
            self.states += 1;
        }
    }
}

pub(crate) fn survey(
    model: &PackedModel<'_>,
    search: &BreadthFirst<'_, impl TransitionSystem<Workspace: AsRef<Workspace>>>,
    crew: &Crew,
    budget: &Budget<'_>,
) -> Survey {
    let interpreter = &model.interpreter;
    let (mut watched, mut shown) = (Vec::new(), Vec::new());
    for column in columns(interpreter, Scope::System) {
        match &interpreter.model.variable(column.variable).display {
            Display::Names(names) if column.index.is_none() => watched.push((column.variable, names.len())),
            Display::Number => shown.push(column),
            _ => {}
        }
    }
    let named_values: usize = watched.iter().map(|&(_, values)| values).sum();
    if named_values * shown.len() > MAX_RANGES {
        shown.clear();
    }
    let watched_cells: Vec<usize> = watched.iter().map(|&(id, _)| interpreter.first_cell(id)).collect();
    let cell_of = |column: &Column| interpreter.first_cell(column.variable) + column.index.unwrap_or(0) as usize;
    let number_cells: Vec<usize> = shown.iter().map(cell_of).collect();

    let blocks = search.stored();
    let empty: Vec<Vec<Tally>> = watched.iter().map(|&(_, values)| vec![Tally::default(); values]).collect();
    let shares = blocks.chunks(blocks.len().div_ceil(crew.size()).max(64));
    let mut parts: Vec<Part<'_>> = shares.map(|blocks| Part { blocks, tallies: empty.clone(), states: 0 }).collect();
    let store = &search.store;
    crew.run(&mut parts, |part| part.scan(model, store, &watched_cells, &number_cells, budget));

    let mut sightings = Vec::new();
    for (position, &(variable, values)) in watched.iter().enumerate() {
        for value in 0..values {
            let mut total = Tally::default();
            for tally in parts.iter().map(|part| &part.tallies[position][value]).filter(|tally| tally.states > 0) {
                total.add(tally.states, &tally.min, &tally.max);
            }
            if total.states > 0 {
                let ranges = total.min.iter().zip(&total.max).map(|(&min, &max)| Range::new(min, max)).collect();
                sightings.push(Sighting { variable, value: value as i32, states: total.states, ranges });
            }
        }
    }

    let marks = search.workspaces().flat_map(|workspace| workspace.as_ref().fired.iter().enumerate());
    let mut fired: Vec<Origin> =
        marks.filter(|&(_, &mark)| mark != 0).map(|(origin, _)| Origin(origin as u32)).collect();
    fired.sort();
    fired.dedup();
    let states = parts.iter().map(|part| part.states).sum();
    Survey {
        complete: search.is_complete() && states == search.counts().states,
        states,
        columns: shown,
        sightings,
        fired,
        offered: Vec::new(),
    }
}
