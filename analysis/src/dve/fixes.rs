//! Edits that add or remove declarations.

use statelens_syntax::dve::DveKind;
use text_size::{TextRange, TextSize};

use super::Analysed;
use super::findings::Unresolved;
use crate::diagnostic::{Fix, TextEdit};
use crate::symbols::{Symbol, SymbolKind};

/// The ways to declare an unknown name.
pub(super) fn declare(
    file: Analysed<'_>,
    Unresolved { name, range, wanted, process, is_qualified }: &Unresolved,
) -> Vec<Fix> {
    let fix = |title: &str, edit: TextEdit| Fix { title: format!("Declare {title} `{name}`"), edits: vec![edit] };
    let states = process.and_then(|process| file.definitions().nth(process)?.clauses(DveKind::StateClause).next());
    // Before the first process, or before the declaration that needs it.
    let mut items = file.tree().0.children();
    let top = items.find(|item| item.kind() == DveKind::ProcessDefinition || item.range().contains_range(*range));
    let global =
        |text: String| top.map(|item| line_before(file.text, above_comments(file.text, item.range().start()), &text));
    match wanted {
        SymbolKind::State => {
            let last = states.and_then(|clause| clause.children().last());
            Vec::from_iter(last.map(|last| {
                fix("the state", TextEdit { range: TextRange::empty(last.range().end()), text: format!(", {name}") })
            }))
        }
        SymbolKind::Variable => {
            let text = format!("byte {name};");
            let local = states.filter(|clause| *is_qualified || clause.range().start() < range.start());
            let local =
                local.map(|clause| fix("a local variable", line_before(file.text, clause.range().start(), &text)));
            local
                .into_iter()
                .chain(global(text).filter(|_| !is_qualified).map(|edit| fix("a global variable", edit)))
                .collect()
        }
        SymbolKind::Channel => Vec::from_iter(global(format!("channel {name};")).map(|edit| fix("the channel", edit))),
        SymbolKind::Constant
        | SymbolKind::Process
        | SymbolKind::Proposition
        | SymbolKind::Macro
        | SymbolKind::Module => Vec::new(),
    }
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1)
}

/// The start of the `//` lines that describe what stands at `offset`.
fn above_comments(text: &str, offset: TextSize) -> TextSize {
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
fn line_before(text: &str, offset: TextSize, line: &str) -> TextEdit {
    let indent = &text[line_start(text, offset.into())..offset.into()];
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let separator = if indent.trim().is_empty() { format!("{line_end}{indent}") } else { " ".to_owned() };
    TextEdit { range: TextRange::empty(offset), text: format!("{line}{separator}") }
}

/// What to delete in order to remove a symbol from its declaration. `siblings` are the symbols
/// just before and after it.
pub(super) fn removal(text: &str, symbol: &Symbol, siblings: [Option<&Symbol>; 2]) -> TextRange {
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
