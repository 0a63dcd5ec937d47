//! The flags of a check. The command line, `@check` comments and the editors all use these.

use std::time::Duration;

use bytesize::ByteSize;
use clap::{ArgMatches, Args, Command, FromArgMatches, ValueEnum};
use statelens_checker::Options;
use text_size::{TextRange, TextSize};

use crate::inputs::Defines;

#[derive(Args, Clone, Debug, Default)]
pub struct Flags {
    #[command(flatten, next_help_heading = "Properties (default: those that the file declares)")]
    properties: PropertyFlags,
    #[command(flatten, next_help_heading = "Model")]
    model: ModelOptions,
    #[command(flatten, next_help_heading = "Search")]
    limits: Limits,
}

#[derive(Args, Clone, Debug, Default)]
struct PropertyFlags {
    /// Every reachable state has a step
    #[arg(long)]
    deadlock: bool,
    /// Every assertion holds in its state
    #[arg(long)]
    assertions: bool,
    /// No step overflows, indexes out of bounds or divides by zero
    #[arg(long)]
    faults: bool,
    /// EXPR is true in every reachable state
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    invariant: Vec<String>,
    /// EXPR is true in some reachable state; the trace leads there
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    reach: Vec<String>,
    /// FORMULA is true of every run, as in 'G (P.wait -> F P.done)'
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    ltl: Vec<String>,
    /// FORMULA is true in every initial state, as in 'AG EF P.idle'
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    ctl: Vec<String>,
    /// Each call meets its procedure's assumption, and each procedure its guarantee
    #[arg(long)]
    contracts: bool,
    /// Each #property in an .ltl file holds
    #[arg(long, value_name = "FILE")]
    properties: Vec<String>,
    /// Find the cycle with the least or the greatest cost over time
    #[arg(long, value_name = "OPTIMUM")]
    mean: Vec<Mean>,
    /// Explore everything and report the figures
    #[arg(long)]
    count: bool,
    /// The K-th property that the file declares, or that --properties gives, counting from 1
    #[arg(long, value_name = "K")]
    only: Vec<usize>,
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
        let overflow = self.overflow.into_iter().flat_map(|overflow| ["--overflow".to_owned(), spelling(overflow)]);
        let defines = self.defines().into_iter().flat_map(|(name, value)| ["-D".to_owned(), format!("{name}={value}")]);
        overflow
            .chain(defines)
            .chain(
                [(self.fair, "--fair"), (self.use_contracts, "--use-contracts")]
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
        }
    }
}

fn spelling(value: impl ValueEnum) -> String {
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
        }
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.threads = self.threads.map(usize::from);
        options.max_states = self.max_states;
        options.max_memory = self.max_memory;
        options.timeout = self.timeout;
        options.engine = match self.engine {
            None | Some(Engine::Auto) => statelens_checker::Engine::Tiered,
            Some(Engine::Explicit) => statelens_checker::Engine::Explicit,
            Some(Engine::Symbolic) => statelens_checker::Engine::Symbolic,
        };
        options
    }
}

/// One question about a model.
#[derive(Clone, Debug, PartialEq)]
pub enum Ask {
    Deadlock,
    Assertions,
    Faults,
    Count,
    Invariant(String),
    Reach(String),
    Ltl(String),
    /// A formula that a file states under a name of its own.
    Stated {
        title: String,
        formula: String,
    },
    /// All that the file of this name states.
    Properties(String),
    Mean(Mean),
    Ctl(String),
    /// The model's own formula at this position.
    Spec(usize),
    Contracts,
    /// The model's own automaton accepts none of its runs.
    PropertyProcess,
}

impl Ask {
    /// The flags that ask it. What only a model can declare has none.
    pub(crate) fn words(&self) -> Vec<String> {
        let flag = match self {
            Ask::Deadlock => "--deadlock",
            Ask::Assertions => "--assertions",
            Ask::Faults => "--faults",
            Ask::Count => "--count",
            Ask::Invariant(_) => "--invariant",
            Ask::Reach(_) => "--reach",
            Ask::Ltl(_) | Ask::Stated { .. } => "--ltl",
            Ask::Properties(name) => return vec!["--properties".to_owned(), name.clone()],
            Ask::Mean(optimum) => return vec!["--mean".to_owned(), spelling(*optimum)],
            Ask::Ctl(_) => "--ctl",
            Ask::Contracts => "--contracts",
            Ask::PropertyProcess | Ask::Spec(_) => return Vec::new(),
        };
        std::iter::once(flag).chain(self.text()).map(str::to_owned).collect()
    }

    /// What the user typed in the model's language.
    pub fn text(&self) -> Option<&str> {
        match self {
            Ask::Invariant(text)
            | Ask::Reach(text)
            | Ask::Ltl(text)
            | Ask::Ctl(text)
            | Ask::Stated { formula: text, .. } => Some(text),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Request {
    /// In the order of their flags.
    pub asks: Vec<Ask>,
    pub only: Vec<usize>,
    pub model: ModelOptions,
    pub limits: Limits,
}

impl From<&ModelOptions> for Request {
    fn from(options: &ModelOptions) -> Self {
        Self { model: options.clone(), ..Self::default() }
    }
}

impl Request {
    /// `matches` must be those that gave `flags`.
    pub fn new(flags: Flags, matches: &ArgMatches) -> Self {
        let PropertyFlags {
            deadlock,
            assertions,
            faults,
            invariant,
            reach,
            ltl,
            ctl,
            contracts,
            properties,
            mean,
            count,
            only,
        } = flags.properties;
        let given = [
            ("deadlock", Vec::from_iter(deadlock.then_some(Ask::Deadlock))),
            ("assertions", Vec::from_iter(assertions.then_some(Ask::Assertions))),
            ("faults", Vec::from_iter(faults.then_some(Ask::Faults))),
            ("count", Vec::from_iter(count.then_some(Ask::Count))),
            ("invariant", invariant.into_iter().map(Ask::Invariant).collect()),
            ("reach", reach.into_iter().map(Ask::Reach).collect()),
            ("ltl", ltl.into_iter().map(Ask::Ltl).collect()),
            ("properties", properties.into_iter().map(Ask::Properties).collect()),
            ("ctl", ctl.into_iter().map(Ask::Ctl).collect()),
            ("contracts", Vec::from_iter(contracts.then_some(Ask::Contracts))),
            ("mean", mean.into_iter().map(Ask::Mean).collect()),
        ];
        let mut placed: Vec<(usize, Ask)> = given
            .into_iter()
            .flat_map(|(flag, asks)| matches.indices_of(flag).into_iter().flatten().zip(asks))
            .collect();
        placed.sort_by_key(|&(position, _)| position);
        Self { asks: placed.into_iter().map(|(_, ask)| ask).collect(), only, model: flags.model, limits: flags.limits }
    }

    pub fn property_files(&self) -> impl Iterator<Item = &str> {
        self.asks.iter().filter_map(|ask| if let Ask::Properties(name) = ask { Some(name.as_str()) } else { None })
    }

    pub(crate) fn command() -> Command {
        Flags::augment_args(Command::new("check")).no_binary_name(true).disable_help_flag(true).args_override_self(true)
    }

    fn try_from_words<'a>(words: impl Iterator<Item = &'a str>) -> Result<Self, clap::Error> {
        let matches = Self::command().try_get_matches_from(words)?;
        Ok(Self::new(Flags::from_arg_matches(&matches)?, &matches))
    }

    pub fn from_words(words: &[String]) -> Result<Self, String> {
        Self::try_from_words(words.iter().map(String::as_str)).map_err(|error| first_line(&error))
    }

    /// Reads flags as a shell would split them. The error has a range in `text`.
    pub fn parse(text: &str) -> Result<Self, (TextRange, String)> {
        let words = split_words(text)?;
        Self::try_from_words(words.iter().map(|word| &text[*word])).map_err(|error| {
            use clap::error::ContextKind::{InvalidArg, InvalidValue, SuggestedArg};
            let blamed = [InvalidValue, InvalidArg].into_iter().filter_map(|kind| error.get(kind)).find_map(|value| {
                let value = value.to_string();
                words.iter().copied().find(|word| value.split(' ').next() == Some(&text[*word]))
            });
            let problem = first_line(&error);
            let advice = match error.get(SuggestedArg) {
                Some(flag) => format!("; did you mean `{flag}`?"),
                None if error.kind() == clap::error::ErrorKind::UnknownArgument => {
                    "; put an expression with spaces in quotes".to_owned()
                }
                None => String::new(),
            };
            (blamed.unwrap_or(TextRange::up_to(TextSize::of(text))), problem + &advice)
        })
    }
}

fn first_line(error: &clap::Error) -> String {
    error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: ").replace('\'', "`")
}

/// The words of `text`, without their quotes. `--flag=value` is two words.
pub(crate) fn split_words(text: &str) -> Result<Vec<TextRange>, (TextRange, String)> {
    let range = |start: usize, end: usize| TextRange::new((start as u32).into(), (end as u32).into());
    let (mut words, mut at) = (Vec::new(), 0);
    while let Some(blank) = text[at..].find(|character: char| !character.is_whitespace()) {
        let (start, rest) = (at + blank, &text[at + blank..]);
        if let Some(quote) = rest.chars().next().filter(|first| ['\'', '"'].contains(first)) {
            let unclosed = || (range(start, text.len()), format!("this quote never ends; close it with {quote}"));
            let end = start + 1 + rest[1..].find(quote).ok_or_else(unclosed)?;
            words.push(range(start + 1, end));
            at = end + 1;
        } else {
            let is_end = |character: char| character.is_whitespace() || character == '=' && rest.starts_with("--");
            let end = start + rest.find(is_end).unwrap_or(rest.len());
            words.push(range(start, end));
            at = end + usize::from(text[end..].starts_with('='));
        }
    }
    Ok(words)
}
