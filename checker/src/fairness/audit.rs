//! Judges a cycle step by step, on the interpreter.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::{Demands, Movers};
use crate::graph::labelled::Label;
use crate::interpreter::{Interpreter, Valuation};
use crate::model::{Fairness, ProcessId, Scope};

pub(crate) struct Audit<'a> {
    interpreter: &'a Interpreter<'a>,
    scope: Scope,
    /// Those that were enabled at every step so far and never moved; `None` before the first step.
    neglected: Option<BTreeSet<ProcessId>>,
    unmet: Vec<&'a Fairness>,
}

impl<'a> Audit<'a> {
    pub(crate) fn new(interpreter: &'a Interpreter<'a>, scope: Scope, demands: Demands<'a>) -> Self {
        let neglected = (!demands.weak).then(BTreeSet::new);
        Self { interpreter, scope, neglected, unmet: demands.constraints.iter().collect() }
    }

    pub(crate) fn add_step(&mut self, source: &[i32], movers: &Movers) {
        self.add_state(source);
        self.neglected.iter_mut().for_each(|neglected| neglected.retain(|&process| !movers.include(process)));
        self.unmet.retain(|constraint| !meets(self.interpreter, constraint, source, movers));
    }

    pub(crate) fn is_fair(&self) -> bool {
        self.debts() == 0
    }

    /// Who should take each step of a cycle, whose last state is its first, so that it is fair. That
    /// may take several turns of the cycle. `None` if it cannot be fair.
    pub(crate) fn schedule(mut self, cycle: &[Valuation]) -> Option<Vec<Movers>> {
        cycle.iter().for_each(|state| self.add_state(state));
        let (mut schedule, mut is_guided) = (Vec::new(), true);
        while schedule.is_empty() || !self.is_fair() {
            let (debts, earlier) = (self.debts(), schedule.len());
            for step in cycle.windows(2) {
                let (source, target) = (&step[0], &step[1]);
                let mut candidates = self.movers_between(source, target, is_guided);
                if candidates.is_empty() {
                    candidates = self.movers_between(source, target, false);
                }
                let best = candidates.into_iter().rev().max_by_key(|movers| self.debts_paid(source, movers))?;
                self.add_step(source, &best);
                schedule.push(best);
            }
            if self.debts() == debts && !(self.is_fair() && schedule.len() > earlier) {
                schedule.truncate(earlier);
                std::mem::take(&mut is_guided).then_some(())?;
            }
        }
        Some(schedule)
    }

    fn debts(&self) -> usize {
        self.neglected.as_ref().map_or(0, BTreeSet::len) + self.unmet.len()
    }

    fn debts_paid(&self, source: &[i32], movers: &Movers) -> usize {
        self.neglected.iter().flatten().filter(|&&process| movers.include(process)).count()
            + self.unmet.iter().filter(|constraint| meets(self.interpreter, constraint, source, movers)).count()
    }

    /// Excuses the processes that are disabled in `state`.
    fn add_state(&mut self, state: &[i32]) {
        if self.neglected.as_ref().is_some_and(BTreeSet::is_empty) {
            return;
        }
        let mut enabled = BTreeSet::new();
        let _ = self.interpreter.for_each_move::<()>(self.scope, state, &mut |step| {
            if step.target.is_ok() || step.target.is_err_and(|fault| fault.limit().is_some()) {
                let commands = self.interpreter.system_commands(self.scope, &step);
                enabled.extend(commands.iter().flat_map(|command| &command.processes));
            }
            ControlFlow::Continue(())
        });
        self.neglected.get_or_insert_with(|| enabled.clone()).retain(|process| enabled.contains(process));
    }

    fn movers_between(&self, source: &[i32], target: &[i32], is_guided: bool) -> Vec<Movers> {
        let (mut found, guide) = (Vec::new(), is_guided.then_some(target));
        let _ = self.interpreter.for_each_detailed_move::<()>(self.scope, source, guide, &mut |step| {
            if step.target == Ok(target) {
                found.push(Movers::of_step(self.interpreter.system_commands(self.scope, &step)));
                found.dedup();
            }
            ControlFlow::Continue(())
        });
        found
    }
}

fn meets(interpreter: &Interpreter<'_>, constraint: &Fairness, source: &[i32], movers: &Movers) -> bool {
    interpreter.evaluate(&constraint.condition, source, &[movers.run(constraint).into()]).is_ok_and(|value| value != 0)
}
