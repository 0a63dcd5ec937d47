//! What CTL needs from an engine. The logic and its explanations are written once, against this.

use crate::budget::Stop;
use crate::interpreter::Valuation;
use crate::model::Expr;

/// The reachable states of a system, without its observer.
///
/// A deadlock has one step, to itself, in which every process runs. A state whose steps all fault
/// has no step.
pub(crate) trait Structure {
    /// Holds reachable states only.
    type Set: Clone;

    fn all(&self) -> Self::Set;

    fn initial(&self) -> Self::Set;

    fn deadlocks(&self) -> Result<Self::Set, Stop>;

    /// The states where `condition` is true, and those where evaluating it faults.
    fn evaluate(&self, condition: &Expr) -> Result<(Self::Set, Self::Set), Stop>;

    fn single(&self, state: &Valuation) -> Result<Self::Set, Stop>;

    fn and(&self, a: &Self::Set, b: &Self::Set) -> Result<Self::Set, Stop>;

    fn or(&self, a: &Self::Set, b: &Self::Set) -> Result<Self::Set, Stop>;

    fn not(&self, set: &Self::Set) -> Result<Self::Set, Stop>;

    fn contains(&self, set: &Self::Set, state: &Valuation) -> bool;

    /// Some state of the set, and always the same one.
    fn any(&self, set: &Self::Set) -> Option<Valuation>;

    /// The states with a step into `goal`, fair or not.
    fn before(&self, goal: &Self::Set) -> Result<Self::Set, Stop>;

    /// The states with a path through `through` into `goal`, fair or not.
    fn until(&self, through: &Self::Set, goal: &Self::Set) -> Result<Self::Set, Stop>;

    /// The states with a fair infinite path that stays in `within`.
    fn fair_within(&self, within: &Self::Set) -> Result<Self::Set, Stop>;

    /// The targets of the steps out of `sources`.
    fn after(&self, sources: &Self::Set) -> Result<Self::Set, Stop>;

    /// A shortest path that starts in `from`, ends in `goal`, and is in `through` before its end.
    fn path(&self, from: &Self::Set, through: &Self::Set, goal: &Self::Set) -> Result<Option<Vec<Valuation>>, Stop>;

    /// A fair lasso that starts at `from` and stays in `within`, which came from `fair_within`: its
    /// states, and the position of the one that the last state repeats. Where two of its states
    /// have several steps between them, some choice among those makes the cycle fair. A lasso into a
    /// deadlock ends with that state, once.
    fn fair_lasso(&self, from: &Valuation, within: &Self::Set) -> Result<(Vec<Valuation>, usize), Stop>;
}
