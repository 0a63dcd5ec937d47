//! Turns the states that a search found into a trace, and in doing so proves the trace again with
//! the interpreter alone.

use std::ops::ControlFlow;

use crate::interpreter::{Interpreter, Move, Valuation};
use crate::model::{Command, Expr, Origin, Scope};
use crate::report::{Counts, Outcome, Verdict, Warning};
use crate::trace::{Step, Trace, columns, inner_steps, value_of};

/// What a search says of the end of a path.
#[derive(Clone, Copy)]
pub(crate) enum Claim<'a> {
    Deadlock,
    Fault,
    Breaks(&'a [(Option<Origin>, Expr)]),
    Reaches(&'a Expr),
}

/// Why a path does not prove what a search says of it.
pub(crate) type Flaw = &'static str;

pub(crate) fn or_internal_error(proof: Result<Outcome, Flaw>, counts: Counts) -> Outcome {
    proof.unwrap_or_else(|flaw| {
        let reason = format!("internal error: the trace failed its replay, because {flaw}; please report this");
        Outcome::inconclusive(reason, counts)
    })
}

pub(crate) struct Replayer<'a, 'm> {
    pub(crate) interpreter: &'a Interpreter<'m>,
    pub(crate) scope: Scope,
}

impl Replayer<'_, '_> {
    /// The outcome that `path` proves. If it proves nothing, the outcome is inconclusive.
    pub(crate) fn outcome(&self, path: impl Iterator<Item = Valuation>, claim: Claim<'_>, counts: Counts) -> Outcome {
        or_internal_error(self.prove(path, claim, counts), counts)
    }

    /// Proves that `path` is a run, and with `cycle_start` a lasso, and gives its last state too.
    /// `fits` chooses among steps between the same states, by their number and the system's commands.
    /// `visit` gets those of the chosen one, and its source.
    pub(crate) fn follow(
        &self,
        mut path: impl Iterator<Item = Valuation>,
        cycle_start: Option<usize>,
        fits: impl Fn(usize, &[&Command]) -> bool,
        mut visit: impl FnMut(usize, &[i32], &[&Command]),
    ) -> Result<(Trace, Valuation), Flaw> {
        let interpreter = self.interpreter;
        let mut state = path.next().filter(|first| interpreter.is_initial(first)).ok_or("it starts elsewhere")?;
        let columns = columns(interpreter, self.scope);
        let initial: Vec<_> = columns.iter().map(|column| value_of(interpreter, column, &state)).collect();
        let mut shown = initial.clone();
        let mut trace = Trace { columns, initial, steps: Vec::new(), cycle_start, ends_in_fault: false };

        let mut cycle_entry = None;
        for next in path {
            let number = trace.steps.len();
            if cycle_start == Some(number) {
                cycle_entry = Some(state.clone());
            }
            let mut take = |step: &Move<'_, '_>| {
                let commands = interpreter.system_commands(self.scope, step);
                (step.target == Ok(&next) && fits(number, commands)).then(|| visit(number, &state, commands))
            };
            let found = [Some(&next[..]), None].into_iter().find_map(|guide| self.find_move(&state, guide, &mut take));
            let (mut step, ()) = found.ok_or("one of its steps is not possible")?;
            for (index, column) in trace.columns.iter().enumerate() {
                let value = value_of(interpreter, column, &next);
                if value != shown[index] {
                    shown[index] = value.clone();
                    step.changes.push((index, value));
                }
            }
            trace.steps.push(step);
            state = next;
        }

        let repeats = match cycle_start {
            Some(start) if start == trace.steps.len() => interpreter.is_deadlock(self.scope, &state),
            Some(_) => cycle_entry.as_ref() == Some(&state),
            None => true,
        };
        if repeats { Ok((trace, state)) } else { Err("its cycle does not close") }
    }

    /// Proves that `path` is a run, and gives its last state too.
    pub(crate) fn run(&self, path: impl Iterator<Item = Valuation>) -> Result<(Trace, Valuation), Flaw> {
        self.follow(path, None, |_, _| true, |_, _, _| {})
    }

    /// `None` unless `path` is a run that ends in a deadlock.
    pub(crate) fn deadlock_warning(&self, path: impl Iterator<Item = Valuation>) -> Option<Warning> {
        self.outcome(path, Claim::Deadlock, Counts::default()).trace.map(Warning::Deadlock)
    }

    fn prove(&self, path: impl Iterator<Item = Valuation>, claim: Claim<'_>, counts: Counts) -> Result<Outcome, Flaw> {
        let interpreter = self.interpreter;
        let (mut trace, state) = self.run(path)?;
        let mut outcome = Outcome::new(Verdict::Violated, counts);
        let unevaluable = |fault: crate::interpreter::Fault| {
            format!("the condition cannot be evaluated at the end of the trace: {}", fault.describe(interpreter.model))
        };
        match claim {
            Claim::Deadlock if interpreter.is_deadlock(self.scope, &state) => {}
            Claim::Deadlock => return Err("its last state can move"),
            Claim::Fault => {
                let fault_of = |step: &Move<'_, '_>| step.target.err().filter(|fault| fault.limit().is_none());
                let (step, fault) = self.find_move(&state, None, fault_of).ok_or("it has no fault")?;
                trace.steps.push(step);
                outcome.culprit = fault.culprit();
                trace.ends_in_fault = true;
                outcome.reason = Some(fault.describe(interpreter.model));
            }
            Claim::Breaks(conditions) => {
                let (origin, value) = conditions
                    .iter()
                    .map(|(origin, condition)| (*origin, interpreter.evaluate(condition, &state, &[])))
                    .find(|(_, value)| matches!(value, Ok(0) | Err(_)))
                    .ok_or("its last state breaks no condition")?;
                outcome.culprit = origin;
                outcome.reason = value.err().map(unevaluable);
            }
            Claim::Reaches(condition) => match interpreter.evaluate(condition, &state, &[]) {
                Ok(0) => return Err("its last state is not the goal"),
                Ok(_) => outcome.verdict = Verdict::Holds,
                Err(fault) => outcome = Outcome::inconclusive(unevaluable(fault), counts),
            },
        }
        outcome.trace = Some(trace);
        Ok(outcome)
    }

    /// The first step out of `state` that `select` accepts, without its changes.
    fn find_move<T>(
        &self,
        state: &[i32],
        guide: Option<&[i32]>,
        mut select: impl FnMut(&Move<'_, '_>) -> Option<T>,
    ) -> Option<(Step, T)> {
        let Self { interpreter, scope } = *self;
        let search = interpreter.for_each_detailed_move(scope, state, guide, &mut |step| {
            let Some(found) = select(&step) else { return ControlFlow::Continue(()) };
            let (origins, inner) = (interpreter.origins(scope, &step), inner_steps(interpreter, scope, step.journal));
            ControlFlow::Break((Step { inner, ..Step::new(origins) }, found))
        });
        search.break_value()
    }
}
