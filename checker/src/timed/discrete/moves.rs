//! Joins edges into moves, and runs their updates.

use std::cmp::Reverse;

use super::offers::Offer;
use super::{Kind, Machine, Part, Stay};
use crate::timed::formula::{Formula, Reset};
use crate::timed::halt::{Evaluated, Halt, catch_fault, fault};
use crate::timed::{Direction, LocationKind};

const MAX_MOVES: usize = 100_000;

#[derive(Clone, Debug)]
pub(in crate::timed) struct Move {
    /// The sender first. No other move out of the state has the same.
    pub(in crate::timed) parts: Vec<Part>,
    /// The guards, the invariants of the target, and that no move of higher priority is enabled.
    pub(in crate::timed) enabled: Formula,
    /// What it does, or the fault that it meets.
    pub(in crate::timed) effect: Result<Effect, String>,
    /// The probability of its branches.
    pub(in crate::timed) weight: f64,
    pub(in crate::timed) is_urgent: bool,
    /// Of the channel, then of the processes.
    priority: (i32, i32),
}

#[derive(Clone, Debug)]
pub(in crate::timed) struct Effect {
    /// New values, by position in the state.
    changes: Vec<(usize, i32)>,
    /// At most one for each clock.
    pub(in crate::timed) resets: Vec<Reset>,
    /// That of the target.
    pub(in crate::timed) stay: Stay,
}

impl Effect {
    pub(in crate::timed) fn apply(&self, state: &mut [i32]) {
        self.changes.iter().for_each(|&(position, value)| state[position] = value);
    }
}

impl Machine<'_> {
    /// The moves out of the state. `is_possible` tells whether a guard can be true of the clock
    /// values that the caller cares about, and the result is right only for those.
    /// With `only`, the moves that have other parts may be left out.
    pub(in crate::timed) fn moves(
        &mut self,
        is_possible: &dyn Fn(&Formula) -> bool,
        only: Option<&[Part]>,
    ) -> Result<Vec<Move>, Halt> {
        let only = only.filter(|_| !self.layout.has_priorities);
        let mut processes = 0..self.layout.network.processes.len();
        let is_committed = processes.any(|process| self.location(process).1.kind == LocationKind::Committed);
        let mut offers = self.offers(|edge, own| own || !is_committed || edge.synchronisation.is_some())?;
        offers.retain(|offer| offer.guard.is_true() || is_possible(&offer.guard));
        let mut joiner =
            Joiner { machine: self, is_possible, only, is_committed, taken: Vec::new(), moves: Vec::new() };
        let mut firsts = offers.iter().filter(|offer| only.is_none_or(|parts| parts.first() == Some(&offer.part)));
        firsts.try_for_each(|offer| joiner.start(offer, &offers))?;
        let mut moves = joiner.moves;
        if self.layout.has_priorities {
            self.block_lower_priorities(&mut moves)?;
        }
        moves.retain(|candidate| !candidate.enabled.is_false());
        Ok(moves)
    }

    fn block_lower_priorities(&mut self, moves: &mut [Move]) -> Result<(), Halt> {
        moves.sort_by_key(|candidate| Reverse(candidate.priority));
        let (mut unblocked, mut blockers) = (Formula::from(true), 0);
        for level in moves.chunk_by_mut(|a, b| a.priority == b.priority) {
            self.spend(blockers * level.len() as u64)?;
            let above = unblocked.clone();
            for candidate in level {
                unblocked = unblocked.and(candidate.enabled.negated());
                blockers = if unblocked.is_false() { 0 } else { blockers + 1 };
                candidate.enabled = candidate.enabled.clone().and(above.clone());
            }
        }
        Ok(())
    }

    fn update(&mut self, part: Part) -> Evaluated<()> {
        let edge = self.select(part);
        self.is_updating = true;
        let result = edge.update.iter().try_for_each(|expr| self.evaluate(expr).map(drop));
        self.is_updating = false;
        self.change(self.layout.state[self.layout.locations[part.process]], edge.target as i32);
        result
    }

    /// The ways out of a branchpoint, with their probabilities.
    fn branches(&mut self, process: usize) -> Evaluated<Vec<(Part, f64)>> {
        let mut branches = Vec::new();
        for part in self.parts(process) {
            self.spend(1)?;
            let edge = self.select(part);
            if self.formula(&edge.guard)?.is_true() {
                match self.evaluate(&edge.weight)? {
                    0 => {}
                    weight @ ..0 => return fault(format!("a branch has the negative weight {weight}")),
                    weight => branches.push((part, f64::from(weight))),
                }
            }
        }
        if branches.is_empty() {
            return fault("no branch has a positive weight");
        }
        let total: f64 = branches.iter().map(|(_, weight)| weight).sum();
        branches.iter_mut().for_each(|(_, weight)| *weight /= total);
        Ok(branches)
    }

    /// What the updates have done. `None` if the target does not exist.
    fn effect(&mut self) -> Evaluated<Option<Effect>> {
        let Some(stay) = self.try_stay()? else { return Ok(None) };
        let changes = self.trail.iter().filter_map(|&(address, _)| match self.layout.cells[address].kind {
            Kind::State(position) | Kind::Location(position) => Some((position, self.memory[address])),
            _ => None,
        });
        let mut resets: Vec<Reset> = self.resets.iter().rev().copied().collect();
        resets.sort_by_key(|&(clock, _)| clock);
        resets.dedup_by_key(|&mut (clock, _)| clock);
        Ok(Some(Effect { changes: changes.collect(), resets, stay }))
    }

    fn undo_to(&mut self, changes: usize, resets: usize) {
        for (address, old) in self.trail.drain(changes..).rev() {
            self.memory[address] = old;
        }
        self.resets.truncate(resets);
    }
}

struct Joiner<'j, 'a> {
    machine: &'j mut Machine<'a>,
    is_possible: &'j dyn Fn(&Formula) -> bool,
    only: Option<&'j [Part]>,
    /// Whether a move must leave a committed location.
    is_committed: bool,
    /// The parts whose updates have run.
    taken: Vec<Part>,
    moves: Vec<Move>,
}

/// The edges that fire together.
struct Team<'t> {
    members: &'t [&'t Offer],
    guard: Formula,
}

impl Joiner<'_, '_> {
    /// Adds the moves in which `first` sends, or moves alone.
    fn start(&mut self, first: &Offer, offers: &[Offer]) -> Result<(), Halt> {
        let port = match &first.port {
            Ok(None) => return self.fire(&[first], first.guard.clone()),
            Ok(Some(port)) if port.direction == Direction::Receive => return Ok(()),
            Ok(Some(port)) => port,
            Err(fault) => {
                let team = Team { members: &[first], guard: first.guard.clone() };
                return self.add(&team, team.members, 1.0, Err(fault.clone()));
            }
        };
        self.machine.spend(offers.len() as u64 / 64)?;
        let mut receivers = offers.iter().filter(|offer| offer.answers(first));
        if !port.is_broadcast {
            return receivers
                .try_for_each(|other| self.fire(&[first, other], first.guard.clone().and(other.guard.clone())));
        }
        let receivers: Vec<&Offer> = receivers.collect();
        self.broadcast(&mut vec![first], first.guard.clone(), &receivers)
    }

    /// Lets each process among the `receivers` take one of its edges, or none where all are disabled.
    fn broadcast<'o>(
        &mut self,
        members: &mut Vec<&'o Offer>,
        guard: Formula,
        receivers: &[&'o Offer],
    ) -> Result<(), Halt> {
        self.machine.spend(8)?;
        if guard.is_false() || !guard.is_true() && !(self.is_possible)(&guard) {
            return Ok(());
        }
        let Some(own) = receivers.chunk_by(|a, b| a.part.process == b.part.process).next() else {
            return self.fire(members, guard);
        };
        let (others, mut deaf) = (&receivers[own.len()..], guard.clone());
        for receiver in own {
            let is_named = self.only.map(|parts| parts.contains(&receiver.part));
            if is_named != Some(false) {
                members.push(receiver);
                self.broadcast(members, guard.clone().and(receiver.guard.clone()), others)?;
                members.pop();
            }
            if is_named == Some(true) {
                return Ok(());
            }
            deaf = deaf.and(receiver.guard.negated());
        }
        self.broadcast(members, deaf, others)
    }

    fn fire(&mut self, members: &[&Offer], guard: Formula) -> Result<(), Halt> {
        if self.is_committed && !members.iter().any(|member| member.is_committed) {
            return Ok(());
        }
        self.take(&Team { members, guard }, members[0].part, &members[1..], 1.0)
    }

    /// Runs the update of `part`, then all that follows it, and undoes them.
    fn take(&mut self, team: &Team<'_>, part: Part, rest: &[&Offer], weight: f64) -> Result<(), Halt> {
        let (changes, resets) = (self.machine.trail.len(), self.machine.resets.len());
        self.taken.push(part);
        match catch_fault(self.machine.update(part))? {
            Ok(()) => self.go_on(team, part.process, rest, weight)?,
            Err(fault) => self.add(team, rest, weight, Err(fault))?,
        }
        self.taken.pop();
        self.machine.undo_to(changes, resets);
        Ok(())
    }

    fn go_on(&mut self, team: &Team<'_>, moved: usize, rest: &[&Offer], weight: f64) -> Result<(), Halt> {
        if self.machine.location(moved).1.kind == LocationKind::Branchpoint {
            return match catch_fault(self.machine.branches(moved))? {
                Ok(branches) => {
                    branches.iter().try_for_each(|&(part, share)| self.take(team, part, rest, weight * share))
                }
                Err(fault) => self.add(team, rest, weight, Err(fault)),
            };
        }
        if let Some((next, rest)) = rest.split_first() {
            return self.take(team, next.part, rest, weight);
        }
        self.machine.spend(1 + self.machine.trail.len() as u64 / 8)?;
        match catch_fault(self.machine.effect())?.transpose() {
            Some(effect) => self.add(team, rest, weight, effect),
            None => Ok(()),
        }
    }

    /// `rest` are the members that a fault kept from running.
    fn add(
        &mut self,
        team: &Team<'_>,
        rest: &[&Offer],
        weight: f64,
        effect: Result<Effect, String>,
    ) -> Result<(), Halt> {
        if self.moves.len() == MAX_MOVES {
            return Err(Halt::Limit(format!("one state has more steps than the limit of {MAX_MOVES}")));
        }
        let mut enabled = team.guard.clone();
        if let Ok(Effect { resets, stay, .. }) = &effect {
            enabled = stay.invariant.iter().fold(enabled, |enabled, limit| enabled.and(limit.before(resets).into()));
        }
        let (network, port) = (self.machine.layout.network, team.members[0].port());
        let of_processes = team.members.iter().map(|member| network.processes[member.part.process].priority).max();
        self.moves.push(Move {
            parts: self.taken.iter().copied().chain(rest.iter().map(|member| member.part)).collect(),
            enabled,
            effect,
            weight,
            is_urgent: port.is_some_and(|port| port.is_urgent),
            priority: (port.map_or(network.default_priority, |port| port.priority), of_processes.unwrap_or(0)),
        });
        Ok(())
    }
}
