//! What the effect of a command reads and writes, cell by cell.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::conditions::cells_read;
use super::values::Values;
use crate::interpreter::Bounds;
use crate::model::{BinaryOp, Expr, Index, Place, Range, Statement};
use crate::packed::interval::{ANY, exactly, intersect};

/// What a step can do to a cell.
pub(super) struct Write {
    pub(super) before: Values,
    pub(super) after: Range,
    /// If not, the cell may keep its value, though `after` lacks it.
    pub(super) is_sure: bool,
    /// How the new value compares with the old, if that is always the same.
    pub(super) trend: Option<Ordering>,
}

impl Write {
    /// Whether it can take the cell from one set to another, which shares no value with the first.
    pub(super) fn can_move(&self, from: &Values, to: &Values) -> bool {
        let (Some(old), Some(new)) = (self.before.and(from).hull(), Values::all(self.after).and(to).hull()) else {
            return false;
        };
        match self.trend {
            Some(Ordering::Greater) => new.max > old.min,
            Some(Ordering::Less) => new.min < old.max,
            Some(Ordering::Equal) => false,
            None => true,
        }
    }
}

#[derive(Default)]
pub(super) struct Effect {
    pub(super) reads: BTreeSet<usize>,
    pub(super) writes: BTreeMap<usize, Write>,
    pub(super) may_fault: bool,
}

impl Effect {
    /// `required` are the values that the guards allow, and `bounds` must be narrowed to them. It
    /// leaves other bounds on the cells that it writes. The statements must not call.
    pub(super) fn of(statements: &[Statement], required: &BTreeMap<usize, Values>, bounds: &mut Bounds<'_>) -> Self {
        let mut walk = Walk { effect: Effect::default(), required, bounds };
        walk.bounds.temporaries.clear();
        // Nothing runs after a statement that always faults.
        if statements.iter().try_for_each(|statement| walk.run(statement)).is_none() {
            walk.effect.may_fault = true;
        }
        walk.effect
    }
}

struct Walk<'a, 'b> {
    effect: Effect,
    required: &'a BTreeMap<usize, Values>,
    bounds: &'a mut Bounds<'b>,
}

impl Walk<'_, '_> {
    fn run(&mut self, statement: &Statement) -> Option<()> {
        let interpreter = self.bounds.interpreter;
        let declared = |place: &Place| interpreter.model.variable(place.variable).range;
        match statement {
            Statement::Assign(place, value) => {
                let values = self.read(value)?;
                self.effect.may_fault |= !declared(place).covers(values);
                let trend = step_of(place, value).filter(|_| values != ANY).map(|step| step.cmp(&0));
                self.assign(place, intersect(values, declared(place))?, trend)?;
            }
            Statement::Choose(place) => self.assign(place, declared(place), None)?,
            Statement::Remember(value) => {
                let values = self.read(value)?;
                self.bounds.temporaries.push(values);
            }
            Statement::Assume(condition) => _ = self.read(condition)?,
            Statement::Assert(_, condition) => self.effect.may_fault |= self.read(condition)?.contains(0),
            Statement::ShiftDown(variable) => {
                let cells = interpreter.cells_of(*variable);
                let values = self.bounds.cells[cells.clone()].iter().copied().fold(exactly(0), Range::union);
                self.effect.reads.extend(cells.clone());
                cells.for_each(|cell| self.write(cell, values, true, None));
            }
            Statement::Call(_) => unreachable!("a model with procedures is not reduced"),
        }
        Some(())
    }

    fn read(&mut self, expr: &Expr) -> Option<Range> {
        let estimate = self.bounds.estimate(expr);
        self.effect.reads.extend(cells_read(expr, self.bounds));
        self.effect.may_fault |= estimate.may_fault;
        estimate.values
    }

    fn assign(&mut self, place: &Place, values: Range, trend: Option<Ordering>) -> Option<()> {
        if let Index::Computed(index) = &place.index {
            self.read(index)?;
        }
        let (cells, may_fault) = self.bounds.locate(place);
        self.effect.may_fault |= may_fault;
        let is_sure = cells.len() == 1;
        cells.for_each(|cell| self.write(cell, values, is_sure, trend.filter(|_| is_sure)));
        Some(())
    }

    fn write(&mut self, cell: usize, values: Range, is_sure: bool, trend: Option<Ordering>) {
        let held = self.bounds.cells[cell];
        self.bounds.cells[cell] = if is_sure { values } else { held.union(values) };
        let write = match self.effect.writes.remove(&cell) {
            Some(earlier) if is_sure => Write { after: values, is_sure, trend: None, ..earlier },
            Some(earlier) => Write { after: earlier.after.union(values), trend: None, ..earlier },
            None => {
                let before = self.required.get(&cell).cloned().unwrap_or_else(|| Values::all(held));
                let by_bounds =
                    Some(values.min.cmp(&held.max)).filter(|&low| is_sure && low == values.max.cmp(&held.min));
                Write { before, after: values, is_sure, trend: by_bounds.or(trend) }
            }
        };
        self.effect.writes.insert(cell, write);
    }
}

/// The constant by which `value` differs from what `place` holds, unless it wraps around.
fn step_of(place: &Place, value: &Expr) -> Option<i64> {
    let Expr::Binary(op, sides) = value else { return None };
    match (op, &**sides) {
        (BinaryOp::Add, (Expr::Read(read), Expr::Constant(step))) if read == place => Some(i64::from(*step)),
        (BinaryOp::Subtract, (Expr::Read(read), Expr::Constant(step))) if read == place => Some(-i64::from(*step)),
        _ => None,
    }
}
