//! Where the text format wants spaces and line breaks.

use super::UppaalKind::{self, *};
use crate::layout::{FormatStyle, Gap, Spacing};
use crate::parser::Parse;

/// `None` if the text has a syntax error.
pub fn format(parse: &Parse<UppaalKind>, style: &FormatStyle) -> Option<String> {
    crate::layout::format(parse, style, |text| UppaalKind::tokens(text).collect())
}

impl Spacing for UppaalKind {
    fn indents(self) -> bool {
        matches!(self, Template | Section | Edge | Block | Fields | Import | Skipped)
    }

    fn closes(self, token: Self) -> bool {
        token == CloseBrace && self.indents()
    }

    fn opens_group(self, token: Self) -> bool {
        (self, token) == (Edge, OpenBrace)
    }

    fn binds(self) -> bool {
        matches!(self, Parenthesized | Indexed | List | Arguments | Parameters | Assignment | Declarator | Location)
    }

    fn gap(parent: Self, previous: Self, next: Self, rank: u32) -> Gap {
        let stands_apart = |kind| matches!(kind, Template | Function | SystemLine);
        match (parent, previous, next) {
            (File, ..) if stands_apart(previous) || stands_apart(next) => Gap::Paragraph,
            (File, ..) => Gap::Line,
            (Location, OpenBrace, Semicolon) => Gap::Space,
            (_, _, Comma | Semicolon) => Gap::None,
            (Block | Edge | Location, OpenBrace, CloseBrace) => Gap::None,
            (Template, _, Name | OpenBrace) => Gap::Space,
            (_, _, Parameters | Arguments | Bounds | Size) => Gap::None,
            (Template, ..) if previous == Function || next == Function && previous != OpenBrace => Gap::Paragraph,
            (Template | Block | Fields, ..) | (Section, _, Edge) | (Import | Skipped, _, CloseBrace) => Gap::Line,
            (Import | Skipped, OpenBrace | Function | Semicolon, _) => Gap::Line,
            (Edge, _, CloseBrace | SelectClause | GuardClause | SyncClause | UpdateClause | WeightClause) => {
                Gap::Grouped
            }
            (IfStatement, _, Else) | (DoStatement, _, While) if previous != Block => Gap::Line,
            (_, Comma, _) => Gap::Fill(rank * 2),
            (Binary, _, And | AndAnd | Or | OrOr | Imply) => Gap::Fill(rank * 2 + 1),
            (Unary, Not | Word, _) | (Unary, Minus | Plus, Unary) => Gap::Space,
            (Unary | Postfix | Member | Indexed | List, ..) => Gap::None,
            (_, OpenParen | OpenBracket, _) | (_, _, CloseParen | CloseBracket) => Gap::None,
            (Parameter, Ampersand, _) | (SyncClause, _, Bang | Question) => Gap::None,
            (Skipped, Dot, _) | (Skipped, _, Dot | OpenBracket) | (Skipped, Identifier, OpenParen) => Gap::None,
            _ => Gap::Space,
        }
    }
}
