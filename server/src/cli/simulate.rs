//! `statelens run`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use statelens_analysis::checks::ModelOptions;
use statelens_analysis::counted;
use statelens_analysis::runs::{self, Outset, Runnable, SavedRun, choices};
use statelens_checker::{Simulator, Successor};

use super::check::{Format, refuse};
use super::files::ModelFile;
use super::{Status, print, print_json};
use crate::render::{self, json};

const DEFAULT_STEPS: u32 = 50;
const MOST_STEPS: i64 = 1_000_000;

#[derive(Args)]
#[command(mut_arg("fair", |flag| flag.hide(true)))]
pub(super) struct Arguments {
    #[command(flatten)]
    model: ModelFile,
    /// The same seed gives the same run [default: a new one, which is printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop after N steps, if no deadlock, fault or failed assertion comes first [default: 50; no limit when RCCS executes]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=MOST_STEPS))]
    steps: Option<u32>,
    /// Save the run as ITF
    #[arg(long, value_name = "FILE")]
    trace_out: Option<PathBuf>,
    /// How to print the run
    #[arg(long, default_value = "human")]
    format: Format,
    #[command(flatten)]
    options: ModelOptions,
}

/// The run, and whether it ends in a deadlock.
fn walk(simulator: &Simulator<'_>, seed: u64, steps: u32) -> (Vec<Successor>, bool) {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut state, mut run) = (Ok(simulator.initial()), Vec::new());
    while let Ok(source) = &state {
        match random.choice(choices(simulator, source)) {
            None => return (run, true),
            Some(_) if run.len() == steps as usize => break,
            Some(step) => state = run.push_mut(step).target.clone(),
        }
    }
    (run, false)
}

pub(super) fn run(arguments: &Arguments) -> Result<Status, String> {
    let opened = arguments.model.open(&(&arguments.options).into())?;
    let wants_trace = arguments.seed.is_some() || arguments.trace_out.is_some() || arguments.format == Format::Json;
    if let Some(programs) = runs::programs(opened.named().document, &arguments.options).filter(|_| !wants_trace) {
        return super::execute::run(&opened, programs, arguments.steps);
    }
    let runnable = match Runnable::system(opened.named().document, &arguments.options) {
        Ok(runnable) => runnable,
        Err(refusal) => return refuse(&opened, refusal, arguments.format),
    };
    let (file, seed) = (opened.naming(runnable.document), arguments.seed.unwrap_or_else(|| fastrand::u32(..).into()));
    let simulator = runnable.simulator(Outset::Seeded(seed)).ok_or("the model has no initial state")?;
    let (run, is_stuck) = walk(&simulator, seed, arguments.steps.unwrap_or(DEFAULT_STEPS));
    let failure = runnable.judge(&simulator, &run, None);
    let trace = failure.as_ref().and_then(|failure| failure.trace.clone()).unwrap_or_else(|| simulator.trace(&run));
    let steps = counted(run.len() as u64, "step");
    let last = run.last().map_or(Ok(simulator.initial()), |step| step.target.clone());
    let has_ended = last.is_ok_and(|state| simulator.has_ended(&state));
    let (end, message) = match &failure {
        Some(failure) => {
            (if trace.ends_in_fault { "fault" } else { "assertion" }, failure.headline(file.document.outline()))
        }
        None if has_ended => ("finished", format!("every thread has finished after {steps}")),
        None if is_stuck => ("deadlock", format!("nothing can move after {steps}")),
        None => ("limit", format!("stopped after {steps}")),
    };
    match arguments.format {
        Format::Human => {
            print(&format!("{}\n{message} (seed {seed})\n", render::trace(file, &trace, failure.as_ref())))?
        }
        Format::Json => {
            print_json(&json!({ "seed": seed, "end": end, "message": message, "trace": json::trace(file, &trace) }))?
        }
    }
    if let Some(path) = &arguments.trace_out {
        let saved = failure.as_ref().and_then(|failure| SavedRun::of(opened.named().document, failure));
        opened.save_trace(
            path,
            &saved.unwrap_or_else(|| SavedRun::plain(file.document, &trace, runnable.model_flags())),
            &trace,
        )?;
    }
    Ok(if failure.is_some() { Status::Failure } else { Status::Success })
}
