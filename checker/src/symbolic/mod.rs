//! The symbolic engine: sets of states and steps as binary decision diagrams.

mod decide;
mod diagrams;
mod encode;
mod fairness;
mod lasso;
mod layout;
mod parts;
mod paths;
mod routes;
mod search;
mod space;
mod survey;
mod system;
#[cfg(test)]
mod tests;
mod watch;

use std::time::Duration;

use self::diagrams::Diagrams;
use self::encode::Encoder;
use self::layout::{Layout, MAX_BITS};
use self::system::System;
use self::watch::Watch;
use crate::budget::{Budget, Stop};
use crate::check::{predicate_of, scope_of};
use crate::model::{Expr, Model, ModelError, Scope};
use crate::options::Options;
use crate::report::{Counts, Outcome, Property, Report};

/// Why this engine cannot decide the property, if it cannot.
pub(crate) fn obstacle(model: &Model, property: &Property) -> Option<&'static str> {
    match property {
        Property::Ltl(_) => Some("LTL formulas"),
        Property::NoAcceptingCycle => Some("accepting cycles"),
        Property::Mean(_) => Some("mean costs"),
        _ if scope_of(model, property, &predicate_of(property)) == Scope::Product => Some("a property automaton"),
        _ => None,
    }
}

/// Decides properties that meet no [`obstacle`]. On `trial` it gives up after that long, or later if
/// it has found so many states that an explicit search would take longer still.
pub(crate) fn check(
    model: &Model,
    properties: &[Property],
    options: &Options,
    budget: &Budget<'_>,
    trial: Option<Duration>,
) -> Result<Report, ModelError> {
    let work = || run(model, properties, options, &Watch::new(budget, trial));
    // Operations on diagrams recurse once for each bit, which the caller's stack may not allow.
    let result = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(crate::STACK_BYTES).spawn_scoped(scope, work);
        thread.map_err(|_| Stop::OutOfMemory)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    result.unwrap_or_else(|stop| Ok(undecided(properties, Outcome::stopped(stop, Counts::default()))))
}

fn run(
    model: &Model,
    properties: &[Property],
    options: &Options,
    watch: &Watch<'_>,
) -> Result<Result<Report, ModelError>, Stop> {
    let questions: Vec<&Expr> = properties.iter().flat_map(conditions_of).collect();
    let Some(layout) = Layout::new(model, &questions, watch)? else {
        let reason = format!("a step involves more bits than the symbolic engine's limit of {MAX_BITS}");
        return Ok(Ok(undecided(properties, Outcome::inconclusive(reason, Counts::default()))));
    };
    let dd = Diagrams::new(layout.level_count, watch)?;
    let encoder = Encoder::new(&dd, model, &layout)?;
    let initial = encoder.initial()?;
    if initial.is_false() {
        return Ok(Err(ModelError::NoInitialState));
    }
    Ok(Ok(decide::decide(&System::new(&encoder, initial)?, properties, options)))
}

fn conditions_of(property: &Property) -> Vec<&Expr> {
    match property {
        Property::Invariant(conditions) => conditions.iter().map(|(_, condition)| condition).collect(),
        Property::Reachable(condition) => vec![condition],
        Property::Ctl(formula) => formula.atoms(),
        _ => Vec::new(),
    }
}

fn undecided(properties: &[Property], outcome: Outcome) -> Report {
    Report { outcomes: vec![outcome; properties.len()], fault: None, survey: None }
}
