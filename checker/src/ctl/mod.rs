//! Computation tree logic, with fairness.

mod formula;
pub(crate) mod structure;

pub use formula::{Formula, Quantifier};
