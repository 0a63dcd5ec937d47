//! Seeded tests of the fast code against plain code.

pub(crate) mod branching;
mod choices;
mod ctl;
mod engines;
mod fairness;
mod formulas;
mod limits;
mod ltl;
mod mean;
pub(crate) mod naive_ctl;
pub(crate) mod oracle;
mod overflow;
pub(crate) mod random;
mod replay;
mod searches;
mod start;
mod translation;
