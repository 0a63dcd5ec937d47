//! The grammar of the bodies of functions.

use super::P;
use super::UppaalKind::*;
use super::declarations::{at_word, binding, declaration, skip_rest, starts_declaration};
use super::expressions::{value, values};

/// What no body holds, so that a `}` before it must be missing.
fn is_past_body(p: &P<'_>) -> bool {
    match p.peek() {
        [End, _, _] | [Process | System | State, Identifier, _] => true,
        [first, Identifier, OpenParen] => first.starts_type() || first == Identifier && !starts_with_word(p),
        _ => false,
    }
}

fn starts_with_word(p: &P<'_>) -> bool {
    at_word(p, "assert") || at_word(p, "spawn")
}

fn resumes(p: &P<'_>) -> bool {
    let follows_end = matches!(p.previous_text(), ";" | "}") && p.is_at_line_start() && !p.at(Else);
    follows_end || p.at(CloseBrace) || is_past_body(p)
}

pub(super) fn block(p: &mut P<'_>) -> Option<()> {
    p.node(Block, |p| {
        p.expect(OpenBrace, "{")?;
        let mut is_whole = true;
        while !p.at(CloseBrace) && !is_past_body(p) {
            let (mark, start) = (p.mark(), p.current_range());
            let resumes = |p: &P<'_>| p.current_range() != start && resumes(p);
            if starts_declaration(p) && !starts_with_word(p) {
                declaration(p, resumes);
            } else if statement(p).is_none() {
                is_whole = false;
                skip_rest(p, mark, resumes);
            }
        }
        if is_whole || p.at(CloseBrace) { p.expect(CloseBrace, "}") } else { None }
    })
}

fn statement(p: &mut P<'_>) -> Option<()> {
    let is_alone = p.peek() == [Identifier, Semicolon];
    match p.current() {
        OpenBrace => p.block(block),
        If => p.node(IfStatement, if_),
        While => p.node(WhileStatement, |p| condition(p).and_then(|()| body(p))),
        Do => p.node(DoStatement, do_),
        For if p.peek() == [For, OpenParen, Identifier, Colon] => p.node(RangeStatement, range),
        For => p.node(ForStatement, for_),
        Return => p.node(ReturnStatement, |p| {
            p.bump();
            simple(p)
        }),
        Identifier if at_word(p, "assert") => p.node(AssertStatement, |p| {
            p.bump_as(Word);
            value(p)?;
            p.expect(Semicolon, ";")
        }),
        Identifier if is_alone && (at_word(p, "break") || at_word(p, "continue")) => p.node(JumpStatement, |p| {
            p.bump_as(Word);
            p.expect(Semicolon, ";")
        }),
        Identifier if at_word(p, "switch") => p.fail("UPPAAL has no `switch`; use `if` and `else`", None),
        _ => p.node(ExpressionStatement, simple),
    }
}

fn simple(p: &mut P<'_>) -> Option<()> {
    if !p.at(Semicolon) {
        value(p)?;
    }
    p.expect(Semicolon, ";")
}

fn body(p: &mut P<'_>) -> Option<()> {
    if p.at(OpenBrace) { statement(p) } else { p.block(statement) }
}

/// A keyword, and expressions in parentheses.
fn condition(p: &mut P<'_>) -> Option<()> {
    p.bump();
    p.expect(OpenParen, "(")?;
    p.node(Sequence, values)?;
    p.expect(CloseParen, ")")
}

/// A chain of `else if` stays flat, so that its length is no depth.
fn if_(p: &mut P<'_>) -> Option<()> {
    for length in 1.. {
        p.limit(length)?;
        condition(p)?;
        body(p)?;
        if !p.eat(Else) {
            break;
        }
        if !p.at(If) {
            return body(p);
        }
    }
    Some(())
}

fn do_(p: &mut P<'_>) -> Option<()> {
    p.bump();
    body(p)?;
    if !p.at(While) {
        return p.expected("`while`");
    }
    condition(p)?;
    p.expect(Semicolon, ";")
}

fn range(p: &mut P<'_>) -> Option<()> {
    p.bump();
    p.bump();
    binding(p)?;
    p.expect(CloseParen, ")")?;
    body(p)
}

fn for_(p: &mut P<'_>) -> Option<()> {
    p.bump();
    p.expect(OpenParen, "(")?;
    if starts_declaration(p) {
        return p.fail("a `for` cannot declare its variable; declare it before, or write `for (i : int[0, 9])`", None);
    }
    for (end, spelling) in [(Semicolon, ";"), (Semicolon, ";"), (CloseParen, ")")] {
        if !p.at(end) {
            p.node(Sequence, values)?;
        }
        p.expect(end, spelling)?;
    }
    body(p)
}
