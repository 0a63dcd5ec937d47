//! What a search has stored: packed states, shared zones, and a list of zones for each state.

use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::site::Site;
use super::zone::Zone;
use crate::budget::Budget;
use crate::search::crew::Crew;
use crate::store::{StateId, Store, Writer};
use crate::system::StateList;
use crate::timed::discrete::{Layout, Machine};
use crate::timed::halt::Halt;

/// A state with a zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) state: StateId,
    zone: u32,
}

/// A member of the list of its state.
struct Link {
    zone: u32,
    /// The search's own number for it.
    tag: u32,
    /// A position in the links plus 1, or 0 at the end. The note of a state is the head, likewise.
    next: u32,
}

/// Where one position of a state lies in its words.
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
    min: i32,
}

/// What the table of zones takes for each, besides its bounds.
const ZONE_OVERHEAD: usize = 96;

pub(super) struct Nodes<'a> {
    layout: &'a Layout<'a>,
    budget: &'a Budget<'a>,
    fields: Vec<Field>,
    store: Store,
    writer: Writer,
    packed: StateList,
    width: usize,
    zones: Vec<Rc<[i32]>>,
    numbers: FxHashMap<Rc<[i32]>, u32>,
    links: Vec<Link>,
    /// Room for the zone at hand.
    narrow: Vec<i32>,
    /// How many are in the lists.
    pub(super) listed: u64,
}

impl<'a> Nodes<'a> {
    pub(super) fn new(layout: &'a Layout<'a>, budget: &'a Budget<'a>) -> Result<Self, Halt> {
        let (mut fields, mut word, mut shift) = (Vec::new(), 0, 0);
        for &address in &layout.state {
            let range = layout.cells[address].range;
            let bits = u32::BITS - range.max.abs_diff(range.min).leading_zeros();
            if shift + bits.max(1) > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            fields.push(Field { word, shift, mask: (1 << bits) - 1, min: range.min });
            shift += bits;
        }
        let width = word + 1;
        Ok(Self {
            layout,
            budget,
            fields,
            store: Store::new(width)?,
            writer: Writer::default(),
            packed: StateList::new(width),
            width,
            zones: Vec::new(),
            numbers: FxHashMap::default(),
            links: Vec::new(),
            narrow: Vec::new(),
            listed: 0,
        })
    }

    pub(super) fn bytes(&self) -> u64 {
        self.store.bytes() + self.bytes_besides_states()
    }

    fn bytes_besides_states(&self) -> u64 {
        let zone = self.layout.dimension.pow(2) * size_of::<i32>() + ZONE_OVERHEAD;
        (self.zones.len() * zone + self.links.capacity() * size_of::<Link>()) as u64
    }

    pub(super) fn store_state(&mut self, state: &[i32]) -> Result<StateId, Halt> {
        self.packed.clear();
        let words = self.packed.room_for(1);
        words.fill(0);
        for (field, value) in self.fields.iter().zip(state) {
            words[field.word] |= u64::from(value.abs_diff(field.min)) << field.shift;
        }
        self.packed.keep(1);
        let mut stored = 0;
        while self.store.insert_all(&self.packed, &mut self.writer, |_, id, _| stored = id).is_err() {
            let besides = self.bytes_besides_states();
            self.store.grow(self.budget, &Crew::new(Some(1)), |_| besides)?;
        }
        Ok(stored)
    }

    pub(super) fn key(&mut self, state: StateId, zone: &Zone) -> Result<Key, Halt> {
        if !zone.narrow_into(&mut self.narrow) {
            return Err(Halt::Limit(format!("a bound on a clock is past the limit of {}", i32::MAX / 2 - 1)));
        }
        if let Some(&zone) = self.numbers.get(&self.narrow[..]) {
            return Ok(Key { state, zone });
        }
        self.budget.allow_memory(self.bytes())?;
        self.budget.poll()?;
        let (zone, bounds) = (position(self.zones.len())?, Rc::<[i32]>::from(&self.narrow[..]));
        self.zones.push(bounds.clone());
        self.numbers.insert(bounds, zone);
        Ok(Key { state, zone })
    }

    fn list(&self, state: StateId) -> impl Iterator<Item = &Link> {
        let at = |next: u32| Some(&self.links[next.checked_sub(1)? as usize]);
        std::iter::successors(at(self.store.note(state).load(Relaxed)), move |link| at(link.next))
    }

    pub(super) fn covers_zone(&mut self, state: StateId, zone: &Zone) -> bool {
        let fits = zone.narrow_into(&mut self.narrow);
        fits && self.list(state).any(|link| includes(&self.zones[link.zone as usize], &self.narrow))
    }

    pub(super) fn covers(&self, key: Key) -> bool {
        self.list(key.state).any(|link| self.includes(Key { zone: link.zone, ..key }, key))
    }

    /// The states must be the same.
    pub(super) fn includes(&self, outer: Key, inner: Key) -> bool {
        includes(&self.zones[outer.zone as usize], &self.zones[inner.zone as usize])
    }

    /// Adds to the list of the state, in place of the zones that it includes, whose tags `dropped`
    /// gets. False if the list covers it already.
    pub(super) fn enlist(&mut self, key: Key, tag: u32, mut dropped: impl FnMut(u32)) -> Result<bool, Halt> {
        if self.covers(key) {
            return Ok(false);
        }
        let mut last = self.links.len();
        let mut next = self.store.note(key.state).swap(position(last + 1)?, Relaxed);
        self.links.push(Link { zone: key.zone, tag, next });
        self.listed += 1;
        while let Some(current) = (next as usize).checked_sub(1) {
            next = self.links[current].next;
            if self.includes(key, Key { zone: self.links[current].zone, ..key }) {
                dropped(self.links[current].tag);
                self.links[last].next = next;
                self.listed -= 1;
            } else {
                last = current;
            }
        }
        Ok(true)
    }

    pub(super) fn state(&self, id: StateId) -> Vec<i32> {
        let mut words = vec![0; self.width];
        self.store.read(id, &mut words);
        let read = |field: &Field| field.min.wrapping_add((words[field.word] >> field.shift & field.mask) as i32);
        self.fields.iter().map(read).collect()
    }

    pub(super) fn site(&self, machine: &mut Machine<'_>, key: Key) -> Result<Site, Halt> {
        let zone = Zone::widened(self.layout.dimension, &self.zones[key.zone as usize]);
        Site::new(machine, self.state(key.state), zone)
    }
}

pub(super) fn position(index: usize) -> Result<u32, Halt> {
    u32::try_from(index).map_err(|_| Halt::Limit(format!("the search meets more than {} zones", u32::MAX)))
}

#[inline]
fn includes(outer: &[i32], inner: &[i32]) -> bool {
    /// Compared at once, without a branch.
    const LANES: usize = 16;
    let mut chunks = outer.chunks(LANES).zip(inner.chunks(LANES));
    chunks.all(|(outer, inner)| outer.iter().zip(inner).fold(true, |holds, (outer, inner)| holds & (outer >= inner)))
}
