//! The state space with its steps kept, for algorithms that go over it more than once.

pub(crate) mod components;
pub(crate) mod labelled;
pub(crate) mod reversed;
pub(crate) mod stored;

use rustc_hash::FxHashMap;

use self::components::Components;
use crate::budget::{Budget, Stop};
use crate::search::lasso::{Lasso, shortest_path};
use crate::store::StateId;

/// The label of a step in a deadlock, where the system does not move.
pub(crate) const IDLE: u32 = 0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Edge {
    pub(crate) target: StateId,
    /// A position in the list of labels that comes with the graph.
    pub(crate) label: u32,
}

/// The steps out of each state. An id that is unused, or not yet expanded, has none.
pub(crate) struct Graph<'a>(pub(crate) Vec<&'a [Edge]>);

impl<'a> Graph<'a> {
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn states(&self) -> std::ops::Range<StateId> {
        0..self.len() as StateId
    }

    pub(crate) fn edges(&self, state: StateId) -> &'a [Edge] {
        self.0[state as usize]
    }

    /// Those that the edges form which `keep` accepts.
    pub(crate) fn components(&self, keep: impl Fn(&Edge) -> bool, budget: &Budget<'_>) -> Result<Components, Stop> {
        let targets = |state| self.edges(state).iter().filter(|edge| keep(edge)).map(|edge| edge.target);
        Components::find(self.len(), targets, budget)
    }

    /// A shortest walk of at least one step, along edges that `keep` accepts, to a state that
    /// `is_end` accepts. Empty if there is none.
    pub(crate) fn walk(
        &self,
        start: StateId,
        keep: impl Fn(&Edge) -> bool,
        is_end: impl Fn(StateId) -> bool,
        budget: &Budget<'_>,
    ) -> Result<Vec<Edge>, Stop> {
        let kept = |state| self.edges(state).iter().copied().filter(|edge| keep(edge));
        let targets = |state| kept(state).map(|edge| edge.target).collect::<Vec<_>>();
        let path = shortest_path(&targets(start), is_end, |state| budget.poll().ok().map(|()| targets(state)));
        budget.poll()?;
        let path = path.unwrap_or_default();
        let steps = std::iter::once(&start).chain(&path).zip(&path);
        Ok(steps.filter_map(|(&source, &target)| kept(source).find(|edge| edge.target == target)).collect())
    }
}

/// Joins a cycle to a path that ends on it, where they first meet. Turns `cycle` to start there.
pub(crate) fn join(mut path: Vec<StateId>, cycle: &mut [Edge]) -> Lasso<Vec<StateId>> {
    let arrivals: FxHashMap<StateId, usize> = cycle.iter().enumerate().map(|(at, edge)| (edge.target, at)).collect();
    if let Some((position, arrival)) = path.iter().enumerate().find_map(|(at, state)| Some((at, arrivals.get(state)?)))
    {
        cycle.rotate_left(arrival + 1);
        path.truncate(position + 1);
    }
    let cycle_start = path.len() - 1;
    path.extend(cycle.iter().map(|edge| edge.target));
    Lasso { path, cycle_start }
}
