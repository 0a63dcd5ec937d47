//! Where DVE wants spaces and line breaks.

use super::DveKind::{self, *};
use crate::layout::{FormatStyle, Gap, Spacing};
use crate::parser::Parse;

/// `None` if the text has a syntax error.
pub fn format(parse: &Parse<DveKind>, style: &FormatStyle) -> Option<String> {
    crate::layout::format(parse, style, |text| DveKind::tokens(text).collect())
}

fn is_block(kind: DveKind) -> bool {
    matches!(kind, ProcessDefinition | Loop)
}

impl Spacing for DveKind {
    fn indents(self) -> bool {
        self != File
    }

    fn closes(self, token: Self) -> bool {
        token == CloseBrace && (is_block(self) || self == Transition)
    }

    fn opens_group(self, token: Self) -> bool {
        (self, token) == (Transition, OpenBrace)
    }

    fn binds(self) -> bool {
        matches!(self, Parenthesized | Indexed | List | Assignment | Assertion | Declarator)
    }

    fn gap(parent: Self, previous: Self, next: Self, rank: u32) -> Gap {
        let next_is_node = next > Error;
        let stands_apart = |kind| is_block(kind) || kind == SystemLine;
        match (parent, previous, next) {
            (File, ..) if stands_apart(previous) || stands_apart(next) => Gap::Paragraph,
            (File, ..) => Gap::Line,
            (_, _, Comma | Semicolon) => Gap::None,
            (ProcessDefinition | Loop, _, CloseBrace) | (Loop, _, Instance | Loop) => Gap::Line,
            (_, _, Parameters | Arguments)
            | (ExpressionDefinition, _, OpenParen | CloseParen)
            | (Loop, OpenParen, _)
            | (Loop, _, CloseParen) => Gap::None,
            (ProcessDefinition, ..) if next_is_node && next != Name => Gap::Line,
            (TransClause, ..) => Gap::Line,
            (Transition, OpenBrace, CloseBrace) => Gap::None,
            (Transition, _, CloseBrace) => Gap::Grouped,
            (Transition, ..) if next_is_node && next != Name => Gap::Grouped,
            (_, Comma, _) => Gap::Fill(rank * 2),
            (Binary, _, And | AndAnd | Or | OrOr | Imply) => Gap::Fill(rank * 2 + 1),
            (Unary, Not, _) => Gap::Space,
            (
                Unary | InState | Member | Indexed | Size | Parenthesized | List | TypeList | Parameters | Arguments,
                ..,
            ) => Gap::None,
            (Declarator, _, Size)
            | (Assertion, _, Colon)
            | (SyncClause, Bang | Question, _)
            | (SyncClause, _, Bang | Question) => Gap::None,
            _ => Gap::Space,
        }
    }
}
