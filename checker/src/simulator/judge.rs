//! What a single run proves of a property.

use super::commands::CommandStepper;
use super::{Stepper, Successor, states_of};
use crate::ctl;
use crate::ctl::run::{Refutation, Run};
use crate::fairness::{Audit, Demands, Movers};
use crate::graph::labelled::Label;
use crate::ltl::word::{Truth, Word};
use crate::ltl::{Automaton, Formula};
use crate::mean::{Price, ratio_of};
use crate::model::Expr;
use crate::options::{Monitor, Options};
use crate::report::{Counts, Outcome, Property, Verdict};
use crate::trace::Trace;

impl CommandStepper<'_> {
    pub(super) fn proved_by(
        &self,
        property: &Property,
        run: &[Successor],
        cycle_start: Option<usize>,
    ) -> Option<Outcome> {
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
            Property::Count | Property::Terms(_) | Property::Timed(_) => None,
            Property::Ctl(formula) => self.refute(formula, run, cycle.and(cycle_start)),
            Property::FaultFree => {
                let last = run.last()?.detail.as_ref().filter(|last| !last.is_unfinished)?;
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
                let mut values = conditions.iter().map(|(origin, condition)| (*origin, self.value(condition, state)));
                let (culprit, value) = values.find(|(_, value)| matches!(value, Ok(0) | Err(_)))?;
                Some(Outcome { culprit, reason: value.err(), ..proved(Verdict::Violated, steps) })
            }),
            Property::Reachable(condition) => {
                let reached =
                    states.iter().position(|state| self.value(condition, state).is_ok_and(|value| value != 0));
                reached.map(|steps| proved(Verdict::Holds, steps))
            }
            Property::NoAcceptingCycle => {
                cycle?.iter().any(|state| self.interpreter.is_accepting(&state.0)).then(|| lasso(Verdict::Violated))
            }
            Property::Mean(_) => {
                let prices: Vec<Price> = run
                    .get(cycle.and(cycle_start)?..)?
                    .iter()
                    .filter_map(|step| Some(step.detail.as_ref()?.price))
                    .collect();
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
                    let is_violation =
                        word.truth(cycle_start) == Truth::False && self.meets_constraints(run, cycle_start);
                    return is_violation.then(|| lasso(Verdict::Violated));
                }
                if !self.meets_constraints(run, is_stuck.then_some(last)) {
                    return None;
                }
                if !self.interpreter.model.fairness.is_empty() {
                    return self.proved_by(property, run, Some(last));
                }
                let automaton = Automaton::for_violations_of(&formula, &Options::default(), &Monitor::default());
                let steps = (automaton.ok().and_then(|automaton| word.first_bad_position(&automaton)))
                    .or_else(|| (word.truth(is_stuck.then_some(last)) == Truth::False).then_some(last))?;
                Some(proved(Verdict::Violated, steps))
            }
        }
    }

    /// The steps from `cycle_start` on must form a cycle.
    fn refute(&self, formula: &ctl::Formula, run: &[Successor], cycle_start: Option<usize>) -> Option<Outcome> {
        let mut states: Vec<&[i32]> = states_of(&self.initial, run).into_iter().map(|state| &state.0[..]).collect();
        let last = states.len() - 1;
        states.truncate(last + usize::from(cycle_start.is_none()));
        let cycle_start =
            cycle_start.or_else(|| self.interpreter.is_deadlock(self.scope, states[last]).then_some(last));
        let shown = Run { states: &states, cycle_start, is_fair: self.meets_constraints(run, cycle_start) };
        let Refutation { findings, needs_whole_run } =
            self.are_usable(&formula.atoms()).then(|| shown.refute(formula, &self.interpreter))??;
        let trace = match needs_whole_run || !self.interpreter.model.fairness.is_empty() {
            true => Trace { cycle_start, ..self.trace(&run[..last]) },
            false => self.trace(&run[..findings.last()?.steps]),
        };
        Some(Outcome { trace: Some(trace), findings, ..Outcome::new(Verdict::Violated, Counts::default()) })
    }

    /// Whether `run` shows a path that the model's own fairness allows. If it has any, that takes a lasso.
    fn meets_constraints(&self, run: &[Successor], cycle_start: Option<usize>) -> bool {
        let demands = Demands { weak: false, constraints: &self.interpreter.model.fairness };
        demands.are_none() || cycle_start.is_some_and(|start| self.meets(demands, run, start))
    }

    pub(super) fn meets(&self, demands: Demands<'_>, run: &[Successor], cycle_start: usize) -> bool {
        let (states, mut audit) = (states_of(&self.initial, run), Audit::new(&self.interpreter, self.scope, demands));
        for (source, step) in states.iter().zip(run.iter().filter_map(|step| step.detail.as_ref())).skip(cycle_start) {
            audit.add_step(&source.0, &step.movers);
        }
        if let Some(last) = states.get(run.len()).filter(|_| cycle_start == run.len()) {
            audit.add_step(&last.0, &Movers::idle());
        }
        audit.is_fair()
    }

    /// The formula as a check evaluates it, unless a check would refuse it.
    fn usable(&self, formula: &Formula) -> Option<Formula> {
        formula.with_fused_conditions().ok().filter(|_| self.are_usable(&formula.atoms()))
    }

    fn are_usable(&self, atoms: &[&Expr]) -> bool {
        let model = self.interpreter.model;
        atoms.iter().all(|atom| model.validate_expr(atom, 0).is_ok() && !model.reads_observer(atom))
    }
}
