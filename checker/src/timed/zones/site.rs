//! The locations and integers of a state with a zone, and the sets of clock values there.

use std::cell::OnceCell;

use super::federation::Federation;
use super::zone::Zone;
use crate::model::ModelError;
use crate::timed::Condition;
use crate::timed::discrete::{Machine, Move, Part, Stay};
use crate::timed::formula::Formula;
use crate::timed::halt::{Halt, require_value};

pub(in crate::timed) struct Site {
    pub(super) state: Vec<i32>,
    pub(super) stay: Stay,
    /// The zone, within the invariant.
    pub(super) entry: Zone,
    /// Where delays lead from there. All else here is right only within it.
    pub(super) future: Zone,
    pub(super) moves: Vec<Move>,
    /// The values that are no deadlock.
    live: OnceCell<Federation>,
}

impl Site {
    /// Leaves the state loaded.
    pub(super) fn new(machine: &mut Machine<'_>, state: Vec<i32>, zone: Zone) -> Result<Self, Halt> {
        Self::with_only(machine, state, zone, None)
    }

    /// One that may lack the moves with other parts than these, and so cannot tell deadlocks.
    pub(super) fn with_only(
        machine: &mut Machine<'_>,
        state: Vec<i32>,
        zone: Zone,
        parts: Option<&[Part]>,
    ) -> Result<Self, Halt> {
        machine.load(&state);
        let stay = machine.stay()?;
        let within =
            |zone: Zone| zone.meeting(stay.invariant.iter().copied()).ok_or(Halt::Refusal(ModelError::NoInitialState));
        let entry = within(zone)?;
        let mut future = entry.clone();
        future.elapse(&stay);
        let future = within(future)?;
        let moves = machine.moves(&|guard| may_meet(&future, guard), parts)?;
        Ok(Self { state, stay, entry, future, moves, live: OnceCell::new() })
    }

    /// The values of `zones` that make `formula` true.
    pub(super) fn restrict(&self, mut zones: Federation, formula: &Formula) -> Result<Federation, Halt> {
        match formula {
            _ if zones.is_empty() => Ok(zones),
            Formula::Atom(constraint) => {
                zones.filter(|zone| zone.constrain(*constraint));
                Ok(zones)
            }
            Formula::Deadlock(true) => zones.without(self.live()?),
            Formula::Deadlock(false) => zones.intersection(self.live()?),
            Formula::All(parts) => parts.iter().try_fold(zones, |zones, part| self.restrict(zones, part)),
            Formula::Any(parts) => {
                let mut union = Federation::default();
                parts.iter().try_for_each(|part| union.add(self.restrict(zones.clone(), part)?))?;
                Ok(union)
            }
        }
    }

    pub(super) fn satisfying(&self, formula: &Formula) -> Result<Federation, Halt> {
        if formula.is_false() {
            return Ok(Federation::default());
        }
        self.restrict(self.future.clone().into(), formula)
    }

    /// Where a condition of a query is true.
    pub(super) fn evaluate(&self, machine: &mut Machine<'_>, condition: &Condition) -> Result<Federation, Halt> {
        machine.load(&self.state);
        self.satisfying(&require_value(machine.formula(condition))?)
    }

    fn live(&self) -> Result<&Federation, Halt> {
        if let Some(live) = self.live.get() {
            return Ok(live);
        }
        let mut live = Federation::default();
        for candidate in &self.moves {
            live.add(self.earlier(self.satisfying(&candidate.enabled)?, &[])?)?;
            if live.iter().any(|zone| zone.includes(&self.future)) {
                break;
            }
        }
        Ok(self.live.get_or_init(|| live))
    }

    /// Where delays lead from `zones` without touching an obstacle.
    pub(super) fn later(&self, zones: Federation, obstacles: &[Zone]) -> Result<Federation, Halt> {
        self.within_invariant(zones.sweep(obstacles, |zone| zone.elapse(&self.stay))?)
    }

    /// From where delays lead to `zones` without touching an obstacle.
    pub(super) fn earlier(&self, zones: Federation, obstacles: &[Zone]) -> Result<Federation, Halt> {
        self.within_invariant(zones.sweep(obstacles, |zone| zone.rewind(&self.stay))?)
    }

    fn within_invariant(&self, zones: Federation) -> Result<Federation, Halt> {
        zones.map(|zone| zone.meeting(self.stay.invariant.iter().copied()))
    }

    /// The values of `zones` in which a maximal path can end: it takes no more moves, and waits for as
    /// long as it can without touching an obstacle.
    pub(super) fn resting(&self, zones: Federation, obstacles: &Federation) -> Result<Federation, Halt> {
        let stuck = if self.stay.is_endless() { zones } else { zones.without(self.live()?)? };
        if stuck.is_empty() {
            return Ok(stuck);
        }
        stuck.without(&self.earlier(obstacles.clone(), &[])?)
    }
}

/// Never false where some value of the zone makes the formula true.
fn may_meet(zone: &Zone, formula: &Formula) -> bool {
    match formula {
        Formula::Atom(constraint) => zone.admits(*constraint),
        Formula::Any(parts) => parts.iter().any(|part| may_meet(zone, part)),
        _ => tighten(&mut zone.clone(), formula),
    }
}

/// Applies the conjuncts that are constraints. False if the formula cannot be true.
fn tighten(zone: &mut Zone, formula: &Formula) -> bool {
    match formula {
        Formula::Atom(constraint) => zone.constrain(*constraint),
        Formula::Deadlock(_) => true,
        Formula::All(parts) => parts.iter().all(|part| tighten(zone, part)),
        Formula::Any(_) => may_meet(zone, formula),
    }
}
