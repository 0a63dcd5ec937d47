//! What the reachable states hold at each named value.

use std::collections::BTreeSet;

use super::diagrams::Bdd;
use super::layout::Cell;
use super::system::System;
use crate::budget::Stop;
use crate::interpreter::Interpreter;
use crate::model::{Display, Range, Scope};
use crate::survey::{Sighting, Survey};
use crate::trace::{Column, columns};

/// Ranges are left out if there would be more of them than this.
const MAX_RANGES: usize = 100_000;

/// `complete` says whether `states` are all that are reachable.
pub(super) fn survey(
    system: &System<'_>,
    interpreter: &Interpreter<'_>,
    states: &Bdd,
    complete: bool,
) -> Result<Survey, Stop> {
    let (dd, encoder) = (system.dd, system.encoder);
    let cell_of = |column: &Column| interpreter.first_cell(column.variable) + column.index.unwrap_or(0) as usize;
    let (mut named, mut shown) = (Vec::new(), Vec::new());
    for column in columns(interpreter, Scope::System) {
        match &encoder.model.variable(column.variable).display {
            Display::Names(names) if column.index.is_none() => {
                named.extend((0..names.len() as i32).map(|value| (column.variable, value)));
            }
            Display::Number => shown.push(column),
            _ => {}
        }
    }
    if named.len() * shown.len() > MAX_RANGES {
        shown.clear();
    }
    let numbers: Vec<Cell> = shown.iter().map(cell_of).collect();
    let is_shown: BTreeSet<Cell> = numbers.iter().copied().collect();
    let others: Vec<Cell> = encoder.layout.cells.of_state().filter(|cell| !is_shown.contains(cell)).collect();

    let mut sightings = Vec::new();
    for (variable, value) in named {
        let there = dd.and(states, &encoder.state[interpreter.first_cell(variable)].is(dd, value)?)?;
        if !there.is_false() {
            let ranges = bounds(system, &forget(system, &others, &there)?, &numbers)?;
            sightings.push(Sighting { variable, value, states: system.size(&there)?.exact, ranges });
        }
    }

    let mut fired = BTreeSet::new();
    for step in &system.steps {
        let ways = dd.and(states, &dd.or(&step.run.alive, &step.run.faulted)?)?;
        for (command, taken) in &step.run.taken {
            if !dd.and(&ways, taken)?.is_false() {
                fired.extend(&command.origins);
            }
        }
    }
    Ok(Survey {
        complete,
        states: system.size(states)?.exact,
        columns: shown,
        sightings,
        fired: Vec::from_iter(fired),
        offered: Vec::new(),
    })
}

/// Projects on each half in turn, so that most of the work is on small diagrams.
fn bounds(system: &System<'_>, states: &Bdd, cells: &[Cell]) -> Result<Vec<Range>, Stop> {
    if cells.len() <= 1 {
        return cells.iter().map(|&cell| system.encoder.state[cell].bounds(system.dd, states)).collect();
    }
    let (first, second) = cells.split_at(cells.len() / 2);
    let mut ranges = bounds(system, &forget(system, second, states)?, first)?;
    ranges.extend(bounds(system, &forget(system, first, states)?, second)?);
    Ok(ranges)
}

fn forget(system: &System<'_>, cells: &[Cell], states: &Bdd) -> Result<Bdd, Stop> {
    let levels = cells.iter().flat_map(|&cell| system.encoder.layout.levels(cell, 0));
    system.dd.exists(&system.dd.variables(levels)?, states)
}
