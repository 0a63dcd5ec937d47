//! Says when the symbolic engine must stop: at the limits of the check, or sooner when it is only
//! on trial or doing optional work.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::budget::{Budget, Stop};

/// A trial earns a second for this many states found. An explicit search stores fewer in that time,
/// so a trial that fails costs less than the search that follows it.
const STATES_PER_SECOND_OF_TRIAL: f64 = 1e7;

pub(super) struct Watch<'a> {
    pub(super) budget: &'a Budget<'a>,
    start: Instant,
    /// How long a trial may take before it has found any states.
    trial: Option<Duration>,
    /// The most states known to be reachable.
    states: Cell<f64>,
    optional_until: Cell<Option<Duration>>,
}

impl<'a> Watch<'a> {
    pub(super) fn new(budget: &'a Budget<'a>, trial: Option<Duration>) -> Self {
        Self { budget, start: Instant::now(), trial, states: Cell::new(0.0), optional_until: Cell::new(None) }
    }

    pub(super) fn poll(&self) -> Result<(), Stop> {
        self.budget.poll()?;
        let elapsed = self.start.elapsed();
        let earned = self.states.get() / STATES_PER_SECOND_OF_TRIAL;
        let is_over = match self.optional_until.get() {
            Some(end) => elapsed >= end,
            None => self.trial.is_some_and(|least| elapsed >= least && elapsed.as_secs_f64() >= earned),
        };
        if is_over { Err(Stop::Time(elapsed)) } else { Ok(()) }
    }

    /// Whether a trial has ended while the check itself still has time.
    pub(super) fn cut_short(&self) -> Option<Stop> {
        self.poll().err().filter(|_| self.budget.poll().is_ok())
    }

    pub(super) fn found(&self, states: f64) {
        self.states.set(states);
        self.budget.monitor.set_states(states as u64);
    }

    /// What follows is optional, and ends after `time`.
    pub(super) fn allow_only(&self, time: Duration) {
        self.optional_until.set(Some(self.start.elapsed() + time));
    }
}
