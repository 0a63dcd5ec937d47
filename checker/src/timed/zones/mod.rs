//! Searches over zones: convex sets of clock values.
//!
//! A search sees every reachable state, and through extrapolation some more. So it is sound when it
//! finds nothing, and what it finds counts only once a run with exact clock values shows it.

mod ceilings;
mod federation;
mod graph;
mod liveness;
mod nodes;
mod ranges;
mod reach;
mod site;
mod survey;
#[cfg(test)]
mod tests;
mod witness;
mod zone;

pub(super) use ceilings::{Ceilings, Precision};
pub(super) use graph::Graph;
pub(super) use liveness::Liveness;
pub(super) use reach::{Reach, Visit};
pub(super) use witness::{Route, Witness};
