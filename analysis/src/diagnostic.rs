//! Errors and warnings on a text.

use serde::{Deserialize, Serialize};
use statelens_syntax::SyntaxError;
use text_size::{TextRange, TextSize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextEdit {
    pub range: TextRange,
    pub text: String,
}

impl TextEdit {
    /// The edits must be in order and apart.
    pub(crate) fn apply(text: &str, edits: &[TextEdit]) -> String {
        let (mut edited, mut copied) = (String::new(), 0);
        for edit in edits {
            edited.extend([&text[copied..edit.range.start().into()], &edit.text]);
            copied = edit.range.end().into();
        }
        edited + &text[copied..]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<TextEdit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub range: TextRange,
    pub severity: Severity,
    /// Stable: scripts and editors may match on it.
    pub code: &'static str,
    pub message: String,
    pub related: Vec<(TextRange, String)>,
    /// Whether those ranges are in the model behind the file.
    pub is_related_to_model: bool,
    pub fixes: Vec<Fix>,
    /// Whether the text has no effect, so that an editor may dim it.
    pub is_unnecessary: bool,
}

impl Diagnostic {
    pub fn new(severity: Severity, code: &'static str, range: TextRange, message: impl Into<String>) -> Self {
        Self {
            range,
            severity,
            code,
            message: message.into(),
            related: Vec::new(),
            is_related_to_model: false,
            fixes: Vec::new(),
            is_unnecessary: false,
        }
    }

    pub fn error(code: &'static str, range: TextRange, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, range, message)
    }

    pub(crate) fn warning(code: &'static str, range: TextRange, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, range, message)
    }

    pub fn file_too_large(range: TextRange) -> Self {
        Self::error(
            "too-large",
            range,
            format!("this file is past the size limit of {} MiB", crate::MAX_FILE_BYTES >> 20),
        )
    }

    pub(crate) fn with_related(mut self, range: TextRange, note: impl Into<String>) -> Self {
        self.related.push((range, note.into()));
        self
    }

    pub(crate) fn with_fix<T: Into<String>>(
        mut self,
        title: impl Into<String>,
        edits: impl IntoIterator<Item = (TextRange, T)>,
    ) -> Self {
        let edits = edits.into_iter().map(|(range, text)| TextEdit { range, text: text.into() }).collect();
        self.fixes.push(Fix { title: title.into(), edits });
        self
    }

    pub(crate) fn unnecessary(self) -> Self {
        Self { is_unnecessary: true, ..self }
    }

    pub(crate) fn shifted(mut self, by: TextSize) -> Self {
        self.range += by;
        self.related.iter_mut().for_each(|(range, _)| *range += by);
        self.fixes.iter_mut().flat_map(|fix| &mut fix.edits).for_each(|edit| edit.range += by);
        self
    }
}

impl From<&SyntaxError> for Diagnostic {
    fn from(error: &SyntaxError) -> Self {
        let diagnostic = Self::error(error.code, error.range, &error.message);
        let Some((range, text)) = &error.fix else { return diagnostic };
        let title = match text.as_str() {
            "" => "Remove it".to_owned(),
            " " => "Use a plain space".to_owned(),
            _ if range.is_empty() => format!("Insert `{}`", text.trim()),
            _ => format!("Change to `{text}`"),
        };
        diagnostic.with_fix(title, [(*range, text)])
    }
}

/// As "1 step" or "1,200 steps".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub(crate) fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}
