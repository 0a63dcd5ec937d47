//! Turns the states that a search found into a trace, and in doing so proves the trace again with
//! the interpreter alone.

use std::ops::ControlFlow;

use crate::interpreter::{Interpreter, Move, Valuation};
use crate::model::{Expr, Origin, Scope};
use crate::report::{Counts, Outcome, Verdict};
use crate::trace::{Step, Trace, columns, value_of};

/// What a search says of the end of a path.
#[derive(Clone, Copy)]
pub(crate) enum Claim<'a> {
    Deadlock,
    Fault,
    Breaks(&'a [(Option<Origin>, Expr)]),
    Reaches(&'a Expr),
    /// The last state is the one at this index, and one from there on is accepting.
    Lasso(usize),
}

pub(crate) struct Replayer<'a, 'm> {
    pub(crate) interpreter: &'a Interpreter<'m>,
    pub(crate) scope: Scope,
}

impl Replayer<'_, '_> {
    /// The outcome that `path` proves. If it proves nothing, the outcome is inconclusive.
    pub(crate) fn outcome(&self, path: impl Iterator<Item = Valuation>, claim: Claim<'_>, counts: Counts) -> Outcome {
        self.prove(path, claim, counts).unwrap_or_else(|problem| {
            let reason = format!("internal error: the trace failed its replay, because {problem}; please report this");
            Outcome::inconclusive(reason, counts)
        })
    }

    fn prove(
        &self,
        mut path: impl Iterator<Item = Valuation>,
        claim: Claim<'_>,
        counts: Counts,
    ) -> Result<Outcome, &'static str> {
        let interpreter = self.interpreter;
        let mut state = path.next().filter(|first| *first == interpreter.initial()).ok_or("it starts elsewhere")?;
        let columns = columns(interpreter, self.scope);
        let initial: Vec<_> = columns.iter().map(|column| value_of(interpreter, column, &state)).collect();
        let cycle_start = if let Claim::Lasso(start) = claim { Some(start) } else { None };
        let mut shown = initial.clone();
        let mut trace = Trace { columns, initial, steps: Vec::new(), cycle_start, ends_in_fault: false };

        let (mut cycle_entry, mut accepted) = (None, false);
        for next in path {
            if cycle_start == Some(trace.steps.len()) {
                cycle_entry = Some(state.clone());
            }
            accepted |= cycle_entry.is_some() && interpreter.is_accepting(&state);
            let (origins, ()) = self
                .find_move(&state, |step| (step.target == Ok(&next)).then_some(()))
                .ok_or("one of its steps is not possible")?;
            let mut changes = Vec::new();
            for (index, column) in trace.columns.iter().enumerate() {
                let value = value_of(interpreter, column, &next);
                if value != shown[index] {
                    shown[index] = value.clone();
                    changes.push((index, value));
                }
            }
            trace.steps.push(Step { origins, changes });
            state = next;
        }

        let mut outcome = Outcome::new(Verdict::Violated, counts);
        let unevaluable = |fault: crate::interpreter::Fault| {
            format!("the condition cannot be evaluated at the end of the trace: {}", fault.describe(interpreter.model))
        };
        match claim {
            Claim::Deadlock if self.find_move(&state, |_| Some(())).is_some() => return Err("its last state can move"),
            Claim::Lasso(_) if cycle_entry.as_ref() != Some(&state) => return Err("its cycle does not close"),
            Claim::Lasso(_) if !accepted => return Err("its cycle has no accepting state"),
            Claim::Deadlock | Claim::Lasso(_) => {}
            Claim::Fault => {
                let (origins, fault) = self.find_move(&state, |step| step.target.err()).ok_or("it has no fault")?;
                trace.steps.push(Step { origins, changes: Vec::new() });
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

    /// The origins of the first step out of `state` that `select` accepts.
    fn find_move<T>(&self, state: &[i32], select: impl Fn(&Move<'_, '_>) -> Option<T>) -> Option<(Vec<Origin>, T)> {
        let search = self.interpreter.for_each_move(self.scope, state, &mut |step| match select(&step) {
            Some(found) => ControlFlow::Break((self.interpreter.origins(self.scope, &step), found)),
            None => ControlFlow::Continue(()),
        });
        search.break_value()
    }
}
