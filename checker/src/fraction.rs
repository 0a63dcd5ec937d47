//! Exact rational numbers, whose arithmetic refuses to overflow.

use std::fmt;

use serde::{Deserialize, Serialize};

/// In lowest terms. It is shown and serialised as `7/2`, or as `3` if it is whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Fraction {
    numerator: i128,
    denominator: i128,
}

pub(crate) fn greatest_common_divisor(mut a: u128, mut b: u128) -> u128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Fraction {
    pub const ZERO: Self = Self { numerator: 0, denominator: 1 };

    /// `None` unless the denominator is positive.
    pub fn new(numerator: i128, denominator: i128) -> Option<Self> {
        (denominator > 0).then(|| {
            let divisor = greatest_common_divisor(numerator.unsigned_abs(), denominator as u128) as i128;
            Self { numerator: numerator / divisor, denominator: denominator / divisor }
        })
    }

    pub fn numerator(self) -> i128 {
        self.numerator
    }

    /// Positive.
    pub fn denominator(self) -> i128 {
        self.denominator
    }

    pub(crate) fn checked_add(self, other: Self) -> Option<Self> {
        let denominator = other.common_denominator(self.denominator)?;
        Self::new(self.scaled_by(denominator)?.checked_add(other.scaled_by(denominator)?)?, denominator)
    }

    /// `None` too unless the divisor is positive.
    pub(crate) fn checked_div(self, divisor: i128) -> Option<Self> {
        let part = Self::new(self.numerator, divisor)?;
        Self::new(part.numerator, part.denominator.checked_mul(self.denominator)?)
    }

    /// The least multiple of a positive `denominator` that is also one of its own.
    pub(crate) fn common_denominator(self, denominator: i128) -> Option<i128> {
        let shared = greatest_common_divisor(self.denominator as u128, denominator as u128) as i128;
        (self.denominator / shared).checked_mul(denominator)
    }

    /// The product with a multiple of its denominator.
    pub(crate) fn scaled_by(self, multiple: i128) -> Option<i128> {
        self.numerator.checked_mul(multiple / self.denominator)
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denominator {
            1 => write!(f, "{}", self.numerator),
            denominator => write!(f, "{}/{denominator}", self.numerator),
        }
    }
}

impl From<Fraction> for String {
    fn from(fraction: Fraction) -> Self {
        fraction.to_string()
    }
}

impl TryFrom<String> for Fraction {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let (numerator, denominator) = text.split_once('/').unwrap_or((&text, "1"));
        let parsed = numerator.parse().ok().zip(denominator.parse().ok());
        parsed.and_then(|(a, b)| Self::new(a, b)).ok_or_else(|| format!("`{text}` is not a fraction"))
    }
}
