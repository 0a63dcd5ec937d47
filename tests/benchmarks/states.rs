//! The speed and the memory of the explicit searches:
//!
//!     cargo bench --bench states -- FOLDER [--runs N] [NAME...]
//!
//! The folder holds BEEM's models. A name is one of the ten models or one of the other parts.

mod beem;
mod measure;

use std::path::Path;
use std::process::ExitCode;

use beem::{Arguments, Table};
use measure::{Measure, Result, check};

const MODELS: [&str; 10] = [
    "bakery.5",
    "brp.4",
    "elevator2.3",
    "fischer.6",
    "iprotocol.4",
    "lamport.6",
    "leader_election.5",
    "msmie.4",
    "peterson.4",
    "rether.7",
];

type Part = fn(&Arguments) -> Result<()>;
const PARTS: [(&str, Part); 4] =
    [("liveness", liveness), ("compression", compression), ("growth", growth), ("large", large)];

/// With the count that BEEM publishes.
const LARGE_MODEL: (&str, f64) = ("lamport.8", 62_669_317.0);

/// Four dials that turn on their own, so that only the number of states changes with `SIZE`.
const DIALS: &str = "
forloop(i, 1, 4, `
process Dial`'i {
    byte position;
    state turning;
    init turning;
    trans turning -> turning { effect position = (position + 1) % SIZE; };
}')
system async;
";

/// A check on one thread and on two.
struct Pair {
    one: Measure,
    two: Measure,
    states: f64,
}

impl Pair {
    fn of(model: &Path, flags: &[&str], runs: usize) -> Result<Self> {
        let on = |threads| check(model, &[flags, &["--threads", threads]].concat(), runs);
        let ((one, states), (two, states_on_two)) = (on("1")?, on("2")?);
        if states != states_on_two {
            return Err(format!("{}: {states} states on one thread, {states_on_two} on two", model.display()).into());
        }
        Ok(Self { one, two, states })
    }

    fn peak_bytes(&self) -> f64 {
        self.one.peak_bytes.max(self.two.peak_bytes)
    }

    fn table(first: &str) -> Table {
        let speed = ("Million states/s, 1 thread", 1);
        Table::new(first, &[("1 thread, s", 2), ("2 threads, s", 2), speed, ("Peak, MB", 0), ("B/state", 1)])
    }

    fn add_to(&self, table: &mut Table, name: &str) {
        let Self { one, two, states } = self;
        let (speed, peak) = (states / one.seconds / 1e6, self.peak_bytes());
        table.add(name, *states, &[one.seconds, two.seconds, speed, peak / 1e6, peak / states]);
    }
}

fn counts(arguments: &Arguments, models: &[&str]) -> Result<()> {
    let mut table = Pair::table("Model");
    for model in models {
        Pair::of(&arguments.file(model, "dve")?, &["--count"], arguments.runs)?.add_to(&mut table, model);
    }
    table.add_means();
    Ok(())
}

fn liveness(arguments: &Arguments) -> Result<()> {
    let model = arguments.file("peterson.4.prop4", "dve")?;
    let (count, proof) = (Pair::of(&model, &["--count"], arguments.runs)?, Pair::of(&model, &[], arguments.runs)?);
    let columns = [("1 thread, s", 2), ("2 threads, s", 2), ("Against the count, 1 thread", 1), ("1 / 2", 2)];
    let mut table = Table::new("peterson.4.prop4", &columns);
    for (name, Pair { one, two, states }) in [("count the product", &count), ("prove the property", &proof)] {
        table.add(
            name,
            *states,
            &[one.seconds, two.seconds, one.seconds / count.one.seconds, one.seconds / two.seconds],
        );
    }
    Ok(())
}

fn compression(arguments: &Arguments) -> Result<()> {
    let model = arguments.file("leader_election.5", "dve")?;
    let mut table = Pair::table("leader_election.5");
    let plain = Pair::of(&model, &["--count"], arguments.runs)?;
    plain.add_to(&mut table, "no limit given");
    let compressed = Pair::of(&model, &["--count", "--max-memory", "75MB"], arguments.runs)?;
    compressed.add_to(&mut table, "`--max-memory 75MB`");
    if compressed.states == plain.states { Ok(()) } else { Err("compression changed the count".into()) }
}

fn growth(arguments: &Arguments) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let model = folder.path().join("dials.mdve");
    std::fs::write(&model, DIALS)?;
    let mut table = Pair::table("Positions");
    for size in ["32", "38", "42", "47", "52", "56"] {
        Pair::of(&model, &["--count", "-D", &format!("SIZE={size}")], arguments.runs)?.add_to(&mut table, size);
    }
    Ok(())
}

fn large(arguments: &Arguments) -> Result<()> {
    let (model, published) = LARGE_MODEL;
    let pair = Pair::of(&arguments.file(model, "dve")?, &["--count"], 1)?;
    if pair.states != published {
        return Err(format!("{model}: {} states, where BEEM has {published}", pair.states).into());
    }
    pair.add_to(&mut Pair::table("Model"), model);
    Ok(())
}

fn run() -> Result<()> {
    let arguments = Arguments::parse("states")?;
    arguments.allow(&[&MODELS[..], &PARTS.map(|(name, _)| name)].concat())?;
    let models: Vec<&str> = MODELS.into_iter().filter(|model| arguments.wants(model)).collect();
    if !models.is_empty() {
        counts(&arguments, &models)?;
    }
    PARTS.iter().filter(|(name, _)| arguments.wants(name)).try_for_each(|(_, part)| part(&arguments))
}

fn main() -> ExitCode {
    measure::exit(run())
}
