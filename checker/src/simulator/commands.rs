//! The simulation of guarded commands, on the interpreter.

use std::ops::ControlFlow;

use super::{State, Stepper, Successor};
use crate::check::{predicate_of, scope_of};
use crate::fairness::{Demands, Movers};
use crate::graph::labelled::Label;
use crate::interpreter::{Fault, Interpreter};
use crate::kinds::{Condition, OTHER_KIND};
use crate::mean::Price;
use crate::model::{Display, Expr, Model, ModelError, Origin, Scope};
use crate::report::{Outcome, Property};
use crate::trace::{Column, InnerStep, Value, columns, inner_steps, value_of};

/// How many initial states are compared with the wanted contents of the queues.
const MAX_QUEUE_STARTS: usize = 1 << 16;

/// What only a step of guarded commands has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Detail {
    pub(super) movers: Movers,
    pub(super) price: Price,
    pub(super) inner: Vec<InnerStep>,
    pub(super) culprit: Option<Origin>,
    /// Whether it only stands for steps that a limit left unlisted.
    pub(super) is_unfinished: bool,
}

pub(super) struct CommandStepper<'m> {
    pub(super) interpreter: Interpreter<'m>,
    pub(super) scope: Scope,
    columns: Vec<Column>,
    pub(super) initial: State,
}

impl<'m> CommandStepper<'m> {
    pub(super) fn new(model: &'m Model, property: &Property) -> Result<Self, ModelError> {
        model.validate()?;
        let (interpreter, scope) = (Interpreter::new(model), scope_of(model, property, &predicate_of(property)));
        let first = interpreter.initial_states().next().map_err(|_| ModelError::StartTooHard)?.map(<[i32]>::to_vec);
        let initial = State(first.ok_or(ModelError::NoInitialState)?);
        Ok(Self { columns: columns(&interpreter, scope), interpreter, scope, initial })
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
                (Display::Number, Value::Number(number)) => states.fix(first + index, i32::try_from(*number).ok()?),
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

    pub(super) fn value(&self, expr: &Expr, state: &State) -> Result<i32, String> {
        let model = self.interpreter.model;
        model.validate_expr(expr, 0).map_err(|error| error.to_string())?;
        self.interpreter.evaluate(expr, &state.0, &[]).map_err(|fault| fault.describe(model))
    }
}

impl Stepper for CommandStepper<'_> {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn initial(&self) -> State {
        self.initial.clone()
    }

    fn values(&self, state: &State) -> Vec<Value> {
        self.columns.iter().map(|column| value_of(&self.interpreter, column, &state.0)).collect()
    }

    fn for_each_successor(
        &self,
        state: &State,
        _wanted: &[Option<Value>],
        visit: &mut dyn FnMut(Successor) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.interpreter.for_each_detailed_move(self.scope, &state.0, None, &mut |step| {
            let target =
                step.target.map(|cells| State(cells.to_vec())).map_err(|fault| fault.describe(self.interpreter.model));
            let commands = self.interpreter.system_commands(self.scope, &step);
            let detail = Some(Detail {
                movers: Movers::of_step(commands),
                price: Price::of_step(commands),
                inner: inner_steps(&self.interpreter, self.scope, step.journal),
                culprit: step.target.err().and_then(Fault::culprit),
                is_unfinished: step.target.is_err_and(|fault| fault.limit().is_some()),
            });
            visit(Successor { detail, ..Successor::new(self.interpreter.origins(self.scope, &step), target) })
        })
    }

    fn evaluate(&self, condition: &Condition, state: &State) -> Result<Value, String> {
        let Condition::Commands(expr) = condition else { return Err(OTHER_KIND.to_owned()) };
        self.value(expr, state).map(|value| Value::Number(value.into()))
    }

    fn judge(&self, property: &Property, run: &[Successor], cycle_start: Option<usize>) -> Option<Outcome> {
        self.proved_by(property, run, cycle_start)
    }

    fn start_like(&mut self, values: &[Option<Value>]) -> bool {
        self.interpreter.model.start.free.is_empty()
            || self.initial_like(values).map(|state| self.initial = state).is_some()
    }

    fn start_randomly(&mut self, seed: u64) {
        if let Ok(Some(state)) = self.interpreter.initial_states().pick(seed) {
            self.initial = State(state);
        }
    }

    fn initial_states(&self, most: usize) -> Vec<State> {
        let mut states = self.interpreter.initial_states();
        std::iter::from_fn(|| states.next().ok()?.map(|state| State(state.to_vec()))).take(most).collect()
    }

    fn is_fair(&self, run: &[Successor], cycle_start: usize) -> bool {
        self.meets(Demands::weak_if(true), run, cycle_start)
    }
}
