//! The Büchi automaton that looks for violations of a formula.

use super::degeneralise::{Entry, degeneralise};
use super::effort::{Effort, TranslationError};
use super::formula::Formula;
use super::normal_form::NormalForm;
use super::reduce::reduce;
use super::tableau;
use crate::budget::Budget;
use crate::options::{Monitor, Options};

/// Reads one state of a run with each edge, and accepts if it passes accepting states for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Automaton {
    /// At least one. If the formula is always true, that one may have no edges.
    pub states: Vec<State>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    pub accepting: bool,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// All must be true. They are in the order of their atoms.
    pub guard: Vec<Literal>,
    /// A position in [`Automaton::states`].
    pub target: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    /// A position in [`Formula::atoms`]: the first, if equal atoms occur in several places.
    pub atom: u32,
    pub positive: bool,
}

impl Automaton {
    /// The position of the initial state.
    pub const INITIAL: usize = 0;

    /// The automaton that accepts exactly the runs on which `formula` is false.
    pub fn for_violations_of(
        formula: &Formula,
        options: &Options,
        monitor: &Monitor,
    ) -> Result<Self, TranslationError> {
        Self::translate(formula, &Budget::new(options, monitor))
    }

    pub(crate) fn translate(formula: &Formula, budget: &Budget<'_>) -> Result<Self, TranslationError> {
        formula.check_depth()?;
        let effort = &mut Effort::new(budget);
        let (form, root) = NormalForm::of_negation(formula);
        let tableau = tableau::build(&form, root, effort)?;
        let first = reduce(degeneralise(&tableau, Entry::Empty, effort)?, effort)?;
        match degeneralise(&tableau, Entry::Full, effort).and_then(|second| reduce(second, effort)) {
            Ok(second) if second.size() < first.size() => Ok(second),
            Ok(_) | Err(TranslationError::TooLarge) => Ok(first),
            Err(error) => Err(error),
        }
    }

    fn size(&self) -> (usize, usize) {
        (self.states.len(), self.states.iter().map(|state| state.edges.len()).sum())
    }

    /// Whether the state plainly accepts whatever follows, so that a run that reaches it is a
    /// violation already.
    pub(crate) fn is_sink(&self, state: usize) -> bool {
        let State { accepting, edges } = &self.states[state];
        *accepting && edges.iter().any(|edge| edge.guard.is_empty() && edge.target == state)
    }

    /// Where it can go from `state` if the atoms have these values.
    pub(crate) fn successors(&self, state: usize, letter: &[bool]) -> impl Iterator<Item = usize> {
        let is_open = |edge: &&Edge| edge.guard.iter().all(|literal| letter[literal.atom as usize] == literal.positive);
        self.states[state].edges.iter().filter(is_open).map(|edge| edge.target)
    }

    /// Whether, from `state`, it accepts `letter` repeated for ever.
    pub(crate) fn accepts_repeat(&self, state: usize, letter: &[bool]) -> bool {
        let reached_from = |start: usize| {
            let (mut reached, mut pending) = (vec![false; self.states.len()], vec![start]);
            while let Some(next) = pending.pop() {
                pending.extend(
                    self.successors(next, letter).filter(|&target| !std::mem::replace(&mut reached[target], true)),
                );
            }
            reached
        };
        let reached = reached_from(state);
        (0..self.states.len()).any(|other| reached[other] && self.states[other].accepting && reached_from(other)[other])
    }

    pub(super) fn has_sink(&self) -> bool {
        (0..self.states.len()).any(|state| self.is_sink(state))
    }

    /// Whether some violation shows only in an infinite run.
    pub(super) fn accepts_outside_sinks(&self) -> bool {
        (0..self.states.len()).any(|state| self.states[state].accepting && !self.is_sink(state))
    }
}
