//! Gives equal values the same number.

use std::hash::Hash;
use std::ops::Deref;

use rustc_hash::FxHashMap;

/// The values so far, numbered from 0 in the order that they came.
pub(crate) struct Numbering<T> {
    values: Vec<T>,
    numbers: FxHashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub(crate) fn starting_with(values: impl IntoIterator<Item = T>) -> Self {
        let mut numbering = Self { values: Vec::new(), numbers: FxHashMap::default() };
        values.into_iter().for_each(|value| _ = numbering.number(value));
        numbering
    }

    pub(crate) fn number(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }
}

impl<T> Deref for Numbering<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.values
    }
}
