//! Which cells a command touches, and how many spare copies of them its choices need.

use std::collections::{BTreeMap, BTreeSet};

use super::cells::{Cell, Cells};
use crate::model::{Command, Expr, Index, Procedure, Start, Statement};

/// A number of copies for each cell.
pub(crate) type Copies = BTreeMap<Cell, usize>;

/// Constant cells are left out.
#[derive(Default)]
pub(super) struct Footprint {
    pub(super) read: BTreeSet<Cell>,
    pub(super) written: BTreeSet<Cell>,
    /// The most that are in use at once.
    pub(super) copies: Copies,
}

pub(super) fn raise(copies: &mut Copies, cell: Cell, count: usize) {
    let most = copies.entry(cell).or_default();
    *most = count.max(*most);
}

impl Footprint {
    pub(super) fn of_command(command: &Command, cells: &Cells, procedures: &[Footprint]) -> Self {
        let mut footprint = Self::default();
        footprint.read.extend(command.at.iter().flat_map(|&(id, _)| cells.varying(cells.of_variable(id)).take(1)));
        command.guards.iter().for_each(|guard| footprint.add_reads(guard, cells));
        let mut held = Copies::new();
        for statement in &command.effect {
            footprint.written.extend(cells.written_by(statement).into_iter().flat_map(|(_, span)| cells.varying(span)));
            if let Statement::Assign(place, _) | Statement::Choose(place) = statement
                && let Index::Computed(index) = &place.index
            {
                footprint.add_reads(index, cells);
            }
            match statement {
                Statement::Assign(_, expr)
                | Statement::Remember(expr)
                | Statement::Assume(expr)
                | Statement::Assert(_, expr) => footprint.add_reads(expr, cells),
                Statement::ShiftDown(_) => {}
                Statement::Choose(place) => {
                    cells.varying(cells.of_place(place)).for_each(|cell| *held.entry(cell).or_default() += 1);
                }
                Statement::Call(number) => {
                    let callee = &procedures[*number];
                    footprint.read.extend(&callee.read);
                    footprint.written.extend(&callee.written);
                    for (&cell, count) in &callee.copies {
                        raise(&mut footprint.copies, cell, count + held.get(&cell).unwrap_or(&0));
                    }
                    callee.written.iter().for_each(|&cell| *held.entry(cell).or_default() += 1);
                }
            }
        }
        held.into_iter().for_each(|(cell, count)| raise(&mut footprint.copies, cell, count));
        footprint
    }

    /// As its callers see it, to whom its locals do not change. It runs on a copy of all it writes.
    pub(super) fn of_procedure(procedure: &Procedure, commands: &[Footprint], cells: &Cells) -> Self {
        let mut footprint = Self::default();
        procedure.start.conditions.iter().for_each(|condition| footprint.add_reads(condition, cells));
        for command in commands {
            footprint.read.extend(&command.read);
            footprint.written.extend(&command.written);
            command.copies.iter().for_each(|(&cell, &count)| raise(&mut footprint.copies, cell, count));
        }
        let locals = free_cells(&procedure.start, cells);
        footprint.written.union(&locals).for_each(|&cell| *footprint.copies.entry(cell).or_default() += 1);
        footprint.written.retain(|cell| !locals.contains(cell));
        footprint
    }

    pub(super) fn add_reads(&mut self, expr: &Expr, cells: &Cells) {
        expr.for_each_read(&mut |place| self.read.extend(cells.varying(cells.of_place(place))));
    }
}

pub(crate) fn free_cells(start: &Start, cells: &Cells) -> BTreeSet<Cell> {
    start.free.iter().flat_map(|&id| cells.varying(cells.of_variable(id))).collect()
}
