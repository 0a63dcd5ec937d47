//! A small cache of the states that one thread has lately sent to the store.
//!
//! Steps of different processes often commute, so most targets of a breadth-first search repeat one
//! from a moment ago. Dropping those here costs a fraction of a lookup.

use crate::store::{StateId, hash};
use crate::system::StateList;

/// Well within the second cache of a core.
const WORDS: usize = 1 << 15;

pub(super) struct Recent {
    width: usize,
    /// Whole states, each in the place that its hash gives.
    words: Vec<u64>,
    shift: u32,
}

impl Recent {
    /// `stored` is any state that the store has. It stands for an empty place.
    pub(super) fn new(stored: &[u64]) -> Self {
        let bits = (WORDS / stored.len()).max(2).ilog2();
        Self { width: stored.len(), words: stored.repeat(1 << bits), shift: u64::BITS - bits }
    }

    /// Removes states that were seen before, with their parents. The caller must store the others.
    pub(super) fn sift(&mut self, states: &mut StateList, parents: &mut [StateId]) {
        let kept = match self.width {
            1 => self.sift_narrow::<1>(states.words_mut(), parents),
            2 => self.sift_narrow::<2>(states.words_mut(), parents),
            3 => self.sift_narrow::<3>(states.words_mut(), parents),
            4 => self.sift_narrow::<4>(states.words_mut(), parents),
            _ => self.sift_wide(states.words_mut(), parents),
        };
        states.truncate(kept);
    }

    /// Copying a few words for nothing costs less than a branch that cannot be predicted.
    fn sift_narrow<const WIDTH: usize>(&mut self, words: &mut [u64], parents: &mut [StateId]) -> usize {
        let (states, cache) = (words.as_chunks_mut::<WIDTH>().0, self.words.as_chunks_mut::<WIDTH>().0);
        let parents = &mut parents[..states.len()];
        let mut kept = 0;
        for position in 0..states.len() {
            let state = states[position];
            let before = std::mem::replace(&mut cache[(hash(&state) >> self.shift) as usize], state);
            let difference = before.iter().zip(state).fold(0, |difference, (old, new)| difference | old ^ new);
            (states[kept], parents[kept]) = (state, parents[position]);
            kept += usize::from(difference != 0);
        }
        kept
    }

    fn sift_wide(&mut self, words: &mut [u64], parents: &mut [StateId]) -> usize {
        let (width, mut kept) = (self.width, 0);
        for position in 0..words.len() / width {
            let state = &words[position * width..][..width];
            let place = &mut self.words[(hash(state) >> self.shift) as usize * width..][..width];
            if place != state {
                place.copy_from_slice(state);
                words[kept * width..][..width].copy_from_slice(place);
                parents[kept] = parents[position];
                kept += 1;
            }
        }
        kept
    }
}
