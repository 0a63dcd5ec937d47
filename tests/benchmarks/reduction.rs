//! What partial-order reduction saves:
//!
//!     cargo bench --bench reduction -- MODEL...
//!
//! A model with a property process is checked for that, which must hold. Any other is searched to
//! its end for faults, which meets every deadlock too.

mod measure;

use std::path::PathBuf;
use std::process::ExitCode;

use measure::{Result, check};

const RUNS: usize = 3;

fn run() -> Result<()> {
    // Cargo adds `--bench`.
    let models = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with("--")).map(PathBuf::from));
    if models.is_empty() {
        return Err("give some DVE models".into());
    }
    println!("| Model | States | With `--por` | Left | Seconds | With `--por` | MB | With `--por` |");
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    let mut logarithms = [0.0; 3];
    for model in &models {
        let has_property = std::fs::read_to_string(model)?.contains("async property");
        let flags: &[&str] = if has_property { &["--threads", "1"] } else { &["--threads", "1", "--faults"] };
        let (whole, states) = check(model, flags, RUNS)?;
        let (reduced, left) = check(model, &[flags, &["--por"]].concat(), RUNS)?;
        println!(
            "| {} | {states} | {left} | {:.1}% | {:.2} | {:.2} | {:.0} | {:.0} |",
            model.file_stem().unwrap_or_default().display(),
            100.0 * left / states,
            whole.seconds,
            reduced.seconds,
            whole.peak_bytes / 1e6,
            reduced.peak_bytes / 1e6,
        );
        let ratios = [left / states, reduced.seconds / whole.seconds, reduced.peak_bytes / whole.peak_bytes];
        logarithms.iter_mut().zip(ratios).for_each(|(sum, ratio)| *sum += ratio.ln());
    }
    let [states, time, memory] = logarithms.map(|sum| 100.0 * (sum / models.len() as f64).exp());
    println!("| geometric mean | | | {states:.0}% | | {time:.0}% | | {memory:.0}% |");
    Ok(())
}

fn main() -> ExitCode {
    measure::exit(run())
}
