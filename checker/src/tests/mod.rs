//! Seeded tests of the fast code against plain code.

mod engines;
mod fairness;
mod formulas;
mod limits;
mod ltl;
mod mean;
mod oracle;
mod random;
mod replay;
mod searches;
mod translation;
