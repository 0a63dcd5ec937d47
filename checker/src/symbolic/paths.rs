//! Shortest paths, by a breadth-first search that keeps its rings.

use super::diagrams::{Bdd, Direction};
use super::parts::{self, Part};
use super::system::System;
use crate::budget::Stop;
use crate::interpreter::Valuation;

/// What a state of a path takes beyond its cells, in the path and in its trace.
const BYTES_PER_STEP: usize = 256;

impl System<'_> {
    /// A shortest path from `from` to `goal` that is in `through` before its end.
    pub(super) fn path(&self, from: &Bdd, through: &Bdd, goal: &Bdd) -> Result<Option<Vec<Valuation>>, Stop> {
        self.path_to_first(from, through, |ring| self.dd.and(ring, goal))
    }

    /// As `path`, to a state that `pick` takes from a set.
    pub(super) fn path_to_first(
        &self,
        from: &Bdd,
        through: &Bdd,
        pick: impl Fn(&Bdd) -> Result<Bdd, Stop>,
    ) -> Result<Option<Vec<Valuation>>, Stop> {
        let (rings, met) = self.rings(from, through, pick)?;
        self.any(&met).map(|last| self.trace_back(&rings, through, last)).transpose()
    }

    /// The states at each distance that is too short for the goal, and those of the goal at the next.
    fn rings(
        &self,
        from: &Bdd,
        through: &Bdd,
        pick: impl Fn(&Bdd) -> Result<Bdd, Stop>,
    ) -> Result<(Vec<Bdd>, Bdd), Stop> {
        let dd = self.dd;
        let (mut rings, mut ring, mut seen) = (Vec::new(), from.clone(), from.clone());
        loop {
            let met = pick(&ring)?;
            if ring.is_false() || !met.is_false() {
                return Ok((rings, met));
            }
            let next = parts::image(dd, &self.coarse_parts, Direction::Forward, &seen.not(), &dd.and(&ring, through)?)?;
            seen = dd.or(&seen, &next)?;
            rings.push(std::mem::replace(&mut ring, next));
            self.allow_path(rings.len())?;
        }
    }

    pub(super) fn allow_path(&self, steps: usize) -> Result<(), Stop> {
        let bytes = BYTES_PER_STEP + size_of::<i32>() * self.encoder.layout.cells.of_state().len();
        self.dd.watch.budget.allow_memory(steps as u64 * bytes as u64)
    }

    fn trace_back(&self, rings: &[Bdd], through: &Bdd, last: Valuation) -> Result<Vec<Valuation>, Stop> {
        let mut path = vec![last];
        for ring in rings.iter().rev() {
            let among = self.dd.and(ring, through)?;
            path.extend(self.neighbour(&self.coarse_parts, Direction::Backward, &path[path.len() - 1], &among)?);
        }
        path.reverse();
        Ok(path)
    }

    /// A state of `among` that is one step of `parts` from `state`.
    pub(super) fn neighbour(
        &self,
        parts: &[Part],
        direction: Direction,
        state: &[i32],
        among: &Bdd,
    ) -> Result<Option<Valuation>, Stop> {
        let state = self.single(state)?;
        for part in parts {
            if let found @ Some(_) = self.any(&self.dd.and(among, &part.image(self.dd, direction, &state)?)?) {
                return Ok(found);
            }
        }
        Ok(None)
    }
}
