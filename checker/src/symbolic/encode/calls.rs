//! Runs a procedure to its fixpoint, on a copy of each cell that it writes. The copies then hold
//! the states in which it returns, as a choice of the caller.

use std::collections::BTreeSet;

use super::{Encoder, Run};
use crate::budget::Stop;
use crate::symbolic::diagrams::Direction;
use crate::symbolic::layout::{Cell, free_cells};
use crate::symbolic::parts::grow;

impl<'a> Encoder<'a> {
    pub(super) fn call(&self, run: &mut Run<'a>, number: usize) -> Result<(), Stop> {
        let (dd, procedure, results) = (self.dd, &self.model.procedures[number], &self.layout.results[number]);
        let locals = free_cells(&procedure.start, &self.layout.cells);

        let mut entry = self.begin(dd.constant(true), run.store.clone(), run.choices.clone());
        entry.is_in_call = true;
        // The end of the outermost call forgets the locals of every procedure.
        let procedures = if run.is_in_call { std::slice::from_ref(procedure) } else { &self.model.procedures };
        let forgotten: BTreeSet<Cell> =
            procedures.iter().flat_map(|each| free_cells(&each.start, &self.layout.cells)).collect();
        let (mut facts, mut local_levels) = (vec![run.alive.clone()], Vec::new());
        for &cell in results.union(&locals) {
            let copy = self.open_choice(&mut entry, cell)?;
            entry.store.insert(cell, self.copy(cell, copy)?);
            facts.push(match locals.contains(&cell) {
                true => self.is_valid(cell, copy)?,
                false => self.holds_value(self.layout.levels(cell, copy), self.read(&run.store, cell))?,
            });
            if forgotten.contains(&cell) {
                local_levels.extend(self.layout.levels(cell, copy));
            }
        }
        let mut reached = self.admitted(&procedure.start, &entry.store, dd.all(&facts)?)?;

        let (mut going_on, mut returning, mut faulting) = (Vec::new(), Vec::new(), Vec::new());
        for (command, returns) in &procedure.commands {
            let mut inner = entry.clone();
            self.take(&mut inner, command, &self.guard(command, &entry.store)?)?;
            let part = self.part_since(&entry, &inner, &dd.constant(true))?;
            if *returns { &mut returning } else { &mut going_on }.push(part);
            faulting.push(inner);
        }
        while grow(dd, &going_on, &mut reached, |_| Ok(()))? {}

        for inner in faulting {
            let inside = dd.variables(self.levels_since(&run.choices, &inner.choices))?;
            run.faulted = dd.or(&run.faulted, &dd.and_exists(&inside, &reached, &inner.faulted)?)?;
        }
        let mut returned = dd.constant(false);
        for part in returning {
            returned = dd.or(&returned, &part.image(dd, Direction::Forward, &reached)?)?;
        }
        run.alive = dd.exists(&dd.variables(local_levels)?, &returned)?;
        for (&cell, value) in run.store.iter_mut().filter(|(cell, _)| forgotten.contains(cell)) {
            *value = self.state[cell].clone();
        }
        for &cell in results.difference(&forgotten) {
            self.open_choice(run, cell)?;
            run.store.insert(cell, self.read(&entry.store, cell).clone());
        }
        Ok(())
    }
}
