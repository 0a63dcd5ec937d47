//! The requests that show something about the text: hover, hints, folds and selections.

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
        padding_left: Some(!hint.leads),
        padding_right: Some(hint.leads),
        kind: None,
        text_edits: None,
        data: None,
    };
    Ok(ide::hints(view.document, range).into_iter().chain(hints).map(convert).collect())
}

pub(super) fn folds(view: View<'_>, _: serde::de::IgnoredAny) -> Result<Vec<FoldingRange>> {
    let convert = |fold: ide::Fold| FoldingRange {
        start_line: fold.first,
        end_line: fold.last,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..FoldingRange::default()
    };
    Ok(ide::folds(view.document).into_iter().map(convert).collect())
}

pub(super) fn selections(view: View<'_>, params: SelectionRangeParams) -> Result<Vec<Option<Box<SelectionRange>>>> {
    let nested = |position| {
        let outermost_first = ide::selections(view.document, view.offset(position)).into_iter().rev();
        outermost_first.fold(None, |parent, range| Some(Box::new(SelectionRange { range: view.range(range), parent })))
    };
    Ok(params.positions.into_iter().map(nested).collect())
}
