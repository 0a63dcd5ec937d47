//! The kinds of system that the checker takes, behind one type.

use crate::budget::Budget;
use crate::model::{Expr, Model, ModelError};
use crate::options::{Monitor, Options};
use crate::report::{Property, Report};
use crate::simulator::Simulator;
use crate::{terms, timed};

pub(crate) const OTHER_KIND: &str = "the question is about another kind of system";

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum System {
    Commands(Model),
    Terms(terms::Program),
    Timed(timed::Network),
}

/// An expression over the states of a [`System`] of the same kind.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Condition {
    Commands(Expr),
    Terms(terms::Watch),
    Timed(timed::Condition),
}

impl System {
    /// Checks the limits on size, and that every reference is valid.
    pub fn validate(&self) -> Result<(), ModelError> {
        match self {
            System::Commands(model) => model.validate(),
            System::Terms(program) => program.validate(),
            System::Timed(network) => network.validate(),
        }
    }

    /// As [`check`](crate::check).
    pub fn check(&self, properties: &[Property], options: &Options, monitor: &Monitor) -> Result<Report, ModelError> {
        let budget = Budget::new(options, monitor);
        match self {
            System::Commands(model) => crate::check(model, properties, options, monitor),
            System::Terms(program) => terms::check(program, properties, options, &budget),
            System::Timed(network) => timed::check(network, properties, options, &budget),
        }
    }

    /// As [`Simulator::new`].
    pub fn simulator(&self, property: &Property) -> Result<Simulator<'_>, ModelError> {
        match self {
            System::Commands(model) => Simulator::new(model, property),
            System::Terms(program) => terms::stepper(program, property).map(Simulator),
            System::Timed(network) => timed::stepper(network, property).map(Simulator),
        }
    }
}
