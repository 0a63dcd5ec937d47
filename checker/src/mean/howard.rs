//! The cycle of least cost over time, by Howard's policy iteration, in the form for graphs that
//! need not be strongly connected (Cochet-Terrasson, Cohen, Gaubert, McGettrick and Quadrat, 1998).
//!
//! A policy picks one edge out of each state, and so leads each state to a cycle. A state's value
//! is the ratio of that cycle, and then its *excess*: what the way there costs beyond that ratio.
//! States switch to edges of better value until none can, which proves that no cycle is better.

use std::cmp::Ordering;

use crate::budget::{Budget, Stop};
use crate::fraction::greatest_common_divisor;
use crate::graph::{Edge, Graph};
use crate::numbering::Numbering;
use crate::store::StateId;

/// If the cost and the time of each edge, times the number of states, are at most this, then sums
/// over cycles fit in 64 bits and every excess fits in 128.
pub(crate) const MAX_TOTAL: u128 = 1 << 62;

/// A cost over a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ratio {
    pub(crate) cost: i64,
    pub(crate) time: i64,
}

/// A dead end counts as a cycle that is worse than any. On the way to one, more time is better, so
/// that those states too find their cycles.
const DEAD_END: Ratio = Ratio { cost: 1, time: 0 };

impl Ratio {
    /// How much dearer `self` is than `rate` allows, in units of one over the time of `rate`.
    #[inline]
    fn excess_over(self, rate: Self) -> i128 {
        i128::from(self.cost) * i128::from(rate.time) - i128::from(rate.cost) * i128::from(self.time)
    }

    fn compare(self, other: Self) -> Ordering {
        self.excess_over(other).cmp(&0)
    }
}

const UNKNOWN: u32 = u32::MAX;
const ON_PATH: u32 = u32::MAX - 1;

struct Howard<'a> {
    graph: &'a Graph<'a>,
    weights: &'a [Ratio],
    budget: &'a Budget<'a>,
    /// Meaningless for a dead end.
    policy: Vec<Edge>,
    /// The distinct ratios of the policy's cycles, from the best.
    ratios: Vec<Ratio>,
    /// For each state, a position in `ratios`.
    ranks: Vec<u32>,
    excesses: Vec<i128>,
}

/// A cycle of the policy.
#[derive(Clone, Copy)]
struct Cycle {
    ratio: Ratio,
    steps: usize,
    root: StateId,
}

/// `weights` is by label, and within [`MAX_TOTAL`]. Every cycle must take some time.
pub(crate) fn least_cycle(
    graph: &Graph<'_>,
    weights: &[Ratio],
    budget: &Budget<'_>,
) -> Result<Option<(Ratio, Vec<Edge>)>, Stop> {
    let weight = |edge: &Edge| weights[edge.label as usize];
    let cheapest = |edges: &&[Edge]| edges.iter().copied().min_by(|a, b| weight(a).compare(weight(b)));
    let policy = graph.0.iter().map(|edges| cheapest(edges).unwrap_or_default()).collect();
    let (ranks, excesses) = (vec![UNKNOWN; graph.len()], vec![0; graph.len()]);
    let mut howard = Howard { graph, weights, budget, policy, ratios: Vec::new(), ranks, excesses };
    let mut round = 0u64;
    loop {
        let best = howard.evaluate()?;
        round += 1;
        // Most edges lead to later states, so a sweep from the last carries an improvement far.
        // Along the other edges it would advance by one a round, without a sweep from the first.
        let improved = match round % 4 {
            0 => howard.improve(graph.states())?,
            _ => howard.improve(graph.states().rev())?,
        };
        if !improved {
            return Ok(best.map(|cycle| (cycle.ratio, howard.edges_from(cycle.root).take(cycle.steps).collect())));
        }
    }
}

impl Howard<'_> {
    fn edges_from(&self, state: StateId) -> impl Iterator<Item = Edge> {
        std::iter::successors(Some(self.policy[state as usize]), |edge| Some(self.policy[edge.target as usize]))
    }

    /// Gives each state its value under the policy, and returns the best cycle.
    fn evaluate(&mut self) -> Result<Option<Cycle>, Stop> {
        let (mut ratios, mut best) = (Numbering::starting_with([DEAD_END]), None::<Cycle>);
        for (rank, edges) in self.ranks.iter_mut().zip(&self.graph.0) {
            *rank = if edges.is_empty() { 0 } else { UNKNOWN };
        }
        let mut path = Vec::new();
        for start in self.graph.states().rev() {
            self.budget.poll_at(start)?;
            let mut state = start;
            while self.ranks[state as usize] == UNKNOWN {
                self.ranks[state as usize] = ON_PATH;
                path.push(state);
                state = self.policy[state as usize].target;
            }
            if self.ranks[state as usize] == ON_PATH {
                let entry = path.iter().rposition(|&earlier| earlier == state).unwrap_or_default();
                let cycle = self.close(&mut path[entry..]);
                path.remove(entry);
                (self.ranks[cycle.root as usize], self.excesses[cycle.root as usize]) = (ratios.number(cycle.ratio), 0);
                if best.is_none_or(|best| cycle.ratio.compare(best.ratio).then(cycle.steps.cmp(&best.steps)).is_lt()) {
                    best = Some(cycle);
                }
            }
            while let Some(state) = path.pop() {
                let edge = self.policy[state as usize];
                let rank = self.ranks[edge.target as usize];
                self.ranks[state as usize] = rank;
                self.excesses[state as usize] = self.excess_along(edge, ratios[rank as usize]);
            }
        }
        self.rank(&ratios);
        Ok(best)
    }

    /// Turns a cycle to start at its least state. A cycle that survives a round thus keeps its
    /// excesses, without which the iteration could go round for ever.
    fn close(&self, states: &mut [StateId]) -> Cycle {
        states.rotate_left((0..states.len()).min_by_key(|&at| states[at]).unwrap_or_default());
        let weights = states.iter().map(|&state| self.weights[self.policy[state as usize].label as usize]);
        let (cost, time) = weights.fold((0, 0), |(cost, time), weight| (cost + weight.cost, time + weight.time));
        let divisor = greatest_common_divisor(i64::unsigned_abs(cost).into(), time as u128).max(1) as i64;
        Cycle { ratio: Ratio { cost: cost / divisor, time: time / divisor }, steps: states.len(), root: states[0] }
    }

    /// Replaces positions in `ratios` by ranks.
    fn rank(&mut self, ratios: &[Ratio]) {
        self.ratios = ratios.to_vec();
        self.ratios.sort_unstable_by(|a, b| a.compare(*b));
        let rank_of = |ratio: &Ratio| self.ratios.partition_point(|other| other.compare(*ratio).is_lt()) as u32;
        let ranks: Vec<u32> = ratios.iter().map(rank_of).collect();
        self.ranks.iter_mut().for_each(|rank| *rank = ranks[*rank as usize]);
    }

    #[inline]
    fn excess_along(&self, edge: Edge, ratio: Ratio) -> i128 {
        self.weights[edge.label as usize].excess_over(ratio) + self.excesses[edge.target as usize]
    }

    /// Tells whether any state found a better edge. New values count at once.
    fn improve(&mut self, states: impl Iterator<Item = StateId>) -> Result<bool, Stop> {
        let mut improved = false;
        for state in states {
            self.budget.poll_at(state)?;
            let at = state as usize;
            let (mut best_rank, mut best_excess, mut best_edge) = (self.ranks[at], self.excesses[at], None);
            for &edge in self.graph.edges(state) {
                let rank = self.ranks[edge.target as usize];
                if rank <= best_rank {
                    let excess = self.excess_along(edge, self.ratios[rank as usize]);
                    if rank < best_rank || excess < best_excess {
                        (best_rank, best_excess, best_edge) = (rank, excess, Some(edge));
                    }
                }
            }
            if let Some(edge) = best_edge {
                (self.ranks[at], self.excesses[at], self.policy[at]) = (best_rank, best_excess, edge);
                improved = true;
            }
        }
        Ok(improved)
    }
}
