//! Follows values through expressions, to find the cells whose bits must be interleaved and the
//! indices that must come before their arrays.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;

use super::cells::{Cell, Cells};
use crate::model::{Command, Expr, Index, Place, Statement, VariableId};

/// Relating two cells that lie apart takes a node for each value. Up to this width, that is cheap.
const NARROW: usize = 4;
/// Up to this width it is bearable, and better than tearing many cells from their processes.
const MEDIUM: usize = 8;
const MAX_INTERLEAVED_MEDIUM_CELLS: usize = 8;

type Sources = BTreeSet<Cell>;

pub(super) struct Flow<'a> {
    cells: &'a Cells,
    related: UnionFind<Cell>,
    /// Each array with a cell that its index is computed from.
    pub(super) indices: BTreeSet<(VariableId, Cell)>,
}

impl<'a> Flow<'a> {
    pub(super) fn new(cells: &'a Cells) -> Self {
        Self { cells, related: UnionFind::new(cells.all().len()), indices: BTreeSet::new() }
    }

    pub(super) fn add_condition(&mut self, condition: &Expr) {
        self.sources(condition, &[]);
    }

    pub(super) fn add_command(&mut self, command: &Command) {
        command.guards.iter().for_each(|guard| self.add_condition(guard));
        let mut temporaries = Vec::new();
        for statement in &command.effect {
            match statement {
                Statement::Assign(place, value) => {
                    let mut both = self.locate(place, &temporaries);
                    both.extend(self.sources(value, &temporaries));
                    self.relate(&both);
                }
                Statement::Remember(value) => temporaries.push(self.sources(value, &temporaries)),
                Statement::ShiftDown(id) => self.relate(&self.cells.of_variable(*id).collect()),
                Statement::Choose(place) => drop(self.locate(place, &temporaries)),
                Statement::Assume(test) | Statement::Assert(_, test) => drop(self.sources(test, &temporaries)),
                Statement::Call(_) => {}
            }
        }
    }

    /// The varying cells, in the groups whose bits are interleaved.
    pub(super) fn groups(&self) -> Vec<Vec<Cell>> {
        let mut members = vec![Vec::new(); self.cells.all().len()];
        self.cells.varying(self.cells.all()).for_each(|cell| members[self.related.find(cell)].push(cell));
        let mut groups = Vec::new();
        for group in members.into_iter().filter(|group| !group.is_empty()) {
            if group.len() <= MAX_INTERLEAVED_MEDIUM_CELLS || group.iter().any(|&cell| self.cells.width(cell) > MEDIUM)
            {
                groups.push(group);
            } else {
                groups.extend(group.into_iter().map(|cell| vec![cell]));
            }
        }
        groups.sort();
        groups
    }

    /// The cells whose bits go into the bits of the value.
    fn sources(&mut self, expr: &Expr, temporaries: &[Sources]) -> Sources {
        match expr {
            Expr::Constant(_) => Sources::new(),
            Expr::Read(place) => self.locate(place, temporaries),
            Expr::Temporary(number) => temporaries.get(*number as usize).cloned().unwrap_or_default(),
            Expr::Unary(_, operand) => self.sources(operand, temporaries),
            Expr::Binary(op, sides) => {
                let mut both = self.sources(&sides.0, temporaries);
                both.extend(self.sources(&sides.1, temporaries));
                if !op.is_logical() {
                    self.relate(&both);
                }
                if op.is_logical() || op.is_comparison() { Sources::new() } else { both }
            }
        }
    }

    fn locate(&mut self, place: &Place, temporaries: &[Sources]) -> Sources {
        if let Index::Computed(index) = &place.index {
            let sources = self.sources(index, temporaries);
            self.indices.extend(sources.into_iter().map(|cell| (place.variable, cell)));
        }
        self.cells.varying(self.cells.of_place(place)).collect()
    }

    fn relate(&mut self, cells: &Sources) {
        let mut wide = cells.iter().filter(|&&cell| self.cells.width(cell) > NARROW);
        if let Some(&first) = wide.next() {
            wide.for_each(|&other| _ = self.related.union(first, other));
        }
    }
}
