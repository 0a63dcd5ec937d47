//! From a request, on the command line or from a lens, to verdicts that point at the source.

mod declared;
mod flags;
mod plan;
mod questions;
mod remarks;
mod report;
mod request;
#[cfg(test)]
mod tests;

pub use declared::DeclaredCheck;
pub(crate) use declared::{declared, flags_after_marker, flags_before};
pub use flags::{Flags, Limits, Mean, ModelOptions, Overflow};
pub use plan::{Plan, Refusal};
pub use questions::expand;
pub(crate) use questions::resolve;
pub use remarks::{Caveat, CaveatKind, Note};
pub(crate) use report::Label;
pub use report::{CheckReport, CheckResult, Surveyed};
pub(crate) use request::split_words;
pub use request::{Ask, Request};
