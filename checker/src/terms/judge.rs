//! What a single run proves of a property.

use super::machine::Deed;
use super::question::Question;
use super::rules::Trouble;
use super::stepper::{Steps, configuration, successor};
use crate::ltl::Automaton;
use crate::ltl::word::{Truth, Word};
use crate::options::{Monitor, Options};
use crate::report::{Counts, Outcome, Property, Verdict};
use crate::simulator::{Stepper, Successor};
use crate::trace::Trace;

impl Steps<'_> {
    pub(super) fn proved_by(
        &self,
        property: &Property,
        run: &[Successor],
        cycle_start: Option<usize>,
    ) -> Option<Outcome> {
        match property {
            Property::DeadlockFree => {
                let has_ended = self.has_ended(&self.state_after(run)?);
                (self.is_stuck(run) && !has_ended).then(|| self.shown(Verdict::Violated, run, None))
            }
            Property::FaultFree => {
                let (last, before) = run.split_last()?;
                let taken = self.moves_after(before).ok()?.into_iter().find(|taken| successor(taken) == *last)?;
                let Trouble::Fault { origin, message } = *taken.target.err()? else { return None };
                let culprit = Some(origin).filter(|&origin| origin != taken.origin);
                Some(Outcome { reason: Some(message), culprit, ..self.shown(Verdict::Violated, run, None) })
            }
            Property::Terms(question) if question.validate().is_ok() => self.refute(question, run, cycle_start),
            _ => None,
        }
    }

    fn is_stuck(&self, run: &[Successor]) -> bool {
        self.state_after(run).is_some() && self.moves_after(run).is_ok_and(|moves| moves.is_empty())
    }

    fn shown(&self, verdict: Verdict, run: &[Successor], cycle_start: Option<usize>) -> Outcome {
        Outcome { trace: Some(Trace { cycle_start, ..self.trace(run) }), ..Outcome::new(verdict, Counts::default()) }
    }

    fn refute(&self, question: &Question, run: &[Successor], cycle_start: Option<usize>) -> Option<Outcome> {
        // The number of steps before each position of the trace.
        let inputs = self.retraced(run).enumerate().filter(|(_, taken)| matches!(taken.deed, Deed::Input(_)));
        let inputs = inputs.filter(|(_, taken)| taken.target.is_ok()).map(|(index, _)| index + 1);
        let positions = Vec::from_iter(std::iter::once(0).chain(inputs));

        let mut word = Word::new(&question.formula);
        let mut unevaluable = None;
        for &steps in &positions {
            let store = configuration(&self.state_after(&run[..steps])?).store;
            let machine = self.machine();
            match question.letter(machine.rules.program, &machine.store(store)) {
                Ok(letter) => word.push_letter(&letter),
                Err(problem) => {
                    unevaluable = Some((steps, problem));
                    break;
                }
            }
        }

        let verdict = if question.wants_witness { Verdict::Holds } else { Verdict::Violated };
        let automaton = Automaton::for_violations_of(&question.formula, &Options::default(), &Monitor::default());
        if let Some(position) = automaton.ok().and_then(|automaton| word.first_bad_position(&automaton)) {
            return word.confirms_violation(None).then(|| self.shown(verdict, &run[..positions[position]], None));
        }
        if let Some((steps, problem)) = unevaluable {
            let reason = Some(format!("the formula cannot be evaluated at the end of the trace: {problem}"));
            return Some(Outcome { reason, ..self.shown(Verdict::Inconclusive, &run[..steps], None) });
        }
        let closes = |&start: &usize| start < run.len() && self.closes(run, start);
        let start = cycle_start.filter(closes).or_else(|| self.is_stuck(run).then_some(run.len()))?;
        let repeats_from = positions.iter().position(|&steps| steps > start).unwrap_or(positions.len() - 1);
        (word.truth(Some(repeats_from)) == Truth::False).then(|| self.shown(verdict, run, Some(start)))
    }
}
