//! A set of stored states, with one bit for each id.

use crate::store::StateId;

#[derive(Clone, Default)]
pub(crate) struct Bits(pub(crate) Vec<u64>);

impl Bits {
    /// With room for the ids below `states`.
    pub(crate) fn of(states: usize, members: impl IntoIterator<Item = StateId>) -> Self {
        let mut bits = Self(vec![0; states.div_ceil(64)]);
        members.into_iter().for_each(|state| bits.set(state, true));
        bits
    }

    pub(crate) fn cover(&mut self, states: usize) {
        self.0.resize(states.div_ceil(64), 0);
    }

    #[inline]
    pub(crate) fn get(&self, state: StateId) -> bool {
        self.0[state as usize / 64] >> (state % 64) & 1 != 0
    }

    #[inline]
    pub(crate) fn set(&mut self, state: StateId, value: bool) {
        let word = &mut self.0[state as usize / 64];
        *word = *word & !(1 << (state % 64)) | u64::from(value) << (state % 64);
    }

    pub(crate) fn combine(&self, other: &Self, op: impl Fn(u64, u64) -> u64) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(&a, &b)| op(a, b)).collect())
    }

    /// From the least id up.
    pub(crate) fn iter(&self) -> impl Iterator<Item = StateId> {
        self.0
            .iter()
            .enumerate()
            .flat_map(|(position, &word)| ones(word).map(move |bit| position as StateId * 64 + bit))
    }
}

/// The positions of the bits that are set.
pub(crate) fn ones(word: u64) -> impl Iterator<Item = u32> {
    let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(u64::trailing_zeros)
}
