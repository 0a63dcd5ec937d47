//! Finds the intervals that hold a point, in logarithmic time for each.

use std::ops::Range;

/// A search tree laid out in sorted order, with the root of each slice in its middle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Intervals(Vec<Interval>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Interval {
    start: u32,
    end: u32,
    /// The greatest end in its subtree.
    reach: u32,
    target: u32,
}

impl Intervals {
    /// Each interval comes with the position that its start leads to.
    pub(super) fn new(intervals: impl Iterator<Item = (Range<u32>, u32)>) -> Self {
        let mut tree: Vec<_> =
            intervals.map(|(Range { start, end }, target)| Interval { start, end, reach: end, target }).collect();
        tree.sort_unstable_by_key(|interval| interval.start);
        measure_reach(&mut tree);
        Self(tree)
    }

    /// The positions that a point leads to, in order.
    pub(super) fn targets(&self, point: u32) -> Vec<u32> {
        let mut targets = Vec::new();
        search(&self.0, point, &mut targets);
        targets.sort_unstable();
        targets
    }
}

fn measure_reach(tree: &mut [Interval]) -> u32 {
    let (left, rest) = tree.split_at_mut(tree.len() / 2);
    let Some((root, right)) = rest.split_first_mut() else { return 0 };
    root.reach = root.end.max(measure_reach(left)).max(measure_reach(right));
    root.reach
}

fn search(tree: &[Interval], point: u32, targets: &mut Vec<u32>) {
    let middle = tree.len() / 2;
    let Some(root) = tree.get(middle).filter(|root| point < root.reach) else { return };
    search(&tree[..middle], point, targets);
    if root.start <= point {
        if point < root.end {
            targets.push(root.target + (point - root.start));
        }
        search(&tree[middle + 1..], point, targets);
    }
}
