//! Runs Spin and statelens side by side:
//!
//!     cargo bench --bench spin -- FOLDER [--runs N] [MODEL...]
//!
//! The folder holds each model as `MODEL.pml` and `MODEL.dve`. Spin's time is that of its search alone,
//! with its table sized in advance. Ours is the whole process, with no size given.

mod beem;
mod measure;

use std::path::Path;
use std::process::ExitCode;

use beem::{Arguments, Table};
use measure::{Measure, Result, check, measure};

/// Those of which both checkers explore the same states.
const MODELS: [&str; 6] = ["bakery.5", "elevator2.3", "fischer.6", "lamport.6", "msmie.4", "peterson.4"];

fn statelens(model: &Path, threads: &str, runs: usize) -> Result<(Measure, u64)> {
    check(model, &["--count", "--threads", threads], runs).map(|(measure, states)| (measure, states as u64))
}

fn spin(model: &Path, states: u64, runs: usize) -> Result<(Measure, u64)> {
    let scratch = tempfile::tempdir()?;
    std::fs::copy(model, scratch.path().join("model.pml"))?;
    for step in [
        "spin -o1 -o2 -o3 -a model.pml",
        "gcc -O2 -DSAFETY -DNOREDUCE -DNOBOUNDCHECK -DMEMLIM=16000 -DVECTORSZ=2048 -o pan pan.c",
    ] {
        measure(scratch.path(), &Vec::from_iter(step.split(' ')), 1)?;
    }
    // Two to four slots for each state.
    let table = format!("-w{}", states.max(1 << 16).ilog2() + 2);
    let measure = measure(scratch.path(), &["./pan", "-m10000000", "-c0", "-n", "-E", &table], runs)?;
    let stored = measure
        .output
        .lines()
        .find_map(|line| line.trim().strip_suffix(" states, stored"))
        .ok_or("Spin gave no count")?;
    let stored = stored.parse::<f64>()? as u64;
    Ok((measure, stored))
}

fn run() -> Result<()> {
    let arguments = Arguments::parse("spin")?;
    arguments.allow(&MODELS)?;
    let times = [("Spin, s", 2), ("1 thread, s", 2), ("2 threads, s", 2), ("Spin / 1", 1), ("Spin / 2", 1)];
    let mut table = Table::new("Model", &[&times[..], &[("Spin, B/state", 0), ("B/state", 0)]].concat());
    for name in MODELS.into_iter().filter(|name| arguments.wants(name)) {
        let (promela, dve, runs) = (arguments.file(name, "pml")?, arguments.file(name, "dve")?, arguments.runs);
        let ((one, states), (two, states_on_two)) = (statelens(&dve, "1", runs)?, statelens(&dve, "2", runs)?);
        let (peer, peer_states) = spin(&promela, states, runs)?;
        // Spin's models start with a few steps that set up the arrays and the processes.
        if states_on_two != states || peer_states.abs_diff(states) > states / 1000 + 10 {
            return Err(format!("{name}: the counts differ: {states}, {states_on_two} and Spin's {peer_states}").into());
        }
        let seconds = [peer.seconds, one.seconds, two.seconds];
        let ratios = [peer.seconds / one.seconds, peer.seconds / two.seconds];
        let sizes = [peer.peak_bytes, one.peak_bytes.max(two.peak_bytes)].map(|bytes| bytes / states as f64);
        table.add(name, states as f64, &[&seconds[..], &ratios, &sizes].concat());
    }
    table.add_means();
    Ok(())
}

fn main() -> ExitCode {
    measure::exit(run())
}
