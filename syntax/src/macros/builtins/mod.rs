//! The builtins of m4 and the predefined macros of DVE.

mod catalogue;
mod channels;
mod containers;
mod control;
mod defining;
mod files;
mod format;
mod loops;
mod numbers;
mod patterns;
mod strings;

pub use catalogue::BUILTINS;
pub(super) use loops::Loop;

use super::calls::Invocation;
use super::engine::Engine;
use super::limits::Step;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Part of GNU m4.
    M4,
    /// Predefined for DVE models.
    Dve,
    /// Part of GNU m4, but always an error here. Completion should not offer it.
    Refused,
}

#[derive(Debug)]
pub struct Builtin {
    pub name: &'static str,
    /// Such as `substr(text, from, [length])`.
    pub signature: &'static str,
    pub description: &'static str,
    pub family: Family,
    pub(super) run: fn(&mut Engine, Invocation) -> Step,
}

impl Builtin {
    /// Whether its name is an ordinary word unless a `(` follows, so that a variable may be called `len`.
    pub fn needs_arguments(&self) -> bool {
        let parameters = &self.signature[self.name.len()..];
        !parameters.is_empty() && !parameters.starts_with("([")
    }
}

impl PartialEq for Builtin {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Builtin {}
