//! Difference bound matrices.

use super::ceilings::Ceiling;
use crate::timed::discrete::Stay;
use crate::timed::formula::{Bound, Constraint, Reset};

/// Holds the tightest bound on each difference of two clocks, and is never empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::timed) struct Zone {
    dimension: usize,
    bounds: Vec<Bound>,
}

impl Zone {
    /// Every clock is 0.
    pub(super) fn origin(dimension: usize) -> Self {
        Self { dimension, bounds: vec![Bound::ZERO; dimension * dimension] }
    }

    pub(super) fn everything(dimension: usize) -> Self {
        let mut zone = Self::origin(dimension);
        (1..dimension).for_each(|clock| zone.free(clock));
        zone
    }

    pub(super) fn widened(dimension: usize, narrow: &[i32]) -> Self {
        Self { dimension, bounds: narrow.iter().copied().map(Bound::widen).collect() }
    }

    /// Writes the bounds in half the room, and tells whether they fit.
    pub(super) fn narrow_into(&self, narrow: &mut Vec<i32>) -> bool {
        let mut fits = true;
        narrow.clear();
        narrow.extend(self.bounds.iter().map(|bound| {
            let bits = bound.narrow();
            fits &= bits.is_some();
            bits.unwrap_or(0)
        }));
        fits
    }

    #[inline]
    fn get(&self, left: usize, right: usize) -> Bound {
        self.bounds[left * self.dimension + right]
    }

    #[inline]
    fn set(&mut self, left: usize, right: usize, bound: Bound) {
        self.bounds[left * self.dimension + right] = bound;
    }

    pub(super) fn constraints(&self) -> impl Iterator<Item = Constraint> {
        let pairs = (0..self.dimension).flat_map(|left| (0..self.dimension).map(move |right| (left, right)));
        let all = pairs.map(|(left, right)| Constraint::new(left, right, self.get(left, right)));
        all.filter(|constraint| constraint.left != constraint.right && constraint.bound != Bound::NONE)
    }

    pub(super) fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(own, other)| own >= other)
    }

    pub(super) fn implies(&self, constraint: Constraint) -> bool {
        self.get(constraint.left, constraint.right) <= constraint.bound
    }

    pub(super) fn admits(&self, constraint: Constraint) -> bool {
        self.get(constraint.right, constraint.left) + constraint.bound >= Bound::ZERO
    }

    /// False, with nothing changed, if that would leave nothing.
    #[must_use]
    pub(super) fn constrain(&mut self, constraint: Constraint) -> bool {
        if self.implies(constraint) {
            return true;
        }
        if !self.admits(constraint) {
            return false;
        }
        for row in 0..self.dimension {
            let way = self.get(row, constraint.left) + constraint.bound;
            if way < self.get(row, constraint.right) {
                self.shorten(row, way, constraint.right);
            }
        }
        true
    }

    /// Tightens a row by the paths that lead by `way` to another clock, and on from there.
    #[inline]
    fn shorten(&mut self, row: usize, way: Bound, via: usize) {
        let span = |clock: usize| clock * self.dimension..(clock + 1) * self.dimension;
        if let Ok([own, onward]) = self.bounds.get_disjoint_mut([span(row), span(via)]) {
            own.iter_mut().zip(onward).for_each(|(bound, onward)| *bound = (*bound).min(way + *onward));
        }
    }

    pub(super) fn meeting(mut self, constraints: impl IntoIterator<Item = Constraint>) -> Option<Self> {
        constraints.into_iter().all(|constraint| self.constrain(constraint)).then_some(self)
    }

    pub(super) fn intersection(&self, other: &Self) -> Option<Self> {
        self.clone().meeting(other.constraints())
    }

    /// Disjoint zones that together are what `other` leaves of this one.
    pub(super) fn without(&self, other: &Self) -> Vec<Self> {
        let (mut inside, mut pieces) = (self.clone(), Vec::new());
        for constraint in other.constraints() {
            if !inside.implies(constraint) {
                pieces.extend(inside.clone().meeting([constraint.negated()]));
                if !inside.constrain(constraint) {
                    return vec![self.clone()];
                }
            }
        }
        pieces
    }

    pub(super) fn reset(&mut self, (clock, value): Reset) {
        for other in (0..self.dimension).filter(|&other| other != clock) {
            self.set(clock, other, Bound::at_most(value.into()) + self.get(0, other));
            self.set(other, clock, self.get(other, 0) + Bound::at_most(-i64::from(value)));
        }
    }

    fn free(&mut self, clock: usize) {
        for other in (0..self.dimension).filter(|&other| other != clock) {
            self.set(clock, other, Bound::NONE);
            self.set(other, clock, self.get(other, 0));
        }
    }

    /// The values from which the resets lead into this zone.
    pub(super) fn before(mut self, resets: &[Reset]) -> Option<Self> {
        for &(clock, value) in resets {
            let at_most = Constraint::new(clock, 0, Bound::at_most(value.into()));
            self = self.meeting([at_most, Constraint::new(0, clock, Bound::at_most(-i64::from(value)))])?;
            self.free(clock);
        }
        Some(self)
    }

    /// Lets time pass, whatever the invariant says. Where rates are set, it may add too much.
    pub(super) fn elapse(&mut self, stay: &Stay) {
        if stay.is_urgent {
            return;
        }
        (1..self.dimension).filter(|&clock| stay.rate(clock) == 1).for_each(|clock| self.set(clock, 0, Bound::NONE));
        self.apply_rates(stay, |running, stopped| (running, stopped));
    }

    /// As `elapse`, but back in time.
    pub(super) fn rewind(&mut self, stay: &Stay) {
        if stay.is_urgent {
            return;
        }
        for clock in (1..self.dimension).filter(|&clock| stay.rate(clock) == 1) {
            self.set(0, clock, Bound::ZERO);
        }
        self.apply_rates(stay, |running, stopped| (stopped, running));
        self.close();
    }

    /// `growing` orders a running clock and a stopped one so that their difference grows.
    fn apply_rates(&mut self, stay: &Stay, growing: impl Fn(usize, usize) -> (usize, usize)) {
        for &(stopped, _) in stay.rates.iter().filter(|&&(_, rate)| rate == 0) {
            for running in (1..self.dimension).filter(|&clock| stay.rate(clock) == 1) {
                let (left, right) = growing(running, stopped);
                self.set(left, right, Bound::NONE);
            }
        }
        stay.rates.iter().filter(|&&(_, rate)| rate > 1).for_each(|&(clock, _)| self.free(clock));
    }

    /// Forgets what no comparison up to the ceilings can use. This is Extra⁺ LU of Behrmann, Bouyer,
    /// Larsen and Pelánek: each value that it adds can do no more than some value that was there.
    pub(super) fn extrapolate(&mut self, ceilings: &[Ceiling]) {
        let (least, rows) = self.bounds.split_at_mut(self.dimension);
        let mut is_changed = false;
        for (left, row) in (1..).zip(rows.chunks_exact_mut(self.dimension)) {
            let lower = ceilings[left].lower;
            let is_past = -least[left].value() > lower;
            for (right, bound) in row.iter_mut().enumerate() {
                let is_useless = is_past || bound.value() > lower || -least[right].value() > ceilings[right].upper;
                if is_useless && left != right && *bound != Bound::NONE {
                    (*bound, is_changed) = (Bound::NONE, true);
                }
            }
        }
        for (bound, ceiling) in least.iter_mut().zip(ceilings).filter(|(bound, ceiling)| -bound.value() > ceiling.upper)
        {
            let loose = Bound::below(-ceiling.upper).min(Bound::ZERO);
            is_changed |= std::mem::replace(bound, loose) != loose;
        }
        if is_changed {
            self.close();
        }
    }

    /// Makes every bound the tightest again, after some were loosened.
    fn close(&mut self) {
        for via in 0..self.dimension {
            let onward = &self.bounds[via * self.dimension..][..self.dimension];
            // No path leads on from a clock without upper bounds, and most clocks have none.
            if onward.iter().filter(|&&bound| bound != Bound::NONE).count() == 1 {
                continue;
            }
            for row in 0..self.dimension {
                let way = self.get(row, via);
                if way != Bound::NONE {
                    self.shorten(row, way, via);
                }
            }
        }
    }
}
