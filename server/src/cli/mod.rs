//! The command line: its arguments, its exit statuses and its output streams.

mod check;
mod cluster;
mod completions;
mod execute;
mod expand;
mod files;
mod fmt;
mod graph;
mod lint;
mod progress;
mod replay;
mod simulate;

use std::fmt::Display;
use std::io::Write;

use clap::error::{ContextKind, ContextValue};
use clap::{Args, CommandFactory, FromArgMatches, Parser};
use statelens_analysis::Lookalike;

#[derive(Parser)]
#[command(name = "statelens", version, about, after_help = EXIT_STATUSES, args_override_self = true)]
enum Command {
    /// Check the properties of a model
    #[command(after_help = EXIT_STATUSES)]
    Check(check::Arguments),
    /// Report the errors and warnings in models, without running them
    Lint(lint::Arguments),
    /// Simulate one random run
    Run(simulate::Arguments),
    /// Say whether a saved trace still fails in today's model
    Replay(replay::Arguments),
    /// Draw the automata or the state space, as DOT or SVG
    Graph(graph::Arguments),
    /// Print a model with its macros expanded, and with a formula as its property process
    Expand(expand::Arguments),
    /// Format models in place
    Fmt(fmt::Arguments),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Arguments),
    /// Serve the Debug Adapter Protocol on standard input and output
    Dap(Transport),
    /// Serve the Language Server Protocol on standard input and output
    Lsp(Transport),
    /// Run one check for a server
    #[command(hide = true)]
    Worker,
}

#[derive(Args)]
struct Transport {
    /// Accepted for editors that pass it; there is no other transport
    #[arg(long)]
    stdio: bool,
}

const EXIT_STATUSES: &str = "Exit status: 0 all holds; 1 something is violated, or lint found an error; \
    2 bad usage, or a model that cannot be checked; 3 inconclusive.";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Success = 0,
    Failure = 1,
    Unusable = 2,
    Inconclusive = 3,
}

pub(crate) fn run() -> Status {
    let matches = Command::command().try_get_matches().unwrap_or_else(|error| with_pasted_character(error).exit());
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let own_matches = matches.subcommand().map_or(&matches, |(_, matches)| matches);
    let outcome = match command {
        Command::Check(arguments) => check::run(arguments, own_matches),
        Command::Lint(arguments) => lint::run(&arguments),
        Command::Run(arguments) => simulate::run(&arguments),
        Command::Replay(arguments) => replay::run(&arguments),
        Command::Graph(arguments) => graph::run(&arguments),
        Command::Expand(arguments) => expand::run(arguments, own_matches),
        Command::Fmt(arguments) => Ok(fmt::run(&arguments)),
        Command::Completions(arguments) => completions::run(&arguments, Command::command()),
        Command::Dap(_) => crate::dap::serve(),
        Command::Lsp(_) => crate::lsp::serve(),
        Command::Worker => crate::worker::serve(),
    };
    outcome.unwrap_or_else(fail)
}

/// A command that was copied from a paper has its dashes and quotes, which look like ours.
fn with_pasted_character(mut error: clap::Error) -> clap::Error {
    let words = Vec::from_iter(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()));
    let first_letters = words.iter().filter_map(|word| word.trim_start_matches('-').chars().next());
    if let Some(lookalike) = first_letters.filter_map(Lookalike::of).next() {
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![lookalike.message().into()]));
    }
    error
}

pub(crate) fn fail(message: impl Display) -> Status {
    print_error(&crate::render::error_line(&message.to_string()));
    Status::Unusable
}

/// A reader that has seen enough and closed the pipe is no error.
fn print(text: &str) -> Result<(), String> {
    let mut stdout = anstream::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    }
}

fn print_json(value: &serde_json::Value) -> Result<(), String> {
    print(&format!("{value:#}\n"))
}

fn print_error(text: &str) {
    // There is nowhere left to report a failure of standard error.
    let _ = anstream::stderr().write_all(text.as_bytes());
}
