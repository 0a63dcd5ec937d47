//! The bits of a packed state that some commands may read or write.

use crate::model::{Command, Expr, Index, Model, Place, Statement, VariableId};
use crate::packed::layout::Layout;

/// A mask for each word of a state.
pub(super) struct Footprint(Vec<u64>);

impl Footprint {
    /// What the commands touch, and the other variables.
    pub(super) fn of(model: &Model, layout: &Layout, commands: &[&Command], others: &[(VariableId, i32)]) -> Self {
        let mut marker = Marker { model, layout, words: vec![0; layout.width] };
        commands.iter().for_each(|command| marker.command(command));
        others.iter().for_each(|&(variable, _)| marker.variable(variable));
        Self(marker.words)
    }

    /// All that the model's observer may write.
    pub(super) fn of_observer(model: &Model, layout: &Layout) -> Self {
        let mut marker = Marker { model, layout, words: vec![0; layout.width] };
        let commands = model.observer.iter().flat_map(|observer| &observer.stage.commands);
        for statement in commands.flat_map(|command| &command.effect) {
            match statement.written() {
                Some(variable) => marker.variable(variable),
                None if matches!(statement, Statement::Call(_)) => marker.words.fill(u64::MAX),
                None => {}
            }
        }
        Self(marker.words)
    }

    pub(super) fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(own, others)| own & others != 0)
    }

    pub(super) fn bits(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The words that it has bits in, with those bits.
    pub(super) fn words(&self) -> impl Iterator<Item = (usize, u64)> {
        self.0.iter().copied().enumerate().filter(|&(_, bits)| bits != 0)
    }
}

struct Marker<'a> {
    model: &'a Model,
    layout: &'a Layout,
    words: Vec<u64>,
}

impl Marker<'_> {
    fn command(&mut self, command: &Command) {
        command.at.iter().for_each(|&(variable, _)| self.variable(variable));
        command.guards.iter().for_each(|guard| self.reads(guard));
        for statement in &command.effect {
            match statement {
                Statement::Assign(place, value) => {
                    self.written(place);
                    self.reads(value);
                }
                Statement::Choose(place) => self.written(place),
                Statement::ShiftDown(variable) => self.variable(*variable),
                Statement::Remember(value) | Statement::Assume(value) | Statement::Assert(_, value) => {
                    self.reads(value)
                }
                Statement::Call(_) => self.words.fill(u64::MAX),
            }
        }
    }

    fn reads(&mut self, expr: &Expr) {
        expr.for_each_read(&mut |place| self.place(place));
    }

    fn written(&mut self, place: &Place) {
        self.place(place);
        if let Index::Computed(index) = &place.index {
            self.reads(index);
        }
    }

    fn place(&mut self, place: &Place) {
        match place.index {
            Index::Fixed(cell) => self.cell(place.variable, cell as usize),
            Index::Computed(_) => self.variable(place.variable),
        }
    }

    fn variable(&mut self, variable: VariableId) {
        if self.layout.field(variable).bits > 0 {
            (0..self.model.variable(variable).cells()).for_each(|cell| self.cell(variable, cell));
        }
    }

    fn cell(&mut self, variable: VariableId, cell: usize) {
        let field = self.layout.field(variable);
        let (word, shift) = field.position(cell);
        self.words[word] |= field.mask() << shift;
    }
}
