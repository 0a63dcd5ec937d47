//! Speed and memory of the search on RCCS models of about a million states:
//!
//!     cargo bench --bench terms

mod measure;

use std::process::ExitCode;

use measure::{Result, check};

const RUNS: usize = 3;

/// Each fork is a message on a channel of its own.
fn philosophers(seats: usize) -> String {
    let diner = |seat: usize| format!("~fork{seat}:ZERO || Diner{{fork{seat}/left, fork{}/right}}", (seat + 1) % seats);
    let table = Vec::from_iter((0..seats).map(diner)).join(" || ");
    format!("(define Diner () left:right:~left:~right:Diner)\n({table})")
}

/// Values pass through stages that private channels join.
fn pipeline(stages: usize) -> String {
    format!(
        "(define Source (n) ~in(n):Source((n + 1) % 3) ++ ~in(n):Source(n))
         (define Stage () in(x):~out(x):Stage)
         (define Sink () out(x):Sink)
         (define Line (n) if (n = 1) (Stage) ((Stage{{link/out}} || Line(n - 1){{link/in}})[link]))
         (Source(0) || Line({stages}) || Sink)"
    )
}

fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    println!("| Model | States | Seconds | States a second | B/state |\n|---|--:|--:|--:|--:|");
    for (name, text) in [("11 philosophers", philosophers(11)), ("a pipeline with private channels", pipeline(5))] {
        let path = folder.path().join("model.ccs");
        std::fs::write(&path, text)?;
        let flags = ["--count", "--channel-capacity", "1", "--max-states", "1e7"];
        let (measure, states) = check(&path, &flags, RUNS)?;
        let (rate, bytes) = (states / measure.seconds, measure.peak_bytes / states);
        println!("| {name} | {states} | {:.2} | {rate:.0} | {bytes:.0} |", measure.seconds);
    }
    Ok(())
}

fn main() -> ExitCode {
    measure::exit(run())
}
