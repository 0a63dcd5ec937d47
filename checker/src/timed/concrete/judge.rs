//! What a single timed run proves, and the replay of what a search found.

use num_traits::Zero;

use super::{Delays, Point, Rational, Region, Runner, Scene, simplest_delay};
use crate::replay::Flaw;
use crate::report::{Counts, Outcome, Verdict};
use crate::simulator::{Stepper, Successor, states_of};
use crate::timed::Condition;
use crate::timed::aim::{Aim, Avoidance};
use crate::timed::discrete::{Machine, Part};
use crate::timed::halt::catch_fault;
use crate::timed::zones::{Ceilings, Precision};
use crate::trace::Trace;

/// A delay, and then a move unless there are no parts.
#[derive(Debug)]
pub(in crate::timed) struct Leg {
    pub(in crate::timed) delay: Rational,
    pub(in crate::timed) parts: Vec<Part>,
}

/// A run that has yet to be replayed.
#[derive(Debug, Default)]
pub(in crate::timed) struct Script {
    pub(in crate::timed) legs: Vec<Leg>,
    pub(in crate::timed) cycle_start: Option<usize>,
}

/// How a maximal path goes on after its trace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// Its moves repeat, though their delays may differ from round to round.
    Cycle,
    /// Only time passes, for as long as it can.
    Rest,
}

impl Runner<'_> {
    /// The outcome that `script` proves.
    pub(in crate::timed) fn replay(&self, aim: &Aim, script: &Script) -> Result<Outcome, Flaw> {
        let (mut machine, mut run) = (Machine::new(&self.layout), Vec::<Successor>::new());
        for Leg { delay, parts } in &script.legs {
            let point = match run.last().map(|last| &last.target) {
                None => Point::initial(&self.layout),
                Some(Ok(state)) => self.point(state),
                Some(Err(_)) => return Err("it goes on after a fault"),
            };
            let scene = Scene::new(&mut machine, &point).map_err(|_| "one of its states cannot be expanded")?;
            let taken =
                scene.moves.iter().find(|(candidate, delays)| candidate.parts == *parts && delays.contains(delay));
            if taken.is_none() && !(parts.is_empty() && scene.allowed.contains(delay)) {
                return Err("one of its steps is not possible");
            }
            run.push(self.step(&scene, delay, taken.map(|(taken, _)| taken)));
        }
        self.proved_by(aim, &run, script.cycle_start).ok_or("it does not show what was asked")
    }

    pub(super) fn points(&self, run: &[Successor]) -> Vec<Point<Rational>> {
        states_of(&self.initial(), run).into_iter().map(|state| self.point(state)).collect()
    }

    pub(super) fn proved_by(&self, aim: &Aim, run: &[Successor], cycle_start: Option<usize>) -> Option<Outcome> {
        match aim {
            Aim::Nothing | Aim::Chance { .. } => None,
            Aim::Fault => {
                // Without origins, it is a limit that was reached.
                let fault = run.last().filter(|last| !last.origins.is_empty())?.target.clone().err()?;
                Some(Outcome { reason: Some(fault), ..proof(Verdict::Violated, self.trace(run)) })
            }
            Aim::State { goal, found } => self.reaches(goal, *found, run),
            Aim::Path(path) => {
                let (points, cycle_start) = (self.points(run), cycle_start.unwrap_or(run.len()));
                let cycle = (self.ending(aim, &points, run, cycle_start)? == Ending::Cycle).then_some(cycle_start);
                let trace = || Trace { cycle_start: Some(cycle_start), ..self.trace(run) };
                self.avoids(path, &points, cycle)?.then(|| proof(path.found, trace()))
            }
        }
    }

    /// Cuts the run where it first meets the goal, which may be in the middle of a delay.
    fn reaches(&self, goal: &Condition, found: Verdict, run: &[Successor]) -> Option<Outcome> {
        let (mut machine, points) = (Machine::new(&self.layout), self.points(run));
        for (steps, point) in points.iter().enumerate() {
            let scene = Scene::new(&mut machine, point).ok()?;
            let formula = match catch_fault(machine.formula(goal)).ok()? {
                Ok(formula) => formula,
                Err(fault) => {
                    let verdict = if found == Verdict::Holds { Verdict::Inconclusive } else { found };
                    let reason = format!("the condition cannot be evaluated at the end of the trace: {fault}");
                    return Some(Outcome { reason: Some(reason), ..proof(verdict, self.trace(&run[..steps])) });
                }
            };
            if let Some(delay) = simplest_delay(&scene.when(&formula).and(&passed(&points, steps)), &point.time) {
                let mut shown = run[..steps].to_vec();
                shown.extend((!delay.is_zero()).then(|| self.step(&scene, &delay, None)));
                return Some(proof(found, self.trace(&shown)));
            }
        }
        None
    }

    /// `None` unless the run stands for a maximal path.
    pub(super) fn ending(
        &self,
        aim: &Aim,
        points: &[Point<Rational>],
        run: &[Successor],
        cycle_start: usize,
    ) -> Option<Ending> {
        let (cycle, last) = (run.get(cycle_start..)?, points.get(run.len())?);
        if cycle.iter().any(|step| !step.origins.is_empty()) {
            let ceilings = Ceilings::new(&self.layout, &aim.conditions(), Precision::Fine).ok()?;
            let region = |point| Region::of(point, &self.layout, &ceilings);
            return (region(&points[cycle_start]) == region(last)).then_some(Ending::Cycle);
        }
        let scene = Scene::new(&mut Machine::new(&self.layout), last).ok()?;
        let rests = if cycle.is_empty() { scene.moves.is_empty() } else { scene.stay.is_endless() };
        rests.then_some(Ending::Rest)
    }

    /// Whether the path is as `path` asks. Without a cycle, it rests in its last state.
    fn avoids(&self, path: &Avoidance, points: &[Point<Rational>], cycle_start: Option<usize>) -> Option<bool> {
        let mut machine = Machine::new(&self.layout);
        let mut is_triggered = path.trigger.is_none();
        for (steps, point) in points.iter().enumerate() {
            let scene = Scene::new(&mut machine, point).ok()?;
            let rests = cycle_start.is_none() && steps + 1 == points.len();
            let span = if rests { Delays::all() } else { passed(points, steps) };
            let mut when = |condition| Some(scene.when(&machine.formula(condition).ok()?).and(&span));
            let met = when(&path.avoided)?;
            if !met.is_empty() && cycle_start.is_some_and(|start| steps >= start) {
                return Some(false);
            }
            is_triggered &= met.is_empty();
            if let Some(trigger) = &path.trigger {
                is_triggered |= !when(trigger)?.and(&met.beyond()).is_empty();
            }
        }
        Some(is_triggered)
    }
}

fn proof(verdict: Verdict, trace: Trace) -> Outcome {
    Outcome { trace: Some(trace), ..Outcome::new(verdict, Counts::default()) }
}

/// The delays that the run passes from this point, before its next move.
fn passed(points: &[Point<Rational>], position: usize) -> Delays<Rational> {
    let next = points.get(position + 1).unwrap_or(&points[position]);
    Delays::through(&next.time - &points[position].time)
}
