//! Strings that remember where each of their pieces came from.

use std::ops::Range;

use super::contexts::{ContextId, Contexts, Span};
use crate::{TextRange, TextSize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Piece {
    /// It lasts until the next piece starts.
    pub start: u32,
    pub context: ContextId,
    /// Where the same characters stand in the user's file, if they do.
    pub source: Option<u32>,
}

impl Piece {
    /// The span of a range of the text that lies within this piece.
    pub(super) fn span(self, range: Range<usize>) -> Span {
        let length = TextSize::new(range.len() as u32);
        let written = |source| TextRange::at(TextSize::new(source + (range.start as u32 - self.start)), length);
        Span { context: self.context, range: self.source.map(written) }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Text {
    string: String,
    pieces: Vec<Piece>,
}

impl Text {
    /// Text that the user did not write.
    pub(super) fn made(string: impl Into<String>, context: ContextId) -> Self {
        let string = string.into();
        let pieces = if string.is_empty() { Vec::new() } else { vec![Piece { start: 0, context, source: None }] };
        Self { string, pieces }
    }

    pub(super) fn as_str(&self) -> &str {
        &self.string
    }

    pub(super) fn len(&self) -> usize {
        self.string.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.string.is_empty()
    }

    pub(super) fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// The bytes that it occupies.
    pub(super) fn weight(&self) -> usize {
        self.len() + size_of_val(self.pieces())
    }

    pub(super) fn push(&mut self, string: &str, context: ContextId, source: Option<u32>) {
        if string.is_empty() {
            return;
        }
        let start = self.len() as u32;
        let continues =
            |last: &Piece| last.context == context && last.source.map(|from| from + (start - last.start)) == source;
        if !self.pieces.last().is_some_and(continues) {
            self.pieces.push(Piece { start, context, source });
        }
        self.string.push_str(string);
    }

    pub(super) fn append(&mut self, other: &Text, range: Range<usize>) {
        self.append_moved(other, range, |context| context);
    }

    /// Appends a part of `other`, with each piece in the context that `moved` gives for its own.
    pub(super) fn append_moved(
        &mut self,
        other: &Text,
        range: Range<usize>,
        mut moved: impl FnMut(ContextId) -> ContextId,
    ) {
        let (mut start, mut index) = (range.start, other.piece_index(range.start));
        while start < range.end {
            let piece = other.pieces[index];
            let end = other.piece_end(index).min(range.end);
            let source = piece.source.map(|source| source + (start as u32 - piece.start));
            self.push(&other.string[start..end], moved(piece.context), source);
            (start, index) = (end, index + 1);
        }
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.string.truncate(length);
        self.pieces.truncate(self.pieces.partition_point(|piece| (piece.start as usize) < length));
    }

    pub(super) fn trim_end(&mut self) {
        self.truncate(self.string.trim_end().len());
    }

    pub(super) fn piece_index(&self, offset: usize) -> usize {
        self.pieces.partition_point(|piece| piece.start as usize <= offset).saturating_sub(1)
    }

    pub(super) fn piece_end(&self, index: usize) -> usize {
        self.pieces.get(index + 1).map_or(self.len(), |next| next.start as usize)
    }

    /// The span of the character that holds the byte at `offset`.
    pub(super) fn character_span(&self, offset: usize) -> Span {
        let character = self.string.floor_char_boundary(offset)..self.string.ceil_char_boundary(offset + 1);
        self.pieces[self.piece_index(offset)].span(character)
    }

    /// The span of a range that is not empty.
    pub(super) fn span(&self, range: Range<usize>, contexts: &Contexts) -> Span {
        contexts.join(self.character_span(range.start), self.character_span(range.end - 1))
    }
}

/// The start of `text` on one line, in about `limit` characters.
pub(super) fn shorten(text: &str, limit: usize) -> String {
    const LONGEST_READ: usize = 2048;
    let head = &text[..text.floor_char_boundary(LONGEST_READ)];
    let mut characters = head.split_whitespace().flat_map(|word| std::iter::once(' ').chain(word.chars())).skip(1);
    let mut short: String = characters.by_ref().take(limit).collect();
    if characters.next().is_some() {
        short.push('…');
    }
    short
}
