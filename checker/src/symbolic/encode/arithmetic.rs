//! The operators, as circuits. A result that fits its range is right modulo any power of two, so
//! each circuit is only as wide as its result.

use super::word::{Word, width_of};
use crate::budget::Stop;
use crate::model::{BinaryOp, Range, UnaryOp};
use crate::packed::interval::{self, SHIFT_COUNTS};
use crate::symbolic::diagrams::{Bdd, Diagrams};

type Bits = Vec<Bdd>;

pub(super) fn unary(dd: &Diagrams<'_>, op: UnaryOp, operand: &Word) -> Result<Word, Stop> {
    match op {
        UnaryOp::Negate => binary(dd, BinaryOp::Subtract, &Word::constant(dd, 0), operand),
        UnaryOp::BitNot => Word::build(dd, interval::unary(op, operand.range), |at| Ok(operand.bit(at).not())),
        UnaryOp::Not => Ok(Word::boolean(dd, operand.is_zero(dd)?)),
    }
}

/// Where the right operand makes the operation fault.
pub(super) fn fault(dd: &Diagrams<'_>, op: BinaryOp, right: &Word) -> Result<Bdd, Stop> {
    match op {
        BinaryOp::Divide | BinaryOp::Remainder => right.is_zero(dd),
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight => right.is_outside(dd, SHIFT_COUNTS),
        _ => Ok(dd.constant(false)),
    }
}

pub(super) fn binary(dd: &Diagrams<'_>, op: BinaryOp, left: &Word, right: &Word) -> Result<Word, Stop> {
    use BinaryOp::*;
    let range = interval::binary(op, left.range, right.range);
    let width = width_of(range);
    let truth = |truth| Ok(Word::boolean(dd, truth));
    let bits = match op {
        Add => add(dd, &left.extended(width), &right.extended(width), dd.constant(false))?.0,
        Subtract => subtract(dd, &left.extended(width), &right.extended(width))?.0,
        Multiply if left.range.min == left.range.max => multiply(dd, &right.extended(width), &left.extended(width))?,
        Multiply => multiply(dd, &left.extended(width), &right.extended(width))?,
        Divide | Remainder => divide(dd, op, left, right, width)?,
        ShiftLeft | ShiftRight => shift(dd, op, left.extended(width.max(left.width())), right)?,
        BitAnd => return Word::build(dd, range, |at| dd.and(left.bit(at), right.bit(at))),
        BitOr => return Word::build(dd, range, |at| dd.or(left.bit(at), right.bit(at))),
        BitXor => return Word::build(dd, range, |at| dd.xor(left.bit(at), right.bit(at))),
        Equal => return truth(left.equals(dd, right)?),
        NotEqual => return truth(left.equals(dd, right)?.not()),
        Less => return truth(left.is_less(dd, right)?),
        LessOrEqual => return truth(right.is_less(dd, left)?.not()),
        Greater => return truth(right.is_less(dd, left)?),
        GreaterOrEqual => return truth(left.is_less(dd, right)?.not()),
        And => return truth(dd.or(&left.is_zero(dd)?, &right.is_zero(dd)?)?.not()),
        Or => return truth(dd.and(&left.is_zero(dd)?, &right.is_zero(dd)?)?.not()),
        Imply => return truth(dd.or(&left.is_zero(dd)?, &right.is_zero(dd)?.not())?),
    };
    Word::build(dd, range, |at| Ok(bits[at].clone()))
}

/// The sum, and the carry out of it.
fn add(dd: &Diagrams<'_>, left: &[Bdd], right: &[Bdd], mut carry: Bdd) -> Result<(Bits, Bdd), Stop> {
    let mut sum = Vec::new();
    for (a, b) in left.iter().zip(right) {
        let differ = dd.xor(a, b)?;
        sum.push(dd.xor(&differ, &carry)?);
        carry = dd.select(&differ, &carry, a)?;
    }
    Ok((sum, carry))
}

/// The difference, and where `left` is at least `right` if neither has a sign.
fn subtract(dd: &Diagrams<'_>, left: &[Bdd], right: &[Bdd]) -> Result<(Bits, Bdd), Stop> {
    add(dd, left, &right.iter().map(Bdd::not).collect::<Bits>(), dd.constant(true))
}

fn select(dd: &Diagrams<'_>, condition: &Bdd, then: &[Bdd], otherwise: &[Bdd]) -> Result<Bits, Stop> {
    then.iter().zip(otherwise).map(|(a, b)| dd.select(condition, a, b)).collect()
}

fn negate_where(dd: &Diagrams<'_>, condition: &Bdd, bits: &[Bdd]) -> Result<Bits, Stop> {
    let flipped: Bits = bits.iter().map(|bit| dd.xor(condition, bit)).collect::<Result<_, _>>()?;
    Ok(add(dd, &flipped, &vec![dd.constant(false); bits.len()], condition.clone())?.0)
}

fn multiply(dd: &Diagrams<'_>, left: &[Bdd], right: &[Bdd]) -> Result<Bits, Stop> {
    // The run of ones that begins a negative factor is one subtraction, and not an addition for each.
    let run = right.iter().rev().take_while(|&bit| Some(bit) == right.last()).count();
    let sign = right.len() - run;
    let mut product = vec![dd.constant(false); left.len()];
    for (at, bit) in right.iter().enumerate().take(sign + 1).filter(|(_, bit)| !bit.is_false()) {
        let upper = &product[at..];
        let (changed, _) =
            if at == sign { subtract(dd, upper, left)? } else { add(dd, upper, left, dd.constant(false))? };
        let upper = select(dd, bit, &changed, upper)?;
        product.splice(at.., upper);
    }
    Ok(product)
}

/// Long division of the magnitudes. The quotient or the remainder then gets its sign.
fn divide(dd: &Diagrams<'_>, op: BinaryOp, left: &Word, right: &Word, width: usize) -> Result<Bits, Stop> {
    let magnitude = |word: &Word| {
        let Range { min, max } = word.range;
        let digits = u32::BITS - min.unsigned_abs().max(max.unsigned_abs()).leading_zeros();
        negate_where(dd, word.sign(), &word.extended(digits as usize))
    };
    let mut divisor = magnitude(right)?;
    let mut remainder = vec![dd.constant(false); divisor.len()];
    divisor.push(dd.constant(false));
    let mut quotient = Vec::new();
    for digit in magnitude(left)?.into_iter().rev() {
        remainder.insert(0, digit);
        let (difference, fits) = subtract(dd, &remainder, &divisor)?;
        remainder.pop();
        remainder = select(dd, &fits, &difference, &remainder)?;
        quotient.insert(0, fits);
    }
    let (mut result, is_negative) = match op {
        BinaryOp::Divide => (quotient, dd.xor(left.sign(), right.sign())?),
        _ => (remainder, left.sign().clone()),
    };
    result.resize(width, dd.constant(false));
    negate_where(dd, &is_negative, &result)
}

fn shift(dd: &Diagrams<'_>, op: BinaryOp, mut bits: Bits, count: &Word) -> Result<Bits, Stop> {
    for power in 0..i32::BITS.ilog2() as usize {
        let source = |at: usize| match op {
            BinaryOp::ShiftLeft => at.checked_sub(1 << power).map_or(dd.constant(false), |from| bits[from].clone()),
            _ => bits[(at + (1 << power)).min(bits.len() - 1)].clone(),
        };
        let shifted: Bits = (0..bits.len()).map(source).collect();
        bits = select(dd, count.bit(power), &shifted, &bits)?;
    }
    Ok(bits)
}
