//! The value of an expression, and where evaluating it faults.

use super::word::Word;
use super::{Encoder, Store, arithmetic};
use crate::budget::Stop;
use crate::model::{BinaryOp, Expr, Index, Place, Range};
use crate::symbolic::diagrams::Bdd;
use crate::symbolic::layout::Cell;

/// The cells that a place can name, each with where it does.
type Targets = Vec<(Cell, Bdd)>;

impl Encoder<'_> {
    /// Where `condition` is true without a fault, and where it faults.
    pub(super) fn test(&self, condition: &Expr, store: &Store, temporaries: &[Word]) -> Result<(Bdd, Bdd), Stop> {
        let (value, fault) = self.evaluate(condition, store, temporaries)?;
        Ok((self.dd.or(&value.is_zero(self.dd)?, &fault)?.not(), fault))
    }

    pub(super) fn evaluate(&self, expr: &Expr, store: &Store, temporaries: &[Word]) -> Result<(Word, Bdd), Stop> {
        let dd = self.dd;
        match expr {
            Expr::Constant(value) => Ok((Word::constant(dd, *value), dd.constant(false))),
            Expr::Temporary(number) => Ok((temporaries[*number as usize].clone(), dd.constant(false))),
            Expr::Read(place) => {
                let (mut targets, fault) = self.locate(place, store, temporaries)?;
                let last = targets.pop().map_or(Word::constant(dd, 0), |(cell, _)| self.read(store, cell).clone());
                let pick = |rest, (cell, named): &(Cell, Bdd)| Word::select(dd, named, self.read(store, *cell), &rest);
                Ok((targets.iter().try_rfold(last, pick)?, fault))
            }
            Expr::Unary(op, operand) => {
                let (operand, fault) = self.evaluate(operand, store, temporaries)?;
                Ok((arithmetic::unary(dd, *op, &operand)?, fault))
            }
            Expr::Binary(op, sides) => {
                let left = self.evaluate(&sides.0, store, temporaries)?;
                self.combine(*op, left, self.evaluate(&sides.1, store, temporaries)?)
            }
        }
    }

    fn combine(&self, op: BinaryOp, left: (Word, Bdd), right: (Word, Bdd)) -> Result<(Word, Bdd), Stop> {
        let (dd, (left, left_fault), (right, right_fault)) = (self.dd, left, right);
        let later_fault = match op {
            BinaryOp::And | BinaryOp::Imply => dd.and_not(&right_fault, &left.is_zero(dd)?)?,
            BinaryOp::Or => dd.and(&right_fault, &left.is_zero(dd)?)?,
            _ => dd.or(&right_fault, &arithmetic::fault(dd, op, &right)?)?,
        };
        Ok((arithmetic::binary(dd, op, &left, &right)?, dd.or(&left_fault, &later_fault)?))
    }

    pub(super) fn locate(&self, place: &Place, store: &Store, temporaries: &[Word]) -> Result<(Targets, Bdd), Stop> {
        let (dd, cells) = (self.dd, self.layout.cells.of_variable(place.variable));
        match &place.index {
            Index::Fixed(index) => Ok((vec![(cells.start + *index as usize, dd.constant(true))], dd.constant(false))),
            Index::Computed(index) => {
                let (index, fault) = self.evaluate(index, store, temporaries)?;
                let inside = Range::new(0, cells.len() as i32 - 1);
                let mut targets = Targets::new();
                for value in index.range.min.max(0)..=index.range.max.min(inside.max) {
                    targets.push((cells.start + value as usize, index.is(dd, value)?));
                }
                targets.retain(|(_, named)| !named.is_false());
                Ok((targets, dd.or(&fault, &index.is_outside(dd, inside)?)?))
            }
        }
    }
}
