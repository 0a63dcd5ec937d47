//! Editor features, written once over the symbol table, the outline and the results of checks.

mod comments;
mod completion;
mod hover;
mod navigation;
mod rename;
mod searched;
mod structure;
#[cfg(test)]
mod tests;
mod verdicts;

pub use completion::{Completion, CompletionKind, Completions, Signature, completions, signature};
pub(crate) use completion::{Expectation, Scope, Snippet};
pub use hover::{Hover, hover};
pub(crate) use hover::{code_block, code_span};
pub use navigation::{definitions, partners, references};
pub use rename::{rename, renameable};
pub use statelens_syntax::FormatStyle;
pub use structure::{Fold, folds, format, hints, selections};
pub use verdicts::{Knowledge, step_note};

/// A note shown inside the text.
#[derive(Clone)]
pub struct Hint {
    pub offset: text_size::TextSize,
    pub label: String,
    pub tooltip: Option<String>,
    /// Whether it belongs to what follows it.
    pub leads: bool,
}

/// Joins the first `most` items, and counts the rest.
pub(crate) fn listed(items: impl ExactSizeIterator<Item = String>, most: usize, separator: &str) -> String {
    let rest = items.len().saturating_sub(most);
    let more = (rest > 0).then(|| format!("and {rest} more"));
    items.take(most).chain(more).collect::<Vec<_>>().join(separator)
}
