//! Lookups between the expanded text and the user's file.

use super::contexts::{Contexts, ROOT, Span};
use super::intervals::Intervals;
use super::text::Text;
use crate::{TextRange, TextSize};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceMap {
    source: String,
    text: Text,
    contexts: Contexts,
    copies: Intervals,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mapped {
    pub range: TextRange,
    /// Whether the user wrote these very characters there, so that an edit of them carries over.
    pub verbatim: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Call<'a> {
    pub name: &'a str,
    /// The name with short arguments, such as `P(2)`, or `forloop(i = 2)` for a round of a loop.
    pub label: &'a str,
    pub range: TextRange,
}

impl SourceMap {
    pub(super) fn new(source: &str, text: Text, contexts: Contexts) -> Self {
        let copies = Intervals::new(text.pieces().iter().enumerate().filter_map(|(index, piece)| {
            let (source, length) = (piece.source?, text.piece_end(index) as u32 - piece.start);
            Some((source..source + length, piece.start))
        }));
        Self { source: source.into(), text, contexts, copies }
    }

    /// The best range in the user's file for a range of the expanded text.
    pub fn source(&self, expanded: TextRange) -> Mapped {
        let (span, verbatim) = self.locate(expanded);
        let (range, verbatim) = (self.contexts.resolve(span), verbatim && span.range.is_some());
        Mapped { range: if verbatim { range } else { self.with_quotes_of_edges(range) }, verbatim }
    }

    /// A name that is pasted from a quoted word and a macro begins or ends with a quote mark.
    fn with_quotes_of_edges(&self, range: TextRange) -> TextRange {
        let (before, inside) = (&self.source[..range.start().into()], &self.source[range]);
        let after = &self.source[range.end().into()..];
        let is_in_word = |character: char| character.is_ascii_alphanumeric() || character == '_';
        let opens = before.ends_with('`') && inside.trim_start_matches(is_in_word).starts_with('\'');
        let closes = after.starts_with('\'') && inside.trim_end_matches(is_in_word).ends_with('`');
        TextRange::new(range.start() - TextSize::new(opens.into()), range.end() + TextSize::new(closes.into()))
    }

    /// The calls that produced all of a range of the expanded text, innermost first.
    pub fn calls(&self, expanded: TextRange) -> impl Iterator<Item = Call<'_>> {
        self.contexts.calls(self.locate(expanded).0.context).map(|(label, range)| Call {
            name: label.split_once('(').map_or(label, |(name, _)| name),
            label,
            range,
        })
    }

    /// The offsets of all copies of the character at an offset of the user's file, in order.
    pub fn expanded_offsets(&self, source: TextSize) -> Vec<TextSize> {
        self.copies.targets(source.into()).into_iter().map(TextSize::new).collect()
    }

    fn locate(&self, expanded: TextRange) -> (Span, bool) {
        let end = usize::from(expanded.end()).min(self.text.len());
        let start = usize::from(expanded.start()).min(end);
        if start == end {
            return self.locate_gap(start);
        }
        let is_one_piece = end <= self.text.piece_end(self.text.piece_index(start));
        (self.text.span(start..end, &self.contexts), is_one_piece)
    }

    /// The gap after `x < N` lies after the call of `N`, and not at the end of its body.
    fn locate_gap(&self, offset: usize) -> (Span, bool) {
        let at = |span: Span, edge: fn(TextRange) -> TextSize| Span {
            range: span.range.map(|range| TextRange::empty(edge(range))),
            ..span
        };
        let before = offset.checked_sub(1).map(|before| self.text.character_span(before));
        let after = (offset < self.text.len()).then(|| self.text.character_span(offset));
        let (before, after) = match (before, after) {
            (Some(before), Some(after)) => (before, after),
            (Some(before), None) => return (at(self.contexts.outermost(before), TextRange::end), true),
            (None, Some(after)) => return (at(self.contexts.outermost(after), TextRange::start), true),
            (None, None) => return (Span { context: ROOT, range: None }, false),
        };
        let (left, right) = self.contexts.meet(before, after);
        let is_in_order = left.range.zip(right.range).is_some_and(|(left, right)| left.end() <= right.start());
        let follows_space = self.text.as_str().as_bytes()[offset - 1].is_ascii_whitespace();
        match (is_in_order, follows_space) {
            (true, false) => (at(left, TextRange::end), true),
            (true, true) => (at(right, TextRange::start), true),
            (false, false) => (at(before, TextRange::end), false),
            (false, true) => (at(after, TextRange::start), false),
        }
    }
}
