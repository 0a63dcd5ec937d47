//! A place in a run. The run starts as the trace, if there is one, and grows as it is simulated.

use statelens_analysis::runs::choices;
use statelens_checker::{Simulator, State, Successor};

pub(super) struct Cursor<'a> {
    pub(super) simulator: Simulator<'a>,
    initial: State,
    /// `None` in a simulation.
    trace: Option<Vec<Successor>>,
    cycle_start: Option<usize>,
    /// The steps taken, and then those that are planned or were undone.
    run: Vec<Successor>,
    taken: usize,
    /// The index of the first step that is not the trace's.
    left_at: Option<usize>,
    random: fastrand::Rng,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(
        simulator: Simulator<'a>,
        trace: Option<Vec<Successor>>,
        cycle_start: Option<usize>,
        seed: u64,
    ) -> Self {
        let (initial, run, random) =
            (simulator.initial(), trace.clone().unwrap_or_default(), fastrand::Rng::with_seed(seed));
        let mut cursor = Self {
            simulator,
            initial,
            left_at: trace.is_none().then_some(0),
            trace,
            cycle_start,
            run,
            taken: 0,
            random,
        };
        cursor.plan();
        cursor
    }

    pub(super) fn taken(&self) -> usize {
        self.taken
    }

    pub(super) fn is_on_trace(&self) -> bool {
        self.left_at.is_none()
    }

    /// The length of the trace, while on it.
    pub(super) fn length(&self) -> Option<usize> {
        self.is_on_trace().then_some(self.run.len())
    }

    /// After a fault, the state that it happened in.
    pub(super) fn state_after(&self, steps: usize) -> &State {
        self.run[..steps].iter().rev().find_map(|step| step.target.as_ref().ok()).unwrap_or(&self.initial)
    }

    pub(super) fn state(&self) -> &State {
        self.state_after(self.taken)
    }

    pub(super) fn last(&self) -> Option<&Successor> {
        self.run[..self.taken].last()
    }

    pub(super) fn fault(&self) -> Option<&str> {
        self.last()?.target.as_ref().err().map(String::as_str)
    }

    /// The index of the step that comes next. At the end of a lasso, the first of its cycle.
    fn next_index(&self) -> usize {
        self.cycle_start.filter(|_| self.length() == Some(self.taken)).unwrap_or(self.taken)
    }

    pub(super) fn next(&self) -> Option<&Successor> {
        self.run.get(self.next_index())
    }

    pub(super) fn enabled(&self) -> Vec<Successor> {
        if self.fault().is_some() { Vec::new() } else { choices(&self.simulator, self.state()) }
    }

    /// A simulation picks its next step in advance, so that the editor can show it.
    fn plan(&mut self) {
        if !self.is_on_trace() && self.taken == self.run.len() {
            let enabled = self.enabled();
            self.run.extend(self.random.choice(enabled));
        }
    }

    /// Whether there was a step to take.
    pub(super) fn forward(&mut self) -> bool {
        let can_move = self.next().is_some();
        if can_move {
            self.taken = self.next_index() + 1;
            self.plan();
        }
        can_move
    }

    pub(super) fn back(&mut self) -> bool {
        let Some(earlier) = self.taken.checked_sub(1) else { return false };
        self.taken = earlier;
        if let Some(trace) = self.trace.as_ref().filter(|_| self.left_at == Some(earlier)) {
            (self.run, self.left_at) = (trace.clone(), None);
        }
        true
    }

    /// Takes one of the enabled steps, or if there are several, any.
    pub(super) fn take_any(&mut self, steps: Vec<Successor>) -> bool {
        if !self.next().is_some_and(|next| steps.contains(next)) {
            let Some(step) = self.random.choice(steps) else { return false };
            self.run.splice(self.taken.., [step]);
            self.left_at = self.left_at.or(Some(self.taken));
        }
        self.forward()
    }
}
