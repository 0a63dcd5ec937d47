//! One random run. In each state every process draws a delay, and the one with the least moves.

use super::ticks::Ticks;
use crate::budget::Budget;
use crate::timed::Condition;
use crate::timed::concrete::{Delays, Leg, Point, Scene, Script, Time};
use crate::timed::discrete::{Layout, Machine, Move, Stay};
use crate::timed::halt::{Halt, require_value};

/// A run with this many steps within one unit of time is taken never to reach its bound.
const MAX_STEPS_PER_UNIT: u32 = 200_000;

pub(super) enum End {
    Met,
    Missed,
    Fault(String),
}

pub(super) struct Racer<'a> {
    machine: Machine<'a>,
    budget: &'a Budget<'a>,
    goal: &'a Condition,
    bound: Ticks,
    random: fastrand::Rng,
    /// In all runs so far.
    pub(super) steps: u64,
}

fn first_tick(delays: &Delays<Ticks>) -> Option<Ticks> {
    delays.start().map(|cut| cut.instant + Ticks(cut.is_after.into()))
}

fn last_tick(delays: &Delays<Ticks>) -> Option<Ticks> {
    delays.end().map(|cut| cut.instant - Ticks((!cut.is_after).into()))
}

/// The processes that start the moves, each once.
fn senders<'m>(moves: impl Iterator<Item = &'m Move>) -> Vec<usize> {
    let mut processes: Vec<usize> = moves.map(|candidate| candidate.parts[0].process).collect();
    processes.sort_unstable();
    processes.dedup();
    processes
}

impl<'a> Racer<'a> {
    pub(super) fn new(layout: &'a Layout<'a>, budget: &'a Budget<'a>, goal: &'a Condition, time: u32) -> Self {
        let (machine, random) = (Machine::new(layout), fastrand::Rng::with_seed(0));
        Self { machine, budget, goal, bound: Ticks::whole(time.into()), random, steps: 0 }
    }

    /// Runs until the goal is met or the time is up, and writes the steps to `script` if there is one.
    pub(super) fn run(&mut self, random: fastrand::Rng, mut script: Option<&mut Script>) -> Result<End, Halt> {
        self.random = random;
        let mut point = Point::<Ticks>::initial(self.machine.layout);
        let (mut since, mut steps) = (Ticks::ZERO, 0);
        loop {
            self.budget.poll()?;
            if point.time - since >= Ticks::whole(1) {
                (since, steps) = (point.time, 0);
            }
            steps += 1;
            if steps > MAX_STEPS_PER_UNIT {
                let reason = format!("a random run takes more than {MAX_STEPS_PER_UNIT} steps in one unit of time");
                return Err(Halt::Limit(reason));
            }
            let scene = Scene::new(&mut self.machine, &point)?;
            let met = scene.when(&require_value(self.machine.formula(self.goal))?);
            if met.contains(&Ticks::ZERO) {
                return Ok(End::Met);
            }
            let left = self.bound - point.time;
            let step = self.race(&scene)?.filter(|&(delay, _)| delay <= left);
            if !met.and(&Delays::through(step.map_or(left, |(delay, _)| delay))).is_empty() {
                return Ok(End::Met);
            }
            let Some((delay, taken)) = step else { return Ok(End::Missed) };
            self.steps += u64::from(taken.is_some());
            if let Some(script) = &mut script {
                script.legs.push(Leg {
                    delay: delay.exact(),
                    parts: taken.map(|taken| taken.parts.clone()).unwrap_or_default(),
                });
            }
            point = match taken.map(|taken| taken.effect.as_ref()).transpose() {
                Ok(effect) => point.after(&scene.stay, &delay, effect),
                Err(fault) => return Ok(End::Fault(fault.clone())),
            };
        }
    }

    /// A delay and the move after it, of which the winner may have none. `None` if nothing moves again.
    fn race<'s>(&mut self, scene: &'s Scene<'_, Ticks>) -> Result<Option<(Ticks, Option<&'s Move>)>, Halt> {
        let horizon = last_tick(&scene.allowed);
        let mut draws = Vec::new();
        for process in senders(scene.moves.iter().map(|(candidate, _)| candidate)) {
            draws.extend(self.draw(scene, process, horizon)?.map(|delay| (delay, process)));
        }
        let Some(delay) = draws.iter().map(|&(delay, _)| delay).chain(horizon).min() else { return Ok(None) };
        let enabled = scene.moves.iter().filter(|(_, delays)| delays.contains(&delay));
        let mut enabled: Vec<&Move> = enabled.map(|(candidate, _)| candidate).collect();
        let able = senders(enabled.iter().copied());
        let mut winners: Vec<usize> =
            able.iter().copied().filter(|&process| draws.contains(&(delay, process))).collect();
        // Where time stops before any drawn delay, whoever can move must.
        if winners.is_empty() && Some(delay) == horizon {
            winners = able;
            if winners.is_empty() {
                return Ok(None);
            }
        }
        let winner = self.random.choice(winners);
        enabled.retain(|candidate| Some(candidate.parts[0].process) == winner);
        Ok(Some((delay, self.choose(enabled))))
    }

    /// Uniform from when the process can first move up to its invariant, or else exponential.
    fn draw(
        &mut self,
        scene: &Scene<'_, Ticks>,
        process: usize,
        horizon: Option<Ticks>,
    ) -> Result<Option<Ticks>, Halt> {
        let own = || scene.moves.iter().filter(|(candidate, _)| candidate.parts[0].process == process);
        let Some(earliest) = own().filter_map(|(_, delays)| first_tick(delays)).min() else { return Ok(None) };
        let mut stay = Stay { is_urgent: own().any(|(candidate, _)| candidate.is_urgent), ..Stay::default() };
        require_value(self.machine.add_location(process, &mut stay))?;
        stay.rates.clone_from(&scene.stay.rates);
        if let Some(latest) = last_tick(&scene.point.allowed_delays(&stay)) {
            return Ok((earliest <= latest).then(|| Ticks(self.random.i128(earliest.0..=latest.0))));
        }
        let (layout, state) = (self.machine.layout, &scene.point.state);
        let name = || layout.location_name(process, state[layout.locations[process]]);
        let Some((above, below)) = &layout.location(process, state).exit_rate else {
            if horizon == Some(earliest) {
                return Ok(None);
            }
            let what = format!(
                "`{}` needs an invariant that bounds its delay, or an exponential rate, for a probability",
                name()
            );
            return Err(Halt::unsupported(what));
        };
        match (require_value(self.machine.evaluate(above))?, require_value(self.machine.evaluate(below))?) {
            (0, 1..) => Ok(None),
            (above @ 1.., below @ 1..) => {
                let units = -(1.0 - self.random.f64()).ln() * f64::from(below) / f64::from(above);
                Ok(Some(earliest + Ticks::from_units(units)))
            }
            (above, below) => {
                Err(Halt::Limit(format!("`{}` has the exponential rate {above}:{below}, which is none", name())))
            }
        }
    }

    /// An edge uniformly, then its partners uniformly and its branches by their weights.
    fn choose<'s>(&mut self, mut moves: Vec<&'s Move>) -> Option<&'s Move> {
        let mut edges: Vec<_> = moves.iter().map(|candidate| candidate.parts[0]).collect();
        edges.sort_unstable();
        edges.dedup();
        let edge = self.random.choice(edges)?;
        moves.retain(|candidate| candidate.parts[0] == edge);
        let mut rest = self.random.f64() * moves.iter().map(|candidate| candidate.weight).sum::<f64>();
        let last = moves.pop();
        let drawn = moves.into_iter().find(|candidate| {
            rest -= candidate.weight;
            rest < 0.0
        });
        drawn.or(last)
    }
}
