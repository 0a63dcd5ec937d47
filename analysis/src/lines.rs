//! Between byte offsets and lines and columns.
//!
//! A line ends at LF, CRLF or a lone CR, as in the Language Server Protocol.

use std::sync::Arc;

use text_size::{TextRange, TextSize};

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnUnit {
    Utf8,
    Utf16,
    Character,
}

impl ColumnUnit {
    fn width(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Character => 1,
        }
    }
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

pub struct LineIndex {
    text: Arc<str>,
    starts: Vec<TextSize>,
    /// The end of each character of several bytes, with the bytes that the text up to there has more
    /// than it has UTF-16 units, and than it has characters.
    wide: Vec<(TextSize, [u32; 2])>,
}

impl LineIndex {
    pub fn new(text: Arc<str>) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
        let starts: Vec<TextSize> =
            std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).map(TextSize::from).collect();
        let mut wide = Vec::new();
        let characters = text.char_indices().take(if text.is_ascii() { 0 } else { usize::MAX });
        for (at, character) in characters.filter(|(_, character)| !character.is_ascii()) {
            let ([units, letters], length) =
                (wide.last().map_or([0; 2], |&(_, more)| more), character.len_utf8() as u32);
            wide.push((
                (at as u32 + length).into(),
                [units + length - character.len_utf16() as u32, letters + length - 1],
            ));
        }
        Self { text, starts, wide }
    }

    /// The length of the text before `offset`.
    fn length(&self, offset: TextSize, unit: ColumnUnit) -> u32 {
        let before = &self.wide[..self.wide.partition_point(|&(end, _)| end <= offset)];
        let [units, letters] = before.last().map_or([0; 2], |&(_, more)| more);
        match unit {
            ColumnUnit::Utf8 => offset.into(),
            ColumnUnit::Utf16 => u32::from(offset) - units,
            ColumnUnit::Character => u32::from(offset) - letters,
        }
    }

    pub fn line_of(&self, offset: TextSize) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32 - 1
    }

    /// Without its line end. Past the last line, the empty range at the end of the text.
    pub fn line_range(&self, line: u32) -> TextRange {
        let start_of = |line: usize| self.starts.get(line).copied().unwrap_or(TextSize::of(&*self.text));
        let whole = TextRange::new(start_of(line as usize), start_of(line as usize + 1));
        TextRange::at(whole.start(), TextSize::of(self.text[whole].trim_end_matches(['\n', '\r'])))
    }

    pub fn position(&self, offset: TextSize, unit: ColumnUnit) -> LineColumn {
        let line = self.line_of(offset);
        let offset = TextSize::new(self.text.floor_char_boundary(offset.into()) as u32);
        LineColumn { line, column: self.length(offset, unit) - self.length(self.starts[line as usize], unit) }
    }

    /// A position past the end of its line or of the text, or inside a character, moves back.
    pub fn offset(&self, LineColumn { line, column }: LineColumn, unit: ColumnUnit) -> TextSize {
        let range = self.line_range(line);
        let mut columns = 0;
        let reached = self.text[range].char_indices().find(|&(_, character)| {
            columns += unit.width(character);
            columns > column as usize
        });
        reached.map_or(range.end(), |(at, _)| range.start() + TextSize::from(at as u32))
    }
}

#[cfg(test)]
mod tests {
    use super::ColumnUnit::*;
    use super::*;

    #[test]
    fn positions_count_in_each_unit_and_clamp() {
        let lines = LineIndex::new("a\r\né😀x\rb\n".into());
        for (unit, column) in [(Utf8, 6), (Utf16, 3), (Character, 2)] {
            assert_eq!(lines.position(9.into(), unit), LineColumn { line: 1, column });
            assert_eq!(lines.offset(LineColumn { line: 1, column }, unit), 9.into());
        }
        let offset = |line, column| u32::from(lines.offset(LineColumn { line, column }, Utf16));
        assert_eq!(
            [offset(0, 9), offset(1, 2), offset(2, 0), offset(3, 0), offset(u32::MAX, u32::MAX)],
            [1, 5, 11, 13, 13]
        );
    }
}
