//! Networks of timed automata.

use crate::budget::Budget;
use crate::model::ModelError;
use crate::options::Options;
use crate::report::{Property, Report};
use crate::simulator::Stepper;

#[derive(Clone, Debug)]
pub enum Network {}

#[derive(Clone, Debug)]
pub enum Condition {}

#[derive(Clone, Debug, PartialEq)]
pub enum Query {}

impl Network {
    pub(crate) fn validate(&self) -> Result<(), ModelError> {
        match *self {}
    }
}

pub(crate) fn check(system: &Network, _: &[Property], _: &Options, _: &Budget<'_>) -> Result<Report, ModelError> {
    match *system {}
}

pub(crate) fn stepper<'m>(system: &'m Network, _: &Property) -> Result<Box<dyn Stepper + 'm>, ModelError> {
    match *system {}
}
