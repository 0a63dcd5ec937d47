//! Folding, selection and the hints that need no check.

use statelens_syntax::FormatStyle;
use text_size::{TextRange, TextSize};

use super::Hint;
use crate::database::Document;

/// From a first line to a last, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fold {
    pub first: u32,
    pub last: u32,
    pub is_comment: bool,
}

pub fn folds(document: Document<'_>) -> Vec<Fold> {
    let (text, lines) = (document.text(), document.lines());
    let fold = |range: TextRange, is_comment| Fold {
        first: lines.line_of(range.start()),
        last: lines.line_of(range.end()),
        is_comment,
    };
    let stands_alone = |range: &TextRange| {
        text[TextRange::new(lines.line_range(lines.line_of(range.start())).start(), range.start())].trim().is_empty()
    };

    let mut folds: Vec<Fold> = Vec::new();
    for comment in
        document.comments().iter().map(|comment| comment.range).filter(stands_alone).map(|range| fold(range, true))
    {
        match folds.last_mut() {
            Some(run) if run.last + 1 == comment.first => run.last = comment.last,
            _ => folds.push(comment),
        }
    }
    for block in document.frontend().blocks(document) {
        let mut block = fold(block, false);
        // A closing brace on a line of its own stays in sight.
        block.last -=
            u32::from(block.last > block.first && text[lines.line_range(block.last)].trim_start().starts_with('}'));
        folds.push(block);
    }
    folds.retain(|fold| fold.last > fold.first);
    folds.sort_by_key(|fold| (fold.first, std::cmp::Reverse(fold.last)));
    folds.dedup_by_key(|fold| fold.first);
    folds
}

/// The ranges around `offset`, innermost first, each larger than the last.
pub fn selections(document: Document<'_>, offset: TextSize) -> Vec<TextRange> {
    /// Deeper than this, a JSON reader may give up on the nested answer.
    const MOST: usize = 60;
    let mut ranges = document.frontend().enclosing(document, offset);
    ranges.extend(document.comment_at(offset).map(|comment| comment.range));
    ranges.extend(document.symbols().references_at(offset).first().map(|reference| reference.range));
    ranges.push(TextRange::up_to(TextSize::of(&**document.text())));
    ranges.retain(|range| range.contains_inclusive(offset));
    ranges.sort_by_key(|range| range.len());
    ranges.dedup_by(|outer, inner| outer == inner || !outer.contains_range(*inner));
    ranges.truncate(MOST);
    ranges
}

pub fn hints(document: Document<'_>, range: TextRange) -> Vec<Hint> {
    let mut hints = document.frontend().hints(document);
    hints.retain(|hint| range.contains_inclusive(hint.offset));
    hints.sort_by_key(|hint| hint.offset);
    // Text that is instantiated several times gets a hint only if all agree.
    let agreed = hints
        .chunk_by(|a, b| a.offset == b.offset)
        .filter(|group| group.iter().all(|hint| hint.label == group[0].label));
    agreed.map(|group| group[0].clone()).collect()
}

/// The formatted text, or why it is left alone. `None` if the language has no formatter.
pub fn format(document: Document<'_>, style: &FormatStyle) -> Option<Result<String, String>> {
    document.frontend().format(document, style)
}
