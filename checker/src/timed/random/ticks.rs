//! Time in fixed point. Sums are exact, so a clock meets a guard such as `x == 5` exactly.

use std::ops::{Add, Sub};

use crate::timed::concrete::{Rational, Time};

const PER_UNIT: i128 = 1_000_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ticks(pub(super) i128);

impl Ticks {
    pub(super) const ZERO: Self = Self(0);

    /// A longer time than any query asks about is cut short.
    pub(super) fn from_units(units: f64) -> Self {
        Self((units.min(1e11) * PER_UNIT as f64) as i128)
    }

    pub(super) fn exact(self) -> Rational {
        Rational::new(self.0.into(), PER_UNIT.into())
    }
}

impl Add for Ticks {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Ticks {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Time for Ticks {
    fn whole(value: i64) -> Self {
        Self(i128::from(value) * PER_UNIT)
    }

    fn advanced(self, delay: &Self, rate: i32) -> Self {
        let value = self.0 + delay.0 * i128::from(rate);
        if rate <= 1 || delay.0 == 0 {
            return Self(value);
        }
        // The delay up to a bound was rounded down, and the clock is meant to reach it.
        let short = (-value).rem_euclid(PER_UNIT);
        Self(if short < rate.into() { value + short } else { value })
    }

    fn over(self, divisor: i32) -> Self {
        if divisor == 1 { self } else { Self(self.0.div_euclid(divisor.into())) }
    }
}
