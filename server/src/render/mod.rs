//! What the command line prints.

mod diagnostics;
pub(crate) mod json;
mod results;
pub(crate) mod sarif;
pub(crate) mod variables;

use std::path::Path;

use annotate_snippets::renderer::{DEFAULT_EMPHASIS_STYLE, DEFAULT_ERROR_STYLE};
use statelens_analysis::{ColumnUnit, Document, TextRange, TextSize};

use crate::dependencies::beside;

pub(crate) use diagnostics::{diagnostics, question_diagnostics};
pub(crate) use results::{caveats, result, site, trace};

/// A document with the name that the user gave for it.
#[derive(Clone, Copy)]
pub(crate) struct Named<'a> {
    pub(crate) name: &'a str,
    pub(crate) document: Document<'a>,
}

impl<'a> Named<'a> {
    /// The name of the file that a range is in, that file, and the range there.
    pub(crate) fn locate(self, range: TextRange) -> (String, Self, TextRange) {
        let (document, range) = self.document.locate(range);
        let loaded = document.loaded_name().map(|name| beside(Path::new(self.name), name).display().to_string());
        (loaded.unwrap_or_else(|| self.name.to_owned()), Self { document, ..self }, range)
    }

    /// Both count from 1, and the column counts characters.
    pub(crate) fn line_and_column(self, offset: TextSize) -> (u32, u32) {
        let position = self.document.lines().position(offset, ColumnUnit::Character);
        (position.line + 1, position.column + 1)
    }
}

pub(crate) fn error_line(message: &str) -> String {
    format!(
        "{DEFAULT_ERROR_STYLE}error{DEFAULT_ERROR_STYLE:#}{DEFAULT_EMPHASIS_STYLE}: {message}{DEFAULT_EMPHASIS_STYLE:#}\n"
    )
}
