//! The zone engine on Fischer's protocol, at growing sizes:
//!
//!     cargo bench --bench fischer

mod measure;

use std::process::ExitCode;

use measure::{Result, check};

const MUTUAL_EXCLUSION: &str = "A[] forall (i : Id) forall (j : Id) P(i).critical && P(j).critical imply i == j";

/// Each question, with the most processes that it is asked of.
const QUERIES: [(&str, &str, usize); 3] = [
    ("Mutual exclusion", MUTUAL_EXCLUSION, 10),
    ("No deadlock", "A[] not deadlock", 10),
    ("A request is written", "P(1).requesting --> P(1).waiting", 8),
];

const PROTOCOL: &str = "
const int K = 10;
typedef int[1, N] Id;
int[0, N] owner = 0;

process P(const Id me) {
    clock x;
    state idle, requesting { x <= K }, waiting, critical;
    init idle;
    trans
        idle -> requesting { guard owner == 0; assign x = 0; },
        requesting -> waiting { guard x <= K; assign x = 0, owner = me; },
        waiting -> requesting { guard owner == 0; assign x = 0; },
        waiting -> critical { guard x > K && owner == me; },
        critical -> idle { assign owner = 0; };
}

system P;
";

fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let model = folder.path().join("fischer.xta");
    println!("| Query | Processes | Zones | Seconds | Peak, MB |\n|---|--:|--:|--:|--:|");
    for (name, query, most) in QUERIES {
        for processes in (4..=most).step_by(2) {
            std::fs::write(&model, format!("const int N = {processes};{PROTOCOL}"))?;
            let runs = if processes <= 8 { 3 } else { 1 };
            let (measure, zones) = check(&model, &["--query", query], runs)?;
            println!("| {name} | {processes} | {zones} | {:.2} | {:.0} |", measure.seconds, measure.peak_bytes / 1e6);
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    measure::exit(run())
}
