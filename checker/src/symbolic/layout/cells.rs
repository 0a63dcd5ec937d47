//! The cells that the diagrams describe, and the values that each can hold.

use std::ops::Range as Span;

use crate::budget::Budget;
use crate::model::{Index, Model, Place, Range, Statement, VariableId};
use crate::options::Engine;
use crate::packed::PackedModel;
use crate::packed::interval::exactly;

/// A position in a valuation. After those comes one selector for each stage, which tells the
/// command that the stage takes when several stages step together.
pub(crate) type Cell = usize;

pub(crate) struct Cells {
    /// Where each variable starts, and where the last one ends.
    starts: Vec<Cell>,
    ranges: Vec<Range>,
}

impl Cells {
    pub(super) fn new(model: &Model, budget: &Budget<'_>) -> Self {
        let packed = PackedModel::new(model, Vec::new(), Engine::Interpreter, budget);
        let mut cells = Self { starts: vec![0], ranges: Vec::new() };
        for variable in &model.variables {
            cells.ranges.extend((0..variable.cells()).map(|cell| exactly(variable.initial_value(cell))));
            cells.starts.push(cells.ranges.len());
        }

        let locals = model.procedures.iter().flat_map(|procedure| &procedure.start.free);
        let free = model.start.free.iter().chain(locals).map(|&id| (id, cells.of_variable(id)));
        let commands = model.stages.iter().flat_map(|stage| &stage.commands).chain(model.procedure_commands());
        let statements = commands.flat_map(|command| &command.effect);
        let mut varying: Vec<_> = statements.filter_map(|statement| cells.written_by(statement)).chain(free).collect();
        varying.sort_by_key(|(_, span)| (span.start, span.end));
        varying.dedup();
        for (id, span) in varying {
            cells.ranges[span].fill(packed.layout.field(id).range);
        }

        let choices = |commands: usize| if model.stages.len() > 1 { commands.max(1) } else { 1 };
        cells.ranges.extend(model.stages.iter().map(|stage| Range::new(0, choices(stage.commands.len()) as i32 - 1)));
        cells
    }

    pub(crate) fn all(&self) -> Span<Cell> {
        0..self.ranges.len()
    }

    pub(crate) fn of_state(&self) -> Span<Cell> {
        0..self.selector(0)
    }

    pub(crate) fn of_variable(&self, id: VariableId) -> Span<Cell> {
        self.starts[id.index()]..self.starts[id.index() + 1]
    }

    /// Those that the place may name.
    pub(super) fn of_place(&self, place: &Place) -> Span<Cell> {
        let all = self.of_variable(place.variable);
        match place.index {
            Index::Fixed(cell) => all.start + cell as usize..all.start + cell as usize + 1,
            Index::Computed(_) => all,
        }
    }

    pub(super) fn written_by(&self, statement: &Statement) -> Option<(VariableId, Span<Cell>)> {
        match statement {
            Statement::Assign(place, _) | Statement::Choose(place) => Some((place.variable, self.of_place(place))),
            Statement::ShiftDown(id) => Some((*id, self.of_variable(*id))),
            Statement::Remember(_) | Statement::Assume(_) | Statement::Assert(..) | Statement::Call(_) => None,
        }
    }

    pub(crate) fn selector(&self, stage: usize) -> Cell {
        self.starts[self.starts.len() - 1] + stage
    }

    pub(crate) fn range(&self, cell: Cell) -> Range {
        self.ranges[cell]
    }

    /// A cell keeps just enough of the low bits of its value to tell the values of its range apart.
    pub(crate) fn width(&self, cell: Cell) -> usize {
        let Range { min, max } = self.ranges[cell];
        (u32::BITS - max.abs_diff(min).leading_zeros()) as usize
    }

    pub(super) fn varying(&self, span: Span<Cell>) -> impl Iterator<Item = Cell> {
        span.filter(|&cell| self.width(cell) > 0)
    }
}
