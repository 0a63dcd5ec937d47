//! The grammar of expressions.

use super::P;
use super::UppaalKind::{self, *};
use super::declarations::{at_word, binding, name};
use crate::expression::{Height, Operators};

impl Operators for UppaalKind {
    const BINARY: Self = Binary;

    fn precedence(self) -> Option<u8> {
        Some(match self {
            OrOr | Or | Xor | Imply => 1,
            AndAnd | And => 2,
            Bar => 3,
            Caret => 4,
            Ampersand => 5,
            Equal | NotEqual => 6,
            Less | LessOrEqual | Greater | GreaterOrEqual => 7,
            Minimum | Maximum => 8,
            ShiftLeft | ShiftRight => 9,
            Plus | Minus => 10,
            Star | Slash | Percent => 11,
            Power => 12,
            _ => return None,
        })
    }

    fn operand(p: &mut P<'_>) -> Option<Height> {
        let is_spawn = at_word(p, "spawn") && p.peek() == [Identifier, Identifier];
        let binds = p.peek() == [Identifier, OpenParen, Identifier, Colon];
        match p.current() {
            Forall | Exists => p.node(Quantified, quantified),
            Identifier if binds && (at_word(p, "sum") || at_word(p, "foreach")) => p.node(Quantified, quantified),
            Minus | Plus | Not | Bang | Increment | Decrement => p.node(Unary, prefixed),
            Identifier if is_spawn => p.node(Unary, prefixed),
            _ => postfixed(p),
        }
    }
}

fn bump_operator(p: &mut P<'_>) {
    if p.at(Identifier) { p.bump_as(Word) } else { p.bump() }
}

fn prefixed(p: &mut P<'_>) -> Option<Height> {
    bump_operator(p);
    p.nested(UppaalKind::operand)
}

fn quantified(p: &mut P<'_>) -> Option<Height> {
    bump_operator(p);
    p.expect(OpenParen, "(")?;
    p.nested(|p| binding(p).map(|()| 0))?;
    p.expect(CloseParen, ")")?;
    p.nested(value)
}

/// A whole expression, with `?:` and assignments.
pub(super) fn value(p: &mut P<'_>) -> Option<Height> {
    let mark = p.mark();
    let left = p.expression()?;
    let kind = match p.current() {
        Question => Conditional,
        Becomes | Compound => Assignment,
        _ => return Some(left),
    };
    let right = p.nested(|p| {
        p.bump();
        let first = value(p)?;
        if kind == Assignment {
            return Some(first);
        }
        p.expect(Colon, ":")?;
        Some(first.max(value(p)?))
    });
    p.wrap(mark, kind);
    let height = right?.max(left + 1);
    p.limit(height).map(|()| height)
}

pub(super) fn postfixed(p: &mut P<'_>) -> Option<Height> {
    let mark = p.mark();
    let mut height = 0;
    match p.current() {
        Number | Decimal | Quoted | True | False | Deadlock => p.leaf(Literal),
        Identifier => p.leaf(Name),
        OpenParen => height = p.node(Parenthesized, |p| bracketed(p, CloseParen, ")"))?,
        _ => return p.expected("an expression"),
    }
    loop {
        let (kind, inner) = match p.current() {
            OpenBracket => (Indexed, bracketed(p, CloseBracket, "]")),
            OpenParen => (Call, arguments(p)),
            Dot => {
                p.bump();
                (Member, name(p, "the name of a member").map(|()| 0))
            }
            Increment | Decrement | Prime => {
                p.bump();
                (Postfix, Some(0))
            }
            _ => return Some(height),
        };
        p.wrap(mark, kind);
        height = inner?.max(height + 1);
        p.limit(height)?;
    }
}

fn bracketed(p: &mut P<'_>, close: UppaalKind, spelling: &str) -> Option<Height> {
    p.bump();
    let height = p.nested(value)?;
    p.expect(close, spelling).map(|()| height)
}

pub(super) fn arguments(p: &mut P<'_>) -> Option<Height> {
    p.node(Arguments, |p| {
        p.expect(OpenParen, "(")?;
        let mut height = 0;
        if !p.at(CloseParen) {
            p.separated(Comma, |p| p.nested(value).map(|own| height = height.max(own)))?;
        }
        p.expect(CloseParen, ")").map(|()| height)
    })
}

/// One or more expressions with commas between.
pub(super) fn values(p: &mut P<'_>) -> Option<()> {
    p.separated(Comma, |p| value(p).map(drop))
}

/// Applies `rule` to all that is left of a label, a query or a text.
pub(super) fn to_end(p: &mut P<'_>, rule: impl FnOnce(&mut P<'_>) -> Option<()>) {
    let mark = p.mark();
    let whole = rule(p).and_then(|()| match p.peek() {
        [End, _] => Some(()),
        [Semicolon, End] => p.fail("no `;` belongs here; remove it", Some("")),
        _ => p.expected("nothing more"),
    });
    if whole.is_none() {
        p.recover(mark, |_| false);
    }
}
