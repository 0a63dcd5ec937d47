//! Orders the cells so that those used together lie together, by the FORCE heuristic: each moves,
//! again and again, to the mean of the centres of the sets that it is in.

use std::collections::BTreeSet;

use super::cells::{Cell, Cells};
use super::flow::Flow;
use crate::budget::Stop;
use crate::symbolic::watch::Watch;

const ROUNDS: usize = 40;
/// A diagram that meets an index after its array has a node for each content of the array.
const MAX_BITS_BEFORE_INDEX: usize = 10;

/// The groups of interleaved cells, from the root down. `ties` are the sets of cells used together.
/// Each of `selectors` comes with the cells that its stage writes, which are to it like an array.
pub(super) fn arrange(
    cells: &Cells,
    flow: &Flow<'_>,
    ties: &[BTreeSet<Cell>],
    selectors: &[(Cell, BTreeSet<Cell>)],
    watch: &Watch<'_>,
) -> Result<Vec<Vec<Cell>>, Stop> {
    let groups = flow.groups();
    let mut group_of = vec![0; cells.all().len()];
    for (number, group) in groups.iter().enumerate() {
        group.iter().for_each(|&cell| group_of[cell] = number);
    }
    let ties = ties.iter().map(|tie| tie.iter().map(|&cell| group_of[cell]).collect::<BTreeSet<_>>());
    let ties: Vec<Vec<usize>> = ties.filter(|tie| tie.len() > 1).map(Vec::from_iter).collect();

    // The heuristic finds only a nearby optimum, so it starts from the declarations and from the uses.
    let declared: Vec<f64> = (0..groups.len()).map(|group| group as f64).collect();
    let mut first_use = vec![f64::MAX; groups.len()];
    for (number, tie) in ties.iter().enumerate().rev() {
        tie.iter().for_each(|&group| first_use[group] = number as f64);
    }
    let mut best = (f64::INFINITY, declared.clone());
    for mut positions in [declared, ranks(&first_use)] {
        for _ in 0..ROUNDS {
            watch.poll()?;
            let cost = stretch(&ties, &positions);
            if cost < best.0 {
                best = (cost, positions.clone());
            }
            positions = ranks(&pulled(&ties, &positions));
        }
    }

    let mut positions = best.1;
    let indices = flow.indices.iter().map(|&(array, index)| (index, cells.varying(cells.of_variable(array)).collect()));
    for (index, elements) in indices.chain(selectors.iter().cloned()) {
        watch.poll()?;
        let elements = || elements.iter().copied();
        let position = positions[group_of[index]];
        let earlier = elements().filter(|&cell| positions[group_of[cell]] < position);
        if earlier.map(|cell| cells.width(cell)).sum::<usize>() > MAX_BITS_BEFORE_INDEX {
            positions[group_of[index]] =
                elements().map(|cell| positions[group_of[cell]]).fold(position, f64::min) - 0.5;
        }
    }
    let mut placed: Vec<_> = positions.into_iter().zip(groups).collect();
    placed.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(placed.into_iter().map(|(_, group)| group).collect())
}

/// A tie of many cells says little about any two of them.
fn weight(tie: &[usize]) -> f64 {
    ((tie.len() - 1) as f64).powi(-2)
}

fn stretch(ties: &[Vec<usize>], positions: &[f64]) -> f64 {
    let span = |tie: &[usize]| {
        let places = || tie.iter().map(|&group| positions[group]);
        places().fold(f64::MIN, f64::max) - places().fold(f64::MAX, f64::min)
    };
    ties.iter().map(|tie| weight(tie) * span(tie)).sum()
}

fn pulled(ties: &[Vec<usize>], positions: &[f64]) -> Vec<f64> {
    let mut pulls = vec![(0.0, 0.0); positions.len()];
    for tie in ties {
        let centre = tie.iter().map(|&group| positions[group]).sum::<f64>() / tie.len() as f64;
        let weight = weight(tie);
        tie.iter().for_each(|&group| pulls[group] = (pulls[group].0 + weight * centre, pulls[group].1 + weight));
    }
    pulls.iter().zip(positions).map(|(&(sum, weight), &old)| if weight > 0.0 { sum / weight } else { old }).collect()
}

fn ranks(keys: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
    let mut ranks = vec![0.0; keys.len()];
    order.into_iter().enumerate().for_each(|(rank, group)| ranks[group] = rank as f64);
    ranks
}
