//! The fixes that declare an unknown name.

use statelens_syntax::dve::DveKind;
use text_size::TextRange;

use super::Analysed;
use super::findings::Unresolved;
use crate::diagnostic::{Fix, TextEdit};
use crate::edits::{above_comments, line_before};
use crate::symbols::SymbolKind;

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
        _ => Vec::new(),
    }
}
