//! The "Run check" lenses, which also show the verdicts.

use serde::de::IgnoredAny;
use serde_json::json;
use statelens_analysis::TextRange;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{CodeAction, CodeLens, Command};

use super::checks::{CANCEL_COMMAND, CHECK_COMMAND, Subject};
use super::convert::View;

pub(super) fn lenses(view: View<'_>, _: IgnoredAny) -> Result<Vec<CodeLens>> {
    let (anchor, checks) = (view.document.outline().anchor, view.document.declared_checks());
    let line = |range: &TextRange| view.document.lines().line_of(range.start());
    // Two lenses on one line must be told apart.
    let mut usual = checks.iter().filter(|check| !check.is_optional);
    let shares_line = usual.clone().flat_map(|check| &check.ranges).any(|range| line(range) == line(&anchor));
    let title = if shares_line && usual.nth(1).is_some() { "Run all checks" } else { "Run check" };
    let mut lenses = vec![lens(view, anchor, &Subject::Model, title)];
    for check in checks {
        // An optional check has no line of its own to say what it is.
        let title = if check.is_optional { format!("Run check ({})", check.name) } else { "Run check".to_owned() };
        lenses.extend(
            check.ranges.iter().map(|&range| lens(view, range, &Subject::Declared(check.name.clone()), &title)),
        );
    }
    Ok(lenses)
}

/// For a client without lenses: those on this line, and the model's own.
pub(super) fn as_actions(view: View<'_>, line: u32) -> Vec<CodeAction> {
    let all = lenses(view, IgnoredAny).unwrap_or_default().into_iter().enumerate();
    let near = all.filter(|(position, lens)| *position == 0 || lens.range.start.line == line);
    let action = |(position, lens): (usize, CodeLens)| {
        let scope = if position == 0 { "Whole file" } else { "This property" };
        let title = lens.command.as_ref().map(|command| format!("{scope}: {}", command.title)).unwrap_or_default();
        CodeAction { title, command: lens.command, ..CodeAction::default() }
    };
    near.map(action).collect()
}

fn lens(view: View<'_>, range: TextRange, subject: &Subject, title: &str) -> CodeLens {
    let checks = &view.open.checks;
    let (title, command) = match checks.summary(subject, view.document.inputs()) {
        _ if checks.running().is_some_and(|running| running.is_shown_by(subject)) => {
            ("Cancel check".to_owned(), CANCEL_COMMAND)
        }
        Some(summary) => (format!("{title} · {summary}"), CHECK_COMMAND),
        None => (title.to_owned(), CHECK_COMMAND),
    };
    let arguments = match subject {
        Subject::Declared(name) => json!({ "uri": view.uri, "check": name }),
        _ => json!({ "uri": view.uri }),
    };
    // A lens belongs to one line.
    let start = view.position(range.start());
    let line = view.document.lines().line_range(start.line);
    let range = view.range(range.intersect(line).unwrap_or(range));
    CodeLens { range, command: Some(Command::new(title, command.to_owned(), Some(vec![arguments]))), data: None }
}
