//! Estimates a probability from random runs.

mod interval;
mod race;
mod ticks;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use self::race::{End, Racer};
use super::aim::Aim;
use super::concrete::{Runner, Script};
use super::halt::Halt;
use crate::budget::Budget;
use crate::check::Decision;
use crate::model::ModelError;
use crate::options::Options;
use crate::report::{Counts, Estimate, Outcome, Verdict};
use crate::search::crew::Crew;

const CONFIDENCE: f64 = 0.95;
/// At that confidence, no interval from this many runs is wider than 0.02.
const DEFAULT_RUNS: u64 = 10_000;

/// What one thread has seen.
#[derive(Default)]
struct Share {
    met: u64,
    steps: u64,
    /// Its first run that gave no answer, by number.
    failure: Option<(u64, Result<String, Halt>)>,
}

/// Each run has a generator of its own, so that it does not matter which thread takes it.
fn generator(seed: u64, run: u64) -> fastrand::Rng {
    let first = |seed| fastrand::Rng::with_seed(seed).u64(..);
    fastrand::Rng::with_seed(first(first(seed) ^ run))
}

pub(super) fn estimate(
    runner: &Runner<'_>,
    aim: &Aim,
    options: &Options,
    budget: &Budget<'_>,
) -> Result<Decision, Halt> {
    let Aim::Chance { time, goal, is_negated } = aim else {
        return Err(Halt::Refusal(ModelError::Malformed("the question is not about a probability")));
    };
    let (runs, crew) = (options.runs.unwrap_or(DEFAULT_RUNS).max(1), Crew::new(options.threads));
    let (next, end, layout) = (AtomicU64::new(0), AtomicU64::new(runs), &runner.layout);
    let mut shares: Vec<Share> = (0..crew.size()).map(|_| Share::default()).collect();
    crew.run(&mut shares, |share| {
        let mut racer = Racer::new(layout, budget, goal, *time);
        // A failure ends only the runs after it, so the first one is always found.
        while let Some(run) = Some(next.fetch_add(1, Relaxed)).filter(|&run| run < end.load(Relaxed)) {
            budget.monitor.set_states(run);
            match racer.run(generator(options.seed, run), None) {
                Ok(End::Met) => share.met += 1,
                Ok(End::Missed) => {}
                Ok(End::Fault(fault)) => share.failure = Some((run, Ok(fault))),
                Err(halt) => share.failure = Some((run, Err(halt))),
            }
            if share.failure.is_some() {
                end.fetch_min(run, Relaxed);
            }
        }
        share.steps = racer.steps;
    });

    if let Some((run, failure)) = shares.iter_mut().filter_map(|share| share.failure.take()).min_by_key(|(run, _)| *run)
    {
        let reason = match failure {
            Ok(fault) => format!("a random run meets a fault: {fault}"),
            Err(Halt::Stop(stop)) => return Err(Halt::Limit(format!("{} after {run} of {runs} runs", stop.cause()))),
            Err(halt) => return Err(halt),
        };
        let mut script = Script::default();
        Racer::new(layout, budget, goal, *time).run(generator(options.seed, run), Some(&mut script))?;
        // With clock rates a run is rounded, and may then have no exact replay.
        let fault = runner.replay(&Aim::Fault, &script).ok();
        return Ok(Decision { outcome: Outcome::inconclusive(reason, Counts::default()), fault });
    }
    let met: u64 = shares.iter().map(|share| share.met).sum();
    let successes = if *is_negated { runs - met } else { met };
    let (low, high) = interval::clopper_pearson(successes, runs, CONFIDENCE);
    let estimate = Estimate { runs, successes, confidence: CONFIDENCE, low, high, seed: options.seed };
    let counts = Counts { transitions: shares.iter().map(|share| share.steps).sum(), ..Counts::default() };
    Ok(Outcome { estimate: Some(estimate), ..Outcome::new(Verdict::Holds, counts) }.into())
}
