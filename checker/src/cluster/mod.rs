//! Checks one model with several processes, or *ranks*, each of which stores a share of the states.
//!
//! Every rank calls [`check`] with the same arguments, any number of times, and then [`leave`].
//! The ranks talk through a [`Communicator`], which the caller provides.

mod levels;
mod owcty;
mod shard;
mod team;
#[cfg(test)]
mod tests;

use std::fmt;
use std::hash::BuildHasher;

pub(crate) use self::levels::explore;
pub(crate) use self::owcty::search_cycles;
pub(crate) use self::team::Team;
use crate::budget::Budget;
use crate::check::{check_explicitly, report, validate};
use crate::fairness::Demands;
use crate::kinds::System;
use crate::model::{Model, ModelError};
use crate::options::{Engine, Monitor, Options};
use crate::report::{Counts, Outcome, Property, Report};

/// One rank's link to all ranks.
pub trait Communicator {
    /// From 0 up to the size.
    fn rank(&self) -> usize;

    /// The number of ranks.
    fn size(&self) -> usize;

    /// How many ranks, with this one, run on this machine. They share [`Options::max_memory`] equally.
    fn ranks_on_machine(&self) -> usize;

    /// Sends one message to each rank in order, this one too, and waits for the one that each sends
    /// in its call of the same number.
    fn exchange(&self, outgoing: Vec<Vec<u64>>) -> Result<Vec<Vec<u64>>, Lost>;
}

/// A rank no longer answers. Whatever is undecided by then is inconclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lost;

impl fmt::Display for Lost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::budget::Stop::RankLost.cause())
    }
}

impl std::error::Error for Lost {}

/// Whether the ranks share the work on a property. If not, rank 0 decides it alone.
pub fn is_distributed(system: &System, property: &Property, options: &Options) -> bool {
    let System::Commands(model) = system else { return false };
    let is_explicit = match options.engine {
        Engine::Symbolic => false,
        Engine::Tiered => !options.may_go_symbolic,
        _ => true,
    };
    is_explicit
        && match property {
            Property::Count | Property::DeadlockFree | Property::FaultFree => true,
            Property::Invariant(_) | Property::Reachable(_) => true,
            Property::NoAcceptingCycle => !options.fair,
            Property::Ltl(_) => Demands::of(model, options).are_none(),
            _ => false,
        }
}

/// As [`System::check`], without a survey. Only rank 0 gets the whole report: elsewhere, what is
/// not [distributed](is_distributed) is inconclusive. The limit on states is for all ranks together.
pub fn check(
    system: &System,
    properties: &[Property],
    options: &Options,
    monitor: &Monitor,
    communicator: &dyn Communicator,
) -> Result<Report, ModelError> {
    let options = &Options { survey: false, ..options.clone() };
    let is_shared = |property: &Property| is_distributed(system, property, options);
    let (shared, own): (Vec<Property>, Vec<Property>) = properties.iter().cloned().partition(is_shared);
    let left_to_rank_0 = || {
        let outcome = Outcome::inconclusive("rank 0 decides it alone".to_owned(), Counts::default());
        report(vec![outcome; own.len()], None, None)
    };
    let (System::Commands(model), false) = (system, shared.is_empty()) else {
        return if communicator.rank() == 0 {
            system.check(properties, options, monitor)
        } else {
            Ok(left_to_rank_0())
        };
    };

    validate(model, properties)?;
    let budget = Budget::new(options, monitor);
    let together = check_together(model, &shared, options, budget.clone(), communicator)?;
    let alone = match communicator.rank() {
        0 if !own.is_empty() => crate::engines::run(model, &own, options, &budget)?,
        _ => left_to_rank_0(),
    };
    let mut parts = [alone.outcomes.into_iter(), together.outcomes.into_iter()];
    let outcomes = properties.iter().filter_map(|property| parts[usize::from(is_shared(property))].next());
    Ok(report(outcomes.collect(), together.fault.or(alone.fault), None))
}

fn check_together(
    model: &Model,
    properties: &[Property],
    options: &Options,
    mut budget: Budget<'_>,
    communicator: &dyn Communicator,
) -> Result<Report, ModelError> {
    let refuse = |reason: &str| Err(ModelError::Unsupported(reason.to_owned()));
    if communicator.size() > shard::MAX_RANKS {
        return refuse(&format!("a cluster can have at most {} ranks", shard::MAX_RANKS));
    }
    let team = Team::new(communicator);
    let question = format!("{} {model:?} {properties:?} {options:?}", env!("CARGO_PKG_VERSION"));
    let fingerprint = [rustc_hash::FxBuildHasher.hash_one(question)];
    if team.gather(Ok(()), &fingerprint).is_ok_and(|all| all.iter().any(|other| *other != fingerprint)) {
        return refuse("the ranks have different models, flags or versions; give each the same");
    }
    budget.sharers = communicator.ranks_on_machine() as u64;
    budget.max_states = options.max_states.unwrap_or(u64::MAX).min(crate::store::MAX_STATES * team.size() as u64);
    check_explicitly(model, properties, options, &budget, Some(&team))
}

/// Waits until every rank has left. Tells whether any still expected work of this one, as when
/// this one could not read the model. Such a rank takes this one for lost.
pub fn leave(communicator: &dyn Communicator) -> Result<bool, Lost> {
    let mut was_missed = false;
    while communicator.exchange(vec![Vec::new(); communicator.size()])?.iter().any(|message| !message.is_empty()) {
        was_missed = true;
    }
    Ok(was_missed)
}
