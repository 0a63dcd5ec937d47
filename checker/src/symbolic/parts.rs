//! The parts of a transition relation, each of which mentions only the bits that it touches.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::diagrams::{Bdd, Diagrams, Direction, Layers, Level};
use crate::budget::Stop;

/// Joining parts saves images, until the joined relation grows past this.
pub(super) const MAX_JOINED_NODES: usize = 2000;
/// How often in a row one part is applied before the others have a turn.
const MAX_REPEATS: usize = 32;

#[derive(Clone)]
pub(super) struct Part {
    relation: Bdd,
    changed: Rc<BTreeSet<Level>>,
    changed_variables: Bdd,
}

impl Part {
    pub(super) fn new(dd: &Diagrams<'_>, relation: Bdd, changed: BTreeSet<Level>) -> Result<Self, Stop> {
        Ok(Self { relation, changed_variables: dd.variables(changed.iter().copied())?, changed: Rc::new(changed) })
    }

    pub(super) fn image(&self, dd: &Diagrams<'_>, direction: Direction, set: &Bdd) -> Result<Bdd, Stop> {
        dd.image(direction, set, &self.relation, &self.changed_variables)
    }

    fn union(&self, dd: &Diagrams<'_>, other: &Self) -> Result<Self, Stop> {
        let changed = &*self.changed | &*other.changed;
        let widened = |part: &Self| {
            let kept = |&level: &Level| Ok(dd.xor(&dd.variable(level)?, &dd.variable(level + 1)?)?.not());
            let frame = changed.difference(&part.changed).map(kept).collect::<Result<Vec<_>, Stop>>()?;
            dd.and(&part.relation, &dd.all(&frame)?)
        };
        Self::new(dd, dd.or(&widened(self)?, &widened(other)?)?, changed)
    }
}

/// The same steps in fewer parts.
pub(super) fn join(dd: &Diagrams<'_>, parts: Vec<Part>) -> Result<Vec<Part>, Stop> {
    let mut joined: Vec<Part> = Vec::new();
    for part in parts.into_iter().filter(|part| !part.relation.is_false()) {
        if let Some(last) = joined.last_mut()
            && last.relation.nodes() + part.relation.nodes() <= MAX_JOINED_NODES
            && let union = last.union(dd, &part)?
            && union.relation.nodes() <= MAX_JOINED_NODES
        {
            *last = union;
        } else {
            joined.push(part);
        }
    }
    Ok(joined)
}

/// The same steps, ready for saturation.
pub(super) fn layers<'p>(dd: &Diagrams<'_>, parts: impl Iterator<Item = &'p Part>) -> Result<Layers, Stop> {
    let mut by_top: BTreeMap<Level, Vec<Part>> = BTreeMap::new();
    for part in parts.filter(|part| !part.changed.is_empty()) {
        by_top.entry(dd.top([&part.relation, &part.changed_variables])).or_default().push(part.clone());
    }
    let joined = by_top.into_values().map(|parts| join(dd, parts)).collect::<Result<Vec<_>, _>>()?;
    Ok(dd.layers(joined.into_iter().flatten().map(|part| [part.relation, part.changed_variables])))
}

/// The states of `within` that are one step from `set`.
pub(super) fn image(dd: &Diagrams<'_>, parts: &[Part], way: Direction, within: &Bdd, set: &Bdd) -> Result<Bdd, Stop> {
    let add = |found, part: &Part| dd.or(&found, &dd.and(within, &part.image(dd, way, set)?)?);
    parts.iter().try_fold(dd.constant(false), add)
}

/// Grows `set` by chaining, in which each part goes on from what those before it found. It sweeps
/// there and back, since work may pass between the parts in either order, and shows `observe` each
/// larger set. Says whether there may be more to find.
pub(super) fn grow(
    dd: &Diagrams<'_>,
    parts: &[Part],
    set: &mut Bdd,
    mut observe: impl FnMut(&Bdd) -> Result<(), Stop>,
) -> Result<bool, Stop> {
    let mut sweep = |parts: &mut dyn Iterator<Item = &Part>| {
        let before = set.clone();
        for part in parts {
            for _ in 0..MAX_REPEATS {
                let larger = dd.or(set, &part.image(dd, Direction::Forward, set)?)?;
                if larger == *set {
                    break;
                }
                *set = larger;
                observe(set)?;
            }
        }
        Ok(*set != before)
    };
    Ok(sweep(&mut parts.iter())? && sweep(&mut parts.iter().rev())?)
}
