//! The grammar of expressions. Numbers, conditions and formulas share it, and analysis tells them apart.

use super::VmlKind::{self, *};
use super::grammar::{P, binder, name};
use crate::expression::{Height, Operators};

const LOGIC: u8 = 2;
const COMPARISON: u8 = 3;

impl Operators for VmlKind {
    const BINARY: Self = Binary;

    fn precedence(self) -> Option<u8> {
        Some(match self {
            Or => 1,
            And => LOGIC,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => COMPARISON,
            Plus | Minus => 4,
            Star | Slash | Percent => 5,
            _ => return None,
        })
    }

    fn operand(p: &mut P<'_>) -> Option<Height> {
        match p.current() {
            Number | Character | True | False | Pid | Running => {
                p.leaf(Literal);
                Some(0)
            }
            Identifier => reference(p),
            Minus => p.node(Unary, |p| {
                p.bump();
                p.nested(Self::operand)
            }),
            Bang | Temporal => p.node(Unary, |p| {
                p.bump();
                p.nested(|p| p.operators_above(LOGIC))
            }),
            OpenParen => p.node(Parenthesized, parenthesized),
            Previous => p.node(Earlier, |p| {
                p.bump();
                parenthesized(p)
            }),
            For => p.node(ForAll, |p| p.nested(|p| binder(p).and_then(|()| p.expression()))),
            Quantifier => p.node(Path, |p| {
                p.bump();
                p.expect(OpenParen, "(")?;
                let left = p.nested(P::expression)?;
                if !p.eat(UntilOrRelease) {
                    return p.expected("`U` or `R`");
                }
                let right = p.nested(P::expression)?;
                close(p, CloseParen, ")").map(|()| left.max(right))
            }),
            Return => p.fail("`RETURN` stands only at the end of a command, after `&`", None),
            _ => p.expected("an expression"),
        }
    }
}

/// Takes the mark that ends an expression.
pub(super) fn close(p: &mut P<'_>, kind: VmlKind, spelling: &str) -> Option<()> {
    if p.at(Doubled) {
        let single = &p.current_text()[1..];
        return p.fail(format!("VML has no `{single}{single}`; write `{single}`"), Some(single));
    }
    p.expect(kind, spelling)
}

fn parenthesized(p: &mut P<'_>) -> Option<Height> {
    p.expect(OpenParen, "(")?;
    let height = p.nested(P::expression)?;
    close(p, CloseParen, ")").map(|()| height)
}

/// An expression without comparisons or logic.
pub(super) fn number(p: &mut P<'_>) -> Option<()> {
    p.nested(|p| p.operators_above(COMPARISON)).map(drop)
}

fn reference(p: &mut P<'_>) -> Option<Height> {
    let (mark, mut height) = (p.mark(), 0);
    p.leaf(Name);
    while let kind @ (Dot | OpenBracket) = p.current() {
        let part = p.nested(|p| {
            p.bump();
            match kind {
                Dot => name(p, "the name of a field or of a variable").map(|()| 0),
                _ if p.eat(CloseBracket) => Some(0),
                _ => p.expression().and_then(|height| close(p, CloseBracket, "]").map(|()| height)),
            }
        });
        p.wrap(mark, if kind == Dot { Member } else { Indexed });
        height = part?.max(height + 1);
        p.limit(height)?;
    }
    Some(height)
}
