//! Saved traces, in the Informal Trace Format. Our steps are in each `#meta`.
//!
//! Some readers take only strings for the fields that a tool adds to a `#meta`, so our lists are
//! JSON inside a string.
//!
//! Every version of this format must stay readable. docs/traces.md describes it.

use std::collections::BTreeMap;
use std::path::Path;

use serde::de::IgnoredAny;
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, json};
use statelens_analysis::runs::SavedRun;
use statelens_checker::{Trace, Value, Verdict};

use crate::render::variables::{Shown, variables};

const FORMAT_VERSION: u64 = 1;
const MAX_TRACE_BYTES: usize = 1 << 30;

/// Serialises a state at a time, since a long trace is large as a tree.
pub(crate) struct Itf<'a> {
    pub(crate) source: &'a str,
    pub(crate) saved: &'a SavedRun,
    pub(crate) trace: &'a Trace,
}

fn encode(value: &Value) -> serde_json::Value {
    let integer = |number: i64| json!({ "#bigint": number.to_string() });
    match value {
        Value::Number(number) => integer(*number),
        Value::Tuple(fields) => json!({ "#tup": Vec::from_iter(fields.iter().map(|&field| integer(field.into()))) }),
        other => json!(other.to_string()),
    }
}

impl Itf<'_> {
    fn states(&self) -> impl Iterator<Item = serde_json::Value> {
        let mut values = self.trace.initial.clone();
        (0..=self.trace.steps.len()).map(move |index| {
            let mut meta = json!({ "index": index });
            if let Some(step) = index.checked_sub(1) {
                self.trace.steps[step].changes.iter().for_each(|(column, value)| values[*column] = value.clone());
                let moves = &self.saved.steps[step];
                meta["action"] = json!(Vec::from_iter(moves.iter().map(|saved| saved.name.as_str())).join(", "));
                meta["moves"] = json!(json!(moves).to_string());
                if let Some(delay) = &self.trace.steps[step].delay {
                    meta["delay"] = json!(delay.to_string());
                }
            }
            if self.trace.ends_in_fault && index == self.trace.steps.len() {
                meta["fault"] = json!("true");
            }
            let entries = variables(&self.trace.columns, &values).map(|variable| match variable.shown {
                Shown::One(value) => (variable.name.to_owned(), encode(value)),
                Shown::List(values) => (variable.name.to_owned(), values.iter().map(encode).collect()),
            });
            Map::from_iter(std::iter::once(("#meta".to_owned(), meta)).chain(entries)).into()
        })
    }

    /// In Apalache's notation. A buffer that stays empty is taken to hold numbers.
    fn types(&self) -> Map<String, serde_json::Value> {
        let mut samples = self.trace.initial.clone();
        let changes = self.trace.steps.iter().flat_map(|step| &step.changes);
        changes
            .filter(|(_, value)| *value != Value::Empty)
            .for_each(|(column, value)| samples[*column] = value.clone());
        let name = |value: Option<&Value>| match value {
            Some(Value::Name(_)) => "Str".to_owned(),
            Some(Value::Tuple(fields)) => format!("<<{}>>", vec!["Int"; fields.len()].join(", ")),
            _ => "Int".to_owned(),
        };
        let typed = variables(&self.trace.columns, &samples).map(|variable| match variable.shown {
            Shown::One(value) => (variable.name.to_owned(), json!(name(Some(value)))),
            Shown::List(values) => (variable.name.to_owned(), json!(format!("Seq({})", name(values.first())))),
        });
        typed.collect()
    }

    pub(crate) fn save(&self, path: &Path) -> Result<(), String> {
        crate::source::write_atomically(path, |file| Ok(serde_json::to_writer(file, self)?))
    }
}

impl Serialize for Itf<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct States<'a>(&'a Itf<'a>);
        impl Serialize for States<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_seq(self.0.states())
            }
        }
        let (SavedRun { property, is_witness, flags, .. }, types) = (self.saved, self.types());
        let mut meta = json!({
            "format": "ITF",
            "source": self.source,
            "varTypes": types,
            "statelensFormat": FORMAT_VERSION.to_string(),
            "flags": json!(flags).to_string(),
        });
        if let Some(property) = property {
            meta["property"] = json!(property);
            meta["verdict"] = json!(if *is_witness { Verdict::Holds } else { Verdict::Violated });
        }
        let mut top = serializer.serialize_map(None)?;
        top.serialize_entry("#meta", &meta)?;
        top.serialize_entry("vars", &Vec::from_iter(types.keys()))?;
        top.serialize_entry("states", &States(self))?;
        if let Some(start) = self.trace.cycle_start {
            top.serialize_entry("loop", &start)?;
        }
        top.end()
    }
}

#[derive(Deserialize)]
struct Header {
    property: Option<String>,
    verdict: Option<Verdict>,
    flags: String,
}

#[derive(Deserialize)]
struct Stored<State> {
    #[serde(rename = "#meta", default)]
    meta: serde_json::Value,
    states: Vec<State>,
    #[serde(rename = "loop")]
    cycle_start: Option<usize>,
}

#[derive(Deserialize)]
struct StoredState {
    #[serde(rename = "#meta")]
    meta: StoredStep,
    #[serde(flatten)]
    variables: BTreeMap<String, Cells>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Cells {
    List(Vec<Cell>),
    One(Cell),
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Cell {
    Number {
        #[serde(rename = "#bigint")]
        digits: String,
    },
    Name(String),
    Tuple {
        #[serde(rename = "#tup")]
        fields: Vec<Cell>,
    },
}

impl Cell {
    fn decode(self) -> Option<Value> {
        Some(match self {
            Cell::Number { digits } => Value::Number(digits.parse().ok()?),
            Cell::Name(name) => Value::Name(name),
            Cell::Tuple { fields } => {
                let number = |field: Cell| {
                    if let Value::Number(number) = field.decode()? { i32::try_from(number).ok() } else { None }
                };
                Value::Tuple(fields.into_iter().map(number).collect::<Option<_>>()?)
            }
        })
    }
}

#[derive(Deserialize)]
struct StoredStep {
    moves: Option<String>,
}

pub(crate) fn load(path: &Path) -> Result<SavedRun, String> {
    let bytes = crate::source::read_bytes(path, MAX_TRACE_BYTES)?;
    let text = crate::source::decode(&bytes).map_err(str::to_owned);
    text.and_then(|text| parse(&text)).map_err(|problem| format!("cannot read the trace {}: {problem}", path.display()))
}

pub(crate) fn parse(text: &str) -> Result<SavedRun, String> {
    let corrupt =
        |problem: String| format!("it is corrupt ({problem}); save it again with `statelens check --trace-out`");
    let outer: Stored<IgnoredAny> = serde_json::from_str(text).map_err(|error| corrupt(error.to_string()))?;
    match outer.meta["statelensFormat"].as_str().and_then(|version| version.parse().ok()) {
        Some(FORMAT_VERSION) => {}
        Some(version) if version > FORMAT_VERSION => {
            return Err(format!(
                "it has format version {version}, and this statelens reads up to {FORMAT_VERSION}; upgrade statelens"
            ));
        }
        _ => {
            return Err(
                "statelens did not write it, so it names no transitions; save one with `statelens check --trace-out`"
                    .to_owned(),
            );
        }
    }
    let header = Header::deserialize(&outer.meta).map_err(|error| corrupt(error.to_string()))?;
    let stored: Stored<StoredState> = serde_json::from_str(text).map_err(|error| corrupt(error.to_string()))?;
    if stored.cycle_start.unwrap_or(0) >= stored.states.len() {
        return Err(corrupt("it has too few states".to_owned()));
    }
    let variables = Vec::from_iter(stored.states[0].variables.keys().cloned());
    let (mut steps, mut states) = (Vec::new(), Vec::new());
    for (index, mut state) in stored.states.into_iter().enumerate() {
        let cells = |name: &String| match state.variables.remove(name)? {
            Cells::List(cells) => cells.into_iter().map(Cell::decode).collect(),
            Cells::One(cell) => Some(vec![cell.decode()?]),
        };
        states.push(
            variables
                .iter()
                .map(cells)
                .collect::<Option<_>>()
                .ok_or_else(|| corrupt(format!("state {index} lacks a value")))?,
        );
        if index > 0 {
            steps.push(
                serde_json::from_str(&state.meta.moves.unwrap_or_default())
                    .map_err(|_| corrupt(format!("state {index} has no moves that can be read")))?,
            );
        }
    }
    let flags = serde_json::from_str(&header.flags).map_err(|error| corrupt(error.to_string()))?;
    Ok(SavedRun {
        property: header.property,
        is_witness: header.verdict == Some(Verdict::Holds),
        flags,
        steps,
        cycle_start: stored.cycle_start,
        variables,
        states,
    })
}
