//! The languages, and what each must supply. Everything else is written once, over this.

use std::path::Path;

use serde::{Deserialize, Serialize};
use statelens_checker::Property;
use statelens_checker::model::{Expr, Model};
use text_size::{TextRange, TextSize};

use crate::checks::{Ask, DeclaredCheck, ModelOptions};
use crate::database::Document;
use crate::diagnostic::Diagnostic;
use crate::ide::{Expectation, FormatStyle, Hint};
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
        match self {
            Language::Dve => "dve",
        }
    }

    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Language::Dve => &["dve"],
        }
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

#[derive(Clone, Copy)]
pub(crate) struct Comment {
    pub(crate) range: TextRange,
    /// Without its marks.
    pub(crate) content: TextRange,
}

/// An expression that the user typed outside the model. The ranges are in that text.
#[derive(Default)]
pub(crate) struct Condition {
    /// `None` if there are errors.
    pub(crate) expr: Option<Expr>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) references: Vec<Reference>,
}

impl Condition {
    pub(crate) fn asked(self, flag: &str, text: &str, property: impl FnOnce(Expr) -> Property) -> Resolved {
        let properties = Vec::from_iter(self.expr.map(|expr| (format!("{flag} {}", text.trim()), property(expr))));
        Resolved { properties, diagnostics: self.diagnostics, references: self.references }
    }
}

/// What a text means.
pub(crate) trait Frontend: Editing + Sync {
    fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic>;

    fn symbols(&self, document: Document<'_>) -> SymbolTable;

    fn outline<'db>(&self, document: Document<'db>) -> &'db Outline;

    /// The properties that the language's own syntax declares.
    fn declared_checks(&self, document: Document<'_>) -> Vec<DeclaredCheck>;

    fn resolve(&self, document: Document<'_>, ask: &Ask) -> Resolved;

    /// Reads `text` as it would be read in that automaton, or else outside all of them.
    fn condition(&self, document: Document<'_>, text: &str, automaton: Option<usize>) -> Condition;

    /// Only called on a file without errors.
    fn lower(&self, document: Document<'_>, options: &ModelOptions) -> Result<Model, Box<Diagnostic>>;
}

/// What the editor features need to know of a language's syntax.
pub(crate) trait Editing {
    /// In order.
    fn comments(&self, text: &str) -> Vec<Comment>;

    fn is_name(&self, text: &str) -> bool;

    /// `before` is the file up to the word under the cursor.
    fn expectation(&self, before: &str) -> Expectation;

    /// `before` is the start of a condition.
    fn expectation_in_question(&self, before: &str) -> Expectation;

    /// The pieces of syntax around `offset`.
    fn enclosing(&self, document: Document<'_>, offset: TextSize) -> Vec<TextRange>;

    /// The pieces of syntax that are worth folding.
    fn blocks(&self, document: Document<'_>) -> Vec<TextRange>;

    fn hints(&self, document: Document<'_>) -> Vec<Hint>;

    fn format(&self, document: Document<'_>, style: &FormatStyle) -> Result<String, String>;
}
