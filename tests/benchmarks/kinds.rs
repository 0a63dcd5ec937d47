//! What each kind of check costs, beside plain counting in DVE:
//!
//!     cargo bench --bench kinds
//!
//! The protocol is a filter lock, written once in each language with the same states.

mod measure;

use std::process::ExitCode;

use measure::{Result, check};

const RUNS: usize = 3;

/// Waiting in the queue costs, and so does each step of the scan, but less.
const FILTER_DVE: &str = "
default(N, 4)
byte level[N], victim[N];
forloop(i, 0, decr(N), `
process P`'i {
    byte j, k;
    state resting, climbing, yielding, scanning, critical;
    init resting;
    trans
        resting -> climbing { effect j = 1; },
        climbing -> yielding { guard j < N; effect level[i] = j; cost eval(i + 2) 1; },
        yielding -> scanning { effect victim[j] = i, k = 0; time eval(i + 1); },
        scanning -> scanning { guard k < N and (k == i or level[k] < j); effect k = k + 1; cost 1 3; },
        scanning -> climbing { guard victim[j] != i or k == N; effect j = j + 1; },
        climbing -> critical { guard j == N; },
        critical -> resting { effect level[i] = 0; };
}')
system async;
";

const FILTER_VML: &str = "
VVM
VAR level[0..3]: 0..3; victim[0..3]: 0..3;
INIT for i in 0..3: level[i] = 0 & victim[i] = 0;
PROC for i in 0..3: p: climber();
MODULE climber()
VAR at: {resting, climbing, yielding, scanning, critical}; j: 0..4; k: 0..4;
INIT at = resting; j = 0; k = 0;
TRANS
    at = resting: (at, j) := (climbing, 1);
    at = climbing & j < 4: (at, level[pid]) := (yielding, j);
    at = yielding: (at, victim[j], k) := (scanning, pid, 0);
    at = scanning & k < 4 & (k = pid | level[k] < j): (k) := (k + 1);
    at = scanning & (victim[j] != pid | k = 4): (at, j) := (climbing, j + 1);
    at = climbing & j = 4: (at) := (critical);
    at = critical: (at, level[pid]) := (resting, 0);
";

fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [dve, vml, ring] = ["filter.mdve", "filter.vvm", "ring.vvm"].map(|name| folder.path().join(name));
    std::fs::write(&dve, FILTER_DVE)?;
    std::fs::write(&vml, FILTER_VML)?;
    std::fs::write(&ring, include_str!("../../examples/token-ring.vvm"))?;
    let cases: [(&str, _, &[&str]); 7] = [
        ("DVE, count", &dve, &["--count"]),
        ("DVE, LTL", &dve, &["--ltl", "G F (P0.resting || P1.resting || P2.resting || P3.resting)"]),
        ("DVE, least mean", &dve, &["--mean", "min"]),
        ("DVE, greatest mean", &dve, &["--mean", "max"]),
        ("VML, count, explicit", &vml, &["--count", "--engine", "explicit"]),
        ("VML, CTL, explicit", &vml, &["--ctl", "AG EF p0.at = critical", "--engine", "explicit"]),
        ("VML, mutual exclusion in a ring of 30, symbolic", &ring, &[]),
    ];
    println!("| Check | States | Seconds | Against the count | Peak, MB |\n|---|--:|--:|--:|--:|");
    let mut counting = None;
    for (name, model, flags) in cases {
        let (measure, states) = check(model, &[flags, &["--threads", "1"]].concat(), RUNS)?;
        let ratio = measure.seconds / *counting.get_or_insert(measure.seconds);
        println!("| {name} | {states} | {:.2} | {ratio:.1} | {:.0} |", measure.seconds, measure.peak_bytes / 1e6);
    }
    Ok(())
}

fn main() -> ExitCode {
    measure::exit(run())
}
