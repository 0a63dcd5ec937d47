//! `statelens check`

use clap::{ArgMatches, Args, ValueEnum};
use serde_json::json;
use statelens_analysis::checks::{CheckResult, Flags, Plan, Refusal, Request};
use statelens_analysis::runs::SavedRun;
use statelens_checker::Verdict;

use super::cluster::Rank;
use super::files::{ModelFile, Opened};
use super::{Status, print, print_error, print_json, progress};
use crate::render::{self, json};

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    model: ModelFile,
    /// How to print the results
    #[arg(long, default_value = "human")]
    format: Format,
    /// Save the first counterexample, or else the first witness, as ITF
    #[arg(long, value_name = "FILE")]
    trace_out: Option<std::path::PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Human,
    Json,
}

pub(super) fn run(arguments: Arguments, matches: &ArgMatches) -> Result<Status, String> {
    let Some(rank) = Rank::join()? else { return check(arguments, matches, None) };
    let outcome =
        if rank.reports() { check(arguments, matches, Some(&rank)) } else { assist(arguments, matches, &rank) };
    rank.finish(outcome)
}

/// Takes part in the searches, and leaves all output to rank 0.
fn assist(arguments: Arguments, matches: &ArgMatches, rank: &Rank) -> Result<Status, String> {
    let request = Request::new(arguments.flags, matches);
    let opened = arguments.model.open(&request)?;
    let document = opened.named().document;
    let plan = Plan::new(document, &request, &Request::default()).map_err(|refusal| refusal.describe(document))?;
    rank.run(plan).map(|_| Status::Success)
}

fn check(arguments: Arguments, matches: &ArgMatches, rank: Option<&Rank>) -> Result<Status, String> {
    let request = Request::new(arguments.flags, matches);
    let opened = arguments.model.open(&request)?;
    let file = opened.named();
    arguments.trace_out.iter().try_for_each(|path| opened.refuse_as_output(path))?;
    let plan = match Plan::new(file.document, &request, &Request::default()) {
        Ok(plan) => plan,
        Err(refusal) => return refuse(&opened, refusal, arguments.format),
    };
    plan.notes.iter().for_each(|note| print_error(&format!("warning: {note}\n")));
    for (text, warnings) in &plan.warnings {
        print_error(&render::question_diagnostics(None, text, warnings));
    }

    let results = match rank {
        Some(rank) => rank.run(plan)?.results,
        None => progress::shown(|monitor| plan.run(false, monitor))?.results,
    };
    let model_of = |result: &CheckResult| opened.naming(result.model(file.document));
    match arguments.format {
        Format::Human => {
            let shown = Vec::from_iter(results.iter().map(|result| render::result(model_of(result), result)));
            print(&(shown.join("\n") + &render::caveats(results.iter().map(|result| (model_of(result), result)))))?
        }
        Format::Json => print_json(
            &json!({ "results": Vec::from_iter(results.iter().map(|result| json::result(model_of(result), result))) }),
        )?,
    }
    if let Some(path) = &arguments.trace_out {
        let traced =
            results.iter().filter_map(|result| Some((SavedRun::of(file.document, result)?, result.trace.as_ref()?)));
        match traced.min_by_key(|(saved, _)| saved.is_witness) {
            Some((saved, trace)) => opened.save_trace(path, &saved, trace)?,
            None => print_error(&format!("note: there is no trace, so {} was not written\n", path.display())),
        }
    }
    let has = |verdict| results.iter().any(|result| result.verdict == verdict);
    Ok(match (has(Verdict::Violated), has(Verdict::Inconclusive)) {
        (true, _) => Status::Failure,
        (false, true) => Status::Inconclusive,
        (false, false) => Status::Success,
    })
}

/// Says why a model cannot be run.
pub(super) fn refuse(opened: &Opened, refusal: Refusal, format: Format) -> Result<Status, String> {
    let file = opened.named();
    match refusal {
        Refusal::Usage(problem) | Refusal::Unsupported(problem) => return Err(problem),
        Refusal::Question { file, text, errors } => {
            print_error(&render::question_diagnostics(file.as_deref(), &text, &errors))
        }
        Refusal::Model(errors) => {
            print_error(&render::diagnostics(file, &errors));
            if format == Format::Json {
                let errors = Vec::from_iter(errors.iter().map(|error| json::diagnostic(file, error)));
                print_json(&json!({ "results": [], "diagnostics": errors }))?;
            }
        }
    }
    Ok(Status::Unusable)
}
