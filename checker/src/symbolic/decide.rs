//! Answers all the properties from one search.

use std::time::Duration;

use super::search::{Goal, Search};
use super::space::Space;
use super::survey::survey;
use super::system::System;
use crate::budget::Stop;
use crate::interpreter::Interpreter;
use crate::model::Scope;
use crate::options::Options;
use crate::replay::{Claim, Replayer};
use crate::report::{Counts, Outcome, Property, Report, Verdict};
use crate::survey::Survey;

/// How long the search goes on for the survey alone, and how long the survey itself may take.
const SURVEY_TIME: Duration = Duration::from_millis(500);

pub(super) fn decide(system: &System<'_>, properties: &[Property], options: &Options) -> Report {
    let (model, watch) = (system.encoder.model, system.dd.watch);
    let replayer = Replayer { interpreter: &Interpreter::within(model, watch.budget), scope: Scope::System };
    let claims = [Claim::Fault].into_iter().chain(properties.iter().filter_map(claim_of));
    let mut goals: Vec<Goal<'_>> = claims.map(|claim| Goal { claim, proof: None }).collect();
    let needs_all_states = goals.len() <= properties.len();

    let mut search = Search::new(system, options.max_states);
    let counted = search
        .explore(&mut goals, &replayer, |goals| !needs_all_states && goals[1..].iter().all(|goal| goal.proof.is_some()))
        .and_then(|()| system.counts(&search.reached));
    let counts = counted.unwrap_or(Counts { states: search.size.exact, ..Counts::default() });
    let stamp = |outcome| Outcome { counts, symbolic_states: Some(search.size.rounded), ..outcome };

    let mut proofs = goals.into_iter().map(|goal| goal.proof);
    let fault = proofs.next().flatten().map(stamp);
    let mut space = None;
    let mut answer = |property: &Property| -> Result<Outcome, Stop> {
        if let Some(proof) = claim_of(property).and_then(|_| proofs.next().flatten()) {
            return Ok(proof);
        }
        counted?;
        match property {
            Property::Ctl(formula) => {
                let space = space.get_or_insert_with(|| Space::new(system, search.reached.clone(), options.fair));
                let outcome =
                    crate::ctl::decide::decide(space.as_ref().map_err(|stop| *stop)?, model, formula, options, counts);
                // A verdict at the end of a trial may lack its witness or its warnings.
                watch.cut_short().map_or(Ok(outcome), Err)
            }
            Property::Reachable(_) => Ok(Outcome::new(Verdict::Violated, counts)),
            _ => Ok(Outcome::new(Verdict::Holds, counts)),
        }
    };
    let outcomes =
        properties.iter().map(|property| answer(property).map_or_else(|stop| Outcome::stopped(stop, counts), stamp));
    let outcomes = outcomes.collect();
    let survey = if options.survey && counted.is_ok() { survey_briefly(system, &mut search, &replayer) } else { None };
    Report { outcomes, fault, survey }
}

fn claim_of(property: &Property) -> Option<Claim<'_>> {
    match property {
        Property::DeadlockFree => Some(Claim::Deadlock),
        Property::FaultFree => Some(Claim::Fault),
        Property::Invariant(conditions) => Some(Claim::Breaks(conditions)),
        Property::Reachable(condition) => Some(Claim::Reaches(condition)),
        _ => None,
    }
}

fn survey_briefly(system: &System<'_>, search: &mut Search<'_>, replayer: &Replayer<'_, '_>) -> Option<Survey> {
    system.dd.watch.allow_only(SURVEY_TIME);
    // The survey itself says whether this got to the end.
    let _ = search.explore(&mut [], replayer, |_| false);
    system.dd.watch.allow_only(SURVEY_TIME);
    survey(system, replayer.interpreter, &search.reached, search.is_complete).ok()
}
