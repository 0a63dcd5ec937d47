//! Paths that need not be shortest, for lassos. The states at one distance have large diagrams when
//! many processes move, so a route falls back on chaining, whose sets stay small.

use super::diagrams::{Bdd, Direction};
use super::parts::{self, Part};
use super::system::System;
use crate::budget::Stop;
use crate::interpreter::Valuation;

/// A route is shortest if no diagram on its way is larger than this.
const MAX_BREADTH_FIRST_NODES: usize = 1000;

pub(super) struct Route {
    pub(super) states: Vec<Valuation>,
    /// If not, the route leads to one of the states that were found last.
    pub(super) meets_goal: bool,
}

impl System<'_> {
    /// A path from `from` that stays in `within`, to `goal` if there is one.
    pub(super) fn route(&self, from: &Valuation, within: &Bdd, goal: &Bdd) -> Result<Route, Stop> {
        let dd = self.dd;
        // Each time the set grew: what it was before, and the parts that made it grow.
        let mut history: Vec<(Bdd, &[Part])> = Vec::new();
        let mut seen = self.single(from)?;
        let (mut turns, mut failures) = (vec![&self.coarse_parts[..]], 0);
        let (mut turn, mut is_chaining) = (0, false);
        while failures < turns.len() && dd.and(&seen, goal)?.is_false() {
            let larger = dd.or(&seen, &parts::image(dd, turns[turn], Direction::Forward, within, &seen)?)?;
            if larger == seen {
                (turn, failures) = ((turn + 1) % turns.len(), failures + 1);
                continue;
            }
            history.push((std::mem::replace(&mut seen, larger), turns[turn]));
            self.allow_path(history.len())?;
            failures = 0;
            if !is_chaining && seen.nodes() > MAX_BREADTH_FIRST_NODES {
                (turns, is_chaining) = (self.parts.chunks(1).collect(), true);
                // Chaining starts afresh, since it would inherit the bulk of this set.
                history.truncate(1);
                seen = history.pop().map_or(seen, |(start, _)| start);
            }
        }

        let mut ends = dd.and(&seen, goal)?;
        let meets_goal = !ends.is_false();
        if !meets_goal {
            ends = history.last().map_or(Ok(seen.clone()), |(earlier, _)| dd.and_not(&seen, earlier))?;
        }
        let mut states = Vec::from_iter(self.any(&ends));
        for (earlier, parts) in history.iter().rev() {
            if let Some(last) = states.last().filter(|last| !self.contains(earlier, last)) {
                states.extend(self.neighbour(parts, Direction::Backward, last, earlier)?);
            }
        }
        states.reverse();
        Ok(Route { states, meets_goal })
    }
}
