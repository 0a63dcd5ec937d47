//! `statelens graph`

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use statelens_analysis::checks::ModelOptions;
use statelens_analysis::runs::Runnable;

use super::check::refuse;
use super::files::ModelFile;
use super::{Status, print};
use crate::graph;

#[derive(Args)]
#[command(mut_arg("fair", |flag| flag.hide(true)))]
pub(super) struct Arguments {
    #[command(flatten)]
    model: ModelFile,
    /// Draw the state space, and not the automata of the processes
    #[arg(long, conflicts_with = "process")]
    states: bool,
    /// Draw only this process; can be repeated
    #[arg(long, value_name = "NAME")]
    process: Vec<String>,
    /// Refuse a state space of more than N states
    #[arg(long, value_name = "N", default_value = "1000")]
    max_states: usize,
    /// [default: svg if the output's name ends in .svg, and otherwise dot]
    #[arg(long)]
    format: Option<Format>,
    /// Write to FILE, and not to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: ModelOptions,
}

#[derive(ValueEnum, Clone, Copy)]
enum Format {
    Dot,
    Svg,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status, String> {
    let opened = arguments.model.open(&(&arguments.options).into())?;
    let runnable = match Runnable::system(opened.named().document, &arguments.options) {
        Ok(runnable) => runnable,
        Err(refusal) => return refuse(&opened, refusal, super::check::Format::Human),
    };
    let graphs = match arguments.states {
        true => vec![graph::state_space(&runnable, arguments.max_states)?],
        false => graph::automata(runnable.document, &arguments.process)?,
    };
    let is_svg_file =
        arguments.output.as_ref().and_then(|path| path.extension()).is_some_and(|end| end.eq_ignore_ascii_case("svg"));
    let text = match arguments.format.unwrap_or(if is_svg_file { Format::Svg } else { Format::Dot }) {
        Format::Dot => graph::dot(&graphs),
        Format::Svg => graph::svg(&graphs)?,
    };
    match &arguments.output {
        Some(path) => opened
            .refuse_as_output(path)
            .and_then(|()| crate::source::write_atomically(path, |file| file.write_all(text.as_bytes())))?,
        None => print(&text)?,
    }
    Ok(Status::Success)
}
