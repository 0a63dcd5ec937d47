//! Steps through a model one move at a time, on the interpreter.

mod judge;

use std::ops::ControlFlow;

use crate::check::{predicate_of, scope_of};
use crate::fairness::Movers;
use crate::graph::labelled::Label;
use crate::interpreter::{Fault, Interpreter, Valuation};
use crate::mean::Price;
use crate::model::{Display, Expr, Model, ModelError, Origin, Scope};
use crate::report::Property;
use crate::trace::{Column, InnerStep, Step, Trace, Value, columns, inner_steps, value_of};

/// How many initial states are compared with the wanted contents of the queues.
const MAX_QUEUE_STARTS: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State(pub(crate) Valuation);

/// One step out of a state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Successor {
    /// As in [`Step::origins`].
    pub origins: Vec<Origin>,
    /// The next state, or what fault the step meets.
    pub target: Result<State, String>,
    movers: Movers,
    price: Price,
    inner: Vec<InnerStep>,
    culprit: Option<Origin>,
    /// Whether it only stands for steps that a limit left unlisted.
    is_unfinished: bool,
}

pub struct Simulator<'m> {
    interpreter: Interpreter<'m>,
    scope: Scope,
    columns: Vec<Column>,
    initial: State,
}

impl<'m> Simulator<'m> {
    /// Runs what a check of `property` would: the system, and its observer if the property needs it.
    pub fn new(model: &'m Model, property: &Property) -> Result<Self, ModelError> {
        model.validate()?;
        let (interpreter, scope) = (Interpreter::new(model), scope_of(model, property, &predicate_of(property)));
        let first = interpreter.initial_states().next().map_err(|_| ModelError::StartTooHard)?.map(<[i32]>::to_vec);
        let initial = State(first.ok_or(ModelError::NoInitialState)?);
        Ok(Self { columns: columns(&interpreter, scope), interpreter, scope, initial })
    }

    /// Starts from an initial state that has all the given values, one for each column. If none is
    /// found, nothing changes.
    pub fn start_like(&mut self, values: &[Option<Value>]) -> bool {
        self.initial_like(values).map(|state| self.initial = state).is_some()
    }

    fn initial_like(&self, values: &[Option<Value>]) -> Option<State> {
        let interpreter = &self.interpreter;
        let given = || self.columns.iter().zip(values).filter_map(|(column, value)| Some((column, value.as_ref()?)));
        let mut states = interpreter.initial_states();
        for (column, value) in given() {
            let (first, index) = (interpreter.first_cell(column.variable), column.index.unwrap_or(0) as usize);
            match (&interpreter.model.variable(column.variable).display, value) {
                (Display::Queue(_), _) => {}
                (Display::Names(names), Value::Name(name)) => {
                    states.fix(first + index, names.iter().position(|known| known == name)? as i32);
                }
                (Display::Number, Value::Number(number)) => states.fix(first + index, *number),
                _ => return None,
            }
        }
        // What a queue shows depends on several cells, so it is only compared.
        for _ in 0..MAX_QUEUE_STARTS {
            let state = states.next().ok()??;
            if given().all(|(column, value)| value_of(interpreter, column, state) == *value) {
                return (values.len() == self.columns.len()).then(|| State(state.to_vec()));
            }
        }
        None
    }

    /// Starts from an initial state that the seed picks.
    pub fn start_randomly(&mut self, seed: u64) {
        if let Ok(Some(state)) = self.interpreter.initial_states().pick(seed) {
            self.initial = State(state);
        }
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn initial(&self) -> State {
        self.initial.clone()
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
        self.interpreter.for_each_detailed_move(self.scope, &state.0, None, &mut |step| {
            let target =
                step.target.map(|cells| State(cells.to_vec())).map_err(|fault| fault.describe(self.interpreter.model));
            let origins = self.interpreter.origins(self.scope, &step);
            let commands = self.interpreter.system_commands(self.scope, &step);
            visit(Successor {
                origins,
                target,
                movers: Movers::of_step(commands),
                price: Price::of_step(commands),
                inner: inner_steps(&self.interpreter, self.scope, step.journal),
                culprit: step.target.err().and_then(Fault::culprit),
                is_unfinished: step.target.is_err_and(|fault| fault.limit().is_some()),
            })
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
            Step { origins: successor.origins.clone(), changes, inner: successor.inner.clone() }
        };
        let (steps, ends_in_fault) =
            (run.iter().map(step).collect(), run.last().is_some_and(|last| last.target.is_err()));
        Trace { columns: self.columns.clone(), initial, steps, cycle_start: None, ends_in_fault }
    }
}
