//! Parallel nested depth-first search for a reachable accepting cycle: CNDFS, by Evangelista,
//! Laarman, Petrucci and van de Pol (ATVA 2012).
//!
//! Each worker runs the nested search in an order of its own. It skips states that any worker has
//! finished with: *blue* ones in the outer search and *red* ones in the inner. The states on a
//! worker's own outer stack are *cyan* for it, and those in its current inner search are *pink*.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

use super::crew::Crew;
use super::lasso::Lasso;
use super::{Pause, must_grow};
use crate::bits::Bits;
use crate::budget::{Budget, Stop};
use crate::report::Counts;
use crate::store::{StateId, Store, Writer};
use crate::system::{StateList, TransitionSystem};

// The bits of a state's note.
const COUNTED: u32 = 1;
const ACCEPTING: u32 = 2;
const BLUE: u32 = 4;
const RED: u32 = 8;

/// One worker goes alone up to this many states, so that small models start no threads.
const SEQUENTIAL_STATES: usize = 4096;
const STEPS_BETWEEN_POLLS: usize = 256;

pub(crate) struct CycleSearch<'a, S: TransitionSystem> {
    system: &'a S,
    crew: &'a Crew,
    pub(crate) store: Store,
    workers: Vec<Worker<S>>,
}

/// A state on a stack. Its unvisited successors are in `Worker::successors`, from `first` on.
#[derive(Clone, Copy)]
struct Frame {
    state: StateId,
    first: usize,
    /// In the outer search, whether every successor that it is done with was red.
    is_all_red: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Outer,
    /// The frames from this depth on belong to an inner search from the state below them.
    Inner(usize),
    /// The inner search is over, and others must finish with the accepting states that it met.
    Waiting,
    Exhausted,
    /// The top of the stack has a step to this cyan state, which closes an accepting cycle.
    Closed(StateId),
}

#[repr(align(128))]
struct Worker<S: TransitionSystem> {
    workspace: S::Workspace,
    writer: Writer,
    source: Vec<u64>,
    targets: StateList,
    /// `None` keeps the model's own order.
    shuffler: Option<fastrand::Rng>,
    phase: Phase,
    stack: Vec<Frame>,
    /// The initial states, then the successors of each frame.
    successors: Vec<StateId>,
    cyan: Bits,
    pink: Bits,
    pink_states: Vec<StateId>,
    /// The accepting ones among them that may not be red yet.
    awaited: Vec<StateId>,
    counts: Counts,
    /// The states up to one with a faulting step.
    path_to_fault: Option<Vec<StateId>>,
    pause: Option<Pause>,
}

struct Round<'a, S> {
    system: &'a S,
    store: &'a Store,
    budget: &'a Budget<'a>,
    /// Set when any worker leaves.
    is_over: AtomicBool,
    workers: usize,
}

impl<S> Round<'_, S> {
    /// Sets bits in the note of a state, and gives those that it had.
    #[inline]
    fn paint(&self, state: StateId, bits: u32) -> u32 {
        let note = self.store.note(state);
        if self.workers > 1 {
            return note.fetch_or(bits, AcqRel);
        }
        let before = note.load(Relaxed);
        note.store(before | bits, Relaxed);
        before
    }
}

impl<'a, S: TransitionSystem> CycleSearch<'a, S> {
    pub(crate) fn new(system: &'a S, crew: &'a Crew) -> Result<Self, Stop> {
        let workers = (0..crew.size() as u64).map(|number| Worker {
            workspace: system.workspace(),
            writer: Writer::default(),
            source: Vec::new(),
            targets: StateList::new(system.width()),
            shuffler: (number > 0).then(|| fastrand::Rng::with_seed(number)),
            phase: Phase::Outer,
            stack: Vec::new(),
            successors: Vec::new(),
            cyan: Bits::default(),
            pink: Bits::default(),
            pink_states: Vec::new(),
            awaited: Vec::new(),
            counts: Counts::default(),
            path_to_fault: None,
            pause: None,
        });
        Ok(Self { system, crew, store: Store::new(system.width())?, workers: workers.collect() })
    }

    /// Some accepting lasso, or `None` if there is none.
    pub(crate) fn run(&mut self, budget: &Budget<'_>) -> Result<Option<Lasso<Vec<StateId>>>, Stop> {
        let (system, mut roots) = (self.system, Vec::new());
        system.initial_states(&mut |states| {
            let earlier = roots.len();
            while self.store.insert_all(states, &mut self.workers[0].writer, |_, id, _| roots.push(id)).is_err() {
                roots.truncate(earlier);
                self.grow(budget)?;
            }
            budget.allow_memory(self.store.bytes() + (size_of_val(&roots[..]) * (self.workers.len() + 1)) as u64)?;
            budget.allow_initial_states(roots.len() as u64)
        })?;
        self.workers.iter_mut().for_each(|worker| worker.successors = roots.clone());

        loop {
            let alone = self.store.capacity() < SEQUENTIAL_STATES && !cfg!(test);
            let workers = if alone { 1 } else { self.workers.len() };
            let round =
                Round { system: self.system, store: &self.store, budget, is_over: AtomicBool::new(false), workers };
            self.crew.run(&mut self.workers[..workers], |worker| {
                worker.pause = worker.work(&round).err();
                if worker.phase != Phase::Exhausted {
                    round.is_over.store(true, Relaxed);
                }
            });
            if let Some(lasso) = self.workers.iter().find_map(Worker::lasso) {
                return Ok(Some(lasso));
            }
            let must_grow = must_grow(self.workers.iter_mut().map(|worker| &mut worker.pause))?;
            budget.allow_states(self.counts().states)?;
            // A worker may skip a blue state whose inner search another has yet to finish, so the
            // search is over only when every worker is.
            if self.workers[..workers].iter().all(|worker| worker.phase == Phase::Exhausted) {
                return Ok(None);
            }
            if must_grow {
                self.grow(budget)?;
            }
        }
    }

    fn grow(&mut self, budget: &Budget<'_>) -> Result<(), Stop> {
        let stacks: u64 = self.workers.iter().map(Worker::stack_bytes).sum();
        self.store.grow(budget, self.crew, |capacity| stacks + (capacity / 4 * self.workers.len()) as u64)
    }

    pub(crate) fn counts(&self) -> Counts {
        let mut total = Counts::default();
        for worker in &self.workers {
            total += Counts { states: worker.writer.added, ..worker.counts };
        }
        total
    }

    pub(crate) fn path_to_fault(&self) -> Option<&[StateId]> {
        self.workers.iter().find_map(|worker| worker.path_to_fault.as_deref())
    }
}

impl<S: TransitionSystem> Worker<S> {
    fn work(&mut self, round: &Round<'_, S>) -> Result<(), Pause> {
        self.source.resize(round.system.width(), 0);
        self.writer.is_alone = round.workers == 1;
        self.cyan.cover(round.store.capacity());
        self.pink.cover(round.store.capacity());
        while !round.is_over.load(Relaxed) {
            round.budget.poll()?;
            round.budget.allow_memory(round.store.bytes() + self.stack_bytes() * round.workers as u64)?;
            if self.shuffler.is_none() {
                round.budget.monitor.set_states(round.store.reserved() as u64);
            }
            for _ in 0..STEPS_BETWEEN_POLLS {
                match self.phase {
                    Phase::Outer => self.step_outer(round)?,
                    Phase::Inner(depth) => self.step_inner(depth, round)?,
                    Phase::Waiting => self.finish_inner(round),
                    Phase::Exhausted | Phase::Closed(_) => return Ok(()),
                }
            }
        }
        Ok(())
    }

    /// The next successor of the top frame, or the next initial state.
    fn peek(&self) -> Option<StateId> {
        self.successors[self.stack.last().map_or(0, |frame| frame.first)..].last().copied()
    }

    fn step_outer(&mut self, round: &Round<'_, S>) -> Result<(), Pause> {
        let note = |id| round.store.note(id).load(Acquire);
        match (self.peek(), self.stack.last().copied()) {
            (Some(next), Some(top)) if self.cyan.get(next) && (note(next) | note(top.state)) & ACCEPTING != 0 => {
                self.phase = Phase::Closed(next);
            }
            (Some(next), _) if self.cyan.get(next) || note(next) & BLUE != 0 => {
                self.successors.pop();
                if let Some(top) = self.stack.last_mut() {
                    top.is_all_red &= note(next) & RED != 0;
                }
            }
            (Some(next), _) => {
                self.push(next, round)?;
                self.cyan.set(next, true);
            }
            (None, None) => self.phase = Phase::Exhausted,
            // No accepting cycle can be reached from a red state, nor from one with only red successors.
            (None, Some(top)) if top.is_all_red => {
                round.paint(top.state, BLUE | RED);
                self.leave_outer();
            }
            (None, Some(top)) if round.paint(top.state, BLUE) & ACCEPTING != 0 => {
                self.push(top.state, round)?;
                self.phase = Phase::Inner(self.stack.len() - 1);
                self.paint_pink(top.state);
            }
            (None, Some(_)) => self.leave_outer(),
        }
        Ok(())
    }

    fn step_inner(&mut self, depth: usize, round: &Round<'_, S>) -> Result<(), Pause> {
        let note = |id| round.store.note(id).load(Acquire);
        match self.peek() {
            Some(next) if self.cyan.get(next) => self.phase = Phase::Closed(next),
            Some(next) if self.pink.get(next) || note(next) & RED != 0 => _ = self.successors.pop(),
            Some(next) => {
                self.push(next, round)?;
                self.paint_pink(next);
                if note(next) & ACCEPTING != 0 {
                    self.awaited.push(next);
                }
            }
            None => {
                self.stack.pop();
                if self.stack.len() == depth {
                    self.phase = Phase::Waiting;
                }
            }
        }
        Ok(())
    }

    fn finish_inner(&mut self, round: &Round<'_, S>) {
        while let Some(&state) = self.awaited.last() {
            if round.store.note(state).load(Acquire) & RED == 0 {
                return std::thread::yield_now();
            }
            self.awaited.pop();
        }
        for state in self.pink_states.drain(..) {
            round.paint(state, RED);
            self.pink.set(state, false);
        }
        self.leave_outer();
        self.phase = Phase::Outer;
    }

    fn leave_outer(&mut self) {
        if let Some(frame) = self.stack.pop() {
            self.cyan.set(frame.state, false);
        }
    }

    fn paint_pink(&mut self, state: StateId) {
        self.pink.set(state, true);
        self.pink_states.push(state);
    }

    /// Expands a state onto the stack. If the store is full, the stack stays as it was. The state
    /// stays among its parent's successors, to be skipped when the search comes back to it.
    fn push(&mut self, state: StateId, round: &Round<'_, S>) -> Result<(), Pause> {
        round.store.read(state, &mut self.source);
        self.targets.clear();
        let expansion = round.system.expand(&self.source, &mut self.workspace, &mut self.targets)?;
        let first = self.successors.len();
        round.store.insert(&self.targets, &mut self.writer)?;
        for &id in self.writer.ids().iter().rev() {
            round.store.prefetch_note(id);
            self.successors.push(id);
        }
        if let Some(shuffler) = &mut self.shuffler {
            shuffler.shuffle(&mut self.successors[first..]);
        }
        self.stack.push(Frame { state, first, is_all_red: true });

        if round.store.note(state).load(Acquire) & COUNTED == 0 {
            let accepting = if round.system.is_accepting(&self.source) { ACCEPTING } else { 0 };
            if round.paint(state, COUNTED | accepting) & COUNTED == 0 {
                self.counts += expansion.counts();
                if expansion.faults > 0 && self.path_to_fault.is_none() {
                    self.path_to_fault = Some(self.path());
                }
            }
        }
        Ok(())
    }

    /// The stack as a path. The root of an inner search is on the stack twice.
    fn path(&self) -> Vec<StateId> {
        let mut path: Vec<StateId> = self.stack.iter().map(|frame| frame.state).collect();
        path.dedup();
        path
    }

    fn lasso(&self) -> Option<Lasso<Vec<StateId>>> {
        let Phase::Closed(entry) = self.phase else { return None };
        let mut path = self.path();
        let cycle_start = path.iter().position(|&state| state == entry)?;
        path.push(entry);
        Some(Lasso { path, cycle_start })
    }

    fn stack_bytes(&self) -> u64 {
        (size_of_val(&self.stack[..]) + size_of_val(&self.successors[..]) + size_of_val(&self.pink_states[..])) as u64
    }
}
