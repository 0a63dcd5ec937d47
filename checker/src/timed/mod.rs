//! Networks of timed automata, with the semantics of UPPAAL.

mod code;
mod network;

pub use code::{Argument, Expr, Function, Place, Quantifier, Root, Statement, Subscript};
pub use network::{
    Channel, ClockTest, Condition, Direction, Edge, Location, LocationKind, Network, Process, Query, Role,
};

use crate::budget::Budget;
use crate::model::ModelError;
use crate::options::Options;
use crate::report::{Property, Report};
use crate::simulator::Stepper;

impl Network {
    pub(crate) fn validate(&self) -> Result<(), ModelError> {
        Ok(())
    }
}

pub(crate) fn check(_: &Network, _: &[Property], _: &Options, _: &Budget<'_>) -> Result<Report, ModelError> {
    Err(ModelError::Unsupported("timed automata cannot be checked yet".to_owned()))
}

pub(crate) fn stepper<'m>(_: &'m Network, _: &Property) -> Result<Box<dyn Stepper + 'm>, ModelError> {
    Err(ModelError::Unsupported("timed automata cannot be simulated yet".to_owned()))
}
