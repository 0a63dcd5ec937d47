//! Evaluates over a range of values for each cell, to rule out many valuations at once.

use super::Interpreter;
use crate::model::{BinaryOp, Expr, Index, Place, Range, Statement, UnaryOp};
use crate::packed::interval::{self, ANY, BOOLEAN, SHIFT_COUNTS, exactly, intersect};

/// What an expression can give. It is exact where every cell that it reads has one value.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    /// `None` if it always faults.
    pub(crate) values: Option<Range>,
    pub(crate) may_fault: bool,
}

impl Estimate {
    const FAULT: Self = Self { values: None, may_fault: true };

    fn safe(values: Range) -> Self {
        Self { values: Some(values), may_fault: false }
    }

    pub(crate) fn is_always_true(self) -> bool {
        !self.may_fault && self.values.is_some_and(|values| !values.contains(0))
    }

    pub(crate) fn is_never_true(self) -> bool {
        self.values.is_none_or(|values| values == exactly(0))
    }

    fn without_fault(self) -> Option<Range> {
        self.values.filter(|_| !self.may_fault)
    }
}

pub(crate) struct Bounds<'a> {
    pub(crate) interpreter: &'a Interpreter<'a>,
    pub(crate) cells: Vec<Range>,
    pub(crate) temporaries: Vec<Range>,
}

impl<'a> Bounds<'a> {
    pub(crate) fn exactly(interpreter: &'a Interpreter<'a>, state: &[i32], temporaries: &[i32]) -> Self {
        let ranges = |values: &[i32]| values.iter().copied().map(exactly).collect();
        Self { interpreter, cells: ranges(state), temporaries: ranges(temporaries) }
    }

    pub(crate) fn estimate(&self, expr: &Expr) -> Estimate {
        match expr {
            Expr::Constant(value) => Estimate::safe(exactly(*value)),
            Expr::Temporary(number) => Estimate::safe(self.temporaries[*number as usize]),
            Expr::Read(place) => {
                let (cells, may_fault) = self.locate(place);
                Estimate { values: self.cells[cells].iter().copied().reduce(Range::union), may_fault }
            }
            Expr::Unary(op, operand) => {
                let operand = self.estimate(operand);
                let apply = |values| match op {
                    UnaryOp::Not => compare(BinaryOp::Equal, values, exactly(0)),
                    _ if values.min == values.max => exactly(op.apply(values.min)),
                    _ => interval::unary(*op, values),
                };
                Estimate { values: operand.values.map(apply), ..operand }
            }
            Expr::Binary(op, sides) => {
                let left = self.estimate(&sides.0);
                let Some(values) = left.values else { return Estimate::FAULT };
                let result = match op.is_logical() {
                    true => self.connect(*op, values, &sides.1),
                    false => operate(*op, values, self.estimate(&sides.1)),
                };
                Estimate { may_fault: left.may_fault || result.may_fault, ..result }
            }
        }
    }

    fn connect(&self, op: BinaryOp, left: Range, right: &Expr) -> Estimate {
        let left = truth(left);
        let shortcuts = [left.min, left.max].map(|value| op.short_circuit(value).map(exactly));
        if let [Some(decided), Some(_)] = shortcuts {
            return Estimate::safe(decided);
        }
        let right = self.estimate(right);
        Estimate {
            values: shortcuts.into_iter().chain([right.values.map(truth)]).flatten().reduce(Range::union),
            ..right
        }
    }

    /// The cells that a place can be, and whether finding it can fault.
    pub(crate) fn locate(&self, place: &Place) -> (std::ops::Range<usize>, bool) {
        let index = match &place.index {
            Index::Fixed(cell) => Estimate::safe(exactly(*cell as i32)),
            Index::Computed(index) => self.estimate(index),
        };
        let cells = self.interpreter.cells_of(place.variable);
        match index.values.and_then(|values| intersect(values, Range::new(0, cells.len() as i32 - 1))) {
            Some(inside) => (
                cells.start + inside.min as usize..cells.start + inside.max as usize + 1,
                index.may_fault || index.values != Some(inside),
            ),
            None => (0..0, true),
        }
    }

    /// Whether every run of `effect` is sure to end at an `Assume`.
    pub(super) fn drops(mut self, effect: &[Statement]) -> bool {
        effect.iter().map_while(|statement| self.run(statement)).any(|is_dropped| is_dropped)
    }

    /// `None` if the statement may fault, or is too hard to follow.
    fn run(&mut self, statement: &Statement) -> Option<bool> {
        let declared = |place: &Place| self.interpreter.model.variable(place.variable).range;
        match statement {
            Statement::Assume(condition) => return Some(self.estimate(condition).without_fault()? == exactly(0)),
            Statement::Assert(_, condition) => return self.estimate(condition).is_always_true().then_some(false),
            Statement::Remember(value) => self.temporaries.push(self.estimate(value).without_fault()?),
            Statement::Choose(place) => self.store(place, declared(place))?,
            Statement::Assign(place, value) => {
                let values = self.estimate(value).without_fault().filter(|&values| declared(place).covers(values))?;
                self.store(place, values)?;
            }
            Statement::ShiftDown(_) | Statement::Call(_) => return None,
        }
        Some(false)
    }

    fn store(&mut self, place: &Place, values: Range) -> Option<()> {
        let (cells, false) = self.locate(place) else { return None };
        match &mut self.cells[cells] {
            [only] => *only = values,
            several => several.iter_mut().for_each(|cell| *cell = cell.union(values)),
        }
        Some(())
    }
}

pub(crate) fn halves(range: Range) -> [Range; 2] {
    let middle = ((i64::from(range.min) + i64::from(range.max)) >> 1) as i32;
    [Range::new(range.min, middle), Range::new(middle + 1, range.max)]
}

/// The values that stand in the relation `op` to some value of `other`, or more.
pub(super) fn related(op: BinaryOp, other: Range) -> Range {
    match op {
        BinaryOp::Equal => other,
        BinaryOp::Less => Range::new(i32::MIN, other.max.saturating_sub(1)),
        BinaryOp::LessOrEqual => Range::new(i32::MIN, other.max),
        BinaryOp::Greater => Range::new(other.min.saturating_add(1), i32::MAX),
        BinaryOp::GreaterOrEqual => Range::new(other.min, i32::MAX),
        _ => ANY,
    }
}

fn truth(values: Range) -> Range {
    compare(BinaryOp::NotEqual, values, exactly(0))
}

fn operate(op: BinaryOp, left: Range, right: Estimate) -> Estimate {
    let Some(values) = right.values else { return Estimate::FAULT };
    if left.size() == 1 && values.size() == 1 {
        return op
            .apply(left.min, values.min)
            .map_or(Estimate::FAULT, |value| Estimate { values: Some(exactly(value)), ..right });
    }
    let may_fault = match op {
        BinaryOp::Divide | BinaryOp::Remainder => values.contains(0),
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight => !SHIFT_COUNTS.covers(values),
        _ => false,
    };
    let result = if op.is_comparison() { compare(op, left, values) } else { interval::binary(op, left, values) };
    Estimate { values: Some(result), may_fault: may_fault || right.may_fault }
}

fn compare(op: BinaryOp, left: Range, right: Range) -> Range {
    let overlap = intersect(left, right).is_some();
    let orders = [(left.min < right.max, -1), (overlap, 0), (left.max > right.min, 1)];
    let results = orders.into_iter().filter(|&(possible, _)| possible).filter_map(|(_, order)| op.apply(order, 0));
    results.map(exactly).reduce(Range::union).unwrap_or(BOOLEAN)
}
