//! Integers that depend on the state, as vectors of diagrams.

use crate::budget::Stop;
use crate::model::Range;
use crate::packed::interval::{BOOLEAN, exactly};
use crate::symbolic::diagrams::{Bdd, Diagrams};

/// Two's complement in as few bits as the range needs, the least significant first. The bits mean
/// nothing where the evaluation has faulted, or in a state that cannot be reached.
#[derive(Clone, PartialEq)]
pub(crate) struct Word {
    bits: Vec<Bdd>,
    pub(super) range: Range,
}

/// The bits that hold every value of `range`, with its sign.
pub(super) fn width_of(range: Range) -> usize {
    let width = |value: i32| 33 - (value ^ (value >> 31)).leading_zeros() as usize;
    width(range.min).max(width(range.max))
}

impl Word {
    /// Asks for the bits in order, but not for those that the range decides.
    pub(super) fn build(
        dd: &Diagrams<'_>,
        range: Range,
        mut bit: impl FnMut(usize) -> Result<Bdd, Stop>,
    ) -> Result<Self, Stop> {
        let bits = (0..width_of(range)).map(|at| {
            if range.min >> at == range.max >> at { Ok(dd.constant(range.min >> at & 1 == 1)) } else { bit(at) }
        });
        Ok(Self { bits: bits.collect::<Result<_, _>>()?, range })
    }

    pub(super) fn constant(dd: &Diagrams<'_>, value: i32) -> Self {
        let range = exactly(value);
        Self { bits: (0..width_of(range)).map(|at| dd.constant(value >> at & 1 == 1)).collect(), range }
    }

    pub(super) fn boolean(dd: &Diagrams<'_>, truth: Bdd) -> Self {
        Self { bits: vec![truth, dd.constant(false)], range: BOOLEAN }
    }

    pub(super) fn width(&self) -> usize {
        self.bits.len()
    }

    /// Past the width, the sign repeats.
    pub(super) fn bit(&self, at: usize) -> &Bdd {
        &self.bits[at.min(self.bits.len() - 1)]
    }

    pub(super) fn sign(&self) -> &Bdd {
        self.bit(usize::MAX)
    }

    pub(super) fn extended(&self, width: usize) -> Vec<Bdd> {
        (0..width).map(|at| self.bit(at).clone()).collect()
    }

    /// The same value wherever it lies in `range`.
    pub(super) fn narrowed(&self, dd: &Diagrams<'_>, range: Range) -> Result<Self, Stop> {
        Self::build(dd, range, |at| Ok(self.bit(at).clone()))
    }

    pub(super) fn select(dd: &Diagrams<'_>, condition: &Bdd, then: &Self, otherwise: &Self) -> Result<Self, Stop> {
        Self::build(dd, then.range.union(otherwise.range), |at| dd.select(condition, then.bit(at), otherwise.bit(at)))
    }

    pub(super) fn is_zero(&self, dd: &Diagrams<'_>) -> Result<Bdd, Stop> {
        self.is(dd, 0)
    }

    pub(crate) fn is(&self, dd: &Diagrams<'_>, value: i32) -> Result<Bdd, Stop> {
        self.equals(dd, &Self::constant(dd, value))
    }

    pub(super) fn equals(&self, dd: &Diagrams<'_>, other: &Self) -> Result<Bdd, Stop> {
        if self.range.max < other.range.min || other.range.max < self.range.min {
            return Ok(dd.constant(false));
        }
        (0..self.width().max(other.width()))
            .try_fold(dd.constant(true), |same, at| dd.and_not(&same, &dd.xor(self.bit(at), other.bit(at))?))
    }

    pub(super) fn is_less(&self, dd: &Diagrams<'_>, other: &Self) -> Result<Bdd, Stop> {
        if self.range.max < other.range.min || other.range.max <= self.range.min {
            return Ok(dd.constant(self.range.max < other.range.min));
        }
        let sign = self.width().max(other.width()) - 1;
        (0..=sign).try_fold(dd.constant(false), |less, at| {
            let decider = if at == sign { self } else { other };
            dd.select(&dd.xor(self.bit(at), other.bit(at))?, decider.bit(at), &less)
        })
    }

    pub(super) fn is_outside(&self, dd: &Diagrams<'_>, range: Range) -> Result<Bdd, Stop> {
        let below = self.is_less(dd, &Self::constant(dd, range.min))?;
        dd.or(&below, &Self::constant(dd, range.max).is_less(dd, self)?)
    }

    /// The least and the greatest value in `states`, which must not be empty.
    pub(crate) fn bounds(&self, dd: &Diagrams<'_>, states: &Bdd) -> Result<Range, Stop> {
        let extreme = |greatest: bool| {
            let (mut states, mut value) = (states.clone(), 0i64);
            for (at, bit) in self.bits.iter().enumerate().rev() {
                let is_sign = at == self.width() - 1;
                let wanted = greatest != is_sign;
                let with_wanted = if wanted { dd.and(&states, bit)? } else { dd.and_not(&states, bit)? };
                let is_possible = !with_wanted.is_false();
                if is_possible {
                    states = with_wanted;
                }
                if wanted == is_possible {
                    value += if is_sign { -1 << at } else { 1 << at };
                }
            }
            Ok(value as i32)
        };
        Ok(Range::new(extreme(false)?, extreme(true)?))
    }
}
