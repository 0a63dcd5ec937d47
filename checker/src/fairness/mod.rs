//! Weak process fairness: a cycle is fair if every process that is enabled in all of its states
//! moves in it. A process is enabled if it takes part in a step that does not fault.

pub(crate) mod search;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use crate::graph::labelled::Label;
use crate::interpreter::Interpreter;
use crate::model::{Command, ProcessId, Scope};

/// The processes that take part in a step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Movers(BTreeSet<ProcessId>);

impl Label for Movers {
    fn idle() -> Self {
        Self(BTreeSet::new())
    }

    fn of(command: &Command) -> Self {
        Self(command.processes.iter().copied().collect())
    }

    fn join(&self, other: &Self) -> Self {
        Self(&self.0 | &other.0)
    }
}

/// Judges a cycle step by step, on the interpreter.
#[derive(Default)]
pub(crate) struct Audit {
    /// Those that were enabled at every step so far and never moved; `None` before the first step.
    neglected: Option<BTreeSet<ProcessId>>,
}

impl Audit {
    pub(crate) fn add_step(&mut self, interpreter: &Interpreter<'_>, scope: Scope, source: &[i32], movers: &Movers) {
        let mut enabled = BTreeSet::new();
        let _ = interpreter.for_each_move::<()>(scope, source, &mut |step| {
            if step.target.is_ok() {
                enabled.extend(interpreter.system_commands(scope, &step).iter().flat_map(|command| &command.processes));
            }
            ControlFlow::Continue(())
        });
        let neglected = self.neglected.get_or_insert_with(|| enabled.clone());
        neglected.retain(|process| enabled.contains(process) && !movers.0.contains(process));
    }

    pub(crate) fn is_fair(&self) -> bool {
        self.neglected.as_ref().is_none_or(BTreeSet::is_empty)
    }
}
