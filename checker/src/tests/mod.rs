//! Seeded tests of the fast code against plain code.

mod branching;
mod choices;
mod ctl;
mod engines;
mod fairness;
mod formulas;
mod limits;
mod ltl;
mod mean;
mod naive_ctl;
mod oracle;
mod random;
mod replay;
mod searches;
mod start;
mod translation;
