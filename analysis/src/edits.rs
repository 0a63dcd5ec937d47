//! Edits that add or remove a declaration and keep the layout around it.

use text_size::{TextRange, TextSize};

use crate::diagnostic::TextEdit;
use crate::symbols::Symbol;

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1)
}

/// That of the first line.
pub(crate) fn line_end(text: &str) -> &'static str {
    let rest = &text[text.find(['\n', '\r']).unwrap_or(text.len())..];
    ["\r\n", "\r"].into_iter().find(|end| rest.starts_with(end)).unwrap_or("\n")
}

/// The start of the `//` lines that describe what stands at `offset`.
pub(crate) fn above_comments(text: &str, offset: TextSize) -> TextSize {
    let mut offset = usize::from(offset);
    while offset > 0 && offset == line_start(text, offset) {
        let before = text[..offset].strip_suffix("\r\n").unwrap_or(&text[..offset - 1]);
        let previous = line_start(text, before.len());
        if !before[previous..].starts_with("//") {
            break;
        }
        offset = previous;
    }
    TextSize::from(offset as u32)
}

/// Inserts `line` at `offset`, on a line of its own if what stands there has one.
pub(crate) fn line_before(text: &str, offset: TextSize, line: &str) -> TextEdit {
    let indent = &text[line_start(text, offset.into())..offset.into()];
    let separator = if indent.trim().is_empty() { format!("{}{indent}", line_end(text)) } else { " ".to_owned() };
    TextEdit { range: TextRange::empty(offset), text: format!("{line}{separator}") }
}

/// What to delete in order to remove a symbol from its declaration. `siblings` are the symbols
/// just before and after it.
pub(crate) fn removal(text: &str, symbol: &Symbol, siblings: [Option<&Symbol>; 2]) -> TextRange {
    match siblings.map(|sibling| sibling.filter(|sibling| sibling.declaration == symbol.declaration)) {
        [_, Some(next)] => TextRange::new(symbol.range.start(), next.range.start()),
        [Some(previous), None] => TextRange::new(previous.range.end(), symbol.range.end()),
        [None, None] => {
            let (start, end) = (usize::from(symbol.declaration.start()), usize::from(symbol.declaration.end()));
            let before = text[..start].trim_end_matches([' ', '\t']);
            let after = text[end..].trim_start_matches([' ', '\t']);
            let next_line = after.strip_prefix("\r\n").or_else(|| after.strip_prefix(['\n', '\r']));
            let (start, rest) = match next_line {
                Some(rest) if before.is_empty() || before.ends_with(['\n', '\r']) => (before.len(), rest),
                _ => (start, after),
            };
            TextRange::new((start as u32).into(), ((text.len() - rest.len()) as u32).into())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_line_ends_as_the_others_do() {
        for end in ["\n", "\r\n", "\r"] {
            let text = format!("a{end}  b");
            assert_eq!(line_before(&text, TextSize::of(&*text) - TextSize::of('b'), "c").text, format!("c{end}  "));
        }
    }
}
