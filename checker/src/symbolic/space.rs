//! The reachable states, as the structure on which CTL is decided.

use std::collections::BTreeSet;

use super::diagrams::{Bdd, Direction, Layers};
use super::fairness::{Duty, duties};
use super::parts::{self, Part};
use super::system::System;
use crate::budget::Stop;
use crate::ctl::structure::Structure;
use crate::interpreter::Valuation;
use crate::model::Expr;

pub(super) struct Space<'a> {
    pub(super) system: &'a System<'a>,
    reachable: Bdd,
    pub(super) deadlocks: Bdd,
    /// Those of the system, and the step of each deadlock to itself.
    pub(super) parts: Vec<Part>,
    layers: Layers,
    pub(super) duties: Vec<Duty>,
}

impl<'a> Space<'a> {
    pub(super) fn new(system: &'a System<'a>, reachable: Bdd, weakly_fair: bool) -> Result<Self, Stop> {
        let deadlocks = system.deadlocks(&reachable)?;
        let stutter = Part::new(system.dd, deadlocks.clone(), BTreeSet::new())?;
        let duties = duties(system, &reachable, &stutter, weakly_fair)?;
        let layers = parts::layers(system.dd, system.steps.iter().map(|step| &step.part))?;
        let parts = system.coarse_parts.iter().cloned().chain([stutter]).collect();
        Ok(Self { system, reachable, deadlocks, parts, layers, duties })
    }
}

impl Structure for Space<'_> {
    type Set = Bdd;

    fn all(&self) -> Bdd {
        self.reachable.clone()
    }

    fn initial(&self) -> Bdd {
        self.system.initial.clone()
    }

    fn deadlocks(&self) -> Result<Bdd, Stop> {
        Ok(self.deadlocks.clone())
    }

    fn evaluate(&self, condition: &Expr) -> Result<(Bdd, Bdd), Stop> {
        let (holds, faults) = self.system.encoder.condition(condition, &[])?;
        Ok((self.and(&self.reachable, &holds)?, self.and(&self.reachable, &faults)?))
    }

    fn single(&self, state: &Valuation) -> Result<Bdd, Stop> {
        self.system.single(state)
    }

    fn and(&self, a: &Bdd, b: &Bdd) -> Result<Bdd, Stop> {
        self.system.dd.and(a, b)
    }

    fn or(&self, a: &Bdd, b: &Bdd) -> Result<Bdd, Stop> {
        self.system.dd.or(a, b)
    }

    fn not(&self, set: &Bdd) -> Result<Bdd, Stop> {
        self.system.dd.and_not(&self.reachable, set)
    }

    fn contains(&self, set: &Bdd, state: &Valuation) -> bool {
        self.system.contains(set, state)
    }

    fn any(&self, set: &Bdd) -> Option<Valuation> {
        self.system.any(set)
    }

    fn before(&self, goal: &Bdd) -> Result<Bdd, Stop> {
        parts::image(self.system.dd, &self.parts, Direction::Backward, &self.reachable, goal)
    }

    fn until(&self, through: &Bdd, goal: &Bdd) -> Result<Bdd, Stop> {
        self.system.dd.saturate(&self.layers, through, goal)
    }

    /// The fixpoint of Emerson and Lei: keeps the states that can meet each duty and still remain.
    fn fair_within(&self, within: &Bdd) -> Result<Bdd, Stop> {
        let (mut kept, mut duties) = (within.clone(), Vec::from_iter(&self.duties));
        loop {
            let before = kept.clone();
            kept = parts::image(self.system.dd, &self.parts, Direction::Backward, &kept, &kept)?;
            for duty in &duties {
                kept = self.until(&kept, &duty.sources(self.system, &kept)?)?;
            }
            if kept == before {
                return Ok(kept);
            }
            // What one duty removes may expose more to its neighbour, on either side.
            duties.reverse();
        }
    }

    fn after(&self, sources: &Bdd) -> Result<Bdd, Stop> {
        parts::image(self.system.dd, &self.parts, Direction::Forward, &self.system.dd.constant(true), sources)
    }

    fn path(&self, from: &Bdd, through: &Bdd, goal: &Bdd) -> Result<Option<Vec<Valuation>>, Stop> {
        self.system.path(from, through, goal)
    }

    fn fair_lasso(&self, from: &Valuation, within: &Bdd) -> Result<(Vec<Valuation>, usize), Stop> {
        super::lasso::find(self, from, within)
    }
}
