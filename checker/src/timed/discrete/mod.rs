//! The part of the semantics that needs no clock values. Given the integers and locations of a
//! state, it tells the moves out of it, each with a formula for the clock values that allow it.

mod calls;
mod conditions;
mod layout;
mod machine;
mod moves;
mod offers;

pub(super) use conditions::Stay;
pub(super) use layout::{Kind, Layout};
pub(super) use machine::Machine;
pub(super) use moves::{Effect, Move};
pub(super) use offers::Part;
