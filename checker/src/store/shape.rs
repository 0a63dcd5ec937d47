//! Where a tree cuts its states.
//!
//! A tree is small if the halves of each part take about equally many values. Which bits vary, and
//! with which others, shows only in the states, so the cuts are chosen on a sample of them.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::StateId;
use super::index::hash;
use super::set::StateSet;

const SAMPLE_STATES: usize = 1 << 14;
const SAMPLE_WORDS: usize = 1 << 18;
/// Each level doubles the lookups for a state.
const MAX_DEPTH: u32 = 5;
/// A wider part is cut even if it hardly varies, since it may do so later in the search.
const WIDEST_LEAF: usize = 8;
/// A part of this many bits has too few values to be worth a cut.
const NARROWEST_CUT: usize = 16;

/// Some adjacent bits of a state, left where they are in their words.
#[derive(Clone, Debug)]
pub(super) struct Part {
    words: Range<usize>,
    /// Its bits in the first and in the last of those.
    masks: [u64; 2],
}

impl Part {
    fn new(bits: &Range<usize>) -> Self {
        let masks = [u64::MAX << (bits.start % 64), u64::MAX >> (63 - (bits.end - 1) % 64)];
        Self { words: bits.start / 64..bits.end.div_ceil(64), masks }
    }

    pub(super) fn width(&self) -> usize {
        self.words.len()
    }

    /// Copies it out of each state.
    pub(super) fn extract(&self, states: &[u64], state_width: usize, parts: &mut Vec<u64>) {
        let width = self.width();
        parts.resize(states.len() / state_width * width, 0);
        for (part, state) in parts.chunks_exact_mut(width).zip(states.chunks_exact(state_width)) {
            match (part, &state[self.words.clone()]) {
                ([only], [word]) => *only = word & self.masks[0] & self.masks[1],
                ([first, between @ .., last], [first_word, words @ .., last_word]) => {
                    (*first, *last) = (first_word & self.masks[0], last_word & self.masks[1]);
                    if !between.is_empty() {
                        between.copy_from_slice(words);
                    }
                }
                _ => unreachable!("a part has words"),
            }
        }
    }

    /// Lets `read` write it into a state. Keeps the bits before it, and may clear those after it.
    pub(super) fn restore(&self, state: &mut [u64], read: impl FnOnce(&mut [u64])) {
        let words = &mut state[self.words.clone()];
        let before = words[0] & !self.masks[0];
        read(words);
        words[0] |= before;
    }
}

pub(super) enum Shape {
    Leaf(Part),
    Halves(Box<[Shape; 2]>),
}

/// The two halves of a whole state.
pub(super) fn choose(set: &dyn StateSet, blocks: &[Range<StateId>], width: usize) -> [Shape; 2] {
    let wanted = (SAMPLE_WORDS / width).clamp(1, SAMPLE_STATES);
    let mut states = Vec::new();
    for id in blocks.iter().cloned().flatten().step_by(set.reserved().div_ceil(wanted).max(1)) {
        let start = states.len();
        states.resize(start + width, 0);
        set.read(id, &mut states[start..]);
    }
    Sample { width, states, parts: Vec::new(), seen: FxHashSet::default() }.halves(0..width * 64, 1)
}

struct Sample {
    width: usize,
    states: Vec<u64>,
    parts: Vec<u64>,
    seen: FxHashSet<u64>,
}

impl Sample {
    fn shape(&mut self, bits: Range<usize>, depth: u32) -> Shape {
        let part = Part::new(&bits);
        if bits.len() <= NARROWEST_CUT || depth == MAX_DEPTH || part.width() <= WIDEST_LEAF && self.hardly_varies(&bits)
        {
            Shape::Leaf(part)
        } else {
            Shape::Halves(Box::new(self.halves(bits, depth + 1)))
        }
    }

    fn halves(&mut self, bits: Range<usize>, depth: u32) -> [Shape; 2] {
        let Range { start, end } = bits;
        let cut = if self.hardly_varies(&bits) {
            // Such a part is cut only if it has several words.
            (start / 64).midpoint(end.div_ceil(64)) * 64
        } else {
            // Several cuts may be equally even.
            let first = self.first_cut(&bits, |left, right| left >= right);
            first.midpoint(self.first_cut(&bits, |left, right| left > right))
        };
        [self.shape(start..cut, depth), self.shape(cut..end, depth)]
    }

    /// The first cut at which the numbers of values on its sides pass `test`, or else the last cut.
    fn first_cut(&mut self, bits: &Range<usize>, test: fn(usize, usize) -> bool) -> usize {
        let (mut low, mut high) = (bits.start + 1, bits.end - 1);
        while low < high {
            let cut = low.midpoint(high);
            if test(self.values(&(bits.start..cut)), self.values(&(cut..bits.end))) {
                high = cut
            } else {
                low = cut + 1
            }
        }
        low
    }

    fn hardly_varies(&mut self, bits: &Range<usize>) -> bool {
        self.values(bits) * 16 <= self.states.len() / self.width
    }

    /// How many values these bits take. A collision of hashes could only spoil a cut.
    fn values(&mut self, bits: &Range<usize>) -> usize {
        let part = Part::new(bits);
        part.extract(&self.states, self.width, &mut self.parts);
        self.seen.clear();
        self.seen.extend(self.parts.chunks_exact(part.width()).map(hash));
        self.seen.len()
    }
}
