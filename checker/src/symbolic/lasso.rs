//! Builds a fair lasso. It meets each duty in turn and then tries to return. If it cannot, it has
//! entered a later component of the graph, and it starts the cycle again from there.

use super::diagrams::{Bdd, Direction};
use super::fairness::Duty;
use super::space::Space;
use crate::budget::Stop;
use crate::interpreter::Valuation;

struct Walk<'a> {
    space: &'a Space<'a>,
    /// Each of its states has a fair path inside it.
    within: &'a Bdd,
    states: Vec<Valuation>,
}

pub(super) fn find(space: &Space<'_>, from: &Valuation, within: &Bdd) -> Result<(Vec<Valuation>, usize), Stop> {
    let system = space.system;
    let mut walk = Walk { space, within, states: vec![from.clone()] };
    loop {
        let start = walk.states.len() - 1;
        for duty in &space.duties {
            if !walk.states[start..].iter().any(|state| system.contains(&duty.any_step_from, state)) {
                walk.meet(duty)?;
            }
        }
        if walk.states.len() == start + 1 {
            let next = system.neighbour(&space.parts, Direction::Forward, walk.last(), within)?;
            walk.states.extend(next);
        }
        let closes = walk.head_for(&system.single(&walk.states[start])?)?;
        if let Some(stuck) = walk.states[start..].iter().position(|state| system.contains(&space.deadlocks, state)) {
            walk.states.truncate(start + stuck + 1);
            return Ok((walk.states, start + stuck));
        } else if closes {
            return walk.with_direct_stem(start);
        }
        system.allow_path(walk.states.len())?;
    }
}

impl Walk<'_> {
    fn last(&self) -> &Valuation {
        &self.states[self.states.len() - 1]
    }

    /// Says whether it got there. If not, it has gone as far as it could.
    fn head_for(&mut self, goal: &Bdd) -> Result<bool, Stop> {
        let route = self.space.system.route(self.last(), self.within, goal)?;
        self.states.extend(route.states.into_iter().skip(1));
        Ok(route.meets_goal)
    }

    fn meet(&mut self, duty: &Duty) -> Result<(), Stop> {
        let system = self.space.system;
        self.head_for(&duty.sources(system, self.within)?)?;
        for (parts, from) in &duty.cases {
            if system.contains(from, self.last())
                && let Some(next) = system.neighbour(parts, Direction::Forward, self.last(), self.within)?
            {
                self.states.push(next);
                break;
            }
        }
        Ok(())
    }

    /// Drops the detours of the attempts that failed.
    fn with_direct_stem(mut self, start: usize) -> Result<(Vec<Valuation>, usize), Stop> {
        let system = self.space.system;
        let stem = system.route(&self.states[0], self.within, &system.single(&self.states[start])?)?.states;
        if stem.len() > start {
            return Ok((self.states, start));
        }
        let entry = stem.len() - 1;
        self.states.splice(..=start, stem);
        Ok((self.states, entry))
    }
}
