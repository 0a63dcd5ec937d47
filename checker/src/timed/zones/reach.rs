//! Breadth-first search, which drops each zone that another includes.

use std::collections::BTreeSet;

use super::graph::Graph;
use super::nodes::{Key, Nodes, position};
use super::site::Site;
use super::zone::Zone;
use crate::budget::Budget;
use crate::model::Origin;
use crate::report::Counts;
use crate::timed::Condition;
use crate::timed::discrete::Part;
use crate::timed::halt::{Halt, catch_fault};

pub(super) struct Node {
    pub(super) key: Key,
    parent: u32,
    /// Which of the parent's moves leads here.
    taken: u32,
    pub(super) is_covered: bool,
}

pub(in crate::timed) struct Reach<'a> {
    pub(super) graph: Graph<'a>,
    pub(super) nodes: Nodes<'a>,
    /// In the order that they were found, so the queue is a suffix.
    pub(super) found: Vec<Node>,
    next: usize,
    counts: Counts,
    /// Kept only for a survey.
    pub(super) fired: Option<BTreeSet<Origin>>,
    /// Whether the expansion of some zone was cut short.
    is_torn: bool,
}

/// A zone whose turn has come.
pub(in crate::timed) struct Visit {
    node: u32,
    pub(super) site: Site,
}

impl<'a> Reach<'a> {
    pub(in crate::timed) fn new(mut graph: Graph<'a>, budget: &'a Budget<'a>, surveys: bool) -> Result<Self, Halt> {
        let mut nodes = Nodes::new(graph.layout, budget)?;
        let first = Site::new(&mut graph.machine, graph.layout.initial_state(), Zone::origin(graph.layout.dimension))?;
        let state = nodes.store_state(&first.state)?;
        let key = nodes.key(state, &first.future)?;
        nodes.enlist(key, 0, drop)?;
        let found = vec![Node { key, parent: 0, taken: 0, is_covered: false }];
        let fired = surveys.then(BTreeSet::new);
        Ok(Self { graph, nodes, found, next: 0, counts: Counts::default(), fired, is_torn: false })
    }

    pub(in crate::timed) fn counts(&self) -> Counts {
        Counts { states: self.nodes.listed, ..self.counts }
    }

    pub(super) fn bytes(&self) -> u64 {
        self.nodes.bytes() + (self.found.capacity() * size_of::<Node>()) as u64
    }

    pub(in crate::timed) fn is_complete(&self) -> bool {
        !self.is_torn && self.found[self.next..].iter().all(|node| node.is_covered)
    }

    /// `None` once all is explored. Each visit must be expanded before the next.
    pub(in crate::timed) fn next(&mut self, budget: &Budget<'_>) -> Result<Option<Visit>, Halt> {
        while self.found.get(self.next).is_some_and(|node| node.is_covered) {
            self.next += 1;
        }
        let Some(node) = self.found.get(self.next) else { return Ok(None) };
        budget.monitor.set_states(self.nodes.listed);
        budget.allow_states(self.nodes.listed)?;
        budget.allow_memory(self.bytes())?;
        budget.poll()?;
        let site = self.nodes.site(&mut self.graph.machine, node.key)?;
        (self.next, self.is_torn) = (self.next + 1, true);
        Ok(Some(Visit { node: position(self.next - 1)?, site }))
    }

    /// Whether some value of the zone makes `goal` true, or it cannot be evaluated there.
    pub(in crate::timed) fn meets(&mut self, visit: &Visit, goal: &Condition) -> Result<bool, Halt> {
        self.graph.machine.load(&visit.site.state);
        match catch_fault(self.graph.machine.formula(goal))? {
            Ok(formula) => Ok(!visit.site.satisfying(&formula)?.is_empty()),
            Err(_) => Ok(true),
        }
    }

    /// Queues the successors, and gives the first move that faults.
    pub(in crate::timed) fn expand(&mut self, visit: &Visit) -> Result<Option<Vec<Part>>, Halt> {
        let Self { graph, nodes, found, counts, .. } = self;
        let (mut fault, mut is_stuck) = (None, true);
        for (taken, candidate) in (0..).zip(&visit.site.moves) {
            let zones = visit.site.satisfying(&candidate.enabled)?;
            if zones.is_empty() {
                continue;
            }
            is_stuck = false;
            if let Some(fired) = &mut self.fired {
                fired.extend(graph.layout.origins(&candidate.parts));
            }
            let Ok(effect) = &candidate.effect else {
                counts.faults += 1;
                fault.get_or_insert_with(|| candidate.parts.clone());
                continue;
            };
            counts.transitions += 1;
            for key in graph.arrive(nodes, &visit.site, effect, zones, true)? {
                if nodes.enlist(key, position(found.len())?, |node| found[node as usize].is_covered = true)? {
                    found.push(Node { key, parent: visit.node, taken, is_covered: false });
                }
            }
        }
        counts.deadlocks += u64::from(is_stuck);
        self.is_torn = false;
        Ok(fault)
    }

    /// The moves from the initial state.
    pub(in crate::timed) fn path(&mut self, visit: &Visit) -> Result<Vec<Vec<Part>>, Halt> {
        let (mut path, mut current) = (Vec::new(), visit.node);
        while current != 0 {
            let Node { parent, taken, .. } = self.found[current as usize];
            let mut site = self.nodes.site(&mut self.graph.machine, self.found[parent as usize].key)?;
            path.push(site.moves.swap_remove(taken as usize).parts);
            current = parent;
        }
        path.reverse();
        Ok(path)
    }
}
