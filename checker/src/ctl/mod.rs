//! Computation tree logic, with fairness.

pub(crate) mod decide;
mod explain;
pub(crate) mod explicit;
mod formula;
mod labelling;
mod nodes;
pub(crate) mod run;
pub(crate) mod structure;
mod vacuity;

pub use formula::{Formula, Quantifier};
