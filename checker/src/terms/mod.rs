//! Processes as terms.

use crate::budget::Budget;
use crate::model::ModelError;
use crate::options::Options;
use crate::report::{Property, Report};
use crate::simulator::Stepper;

#[derive(Clone, Debug)]
pub enum Program {}

#[derive(Clone, Debug)]
pub enum Watch {}

#[derive(Clone, Debug, PartialEq)]
pub enum Question {}

impl Program {
    pub(crate) fn validate(&self) -> Result<(), ModelError> {
        match *self {}
    }
}

pub(crate) fn check(system: &Program, _: &[Property], _: &Options, _: &Budget<'_>) -> Result<Report, ModelError> {
    match *system {}
}

pub(crate) fn stepper<'m>(system: &'m Program, _: &Property) -> Result<Box<dyn Stepper + 'm>, ModelError> {
    match *system {}
}

/// A prefix that a search reached.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Offered {
    pub origin: crate::model::Origin,
}
