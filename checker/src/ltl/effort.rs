//! The limits of a translation, whose result can be exponentially larger than its formula.

use std::fmt;

use crate::budget::{Budget, Stop};

/// The deepest that a formula may nest.
pub const MAX_DEPTH: usize = 4_096;
/// The most states that an automaton may have, before it is reduced.
pub const MAX_STATES: usize = 10_000;
/// The most edges that an automaton may have, before it is reduced.
pub const MAX_EDGES: usize = 100_000;

/// A few seconds of comparisons.
const MAX_WORK: usize = 400_000_000;
const MAX_WORDS: usize = 16 << 20;
const WORK_BETWEEN_POLLS: usize = 1 << 16;

/// Why a formula has no automaton.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TranslationError {
    TooDeep,
    TooLarge,
    /// Cancelled, or at a limit of the options, as the text says.
    Stopped(String),
}

impl fmt::Display for TranslationError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooDeep => write!(f, "the formula nests deeper than the limit of {MAX_DEPTH}"),
            Self::TooLarge => write!(
                f,
                "the formula is too large to translate within the limit of {MAX_STATES} automaton states and \
                 {MAX_EDGES} edges; check its parts one by one"
            ),
            Self::Stopped(cause) => write!(f, "{cause} while translating the formula"),
        }
    }
}

impl std::error::Error for TranslationError {}

impl From<Stop> for TranslationError {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop.cause())
    }
}

pub(super) type Translated<T> = Result<T, TranslationError>;

/// Counts work and not time, so that a formula is too large on every machine or on none.
pub(super) struct Effort<'a> {
    pub(super) budget: &'a Budget<'a>,
    work: usize,
    next_poll: usize,
    words: usize,
}

impl<'a> Effort<'a> {
    pub(super) fn new(budget: &'a Budget<'a>) -> Self {
        Self { budget, work: 0, next_poll: 0, words: 0 }
    }

    pub(super) fn spend(&mut self, work: usize) -> Translated<()> {
        self.work += work;
        if self.work >= self.next_poll {
            self.next_poll = self.work + WORK_BETWEEN_POLLS;
            self.budget.poll()?;
            self.budget.allow_memory(self.words as u64 * 8)?;
        }
        require(self.work <= MAX_WORK && self.words <= MAX_WORDS)
    }

    /// Accounts for a new set of this many members.
    pub(super) fn allocate(&mut self, members: usize) -> Translated<()> {
        const OVERHEAD: usize = 4;
        self.words += members + OVERHEAD;
        self.spend(members + OVERHEAD)
    }
}

pub(super) fn allow_size(states: usize, edges: usize) -> Translated<()> {
    require(states <= MAX_STATES && edges <= MAX_EDGES)
}

fn require(fits: bool) -> Translated<()> {
    if fits { Ok(()) } else { Err(TranslationError::TooLarge) }
}
