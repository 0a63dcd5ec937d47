//! Chooses between the explicit and the symbolic engine.
//!
//! Which one suits a model shows only by trying. So the explicit engine has a moment, the symbolic
//! one a trial, the explicit one all that the limits allow, and the symbolic one what is left. Each
//! is asked only what is still open.

use std::time::Duration;

use crate::budget::Budget;
use crate::check::{check_explicitly, report};
use crate::model::{Model, ModelError};
use crate::options::{Engine, Options};
use crate::report::{Counts, Outcome, Property, Report, Verdict};
use crate::survey::Survey;
use crate::symbolic;

const EXPLICIT_MOMENT: Duration = Duration::from_millis(100);
const SHORTEST_TRIAL: Duration = Duration::from_secs(1);
const LONGEST_TRIAL: Duration = Duration::from_secs(10);
/// Both engines take longer over a model with many commands and cells.
const TRIAL_PER_COMMAND_AND_CELL: Duration = Duration::from_micros(10);

pub(crate) fn run(
    model: &Model,
    properties: &[Property],
    options: &Options,
    budget: &Budget<'_>,
) -> Result<Report, ModelError> {
    let mut turns = Turns::new(model, properties, options, budget);
    match options.engine {
        Engine::Symbolic => turns.only_symbolic()?,
        Engine::Tiered if options.may_go_symbolic && turns.questions.iter().any(Question::suits_both) => {
            turns.alternate()?;
        }
        _ => return check_explicitly(model, properties, options, budget, None),
    }
    Ok(turns.report())
}

fn trial_for(model: &Model) -> Duration {
    let size = u32::try_from(model.all_commands().count().saturating_mul(model.cells())).unwrap_or(u32::MAX);
    TRIAL_PER_COMMAND_AND_CELL.saturating_mul(size).clamp(SHORTEST_TRIAL, LONGEST_TRIAL)
}

struct Question<'a> {
    property: &'a Property,
    /// What keeps the symbolic engine from it.
    obstacle: Option<&'static str>,
    outcome: Outcome,
    /// How many states the explicit engine saw in its last turn.
    explicit_states: u64,
}

impl Question<'_> {
    fn suits_both(&self) -> bool {
        self.obstacle.is_none()
    }

    fn is_open(&self) -> bool {
        is_open(&self.outcome)
    }
}

/// An inconclusive outcome with a trace shows a condition that faults, which no engine can help.
fn is_open(outcome: &Outcome) -> bool {
    outcome.verdict == Verdict::Inconclusive && outcome.trace.is_none()
}

struct Turns<'a> {
    model: &'a Model,
    options: &'a Options,
    budget: &'a Budget<'a>,
    questions: Vec<Question<'a>>,
    fault: Option<Outcome>,
    survey: Option<Survey>,
}

impl<'a> Turns<'a> {
    fn new(model: &'a Model, properties: &'a [Property], options: &'a Options, budget: &'a Budget<'a>) -> Self {
        let question = |property| {
            let obstacle = symbolic::obstacle(model, property);
            let reason =
                obstacle.map(|what| format!("the symbolic engine does not handle {what}; use the explicit one"));
            Question {
                property,
                obstacle,
                explicit_states: 0,
                outcome: Outcome { reason, ..Outcome::new(Verdict::Inconclusive, Counts::default()) },
            }
        };
        Self { model, options, budget, questions: properties.iter().map(question).collect(), fault: None, survey: None }
    }

    fn only_symbolic(&mut self) -> Result<(), ModelError> {
        let asked = self.open(Question::suits_both);
        if asked.is_empty() && !self.options.survey { Ok(()) } else { self.ask_symbolic(&asked, None) }
    }

    fn alternate(&mut self) -> Result<(), ModelError> {
        let share = |time: Duration| self.options.timeout.map_or(time, |limit| time.min(limit / 4));
        let (moment, trial) = (self.budget.narrowed(u64::MAX, share(EXPLICIT_MOMENT)), share(trial_for(self.model)));

        self.ask_explicit(&self.open(Question::suits_both), &moment)?;
        let mut asked = self.open(Question::suits_both);
        if moment.poll().is_err() && self.budget.poll().is_ok() {
            // A verdict at the end of the moment may lack its witness or its warnings.
            for (at, question) in self.questions.iter_mut().enumerate() {
                if matches!(question.property, Property::Ctl(_)) && question.suits_both() && !question.is_open() {
                    question.outcome = Outcome::new(Verdict::Inconclusive, Counts::default());
                    asked.push(at);
                }
            }
        }
        if self.may_help(&asked) || (asked.is_empty() && self.lacks_survey()) {
            self.ask_symbolic(&asked, Some(trial))?;
        }

        let asked = self.open(|question| !self.is_past_state_limit(question));
        if !asked.is_empty() {
            self.ask_explicit(&asked, self.budget)?;
        }
        let asked = self.open(Question::suits_both);
        if self.may_help(&asked) && self.budget.poll().is_ok() {
            self.ask_symbolic(&asked, None)?;
        }
        Ok(())
    }

    fn open(&self, wanted: impl Fn(&Question<'a>) -> bool) -> Vec<usize> {
        (0..self.questions.len()).filter(|&at| self.questions[at].is_open() && wanted(&self.questions[at])).collect()
    }

    fn may_help(&self, asked: &[usize]) -> bool {
        asked.iter().any(|&at| !self.is_past_state_limit(&self.questions[at]))
    }

    /// The explicit engine goes by distance, so it may find a near violation within the limit even
    /// when the symbolic one has passed it. Only its own count is final.
    fn is_past_state_limit(&self, question: &Question<'_>) -> bool {
        question.explicit_states > self.options.max_states.unwrap_or(u64::MAX)
    }

    fn lacks_survey(&self) -> bool {
        self.options.survey && !self.survey.as_ref().is_some_and(|survey| survey.complete)
    }

    fn request(&self, asked: &[usize]) -> (Vec<Property>, Options) {
        let properties = asked.iter().map(|&at| self.questions[at].property.clone()).collect();
        (properties, Options { survey: self.lacks_survey(), ..self.options.clone() })
    }

    fn ask_explicit(&mut self, asked: &[usize], budget: &Budget<'_>) -> Result<(), ModelError> {
        let (properties, options) = self.request(asked);
        self.note(asked, check_explicitly(self.model, &properties, &options, budget, None)?);
        for &at in asked {
            self.questions[at].explicit_states = self.questions[at].outcome.counts.states;
        }
        Ok(())
    }

    fn ask_symbolic(&mut self, asked: &[usize], trial: Option<Duration>) -> Result<(), ModelError> {
        let (properties, options) = self.request(asked);
        self.note(asked, symbolic::check(self.model, &properties, &options, self.budget, trial)?);
        Ok(())
    }

    fn note(&mut self, asked: &[usize], report: Report) {
        for (&at, outcome) in asked.iter().zip(report.outcomes) {
            let known = &mut self.questions[at].outcome;
            *known = match self.budget.poll() {
                // A turn that began too late has seen less than an earlier one.
                Err(stop) if is_open(&outcome) && outcome.counts.states < known.counts.states => {
                    Outcome::stopped(stop, known.counts)
                }
                _ => outcome,
            };
        }
        self.fault = self.fault.take().filter(|fault| fault.trace.is_some()).or(report.fault);
        let surveys = self.survey.take().into_iter().chain(report.survey);
        self.survey = surveys.max_by_key(|survey| (survey.complete, survey.states));
    }

    fn report(self) -> Report {
        report(self.questions.into_iter().map(|question| question.outcome).collect(), self.fault, self.survey)
    }
}
