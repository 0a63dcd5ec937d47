//! Sets of the values of one cell.

use crate::interpreter::{Bounds, halves};
use crate::model::{Expr, Range};
use crate::packed::interval::intersect;

/// Finding where a condition is true is given up after this many estimates.
const MAX_ESTIMATES: usize = 600;

/// Ranges in rising order, with gaps between them.
#[derive(Clone, Debug, Default)]
pub(super) struct Values(Vec<Range>);

impl Values {
    pub(super) fn all(range: Range) -> Self {
        Self(vec![range])
    }

    /// Where a condition that depends on `cell` alone is true. `None` if it can fault.
    pub(super) fn satisfying(condition: &Expr, cell: usize, bounds: &mut Bounds<'_>) -> Option<Self> {
        let whole = bounds.cells[cell];
        let (mut found, mut pending) = (Self::default(), vec![whole]);
        for _ in 0..MAX_ESTIMATES {
            let Some(range) = pending.pop() else { break };
            bounds.cells[cell] = range;
            let estimate = bounds.estimate(condition);
            bounds.cells[cell] = whole;
            if estimate.is_always_true() {
                found.push(range);
            } else if estimate.may_fault || !estimate.is_never_true() {
                if range.size() == 1 {
                    return None;
                }
                pending.extend(halves(range).into_iter().rev());
            }
        }
        pending.is_empty().then_some(found)
    }

    fn push(&mut self, range: Range) {
        match self.0.last_mut() {
            Some(last) if last.max + 1 == range.min => last.max = range.max,
            _ => self.0.push(range),
        }
    }

    pub(super) fn contains(&self, value: i32) -> bool {
        self.0.iter().any(|range| range.contains(value))
    }

    /// From the least to the greatest, or `None` if there are none.
    pub(super) fn hull(&self) -> Option<Range> {
        Some(Range::new(self.0.first()?.min, self.0.last()?.max))
    }

    fn overlaps<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Range> + 'a {
        self.0.iter().flat_map(|&own| other.0.iter().filter_map(move |&range| intersect(own, range)))
    }

    pub(super) fn and(&self, other: &Self) -> Self {
        Self(self.overlaps(other).collect())
    }

    pub(super) fn meets(&self, other: &Self) -> bool {
        self.overlaps(other).next().is_some()
    }

    /// The other values of `whole`, which must cover these.
    pub(super) fn complement(&self, whole: Range) -> Self {
        let (mut gaps, mut next) = (Vec::new(), Some(whole.min));
        for range in &self.0 {
            gaps.extend(next.filter(|&next| next < range.min).map(|next| Range::new(next, range.min - 1)));
            next = range.max.checked_add(1);
        }
        gaps.extend(next.filter(|&next| next <= whole.max).map(|next| Range::new(next, whole.max)));
        Self(gaps)
    }
}
