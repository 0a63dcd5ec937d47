//! Decides which searches answer the properties, runs them, and has their traces replayed.

use std::time::Duration;

use super::aim::{Aim, Avoidance};
use super::concrete::Runner;
use super::halt::Halt;
use super::zones::{Ceilings, Graph, Liveness, Precision, Reach, Route, Visit, Witness};
use super::{Condition, Network, random};
use crate::budget::Budget;
use crate::model::ModelError;
use crate::options::Options;
use crate::replay::or_internal_error;
use crate::report::{Counts, Outcome, Property, Report};
use crate::survey::Survey;

/// How far a search goes on for the survey alone, once the verdicts are known.
const SURVEY_STATES: u64 = 2_000_000;
const SURVEY_TIME: Duration = Duration::from_secs(1);
/// With clock rates, how many zones that no run confirms are tried for one property.
const MOST_ATTEMPTS: u32 = 64;

pub(crate) fn check(
    network: &Network,
    properties: &[Property],
    options: &Options,
    budget: &Budget<'_>,
) -> Result<Report, ModelError> {
    let runner = Runner::new(network)?;
    let aims = properties.iter().map(|property| Aim::of(property, &runner.validator)).collect::<Result<Vec<_>, _>>()?;
    if runner.layout.has_rates {
        aims.iter().try_for_each(refuse_with_rates)?;
    }
    let mut checker = Checker { runner: &runner, budget, fault: None, fault_attempts: 0, survey: None };

    // The constants of one query would make the zones of another needlessly many.
    let is_shared = |aim: &&Aim| match aim {
        Aim::State { goal, .. } => !goal.tests_clocks(),
        _ => matches!(aim, Aim::Nothing | Aim::Fault),
    };
    let shared: Vec<&Aim> = aims.iter().filter(is_shared).collect();
    let mut answers = Vec::new().into_iter();
    if !shared.is_empty() {
        answers = checker.search_states(&shared, Precision::Coarse, options.survey)?.into_iter();
    }
    let mut outcomes = Vec::new();
    for aim in &aims {
        let answer = match aim {
            Aim::Chance { .. } => checker.estimate(aim, options)?,
            _ if is_shared(&aim) => answers.next().unwrap_or(Answer::Unconfirmed(Counts::default())),
            _ => checker.search(aim, Precision::Coarse)?,
        };
        outcomes.push(checker.settle(aim, answer)?);
    }
    if options.survey && shared.is_empty() {
        // A survey that cannot be made is simply left out.
        let _ = checker.search_states(&[], Precision::Coarse, true);
    }
    let is_reported = outcomes.iter().any(|outcome| outcome.trace.as_ref().is_some_and(|trace| trace.ends_in_fault));
    Ok(Report { outcomes, fault: checker.fault.filter(|_| !is_reported), survey: checker.survey })
}

/// Zones hold too much where clocks run at different rates, so they cannot tell what is not possible.
fn refuse_with_rates(aim: &Aim) -> Result<(), ModelError> {
    let what = match aim {
        Aim::Path(_) => "`E[]`, `A<>` and `-->` are",
        Aim::State { goal, .. } if goal.tests_deadlock() => "a search for deadlocks is",
        _ => return Ok(()),
    };
    Err(ModelError::Unsupported(format!("{what} not supported on a model that stops clocks or sets their rates")))
}

enum Answer {
    Decided(Box<Outcome>),
    /// The zones show something that no run confirms.
    Unconfirmed(Counts),
}

impl From<Outcome> for Answer {
    fn from(outcome: Outcome) -> Self {
        Self::Decided(Box::new(outcome))
    }
}

/// The answer of a search that ended with `end`, and had not found what it looked for.
fn unfound(aim: &Aim, end: &Result<(), Halt>, counts: Counts) -> Result<Answer, ModelError> {
    let outcome = match end {
        Ok(()) => Outcome::new(aim.unfound(), counts),
        Err(Halt::Stop(stop)) => Outcome::stopped(*stop, counts),
        Err(Halt::Limit(reason)) => Outcome::inconclusive(reason.clone(), counts),
        Err(Halt::Refusal(error)) => return Err(error.clone()),
    };
    Ok(outcome.into())
}

/// One of the aims of a breadth-first search.
struct Quest<'a> {
    aim: &'a Aim,
    answer: Option<Answer>,
    attempts: u32,
}

struct Checker<'a> {
    runner: &'a Runner<'a>,
    budget: &'a Budget<'a>,
    fault: Option<Outcome>,
    /// The faults that no run confirmed.
    fault_attempts: u32,
    survey: Option<Survey>,
}

impl Checker<'_> {
    /// Coarse zones may hold deadlocks that no run reaches. Fine ones then decide.
    fn settle(&mut self, aim: &Aim, mut answer: Answer) -> Result<Outcome, ModelError> {
        let has_rates = self.runner.layout.has_rates;
        if matches!(answer, Answer::Unconfirmed(_)) && !has_rates {
            answer = self.search(aim, Precision::Fine)?;
        }
        Ok(match answer {
            Answer::Decided(outcome) => *outcome,
            Answer::Unconfirmed(counts) if has_rates => {
                let reason = "clock rates make the search approximate, and no run confirms what it found";
                Outcome::inconclusive(reason.to_owned(), counts)
            }
            Answer::Unconfirmed(counts) => or_internal_error(Err("no delays fit its steps"), counts),
        })
    }

    fn search(&mut self, aim: &Aim, precision: Precision) -> Result<Answer, ModelError> {
        let Aim::Path(path) = aim else {
            return Ok(self.search_states(&[aim], precision, false)?.swap_remove(0));
        };
        let mut counts = Counts::default();
        match self.search_paths(aim, path, precision, &mut counts) {
            Ok(Some(answer)) => Ok(answer),
            end => unfound(aim, &end.map(drop), counts),
        }
    }

    fn estimate(&mut self, aim: &Aim, options: &Options) -> Result<Answer, ModelError> {
        match random::estimate(self.runner, aim, options, self.budget) {
            Ok(decision) => {
                self.fault = self.fault.take().or(decision.fault);
                Ok(decision.outcome.into())
            }
            Err(halt) => unfound(aim, &Err(halt), Counts::default()),
        }
    }

    /// The outcome that the route proves. `None` if no delays fit it.
    fn confirm(&self, aim: &Aim, route: &Route, counts: Counts) -> Result<Option<Outcome>, Halt> {
        let script = Witness::find(&self.runner.layout, self.budget, aim, route)?;
        Ok(script.map(|script| Outcome { counts, ..or_internal_error(self.runner.replay(aim, &script), counts) }))
    }

    fn wants_fault(&self) -> bool {
        self.fault.is_none() && self.fault_attempts < MOST_ATTEMPTS
    }

    fn note_fault(&mut self, route: &Route, counts: Counts) -> Result<(), Halt> {
        self.fault = self.confirm(&Aim::Fault, route, counts)?;
        self.fault_attempts += u32::from(self.fault.is_none());
        Ok(())
    }

    fn expand(&mut self, reach: &mut Reach<'_>, visit: &Visit) -> Result<(), Halt> {
        if let Some(faulting) = reach.expand(visit)?.filter(|_| self.wants_fault()) {
            let mut moves = reach.path(visit)?;
            moves.push(faulting);
            self.note_fault(&Route::finite(moves), reach.counts())?;
        }
        Ok(())
    }

    /// One answer for each aim.
    fn search_states(&mut self, aims: &[&Aim], precision: Precision, surveys: bool) -> Result<Vec<Answer>, ModelError> {
        let mut quests: Vec<Quest<'_>> = aims.iter().map(|aim| Quest { aim, answer: None, attempts: 0 }).collect();
        let mut counts = Counts::default();
        let end = self.pursue(&mut quests, precision, surveys, &mut counts);
        let answer = |quest: Quest<'_>| match (quest.answer, quest.aim, &self.fault) {
            (Some(answer), ..) => Ok(answer),
            (None, Aim::Fault, Some(fault)) => Ok(fault.clone().into()),
            (None, Aim::Fault, None) if end.is_ok() && counts.faults > 0 => Ok(Answer::Unconfirmed(counts)),
            (None, ..) if end.is_ok() && quest.attempts > 0 => Ok(Answer::Unconfirmed(counts)),
            (None, aim, _) => unfound(aim, &end, counts),
        };
        quests.into_iter().map(answer).collect()
    }

    /// Succeeds if the search got to its end, or has all its answers.
    fn pursue(
        &mut self,
        quests: &mut [Quest<'_>],
        precision: Precision,
        surveys: bool,
        counts: &mut Counts,
    ) -> Result<(), Halt> {
        let (layout, budget) = (&self.runner.layout, self.budget);
        let queried: Vec<&Condition> = quests.iter().flat_map(|quest| quest.aim.conditions()).collect();
        let ceilings = Ceilings::new(layout, &queried, precision)?;
        let mut reach = Reach::new(Graph::new(layout, &ceilings), budget, surveys)?;
        let end = self.explore(&mut reach, quests);
        *counts = reach.counts();
        if surveys {
            let brief = budget.narrowed(SURVEY_STATES, SURVEY_TIME);
            // The survey itself says whether this got to the end.
            while end.is_ok()
                && let Ok(Some(visit)) = reach.next(&brief)
                && self.expand(&mut reach, &visit).is_ok()
            {}
            self.survey = Some(reach.survey(budget));
        }
        end
    }

    fn explore(&mut self, reach: &mut Reach<'_>, quests: &mut [Quest<'_>]) -> Result<(), Halt> {
        let most_attempts = if self.runner.layout.has_rates { MOST_ATTEMPTS } else { 1 };
        while quests
            .iter()
            .any(|quest| quest.answer.is_none() && (self.fault.is_none() || !matches!(quest.aim, Aim::Fault)))
            && let Some(visit) = reach.next(self.budget)?
        {
            for quest in quests.iter_mut().filter(|quest| quest.answer.is_none()) {
                if let Aim::State { goal, .. } = quest.aim
                    && reach.meets(&visit, goal)?
                {
                    let (route, mut counts) = (Route::finite(reach.path(&visit)?), reach.counts());
                    // The search counts a zone only once it is expanded, and only if all of it is stuck.
                    counts.deadlocks += u64::from(goal.tests_deadlock() && reach.meets(&visit, &Condition::Deadlock)?);
                    quest.attempts += 1;
                    let given_up = (quest.attempts == most_attempts).then_some(Answer::Unconfirmed(counts));
                    quest.answer = self.confirm(quest.aim, &route, counts)?.map(Answer::from).or(given_up);
                }
            }
            self.expand(reach, &visit)?;
        }
        Ok(())
    }

    /// `None` if there is no such path.
    fn search_paths(
        &mut self,
        aim: &Aim,
        path: &Avoidance,
        precision: Precision,
        counts: &mut Counts,
    ) -> Result<Option<Answer>, Halt> {
        let (layout, budget) = (&self.runner.layout, self.budget);
        let ceilings = Ceilings::new(layout, &aim.conditions(), precision)?;
        let mut liveness = Liveness::new(Graph::new(layout, &ceilings), budget, path)?;
        let route = if path.trigger.is_some() {
            let mut reach = Reach::new(Graph::new(layout, &ceilings), budget, false)?;
            let route = self.search_from_triggers(&mut reach, &mut liveness);
            *counts = Counts { states: reach.counts().states + liveness.counts().states, ..reach.counts() };
            route?
        } else {
            let route = liveness.search_from_start();
            *counts = liveness.counts();
            if let Some(moves) = liveness.fault.take().filter(|_| self.wants_fault()) {
                self.note_fault(&Route::finite(moves), *counts)?;
            }
            route?
        };
        let Some(route) = route else { return Ok(None) };
        Ok(Some(self.confirm(aim, &route, *counts)?.map_or(Answer::Unconfirmed(*counts), Answer::from)))
    }

    fn search_from_triggers(
        &mut self,
        reach: &mut Reach<'_>,
        liveness: &mut Liveness<'_>,
    ) -> Result<Option<Route>, Halt> {
        while let Some(visit) = reach.next(self.budget)? {
            if let Some(route) = liveness.search_from(reach, &visit)? {
                return Ok(Some(route));
            }
            self.expand(reach, &visit)?;
        }
        Ok(None)
    }
}
