//! Makes a Büchi automaton smaller without changing what it accepts.

use std::collections::BTreeSet;

use super::automaton::{Automaton, Edge, Literal, State};
use super::effort::{Effort, Translated};
use super::sets;
use crate::budget::Budget;
use crate::graph::components::Components;
use crate::numbering::Numbering;

/// Simulation is optional, and is given up after this many comparisons.
const MAX_COMPARISONS: usize = 20_000_000;
const MAX_SIMULATED_STATES: usize = 1_000;

pub(super) fn reduce(mut automaton: Automaton, effort: &mut Effort<'_>) -> Translated<Automaton> {
    // It does not matter whether a state on no cycle accepts, and either choice can let it merge.
    for transients_accept in [false, true, false] {
        prune(&mut automaton, transients_accept, effort.budget)?;
        make_sinks(&mut automaton);
        automaton = renumber(&automaton, |state| state, effort)?;
        if let Some(simulation) = Simulation::of(&automaton, effort.budget)? {
            automaton = simulation.reduce(automaton, effort)?;
        }
    }
    prune(&mut automaton, false, effort.budget)?;
    renumber(&automaton, |state| state, effort)
}

/// Among the edges to each target, joins guards that differ in one sign and drops needless ones.
pub(super) fn simplify_edges(mut edges: Vec<Edge>, effort: &mut Effort<'_>) -> Translated<Vec<Edge>> {
    edges.sort_by_key(|edge| edge.target);
    let mut simplified = Vec::new();
    for parallel in edges.chunk_by_mut(|a, b| a.target == b.target) {
        let guards = parallel.iter_mut().map(|edge| std::mem::take(&mut edge.guard)).collect();
        let guards = join_opposites(sets::minimal(guards, effort)?, effort)?;
        let target = parallel[0].target;
        simplified.extend(sets::minimal(guards, effort)?.into_iter().map(|guard| Edge { guard, target }));
    }
    Ok(simplified)
}

fn join_opposites(mut pending: Vec<Vec<Literal>>, effort: &mut Effort<'_>) -> Translated<Vec<Vec<Literal>>> {
    let mut kept = BTreeSet::new();
    while let Some(mut guard) = pending.pop() {
        effort.spend(guard.len() * 16)?;
        let joined = (0..guard.len()).find(|&at| {
            guard[at].positive ^= true;
            let has_opposite = kept.remove(&guard);
            guard[at].positive ^= true;
            has_opposite
        });
        match joined {
            Some(at) => {
                guard.remove(at);
                pending.push(guard);
            }
            None => _ = kept.insert(guard),
        }
    }
    Ok(kept.into_iter().collect())
}

/// Drops the edges to states that reach no accepting cycle.
fn prune(automaton: &mut Automaton, transients_accept: bool, budget: &Budget<'_>) -> Translated<()> {
    let states = &mut automaton.states;
    let targets = |state: u32| states[state as usize].edges.iter().map(|edge| edge.target as u32);
    let components = Components::find(states.len(), targets, budget)?;
    let (mut sources, mut pending) = (vec![Vec::new(); states.len()], Vec::new());
    for (number, state) in states.iter_mut().enumerate() {
        state.edges.iter().for_each(|edge| sources[edge.target].push(number));
        match components.of(number as u32) {
            Some(_) => pending.extend(state.accepting.then_some(number)),
            None => state.accepting = transients_accept,
        }
    }
    let mut is_useful = vec![false; states.len()];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_useful[state], true) {
            pending.append(&mut sources[state]);
        }
    }
    states.iter_mut().for_each(|state| state.edges.retain(|edge| is_useful[edge.target]));
    Ok(())
}

/// A state that can enter a sink whatever it reads is a sink, which shows a violation a step sooner.
fn make_sinks(automaton: &mut Automaton) {
    for state in (0..automaton.states.len()).rev() {
        if automaton.states[state].edges.iter().any(|edge| edge.guard.is_empty() && automaton.is_sink(edge.target)) {
            automaton.states[state] = State { accepting: true, edges: vec![Edge { guard: Vec::new(), target: state }] };
        }
    }
}

/// The reachable part, in breadth-first order, with each state replaced by its representative.
fn renumber(
    automaton: &Automaton,
    representative: impl Fn(usize) -> usize,
    effort: &mut Effort<'_>,
) -> Translated<Automaton> {
    let (mut order, mut states) = (Numbering::starting_with([representative(Automaton::INITIAL)]), Vec::new());
    while let Some(&old) = order.get(states.len()) {
        let State { accepting, edges } = &automaton.states[old];
        let moved = |edge: &Edge| Edge { target: order.number(representative(edge.target)) as usize, ..edge.clone() };
        states.push(State { accepting: *accepting, edges: simplify_edges(edges.iter().map(moved).collect(), effort)? });
    }
    Ok(Automaton { states })
}

/// Direct simulation: `self.0[weak][strong]` if `strong` can match every move of `weak`, and
/// accepts whenever it does.
struct Simulation(Vec<Vec<bool>>);

impl Simulation {
    fn of(Automaton { states }: &Automaton, budget: &Budget<'_>) -> Translated<Option<Self>> {
        if states.len() > MAX_SIMULATED_STATES {
            return Ok(None);
        }
        let row = |weak: &State| states.iter().map(|strong| strong.accepting || !weak.accepting).collect();
        let mut simulation = Self(states.iter().map(row).collect());
        let (mut settled, mut comparisons) = (false, 0);
        while !std::mem::replace(&mut settled, true) {
            for (w, weak) in states.iter().enumerate().rev() {
                budget.poll()?;
                for (s, strong) in states.iter().enumerate().rev() {
                    if !simulation.0[w][s] {
                        continue;
                    }
                    comparisons += weak.edges.len() * strong.edges.len();
                    if comparisons > MAX_COMPARISONS {
                        return Ok(None);
                    }
                    if !weak.edges.iter().all(|edge| strong.edges.iter().any(|other| simulation.covers(other, edge))) {
                        simulation.0[w][s] = false;
                        settled = false;
                    }
                }
            }
        }
        Ok(Some(simulation))
    }

    fn covers(&self, strong: &Edge, weak: &Edge) -> bool {
        self.0[weak.target][strong.target] && sets::is_subset(&strong.guard, &weak.guard)
    }

    /// Drops each edge that a sibling outdoes, and merges the states that simulate each other.
    fn reduce(&self, mut automaton: Automaton, effort: &mut Effort<'_>) -> Translated<Automaton> {
        for state in &mut automaton.states {
            let siblings = state.edges.clone();
            state
                .edges
                .retain(|edge| !siblings.iter().any(|other| self.covers(other, edge) && !self.covers(edge, other)));
        }
        let first_equal = |state| (0..state).find(|&other| self.0[state][other] && self.0[other][state]);
        let representatives: Vec<usize> = (0..self.0.len()).map(|state| first_equal(state).unwrap_or(state)).collect();
        renumber(&automaton, |state| representatives[state], effort)
    }
}
