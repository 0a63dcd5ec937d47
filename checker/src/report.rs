//! What can be asked of a model, and the answers.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use crate::budget::Stop;
use crate::fraction::Fraction;
use crate::ltl::Formula;
use crate::model::{Expr, Origin};
use crate::survey::Survey;
use crate::trace::Trace;

/// A question about a model.
///
/// Only `Count`, `NoAcceptingCycle` and `Mean` involve the observer, and conditions that read its
/// variables. The others are decided on the system alone, since an observer can cut runs short.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Property {
    /// Explores everything, and holds when that finishes.
    Count,
    DeadlockFree,
    FaultFree,
    /// Each condition is true in every reachable state.
    Invariant(Vec<(Option<Origin>, Expr)>),
    /// The condition is true in some reachable state.
    Reachable(Expr),
    NoAcceptingCycle,
    /// The formula is true of every run. A run that ends in a deadlock repeats its last state.
    Ltl(Formula),
    /// Finds the optimal total cost over total time among the reachable cycles, and holds when it
    /// has. With an observer, only components that hold an accepting cycle count.
    Mean(Optimum),
    /// The formula is true in every initial state. A deadlock repeats for ever.
    Ctl(crate::ctl::Formula),
    #[doc(hidden)]
    Terms(crate::terms::Question),
    #[doc(hidden)]
    Timed(crate::timed::Query),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimum {
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Holds,
    Violated,
    Inconclusive,
}

/// What a search had seen when it gave its verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counts {
    pub states: u64,
    /// Parallel edges count separately. Steps that fault do not count.
    pub transitions: u64,
    /// States where nothing is enabled.
    pub deadlocks: u64,
    /// Steps that fault.
    pub faults: u64,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.states += other.states;
        self.transitions += other.transitions;
        self.deadlocks += other.deadlocks;
        self.faults += other.faults;
    }
}

/// The truth of a subformula in the state after some steps of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    pub steps: usize,
    pub subformula: usize,
    pub holds: bool,
}

/// Something that makes a verdict mean less than it seems to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Warning {
    /// The trace leads to a deadlock, which was taken to repeat for ever.
    Deadlock(Trace),
    /// The trace has no steps, and its initial state has no fair path.
    NoFairPath(Trace),
    /// The formula holds whatever stands in place of this subformula.
    Vacuous { subformula: usize },
    /// An `if` of a term compared this variable while it was unset.
    UnsetGuard(String),
}

/// A probability, as random runs estimate it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    pub runs: u64,
    pub successes: u64,
    /// With this probability, such an interval from `low` to `high` holds the true value.
    pub confidence: f64,
    pub low: f64,
    pub high: f64,
    pub seed: u64,
}

/// The answer for one property.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    pub verdict: Verdict,
    /// Why it is inconclusive, or what went wrong at the end of the trace.
    pub reason: Option<String>,
    pub counts: Counts,
    /// A counterexample or a witness, which the interpreter has replayed.
    pub trace: Option<Trace>,
    /// The condition of an invariant that is false at the end of the trace, or the `Assert` that is.
    pub culprit: Option<Origin>,
    /// The mean of the cycle of the trace.
    pub value: Option<Fraction>,
    /// For `Ctl`, what the trace shows of each subformula that matters, in order of step.
    pub findings: Vec<Finding>,
    pub warnings: Vec<Warning>,
    /// The number of states, if the symbolic engine decided it. `counts` then stop at `u64::MAX`.
    pub symbolic_states: Option<f64>,
    pub estimate: Option<Estimate>,
    /// Whether partial-order reduction left states out. The trace then need not be shortest.
    pub is_reduced: bool,
}

impl Outcome {
    pub(crate) fn new(verdict: Verdict, counts: Counts) -> Self {
        Self {
            verdict,
            reason: None,
            counts,
            trace: None,
            culprit: None,
            value: None,
            findings: Vec::new(),
            warnings: Vec::new(),
            symbolic_states: None,
            estimate: None,
            is_reduced: false,
        }
    }

    pub(crate) fn stopped(stop: Stop, counts: Counts) -> Self {
        Self::inconclusive(stop.describe(counts.states), counts)
    }

    pub(crate) fn inconclusive(reason: String, counts: Counts) -> Self {
        Self { reason: Some(reason), ..Self::new(Verdict::Inconclusive, counts) }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// One for each property, in order.
    pub outcomes: Vec<Outcome>,
    /// A fault that a search met, unless an outcome already reports one.
    pub fault: Option<Outcome>,
    #[doc(hidden)]
    pub survey: Option<Survey>,
}
