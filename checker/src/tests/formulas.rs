//! Formulas for tests, by name and at random.

use fastrand::Rng;

use crate::ltl::{Binary, Formula, Unary};
use crate::model::{BinaryOp, Expr, Place, VariableId};

pub(super) fn read(variable: u32) -> Expr {
    Expr::Read(Place::scalar(VariableId(variable)))
}

pub(super) fn is(variable: u32, value: i32) -> Formula {
    Formula::Atom(Expr::binary(BinaryOp::Equal, read(variable), Expr::Constant(value)))
}

pub(super) fn not(operand: Formula) -> Formula {
    Formula::unary(Unary::Not, operand)
}

pub(super) fn next(operand: Formula) -> Formula {
    Formula::unary(Unary::Next, operand)
}

pub(super) fn eventually(operand: Formula) -> Formula {
    Formula::unary(Unary::Eventually, operand)
}

pub(super) fn always(operand: Formula) -> Formula {
    Formula::unary(Unary::Always, operand)
}

/// Tests one bit of variable 0.
pub(super) fn bit(number: u32) -> Formula {
    Formula::Atom(Expr::binary(BinaryOp::BitAnd, read(0), Expr::Constant(1 << number)))
}

/// Over the three low bits of variable 0.
pub(super) fn random_formula(rng: &mut Rng, operators: usize) -> Formula {
    use Binary::*;
    if operators == 0 {
        return if rng.u8(..16) == 0 { Formula::Atom(Expr::Constant(rng.i32(0..2))) } else { bit(rng.u32(..3)) };
    }
    if rng.bool() {
        let op = [Unary::Not, Unary::Next, Unary::Eventually, Unary::Always][rng.usize(..4)];
        return Formula::unary(op, random_formula(rng, operators - 1));
    }
    let op = [And, And, Or, Or, Xor, Implies, Iff, Until, Until, WeakUntil, Release][rng.usize(..11)];
    let left = rng.usize(..operators);
    Formula::binary(op, random_formula(rng, left), random_formula(rng, operators - 1 - left))
}
