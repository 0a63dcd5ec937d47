//! What the caller controls before and during a check.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// How successors are computed. The verdicts are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Interpret until that has cost about as much as compiling would, then compile.
    #[default]
    Tiered,
    Interpreter,
    /// Compile before the first step.
    Native,
    /// As `Tiered`, and never symbolic.
    Explicit,
    /// Sets of states as binary decision diagrams.
    Symbolic,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// By default, one for each core.
    pub threads: Option<usize>,
    pub max_states: Option<u64>,
    /// In bytes. By default, three quarters of what the machine or its cgroup has free.
    pub max_memory: Option<u64>,
    pub timeout: Option<Duration>,
    pub engine: Engine,
    /// Whether [`Engine::Tiered`] may turn to the symbolic engine when a model proves large.
    pub may_go_symbolic: bool,
    /// Whether to add a survey of the reached states to the report.
    #[doc(hidden)]
    pub survey: bool,
    /// Whether `Ctl`, `Ltl` and `NoAcceptingCycle` assume weak fairness: a cycle counts only if every
    /// [process](crate::model::Command::processes) that is enabled in all of its states moves in it.
    pub fair: bool,
    /// Whether to use partial-order reduction, for the properties that it preserves.
    pub reduce: bool,
    /// For the random runs that estimate a probability.
    pub seed: u64,
    /// How many of those. By default, enough for an interval of ±0.01.
    pub runs: Option<u64>,
}

/// Lets another thread watch a check and stop it.
#[derive(Debug, Default)]
pub struct Monitor {
    states: AtomicU64,
    cancelled: AtomicBool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// About how many states the running search has stored.
    pub states: u64,
}

impl Monitor {
    pub fn progress(&self) -> Progress {
        Progress { states: self.states.load(Relaxed) }
    }

    /// Makes the check return soon. What is undecided by then is inconclusive.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }

    pub(crate) fn set_states(&self, states: u64) {
        self.states.store(states, Relaxed);
    }
}
