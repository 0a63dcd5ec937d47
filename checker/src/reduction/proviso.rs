//! Finds *sticky* commands, of which every cycle of states runs one (Kurshan, Levin, Minea, Peled
//! and Yenigün, 1998). A reduced set must not rely on them, so no cycle can put a step off for ever.
//!
//! A cycle leaves each cell as it found it. So a command is on no cycle if it moves a process to
//! where it cannot come back from, or if it raises a cell that nothing lowers.

use std::cmp::Ordering;

use fixedbitset::FixedBitSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::actions::Actions;
use super::effects::Write;
use crate::budget::Budget;

/// After looking at this many writes, all commands that are still undecided become sticky.
const MAX_WORK: usize = 5_000_000;

/// `candidates` are the commands that may be spared, the most wanted first. All others are sticky.
pub(super) fn sticky(actions: &Actions<'_>, candidates: &[usize], budget: &Budget<'_>) -> Option<FixedBitSet> {
    let mut spared = FixedBitSet::with_capacity(actions.all.len());
    let mut pruner = Pruner { actions, work: 0 };
    for &candidate in candidates {
        budget.poll().ok()?;
        if pruner.work <= MAX_WORK && !pruner.may_close_cycle(candidate, spared.clone()) {
            spared.insert(candidate);
        }
    }
    spared.toggle_range(..);
    Some(spared)
}

struct Pruner<'a> {
    actions: &'a Actions<'a>,
    work: usize,
}

impl Pruner<'_> {
    /// Whether `command` may be on a cycle that otherwise runs only `others`.
    fn may_close_cycle(&mut self, command: usize, mut others: FixedBitSet) -> bool {
        others.insert(command);
        let cells_of = |action: usize| self.actions.all[action].effect.writes.keys().copied();
        if cells_of(command).any(|cell| self.off_cycles(cell, &others).contains(&command)) {
            return false;
        }
        let mut pending = FixedBitSet::with_capacity(self.actions.writers.len());
        pending.extend(others.ones().flat_map(cells_of));
        while let Some(cell) = pending.minimum() {
            pending.remove(cell);
            for action in self.off_cycles(cell, &others) {
                if action == command {
                    return false;
                }
                others.remove(action);
                pending.extend(cells_of(action));
            }
        }
        true
    }

    /// Those among some commands whose change to `cell` the others cannot undo.
    fn off_cycles(&mut self, cell: usize, among: &FixedBitSet) -> Vec<usize> {
        let writers = self.actions.writers[cell].iter().copied().filter(|&action| among.contains(action));
        let writes: Vec<_> = writers.map(|action| (action, &self.actions.all[action].effect.writes[&cell])).collect();
        self.work += 1 + writes.len();
        off_cycles_by_graph(&writes).unwrap_or_else(|| off_cycles_by_trend(&writes))
    }
}

/// `None` unless each write leads from one known value to another.
fn off_cycles_by_graph(writes: &[(usize, &Write)]) -> Option<Vec<usize>> {
    let edge = |&(_, write): &(usize, &Write)| {
        let before = write.before.hull()?;
        (write.is_sure && before.size() == 1 && write.after.size() == 1).then_some((before.min, write.after.min))
    };
    let edges: Vec<(i32, i32)> = writes.iter().map(edge).collect::<Option<_>>()?;
    let mut values: Vec<i32> = edges.iter().flat_map(|&(from, to)| [from, to]).collect();
    values.sort_unstable();
    values.dedup();
    let node = |value: i32| values.partition_point(|&known| known < value);
    let graph = DiGraph::<(), (), usize>::from_edges(edges.iter().map(|&(from, to)| (node(from), node(to))));
    let mut component_of = vec![0; values.len()];
    for (number, nodes) in kosaraju_scc(&graph).iter().enumerate() {
        nodes.iter().for_each(|member| component_of[member.index()] = number);
    }
    let leaving =
        writes.iter().zip(edges).filter(|&(_, (from, to))| component_of[node(from)] != component_of[node(to)]);
    Some(leaving.map(|(&(action, _), _)| action).collect())
}

fn off_cycles_by_trend(writes: &[(usize, &Write)]) -> Vec<usize> {
    let changing = || writes.iter().filter(|(_, write)| write.trend != Some(Ordering::Equal));
    let is_monotone = |trend| changing().all(|(_, write)| write.trend == Some(trend));
    if is_monotone(Ordering::Greater) || is_monotone(Ordering::Less) {
        changing().map(|&(action, _)| action).collect()
    } else {
        Vec::new()
    }
}
