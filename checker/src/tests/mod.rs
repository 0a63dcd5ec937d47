//! Seeded tests of the fast code against plain code.

mod engines;
mod limits;
mod oracle;
mod random;
mod replay;
mod searches;
