//! From a tableau to a Büchi automaton, by counting off the formulas that were not postponed.
//!
//! Each strongly connected component counts only what it postpones itself, and one that can accept
//! nothing does not count at all.

use super::automaton::{Automaton, Edge, State};
use super::effort::{Effort, Translated, allow_size};
use super::normal_form::NodeId;
use super::reduce::simplify_edges;
use super::sets;
use super::tableau::{Tableau, TableauEdge};
use crate::graph::components::Components;
use crate::numbering::Numbering;

/// Where the count stands when a run enters a component. Either is right, and either can be smaller.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entry {
    Empty,
    Full,
}

pub(super) fn degeneralise(tableau: &Tableau, entry: Entry, effort: &mut Effort<'_>) -> Translated<Automaton> {
    let targets = |state: u32| tableau[state as usize].iter().map(|edge| edge.target);
    let components = Components::find(tableau.len(), targets, effort.budget)?;
    let checklists = checklists(tableau, &components);
    let checklist_of = |state: u32| checklists[components.of(state)?].as_deref();
    let enter = |state: u32| (state, checklist_of(state).filter(|_| entry == Entry::Full).map_or(0, <[_]>::len));

    let mut pairs = Numbering::starting_with([enter(0)]);
    let (mut states, mut edge_count) = (Vec::new(), 0);
    while let Some(&(source, count)) = pairs.get(states.len()) {
        let checklist = checklist_of(source);
        let accepting = checklist.is_some_and(|checklist| count == checklist.len());
        let count = if accepting { 0 } else { count };
        let mut edges = Vec::new();
        for edge in &tableau[source as usize] {
            effort.allocate(edge.guard.len())?;
            let target = match checklist.filter(|_| components.joins(source, edge.target)) {
                Some(checklist) => {
                    let met = checklist[count..].iter().take_while(|id| edge.postponed.binary_search(id).is_err());
                    (edge.target, count + met.count())
                }
                None => enter(edge.target),
            };
            edges.push(Edge { guard: edge.guard.clone(), target: pairs.number(target) as usize });
        }
        let edges = simplify_edges(edges, effort)?;
        edge_count += edges.len();
        allow_size(pairs.len(), edge_count)?;
        states.push(State { accepting, edges });
    }
    Ok(Automaton { states })
}

/// For each component, the formulas that it postpones; or `None` if it postpones one on every edge.
fn checklists(tableau: &Tableau, components: &Components) -> Vec<Option<Vec<NodeId>>> {
    let mut inner: Vec<Vec<&TableauEdge>> = vec![Vec::new(); components.count()];
    for (source, edges) in (0..).zip(tableau) {
        if let Some(component) = components.of(source) {
            inner[component].extend(edges.iter().filter(|edge| components.joins(source, edge.target)));
        }
    }
    let checklist = |edges: &Vec<&TableauEdge>| {
        let postponed = sets::from_members(edges.iter().flat_map(|edge| edge.postponed.iter().copied()));
        let is_met = |id| edges.iter().any(|edge| edge.postponed.binary_search(id).is_err());
        postponed.iter().all(is_met).then_some(postponed)
    };
    inner.iter().map(checklist).collect()
}
