//! The few kinds of search to which all properties come down.

use super::validate::Validator;
use super::{Condition, Query};
use crate::kinds::OTHER_KIND;
use crate::model::ModelError;
use crate::report::{Property, Verdict};

/// What to look for. `found` is the verdict if there is one.
pub(super) enum Aim {
    Nothing,
    Fault,
    State {
        goal: Condition,
        found: Verdict,
    },
    Path(Avoidance),
    /// The probability that a run meets the goal in time, or with `is_negated` that it does not.
    Chance {
        time: u32,
        goal: Condition,
        is_negated: bool,
    },
}

/// A maximal path on which `avoided` is never true. It starts in a reachable state where `trigger`
/// is true, or else in the initial state.
pub(super) struct Avoidance {
    pub(super) trigger: Option<Condition>,
    pub(super) avoided: Condition,
    pub(super) found: Verdict,
}

impl Aim {
    pub(super) fn of(property: &Property, validator: &Validator<'_>) -> Result<Self, ModelError> {
        let query = match property {
            Property::Count => return Ok(Aim::Nothing),
            Property::Invariant(assertions) if assertions.is_empty() => return Ok(Aim::Nothing),
            Property::FaultFree => return Ok(Aim::Fault),
            Property::DeadlockFree => return Ok(Aim::State { goal: Condition::Deadlock, found: Verdict::Violated }),
            Property::Timed(query) => query,
            _ => return Err(ModelError::Malformed(OTHER_KIND)),
        };
        let own = |condition: &Condition| validator.question(condition).map(|()| condition.clone());
        let not = |condition: &Condition| own(condition).map(|condition| Condition::Not(Box::new(condition)));
        let path = |trigger, avoided, found| Aim::Path(Avoidance { trigger, avoided, found });
        Ok(match query {
            Query::Possibly(p) => Aim::State { goal: own(p)?, found: Verdict::Holds },
            Query::Invariantly(p) => Aim::State { goal: not(p)?, found: Verdict::Violated },
            Query::PotentiallyAlways(p) => path(None, not(p)?, Verdict::Holds),
            Query::Eventually(p) => path(None, own(p)?, Verdict::Violated),
            Query::LeadsTo(p, q) => path(Some(own(p)?), own(q)?, Verdict::Violated),
            Query::ProbablyEventually { time, condition } => {
                Aim::Chance { time: *time, goal: own(condition)?, is_negated: false }
            }
            Query::ProbablyAlways { time, condition } => {
                Aim::Chance { time: *time, goal: not(condition)?, is_negated: true }
            }
        })
    }

    pub(super) fn conditions(&self) -> Vec<&Condition> {
        match self {
            Aim::Nothing | Aim::Fault => Vec::new(),
            Aim::State { goal, .. } | Aim::Chance { goal, .. } => vec![goal],
            Aim::Path(path) => path.trigger.iter().chain([&path.avoided]).collect(),
        }
    }

    /// The verdict of a finished search that found nothing.
    pub(super) fn unfound(&self) -> Verdict {
        match self {
            Aim::State { found: Verdict::Holds, .. } | Aim::Path(Avoidance { found: Verdict::Holds, .. }) => {
                Verdict::Violated
            }
            _ => Verdict::Holds,
        }
    }
}
