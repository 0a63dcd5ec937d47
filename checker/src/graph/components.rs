//! Strongly connected components, by Tarjan's algorithm with a stack of its own.

use crate::budget::{Budget, Stop};

const ON_NO_CYCLE: u32 = u32::MAX;
const UNSEEN: u32 = 0;
const FINISHED: u32 = u32::MAX;
const NODES_BETWEEN_POLLS: usize = 4096;

/// The components that hold a cycle, numbered from 0.
pub(crate) struct Components {
    numbers: Vec<u32>,
    count: u32,
}

struct Frame<I> {
    node: u32,
    successors: I,
    /// The least height on the open stack that the node is known to reach.
    lowest: u32,
    is_on_cycle: bool,
}

impl Components {
    pub(crate) fn find<I: Iterator<Item = u32>>(
        nodes: usize,
        successors: impl Fn(u32) -> I,
        budget: &Budget<'_>,
    ) -> Result<Self, Stop> {
        let mut components = Self { numbers: vec![ON_NO_CYCLE; nodes], count: 0 };
        // For a node on `open`, its position there plus 1.
        let mut heights = vec![UNSEEN; nodes];
        let (mut open, mut frames, mut seen) = (Vec::new(), Vec::<Frame<I>>::new(), 0usize);
        let mut roots = 0..nodes as u32;
        loop {
            let unseen = match frames.last_mut() {
                None => roots.find(|&root| heights[root as usize] == UNSEEN),
                Some(Frame { successors, lowest, is_on_cycle, .. }) => successors.find(|&next| {
                    let height = heights[next as usize];
                    if height != UNSEEN && height != FINISHED {
                        (*lowest, *is_on_cycle) = (height.min(*lowest), true);
                    }
                    height == UNSEEN
                }),
            };
            if let Some(node) = unseen {
                if seen.is_multiple_of(NODES_BETWEEN_POLLS) {
                    budget.poll()?;
                }
                seen += 1;
                open.push(node);
                heights[node as usize] = open.len() as u32;
                frames.push(Frame {
                    node,
                    successors: successors(node),
                    lowest: open.len() as u32,
                    is_on_cycle: false,
                });
                continue;
            }
            let Some(Frame { node, lowest, is_on_cycle, .. }) = frames.pop() else { return Ok(components) };
            if lowest == heights[node as usize] {
                for member in open.drain(lowest as usize - 1..) {
                    heights[member as usize] = FINISHED;
                    components.numbers[member as usize] = if is_on_cycle { components.count } else { ON_NO_CYCLE };
                }
                components.count += u32::from(is_on_cycle);
            } else if let Some(parent) = frames.last_mut() {
                (parent.lowest, parent.is_on_cycle) = (lowest.min(parent.lowest), true);
            }
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.count as usize
    }

    /// `None` for a node on no cycle.
    pub(crate) fn of(&self, node: u32) -> Option<usize> {
        Some(self.numbers[node as usize]).filter(|&number| number != ON_NO_CYCLE).map(|number| number as usize)
    }

    /// Whether a cycle passes both.
    pub(crate) fn joins(&self, a: u32, b: u32) -> bool {
        self.of(a).is_some() && self.of(a) == self.of(b)
    }
}
