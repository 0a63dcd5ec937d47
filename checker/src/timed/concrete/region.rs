//! Classes of states that no guard, invariant or query can tell apart, now or later.

use num_traits::Zero;

use super::{Point, Rational, Time};
use crate::timed::discrete::{Layout, Stay};
use crate::timed::zones::Ceilings;

/// If a run leads from a state to another in its region, its moves can repeat for ever.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(in crate::timed) struct Region {
    state: Vec<i32>,
    /// For each clock up to its ceiling, its whole part and the rank of the rest.
    clocks: Vec<Option<(Rational, usize)>>,
    differences: Vec<bool>,
}

impl Region {
    /// The ceilings must be symmetric.
    pub(in crate::timed) fn of(point: &Point<Rational>, layout: &Layout<'_>, ceilings: &Ceilings) -> Self {
        let mut limits = Vec::new();
        ceilings.at(layout, &point.state, &mut limits);
        // Clock 0 is among them, so that rank 0 means a whole value.
        let low: Vec<Option<&Rational>> = point
            .clocks
            .iter()
            .zip(limits)
            .map(|(value, limit)| (*value <= Rational::whole(limit.upper)).then_some(value))
            .collect();
        let mut fractions: Vec<Rational> = low.iter().flatten().map(|value| value.fract()).collect();
        fractions.sort();
        fractions.dedup();
        let class = |value: &Rational| match layout.has_rates {
            // Where clocks run at different rates, only equal values behave alike.
            true => (value.clone(), 0),
            false => (value.floor(), fractions.partition_point(|other| *other < value.fract())),
        };
        let is_true = |&constraint| {
            point.meeting(&Stay::default(), [constraint], super::Delays::all()).contains(&Rational::zero())
        };
        let mut clocks: Vec<_> = low.into_iter().map(|value| value.map(class)).collect();
        if layout.has_rates && !ceilings.differences.is_empty() {
            clocks = point.clocks.iter().map(|value| Some(class(value))).collect();
        }
        Self { state: point.state.clone(), clocks, differences: ceilings.differences.iter().map(is_true).collect() }
    }
}
