//! Tables that give equal things the same number.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub(super) struct Numbered<T> {
    items: Vec<T>,
    numbers: HashTable<u32>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Self { items: Vec::new(), numbers: HashTable::new() }
    }
}

impl<T: Hash + Eq> Numbered<T> {
    pub(super) fn number(&mut self, item: T) -> u32 {
        let (hash, items) = (FxBuildHasher.hash_one(&item), &mut self.items);
        if let Some(&known) = self.numbers.find(hash, |&known| items[known as usize] == item) {
            return known;
        }
        items.push(item);
        let rehash = |&known: &u32| FxBuildHasher.hash_one(&items[known as usize]);
        *self.numbers.insert_unique(hash, items.len() as u32 - 1, rehash).get()
    }

    pub(super) fn len(&self) -> usize {
        self.items.len()
    }

    /// Without what the items point to.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + self.numbers.allocation_size()
    }
}

impl<T> std::ops::Index<u32> for Numbered<T> {
    type Output = T;

    fn index(&self, number: u32) -> &T {
        &self.items[number as usize]
    }
}

/// Lists of words, end to end, each after its length. The number of a list is its position.
#[derive(Default)]
pub(super) struct Lists {
    words: Vec<u32>,
    /// Each number with its hash, so that growing reads no list.
    numbers: HashTable<(u32, u32)>,
}

impl Lists {
    /// Numbers have 32 bits, and one state may add many lists.
    const MAX_WORDS: usize = 3 << 30;

    pub(super) fn number(&mut self, list: &[u32]) -> u32 {
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        // Word by word, since wider reads of words that were just written stall the processor.
        let mix = |hash: u64, &word: &u32| (hash.rotate_left(26) ^ u64::from(word)).wrapping_mul(0xf135_7aea_2e62_a9c5);
        let hash = (list.iter().fold(list.len() as u64, mix) >> 32) as u32;
        let is_it = |&(known, known_hash): &(u32, u32)| known_hash == hash && self.get(known).iter().eq(list);
        if let Some(&(known, _)) = self.numbers.find(spread(hash), is_it) {
            return known;
        }
        let number = self.words.len() as u32;
        self.words.push(list.len() as u32);
        self.words.extend_from_slice(list);
        self.numbers.insert_unique(spread(hash), (number, hash), |&(_, hash)| spread(hash));
        number
    }

    pub(super) fn get(&self, number: u32) -> &[u32] {
        &self.words[number as usize + 1..][..self.words[number as usize] as usize]
    }

    pub(super) fn is_full(&self) -> bool {
        self.words.len() > Self::MAX_WORDS
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + self.numbers.allocation_size()
    }
}
