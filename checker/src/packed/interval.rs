//! Bounds on the value of an expression, given bounds on its parts.

use crate::model::{BinaryOp, Range, UnaryOp};

pub(crate) const ANY: Range = Range::new(i32::MIN, i32::MAX);
pub(crate) const BOOLEAN: Range = Range::new(0, 1);
pub(crate) const SHIFT_COUNTS: Range = Range::new(0, 31);

pub(crate) fn exactly(value: i32) -> Range {
    Range::new(value, value)
}

pub(crate) fn intersect(a: Range, b: Range) -> Option<Range> {
    Some(Range::new(a.min.max(b.min), a.max.min(b.max))).filter(|range| range.min <= range.max)
}

pub(crate) fn unary(op: UnaryOp, operand: Range) -> Range {
    match op {
        UnaryOp::Negate => binary(BinaryOp::Subtract, exactly(0), operand),
        UnaryOp::BitNot => Range::new(!operand.max, !operand.min),
        UnaryOp::Not => BOOLEAN,
    }
}

/// Holds every result that is not a fault.
pub(crate) fn binary(op: BinaryOp, left: Range, right: Range) -> Range {
    use BinaryOp::*;
    let counts = || intersect(right, SHIFT_COUNTS).unwrap_or(exactly(0));
    let magnitude = |range: Range| i64::from(range.min).abs().max(i64::from(range.max).abs());
    match op {
        Add => corners(left, right, |a, b| a + b),
        Subtract => corners(left, right, |a, b| a - b),
        Multiply => corners(left, right, |a, b| a * b),
        ShiftLeft => corners(left, counts(), |a, b| a << b),
        ShiftRight => corners(left, counts(), |a, b| a >> b),
        Divide if right.min >= 0 => corners(left, right, |a, b| a / b.max(1)),
        Divide => spanning(-magnitude(left), magnitude(left)),
        Remainder => {
            let largest = (magnitude(right) - 1).max(0);
            spanning(i64::from(left.min).clamp(-largest, 0), i64::from(left.max).clamp(0, largest))
        }
        BitAnd => match [left, right].iter().filter(|side| side.min >= 0).map(|side| side.max).min() {
            Some(max) => Range::new(0, max),
            None => ANY,
        },
        BitOr | BitXor if left.min >= 0 && right.min >= 0 => Range::new(0, all_ones(left.max | right.max)),
        BitOr | BitXor => ANY,
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | And | Or | Imply => BOOLEAN,
    }
}

/// The least `2^n - 1` that is at least `value`, which must not be negative.
pub(crate) fn all_ones(value: i32) -> i32 {
    u32::MAX.checked_shr(value.leading_zeros()).unwrap_or(0) as i32
}

/// For operations whose extremes are at the ends of their operands.
fn corners(left: Range, right: Range, op: impl Fn(i64, i64) -> i64) -> Range {
    let ends = |range: Range| [i64::from(range.min), i64::from(range.max)];
    let results = ends(left).map(|a| ends(right).map(|b| op(a, b)));
    let (min, max) =
        results.as_flattened().iter().fold((i64::MAX, i64::MIN), |(min, max), &r| (min.min(r), max.max(r)));
    spanning(min, max)
}

/// A result that wraps around can be anything.
fn spanning(min: i64, max: i64) -> Range {
    match (i32::try_from(min), i32::try_from(max)) {
        (Ok(min), Ok(max)) => Range::new(min, max),
        _ => ANY,
    }
}
