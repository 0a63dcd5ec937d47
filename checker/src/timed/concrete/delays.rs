//! Sets of delays, as unions of intervals.

use std::ops::{Add, Sub};

/// A number that measures time.
pub(in crate::timed) trait Time: Clone + Ord + Add<Output = Self> + Sub<Output = Self> {
    fn whole(value: i64) -> Self;

    /// What a clock with this value and rate shows after `delay`.
    fn advanced(self, delay: &Self, rate: i32) -> Self;

    fn over(self, divisor: i32) -> Self;
}

/// A place on the line of time, just before or just after an instant.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::timed) struct Cut<T> {
    pub(in crate::timed) instant: T,
    pub(in crate::timed) is_after: bool,
}

impl<T> Cut<T> {
    fn before(instant: T) -> Self {
        Self { instant, is_after: false }
    }
}

/// The cuts, in order, at which the set starts and ends by turns. No delay is negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::timed) struct Delays<T>(Vec<Cut<T>>);

impl<T: Time> Delays<T> {
    pub(in crate::timed) fn none() -> Self {
        Self(Vec::new())
    }

    pub(in crate::timed) fn all() -> Self {
        Self(vec![Cut::before(T::whole(0))])
    }

    pub(in crate::timed) fn from(cut: Cut<T>) -> Self {
        Self(vec![cut.max(Cut::before(T::whole(0)))])
    }

    pub(in crate::timed) fn until(cut: Cut<T>) -> Self {
        let start = Cut::before(T::whole(0));
        if cut > start { Self(vec![start, cut]) } else { Self::none() }
    }

    /// From 0 to `last`, both included.
    pub(in crate::timed) fn through(last: T) -> Self {
        Self::until(Cut { instant: last, is_after: true })
    }

    pub(in crate::timed) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(in crate::timed) fn contains(&self, delay: &T) -> bool {
        let passed = self.0.iter().filter(|cut| cut.instant < *delay || cut.instant == *delay && !cut.is_after);
        passed.count() % 2 == 1
    }

    pub(in crate::timed) fn start(&self) -> Option<&Cut<T>> {
        self.0.first()
    }

    /// `None` if it is empty or has no end.
    pub(in crate::timed) fn end(&self) -> Option<&Cut<T>> {
        self.0.last().filter(|_| self.0.len().is_multiple_of(2))
    }

    pub(in crate::timed) fn intervals(&self) -> impl Iterator<Item = (&Cut<T>, Option<&Cut<T>>)> {
        self.0.chunks(2).map(|cuts| (&cuts[0], cuts.get(1)))
    }

    /// The delays that are longer than all of these.
    pub(in crate::timed) fn beyond(&self) -> Self {
        match self.end() {
            Some(end) => Self::from(end.clone()),
            None if self.is_empty() => Self::all(),
            None => Self::none(),
        }
    }

    /// The delays that are shorter than all of these.
    pub(in crate::timed) fn ahead(&self) -> Self {
        self.start().cloned().map_or_else(Self::all, Self::until)
    }

    pub(in crate::timed) fn and(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && b)
    }

    pub(in crate::timed) fn or(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a || b)
    }

    pub(in crate::timed) fn without(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && !b)
    }

    fn combine(&self, other: &Self, keeps: impl Fn(bool, bool) -> bool) -> Self {
        let (mut cuts, mut left, mut right) = (Vec::new(), 0, 0);
        while let Some(cut) = self.0.get(left).into_iter().chain(other.0.get(right)).min() {
            left += usize::from(self.0.get(left) == Some(cut));
            right += usize::from(other.0.get(right) == Some(cut));
            if keeps(left % 2 == 1, right % 2 == 1) != (cuts.len() % 2 == 1) {
                cuts.push(cut.clone());
            }
        }
        Self(cuts)
    }
}
