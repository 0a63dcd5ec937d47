//! Times a whole process.

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

use serde_json::Value;

pub(crate) type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub(crate) struct Measure {
    pub(crate) seconds: f64,
    pub(crate) peak_bytes: f64,
    pub(crate) output: String,
}

/// The fastest of some runs. GNU time gives the peak of resident memory.
pub(crate) fn measure(folder: &Path, words: &[&str], runs: usize) -> Result<Measure> {
    let mut measures = Vec::new();
    for _ in 0..runs {
        let start = Instant::now();
        let ran = Command::new("time").args(["-f", "%M"]).args(words).current_dir(folder).output();
        let ran = ran.map_err(|error| format!("cannot run GNU time: {error}"))?;
        let (seconds, errors) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&ran.stderr));
        if !ran.status.success() {
            return Err(format!("`{}` failed: {errors}", words.join(" ")).into());
        }
        let kibibytes: f64 = errors.lines().last().unwrap_or_default().parse()?;
        measures.push(Measure { seconds, peak_bytes: kibibytes * 1024.0, output: String::from_utf8(ran.stdout)? });
    }
    Ok(measures.into_iter().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).ok_or("give at least one run")?)
}

/// `STATELENS_BINARY` names another binary than the one that cargo built.
pub(crate) fn binary() -> String {
    std::env::var("STATELENS_BINARY").unwrap_or_else(|_| env!("CARGO_BIN_EXE_statelens").to_owned())
}

/// A check that must hold, with the number of states of its first result.
pub(crate) fn check(model: &Path, flags: &[&str], runs: usize) -> Result<(Measure, f64)> {
    let model = model.to_string_lossy();
    let binary = binary();
    let words = [&[&binary, "check", &model, "--format", "json"], flags].concat();
    let measure = measure(Path::new("."), &words, runs)?;
    let states = serde_json::from_str::<Value>(&measure.output)?["results"][0]["states"].as_f64().ok_or("no count")?;
    Ok((measure, states))
}

pub(crate) fn exit(outcome: Result<()>) -> ExitCode {
    outcome.inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
