//! Where VML wants spaces and line breaks.

use super::VmlKind::{self, *};
use crate::layout::{FormatStyle, Gap, Spacing};
use crate::parser::Parse;

/// `None` if the text has a syntax error, as it is written.
pub fn format(parse: &Parse<VmlKind>, style: &FormatStyle) -> Option<String> {
    crate::layout::format(parse, style, |text| VmlKind::tokens(text).collect())
}

impl Spacing for VmlKind {
    fn gap(parent: Self, previous: Self, next: Self, rank: u32) -> Gap {
        match (parent, previous, next) {
            (File, ..) => Gap::Paragraph,
            (_, _, Section | Definitions) | (Section, ..) | (RecordType, _, Declaration | CloseBrace) => Gap::Line,
            (_, _, Comma | Semicolon | Colon | Parameters | Dimension) => Gap::None,
            (_, Comma, _) | (Command, Colon, _) | (Binary | Command, _, And | Or | AndReturn) => {
                Gap::Fill(rank * 2 + u32::from(previous != Colon))
            }
            (Unary, Temporal, _) if next != Parenthesized => Gap::Space,
            (Path, UntilOrRelease, _) | (Path, _, UntilOrRelease) => Gap::Space,
            (
                Unary | Parenthesized | Indexed | Member | Earlier | Path | Call | Tuple | Parameters | Dimension
                | Interval | Enumeration,
                ..,
            ) => Gap::None,
            _ => Gap::Space,
        }
    }

    fn indents(self) -> bool {
        matches!(self, Section | RecordType)
    }

    fn closes(self, token: Self) -> bool {
        (self, token) == (RecordType, CloseBrace)
    }

    fn binds(self) -> bool {
        matches!(self, Parenthesized | Indexed | Tuple | Call | Path | Enumeration)
    }
}
