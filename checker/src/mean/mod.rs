//! The optimal ratio of cost to time among the reachable cycles.

pub(crate) mod decide;
pub(crate) mod howard;

use crate::fraction::Fraction;
use crate::graph::labelled::Label;
use crate::model::{Command, Weight};

/// The weight of a whole step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Price {
    /// `None` after an overflow.
    cost: Option<Fraction>,
    time: u32,
}

impl From<Weight> for Price {
    fn from(Weight { cost, time }: Weight) -> Self {
        Self { cost: Some(cost), time }
    }
}

impl Label for Price {
    fn idle() -> Self {
        Self { cost: Some(Fraction::ZERO), time: 0 }
    }

    fn of(command: &Command) -> Self {
        let prices = command.weights.iter().map(|&weight| Self::from(weight));
        prices.reduce(|a, b| a.join(&b)).unwrap_or(Weight::default().into())
    }

    fn join(&self, other: &Self) -> Self {
        Self { cost: add(self.cost, other.cost), time: self.time.max(other.time) }
    }
}

fn add(a: Option<Fraction>, b: Option<Fraction>) -> Option<Fraction> {
    a?.checked_add(b?)
}

/// Total cost over total time. `None` if no time passes, or on overflow.
pub(crate) fn ratio_of(steps: &[Price]) -> Option<Fraction> {
    let cost = steps.iter().map(|step| step.cost).reduce(add)??;
    cost.checked_div(steps.iter().map(|step| i128::from(step.time)).sum())
}
