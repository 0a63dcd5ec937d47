//! What is left of a condition once its integers are known: a formula over clocks.

use std::ops::Add;

/// `< n` or `<= n`. A tighter bound is less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bound(i64);

impl Bound {
    pub(super) const NONE: Self = Self(i64::MAX);
    pub(super) const ZERO: Self = Self::at_most(0);

    pub(super) const fn at_most(value: i64) -> Self {
        Self(value * 2 + 1)
    }

    pub(super) const fn below(value: i64) -> Self {
        Self(value * 2)
    }

    pub(super) fn value(self) -> i64 {
        self.0 >> 1
    }

    pub(super) fn is_strict(self) -> bool {
        self.0 & 1 == 0
    }

    /// In half the room and in the same order, if it fits.
    pub(super) fn narrow(self) -> Option<i32> {
        match self {
            Self::NONE => Some(i32::MAX),
            Self(bits) => i32::try_from(bits).ok().filter(|&bits| bits != i32::MAX),
        }
    }

    pub(super) fn widen(bits: i32) -> Self {
        if bits == i32::MAX { Self::NONE } else { Self(bits.into()) }
    }
}

impl Add for Bound {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self == Self::NONE || other == Self::NONE {
            return Self::NONE;
        }
        Self(self.0 + other.0 - ((self.0 | other.0) & 1))
    }
}

/// A bound on `left - right`. Clocks are numbered from 1, and number 0 is always 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Constraint {
    pub(super) left: usize,
    pub(super) right: usize,
    pub(super) bound: Bound,
}

/// A clock, and the value that a step gives it.
pub(super) type Reset = (usize, i32);

impl Constraint {
    pub(super) fn new(left: usize, right: usize, bound: Bound) -> Self {
        Self { left, right, bound }
    }

    pub(super) fn negated(self) -> Self {
        Self::new(self.right, self.left, Bound(1 - self.bound.0))
    }

    /// What must be true before the resets, for this to be true after them.
    pub(super) fn before(mut self, resets: &[Reset]) -> Self {
        for &(clock, value) in resets {
            if self.left == clock {
                (self.left, self.bound) = (0, self.bound + Bound::at_most(-i64::from(value)));
            }
            if self.right == clock {
                (self.right, self.bound) = (0, self.bound + Bound::at_most(value.into()));
            }
        }
        self
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Formula {
    Atom(Constraint),
    /// Whether the state is a deadlock.
    Deadlock(bool),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl From<bool> for Formula {
    fn from(truth: bool) -> Self {
        if truth { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }
}

impl From<Constraint> for Formula {
    fn from(constraint: Constraint) -> Self {
        if constraint.left == constraint.right {
            return Self::from(constraint.bound >= Bound::ZERO);
        }
        Self::Atom(constraint)
    }
}

impl Formula {
    pub(super) fn is_true(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }

    pub(super) fn is_false(&self) -> bool {
        matches!(self, Self::Any(parts) if parts.is_empty())
    }

    pub(super) fn and(self, other: Self) -> Self {
        match (self, other) {
            (left, right) if left.is_true() || right.is_false() => right,
            (left, right) if right.is_true() || left.is_false() => left,
            (Self::All(mut parts), right) => {
                parts.push(right);
                Self::All(parts)
            }
            (left, right) => Self::All(vec![left, right]),
        }
    }

    pub(super) fn or(self, other: Self) -> Self {
        match (self, other) {
            (left, right) if left.is_false() || right.is_true() => right,
            (left, right) if right.is_false() || left.is_true() => left,
            (Self::Any(mut parts), right) => {
                parts.push(right);
                Self::Any(parts)
            }
            (left, right) => Self::Any(vec![left, right]),
        }
    }

    pub(super) fn negated(&self) -> Self {
        match self {
            Self::Atom(constraint) => Self::Atom(constraint.negated()),
            Self::Deadlock(truth) => Self::Deadlock(!truth),
            Self::All(parts) => Self::Any(parts.iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.iter().map(Self::negated).collect()),
        }
    }

    /// Adds its constraints to the list, and tells whether it is just their conjunction.
    pub(super) fn flatten_into(&self, constraints: &mut Vec<Constraint>) -> bool {
        match self {
            Self::Atom(constraint) => {
                constraints.push(*constraint);
                true
            }
            Self::All(parts) => parts.iter().all(|part| part.flatten_into(constraints)),
            Self::Deadlock(_) | Self::Any(_) => false,
        }
    }
}
