//! Which cycles count.
//!
//! Under weak process fairness, every process that is enabled in all states of the cycle moves in
//! it. A process is enabled if it takes part in a step that does not fault. Besides, each of the
//! model's own constraints must be true of some step.

mod audit;
pub(crate) mod cycles;
pub(crate) mod search;

use std::collections::BTreeSet;

pub(crate) use self::audit::Audit;
use crate::graph::labelled::Label;
use crate::model::{Command, Fairness, Model, ProcessId};
use crate::options::Options;

/// What a cycle must meet in order to be fair.
#[derive(Clone, Copy, Default)]
pub(crate) struct Demands<'m> {
    pub(crate) weak: bool,
    pub(crate) constraints: &'m [Fairness],
}

impl<'m> Demands<'m> {
    /// Those that temporal formulas assume.
    pub(crate) fn of(model: &'m Model, options: &Options) -> Self {
        Self { weak: options.fair, constraints: &model.fairness }
    }

    pub(crate) fn weak_if(weak: bool) -> Self {
        Self { weak, constraints: &[] }
    }

    pub(crate) fn are_none(self) -> bool {
        !self.weak && self.constraints.is_empty()
    }
}

/// The processes that take part in a step, or `None` in a deadlock.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Movers(Option<BTreeSet<ProcessId>>);

impl Movers {
    fn processes(&self) -> impl Iterator<Item = ProcessId> {
        self.0.iter().flatten().copied()
    }

    fn include(&self, process: ProcessId) -> bool {
        self.0.as_ref().is_some_and(|processes| processes.contains(&process))
    }

    /// Whether the process of a constraint counts as running, as every one does in a deadlock.
    fn run(&self, constraint: &Fairness) -> bool {
        constraint.process.is_some_and(|process| self.0.is_none() || self.include(process))
    }
}

impl Label for Movers {
    fn idle() -> Self {
        Self(None)
    }

    fn of(command: &Command) -> Self {
        Self(Some(command.processes.iter().copied().collect()))
    }

    fn join(&self, other: &Self) -> Self {
        Self(self.0.as_ref().or(other.0.as_ref()).map(|_| self.processes().chain(other.processes()).collect()))
    }
}
