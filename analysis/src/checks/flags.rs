//! The flags of a check. The command line, `@check` comments and the editors all use these.

use std::time::Duration;

use bytesize::ByteSize;
use clap::{Args, ValueEnum};
use statelens_checker::Options;

use crate::inputs::Defines;

#[derive(Args, Clone, Debug, Default)]
pub struct Flags {
    #[command(flatten, next_help_heading = "Properties (default: those that the file declares)")]
    pub(super) properties: PropertyFlags,
    #[command(flatten, next_help_heading = "Model")]
    pub(super) model: ModelOptions,
    #[command(flatten, next_help_heading = "Search")]
    pub(super) limits: Limits,
}

#[derive(Args, Clone, Debug, Default)]
pub(super) struct PropertyFlags {
    /// Every reachable state has a step
    #[arg(long)]
    pub(super) deadlock: bool,
    /// Every assertion holds in its state
    #[arg(long)]
    pub(super) assertions: bool,
    /// No step overflows, indexes out of bounds or divides by zero
    #[arg(long)]
    pub(super) faults: bool,
    /// EXPR is true in every reachable state
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub(super) invariant: Vec<String>,
    /// EXPR is true in some reachable state; the trace leads there
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    pub(super) reach: Vec<String>,
    /// FORMULA is true of every run, as in 'G (P.wait -> F P.done)'
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub(super) ltl: Vec<String>,
    /// FORMULA is true in every initial state, as in 'AG EF P.idle'
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub(super) ctl: Vec<String>,
    /// The UPPAAL query is satisfied, as in 'A[] not deadlock' or 'Pr[<=10](<> P.done)'
    #[arg(long, value_name = "QUERY", allow_hyphen_values = true)]
    pub(super) query: Vec<String>,
    /// Each call meets its procedure's assumption, and each procedure its guarantee
    #[arg(long)]
    pub(super) contracts: bool,
    /// Each #property in an .ltl file holds, or each query in a .q file
    #[arg(long, value_name = "FILE")]
    pub(super) properties: Vec<String>,
    /// Find the cycle with the least or the greatest cost over time
    #[arg(long, value_name = "OPTIMUM")]
    pub(super) mean: Vec<Mean>,
    /// Explore everything and report the figures
    #[arg(long)]
    pub(super) count: bool,
    /// The K-th property that the file declares, or that --properties gives, counting from 1
    #[arg(long, value_name = "K")]
    pub(super) only: Vec<usize>,
}

/// What changes the meaning of a model.
#[derive(Args, Clone, Debug, Default, PartialEq)]
pub struct ModelOptions {
    /// What storing a value that does not fit does [default: fault]
    #[arg(long, value_name = "MODE")]
    pub overflow: Option<Overflow>,
    /// Define a macro, or set an `input` constant
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = parse_define)]
    define: Vec<(String, String)>,
    /// Count only the cycles in which every process that stays enabled moves
    #[arg(long)]
    pub fair: bool,
    /// Prove the contracts, and then use each in place of its procedure's body
    #[arg(long)]
    pub use_contracts: bool,
    /// RCCS: a channel holds at most N messages [default: any number]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub channel_capacity: Option<u32>,
    /// RCCS: in a formula, a comparison that reads an unset variable is true
    #[arg(long, overrides_with = "strong")]
    pub weak: bool,
    /// RCCS: such a comparison is false [default]
    #[arg(long, overrides_with = "weak")]
    strong: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mean {
    Min,
    Max,
}

fn parse_define(text: &str) -> Result<(String, String), &'static str> {
    let is_name = |name: &str| {
        name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    text.split_once('=')
        .filter(|(name, _)| is_name(name))
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .ok_or("give a name and a value, as in N=4")
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    /// The step is a fault, and has no successor
    Fault,
    /// The value wraps around
    Wrap,
}

#[derive(Args, Clone, Debug, Default, PartialEq)]
pub struct Limits {
    /// Search on N threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Give up past N states, such as 500000 or 2e7
    #[arg(long, value_name = "N", value_parser = parse_count)]
    max_states: Option<u64>,
    /// Give up at SIZE of memory, such as 512M or 8GiB [default: 3/4 of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
    /// Give up after SECONDS
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// How to hold the states [default: auto]
    #[arg(long)]
    engine: Option<Engine>,
    /// Leave out orders of independent steps; a trace then need not be shortest
    #[arg(long)]
    por: bool,
    /// The seed of the random runs of a `Pr` query [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The number of those runs [default: enough for ±0.01 at 95% confidence]
    #[arg(long, value_name = "N", value_parser = parse_count)]
    runs: Option<u64>,
}

#[derive(ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum Engine {
    /// Explicit for DVE; for VML, whichever suits the model
    Auto,
    /// One by one
    Explicit,
    /// As binary decision diagrams
    Symbolic,
}

fn parse_count(text: &str) -> Result<u64, &'static str> {
    let number = text.replace('_', "").parse::<f64>().ok().filter(|number| *number >= 1.0 && number.fract() == 0.0);
    number.map(|number| number as u64).ok_or("give a whole number of at least 1")
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    // People mean powers of two by a bare K, M or G.
    let unit = if text.to_ascii_uppercase().ends_with(['K', 'M', 'G', 'T']) { "iB" } else { "" };
    let size = format!("{text}{unit}").parse::<ByteSize>().ok().filter(|size| size.0 > 0);
    size.map(|size| size.0).ok_or("give a size such as 512M or 8GiB")
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("give a number of seconds above 0")
}

impl ModelOptions {
    /// The flags that give these options.
    pub(crate) fn words(&self) -> Vec<String> {
        let overflow = self
            .overflow
            .into_iter()
            .filter(|&overflow| overflow != Overflow::Fault)
            .flat_map(|overflow| ["--overflow".to_owned(), spelling(overflow)]);
        let defines = self.defines().into_iter().flat_map(|(name, value)| ["-D".to_owned(), format!("{name}={value}")]);
        overflow
            .chain(defines)
            .chain(
                self.channel_capacity.into_iter().flat_map(|most| ["--channel-capacity".to_owned(), most.to_string()]),
            )
            .chain(
                [(self.fair, "--fair"), (self.use_contracts, "--use-contracts"), (self.weak, "--weak")]
                    .into_iter()
                    .filter(|&(is_set, _)| is_set)
                    .map(|(_, flag)| flag.to_owned()),
            )
            .collect()
    }

    pub fn defines(&self) -> Defines {
        self.define.iter().cloned().collect()
    }

    pub(crate) fn or(&self, other: &Self) -> Self {
        let define = Vec::from_iter(other.define.iter().chain(&self.define).cloned().collect::<Defines>());
        Self {
            overflow: self.overflow.or(other.overflow),
            define,
            fair: self.fair || other.fair,
            use_contracts: self.use_contracts || other.use_contracts,
            channel_capacity: self.channel_capacity.or(other.channel_capacity),
            weak: self.weak || other.weak && !self.strong,
            strong: self.strong || other.strong && !self.weak,
        }
    }
}

pub(super) fn spelling(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

impl Limits {
    pub(crate) fn or(&self, other: &Self) -> Self {
        Self {
            threads: self.threads.or(other.threads),
            max_states: self.max_states.or(other.max_states),
            max_memory: self.max_memory.or(other.max_memory),
            timeout: self.timeout.or(other.timeout),
            engine: self.engine.or(other.engine),
            por: self.por || other.por,
            seed: self.seed.or(other.seed),
            runs: self.runs.or(other.runs),
        }
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.threads = self.threads.map(usize::from);
        options.max_states = self.max_states;
        options.max_memory = self.max_memory;
        options.timeout = self.timeout;
        options.reduce = self.por;
        options.seed = self.seed.unwrap_or(0);
        options.runs = self.runs;
        options.engine = match self.engine {
            None | Some(Engine::Auto) => statelens_checker::Engine::Tiered,
            Some(Engine::Explicit) => statelens_checker::Engine::Explicit,
            Some(Engine::Symbolic) => statelens_checker::Engine::Symbolic,
        };
        options
    }
}
