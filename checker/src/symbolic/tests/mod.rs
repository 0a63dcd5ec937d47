//! The symbolic engine against the interpreter and the explicit engine, and on models beyond them.

mod agreement;
mod arithmetic;
mod choice;
mod large;
mod limits;
mod models;

// The generators and oracles are private to the crate's other tests.
#[allow(dead_code, clippy::duplicate_mod)]
#[path = "../../tests/branching.rs"]
mod branching;
#[allow(dead_code, clippy::duplicate_mod)]
#[path = "../../tests/naive_ctl.rs"]
mod naive_ctl;
#[allow(dead_code, clippy::duplicate_mod)]
#[path = "../../tests/oracle.rs"]
mod oracle;
#[allow(dead_code, clippy::duplicate_mod)]
#[path = "../../tests/random.rs"]
mod random;

use crate::model::Model;
use crate::{Engine, Monitor, Options, Property, Report, Verdict, check};

fn on(engine: Engine) -> Options {
    Options { engine, threads: Some(1), ..Options::default() }
}

fn run(model: &Model, properties: &[Property], options: &Options) -> Report {
    check(model, properties, options, &Monitor::default()).unwrap()
}

fn verdicts(report: &Report) -> Vec<Verdict> {
    report.outcomes.iter().map(|outcome| outcome.verdict).collect()
}
