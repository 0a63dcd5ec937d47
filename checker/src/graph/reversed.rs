//! The steps into each state, and the search that follows them backwards.

use super::Graph;
use crate::bits::Bits;
use crate::budget::{Budget, Stop};
use crate::store::StateId;

pub(crate) struct Reversed {
    /// The sources of the steps into state `n` are from `starts[n]` up to `starts[n + 1]`.
    starts: Vec<usize>,
    sources: Vec<StateId>,
}

impl Reversed {
    pub(crate) fn new(graph: &Graph<'_>, budget: &Budget<'_>) -> Result<Self, Stop> {
        let mut starts = vec![0; graph.len() + 1];
        for state in graph.states() {
            budget.poll_at(state)?;
            graph.edges(state).iter().for_each(|edge| starts[edge.target as usize] += 1);
        }
        // Each entry is the end of its part at first, and moves down as the part fills.
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        let mut sources = vec![0; starts[graph.len()]];
        for state in graph.states() {
            budget.poll_at(state)?;
            for edge in graph.edges(state) {
                starts[edge.target as usize] -= 1;
                sources[starts[edge.target as usize]] = state;
            }
        }
        Ok(Self { starts, sources })
    }

    /// The states with a path through `through` into `goal`.
    pub(crate) fn reaching(&self, through: &Bits, goal: &Bits, budget: &Budget<'_>) -> Result<Bits, Stop> {
        let mut unreached = through.combine(goal, |through, goal| through & !goal);
        let (mut pending, mut visits) = (goal.iter().collect::<Vec<_>>(), 0);
        while let Some(state) = pending.pop() {
            budget.poll_at(visits)?;
            visits += 1;
            for &source in &self.sources[self.starts[state as usize]..self.starts[state as usize + 1]] {
                if unreached.get(source) {
                    unreached.set(source, false);
                    pending.push(source);
                }
            }
        }
        Ok(through.combine(&unreached, |through, unreached| through & !unreached).combine(goal, |a, b| a | b))
    }
}
