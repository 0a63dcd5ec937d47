//! The steps from one configuration to the next.

use super::{Configuration, Deed, Effect, Machine, Move, NO_MESSAGE, Observed, Opening, Stack};
use crate::terms::growth::Size;
use crate::terms::privates::{Channels, Member, Renumbering, normalise};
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

    fn members_after(&self, mover: usize, effect: &Effect, members: &mut Vec<Member>) -> Result<(), Trouble> {
        let placed = |member: &Member| Member {
            copies: member.copies.iter().map(|&copy| self.copy_for(mover, copy)).collect(),
            ..*member
        };
        let moved = &self.members[mover];
        members.extend_from_slice(&self.members[..mover]);
        members.extend((moved.count > 1).then(|| Member { count: moved.count - 1, ..moved.clone() }));
        members.extend(effect.members.iter().map(placed));
        members.extend_from_slice(&self.members[mover + 1..]);
        if members.len() > MAX_THREADS { Err(too_many_threads()) } else { Ok(()) }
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
                moves.push(Move {
                    origin,
                    deed: Deed::Display,
                    target: Err(fault.into()),
                    renumbering: Renumbering::new(),
                });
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
        // Lent out, so that the tables can change while one effect is read.
        let mut effects = std::mem::take(&mut self.effects);
        let effect = effects.entry((offer, message)).or_insert_with(|| self.work_out(offer, message));
        let mut renumbering = Renumbering::new();
        let target = effect.as_ref().map_err(Trouble::clone);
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
        renumbering: &mut Renumbering,
    ) -> Result<Configuration, Trouble> {
        let mut channels = std::mem::take(&mut self.scratch.channels);
        channels.clone_from(&source.channels);
        self.communicate(&mut channels, deed, effect.sent);
        let last_copy = source.last_copy + effect.last_copy;
        let threads = if last_copy == PUBLIC && deed != Deed::Quit {
            self.public_threads_after(source, mover, effect)?
        } else {
            let mut members = std::mem::take(&mut self.scratch.members);
            members.clear();
            if deed != Deed::Quit {
                source.members_after(mover, effect, &mut members)?;
            }
            *renumbering = normalise(&mut members, &mut channels, last_copy);
            let threads = self.number_members(&members);
            self.scratch.members = members;
            threads
        };
        let store = self.stored(source.numbers.store, &effect.assigned, source.observed);
        let target = Configuration { threads, channels: self.number_channels(&channels), store };
        self.scratch.channels = channels;
        Ok(target)
    }

    /// Without private channels, the canonical order is that of the shapes, which is cheap to keep.
    fn public_threads_after(
        &mut self,
        source: &Source<'_>,
        mover: usize,
        effect: &Effect,
    ) -> Result<[u32; 3], Trouble> {
        let mut counts = std::mem::take(&mut self.scratch.counts);
        counts.clear();
        counts.extend(source.members.iter().map(|member| (member.shape, member.count)));
        counts[mover].1 -= 1;
        if counts[mover].1 == 0 {
            counts.remove(mover);
        }
        if counts.len() + effect.members.len() > MAX_THREADS {
            return Err(too_many_threads());
        }
        for member in &effect.members {
            match counts.binary_search_by_key(&member.shape, |&(shape, _)| shape) {
                Ok(at) => counts[at].1 += member.count,
                Err(at) => counts.insert(at, (member.shape, member.count)),
            }
        }
        let threads = self.number_threads(&counts, |&(shape, count)| (shape, count, &[]));
        self.scratch.counts = counts;
        Ok(threads)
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
