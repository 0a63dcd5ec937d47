//! Watches the sizes that make a model infinite, in order to say which of them kept growing.

use rustc_hash::FxHashMap;

use super::datum::Datum;
use super::program::{Name, Program};

/// A size that rose fewer times than this is taken to be bounded.
const FEWEST_RISES: u32 = 6;
const MOST_NAMED: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Size {
    Channel(Name),
    Threads,
    Integer(Name),
    Text(Name),
}

#[derive(Default)]
struct Record {
    largest: u64,
    rises: u32,
    /// When it last rose.
    time: u64,
}

#[derive(Default)]
pub(super) struct Growth {
    /// How many states were expanded.
    pub(super) time: u64,
    records: FxHashMap<Size, Record>,
}

impl Growth {
    pub(super) fn note(&mut self, size: Size, value: u64) {
        let record = self.records.entry(size).or_default();
        if value > record.largest {
            *record = Record { largest: value, rises: record.rises + 1, time: self.time };
        }
    }

    pub(super) fn note_values(&mut self, values: &[(Name, Datum)]) {
        for (name, value) in values {
            match value {
                Datum::Integer(number) => self.note(Size::Integer(*name), number.unsigned_abs()),
                Datum::Text(text) => self.note(Size::Text(*name), text.len() as u64),
            }
        }
    }

    /// What was still rising late in the search, as the end of a sentence.
    pub(super) fn describe(&self, program: &Program) -> String {
        let is_growing = |record: &Record| record.rises >= FEWEST_RISES && record.time >= self.time / 8;
        let mut growing = Vec::from_iter(self.records.iter().filter(|(_, record)| is_growing(record)));
        growing.sort_by_key(|&(size, record)| (std::cmp::Reverse(record.largest), size));
        let named = growing.iter().take(MOST_NAMED).map(|&(size, Record { largest, .. })| match *size {
            Size::Channel(name) => format!("the channel `{}` (to {largest} messages)", program.name(name)),
            Size::Threads => format!("the number of threads (to {largest})"),
            Size::Integer(name) => format!("the variable `{}` (to a size of {largest})", program.name(name)),
            Size::Text(name) => format!("the string `{}` (to {largest} bytes)", program.name(name)),
        });
        let named = Vec::from_iter(named).join(", ");
        let has_stacks = program.capacity.is_none() && growing.iter().any(|(size, _)| matches!(size, Size::Channel(_)));
        match (named.is_empty(), has_stacks) {
            (true, _) => String::new(),
            (false, false) => format!("; what kept growing: {named}"),
            (false, true) => format!("; what kept growing: {named}; try `--channel-capacity 1`"),
        }
    }
}
