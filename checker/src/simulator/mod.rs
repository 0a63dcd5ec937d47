//! Steps through a system one move at a time, on its plain semantics.

mod commands;
mod judge;

use std::ops::ControlFlow;

use self::commands::{CommandStepper, Detail};
use crate::kinds::Condition;
use crate::model::{Model, ModelError, Origin};
use crate::report::{Outcome, Property};
use crate::trace::{Column, Step, Trace, Value};

/// It has a meaning only to the simulator that made it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State(pub(crate) Vec<i32>);

/// One step out of a state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Successor {
    /// As in [`Step::origins`].
    pub origins: Vec<Origin>,
    /// The next state, or what fault the step meets.
    pub target: Result<State, String>,
    /// As in [`Step::delay`].
    pub delay: Option<Value>,
    pub(crate) detail: Option<Detail>,
}

impl Successor {
    pub(crate) fn new(origins: Vec<Origin>, target: Result<State, String>) -> Self {
        Self { origins, target, delay: None, detail: None }
    }
}

/// What each kind of system supplies to a [`Simulator`], which documents the methods.
pub(crate) trait Stepper {
    fn columns(&self) -> &[Column];

    fn initial(&self) -> State;

    fn values(&self, state: &State) -> Vec<Value>;

    fn for_each_successor(
        &self,
        state: &State,
        wanted: &[Option<Value>],
        visit: &mut dyn FnMut(Successor) -> ControlFlow<()>,
    ) -> ControlFlow<()>;

    fn evaluate(&self, condition: &Condition, state: &State) -> Result<Value, String>;

    fn judge(&self, property: &Property, run: &[Successor], cycle_start: Option<usize>) -> Option<Outcome>;

    fn start_like(&mut self, _values: &[Option<Value>]) -> bool {
        true
    }

    fn start_randomly(&mut self, _seed: u64) {}

    fn initial_states(&self, _most: usize) -> Vec<State> {
        vec![self.initial()]
    }

    fn is_fair(&self, _run: &[Successor], _cycle_start: usize) -> bool {
        true
    }

    fn has_ended(&self, _state: &State) -> bool {
        false
    }

    fn closes(&self, run: &[Successor], cycle_start: usize) -> bool {
        let after = |steps: usize| {
            steps.checked_sub(1).map_or_else(|| Some(self.initial()), |last| run.get(last)?.target.clone().ok())
        };
        after(cycle_start).is_some() && after(cycle_start) == after(run.len())
    }

    fn trace(&self, run: &[Successor]) -> Trace {
        plain_trace(self, run)
    }
}

/// The states that `run` passes, up to a fault.
pub(crate) fn states_of<'a>(initial: &'a State, run: &'a [Successor]) -> Vec<&'a State> {
    std::iter::once(initial).chain(run.iter().map_while(|step| step.target.as_ref().ok())).collect()
}

pub(crate) fn plain_trace(stepper: &(impl Stepper + ?Sized), run: &[Successor]) -> Trace {
    let initial = stepper.values(&stepper.initial());
    let mut shown = initial.clone();
    let step = |successor: &Successor| {
        let next = successor.target.as_ref().map_or_else(|_| shown.clone(), |state| stepper.values(state));
        let changes = next.iter().cloned().enumerate().filter(|(column, value)| *value != shown[*column]).collect();
        shown = next;
        let inner = successor.detail.as_ref().map(|detail| detail.inner.clone()).unwrap_or_default();
        Step { changes, inner, delay: successor.delay.clone(), ..Step::new(successor.origins.clone()) }
    };
    let (steps, ends_in_fault) = (run.iter().map(step).collect(), run.last().is_some_and(|last| last.target.is_err()));
    Trace { columns: stepper.columns().to_vec(), initial, steps, cycle_start: None, ends_in_fault }
}

pub struct Simulator<'m>(pub(crate) Box<dyn Stepper + 'm>);

impl<'m> Simulator<'m> {
    /// Runs what a check of `property` would: the system, and its observer if the property needs it.
    pub fn new(model: &'m Model, property: &Property) -> Result<Self, ModelError> {
        Ok(Self(Box::new(CommandStepper::new(model, property)?)))
    }

    /// Starts from an initial state that has all the given values, one for each column. If none is
    /// found, nothing changes. A system with one initial state takes any values.
    pub fn start_like(&mut self, values: &[Option<Value>]) -> bool {
        self.0.start_like(values)
    }

    /// Lets the seed pick the initial state, and the delays of a timed system.
    pub fn start_randomly(&mut self, seed: u64) {
        self.0.start_randomly(seed);
    }

    /// Up to `most` of the initial states.
    pub fn initial_states(&self, most: usize) -> Vec<State> {
        self.0.initial_states(most)
    }

    pub fn columns(&self) -> &[Column] {
        self.0.columns()
    }

    pub fn initial(&self) -> State {
        self.0.initial()
    }

    /// One for each column.
    pub fn values(&self, state: &State) -> Vec<Value> {
        self.0.values(state)
    }

    /// Offers each step out of `state` to `visit`, until it breaks. Processes in lock step can
    /// have more steps than a list would hold.
    pub fn for_each_successor<B>(
        &self,
        state: &State,
        visit: impl FnMut(Successor) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.for_each_successor_toward(state, &[], visit)
    }

    /// Where steps cannot be listed, as delays cannot, `wanted` says which to offer: it has a value
    /// for each column of the target, or is empty.
    pub fn for_each_successor_toward<B>(
        &self,
        state: &State,
        wanted: &[Option<Value>],
        mut visit: impl FnMut(Successor) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut flow = ControlFlow::Continue(());
        let _ = self.0.for_each_successor(state, wanted, &mut |successor| {
            flow = visit(successor);
            if flow.is_break() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        flow
    }

    /// The value of `condition`, or what is wrong with it. False is the number 0.
    pub fn evaluate(&self, condition: &Condition, state: &State) -> Result<Value, String> {
        self.0.evaluate(condition, state)
    }

    /// `run` is a sequence of steps from the initial state.
    pub fn trace(&self, run: &[Successor]) -> Trace {
        self.0.trace(run)
    }

    /// What `run` alone proves of `property`, if anything: a violation, or that a state is reachable.
    /// With `cycle_start`, the steps from there on are meant to repeat. A cycle shows its own mean but
    /// not that it is optimal, so for `Mean` the outcome has a value and is inconclusive. Under
    /// [fairness constraints](crate::model::Model::fairness), only a fair lasso refutes a temporal operator.
    pub fn judge(&self, property: &Property, run: &[Successor], cycle_start: Option<usize>) -> Option<Outcome> {
        self.0.judge(property, run, cycle_start)
    }

    /// Whether the steps of `run` from `cycle_start` on are [fair](crate::Options::fair), if they repeat.
    pub fn is_fair(&self, run: &[Successor], cycle_start: usize) -> bool {
        self.0.is_fair(run, cycle_start)
    }

    /// Whether every process has finished, so that having no step is no deadlock.
    pub fn has_ended(&self, state: &State) -> bool {
        self.0.has_ended(state)
    }

    /// Whether the steps of `run` from `cycle_start` on can repeat.
    pub fn closes(&self, run: &[Successor], cycle_start: usize) -> bool {
        self.0.closes(run, cycle_start)
    }
}
