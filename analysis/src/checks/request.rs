//! What a set of flags asks, and how flags are read from text.

use clap::{ArgMatches, Args, Command, FromArgMatches};
use text_size::{TextRange, TextSize};

use super::flags::{Flags, Limits, Mean, ModelOptions, PropertyFlags, spelling};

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
    /// In UPPAAL's query language.
    Query(String),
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
            Ask::Query(_) => "--query",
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
            | Ask::Query(text)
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
            query,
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
            ("query", query.into_iter().map(Ask::Query).collect()),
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
