//! The requests that write text: completion, fixes, renaming and formatting.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use serde::de::IgnoredAny;
use statelens_analysis::ide::{self, FormatStyle};
use statelens_analysis::{self as analysis, TextRange, TextSize};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;

use super::convert::View;
use super::session::refused;

/// After this, a comparison settles for larger edits.
const DIFF_TIME: Duration = Duration::from_millis(200);

pub(super) fn completion(view: View<'_>, params: TextDocumentPositionParams) -> Result<Vec<CompletionItem>> {
    let found = ide::completions(view.document, view.offset(params.position));
    let range = view.range(found.range);
    let usable = found
        .items
        .into_iter()
        .filter(|item| view.abilities.takes_snippets || !matches!(item.kind, ide::CompletionKind::Snippet(_)));
    let item = |(rank, item): (usize, ide::Completion)| {
        let (kind, text) = match item.kind {
            ide::CompletionKind::Symbol(kind) => (super::names::look(kind).completion, item.label.as_str()),
            ide::CompletionKind::Keyword => (CompletionItemKind::KEYWORD, item.label.as_str()),
            ide::CompletionKind::Snippet(body) => (CompletionItemKind::SNIPPET, body),
        };
        CompletionItem {
            text_edit: Some(TextEdit::new(range, text.to_owned()).into()),
            insert_text_format: (kind == CompletionItemKind::SNIPPET).then_some(InsertTextFormat::SNIPPET),
            kind: Some(kind),
            sort_text: Some(format!("{rank:06}")),
            detail: item.detail,
            label: item.label,
            ..CompletionItem::default()
        }
    };
    Ok(usable.enumerate().map(item).collect())
}

pub(super) fn signature_help(view: View<'_>, params: TextDocumentPositionParams) -> Result<Option<SignatureHelp>> {
    Ok(ide::signature(view.document, view.offset(params.position)).map(|signature| {
        let parameter = |range: &TextRange| ParameterInformation {
            label: ParameterLabel::LabelOffsets([range.start().into(), range.end().into()]),
            documentation: None,
        };
        let (parameters, active_parameter) =
            (Some(signature.parameters.iter().map(parameter).collect()), Some(signature.active as u32));
        let information =
            SignatureInformation { label: signature.label, documentation: None, parameters, active_parameter };
        SignatureHelp { signatures: vec![information], active_signature: Some(0), active_parameter }
    }))
}

fn workspace_edit(view: View<'_>, edits: &[analysis::TextEdit]) -> WorkspaceEdit {
    let mut changes: HashMap<Uri, Vec<TextEdit>> = HashMap::new();
    for edit in edits {
        let Location { uri, range } = view.location(edit.range);
        changes.entry(uri).or_default().push(TextEdit::new(range, edit.text.clone()));
    }
    WorkspaceEdit::new(changes)
}

pub(super) fn code_actions(view: View<'_>, params: CodeActionParams) -> Result<Vec<CodeAction>> {
    let range = view.text_range(params.range);
    let offers_checks = !view.abilities.shows_lenses && params.context.only.is_none();
    let is_wanted = params.context.only.is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX));
    let touched = view
        .document
        .diagnostics()
        .iter()
        .filter(|diagnostic| is_wanted && diagnostic.range.intersect(range).is_some());
    let actions = touched.flat_map(|diagnostic| {
        diagnostic.fixes.iter().enumerate().map(move |(rank, fix)| CodeAction {
            title: fix.title.clone(),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![view.diagnostic(diagnostic)]),
            edit: Some(workspace_edit(view, &fix.edits)),
            is_preferred: Some(rank == 0),
            ..CodeAction::default()
        })
    });
    let checks = offers_checks.then(|| super::lenses::as_actions(view, params.range.start.line));
    Ok(actions.chain(checks.into_iter().flatten()).collect())
}

pub(super) fn prepare_rename(view: View<'_>, params: TextDocumentPositionParams) -> Result<Range> {
    ide::renameable(view.document, view.offset(params.position))
        .map(|range| view.range(range))
        .map_err(|problem| refused(format!("Cannot rename: {problem}")))
}

pub(super) fn rename(view: View<'_>, params: RenameParams) -> Result<WorkspaceEdit> {
    let edits = ide::rename(view.document, view.offset(params.text_document_position.position), &params.new_name);
    edits.map(|edits| workspace_edit(view, &edits)).map_err(|problem| refused(format!("Cannot rename: {problem}")))
}

/// The style is that of `statelens fmt`, whatever the editor's tab settings, so that the two agree.
/// A file that cannot be formatted gets no edits and no error, since this may run on every save.
pub(super) fn formatting(view: View<'_>, _: IgnoredAny) -> Result<Option<Vec<TextEdit>>> {
    let Some(Ok(formatted)) = ide::format(view.document, &FormatStyle::default()) else { return Ok(None) };
    // Only the lines that change, so that cursors and marks stay where they are.
    let [old, new] = [&**view.document.text(), &formatted].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    let changes =
        similar::capture_diff_slices_deadline(similar::Algorithm::Myers, &old, &new, Some(Instant::now() + DIFF_TIME));
    let mut start = TextSize::default();
    let edits = changes.iter().filter_map(|change| {
        let range = TextRange::at(start, old[change.old_range()].iter().map(|line| TextSize::of(*line)).sum());
        start = range.end();
        (change.tag() != similar::DiffTag::Equal)
            .then(|| TextEdit::new(view.range(range), new[change.new_range()].concat()))
    });
    Ok(Some(edits.collect()))
}
