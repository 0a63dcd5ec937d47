//! `statelens check`

use clap::{ArgMatches, Args, ValueEnum};
use serde_json::json;
use statelens_analysis::checks::{Flags, Plan, Refusal, Request};
use statelens_checker::Verdict;

use super::files::ModelFile;
use super::{Status, print, print_error, print_json, progress};
use crate::render::{self, Named, json};

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    model: ModelFile,
    /// How to print the results
    #[arg(long, default_value = "human")]
    format: Format,
    #[command(flatten)]
    flags: Flags,
}

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Human,
    Json,
}

pub(super) fn run(arguments: Arguments, matches: &ArgMatches) -> Result<Status, String> {
    let opened = arguments.model.open()?;
    let file = opened.named();
    let plan = match Plan::new(file.document, &Request::new(arguments.flags, matches), &Request::default()) {
        Ok(plan) => plan,
        Err(refusal) => return refuse(file, refusal, arguments.format),
    };
    for (text, warnings) in &plan.warnings {
        print_error(&render::question_diagnostics(text, warnings));
    }

    let results = progress::shown(|monitor| plan.run(false, monitor)).results;
    match arguments.format {
        Format::Human => {
            print(&results.iter().map(|result| render::result(file, result)).collect::<Vec<_>>().join("\n"))?
        }
        Format::Json => {
            print_json(&json!({ "results": Vec::from_iter(results.iter().map(|result| json::result(file, result))) }))?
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
pub(super) fn refuse(file: Named<'_>, refusal: Refusal, format: Format) -> Result<Status, String> {
    match refusal {
        Refusal::Usage(problem) => return Err(problem),
        Refusal::Question { text, errors } => print_error(&render::question_diagnostics(&text, &errors)),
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
