//! The standard requests about a document.

use statelens_analysis::ide;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;

use super::convert::View;

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

pub(super) fn hover(view: View<'_>, params: TextDocumentPositionParams) -> Result<Option<Hover>> {
    let hover = ide::hover(view.document, view.offset(params.position), view.knowledge());
    Ok(hover.map(|hover| Hover {
        contents: HoverContents::Markup(markdown(hover.markdown)),
        range: Some(view.range(hover.range)),
    }))
}

pub(super) fn inlay_hints(view: View<'_>, params: InlayHintParams) -> Result<Vec<InlayHint>> {
    let range = view.text_range(params.range);
    let hints = view.knowledge().into_iter().flat_map(|knowledge| knowledge.step_hints(view.document, range));
    let convert = |hint: ide::Hint| InlayHint {
        position: view.position(hint.offset),
        label: InlayHintLabel::String(hint.label),
        tooltip: hint.tooltip.map(InlayHintTooltip::String),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        data: None,
    };
    Ok(hints.map(convert).collect())
}
