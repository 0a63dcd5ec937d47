//! Small sets as sorted vectors.

use super::effort::{Effort, Translated};

pub(super) fn from_members<T: Ord>(members: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut set: Vec<T> = members.into_iter().collect();
    set.sort();
    set.dedup();
    set
}

pub(super) fn is_subset<T: Ord>(small: &[T], large: &[T]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len() && small.iter().all(|member| rest.find(|other| *other >= member) == Some(member))
}

/// The sets that contain no other, each once.
pub(super) fn minimal<T: Ord>(mut sets: Vec<Vec<T>>, effort: &mut Effort<'_>) -> Translated<Vec<Vec<T>>> {
    sets.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    sets.dedup();
    let mut kept: Vec<Vec<T>> = Vec::new();
    for set in sets {
        let smaller = &kept[..kept.partition_point(|other| other.len() < set.len())];
        effort.spend(smaller.len() * (1 + set.len() / 8))?;
        if !smaller.iter().any(|other| is_subset(other, &set)) {
            kept.push(set);
        }
    }
    Ok(kept)
}
