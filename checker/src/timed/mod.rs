//! Networks of timed automata, with the semantics of UPPAAL.
//!
//! Zones decide the symbolic queries, and random runs estimate probabilities. Every trace has exact
//! clock values, and is replayed on a semantics that uses no zones.

mod aim;
mod code;
mod concrete;
mod decide;
mod discrete;
mod formula;
mod halt;
mod network;
mod random;
#[cfg(test)]
mod tests;
mod validate;
mod walk;
mod zones;

pub use code::{Argument, Expr, Function, Place, Quantifier, Root, Statement, Subscript};
pub(crate) use concrete::stepper;
pub(crate) use decide::check;
pub use network::{
    Channel, ClockTest, Condition, Direction, Edge, Location, LocationKind, Network, Process, Query, Role,
};

/// An editor evaluates constants on every key.
const MAX_CONSTANT_WORK: u64 = 1_000_000;

impl Network {
    /// The value of `expr` on the initial values, or why it has none. The network may be half built.
    pub fn constant(&self, expr: &Expr) -> Result<i32, String> {
        let checked = validate::Validator::for_functions(self).and_then(|validator| validator.expr(expr));
        checked.map_err(|error| error.to_string())?;
        let layout = discrete::Layout::without_processes(self);
        let mut machine = discrete::Machine::new(&layout);
        machine.max_work = MAX_CONSTANT_WORK;
        halt::catch_fault(machine.evaluate(expr)).map_err(|halt| halt.describe())?
    }
}
