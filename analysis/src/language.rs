//! The languages, and how a file's is told.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::frontend::Frontend;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum Language {
    Dve,
    /// DVE with m4 macros
    Mdve,
    /// Properties of the model beside the file
    Ltl,
    Vml,
    /// VML once its defined words are replaced
    #[value(skip)]
    PlainVml,
    Rccs,
    /// UPPAAL's text format
    Xta,
    /// UPPAAL's XML format
    Xml,
    /// UPPAAL queries about the model beside the file
    Q,
}

impl Language {
    pub const ALL: [Language; 8] =
        [Self::Dve, Self::Mdve, Self::Ltl, Self::Vml, Self::Rccs, Self::Xta, Self::Xml, Self::Q];

    pub(crate) fn frontend(self) -> &'static dyn Frontend {
        match self {
            Language::Dve => &crate::dve::Dve,
            Language::Mdve => &crate::macros::WithMacros(Language::Dve),
            Language::Ltl => &crate::ltl::Ltl,
            Language::Vml => &crate::macros::WithMacros(Language::PlainVml),
            Language::PlainVml => &crate::vml::Vml,
            Language::Rccs => &crate::rccs::Rccs,
            Language::Xta => &crate::uppaal::Uppaal(Language::Xta),
            Language::Xml => &crate::uppaal::Uppaal(Language::Xml),
            Language::Q => &crate::uppaal::Queries,
        }
    }

    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Language::Dve => &["dve"],
            Language::Mdve => &["mdve"],
            Language::Ltl => &["ltl"],
            Language::Vml | Language::PlainVml => &["vml", "vvm"],
            Language::Rccs => &["rccs", "ccs"],
            Language::Xta => &["xta"],
            Language::Xml => &["xml"],
            Language::Q => &["q"],
        }
    }

    /// Its language id in editors.
    pub fn name(self) -> &'static str {
        if self == Language::Q { "uppaal-query" } else { self.without_macros().extensions()[0] }
    }

    pub(crate) fn without_macros(self) -> Self {
        match self {
            Language::Mdve => Language::Dve,
            Language::Vml => Language::PlainVml,
            other => other,
        }
    }

    /// For a file of properties, the languages of the model beside it, the likeliest first.
    pub fn model_languages(self) -> &'static [Language] {
        match self {
            Language::Ltl => &[Language::Mdve, Language::Dve, Language::Vml],
            Language::Q => &[Language::Xml, Language::Xta],
            _ => &[],
        }
    }

    /// The language that excerpts of it are shown in.
    pub(crate) fn of_excerpts(self) -> Self {
        if self == Language::Xml { Language::Xta } else { self }
    }

    /// Whether its users write models that only the symbolic engine can finish.
    pub(crate) fn is_often_symbolic(self) -> bool {
        self.without_macros() == Language::PlainVml
    }

    /// Whether `&` and `|` join conditions, and not bits.
    pub(crate) fn has_short_connectives(self) -> bool {
        self.without_macros() == Language::PlainVml
    }

    pub(crate) fn has_m4(self) -> bool {
        self == Language::Mdve
    }

    /// How it writes what most languages write as `sign`, in a model or in a formula.
    pub(crate) fn spelling(self, sign: &'static str, is_in_formula: bool) -> &'static str {
        match (self.without_macros(), sign, is_in_formula) {
            (Language::Dve, "!", _) => "not ",
            (Language::Rccs, "&&", true) => "/\\",
            (Language::Rccs, "||", true) => "\\/",
            (Language::PlainVml | Language::Rccs, "&&", _) => "&",
            (Language::PlainVml, "||", _) => "|",
            (Language::Xml, "<=", false) => "&lt;=",
            (Language::Xml, ">=", false) => "&gt;=",
            (Language::Xml, "<>", false) => "&lt;&gt;",
            (Language::Xml, "&&", false) => "&amp;&amp;",
            _ => sign,
        }
    }

    /// Whether a text with its extension is in it. Most XML files are no models.
    pub fn claims(self, text: &str) -> bool {
        self.frontend().claims(text)
    }

    pub fn is_properties(self) -> bool {
        !self.model_languages().is_empty()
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
