//! Depth-first search for a maximal path that avoids a condition.

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::nodes::{Key, Nodes};
use super::reach::{Reach, Visit};
use super::witness::{Route, Tail};
use super::zone::Zone;
use crate::budget::Budget;
use crate::report::Counts;
use crate::store::StateId;
use crate::timed::aim::Avoidance;
use crate::timed::discrete::Part;
use crate::timed::halt::Halt;

/// A zone holds the values with which a path enters its state.
struct Frame {
    key: Key,
    /// Each with the position of its move.
    successors: Vec<(usize, Key)>,
    tried: usize,
}

/// How a path ends at the top of the stack.
enum Found {
    Rest,
    /// This move leads to a zone that includes the one at this depth, so the moves between can repeat.
    Cycle {
        taken: usize,
        depth: usize,
    },
}

pub(in crate::timed) struct Liveness<'a> {
    graph: Graph<'a>,
    budget: &'a Budget<'a>,
    path: &'a Avoidance,
    /// Its lists hold the zones from which no such path starts.
    nodes: Nodes<'a>,
    stack: Vec<Frame>,
    depths: FxHashMap<StateId, Vec<usize>>,
    /// Whether delays cannot change the condition. Zones then take them in, which makes fewer.
    waits: bool,
    /// The successors in all frames.
    pending: usize,
    counts: Counts,
    /// The states and the bytes that another search holds.
    besides: (u64, u64),
    /// The moves to the first fault that it met, and the one that faults.
    pub(in crate::timed) fault: Option<Vec<Vec<Part>>>,
}

impl<'a> Liveness<'a> {
    pub(in crate::timed) fn new(graph: Graph<'a>, budget: &'a Budget<'a>, path: &'a Avoidance) -> Result<Self, Halt> {
        Ok(Self {
            nodes: Nodes::new(graph.layout, budget)?,
            graph,
            budget,
            path,
            stack: Vec::new(),
            depths: FxHashMap::default(),
            waits: !path.avoided.tests_clocks() && !path.avoided.tests_deadlock(),
            pending: 0,
            counts: Counts::default(),
            besides: (0, 0),
            fault: None,
        })
    }

    pub(in crate::timed) fn counts(&self) -> Counts {
        Counts { states: self.nodes.listed + self.stack.len() as u64, ..self.counts }
    }

    pub(in crate::timed) fn search_from_start(&mut self) -> Result<Option<Route>, Halt> {
        let layout = self.graph.layout;
        self.search(&layout.initial_state(), &Zone::origin(layout.dimension))
    }

    /// Searches from the values of a reachable zone at which the trigger is true.
    pub(in crate::timed) fn search_from(
        &mut self,
        reach: &mut Reach<'_>,
        visit: &Visit,
    ) -> Result<Option<Route>, Halt> {
        let Some(trigger) = &self.path.trigger else { return Ok(None) };
        self.besides = (reach.counts().states, reach.bytes());
        for zone in visit.site.evaluate(&mut self.graph.machine, trigger)? {
            if let Some(route) = self.search(&visit.site.state, &zone)? {
                return Ok(Some(Route { stem: reach.path(visit)?, ..route }));
            }
        }
        Ok(None)
    }

    fn search(&mut self, state: &[i32], zone: &Zone) -> Result<Option<Route>, Halt> {
        let state = self.nodes.store_state(state)?;
        let mut next = Some(self.nodes.key(state, zone)?);
        loop {
            if let Some(key) = next.take().filter(|&key| !self.nodes.covers(key))
                && let Some(found) = self.push(key)?
            {
                return self.route(found).map(Some);
            }
            let Some(top) = self.stack.last_mut() else { return Ok(None) };
            next = top.successors.get(top.tried).map(|&(_, key)| key);
            top.tried += 1;
            if next.is_none() {
                self.pop()?;
            }
        }
    }

    fn account(&self) -> Result<(), Halt> {
        const FRAME_BYTES: usize = size_of::<Frame>() + 80;
        let stack = self.stack.capacity() * FRAME_BYTES + self.pending * size_of::<(usize, Key)>();
        let states = self.besides.0 + self.counts().states;
        self.budget.monitor.set_states(states);
        self.budget.allow_states(states)?;
        self.budget.allow_memory(self.besides.1 + self.nodes.bytes() + stack as u64)?;
        Ok(self.budget.poll()?)
    }

    fn push(&mut self, key: Key) -> Result<Option<Found>, Halt> {
        self.depths.entry(key.state).or_default().push(self.stack.len());
        self.stack.push(Frame { key, successors: Vec::new(), tried: 0 });
        self.account()?;
        let site = self.nodes.site(&mut self.graph.machine, key)?;
        let avoided = site.evaluate(&mut self.graph.machine, &self.path.avoided)?;
        let passed = site.later(site.entry.clone().into(), &avoided)?;
        if passed.is_empty() {
            return Ok(None);
        }
        if !site.resting(passed.clone(), &avoided)?.is_empty() {
            return Ok(Some(Found::Rest));
        }
        let mut successors = Vec::new();
        for (taken, candidate) in site.moves.iter().enumerate() {
            let zones = site.restrict(passed.clone(), &candidate.enabled)?;
            match &candidate.effect {
                _ if zones.is_empty() => {}
                Ok(effect) => {
                    self.counts.transitions += 1;
                    let keys = self.graph.arrive(&mut self.nodes, &site, effect, zones, self.waits)?;
                    successors.extend(keys.into_iter().map(|key| (taken, key)));
                }
                Err(_) => {
                    self.counts.faults += 1;
                    if self.fault.is_none() {
                        let mut moves = self.moves(0, self.stack.len() - 1)?;
                        moves.push(candidate.parts.clone());
                        self.fault = Some(moves);
                    }
                }
            }
        }
        let cycle = successors.iter().find_map(|&(taken, key)| {
            let mut depths = self.depths.get(&key.state)?.iter().rev();
            depths
                .find(|&&depth| self.nodes.includes(key, self.stack[depth].key))
                .map(|&depth| Found::Cycle { taken, depth })
        });
        self.pending += successors.len();
        let top = self.stack.len() - 1;
        self.stack[top].successors = successors;
        Ok(cycle)
    }

    fn pop(&mut self) -> Result<(), Halt> {
        let Some(Frame { key, successors, .. }) = self.stack.pop() else { return Ok(()) };
        self.pending -= successors.len();
        if self.depths.get_mut(&key.state).is_some_and(|depths| depths.pop().is_some() && depths.is_empty()) {
            self.depths.remove(&key.state);
        }
        self.nodes.enlist(key, 0, drop).map(drop)
    }

    fn route(&mut self, found: Found) -> Result<Route, Halt> {
        let top = self.stack.len() - 1;
        let Found::Cycle { taken, depth } = found else {
            return Ok(Route { stem: Vec::new(), moves: self.moves(0, top)?, tail: Tail::Rest });
        };
        let mut cycle = self.moves(depth, top)?;
        cycle.push(self.parts(top, taken)?);
        Ok(Route { stem: Vec::new(), moves: self.moves(0, depth)?, tail: Tail::Cycle(cycle) })
    }

    /// The moves from one depth to another, which skip the detours of the search where they can.
    fn moves(&mut self, mut depth: usize, end: usize) -> Result<Vec<Vec<Part>>, Halt> {
        let ahead: FxHashMap<Key, usize> = (depth..=end).map(|depth| (self.stack[depth].key, depth)).collect();
        let mut moves = Vec::new();
        while depth < end {
            let jumps = self.stack[depth].successors.iter().filter_map(|(taken, key)| Some((*ahead.get(key)?, *taken)));
            let Some((further, taken)) = jumps.max() else { break };
            moves.push(self.parts(depth, taken)?);
            depth = further;
        }
        Ok(moves)
    }

    fn parts(&mut self, depth: usize, taken: usize) -> Result<Vec<Part>, Halt> {
        Ok(self.nodes.site(&mut self.graph.machine, self.stack[depth].key)?.moves.swap_remove(taken).parts)
    }
}
