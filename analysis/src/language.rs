//! The languages, and what each must supply. Everything else is written once, over this.

use std::path::Path;

use serde::{Deserialize, Serialize};
use statelens_checker::Property;
use statelens_checker::model::Model;
use text_size::{TextRange, TextSize};

use crate::checks::{Ask, DeclaredCheck, ModelOptions};
use crate::database::Document;
use crate::diagnostic::Diagnostic;
use crate::outline::Outline;
use crate::symbols::{Reference, SymbolTable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Language {
    Dve,
}

impl Language {
    pub const ALL: [Language; 1] = [Language::Dve];

    pub(crate) fn frontend(self) -> &'static dyn Frontend {
        match self {
            Language::Dve => &crate::dve::Dve,
        }
    }

    /// Also its language id in editors.
    pub fn name(self) -> &'static str {
        self.frontend().name()
    }

    pub fn extensions(self) -> &'static [&'static str] {
        self.frontend().extensions()
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|language| language.name().eq_ignore_ascii_case(name))
    }

    pub fn from_path(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        Self::ALL
            .into_iter()
            .find(|language| language.extensions().iter().any(|known| extension.eq_ignore_ascii_case(known)))
    }
}

/// A question in the checker's terms.
#[derive(Default)]
pub(crate) struct Resolved {
    /// Each with its name in a report. Empty if there are errors.
    pub(crate) properties: Vec<(String, Property)>,
    /// These two have ranges in the text of the question.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) references: Vec<Reference>,
}

impl Resolved {
    pub(crate) fn shifted(mut self, by: TextSize) -> Self {
        self.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.shift(by));
        self.references.iter_mut().for_each(|reference| reference.range += by);
        self
    }
}

pub(crate) trait Frontend: Sync {
    fn name(&self) -> &'static str;

    fn extensions(&self) -> &'static [&'static str];

    fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic>;

    fn symbols(&self, document: Document<'_>) -> SymbolTable;

    fn outline<'db>(&self, document: Document<'db>) -> &'db Outline;

    /// The text of the comment that covers `offset`, without its marks.
    fn comment_at(&self, document: Document<'_>, offset: TextSize) -> Option<TextRange>;

    /// The properties that the language's own syntax declares.
    fn declared_checks(&self, document: Document<'_>) -> Vec<DeclaredCheck>;

    fn resolve(&self, document: Document<'_>, ask: &Ask) -> Resolved;

    /// Only called on a file without errors.
    fn lower(&self, document: Document<'_>, options: &ModelOptions) -> Result<Model, Box<Diagnostic>>;
}
