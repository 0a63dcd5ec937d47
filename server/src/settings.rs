//! The editor's settings, as the flags that they stand for.

use serde_json::Value;
use statelens_analysis::Defines;
use statelens_analysis::checks::Request;

const FLAGS: [(&str, &str); 5] = [
    ("threads", "--threads"),
    ("maxStates", "--max-states"),
    ("maxMemory", "--max-memory"),
    ("timeout", "--timeout"),
    ("overflow", "--overflow"),
];

#[derive(Default, PartialEq)]
pub(crate) struct Settings {
    pub(crate) flags: String,
    /// These are not among the flags, since they change what a file means while it is edited.
    pub(crate) defines: Defines,
    /// One message for each setting that was left out.
    pub(crate) problems: Vec<String>,
}

impl Settings {
    /// Takes the `statelens` section, or an object that holds it.
    pub(crate) fn new(settings: &Value) -> Self {
        let (section, mut read) = (settings.get("statelens").unwrap_or(settings), Self::default());
        for (name, flag) in FLAGS {
            let value = match &section[name] {
                Value::Null => continue,
                Value::String(text) => text.trim().to_owned(),
                other => other.to_string(),
            };
            // Editors write these for a setting that is not set.
            if value.is_empty() || value == "0" {
                continue;
            }
            let words = format!("{flag} '{}' ", value.replace('\'', "\""));
            match Request::parse(&words) {
                Ok(_) => read.flags += &words,
                Err((_, problem)) => read.problems.push(format!("The setting statelens.{name} is ignored: {problem}")),
            }
        }
        for (name, value) in section["defines"].as_object().into_iter().flatten() {
            read.defines.insert(name.clone(), value.as_str().map_or_else(|| value.to_string(), str::to_owned));
        }
        read
    }
}
