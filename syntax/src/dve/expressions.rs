//! The grammar of expressions.

use super::DveKind::{self, *};
use super::grammar::{P, name};
use crate::expression::{Height, Operators};

impl Operators for DveKind {
    const BINARY: Self = Binary;

    fn precedence(self) -> Option<u8> {
        Some(match self {
            Imply => 1,
            Or | OrOr | And | AndAnd => 2,
            Bar | Ampersand | Caret => 3,
            Equal | NotEqual => 4,
            Less | LessOrEqual | Greater | GreaterOrEqual => 5,
            ShiftLeft | ShiftRight => 6,
            Plus | Minus => 7,
            Star | Slash | Percent => 8,
            _ => return None,
        })
    }

    fn operand(p: &mut P<'_>) -> Option<Height> {
        match p.current() {
            Number | True | False => {
                p.leaf(Literal);
                Some(0)
            }
            Identifier => reference(p),
            // `!` is not DVE, but it is clear what it means; analysis reports it.
            Minus | Tilde | Not | Bang => p.node(Unary, |p| {
                p.bump();
                p.nested(Self::operand)
            }),
            OpenParen => p.node(Parenthesized, |p| bracketed(p, CloseParen, ")")),
            _ => p.expected("an expression"),
        }
    }
}

pub(super) fn arguments(p: &mut P<'_>) -> Option<Height> {
    p.node(Arguments, |p| {
        p.bump();
        let mut height = 0;
        if !p.at(CloseParen) {
            p.separated(Comma, |p| p.nested(P::expression).map(|own| height = height.max(own)))?;
        }
        p.expect(CloseParen, ")").map(|()| height)
    })
}

/// A name, with its arguments and its member if it has them.
pub(super) fn path(p: &mut P<'_>) -> Option<Height> {
    let mark = p.mark();
    p.leaf(Name);
    let mut height = Some(0);
    if p.at(OpenParen) {
        height = arguments(p);
        p.wrap(mark, Call);
        height?;
    }
    if let Some((kind, what)) = match p.current() {
        Dot => Some((InState, "the name of a state")),
        Arrow => Some((Member, "the name of a variable")),
        _ => None,
    } {
        p.bump();
        let member = name(p, what);
        p.wrap(mark, kind);
        member?;
    }
    height
}

fn reference(p: &mut P<'_>) -> Option<Height> {
    let mark = p.mark();
    let height = path(p)?;
    if !p.at(OpenBracket) {
        return Some(height);
    }
    let index = bracketed(p, CloseBracket, "]");
    p.wrap(mark, Indexed);
    index.map(|index| index.max(height))
}

pub(super) fn bracketed(p: &mut P<'_>, close: DveKind, spelling: &str) -> Option<Height> {
    p.bump();
    let height = p.nested(P::expression)?;
    refuse_assignment(p)?;
    p.expect(close, spelling).map(|()| height)
}

/// An expression that no `=` may follow.
pub(super) fn value(p: &mut P<'_>) -> Option<()> {
    p.expression()?;
    refuse_assignment(p)
}

pub(super) fn refuse_assignment(p: &mut P<'_>) -> Option<()> {
    if p.at(Assign) { p.fail("`=` assigns; write `==` to compare", Some("==")) } else { Some(()) }
}

/// An expression, or several in braces.
pub(super) fn value_or_list(p: &mut P<'_>) -> Option<()> {
    if !p.at(OpenBrace) {
        return value(p);
    }
    p.node(List, |p| {
        p.bump();
        p.separated(Comma, value)?;
        p.expect(CloseBrace, "}")
    })
}
