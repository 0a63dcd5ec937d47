//! The comment that describes a declaration.

use text_size::{TextRange, TextSize};

use crate::database::Document;
use crate::symbols::Symbol;

/// The comments on the lines just above the declaration, or else the one that ends its line.
pub(super) fn above(document: Document<'_>, symbol: &Symbol) -> Option<String> {
    let ((document, declaration), name) = (document.locate(symbol.declaration), document.locate(symbol.name_range).1);
    let (text, lines) = (document.text(), document.lines());
    let comment_ending = |line: u32| {
        let range = lines.line_range(line);
        let content = text[range].trim_end();
        let last = range.start() + TextSize::of(content).checked_sub(1.into())?;
        document.comment_at(last).map(|comment| comment.content)
    };
    let stands_alone = |offset: TextSize, marks: usize| {
        let start = lines.line_range(lines.line_of(offset)).start();
        text[TextRange::new(start, offset)].trim_start().trim_start_matches(';').len() <= marks
    };
    const LONGEST_MARK: usize = 2;

    let mut comments = Vec::new();
    let mut line = lines.line_of(declaration.start());
    while stands_alone(declaration.start(), 0)
        && let Some(comment) =
            line.checked_sub(1).and_then(comment_ending).filter(|comment| stands_alone(comment.start(), LONGEST_MARK))
    {
        comments.push(comment);
        line = lines.line_of(comment.start());
    }
    comments.reverse();
    if comments.is_empty() {
        comments.extend(comment_ending(lines.line_of(name.start())));
    }
    let prose = comments
        .iter()
        .flat_map(|&comment| text[comment].lines())
        .map(|line| line.trim().trim_start_matches(['*', '/']).trim_start());
    let prose = prose.filter(|line| !line.starts_with("@check")).collect::<Vec<_>>().join("\n");
    Some(document.frontend().prose(prose.trim().to_owned())).filter(|prose| !prose.is_empty())
}
