//! Runs a procedure: a breadth-first search of the states inside the call.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::effects::{Halt, Rest, Run, Sink};
use super::start::Solutions;
use super::{Fault, Valuation};
use crate::budget::Stop;
use crate::model::{Command, VariableId};

/// The most states that the open calls of a step may hold, and the most cells in all of those.
const MAX_INNER_STATES: usize = 1 << 20;
const MAX_INNER_CELLS: usize = 1 << 25;
/// Keeping this many cells counts as one choice.
const CELLS_PER_CHOICE: usize = 16;

/// A command that ran inside a call.
pub(crate) struct Entry<'m> {
    pub(crate) depth: usize,
    pub(crate) command: &'m Command,
    pub(crate) before: Rc<[i32]>,
    /// The same as `before` if it faults.
    pub(crate) after: Rc<[i32]>,
    /// The locals of the procedure, if this is the first command of the call.
    pub(crate) fresh: &'m [VariableId],
    previous: Option<usize>,
}

/// The ways through the calls of a step, as a tree.
#[derive(Default)]
pub(crate) struct Journal<'m> {
    /// `None` if nobody will read them.
    entries: Option<Vec<Entry<'m>>>,
    /// The last entry of the way that is being followed.
    pub(super) latest: Option<usize>,
}

impl<'m> Journal<'m> {
    pub(super) fn recording() -> Self {
        Self { entries: Some(Vec::new()), latest: None }
    }

    fn record(&mut self, entry: impl FnOnce(Option<usize>) -> Entry<'m>) {
        if let Some(entries) = &mut self.entries {
            entries.push(entry(self.latest));
            self.latest = Some(entries.len() - 1);
        }
    }

    /// No way goes on from a fault, and no limit on states bounds their number.
    fn forget_last(&mut self) {
        self.latest = self.entries.as_mut().and_then(Vec::pop).and_then(|entry| entry.previous);
    }

    /// The way that is being followed, with each command before those that it calls.
    pub(crate) fn way(&self) -> Vec<&Entry<'m>> {
        let entry = |position: Option<usize>| self.entries.as_ref()?.get(position?);
        let backwards: Vec<_> = std::iter::successors(entry(self.latest), |later| entry(later.previous)).collect();
        // A command is recorded when it ends. `starts` has where each open one belongs.
        let (mut way, mut starts) = (Vec::new(), Vec::new());
        for entry in backwards.into_iter().rev() {
            starts.resize(entry.depth, way.len());
            way.insert(starts.pop().unwrap_or(0), entry);
        }
        way
    }
}

/// A state inside a call whose commands have yet to run.
struct Pending {
    state: Rc<[i32]>,
    history: Option<usize>,
    is_start: bool,
}

impl<'a, 'm> Run<'a, 'm> {
    pub(super) fn call(&mut self, number: usize, state: &[i32], sink: &mut Sink<'_, 'a, 'm>) -> Result<(), Halt> {
        let (interpreter, depth) = (self.interpreter, self.depth + 1);
        let procedure = &interpreter.model.procedures[number];
        let (mut seen, mut returned) = (FxHashSet::<Rc<[i32]>>::default(), FxHashSet::<Valuation>::default());
        let mut queue = VecDeque::new();
        let mut starts = Solutions::new(interpreter, &procedure.start, state);
        while let Some(start) = starts.next()? {
            self.hold(start)?;
            let state = Rc::<[i32]>::from(start);
            seen.insert(state.clone());
            queue.push_back(Pending { state, history: self.journal.latest, is_start: true });
        }

        while let Some(Pending { state: before, history, is_start }) = queue.pop_front() {
            for (command, returns) in &procedure.commands {
                let Some(guard) = interpreter.admits(command, &before) else { continue };
                let fresh = if is_start { &procedure.start.free[..] } else { &[] };
                let record = |run: &mut Self, after: &[i32]| {
                    let before = before.clone();
                    run.journal.record(|previous| Entry {
                        depth,
                        command,
                        before,
                        after: after.into(),
                        fresh,
                        previous,
                    });
                };
                let mut arrive = |run: &mut Self, result: Result<&[i32], Fault>| match result {
                    Ok(after) if *returns => {
                        let outside = interpreter.without_locals(after, &procedure.start.free, depth);
                        if !returned.insert(outside.clone()) {
                            return Ok(());
                        }
                        run.hold(after)?;
                        record(run, after);
                        run.at_depth(depth - 1, |run| sink(run, Ok(&outside)))
                    }
                    Ok(after) if seen.contains(after) => Ok(()),
                    Ok(after) => {
                        run.hold(after)?;
                        record(run, after);
                        let state = Rc::<[i32]>::from(after);
                        seen.insert(state.clone());
                        queue.push_back(Pending { state, history: run.journal.latest, is_start: false });
                        Ok(())
                    }
                    Err(fault) => {
                        record(run, &before);
                        run.at_depth(depth - 1, |run| sink(run, Err(fault)))?;
                        run.journal.forget_last();
                        Ok(())
                    }
                };
                self.count_choice()?;
                self.journal.latest = history;
                let rest = Rest { effect: &command.effect, temporaries: &[] };
                self.at_depth(depth, |run| match guard {
                    Ok(()) => run.execute(rest, &before, &mut arrive),
                    Err(fault) => arrive(run, Err(fault)),
                })?;
            }
        }
        self.inner_states -= seen.len() + returned.len();
        Ok(())
    }

    fn at_depth<T>(&mut self, depth: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.depth, depth);
        let result = work(self);
        self.depth = outer;
        result
    }

    fn hold(&mut self, state: &[i32]) -> Result<(), Stop> {
        self.inner_states += 1;
        // A journal outlives the calls that it records, so the limit on choices must bound its size.
        self.choices += (state.len() / CELLS_PER_CHOICE) as u32;
        let limit = MAX_INNER_STATES.min(MAX_INNER_CELLS / state.len().max(1));
        if self.inner_states > limit {
            Err(Stop::Call(limit))
        } else {
            self.interpreter.poll_at(self.inner_states as u32)
        }
    }
}

impl super::Interpreter<'_> {
    /// The state after a return. When the outermost call ends, no local of any procedure is left.
    fn without_locals(&self, state: &[i32], own: &[VariableId], depth: usize) -> Valuation {
        let mut outside = state.to_vec();
        for &local in if depth == 1 { &self.locals[..] } else { own } {
            let cells = outside[self.cells_of(local)].iter_mut().enumerate();
            cells.for_each(|(index, cell)| *cell = self.model.variable(local).initial_value(index));
        }
        outside
    }
}
