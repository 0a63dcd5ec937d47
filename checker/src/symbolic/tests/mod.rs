//! The symbolic engine against the interpreter and the explicit engine, and on models beyond them.

mod agreement;
mod arithmetic;
mod choice;
mod large;
mod limits;
mod models;

use crate::model::Model;
use crate::tests::{branching, naive_ctl, oracle, random};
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
