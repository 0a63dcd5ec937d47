//! Processes as terms that grow and shrink, talking over channels that are stacks.
//!
//! `rules` says what one thread can do, `tables` and `privates` give a whole configuration its
//! canonical number, and `machine` steps from one number to the next. `product` makes that a
//! transition system for the shared searches. `coroutines` runs a program, and searches nothing.

mod coroutines;
mod datum;
mod decide;
mod growth;
mod judge;
mod machine;
mod privates;
mod product;
mod program;
mod question;
mod rules;
mod stepper;
mod survey;
mod tables;
#[cfg(test)]
mod tests;
mod usage;

pub use self::coroutines::{Console, Ending};
pub use self::datum::{Datum, Expr, Operator};
pub(crate) use self::decide::check;
pub use self::program::{Action, Definition, Name, Program, Term, TermId};
pub use self::question::{Atom, Question, Watch};
pub(crate) use self::stepper::stepper;
pub use self::survey::{Offered, Seen};
