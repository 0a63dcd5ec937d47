//! Makes the paths of a depth-first search, which wander, short enough to read.

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::detour::straighten;
use crate::budget::{Budget, Stop};
use crate::store::{StateId, Store};
use crate::system::{StateList, TransitionSystem};

/// A path whose last state is also the one at `cycle_start`.
#[derive(Clone, Debug)]
pub(crate) struct Lasso<P> {
    pub(crate) path: P,
    pub(crate) cycle_start: usize,
}

/// About the most memory that looking for a lasso near the initial states may take.
const NEARBY_BYTES: usize = 32 << 20;

/// A lasso no longer than `found`. Shortening is optional, so running out of budget just ends it.
pub(crate) fn shorten<S: TransitionSystem>(
    system: &S,
    store: &Store,
    found: Lasso<Vec<StateId>>,
    budget: &Budget<'_>,
) -> Lasso<StateList> {
    let nearby = Neighbourhood::new(system).find_lasso(store.bytes(), budget);
    nearby.filter(|nearby| nearby.path.len() <= found.path.len()).unwrap_or_else(|| {
        let lasso = shortcut(system, store, &found, budget)
            .filter(|short| short.path.len() < found.path.len())
            .unwrap_or(found);
        let lasso = Lasso { path: store.states(&lasso.path), cycle_start: lasso.cycle_start };
        straighten(system, lasso, store.bytes(), budget)
    })
}

/// The shortest lasso among the stored states through an accepting state of `found`'s cycle.
fn shortcut<S: TransitionSystem>(
    system: &S,
    store: &Store,
    found: &Lasso<Vec<StateId>>,
    budget: &Budget<'_>,
) -> Option<Lasso<Vec<StateId>>> {
    let cycle = &found.path[found.cycle_start..];
    let accepting = cycle[store.states(cycle).iter().position(|state| system.is_accepting(state))?];
    let mut graph = StoredGraph::new(system, store, budget);
    lasso_through(&graph.initial()?, accepting, |id| graph.successors(id))
}

/// A shortest cycle through `accepting`, after a shortest path to any state of that cycle.
fn lasso_through(
    initial: &[u32],
    accepting: u32,
    mut successors: impl FnMut(u32) -> Option<Vec<u32>>,
) -> Option<Lasso<Vec<u32>>> {
    let mut cycle = shortest_path(&successors(accepting)?, |node| node == accepting, &mut successors)?;
    let on_cycle: FxHashSet<u32> = cycle.iter().copied().collect();
    let mut path = shortest_path(initial, |node| on_cycle.contains(&node), &mut successors)?;
    let entry = cycle.iter().position(|node| path.last() == Some(node))?;
    cycle.rotate_left(entry + 1);
    let cycle_start = path.len() - 1;
    path.append(&mut cycle);
    Some(Lasso { path, cycle_start })
}

/// `None` if there is no path, or if `successors` gives up.
pub(crate) fn shortest_path(
    starts: &[u32],
    is_end: impl Fn(u32) -> bool,
    mut successors: impl FnMut(u32) -> Option<Vec<u32>>,
) -> Option<Vec<u32>> {
    // A node's parent plus 1, itself plus 1 for a start, and 0 until it is seen.
    let mut parents: Vec<u32> = Vec::new();
    let mut queue = VecDeque::new();
    let (mut parent, mut candidates) = (None, starts.to_vec());
    loop {
        for node in candidates {
            if parents.len() <= node as usize {
                parents.resize(node as usize + 1, 0);
            }
            if parents[node as usize] == 0 {
                parents[node as usize] = parent.unwrap_or(node) + 1;
                if is_end(node) {
                    let back = |&node: &u32| Some(parents[node as usize] - 1).filter(|&parent| parent != node);
                    let mut path: Vec<u32> = std::iter::successors(Some(node), back).collect();
                    path.reverse();
                    return Some(path);
                }
                queue.push_back(node);
            }
        }
        parent = queue.pop_front();
        candidates = successors(parent?)?;
    }
}

/// The states that a search stored, with the steps among them.
struct StoredGraph<'a, S: TransitionSystem> {
    system: &'a S,
    store: &'a Store,
    budget: &'a Budget<'a>,
    workspace: S::Workspace,
    source: Vec<u64>,
    targets: StateList,
}

impl<'a, S: TransitionSystem> StoredGraph<'a, S> {
    fn new(system: &'a S, store: &'a Store, budget: &'a Budget<'a>) -> Self {
        let (source, targets) = (vec![0; system.width()], StateList::new(system.width()));
        Self { system, store, budget, workspace: system.workspace(), source, targets }
    }

    fn initial(&self) -> Option<Vec<StateId>> {
        let mut ids = Vec::new();
        let listed = self.system.initial_states(&mut |states| {
            ids.extend(states.iter().filter_map(|state| self.store.find(state)));
            self.budget.poll()
        });
        listed.ok().map(|()| ids)
    }

    fn successors(&mut self, id: StateId) -> Option<Vec<StateId>> {
        self.budget.poll().ok()?;
        self.store.read(id, &mut self.source);
        self.targets.clear();
        self.system.expand(&self.source, &mut self.workspace, &mut self.targets).ok()?;
        Some(self.targets.iter().filter_map(|state| self.store.find(state)).collect())
    }
}

/// The states nearest to the initial ones, numbered in breadth-first order.
struct Neighbourhood<'a, S: TransitionSystem> {
    system: &'a S,
    states: StateList,
    numbers: FxHashMap<Box<[u64]>, u32>,
    graph: DiGraph<(), ()>,
}

impl<'a, S: TransitionSystem> Neighbourhood<'a, S> {
    fn new(system: &'a S) -> Self {
        Self { system, states: StateList::new(system.width()), numbers: FxHashMap::default(), graph: DiGraph::new() }
    }

    fn number(&mut self, state: &[u64]) -> u32 {
        self.numbers.get(state).copied().unwrap_or_else(|| {
            let number = self.graph.add_node(()).index() as u32;
            self.numbers.insert(state.into(), number);
            self.states.push(state);
            number
        })
    }

    fn bytes(&self) -> usize {
        self.states.word_count() * 16 + self.states.len() * 64 + self.graph.edge_count() * 16
    }

    /// Looks in ever larger neighbourhoods, and takes the nearest accepting state on a cycle.
    fn find_lasso(mut self, bytes_in_use: u64, budget: &Budget<'_>) -> Option<Lasso<StateList>> {
        let (system, mut initial) = (self.system, Vec::new());
        let listed = system.initial_states(&mut |states| {
            initial.extend(states.iter().map(|state| self.number(state)));
            if self.bytes() > NEARBY_BYTES { Err(Stop::Memory(NEARBY_BYTES as u64)) } else { budget.poll() }
        });
        listed.ok().filter(|()| !initial.is_empty())?;
        let (mut workspace, mut targets) = (self.system.workspace(), StateList::new(self.system.width()));
        let (mut expanded, mut next_look) = (0, 1024);
        loop {
            targets.clear();
            self.system.expand(self.states.get(expanded), &mut workspace, &mut targets).ok()?;
            for target in targets.iter() {
                let target = self.number(target);
                self.graph.add_edge(NodeIndex::new(expanded), target.into(), ());
            }
            expanded += 1;
            budget.poll().ok()?;
            let is_last_look = expanded == self.states.len()
                || self.bytes() > NEARBY_BYTES
                || budget.allow_memory(bytes_in_use + self.bytes() as u64).is_err();
            if is_last_look || expanded == next_look {
                next_look *= 4;
                match self.nearest_lasso(&initial) {
                    None if !is_last_look => {}
                    lasso => return lasso,
                }
            }
        }
    }

    fn nearest_lasso(&self, initial: &[u32]) -> Option<Lasso<StateList>> {
        let components = kosaraju_scc(&self.graph);
        let cyclic = components.iter().filter(|nodes| nodes.len() > 1 || self.graph.contains_edge(nodes[0], nodes[0]));
        let accepting = cyclic
            .flatten()
            .map(|node| node.index())
            .filter(|&node| self.system.is_accepting(self.states.get(node)))
            .min()?;
        let successors = |node: u32| Some(self.graph.neighbors(node.into()).map(|next| next.index() as u32).collect());
        let lasso = lasso_through(initial, accepting as u32, successors)?;
        let mut path = StateList::new(self.system.width());
        lasso.path.iter().for_each(|&node| path.push(self.states.get(node as usize)));
        Some(Lasso { path, cycle_start: lasso.cycle_start })
    }
}
