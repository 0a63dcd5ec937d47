//! The edges whose guards can be true, before they find partners.

use super::{Kind, Machine};
use crate::timed::formula::Formula;
use crate::timed::halt::{Evaluated, Halt, catch_fault, malformed};
use crate::timed::{Condition, Direction, Edge, LocationKind};

/// An edge of a process, with one valuation of its selections.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::timed) struct Part {
    pub(in crate::timed) process: usize,
    pub(super) edge: u32,
    selection: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Port {
    pub(super) channel: usize,
    pub(super) direction: Direction,
    pub(super) is_urgent: bool,
    pub(super) is_broadcast: bool,
    pub(super) priority: i32,
}

pub(super) struct Offer {
    pub(super) part: Part,
    pub(super) guard: Formula,
    pub(super) is_committed: bool,
    /// What it synchronises on, or the fault in its guard or channel.
    pub(super) port: Result<Option<Port>, String>,
}

impl Offer {
    pub(super) fn port(&self) -> Option<Port> {
        *self.port.as_ref().ok()?
    }

    pub(super) fn answers(&self, sender: &Offer) -> bool {
        let (Some(own), Some(sent)) = (self.port(), sender.port()) else { return false };
        own.direction == Direction::Receive && own.channel == sent.channel && self.part.process != sender.part.process
    }
}

impl<'a> Machine<'a> {
    /// Each edge out of the process's location, with each valuation of its selections.
    pub(super) fn parts(&self, process: usize) -> impl Iterator<Item = Part> + use<'a> {
        let layout = self.layout;
        layout.outgoing[process][self.location(process).0].iter().flat_map(move |&edge| {
            let selections = &layout.network.processes[process].edges[edge as usize].selections;
            let valuations = selections.iter().map(|&local| layout.variable(local).range.size() as u32).product();
            (0..valuations).map(move |selection| Part { process, edge, selection })
        })
    }

    /// Binds the selections.
    pub(super) fn select(&mut self, part: Part) -> &'a Edge {
        let (edge, mut rest) = (self.layout.edge(part), part.selection);
        for &local in edge.selections.iter().rev() {
            let range = self.layout.variable(local).range;
            self.bind(local, range.min + (rest % range.size() as u32) as i32);
            rest /= range.size() as u32;
        }
        edge
    }

    /// Those of the edges that `is_wanted` accepts, given whether their source is committed.
    pub(super) fn offers(&mut self, is_wanted: impl Fn(&Edge, bool) -> bool) -> Result<Vec<Offer>, Halt> {
        let mut offers = Vec::new();
        for process in 0..self.layout.network.processes.len() {
            let is_committed = self.location(process).1.kind == LocationKind::Committed;
            for part in self.parts(process) {
                self.spend(1)?;
                if !is_wanted(self.layout.edge(part), is_committed) {
                    continue;
                }
                let mut guard = Formula::from(true);
                let port = catch_fault(self.open(part, &mut guard))?;
                if !guard.is_false() {
                    offers.push(Offer { part, guard, is_committed, port });
                }
            }
        }
        Ok(offers)
    }

    /// After a fault, `guard` has the conjuncts before it: the fault happens only where they are true.
    fn open(&mut self, part: Part, guard: &mut Formula) -> Evaluated<Option<Port>> {
        let edge = self.select(part);
        let conjuncts = match &edge.guard {
            Condition::All(conjuncts) => conjuncts,
            single => std::slice::from_ref(single),
        };
        for conjunct in conjuncts {
            let formula = self.formula(conjunct)?;
            *guard = std::mem::replace(guard, Formula::from(true)).and(formula);
            if guard.is_false() {
                return Ok(None);
            }
        }
        let Some((place, direction)) = &edge.synchronisation else { return Ok(None) };
        let channel = self.address(place)?;
        let Kind::Channel { is_urgent, is_broadcast, priority } = self.layout.cells[channel].kind else {
            return malformed("an edge synchronises on no channel");
        };
        if is_urgent && !guard.is_true() {
            let name = self.layout.column(channel);
            return Err(
                Halt::unsupported(format!("a clock guard on the urgent channel `{name}` is not supported")).into()
            );
        }
        Ok(Some(Port { channel, direction: *direction, is_urgent, is_broadcast, priority }))
    }

    /// Guards alone decide this. The invariants of the targets take no part.
    pub(super) fn can_synchronise_urgently(&mut self) -> Result<bool, Halt> {
        let offers = self.offers(|edge, _| edge.synchronisation.is_some())?;
        let is_ready = |sender: &Offer| {
            let port = sender.port().filter(|port| port.is_urgent && port.direction == Direction::Send);
            port.is_some_and(|port| port.is_broadcast || offers.iter().any(|offer| offer.answers(sender)))
        };
        self.spend(offers.len().pow(2) as u64 / 64)?;
        Ok(offers.iter().any(is_ready))
    }
}
