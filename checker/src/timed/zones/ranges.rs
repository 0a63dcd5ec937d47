//! Bounds on the values of expressions and on the cells of places, in any state.

use crate::model::{BinaryOp, Range};
use crate::packed::interval::{self, ANY, BOOLEAN, exactly, intersect};
use crate::timed::discrete::{Kind, Layout};
use crate::timed::walk::Node;
use crate::timed::{Expr, Place, Quantifier, Root, Statement};

/// A place with more cells than this may be any.
const MAX_ADDRESSES: usize = 1 << 16;

pub(super) struct Ranges<'a> {
    layout: &'a Layout<'a>,
    /// Of each function.
    results: Vec<Range>,
}

impl<'a> Ranges<'a> {
    pub(super) fn new(layout: &'a Layout<'a>) -> Self {
        let mut ranges = Self { layout, results: Vec::new() };
        for function in &layout.network.functions {
            let mut result = exactly(0);
            for node in function.body.iter().flat_map(|statement| Node::Statement(statement).descendants()) {
                if let Node::Statement(Statement::Return(value)) = node {
                    result = result.union(ranges.of(value));
                }
            }
            ranges.results.push(result);
        }
        ranges
    }

    pub(super) fn of(&self, expr: &Expr) -> Range {
        let pair = |sides: &(Expr, Expr), pick: fn(i32, i32) -> i32| {
            let (left, right) = (self.of(&sides.0), self.of(&sides.1));
            Range::new(pick(left.min, right.min), pick(left.max, right.max))
        };
        match expr {
            Expr::Constant(value) => exactly(*value),
            Expr::Read(place) => self.held(place),
            Expr::Unary(op, operand) => interval::unary(*op, self.of(operand)),
            Expr::Binary(op, sides) => interval::binary(*op, self.of(&sides.0), self.of(&sides.1)),
            Expr::Min(sides) => pair(sides, i32::min),
            Expr::Max(sides) => pair(sides, i32::max),
            Expr::Conditional(parts) => self.of(&parts.1).union(self.of(&parts.2)),
            Expr::Assign(operands) => intersect(self.held(&operands.0), self.of(&operands.1)).unwrap_or(exactly(0)),
            Expr::Modify { operands, .. } => self.held(&operands.0),
            Expr::Sequence(parts) => parts.last().map_or(exactly(0), |last| self.of(last)),
            Expr::Quantified(Quantifier::Sum, local, body) => {
                let Ok(terms) = i32::try_from(self.layout.variable(*local).range.size()) else { return ANY };
                interval::binary(BinaryOp::Multiply, exactly(terms), self.of(body))
            }
            Expr::Copy(..) | Expr::Same(..) | Expr::Quantified(..) => BOOLEAN,
            Expr::Call(function, _) => self.results[*function],
        }
    }

    fn held(&self, place: &Place) -> Range {
        let of_cell = |address: usize| match self.layout.cells[address].kind {
            Kind::Constant | Kind::Channel { .. } => exactly(self.layout.memory[address]),
            Kind::State(_) | Kind::Location(_) => self.layout.cells[address].range,
            Kind::Local => self.layout.cells[address].range.union(exactly(self.layout.memory[address])),
            Kind::Clock(_) => ANY,
        };
        let Some(addresses) = self.addresses(place) else { return ANY };
        addresses.into_iter().map(of_cell).reduce(Range::union).unwrap_or(exactly(0))
    }

    /// The clocks that the place may be.
    pub(super) fn clocks(&self, place: &Place) -> Vec<usize> {
        let Some(addresses) = self.addresses(place) else { return (1..self.layout.dimension).collect() };
        let clock_at = |address: usize| match self.layout.cells[address].kind {
            Kind::Clock(clock) => Some(clock),
            _ => None,
        };
        addresses.into_iter().filter_map(clock_at).collect()
    }

    /// `None` if it may be anywhere.
    pub(super) fn addresses(&self, place: &Place) -> Option<Vec<usize>> {
        let mut addresses = match &place.root {
            Root::Variable(id) => vec![self.layout.address(*id)],
            Root::Reference(_) => return None,
            Root::Conditional(parts) => [self.addresses(&parts.1)?, self.addresses(&parts.2)?].concat(),
            Root::After(parts) => self.addresses(&parts.1)?,
        };
        for subscript in &place.subscripts {
            let (index, first) = (self.of(&subscript.index), i64::from(subscript.first));
            let steps =
                (i64::from(index.min) - first).max(0)..(i64::from(index.max) - first + 1).min(subscript.length.into());
            if addresses.len().saturating_mul((steps.end - steps.start).max(0) as usize) > MAX_ADDRESSES {
                return None;
            }
            let offsets = steps.map(|step| (step as usize).saturating_mul(subscript.stride as usize));
            addresses =
                offsets.flat_map(|offset| addresses.iter().map(move |base| base.saturating_add(offset))).collect();
        }
        let moved = addresses.into_iter().map(|address| address.saturating_add(place.offset as usize));
        Some(moved.filter(|&address| address < self.layout.cells.len()).collect())
    }
}
