//! What a search needs to know of a model. Every algorithm is written against this trait.

use crate::budget::Stop;
use crate::report::Counts;
use crate::store::StateId;

/// The most room that the successors of one state may take, in words.
pub(crate) const MAX_SUCCESSOR_WORDS: usize = 8 << 20;

/// A graph whose states are `width` words each. Equal states have equal words.
pub(crate) trait TransitionSystem: Sync {
    /// What one thread needs in order to expand states.
    type Workspace: Send;

    /// Whether a breadth-first search must call [`target_stored`](Self::target_stored) and
    /// [`batch_stored`](Self::batch_stored). If not, it drops repeated targets early, which is faster.
    const KEEPS_STEPS: bool = true;

    fn width(&self) -> usize;

    fn workspace(&self) -> Self::Workspace;

    /// Offers the initial states in batches, since there may be more than a list would hold.
    fn initial_states(&self, visit: &mut dyn FnMut(&StateList) -> Result<(), Stop>) -> Result<(), Stop>;

    /// Appends the target of each step out of `state`.
    fn expand(
        &self,
        state: &[u64],
        workspace: &mut Self::Workspace,
        targets: &mut StateList,
    ) -> Result<Expansion, Stop>;

    /// Whether `state` is one that the numbered predicate is looking for.
    fn matches(&self, predicate: usize, state: &[u64]) -> bool;

    fn is_accepting(&self, state: &[u64]) -> bool;

    /// For a system that keeps its steps: a breadth-first search tells the id of each target in its
    /// batch, maybe more than once.
    fn target_stored(_workspace: &mut Self::Workspace, _position: usize, _id: StateId) {}

    /// Then it tells the source of each, and starts another batch.
    fn batch_stored(_workspace: &mut Self::Workspace, _sources: &[StateId]) {}

    /// The memory that the kept steps take.
    fn kept_bytes(_workspace: &Self::Workspace) -> u64 {
        0
    }
}

/// How many steps leave a state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Expansion {
    pub(crate) targets: u32,
    pub(crate) faults: u32,
}

impl Expansion {
    pub(crate) fn is_deadlock(self) -> bool {
        self.targets == 0 && self.faults == 0
    }

    pub(crate) fn counts(self) -> Counts {
        Counts {
            states: 0,
            transitions: self.targets.into(),
            deadlocks: self.is_deadlock().into(),
            faults: self.faults.into(),
        }
    }
}

impl std::ops::AddAssign for Expansion {
    fn add_assign(&mut self, other: Self) {
        self.targets += other.targets;
        self.faults = self.faults.saturating_add(other.faults);
    }
}

/// States end to end, with room after them that native code can fill.
#[derive(Clone, Debug)]
pub(crate) struct StateList {
    width: usize,
    len: usize,
    words: Vec<u64>,
}

impl StateList {
    pub(crate) fn new(width: usize) -> Self {
        Self { width, len: 0, words: Vec::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn word_count(&self) -> usize {
        self.len * self.width
    }

    pub(crate) fn words(&self) -> &[u64] {
        &self.words[..self.word_count()]
    }

    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words[..self.len * self.width]
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> &[u64] {
        &self.words[index * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, index: usize) -> &mut [u64] {
        &mut self.words[index * self.width..][..self.width]
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    pub(crate) fn iter_mut(&mut self) -> std::slice::ChunksExactMut<'_, u64> {
        self.words[..self.len * self.width].chunks_exact_mut(self.width)
    }

    pub(crate) fn iter(&self) -> std::slice::ChunksExact<'_, u64> {
        self.words[..self.word_count()].chunks_exact(self.width)
    }

    pub(crate) fn push(&mut self, state: &[u64]) {
        self.room_for(1).copy_from_slice(state);
        self.keep(1);
    }

    pub(crate) fn append(&mut self, other: &StateList) {
        self.room_for(other.len).copy_from_slice(&other.words[..other.word_count()]);
        self.keep(other.len);
    }

    /// Space for `count` states after the last. [`keep`](Self::keep) adds those that were filled.
    #[inline]
    pub(crate) fn room_for(&mut self, count: usize) -> &mut [u64] {
        let (start, end) = (self.word_count(), (self.len + count) * self.width);
        if self.words.len() < end {
            self.lengthen(end);
        }
        &mut self.words[start..end]
    }

    #[cold]
    fn lengthen(&mut self, words: usize) {
        self.words.resize(words, 0);
    }

    #[inline]
    pub(crate) fn keep(&mut self, count: usize) {
        self.len += count;
    }
}
