//! Editor features, written once over the symbol table, the outline and the results of checks.

mod comments;
mod hover;
mod verdicts;

pub use hover::{Hover, hover};
pub use verdicts::{Hint, Knowledge, step_note};

/// Joins the first `most` items, and counts the rest.
fn listed(items: impl ExactSizeIterator<Item = String>, most: usize, separator: &str) -> String {
    let rest = items.len().saturating_sub(most);
    let more = (rest > 0).then(|| format!("and {rest} more"));
    items.take(most).chain(more).collect::<Vec<_>>().join(separator)
}
