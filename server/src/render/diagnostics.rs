//! Diagnostics on excerpts of the source.

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};
use statelens_analysis::{ColumnUnit, Diagnostic, LineIndex, Severity, TextRange};

use super::Named;

/// A longer line is generated text, which an excerpt would not help to read.
const LONGEST_LINE: usize = 4_000;
const MOST_RELATED: usize = 3;

struct Excerpts<'a> {
    path: Option<&'a str>,
    text: &'a str,
    lines: &'a LineIndex,
}

pub(crate) fn diagnostics(file: Named<'_>, diagnostics: &[Diagnostic]) -> String {
    Excerpts { path: Some(file.name), text: file.document.text(), lines: file.document.lines() }.render(diagnostics)
}

/// For a text given on the command line, or in a file of properties.
pub(crate) fn question_diagnostics(path: Option<&str>, text: &str, diagnostics: &[Diagnostic]) -> String {
    Excerpts { path, text, lines: &LineIndex::new(text.into()) }.render(diagnostics)
}

impl<'a> Excerpts<'a> {
    fn render(&self, diagnostics: &'a [Diagnostic]) -> String {
        diagnostics.iter().map(|diagnostic| self.one(diagnostic) + "\n\n").collect()
    }

    fn one(&self, diagnostic: &'a Diagnostic) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Information | Severity::Hint => Level::NOTE,
        };
        let related = diagnostic.related.iter().take(MOST_RELATED);
        let group = (level.primary_title(&diagnostic.message).id(diagnostic.code))
            .element(self.excerpt(diagnostic.range, AnnotationKind::Primary, None))
            .elements(related.map(|(range, note)| self.excerpt(*range, AnnotationKind::Context, Some(note))));
        Renderer::styled().render(&[group])
    }

    /// The first line of `range`.
    fn excerpt(&self, range: TextRange, kind: AnnotationKind, label: Option<&'a str>) -> Element<'a> {
        let start = self.lines.position(range.start(), ColumnUnit::Character);
        let (number, line) = (start.line as usize + 1, self.lines.line_range(start.line));
        if let Some(path) = self.path.filter(|_| usize::from(line.len()) > LONGEST_LINE) {
            return Origin::path(path).line(number).char_column(start.column as usize + 1).into();
        }
        let span = range.intersect(line).unwrap_or(TextRange::empty(line.end())) - line.start();
        let snippet = Snippet::source(&self.text[line]).line_start(number).line_numbering(self.path.is_some());
        snippet.path(self.path).annotation(kind.span(span.into()).label(label)).into()
    }
}
