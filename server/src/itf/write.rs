//! From a trace to its file.

use std::path::Path;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Map, json};
use statelens_analysis::runs::SavedRun;
use statelens_checker::{Trace, Value, Verdict};

use super::FORMAT_VERSION;
use crate::render::variables::{Shown, variables};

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
