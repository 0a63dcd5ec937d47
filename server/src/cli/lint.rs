//! `statelens lint`

use clap::{Args, ValueEnum};
use serde_json::json;
use statelens_analysis::checks::ModelOptions;
use statelens_analysis::{Severity, counted};

use super::files::{ModelPaths, Opened};
use super::{Status, fail, print, print_json};
use crate::render::{self, json, sarif};

#[derive(Args)]
#[command(mut_arg("overflow", |flag| flag.hide(true)), mut_arg("fair", |flag| flag.hide(true)))]
pub(super) struct Arguments {
    #[command(flatten)]
    paths: ModelPaths,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// How to print the diagnostics
    #[arg(long, default_value = "human")]
    format: Format,
    #[command(flatten)]
    options: ModelOptions,
}

#[derive(ValueEnum, Clone, Copy)]
enum Format {
    Human,
    Json,
    Sarif,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status, String> {
    let (mut status, mut entries) = (Status::Success, Vec::new());
    let (mut files, mut errors, mut warnings) = (0, 0, 0);
    for file in arguments.paths.read() {
        let opened = match file {
            Ok((path, source)) => Opened::new(&path, &source, &(&arguments.options).into()),
            Err(problem) => {
                status = fail(problem);
                continue;
            }
        };
        let file = opened.naming(opened.named().document.with_defines(&arguments.options.defines()));
        let diagnostics = file.document.diagnostics();
        let count = |severity| diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count() as u64;
        (files, errors, warnings) = (files + 1, errors + count(Severity::Error), warnings + count(Severity::Warning));
        match arguments.format {
            Format::Human => print(&render::diagnostics(file, diagnostics))?,
            Format::Json => entries.extend(diagnostics.iter().map(|diagnostic| json::diagnostic(file, diagnostic))),
            Format::Sarif => entries.extend(diagnostics.iter().map(|diagnostic| sarif::result(file, diagnostic))),
        }
    }
    match arguments.format {
        Format::Human if files == 0 => {}
        Format::Human => print(&format!(
            "{}: {}, {}\n",
            counted(files, "file"),
            counted(errors, "error"),
            counted(warnings, "warning")
        ))?,
        Format::Json => print_json(&json!({ "diagnostics": entries }))?,
        Format::Sarif => print_json(&sarif::log(&entries))?,
    }
    let fails = errors > 0 || arguments.strict && warnings > 0;
    Ok(status.max(if fails { Status::Failure } else { Status::Success }))
}
