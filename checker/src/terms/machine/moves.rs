//! The steps from one configuration to the next.

use super::{Configuration, Deed, Effect, Machine, Move, NO_MESSAGE, Observed, Opening, Stack};
use crate::terms::growth::Size;
use crate::terms::privates::{Channels, Member, normalise};
use crate::terms::rules::{MAX_THREADS, PUBLIC, Port, Trouble, too_many_threads};
use crate::terms::tables::Lists;

/// The configuration that is being expanded.
struct Source<'a> {
    numbers: Configuration,
    members: Vec<Member>,
    channels: Channels,
    last_copy: u32,
    observed: Observed<'a>,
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

impl Machine<'_> {
    /// Appends the moves out of a configuration. Equal threads give one move between them. The error
    /// is a limit.
    pub(in crate::terms) fn moves(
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
