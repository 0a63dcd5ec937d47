//! Finds delays for the moves that a search found.
//!
//! Going back from the end, it computes the clock values at which each move must be taken for the rest
//! to be possible, with no extrapolation. Going forward, it then picks a delay into each such set.

use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::ceilings::{Ceilings, Precision};
use super::federation::Federation;
use super::site::Site;
use super::zone::Zone;
use crate::budget::Budget;
use crate::timed::Condition;
use crate::timed::aim::Aim;
use crate::timed::concrete::{Delays, Leg, Point, Rational, Region, Script, Time, simplest_delay};
use crate::timed::discrete::{Effect, Layout, Machine, Move, Part, Stay};
use crate::timed::halt::{Halt, catch_fault};

/// A cycle is unrolled until the clocks are as they were, which a large constant can put far off.
const MAX_STEPS: usize = 200_000;

pub(in crate::timed) struct Route {
    /// The moves to the goal, or to the trigger of a path.
    pub(in crate::timed) stem: Vec<Vec<Part>>,
    /// Those of the path.
    pub(in crate::timed) moves: Vec<Vec<Part>>,
    pub(in crate::timed) tail: Tail,
}

pub(in crate::timed) enum Tail {
    Rest,
    Cycle(Vec<Vec<Part>>),
}

impl Route {
    /// To a state or through a move that faults.
    pub(in crate::timed) fn finite(stem: Vec<Vec<Part>>) -> Self {
        Self { stem, moves: Vec::new(), tail: Tail::Rest }
    }
}

/// A delay in one state, and then a move or none.
struct Stage {
    site: Site,
    avoided: Federation,
    taken: Option<Move>,
    /// Where the delay may end. The backward pass narrows it.
    departures: Federation,
}

impl Stage {
    fn effect(&self) -> Option<&Effect> {
        self.taken.as_ref()?.effect.as_ref().ok()
    }

    /// From where it can lead into `after`, or anywhere.
    fn narrow(&mut self, after: Option<Federation>) -> Result<Federation, Halt> {
        if let Some(after) = after {
            let resets = self.effect().map_or(&[][..], |effect| &effect.resets);
            self.departures = after.map(|zone| zone.before(resets))?.intersection(&self.departures)?;
        }
        self.site.earlier(self.departures.clone(), &self.avoided)
    }
}

pub(in crate::timed) struct Witness<'a> {
    machine: Machine<'a>,
    budget: &'a Budget<'a>,
    state: Vec<i32>,
    stages: Vec<Stage>,
}

impl<'a> Witness<'a> {
    /// `None` if no delays fit the route.
    pub(in crate::timed) fn find(
        layout: &'a Layout<'a>,
        budget: &'a Budget<'a>,
        aim: &Aim,
        route: &Route,
    ) -> Result<Option<Script>, Halt> {
        let mut witness =
            Self { machine: Machine::new(layout), budget, state: layout.initial_state(), stages: Vec::new() };
        witness.add_moves(&route.stem, None)?;
        let mut cycle = Vec::new();
        match (aim, &route.tail) {
            (Aim::State { goal, .. }, _) => witness.add_goal(goal)?,
            (Aim::Path(path), tail) => {
                path.trigger.iter().try_for_each(|trigger| witness.add_goal(trigger))?;
                witness.add_moves(&route.moves, Some(&path.avoided))?;
                let stages = witness.stages.len();
                match tail {
                    Tail::Rest => witness.add_rest(&path.avoided)?,
                    Tail::Cycle(moves) => {
                        witness.add_moves(moves, Some(&path.avoided))?;
                        cycle = witness.stages.split_off(stages);
                    }
                }
            }
            _ => {}
        }
        let repeatable = if cycle.is_empty() { None } else { Some(witness.repeatable(&mut cycle)?) };
        narrow_all(&mut witness.stages, repeatable, budget)?;

        let mut walk = Walk { point: Point::initial(layout), waited: Rational::zero(), script: Script::default() };
        if !witness.stages.iter().all(|stage| walk.pass(stage)) {
            return Ok(None);
        }
        if !cycle.is_empty() {
            return walk.go_round(&cycle, layout, &Ceilings::new(layout, &aim.conditions(), Precision::Fine)?, budget);
        }
        let last = witness.stages.last().filter(|_| matches!(aim, Aim::Path(_)));
        Ok(Some(walk.finish(last.map(|last| &last.site.stay))))
    }

    /// One from which no delay can leave yet.
    fn stage(&mut self, avoided: Option<&Condition>, only: Option<&[Part]>) -> Result<Stage, Halt> {
        let dimension = self.machine.layout.dimension;
        // Each stage holds a few zones and a state.
        self.budget.allow_memory((self.stages.len() * (40 * dimension.pow(2) + 4 * self.state.len())) as u64)?;
        self.budget.poll()?;
        // Over all clock values, a broadcast has a move for each subset of its receivers.
        let only = only.filter(|_| !avoided.is_some_and(Condition::tests_deadlock));
        let site = Site::with_only(&mut self.machine, self.state.clone(), Zone::everything(dimension), only)?;
        let avoided = avoided.map(|avoided| site.evaluate(&mut self.machine, avoided)).transpose()?.unwrap_or_default();
        Ok(Stage { site, avoided, taken: None, departures: Federation::default() })
    }

    fn add_moves(&mut self, moves: &[Vec<Part>], avoided: Option<&Condition>) -> Result<(), Halt> {
        for parts in moves {
            let mut stage = self.stage(avoided, Some(parts))?;
            stage.taken = std::mem::take(&mut stage.site.moves).into_iter().find(|candidate| candidate.parts == *parts);
            if let Some(taken) = &stage.taken {
                stage.departures = stage.site.satisfying(&taken.enabled)?;
            }
            stage.effect().inspect(|effect| effect.apply(&mut self.state));
            self.stages.push(stage);
        }
        Ok(())
    }

    fn add_goal(&mut self, goal: &Condition) -> Result<(), Halt> {
        let mut stage = self.stage(None, (!goal.tests_deadlock()).then_some(&[]))?;
        // To reach a state where the goal cannot be evaluated is also worth a trace.
        let formula = catch_fault(self.machine.formula(goal))?.unwrap_or(true.into());
        stage.departures = stage.site.satisfying(&formula)?;
        self.stages.push(stage);
        Ok(())
    }

    fn add_rest(&mut self, avoided: &Condition) -> Result<(), Halt> {
        let mut stage = self.stage(Some(avoided), None)?;
        stage.departures = stage.site.resting(stage.site.future.clone().into(), &stage.avoided)?;
        self.stages.push(stage);
        Ok(())
    }

    /// The values from which the cycle can repeat for ever: a greatest fixed point.
    fn repeatable(&self, cycle: &mut [Stage]) -> Result<Federation, Halt> {
        let mut entries = Federation::from(cycle[0].site.future.clone());
        loop {
            let fewer = narrow_all(cycle, Some(entries.clone()), self.budget)?.unwrap_or_default();
            if entries.without(&fewer)?.is_empty() {
                return Ok(fewer);
            }
            entries = fewer;
        }
    }
}

fn narrow_all(
    stages: &mut [Stage],
    mut after: Option<Federation>,
    budget: &Budget<'_>,
) -> Result<Option<Federation>, Halt> {
    for stage in stages.iter_mut().rev() {
        budget.poll()?;
        after = Some(stage.narrow(after)?);
    }
    Ok(after)
}

/// The forward pass.
struct Walk {
    point: Point<Rational>,
    /// Since the last move.
    waited: Rational,
    script: Script,
}

impl Walk {
    /// False if no delay fits.
    fn pass(&mut self, stage: &Stage) -> bool {
        let (point, stay) = (&self.point, &stage.site.stay);
        let allowed = point.allowed_delays(stay);
        let into = |zones: &[Zone]| {
            let each = zones.iter().map(|zone| point.meeting(stay, zone.constraints(), allowed.clone()));
            each.fold(Delays::none(), |union, delays| union.or(&delays))
        };
        let fitting = into(&stage.departures).and(&into(&stage.avoided).ahead());
        let Some(delay) = simplest_delay(&fitting, &point.time) else { return false };
        self.point = point.after(stay, &delay, stage.effect());
        self.waited += delay;
        if let Some(taken) = &stage.taken {
            self.script.legs.push(Leg { delay: std::mem::take(&mut self.waited), parts: taken.parts.clone() });
        }
        true
    }

    /// `resting` is that of the last state of a maximal path.
    fn finish(mut self, resting: Option<&Stay>) -> Script {
        let waits_for_ever = resting.is_some_and(Stay::is_endless);
        if waits_for_ever && self.waited.is_zero() {
            self.waited = Rational::whole(1);
        }
        if !self.waited.is_zero() {
            self.script.legs.push(Leg { delay: self.waited, parts: Vec::new() });
        }
        self.script.cycle_start = resting.map(|_| self.script.legs.len() - usize::from(waits_for_ever));
        self.script
    }

    fn go_round(
        mut self,
        cycle: &[Stage],
        layout: &Layout<'_>,
        ceilings: &Ceilings,
        budget: &Budget<'_>,
    ) -> Result<Option<Script>, Halt> {
        let mut seen = FxHashMap::default();
        let most = self.script.legs.len() + MAX_STEPS.max(4 * cycle.len());
        while self.script.legs.len() < most {
            budget.poll()?;
            // Only a state that the trace shows can start its cycle.
            if self.waited.is_zero() {
                self.script.cycle_start =
                    seen.insert(Region::of(&self.point, layout, ceilings), self.script.legs.len());
                if self.script.cycle_start.is_some() {
                    return Ok(Some(self.script));
                }
            }
            if !cycle.iter().all(|stage| self.pass(stage)) {
                return Ok(None);
            }
        }
        Err(Halt::Limit(format!("a cycle was found, but its clocks do not repeat within {MAX_STEPS} steps")))
    }
}
