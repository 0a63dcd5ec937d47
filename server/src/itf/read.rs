//! From the text of a file to the run that it describes.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use statelens_analysis::runs::SavedRun;
use statelens_checker::{Value, Verdict};

use super::FORMAT_VERSION;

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
