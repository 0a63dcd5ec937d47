//! The arrays in which a table keeps its states, by id.
//!
//! Only the thread that holds a block of ids writes its records, and a block is whole words.

use std::io;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::StateId;
use super::pages::Pages;
use super::processor::prefetch;

pub(super) trait Records: Send + Sync {
    /// The words of a state.
    fn width(&self) -> usize;

    /// The bits that one takes here.
    fn bits(&self) -> usize;

    fn grow(&mut self, count: usize) -> io::Result<()>;

    fn read(&self, id: StateId, state: &mut [u64]);

    fn write(&self, id: StateId, state: &[u64]);

    fn holds(&self, id: StateId, state: &[u64]) -> bool;

    fn prefetch(&self, id: StateId);
}

/// For [`Words`] whose width is not compiled in.
pub(super) const ANY_WIDTH: usize = 0;

/// States as they are. With a constant width, the loops over a state compile to straight code.
pub(super) struct Words<const WIDTH: usize> {
    width: usize,
    words: Pages<AtomicU64>,
}

impl<const WIDTH: usize> Words<WIDTH> {
    pub(super) fn new(width: usize) -> io::Result<Self> {
        Ok(Self { width, words: Pages::zeroed(0)? })
    }

    #[inline]
    fn of(&self, id: StateId) -> &[AtomicU64] {
        &self.words[id as usize * self.width()..][..self.width()]
    }
}

impl<const WIDTH: usize> Records for Words<WIDTH> {
    #[inline]
    fn width(&self) -> usize {
        if WIDTH == ANY_WIDTH { self.width } else { WIDTH }
    }

    fn bits(&self) -> usize {
        self.width * 64
    }

    fn grow(&mut self, count: usize) -> io::Result<()> {
        self.words.grow(count * self.width)
    }

    #[inline]
    fn read(&self, id: StateId, state: &mut [u64]) {
        state[..self.width()].iter_mut().zip(self.of(id)).for_each(|(word, stored)| *word = stored.load(Relaxed));
    }

    #[inline]
    fn write(&self, id: StateId, state: &[u64]) {
        self.of(id).iter().zip(state).for_each(|(stored, &word)| stored.store(word, Relaxed));
    }

    #[inline]
    fn holds(&self, id: StateId, state: &[u64]) -> bool {
        let words = self.of(id).iter().zip(state);
        words.fold(0, |difference, (stored, word)| difference | stored.load(Relaxed) ^ word) == 0
    }

    #[inline]
    fn prefetch(&self, id: StateId) {
        const WORDS_PER_LINE: usize = 8;
        /// The processor follows a longer state by itself.
        const MOST_WORDS: usize = 4 * WORDS_PER_LINE;
        let (first, words) = (id as usize * self.width(), self.width().min(MOST_WORDS));
        for line in 0..words.div_ceil(WORDS_PER_LINE) {
            prefetch(&self.words, first + line * WORDS_PER_LINE);
        }
        if words > 2 {
            prefetch(&self.words, first + words - 1);
        }
    }
}

/// Pairs of ids, in no more bits than the ids need. As a state, a pair is one word.
pub(super) struct Pairs {
    bits: [u32; 2],
    count: usize,
    words: Pages<AtomicU64>,
}

#[inline]
pub(super) fn join([left, right]: [StateId; 2]) -> u64 {
    u64::from(left) << 32 | u64::from(right)
}

#[inline]
pub(super) fn split(pair: u64) -> [StateId; 2] {
    [(pair >> 32) as StateId, pair as StateId]
}

impl Pairs {
    pub(super) fn new() -> io::Result<Self> {
        Ok(Self { bits: [1, 1], count: 0, words: Pages::zeroed(1)? })
    }

    /// The bits for ids below these capacities.
    pub(super) fn bits_for(capacities: [usize; 2]) -> [u32; 2] {
        capacities.map(|capacity| (capacity.max(2) - 1).ilog2() + 1)
    }

    pub(super) fn has_bits(&self, bits: [u32; 2]) -> bool {
        self.bits == bits
    }

    /// Moves the first `used` records apart. Neither side may get fewer bits.
    pub(super) fn widen(&mut self, bits: [u32; 2], used: usize) -> io::Result<()> {
        self.words.grow(Self::words_for(self.count, bits))?;
        for id in (0..used as StateId).rev() {
            self.put(id, bits, self.get(id, self.bits));
        }
        self.bits = bits;
        Ok(())
    }

    /// A read takes two words, so there is one to spare.
    fn words_for(count: usize, bits: [u32; 2]) -> usize {
        (count * (bits[0] + bits[1]) as usize).div_ceil(64) + 1
    }

    /// The first word of a record, its first bit there, and a mask of its length.
    #[inline]
    fn place(id: StateId, bits: [u32; 2]) -> (usize, u32, u64) {
        let length = bits[0] + bits[1];
        let start = u64::from(id) * u64::from(length);
        ((start / 64) as usize, (start % 64) as u32, u64::MAX >> (64 - length))
    }

    #[inline]
    fn get(&self, id: StateId, bits: [u32; 2]) -> u64 {
        let (word, shift, mask) = Self::place(id, bits);
        let both = u128::from(self.words[word + 1].load(Relaxed)) << 64 | u128::from(self.words[word].load(Relaxed));
        let record = (both >> shift) as u64 & mask;
        join([(record >> bits[1]) as StateId, (record & ((1 << bits[1]) - 1)) as StateId])
    }

    #[inline]
    fn put(&self, id: StateId, bits: [u32; 2], pair: u64) {
        let (word, shift, mask) = Self::place(id, bits);
        let [left, right] = split(pair).map(u128::from);
        let (record, mask) = ((left << bits[1] | right) << shift, u128::from(mask) << shift);
        let update = |word: &AtomicU64, mask: u64, value: u64| word.store(word.load(Relaxed) & !mask | value, Relaxed);
        update(&self.words[word], mask as u64, record as u64);
        // Otherwise the next word may be another thread's.
        if mask >> 64 != 0 {
            update(&self.words[word + 1], (mask >> 64) as u64, (record >> 64) as u64);
        }
    }
}

impl Records for Pairs {
    #[inline]
    fn width(&self) -> usize {
        1
    }

    fn bits(&self) -> usize {
        (self.bits[0] + self.bits[1]) as usize
    }

    fn grow(&mut self, count: usize) -> io::Result<()> {
        self.words.grow(Self::words_for(count, self.bits))?;
        self.count = count;
        Ok(())
    }

    #[inline]
    fn read(&self, id: StateId, state: &mut [u64]) {
        state[0] = self.get(id, self.bits);
    }

    #[inline]
    fn write(&self, id: StateId, state: &[u64]) {
        self.put(id, self.bits, state[0]);
    }

    #[inline]
    fn holds(&self, id: StateId, state: &[u64]) -> bool {
        self.get(id, self.bits) == state[0]
    }

    #[inline]
    fn prefetch(&self, id: StateId) {
        prefetch(&self.words, Self::place(id, self.bits).0);
    }
}
