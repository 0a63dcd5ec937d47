//! A program as a transition system, alone or with the automaton of a formula.
//!
//! The automaton reads the store after each input. A run with finitely many inputs repeats its last
//! store, so wherever the automaton would accept that, the product may also go *quiet*: from then on
//! it takes no input, and every state accepts.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::machine::{Configuration, Deed, Machine, Move, Observed};
use super::question::Question;
use super::stepper::Steps;
use crate::budget::{Budget, Stop};
use crate::ltl::Automaton;
use crate::report::Counts;
use crate::store::Store;
use crate::system::{Expansion, StateList, TransitionSystem};

/// What the automaton's part of a state says, in its two lowest bits.
const PLAIN: u32 = 0;
const JUST_ACCEPTED: u32 = 1;
const QUIET: u32 = 2;
/// The trace so far violates the formula, or the formula faults.
const DECISIVE: u32 = 3;

/// About what the shared search keeps for a state.
const SEARCH_BYTES: u64 = 56;

pub(super) const IS_DECISIVE: usize = 0;

pub(super) fn pack(configuration: Configuration, watcher: u32) -> [u64; 3] {
    let pair = |low: u32, high: u32| u64::from(low) | u64::from(high) << 32;
    let Configuration { threads, channels, store } = configuration;
    [pair(threads[0], threads[1]), pair(threads[2], channels), pair(store, watcher)]
}

pub(super) fn unpack(state: &[u64]) -> (Configuration, u32) {
    let part = |at: usize| (state[at / 2] >> (at % 2 * 32)) as u32;
    (Configuration { threads: [0, 1, 2].map(part), channels: part(3), store: part(4) }, part(5))
}

/// Whether a step between these states of the product must be an input, or must not be one.
pub(super) fn may_be_taken(deed: Deed, source: u32, target: u32) -> bool {
    match deed {
        Deed::Input(_) => target & 3 != QUIET,
        _ => target == QUIET || target == source & !3,
    }
}

pub(super) struct Product<'a, 'p> {
    pub(super) steps: &'a Steps<'p>,
    pub(super) observed: Observed<'a>,
    watcher: Option<(&'a Question, &'a Automaton)>,
    budget: &'a Budget<'a>,
    notes: Mutex<Notes>,
}

#[derive(Default)]
pub(super) struct Notes {
    /// Without the states.
    pub(super) counts: Counts,
    /// The limit of the rules that stopped the search.
    pub(super) limit: Option<String>,
    pub(super) has_accepted: bool,
    /// By the state of the automaton and the store.
    readings: FxHashMap<(u32, u32), Reading>,
}

#[derive(Default)]
struct Reading {
    /// Where the automaton goes on reading the store.
    targets: Vec<u32>,
    /// Whether it accepts that store repeated for ever.
    accepts_repeat: bool,
}

impl<'a, 'p> Product<'a, 'p> {
    pub(super) fn new(
        steps: &'a Steps<'p>,
        observed: Observed<'a>,
        watcher: Option<(&'a Question, &'a Automaton)>,
        budget: &'a Budget<'a>,
    ) -> Self {
        Self { steps, observed, watcher, budget, notes: Mutex::default() }
    }

    pub(super) fn notes(&self) -> MutexGuard<'_, Notes> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn reading<'n>(&self, notes: &'n mut Notes, machine: &Machine<'_>, state: u32, store: u32) -> &'n Reading {
        notes.readings.entry((state, store)).or_insert_with(|| {
            let Some((question, automaton)) = self.watcher else { return Reading::default() };
            let Ok(letter) = question.letter(machine.rules.program, &machine.store(store)) else {
                return Reading { targets: vec![DECISIVE], accepts_repeat: false };
            };
            let mark = |target: usize| match automaton.states[target].accepting {
                _ if automaton.is_sink(target) => DECISIVE,
                true => (target as u32) << 2 | JUST_ACCEPTED,
                false => (target as u32) << 2 | PLAIN,
            };
            let targets = automaton.successors(state as usize, &letter).map(mark).collect();
            Reading { targets, accepts_repeat: automaton.accepts_repeat(state as usize, &letter) }
        })
    }

    fn watch(&self, notes: &mut Notes, machine: &Machine<'_>, state: &[u64], moves: &[Move], targets: &mut StateList) {
        let (source, watcher) = unpack(state);
        let is_quiet = watcher == QUIET;
        let may_be_quiet = is_quiet || self.reading(notes, machine, watcher >> 2, source.store).accepts_repeat;
        notes.has_accepted |= self.is_accepting(state);
        if moves.is_empty() && may_be_quiet {
            targets.push(&pack(source, QUIET));
        }
        for (deed, &target) in moves.iter().filter_map(|taken| Some((taken.deed, taken.target.as_ref().ok()?))) {
            match deed {
                Deed::Input(_) if is_quiet => {}
                Deed::Input(_) => {
                    let reading = self.reading(notes, machine, watcher >> 2, target.store);
                    reading.targets.iter().for_each(|&next| targets.push(&pack(target, next)));
                }
                _ => {
                    let next = [(!is_quiet).then_some(watcher & !3), may_be_quiet.then_some(QUIET)];
                    next.into_iter().flatten().for_each(|next| targets.push(&pack(target, next)));
                }
            }
        }
    }

    /// With `is_counted`, the steps go into the counts.
    fn successors(
        &self,
        state: &[u64],
        moves: &mut Vec<Move>,
        targets: &mut StateList,
        is_counted: bool,
    ) -> Result<Expansion, Stop> {
        let ((source, watcher), first) = (unpack(state), targets.len());
        let (mut machine, mut notes) = (self.steps.machine(), self.notes());
        moves.clear();
        if watcher == DECISIVE {
            return Ok(Expansion::default());
        }
        if let Err(limit) = machine.moves(source, self.observed, moves) {
            notes.limit = Some(limit);
            return Err(Stop::Branching);
        }
        if machine.growth.time.is_multiple_of(16) {
            let readings = (notes.readings.capacity() * 64) as u64;
            let states = self.budget.monitor.progress().states;
            self.budget.allow_memory(machine.bytes() + readings + states * SEARCH_BYTES)?;
            self.budget.poll()?;
        }

        let reached = moves.iter().filter_map(|taken| taken.target.as_ref().ok());
        let has_ended = moves.is_empty() && machine.has_ended(source);
        let faults = moves.len() - reached.clone().count();
        match self.watcher {
            Some(_) => self.watch(&mut notes, &machine, state, moves, targets),
            // To a search, a state without steps is a deadlock.
            None if has_ended => targets.push(state),
            None => reached.for_each(|&target| targets.push(&pack(target, PLAIN))),
        }
        let expansion = Expansion { targets: (targets.len() - first) as u32, faults: faults as u32 };
        if is_counted {
            notes.counts.transitions += if moves.is_empty() { 0 } else { expansion.targets.into() };
            notes.counts.deadlocks += u64::from(moves.is_empty() && !has_ended);
            notes.counts.faults += faults as u64;
        }
        Ok(expansion)
    }
}

impl TransitionSystem for Product<'_, '_> {
    type Workspace = Vec<Move>;

    fn width(&self) -> usize {
        3
    }

    fn workspace(&self) -> Vec<Move> {
        Vec::new()
    }

    fn initial_states(&self, visit: &mut dyn FnMut(&StateList) -> Result<(), Stop>) -> Result<(), Stop> {
        let mut states = StateList::new(self.width());
        let initial = self.steps.machine().initial(self.observed);
        let watchers = match self.watcher {
            Some(_) => {
                let (machine, mut notes) = (self.steps.machine(), self.notes());
                self.reading(&mut notes, &machine, Automaton::INITIAL as u32, initial.store).targets.clone()
            }
            None => vec![PLAIN],
        };
        watchers.into_iter().for_each(|watcher| states.push(&pack(initial, watcher)));
        visit(&states)
    }

    fn expand(&self, state: &[u64], moves: &mut Vec<Move>, targets: &mut StateList) -> Result<Expansion, Stop> {
        self.successors(state, moves, targets, true)
    }

    fn matches(&self, _predicate: usize, state: &[u64]) -> bool {
        unpack(state).1 == DECISIVE
    }

    fn is_accepting(&self, state: &[u64]) -> bool {
        matches!(unpack(state).1 & 3, JUST_ACCEPTED | QUIET)
    }
}

/// The part of a product that a search has stored. It is finite, even if the product is not.
pub(super) struct Explored<'a, 'p> {
    pub(super) product: &'a Product<'a, 'p>,
    pub(super) store: &'a Store,
}

impl TransitionSystem for Explored<'_, '_> {
    type Workspace = (Vec<Move>, StateList);

    fn width(&self) -> usize {
        self.product.width()
    }

    fn workspace(&self) -> Self::Workspace {
        (Vec::new(), StateList::new(self.width()))
    }

    fn initial_states(&self, visit: &mut dyn FnMut(&StateList) -> Result<(), Stop>) -> Result<(), Stop> {
        self.product.initial_states(visit)
    }

    fn expand(
        &self,
        state: &[u64],
        workspace: &mut Self::Workspace,
        targets: &mut StateList,
    ) -> Result<Expansion, Stop> {
        let ((moves, all), first) = (workspace, targets.len());
        all.clear();
        self.product.successors(state, moves, all, false)?;
        all.iter().filter(|target| self.store.find(target).is_some()).for_each(|target| targets.push(target));
        Ok(Expansion { targets: (targets.len() - first) as u32, faults: 0 })
    }

    fn matches(&self, predicate: usize, state: &[u64]) -> bool {
        self.product.matches(predicate, state)
    }

    fn is_accepting(&self, state: &[u64]) -> bool {
        self.product.is_accepting(state)
    }
}
