//! Steps through a model one move at a time, on the interpreter.

use std::ops::ControlFlow;

use crate::check::{predicate_of, scope_of};
use crate::fairness::{Audit, Demands, Movers};
use crate::graph::labelled::Label;
use crate::interpreter::{Fault, Interpreter, Valuation};
use crate::ltl::word::{Truth, Word};
use crate::ltl::{Automaton, Formula};
use crate::mean::{Price, ratio_of};
use crate::model::{Display, Expr, Model, ModelError, Origin, Scope};
use crate::options::{Monitor, Options};
use crate::report::{Counts, Outcome, Property, Verdict};
use crate::trace::{Column, InnerStep, Step, Trace, Value, columns, inner_steps, value_of};

/// How many initial states are compared with the wanted contents of the queues.
const MAX_QUEUE_STARTS: usize = 1 << 16;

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

    /// Up to `most` of the initial states.
    pub fn initial_states(&self, most: usize) -> Vec<State> {
        let mut states = self.interpreter.initial_states();
        std::iter::from_fn(|| states.next().ok()?.map(|state| State(state.to_vec()))).take(most).collect()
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

    /// What `run` alone proves of `property`, if anything: a violation, or that a state is reachable.
    /// With `cycle_start`, the steps from there on are meant to repeat. A cycle shows its own mean but
    /// not that it is optimal, so for `Mean` the outcome has a value and is inconclusive.
    pub fn judge(&self, property: &Property, run: &[Successor], cycle_start: Option<usize>) -> Option<Outcome> {
        let initial = self.initial();
        let states = states_of(&initial, run);
        let fault = run.last().and_then(|last| last.target.clone().err());
        let proved = |verdict, steps: usize| Outcome {
            trace: Some(self.trace(&run[..steps])),
            ..Outcome::new(verdict, Counts::default())
        };
        let lasso = |verdict| Outcome {
            trace: Some(Trace { cycle_start, ..self.trace(run) }),
            ..Outcome::new(verdict, Counts::default())
        };
        let cycle = cycle_start
            .and_then(|start| states.get(start..))
            .filter(|cycle| cycle.len() > 1 && cycle.first() == cycle.last() && fault.is_none());
        match property {
            Property::Count | Property::Ctl(_) => None,
            Property::FaultFree => {
                let last = run.last().filter(|last| !last.is_unfinished)?;
                fault.map(|fault| Outcome {
                    reason: Some(fault),
                    culprit: last.culprit,
                    ..proved(Verdict::Violated, run.len())
                })
            }
            Property::DeadlockFree => {
                let is_stuck = self.interpreter.is_deadlock(self.scope, &states.last()?.0);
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
                cycle?.iter().any(|state| self.interpreter.is_accepting(&state.0)).then(|| lasso(Verdict::Violated))
            }
            Property::Mean(_) => {
                let prices: Vec<Price> = run.get(cycle.and(cycle_start)?..)?.iter().map(|step| step.price).collect();
                let value = ratio_of(&prices)?;
                let reason = format!("the cycle has the mean {value}; only a search can show that it is optimal");
                Some(Outcome { value: Some(value), reason: Some(reason), ..lasso(Verdict::Inconclusive) })
            }
            Property::Ltl(formula) => {
                let (formula, last) = (self.usable(formula)?, states.len() - 1);
                let is_stuck = self.interpreter.is_deadlock(self.scope, &states[last].0);
                let mut word = Word::new(&formula);
                let positions = if cycle.is_some() { &states[..last] } else { &states[..] };
                positions.iter().for_each(|state| word.push(&self.interpreter, &state.0));
                if cycle.is_some() || is_stuck && cycle_start == Some(last) {
                    return (word.truth(cycle_start) == Truth::False).then(|| lasso(Verdict::Violated));
                }
                let automaton = Automaton::for_violations_of(&formula, &Options::default(), &Monitor::default());
                let steps = (automaton.ok().and_then(|automaton| word.first_bad_position(&automaton)))
                    .or_else(|| (word.truth(is_stuck.then_some(last)) == Truth::False).then_some(last))?;
                Some(proved(Verdict::Violated, steps))
            }
        }
    }

    /// Whether the steps of `run` from `cycle_start` on are [fair](Options::fair), if they repeat.
    pub fn is_fair(&self, run: &[Successor], cycle_start: usize) -> bool {
        let (initial, mut audit) = (self.initial(), Audit::new(&self.interpreter, self.scope, Demands::weak_if(true)));
        for (source, step) in states_of(&initial, run).into_iter().zip(run).skip(cycle_start) {
            audit.add_step(&source.0, &step.movers);
        }
        audit.is_fair()
    }

    /// The formula as a check evaluates it, unless a check would refuse it.
    fn usable(&self, formula: &Formula) -> Option<Formula> {
        let model = self.interpreter.model;
        let is_valid = |atom: &&Expr| model.validate_expr(atom, 0).is_ok() && !model.reads_observer(atom);
        formula.with_fused_conditions().ok().filter(|_| formula.atoms().iter().all(is_valid))
    }
}

/// The states that `run` passes, up to a fault.
fn states_of<'a>(initial: &'a State, run: &'a [Successor]) -> Vec<&'a State> {
    std::iter::once(initial).chain(run.iter().map_while(|step| step.target.as_ref().ok())).collect()
}
