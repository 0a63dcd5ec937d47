//! Answers all the properties from one search.

use std::time::Duration;

use super::search::{Goal, Search};
use super::space::Space;
use super::survey::survey;
use super::system::System;
use crate::budget::Stop;
use crate::ctl::{self, Formula, Quantifier};
use crate::fairness::Demands;
use crate::interpreter::Interpreter;
use crate::model::{Expr, Model, Origin, Scope};
use crate::options::Options;
use crate::replay::{Claim, Replayer};
use crate::report::{Counts, Finding, Outcome, Property, Report, Verdict};
use crate::survey::Survey;

/// How long the search goes on for the survey alone, and how long the survey itself may take.
const SURVEY_TIME: Duration = Duration::from_millis(500);

type Conditions = [(Option<Origin>, Expr)];

pub(super) fn decide(system: &System<'_>, properties: &[Property], options: &Options) -> Report {
    let (model, watch) = (system.encoder.model, system.dd.watch);
    let replayer = Replayer { interpreter: &Interpreter::within(model, watch.budget), scope: Scope::System };
    let invariants: Vec<_> = properties.iter().map(|property| as_invariant(property, model, options)).collect();
    let claims = properties.iter().zip(&invariants).map(|(property, invariant)| claim_of(property, invariant));
    let mut goals: Vec<_> = claims.chain([Some(Claim::Fault)]).map(|claim| Goal { claim, proof: None }).collect();

    let mut search = Search::new(system, options.max_states);
    let all_settled = |goals: &[Goal<'_>]| properties.iter().zip(goals).all(|(property, goal)| settles(goal, property));
    let counted = search.explore(&mut goals, &replayer, all_settled).and_then(|()| system.counts(&search.reached));
    let counts = counted.unwrap_or(Counts { states: search.size.exact, ..Counts::default() });
    let fault = goals.pop().and_then(|goal| goal.proof);

    let mut space = None;
    let mut answer = |property: &Property, goal: Goal<'_>| -> Result<Outcome, Stop> {
        let is_settled = settles(&goal, property);
        let proof = goal.proof.filter(|_| is_settled);
        let Property::Ctl(formula) = property else {
            let unfound = if matches!(property, Property::Reachable(_)) { Verdict::Violated } else { Verdict::Holds };
            return proof.map_or_else(|| counted.map(|counts| Outcome::new(unfound, counts)), Ok);
        };
        if let Some(proof) = proof.filter(|_| !search.is_complete || counted.is_err()) {
            return Ok(with_findings(proof));
        }
        counted?;
        let space = space.get_or_insert_with(|| Space::new(system, search.reached.clone(), options.fair));
        let outcome = ctl::decide::decide(space.as_ref().map_err(|stop| *stop)?, model, formula, options, counts);
        // A verdict at the end of a trial may lack its witness or its warnings.
        watch.cut_short().map_or(Ok(outcome), Err)
    };
    let stamp = |outcome| with_counts(outcome, counts, search.size.rounded);
    let answers = properties.iter().zip(goals).map(|(property, goal)| answer(property, goal));
    let outcomes = answers.map(|answer| stamp(answer.unwrap_or_else(|stop| Outcome::stopped(stop, counts)))).collect();
    let fault = fault.map(stamp);
    let survey = if options.survey && counted.is_ok() { survey_briefly(system, &mut search, &replayer) } else { None };
    Report { outcomes, fault, survey }
}

/// Without fairness, a path refutes `AG condition` even if the search never ends.
fn as_invariant(property: &Property, model: &Model, options: &Options) -> Option<Box<Conditions>> {
    let Property::Ctl(Formula::Always(Quantifier::All, operand)) = property else { return None };
    let Formula::Atom(condition) = &**operand else { return None };
    let applies = Demands::of(model, options).are_none() && !model.reads_observer(condition);
    applies.then(|| [(None, condition.clone())].into())
}

fn claim_of<'a>(property: &'a Property, invariant: &'a Option<Box<Conditions>>) -> Option<Claim<'a>> {
    match property {
        Property::DeadlockFree => Some(Claim::Deadlock),
        Property::FaultFree => Some(Claim::Fault),
        Property::Invariant(conditions) => Some(Claim::Breaks(conditions)),
        Property::Reachable(condition) => Some(Claim::Reaches(condition)),
        _ => invariant.as_deref().map(Claim::Breaks),
    }
}

/// A condition that faults, and so gives a reason, breaks an invariant but not a formula.
fn settles(goal: &Goal<'_>, property: &Property) -> bool {
    goal.proof.as_ref().is_some_and(|proof| proof.reason.is_none() || !matches!(property, Property::Ctl(_)))
}

/// `AG condition` is false at the start of the trace, and the condition at its end.
fn with_findings(refutation: Outcome) -> Outcome {
    let end = refutation.trace.as_ref().map_or(0, |trace| trace.steps.len());
    let findings = [(0, 0), (end, 1)].map(|(steps, subformula)| Finding { steps, subformula, holds: false });
    Outcome { findings: findings.to_vec(), ..refutation }
}

fn with_counts(outcome: Outcome, counts: Counts, states: f64) -> Outcome {
    if outcome.verdict != Verdict::Inconclusive || outcome.trace.is_some() {
        return Outcome { counts, symbolic_states: Some(states), ..outcome };
    }
    let (saturated, rounded) = (format!("after {} states", u64::MAX), format!("after {states:.1e} states"));
    Outcome { counts, reason: outcome.reason.map(|reason| reason.replace(&saturated, &rounded)), ..outcome }
}

fn survey_briefly(system: &System<'_>, search: &mut Search<'_>, replayer: &Replayer<'_, '_>) -> Option<Survey> {
    system.dd.watch.allow_only(SURVEY_TIME);
    // The survey itself says whether this got to the end.
    let _ = search.explore(&mut [], replayer, |_| false);
    system.dd.watch.allow_only(SURVEY_TIME);
    survey(system, replayer.interpreter, &search.reached, search.is_complete).ok()
}
