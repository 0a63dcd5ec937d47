//! An explicit-state and symbolic model checker for guarded commands.
//!
//! Describe a system as a [`Model`](model::Model), then pass it to [`check`] with the
//! [`Property`]s to decide. The checker knows nothing of source text: a step of a [`Trace`] names
//! the [`Origin`](model::Origin)s that the caller gave to its commands.
//!
//! ```
//! use statelens_checker::model::{BinaryOp, Command, Expr, Model, Place, Range, Stage, Statement, Variable};
//! use statelens_checker::{Monitor, Options, Property, Verdict, check};
//!
//! let mut model = Model::default();
//! let x = Place::scalar(model.add_variable(Variable::scalar("x", Range::new(0, 9), 0)));
//! let read = Expr::Read(x.clone());
//!
//! let mut increment = Command::default();
//! increment.guards.push(Expr::binary(BinaryOp::Less, read.clone(), Expr::Constant(3)));
//! increment.effect.push(Statement::Assign(x, Expr::binary(BinaryOp::Add, read, Expr::Constant(1))));
//! model.stages.push(Stage::new(vec![increment]));
//!
//! let report = check(&model, &[Property::DeadlockFree], &Options::default(), &Monitor::default())?;
//! assert_eq!(report.outcomes[0].verdict, Verdict::Violated);
//! assert_eq!(report.outcomes[0].trace.as_ref().unwrap().steps.len(), 3);
//! # Ok::<(), statelens_checker::model::ModelError>(())
//! ```
//!
//! Expressions are walked recursively. For ones that are thousands of levels deep, call from a
//! thread with a stack of [`STACK_BYTES`].
//!
//! What this documentation shows is the stable interface. Hidden items serve the other crates of
//! statelens, and change without notice.

mod acceptance;
mod bits;
mod budget;
mod check;
#[doc(hidden)]
pub mod cluster;
pub mod ctl;
mod engines;
mod fairness;
mod fraction;
mod graph;
mod interpreter;
mod kinds;
pub mod ltl;
mod mean;
pub mod model;
mod native;
mod numbering;
mod options;
mod packed;
mod reduction;
mod replay;
mod report;
mod search;
mod simulator;
mod space;
mod store;
mod survey;
mod symbolic;
mod system;
#[doc(hidden)]
pub mod terms;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod timed;
mod trace;

pub use check::check;
pub use fraction::Fraction;
#[doc(hidden)]
pub use kinds::{Condition, System};
pub use options::{Engine, Monitor, Options, Progress};
pub use report::{Counts, Estimate, Finding, Optimum, Outcome, Property, Report, Verdict, Warning};
#[doc(hidden)]
pub use simulator::{Simulator, State, Successor};
#[doc(hidden)]
pub use survey::{Sighting, Survey};
pub use trace::{Column, InnerStep, Step, Trace, Value};

/// A stack size that is enough for the deepest expression that a model may hold.
pub const STACK_BYTES: usize = 64 << 20;
