//! Single runs of a model: simulating one, saving one, and following a saved one again.

mod saved;

use std::ops::ControlFlow;

use statelens_checker::model::Origin;
use statelens_checker::terms::Program;
use statelens_checker::{Condition, Property, Simulator, State, Successor, System, Value};

pub use self::saved::{Blocked, SavedMove, SavedRun};
use crate::checks::{Ask, CheckResult, Label, ModelOptions, Plan, Refusal, Request};
use crate::database::Document;

/// The most steps out of one state that a simulation chooses among.
const MOST_CHOICES: usize = 10_000;

/// A model together with the one property that its runs are judged by.
pub struct Runnable<'db> {
    /// The text that its steps point into.
    pub document: Document<'db>,
    pub(crate) model: System,
    pub(crate) property: Property,
    pub(crate) label: Label,
}

/// Which initial state to run from, where a model has several.
#[derive(Clone, Copy)]
pub enum Outset<'a> {
    AsSaved(&'a SavedRun),
    Seeded(u64),
}

impl<'db> Runnable<'db> {
    /// The system alone, judged by its assertions.
    pub fn system(document: Document<'db>, options: &ModelOptions) -> Result<Self, Refusal> {
        let request = Request { asks: vec![Ask::Assertions], ..options.into() };
        Plan::new(document, &request, &Request::default())?.into_runnable(document, None)
    }

    /// As it was asked for when `saved` was made.
    pub fn for_saved(document: Document<'db>, saved: &SavedRun) -> Result<Self, Refusal> {
        let request = saved.request().map_err(Refusal::Usage)?;
        if saved.property.is_none() {
            return Self::system(document, &request.model);
        }
        Plan::new(document, &request, &Request::default())?.into_runnable(document, saved.property.as_deref())
    }

    /// `None` if the saved run's initial state is no longer one.
    pub fn simulator(&self, outset: Outset<'_>) -> Option<Simulator<'_>> {
        let mut simulator = self.model.simulator(&self.property).ok()?;
        match outset {
            Outset::Seeded(seed) => simulator.start_randomly(seed),
            Outset::AsSaved(saved) => simulator.start_like(&saved.values_in(0, simulator.columns())).then_some(())?,
        }
        Some(simulator)
    }

    /// The flags that make this model again.
    pub fn model_flags(&self) -> Vec<String> {
        self.label.options.words()
    }

    /// Whether one run cannot prove the verdict, which may rest on what no run does.
    pub fn is_branching(&self) -> bool {
        matches!(self.property, Property::Ctl(_))
    }

    /// What `run` proves of the property, or else the fault that it ends in.
    pub fn judge(
        &self,
        simulator: &Simulator<'_>,
        run: &[Successor],
        cycle_start: Option<usize>,
    ) -> Option<CheckResult> {
        let is_unfair = |start| self.label.options.fair && !simulator.is_fair(run, start);
        let outcome = simulator.judge(&self.property, run, cycle_start.filter(|&start| !is_unfair(start)));
        let own = outcome.map(|outcome| CheckResult::new(self.label.clone(), outcome));
        own.or_else(|| {
            Some(CheckResult::new(self.label.for_faults(), simulator.judge(&Property::FaultFree, run, None)?))
        })
    }

    pub fn broken_assertion(&self, simulator: &Simulator<'_>, state: &State) -> Option<Origin> {
        let Property::Invariant(conditions) = &self.property else { return None };
        conditions
            .iter()
            .find(|(_, holds)| {
                matches!(simulator.evaluate(&Condition::Commands(holds.clone()), state), Ok(Value::Number(0)) | Err(_))
            })?
            .0
    }

    /// Reads a watch expression or a condition, in the scope of an automaton if one is given.
    pub fn expression(&self, text: &str, automaton: Option<usize>) -> Result<Condition, String> {
        let refuse = |errors| Refusal::Question { file: None, text: text.to_owned(), errors }.describe(self.document);
        self.document.frontend().watch(self.document, text, automaton).map_err(refuse)
    }
}

/// The processes that a script executes, in order. `None` if its language has no scripts.
pub fn programs<'db>(
    document: Document<'db>,
    options: &ModelOptions,
) -> Option<impl Iterator<Item = Result<Program, Refusal>> + use<'db>> {
    let programs = document.frontend().programs(document, options)?;
    let refusal = Refusal::of(document);
    let sound = programs.take(if refusal.is_some() { 0 } else { usize::MAX });
    Some(refusal.map(Err).into_iter().chain(sound.map(|program| program.map_err(|error| Refusal::Model(vec![*error])))))
}

/// The steps out of `state`, up to a limit that only processes in lock step reach.
pub fn choices(simulator: &Simulator<'_>, state: &State) -> Vec<Successor> {
    let mut choices = Vec::new();
    let _ = simulator.for_each_successor(state, |successor| {
        choices.push(successor);
        if choices.len() < MOST_CHOICES { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    choices
}
