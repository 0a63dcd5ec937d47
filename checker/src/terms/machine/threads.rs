//! What a thread offers and what each offer does, worked out only once.

use std::ops::Range;

use smallvec::SmallVec;

use super::{Deed, Effect, Machine, NO_MESSAGE, Opening, Shape};
use crate::terms::datum::{Bindings, Datum, bind};
use crate::terms::privates::Member;
use crate::terms::program::{Action, Term};
use crate::terms::rules::{Offer, PUBLIC, Thread, Trouble};

fn bytes_of<'a>(values: impl Iterator<Item = &'a Datum>) -> usize {
    values.map(|value| 32 + if let Datum::Text(text) = value { text.len() } else { 0 }).sum()
}

impl Machine<'_> {
    pub(super) fn settled(&mut self, threads: Vec<Thread>) -> Result<Vec<Member>, Trouble> {
        let mut members = Vec::new();
        for thread in threads {
            for settled in self.rules.settle(thread)? {
                members.push(self.member(settled));
            }
        }
        Ok(members)
    }

    fn member(&mut self, mut thread: Thread) -> Member {
        let mut copies = SmallVec::new();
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
    pub(in crate::terms) fn offers_of(&mut self, shape: u32) -> Result<Range<u32>, Trouble> {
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

    pub(super) fn work_out(&mut self, offer: u32, message: u32) -> Result<Effect, Trouble> {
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
}
