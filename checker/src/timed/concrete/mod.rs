//! The plain semantics, in which each clock has one value.

mod delays;
mod judge;
mod rational;
mod region;
mod scene;
mod stepper;

pub(super) use delays::{Delays, Time};
pub(super) use judge::{Leg, Script};
pub(super) use rational::{Rational, simplest_delay};
pub(super) use region::Region;
pub(super) use scene::{Point, Scene};
pub(super) use stepper::Runner;
pub(crate) use stepper::stepper;
