//! Runs Spin and statelens side by side:
//!
//!     cargo bench --bench spin -- FOLDER [RUNS]
//!
//! Each `NAME.pml` under the folder is paired with the `NAME.dve` under it. Spin's time is that of its
//! search alone, with its table sized in advance. Ours is the whole process, with no size given.

mod measure;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use measure::{Measure, Result, check, measure};
use walkdir::WalkDir;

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

fn pairs(folder: &str) -> Result<Vec<(PathBuf, PathBuf)>> {
    let files = WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .map(|entry| Ok(entry?.into_path()))
        .collect::<Result<Vec<_>>>()?;
    let with = |extension: &'static str| {
        files.iter().filter(move |file| file.extension().is_some_and(|found| found == extension))
    };
    let pair = |promela: &PathBuf| {
        Some((promela.clone(), with("dve").find(|dve| dve.file_stem() == promela.file_stem())?.clone()))
    };
    Ok(with("pml").filter_map(pair).collect())
}

fn run() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let pairs = pairs(arguments.first().ok_or("usage: cargo bench --bench spin -- FOLDER [RUNS]")?)?;
    let runs = arguments.get(1).map_or(Ok(3), |runs| runs.parse())?;
    if pairs.is_empty() {
        return Err("the folder has no .pml file with a .dve file of the same name".into());
    }
    println!("| Model | States | Spin, s | 1 thread, s | 2 threads, s | Spin / 1 | 1 / 2 | Spin, B/state | B/state |");
    println!("|---|{}", "--:|".repeat(8));
    let print = |name: &str, states: &str, figures: [f64; 7]| {
        let cells = figures.iter().zip([2, 2, 2, 1, 2, 0, 0]).map(|(figure, digits)| format!(" {figure:.digits$} |"));
        println!("| {name} | {states} |{}", String::from_iter(cells));
    };
    let mut rows = Vec::new();
    for (promela, dve) in &pairs {
        let name = dve.file_stem().unwrap_or_default().to_string_lossy();
        let ((one, states), (two, states_on_two)) = (statelens(dve, "1", runs)?, statelens(dve, "2", runs)?);
        let (peer, peer_states) = spin(promela, states, runs)?;
        // Spin's models start with a few steps that set up the arrays and the processes.
        if states_on_two != states || peer_states.abs_diff(states) > states / 1000 + 10 {
            return Err(format!("{name}: the counts differ: {states}, {states_on_two} and Spin's {peer_states}").into());
        }
        let [peer_size, size] =
            [peer.peak_bytes, one.peak_bytes.max(two.peak_bytes)].map(|bytes| bytes / states as f64);
        let row = [
            peer.seconds,
            one.seconds,
            two.seconds,
            peer.seconds / one.seconds,
            one.seconds / two.seconds,
            peer_size,
            size,
        ];
        print(&name, &states.to_string(), row);
        rows.push(row);
    }
    let mean = |column: usize| (rows.iter().map(|row| row[column].ln()).sum::<f64>() / rows.len() as f64).exp();
    print("geometric mean", "", std::array::from_fn(mean));
    Ok(())
}

fn main() -> ExitCode {
    measure::exit(run())
}
