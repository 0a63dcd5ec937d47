//! The grammar of temporal formulas, which have levels of their own.

use super::RccsKind::{self, *};
use super::grammar::{P, leaf, parenthesized, refuse_foreign};
use crate::expression::Height;

const UNTIL: u8 = 2;
const PROPOSITION: u8 = 3;

pub(super) fn whole(p: &mut P<'_>) {
    let mark = p.mark();
    let parsed = above(p, 0).and_then(|_| refuse_foreign(p));
    if parsed.and_then(|()| if p.at(End) { Some(()) } else { p.expected("an operator") }).is_none() {
        p.recover(mark, |_| false);
    }
}

fn infix(p: &P<'_>) -> Option<(RccsKind, u8)> {
    let kind = match p.current_text() {
        "U" => Until,
        "R" => Release,
        _ => p.current(),
    };
    let level = match kind {
        Conjunction | Disjunction | Implies => 1,
        Until | Release => UNTIL,
        And | Or => PROPOSITION,
        Equal | Less | LessOrEqual | Greater | GreaterOrEqual => 4,
        Plus | Minus => 5,
        Star | Slash | Percent => 6,
        _ => return None,
    };
    Some((kind, level))
}

fn above(p: &mut P<'_>, floor: u8) -> Option<Height> {
    let mark = p.mark();
    let mut height = operand(p)?;
    while let Some((kind, level)) = infix(p).filter(|&(_, level)| level > floor) {
        p.bump_as(kind);
        let right = p.nested(|p| above(p, if level == UNTIL { level - 1 } else { level }));
        p.wrap(mark, Binary);
        height = right?.max(height + 1);
        p.limit(height)?;
    }
    Some(height)
}

fn operand(p: &mut P<'_>) -> Option<Height> {
    let starts_operand =
        |kind| matches!(kind, Identifier | Number | Text | True | False | OpenParen | Bang | Always | Eventually);
    let (kind, floor) = match p.peek() {
        [kind @ (Always | Eventually), _] => (kind, UNTIL),
        [Identifier, next] if p.current_text() == "X" && starts_operand(next) => (Next, UNTIL),
        [Identifier, OpenParen] if matches!(p.current_text(), "G" | "F") => {
            let spelling = if p.current_text() == "G" { "[]" } else { "<>" };
            return p.fail(format!("in RCCS this operator is `{spelling}`"), Some(spelling));
        }
        [Bang, _] => (Bang, PROPOSITION),
        [Minus, _] => (Minus, u8::MAX),
        [OpenParen, _] => return p.node(Parenthesized, |p| parenthesized(p, |p| above(p, 0))),
        _ => return leaf(p, "a formula"),
    };
    p.node(Unary, |p| {
        p.bump_as(kind);
        p.nested(|p| above(p, floor))
    })
}
