//! The steps of a whole configuration. Its parts are numbered, and what a thread does is worked out
//! only once.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::datum::{Bindings, Datum, bind};
use super::growth::{Growth, Size};
use super::privates::{Channels, Member, normalise};
use super::program::{Action, Name, Program, Term};
use super::rules::{MAX_THREADS, Offer, PUBLIC, Port, Rules, Thread, Trouble, too_many_threads};
use super::tables::{Lists, Numbered};
use crate::model::Origin;

/// Marks a shape in a list whose count, which is not 1, follows it.
const COUNTED: u32 = 1 << 31;
const NO_MESSAGE: u32 = u32::MAX;

/// A configuration, by the numbers of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Configuration {
    pub(super) threads: u32,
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
    pub(super) renumbering: Vec<u32>,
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
    members: Vec<Member>,
    channels: Channels,
    words: Vec<u32>,
}

/// The configuration that is being expanded.
struct Source<'a> {
    numbers: Configuration,
    members: Vec<Member>,
    channels: Channels,
    last_copy: u32,
    observed: Observed<'a>,
}

const THREADS: usize = 0;
const CHANNELS: usize = 1;
const STORES: usize = 2;

fn bytes_of<'a>(values: impl Iterator<Item = &'a Datum>) -> usize {
    values.map(|value| 32 + if let Datum::Text(text) = value { text.len() } else { 0 }).sum()
}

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
        self.start.is_ok() && self.lists[THREADS].get(configuration.threads).is_empty()
    }

    pub(super) fn members(&self, configuration: Configuration) -> Vec<Member> {
        let mut words = self.lists[THREADS].get(configuration.threads).iter().copied();
        let mut members = Vec::with_capacity(words.len());
        while let Some(word) = words.next() {
            let (shape, count) = (word & !COUNTED, if word & COUNTED == 0 { 1 } else { words.next().unwrap_or(1) });
            let copies = words.by_ref().take(self.shapes[shape as usize].copies as usize).collect();
            members.push(Member { shape, copies, count });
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

    fn number_members(&mut self, members: &[Member]) -> u32 {
        let words = &mut self.scratch.words;
        words.clear();
        for member in members {
            match member.count {
                1 => words.push(member.shape),
                count => words.extend([member.shape | COUNTED, count]),
            }
            words.extend(&member.copies);
        }
        self.lists[THREADS].number(words)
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

    fn settled(&mut self, threads: Vec<Thread>) -> Result<Vec<Member>, Trouble> {
        let mut members = Vec::new();
        for thread in threads {
            for settled in self.rules.settle(thread)? {
                members.push(self.member(settled));
            }
        }
        Ok(members)
    }

    fn member(&mut self, mut thread: Thread) -> Member {
        let mut copies = Vec::new();
        for (_, port) in thread.ports.iter_mut().filter(|(_, port)| port.copy != PUBLIC) {
            if !copies.contains(&port.copy) {
                copies.push(port.copy);
            }
            port.copy = copies.iter().take_while(|&&copy| copy != port.copy).count() as u32 + 1;
        }
        let shape = self.threads.number(thread);
        if self.shapes.len() < self.threads.len() {
            self.shapes.push(Shape { copies: copies.len() as u32, offers: None });
            self.growth.note_values(&self.threads[shape].values);
        }
        Member { shape, copies, count: 1 }
    }

    /// The positions in `offers` of what a thread of this shape can start with.
    pub(super) fn offers_of(&mut self, shape: u32) -> Result<Range<u32>, Trouble> {
        let Shape { copies, offers: None } = self.shapes[shape as usize] else {
            return Ok(self.shapes[shape as usize].offers.clone().unwrap_or_default());
        };
        self.rules.last_copy = copies;
        let first = self.offers.len() as u32;
        for offer in self.rules.offers(self.threads[shape].clone())? {
            let Term::Prefix { origin, action, .. } = self.rules.term(&offer.prefix) else { continue };
            let deed = match action {
                Action::Output(channel, _) => Deed::Output(offer.prefix.port(*channel)),
                Action::Input(channel, _) => Deed::Input(Some(offer.prefix.port(*channel))),
                Action::Accept | Action::Key(_) => Deed::Input(None),
                Action::Display(_) => Deed::Display,
                Action::Quit => Deed::Quit,
            };
            // Each is also among the numbered threads.
            for thread in offer.siblings.iter().chain([&offer.prefix]) {
                self.loose_bytes += 2 * (size_of::<Thread>() + bytes_of(thread.values.iter().map(|(_, value)| value)));
            }
            self.offers.push(Opening { origin: *origin, deed, offer, last_copy: self.rules.last_copy });
        }
        let offers = first..self.offers.len() as u32;
        self.shapes[shape as usize].offers = Some(offers.clone());
        Ok(offers)
    }

    fn work_out(&mut self, offer: u32, message: u32) -> Result<Effect, Trouble> {
        let Opening { origin, offer: Offer { prefix, siblings }, last_copy, .. } = &self.offers[offer as usize];
        let (term, mut threads) = (self.rules.term(prefix), siblings.clone());
        self.rules.last_copy = *last_copy;
        let values = self.rules.values(*origin, term.expressions(), prefix)?;
        let assigned = match message {
            NO_MESSAGE => Bindings::new(),
            message => self.rules.receive(*origin, term.targets(), &self.messages[message])?,
        };
        let mut next = prefix.at(term.parts()[0]);
        bind(&mut next.values, assigned.iter().cloned());
        threads.push(next);

        let members = self.settled(threads)?;
        self.growth.note_values(&assigned);
        self.loose_bytes += size_of_val(&members[..]) + bytes_of(values.iter()) + size_of_val(&assigned[..]);
        Ok(Effect { members, last_copy: self.rules.last_copy, sent: self.messages.number(values), assigned })
    }

    /// Appends the moves out of a configuration. Equal threads give one move between them. The error
    /// is a limit.
    pub(super) fn moves(
        &mut self,
        numbers: Configuration,
        observed: Observed<'_>,
        moves: &mut Vec<Move>,
    ) -> Result<(), String> {
        let first = moves.len();
        let (members, channels) = (self.members(numbers), self.channels(numbers));
        let last_copy = members.iter().flat_map(|member| &member.copies).copied().max().unwrap_or(PUBLIC);
        self.growth.time += 1;
        self.growth.note(Size::Threads, members.iter().map(|member| u64::from(member.count)).sum());
        let source = Source { numbers, members, channels, last_copy, observed };

        let listed = self.start.as_ref().map(drop).map_err(Trouble::clone).and_then(|()| {
            for mover in 0..source.members.len() {
                for offer in self.offers_of(source.members[mover].shape)? {
                    moves.extend(self.take(&source, mover, offer));
                }
            }
            Ok(())
        });
        match listed {
            Err(Trouble::Limit(limit)) => return Err(limit),
            Err(fault @ Trouble::Fault { origin, .. }) => {
                moves.push(Move { origin, deed: Deed::Display, target: Err(fault.into()), renumbering: Vec::new() });
            }
            Ok(()) if self.lists.iter().any(Lists::is_full) => return Err("the table of terms is full".to_owned()),
            Ok(()) => {}
        }
        let limit = moves[first..].iter().find_map(|taken| match taken.target.as_ref().err().map(Box::as_ref) {
            Some(Trouble::Limit(limit)) => Some(limit.clone()),
            _ => None,
        });
        limit.map_or(Ok(()), Err)
    }

    /// `None` if the offer must wait.
    fn take(&mut self, source: &Source<'_>, mover: usize, offer: u32) -> Option<Move> {
        let Opening { origin, deed, .. } = self.offers[offer as usize];
        let placed = |port: Port| Port { copy: source.copy_for(mover, port.copy), ..port };
        let stack_of = |port| source.channels.binary_search_by_key(&port, |entry| entry.0).ok();
        let stack_of = |port| stack_of(port).map(|at| &self.stacks[source.channels[at].1]);
        let (deed, message) = match deed {
            Deed::Input(Some(port)) => (Deed::Input(Some(placed(port))), stack_of(placed(port))?.top),
            Deed::Output(port) => {
                let depth = stack_of(placed(port)).map_or(0, |stack| stack.depth);
                self.rules.program.capacity.is_none_or(|capacity| depth < capacity).then_some(())?;
                (Deed::Output(placed(port)), NO_MESSAGE)
            }
            other => (other, NO_MESSAGE),
        };
        if !self.effects.contains_key(&(offer, message)) {
            let effect = self.work_out(offer, message);
            self.effects.insert((offer, message), effect);
        }
        // Lent out, so that the tables can change while one effect is read.
        let effects = std::mem::take(&mut self.effects);
        let mut renumbering = Vec::new();
        let target = effects[&(offer, message)].as_ref().map_err(Trouble::clone);
        let target = target.and_then(|effect| self.apply(source, mover, deed, effect, &mut renumbering));
        self.effects = effects;
        Some(Move { origin, deed, target: target.map_err(Box::new), renumbering })
    }

    fn apply(
        &mut self,
        source: &Source<'_>,
        mover: usize,
        deed: Deed,
        effect: &Effect,
        renumbering: &mut Vec<u32>,
    ) -> Result<Configuration, Trouble> {
        let (mut members, mut channels) =
            (std::mem::take(&mut self.scratch.members), std::mem::take(&mut self.scratch.channels));
        members.clear();
        if deed != Deed::Quit {
            members.extend_from_slice(&source.members);
            members[mover].count -= 1;
            let placed = |member: &Member| Member {
                copies: member.copies.iter().map(|&copy| source.copy_for(mover, copy)).collect(),
                ..*member
            };
            let gone = if members[mover].count == 0 { mover..mover + 1 } else { mover..mover };
            members.splice(gone, effect.members.iter().map(placed));
        }
        if members.len() > MAX_THREADS {
            return Err(too_many_threads());
        }
        channels.clone_from(&source.channels);
        self.communicate(&mut channels, deed, effect.sent);
        *renumbering = normalise(&mut members, &mut channels, source.last_copy + effect.last_copy);

        let target = Configuration {
            threads: self.number_members(&members),
            channels: self.number_channels(&channels),
            store: self.stored(source.numbers.store, &effect.assigned, source.observed),
        };
        (self.scratch.members, self.scratch.channels) = (members, channels);
        Ok(target)
    }

    fn communicate(&mut self, channels: &mut Channels, deed: Deed, sent: u32) {
        let (Deed::Output(port) | Deed::Input(Some(port))) = deed else { return };
        let place = channels.binary_search_by_key(&port, |entry| entry.0);
        let old = place.ok().map(|at| channels[at].1);
        let new = if deed == Deed::Output(port) {
            let depth = old.map_or(0, |stack| self.stacks[stack].depth) + 1;
            self.growth.note(Size::Channel(port.name), depth.into());
            Some(self.stacks.number(Stack { top: sent, below: old, depth }))
        } else {
            old.and_then(|stack| self.stacks[stack].below)
        };
        match (place, new) {
            (Ok(at), Some(stack)) => channels[at].1 = stack,
            (Ok(at), None) => _ = channels.remove(at),
            (Err(at), Some(stack)) => channels.insert(at, (port, stack)),
            (Err(_), None) => {}
        }
    }
}

impl Source<'_> {
    /// The configuration's number for a channel of the thread that moves.
    fn copy_for(&self, mover: usize, own: u32) -> u32 {
        match own {
            PUBLIC => PUBLIC,
            own => self.members[mover].copies.get(own as usize - 1).copied().unwrap_or(self.last_copy + own),
        }
    }
}
