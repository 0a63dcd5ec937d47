//! `statelens replay`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use statelens_analysis::counted;
use statelens_analysis::runs::{Outset, Runnable};
use statelens_checker::Verdict;

use super::check::{Format, refuse};
use super::files::ModelFile;
use super::{Status, print, print_json};
use crate::render::{self, json};

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    model: ModelFile,
    /// A trace saved with --trace-out
    trace: PathBuf,
    /// How to print the outcome
    #[arg(long, default_value = "human")]
    format: Format,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status, String> {
    let saved = crate::itf::load(&arguments.trace)?;
    let opened = arguments.model.open(&saved.request()?)?;
    let runnable = match Runnable::for_saved(opened.named().document, &saved) {
        Ok(runnable) => runnable,
        Err(refusal) => return refuse(&opened, refusal, arguments.format),
    };
    let (file, outline) = (opened.naming(runnable.document), runnable.document.outline());
    let was_counterexample = saved.property.is_some() && !saved.is_witness;
    let Some(simulator) = runnable.simulator(Outset::AsSaved(&saved)) else {
        let message = "the trace's first state is no longer an initial state";
        match arguments.format {
            Format::Human => print(&format!("{message}\n"))?,
            Format::Json => print_json(
                &json!({ "outcome": "blocked", "message": message, "property": saved.property, "step": 0, "trace": null }),
            )?,
        }
        return Ok(if was_counterexample { Status::Success } else { Status::Failure });
    };
    let (run, blocked) = saved.follow(&runnable, &simulator);
    let proved = runnable.judge(&simulator, &run, saved.cycle_start.filter(|_| blocked.is_none()));
    let blocked = blocked.filter(|_| proved.is_none());

    let caveat = if was_counterexample { "; other runs may still fail, so run `statelens check`" } else { "" };
    let steps = counted(run.len() as u64, "step");
    let (outcome, message, fails) = match (&proved, &blocked, &saved.property) {
        (Some(result), ..) if let Some(mean) = result.value => {
            ("completes", format!("all {steps} can still be taken, and the mean of the cycle is {mean}"), false)
        }
        (Some(result), ..) if result.verdict == Verdict::Holds => {
            ("still-reaches", format!("still reaches: {}", result.headline(outline)), false)
        }
        (Some(result), ..) if result.flags == saved.flags && was_counterexample => {
            ("still-fails", format!("still fails: {}", result.headline(outline)), true)
        }
        (Some(result), ..) => ("fails-otherwise", format!("fails in another way: {}", result.headline(outline)), true),
        (None, Some(blocked), _) => ("blocked", format!("{}{caveat}", saved.explain(blocked)), !was_counterexample),
        (None, None, Some(property)) if runnable.is_branching() => (
            "undecided",
            format!("all {steps} can still be taken, but one run does not decide `{property}`; run `statelens check`"),
            false,
        ),
        (None, None, Some(property)) if saved.is_witness => {
            ("completes", format!("all {steps} can still be taken, but the run no longer shows `{property}`"), true)
        }
        (None, None, Some(property)) => (
            "completes",
            format!(
                "no longer fails: all {steps} can still be taken, but the run does not violate `{property}`{caveat}"
            ),
            false,
        ),
        (None, None, None) => ("completes", format!("all {steps} can still be taken"), false),
    };

    let trace = proved.as_ref().and_then(|result| result.trace.clone()).unwrap_or_else(|| simulator.trace(&run));
    match arguments.format {
        Format::Human => {
            let shown = render::trace(file, &trace, proved.as_ref());
            let stuck = blocked
                .iter()
                .flat_map(|blocked| &blocked.origins)
                .map(|&origin| render::site(file, "blocked", origin));
            print(&format!("{shown}{}\n{message}\n", String::from_iter(stuck)))?;
        }
        Format::Json => {
            let step = blocked.map(|blocked| blocked.step + 1);
            print_json(
                &json!({ "outcome": outcome, "message": message, "property": saved.property, "step": step, "trace": json::trace(file, &trace) }),
            )?;
        }
    }
    Ok(if outcome == "undecided" {
        Status::Inconclusive
    } else if fails {
        Status::Failure
    } else {
        Status::Success
    })
}
