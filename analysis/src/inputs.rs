//! Everything that the analysis of a file depends on.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::language::Language;

/// The values of `-D`, by name.
pub type Defines = BTreeMap<String, String>;

/// Equal inputs give equal results, so this also tells whether a verdict is still about a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inputs {
    pub language: Language,
    pub text: Arc<str>,
    pub defines: Defines,
    /// The files that it names, by the name that it uses: each text, or why it cannot be read.
    pub files: BTreeMap<String, Result<Arc<str>, String>>,
    /// For a file of properties, the model that they are about.
    pub model: Option<Box<Inputs>>,
}

impl Inputs {
    pub fn new(language: Language, text: impl Into<Arc<str>>) -> Self {
        Self { language, text: text.into(), defines: Defines::new(), files: BTreeMap::new(), model: None }
    }

    pub(crate) fn file(&self, name: &str) -> Result<&str, String> {
        let found = self.files.get(name).ok_or_else(|| format!("`{name}` was not read"))?;
        found.as_deref().map_err(String::clone)
    }
}
