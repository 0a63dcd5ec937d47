//! Where RCCS wants spaces and line breaks.

use super::RccsKind::{self, *};
use crate::layout::{FormatStyle, Gap, Spacing};
use crate::parser::Parse;

/// `None` if the text has a syntax error.
pub fn format(parse: &Parse<RccsKind>, style: &FormatStyle) -> Option<String> {
    crate::layout::format(parse, style, |text| RccsKind::tokens(text).collect())
}

impl Spacing for RccsKind {
    fn gap(parent: Self, previous: Self, next: Self, rank: u32) -> Gap {
        match (parent, previous, next) {
            (File, ..) => Gap::Line,
            (_, OpenParen, _) | (_, _, CloseParen | Comma | Colon) => Gap::None,
            (_, Comma, _) | (Binary, _, And | Or) => Gap::Fill(rank * 2 + 1),
            (Prefix, ..) => Gap::Fill(rank * 2),
            (Parameters | Action | Call | Restriction | Relabelling | Renaming | Unary, ..) => Gap::None,
            _ => Gap::Space,
        }
    }

    fn unfolds_between(self, previous: Self, next: Self) -> bool {
        match self {
            Definition => previous == Parameters,
            Composition => matches!(next, Alternative | Beside),
            Conditional => previous != If,
            Group => matches!(next, Composition | Conditional),
            _ => false,
        }
    }

    fn indents(self) -> bool {
        matches!(self, Definition | Conditional | Group)
    }

    fn closes(self, _token: Self) -> bool {
        false
    }

    fn binds(self) -> bool {
        matches!(self, Arguments | Parenthesized | Group)
    }
}
