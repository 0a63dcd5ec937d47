//! Steps through a model one move at a time, on the interpreter.

use std::ops::ControlFlow;

use crate::check::{predicate_of, scope_of};
use crate::interpreter::{Interpreter, Valuation};
use crate::model::{Expr, Model, ModelError, Origin, Scope};
use crate::report::{Counts, Outcome, Property, Verdict};
use crate::trace::{Column, Step, Trace, Value, columns, value_of};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State(Valuation);

/// One step out of a state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Successor {
    /// As in [`Step::origins`].
    pub origins: Vec<Origin>,
    /// The next state, or what fault the step meets.
    pub target: Result<State, String>,
}

pub struct Simulator<'m> {
    interpreter: Interpreter<'m>,
    scope: Scope,
    columns: Vec<Column>,
}

impl<'m> Simulator<'m> {
    /// Runs what a check of `property` would: the system, and its observer if the property needs it.
    pub fn new(model: &'m Model, property: &Property) -> Result<Self, ModelError> {
        model.validate()?;
        let (interpreter, scope) = (Interpreter::new(model), scope_of(model, property, &predicate_of(property)));
        Ok(Self { columns: columns(&interpreter, scope), interpreter, scope })
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn initial(&self) -> State {
        State(self.interpreter.initial())
    }

    /// One for each column.
    pub fn values(&self, state: &State) -> Vec<Value> {
        self.columns.iter().map(|column| value_of(&self.interpreter, column, &state.0)).collect()
    }

    /// Offers each step out of `state` to `visit`, until it breaks. Processes in lock step can
    /// have more steps than a list would hold.
    pub fn for_each_successor<B>(
        &self,
        state: &State,
        mut visit: impl FnMut(Successor) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.interpreter.for_each_move(self.scope, &state.0, &mut |step| {
            let target =
                step.target.map(|cells| State(cells.to_vec())).map_err(|fault| fault.describe(self.interpreter.model));
            visit(Successor { origins: self.interpreter.origins(self.scope, &step), target })
        })
    }

    /// The value of `expr`, or what is wrong with it.
    pub fn evaluate(&self, expr: &Expr, state: &State) -> Result<i32, String> {
        let model = self.interpreter.model;
        model.validate_expr(expr, 0).map_err(|error| error.to_string())?;
        self.interpreter.evaluate(expr, &state.0, &[]).map_err(|fault| fault.describe(model))
    }

    /// `run` is a sequence of steps from the initial state.
    pub fn trace(&self, run: &[Successor]) -> Trace {
        let initial = self.values(&self.initial());
        let mut shown = initial.clone();
        let step = |successor: &Successor| {
            let next = successor.target.as_ref().map_or_else(|_| shown.clone(), |state| self.values(state));
            let changes = next.iter().cloned().enumerate().filter(|(column, value)| *value != shown[*column]).collect();
            shown = next;
            Step { origins: successor.origins.clone(), changes }
        };
        let (steps, ends_in_fault) =
            (run.iter().map(step).collect(), run.last().is_some_and(|last| last.target.is_err()));
        Trace { columns: self.columns.clone(), initial, steps, cycle_start: None, ends_in_fault }
    }

    /// What `run` alone proves of `property`, if anything: a violation, or that a state is reachable.
    /// With `cycle_start`, the steps from there on are meant to repeat.
    pub fn judge(&self, property: &Property, run: &[Successor], cycle_start: Option<usize>) -> Option<Outcome> {
        let initial = self.initial();
        let states: Vec<&State> =
            std::iter::once(&initial).chain(run.iter().map_while(|step| step.target.as_ref().ok())).collect();
        let fault = run.last().and_then(|last| last.target.clone().err());
        let proved = |verdict, steps: usize| Outcome {
            trace: Some(self.trace(&run[..steps])),
            ..Outcome::new(verdict, Counts::default())
        };
        match property {
            Property::Count => None,
            Property::FaultFree => {
                fault.map(|fault| Outcome { reason: Some(fault), ..proved(Verdict::Violated, run.len()) })
            }
            Property::DeadlockFree => {
                let is_stuck = self.for_each_successor(states.last()?, |_| ControlFlow::Break(())).is_continue();
                is_stuck.then(|| proved(Verdict::Violated, run.len()))
            }
            Property::Invariant(conditions) => states.iter().enumerate().find_map(|(steps, state)| {
                let mut values =
                    conditions.iter().map(|(origin, condition)| (*origin, self.evaluate(condition, state)));
                let (culprit, value) = values.find(|(_, value)| matches!(value, Ok(0) | Err(_)))?;
                Some(Outcome { culprit, reason: value.err(), ..proved(Verdict::Violated, steps) })
            }),
            Property::Reachable(condition) => {
                let reached =
                    states.iter().position(|state| self.evaluate(condition, state).is_ok_and(|value| value != 0));
                reached.map(|steps| proved(Verdict::Holds, steps))
            }
            Property::NoAcceptingCycle => {
                let cycle = states
                    .get(cycle_start?..)
                    .filter(|cycle| cycle.len() > 1 && cycle.first() == cycle.last() && fault.is_none())?;
                let mut outcome = proved(Verdict::Violated, run.len());
                outcome.trace.as_mut()?.cycle_start = cycle_start;
                cycle.iter().any(|state| self.interpreter.is_accepting(&state.0)).then_some(outcome)
            }
        }
    }
}
