//! Whole configurations, each as the numbers of its parts.

mod moves;
mod threads;

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::datum::{Bindings, Datum};
use super::growth::Growth;
use super::privates::{Channels, Member, Renumbering, normalise};
use super::program::{Name, Program};
use super::rules::{Offer, Port, Rules, Thread, Trouble};
use super::tables::{Lists, Numbered};
use crate::model::Origin;

/// Marks a shape in a list whose count, which is not 1, follows it.
const COUNTED: u32 = 1 << 31;
const NO_MESSAGE: u32 = u32::MAX;

/// A configuration, by the numbers of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Configuration {
    /// In thirds, which are so much fewer than whole lists that their table stays in the cache.
    pub(super) threads: [u32; 3],
    pub(super) channels: u32,
    pub(super) store: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Deed {
    Output(Port),
    /// `None` if it needs no message.
    Input(Option<Port>),
    Display,
    Quit,
}

pub(super) struct Move {
    pub(super) origin: Origin,
    pub(super) deed: Deed,
    pub(super) target: Result<Configuration, Box<Trouble>>,
    /// The number that each private channel has in the target.
    pub(super) renumbering: Renumbering,
}

/// The store keeps only these variables, or with `None`, all.
pub(super) type Observed<'a> = Option<&'a [Name]>;

#[derive(PartialEq, Eq, Hash)]
struct Stack {
    top: u32,
    below: Option<u32>,
    depth: u32,
}

struct Shape {
    copies: u32,
    /// In `Machine::offers`, once they are known.
    offers: Option<Range<u32>>,
}

/// Its private channels have the numbers of its shape, and later ones are new.
pub(super) struct Opening {
    pub(super) origin: Origin,
    deed: Deed,
    pub(super) offer: Offer,
    last_copy: u32,
}

pub(super) struct Effect {
    members: Vec<Member>,
    last_copy: u32,
    sent: u32,
    pub(super) assigned: Bindings,
}

pub(super) struct Machine<'p> {
    pub(super) rules: Rules<'p>,
    pub(super) growth: Growth,
    threads: Numbered<Thread>,
    shapes: Vec<Shape>,
    pub(super) offers: Vec<Opening>,
    /// By offer and by the message that it takes.
    pub(super) effects: FxHashMap<(u32, u32), Result<Effect, Trouble>>,
    messages: Numbered<Vec<Datum>>,
    stacks: Numbered<Stack>,
    data: Numbered<Datum>,
    lists: [Lists; 3],
    /// About what the entries of the tables point to.
    loose_bytes: usize,
    /// The first thread, and the store that goes with it.
    start: Result<(Vec<Member>, Bindings), Trouble>,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    /// Shapes, each with its count.
    counts: Vec<(u32, u32)>,
    members: Vec<Member>,
    channels: Channels,
    words: Vec<u32>,
}

const THREADS: usize = 0;
const CHANNELS: usize = 1;
const STORES: usize = 2;

impl<'p> Machine<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        let mut machine = Self {
            rules: Rules::new(program),
            growth: Growth::default(),
            threads: Numbered::default(),
            shapes: Vec::new(),
            offers: Vec::new(),
            effects: FxHashMap::default(),
            messages: Numbered::default(),
            stacks: Numbered::default(),
            data: Numbered::default(),
            lists: Default::default(),
            loose_bytes: 0,
            start: Ok(Default::default()),
            scratch: Scratch::default(),
        };
        machine.start = machine.rules.first_thread().and_then(|first| {
            let store = first.values.clone();
            let mut members = machine.settled(vec![first])?;
            normalise(&mut members, &mut Channels::new(), machine.rules.last_copy);
            Ok((members, store))
        });
        machine
    }

    pub(super) fn bytes(&self) -> u64 {
        let numbered = self.threads.bytes() + self.messages.bytes() + self.stacks.bytes() + self.data.bytes();
        let worked_out = size_of_val(&self.shapes[..])
            + size_of_val(&self.offers[..])
            + self.effects.capacity() * size_of::<((u32, u32), Result<Effect, Trouble>)>();
        (numbered + worked_out + self.lists.iter().map(Lists::bytes).sum::<usize>() + self.loose_bytes) as u64
    }

    /// If the start itself faults, this has no threads, and that fault is its only move.
    pub(super) fn initial(&mut self, observed: Observed<'_>) -> Configuration {
        let (members, store) = self.start.clone().unwrap_or_default();
        let [channels, empty] = [CHANNELS, STORES].map(|list| self.lists[list].number(&[]));
        Configuration { threads: self.number_members(&members), channels, store: self.stored(empty, &store, observed) }
    }

    /// Whether no thread is left.
    pub(super) fn has_ended(&self, configuration: Configuration) -> bool {
        self.start.is_ok() && configuration.threads.iter().all(|&third| self.lists[THREADS].get(third).is_empty())
    }

    pub(super) fn members(&self, configuration: Configuration) -> Vec<Member> {
        let thirds = configuration.threads.map(|third| self.lists[THREADS].get(third));
        let mut members = Vec::with_capacity(thirds.iter().map(|words| words.len()).sum());
        for mut words in thirds {
            while let [word, rest @ ..] = words {
                let (count, rest) = if word & COUNTED == 0 { (1, rest) } else { (rest[0], &rest[1..]) };
                let shape = word & !COUNTED;
                let (copies, rest) = rest.split_at(self.shapes[shape as usize].copies as usize);
                members.push(Member { shape, copies: copies.iter().copied().collect(), count });
                words = rest;
            }
        }
        members
    }

    pub(super) fn channels(&self, configuration: Configuration) -> Channels {
        let (entries, _) = self.lists[CHANNELS].get(configuration.channels).as_chunks();
        entries.iter().map(|&[name, copy, stack]| (Port { name, copy }, stack)).collect()
    }

    pub(super) fn store(&self, store: u32) -> Bindings {
        let (entries, _) = self.lists[STORES].get(store).as_chunks();
        entries.iter().map(|&[name, datum]| (name, self.data[datum].clone())).collect()
    }

    pub(super) fn thread(&self, member: &Member) -> &Thread {
        &self.threads[member.shape]
    }

    /// The depth of a stack, and its messages from the newest.
    pub(super) fn stack(&self, stack: u32) -> (u32, impl Iterator<Item = &[Datum]>) {
        let entries = std::iter::successors(Some(&self.stacks[stack]), |entry| Some(&self.stacks[entry.below?]));
        (self.stacks[stack].depth, entries.map(|entry| &self.messages[entry.top][..]))
    }

    fn number_members(&mut self, members: &[Member]) -> [u32; 3] {
        self.number_threads(members, |member| (member.shape, member.count, &member.copies))
    }

    /// `parts` gives the shape, the count and the private channels of a member.
    fn number_threads<T>(&mut self, members: &[T], parts: impl Fn(&T) -> (u32, u32, &[u32])) -> [u32; 3] {
        let cut = |third: usize| members.len() * third / 3;
        std::array::from_fn(|third| {
            let words = &mut self.scratch.words;
            words.clear();
            for (shape, count, copies) in members[cut(third)..cut(third + 1)].iter().map(&parts) {
                match count {
                    1 => words.push(shape),
                    count => words.extend([shape | COUNTED, count]),
                }
                copies.iter().for_each(|&copy| words.push(copy));
            }
            self.lists[THREADS].number(words)
        })
    }

    fn number_channels(&mut self, channels: &Channels) -> u32 {
        let words = &mut self.scratch.words;
        words.clear();
        channels.iter().for_each(|&(port, stack)| words.extend([port.name, port.copy, stack]));
        self.lists[CHANNELS].number(words)
    }

    /// The store after an assignment.
    pub(super) fn stored(&mut self, store: u32, assigned: &[(Name, Datum)], observed: Observed<'_>) -> u32 {
        let mut kept = assigned.iter().filter(|(name, _)| observed.is_none_or(|all| all.contains(name))).peekable();
        if kept.peek().is_none() {
            return store;
        }
        let words = &mut self.scratch.words;
        words.clear();
        words.extend(self.lists[STORES].get(store));
        for (name, value) in kept {
            let datum = self.data.number(value.clone());
            match words.as_chunks::<2>().0.binary_search_by_key(name, |entry| entry[0]) {
                Ok(at) => words[2 * at + 1] = datum,
                Err(at) => _ = words.splice(2 * at..2 * at, [*name, datum]),
            }
        }
        self.lists[STORES].number(words)
    }

    /// The store with nothing but the observed variables.
    pub(super) fn projected(&mut self, store: u32, observed: Observed<'_>) -> u32 {
        let empty = self.lists[STORES].number(&[]);
        self.stored(empty, &self.store(store), observed)
    }
}
