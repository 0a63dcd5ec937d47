//! Between the terms of the analysis and those of the protocol.

use statelens_analysis::ide::Knowledge;
use statelens_analysis::{ColumnUnit, Diagnostic, Document, LineColumn, LineIndex, Severity, TextRange, TextSize};
use tower_lsp_server::ls_types::{self as lsp, DiagnosticSeverity, Location, Position, Range, Uri};

use super::capabilities::Abilities;
use super::documents::OpenDocument;
use super::uri;
use crate::dependencies::beside;

/// An open document, as a request sees it.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) uri: &'a Uri,
    pub(super) open: &'a OpenDocument,
    pub(super) document: Document<'a>,
    pub(super) abilities: Abilities,
}

fn offset(lines: &LineIndex, position: Position, unit: ColumnUnit) -> TextSize {
    lines.offset(LineColumn { line: position.line, column: position.character }, unit)
}

pub(super) fn text_range(lines: &LineIndex, range: Range, unit: ColumnUnit) -> TextRange {
    TextRange::empty(offset(lines, range.start, unit)).cover_offset(offset(lines, range.end, unit))
}

impl<'a> View<'a> {
    /// What checks found, if they saw exactly this text.
    pub(super) fn knowledge(self) -> Option<&'a Knowledge> {
        self.open.checks.knowledge_of(self.document.inputs())
    }

    /// For a document that was reached from this one.
    pub(super) fn of(self, document: Document<'a>) -> Self {
        Self {
            document,
            uri: self.open.model_uri.as_ref().filter(|_| document.is_model_behind()).unwrap_or(self.uri),
            ..self
        }
    }

    pub(super) fn offset(self, position: Position) -> TextSize {
        offset(self.document.lines(), position, self.abilities.unit())
    }

    pub(super) fn text_range(self, range: Range) -> TextRange {
        text_range(self.document.lines(), range, self.abilities.unit())
    }

    pub(super) fn position(self, offset: TextSize) -> Position {
        let LineColumn { line, column } = self.document.lines().position(offset, self.abilities.unit());
        Position::new(line, column)
    }

    pub(super) fn range(self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    pub(super) fn location(self, range: TextRange) -> Location {
        let (document, range) = self.document.locate(range);
        let loaded = document.loaded_name().and_then(|name| uri::of_file(&beside(&uri::file_of(self.uri)?, name)));
        Location::new(loaded.unwrap_or_else(|| self.uri.clone()), Self { document, ..self }.range(range))
    }

    pub(super) fn diagnostic(self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let other = if diagnostic.is_related_to_model { self.of(self.document.model()) } else { self };
        let related = |(range, note): &(TextRange, String)| lsp::DiagnosticRelatedInformation {
            location: other.location(*range),
            message: note.clone(),
        };
        lsp::Diagnostic {
            range: self.range(diagnostic.range),
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Information => DiagnosticSeverity::INFORMATION,
                Severity::Hint => DiagnosticSeverity::HINT,
            }),
            code: Some(lsp::NumberOrString::String(diagnostic.code.to_owned())),
            source: Some("statelens".to_owned()),
            message: diagnostic.message.clone(),
            related_information: (!diagnostic.related.is_empty())
                .then(|| diagnostic.related.iter().map(related).collect()),
            tags: diagnostic.is_unnecessary.then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
            ..lsp::Diagnostic::default()
        }
    }
}
