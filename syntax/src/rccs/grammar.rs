//! The grammar of commands, processes and expressions.

use super::RccsKind::{self, *};
use crate::expression::{Height, Operators};
use crate::parser::Parser;
use crate::spelling::nearest;

pub(super) type P<'t> = Parser<'t, RccsKind>;

impl Operators for RccsKind {
    const BINARY: Self = Binary;

    fn precedence(self) -> Option<u8> {
        Some(match self {
            And | Or => 1,
            Equal | Less | LessOrEqual | Greater | GreaterOrEqual => 2,
            Plus | Minus => 3,
            Star | Slash | Percent => 4,
            _ => return None,
        })
    }

    fn operand(p: &mut P<'_>) -> Option<Height> {
        match p.current() {
            Bang | Minus => p.node(Unary, |p| {
                p.bump();
                p.nested(Self::operand)
            }),
            OpenParen => p.node(Parenthesized, |p| parenthesized(p, P::expression)),
            _ => leaf(p, "an expression"),
        }
    }
}

pub(super) fn leaf(p: &mut P<'_>, what: &str) -> Option<Height> {
    match p.current() {
        Number | Text | True | False => p.leaf(Literal),
        Identifier => p.leaf(Name),
        UnclosedText => return p.fail("this string never ends; close it with `\"`, and not just after a `/`", None),
        _ => return p.expected(what),
    }
    Some(0)
}

pub(super) fn parenthesized<'t>(p: &mut P<'t>, rule: impl FnOnce(&mut P<'t>) -> Option<Height>) -> Option<Height> {
    p.expect(OpenParen, "(")?;
    let height = p.nested(rule)?;
    close(p).map(|()| height)
}

/// Reports an operator of another language, if one stands here.
pub(super) fn refuse_foreign(p: &mut P<'_>) -> Option<()> {
    match p.current_text() {
        _ if !p.at(Foreign) => Some(()),
        "!=" => p.fail("RCCS has no `!=`; write `!(a = b)`", None),
        doubled => p.fail(format!("RCCS has no `{doubled}`; write `{}`", &doubled[1..]), Some(&doubled[1..])),
    }
}

fn close(p: &mut P<'_>) -> Option<()> {
    refuse_foreign(p)?;
    p.expect(CloseParen, ")")
}

fn at_declaration(p: &P<'_>) -> bool {
    matches!(p.peek(), [OpenParen, Define | Definit | Bind])
}

pub(super) fn file(p: &mut P<'_>) {
    while !p.at(End) {
        if p.is_unindented() {
            p.forget_error();
        }
        let start = p.current_range();
        let resumes =
            |p: &P<'_>| p.current_range() != start && (at_declaration(p) || p.at(OpenParen) && p.is_unindented());
        let is_misspelt = matches!(p.peek(), [OpenParen, Identifier, Identifier]);
        match p.peek() {
            [OpenParen, Define] => p.item(Definition, definition, resumes),
            _ if is_misspelt && nearest(p.text_of_next(), ["define"]).is_some() => {
                p.item(Definition, definition, resumes)
            }
            [OpenParen, Definit] => p.item(Initialisation, initialisation, resumes),
            [OpenParen, Bind] => p.item(Binding, binding, resumes),
            [CloseParen, _] => p.item(Command, |p| p.fail("this `)` closes nothing; remove it", Some("")), resumes),
            _ => p.item(Command, command, resumes),
        }
    }
}

fn command(p: &mut P<'_>) -> Option<()> {
    if !p.eat(OpenParen) {
        return p.expected("`(` to start a command");
    }
    if !p.at(CloseParen) {
        process(p)?;
    }
    close_process(p)
}

fn definition(p: &mut P<'_>) -> Option<()> {
    p.bump();
    if !p.at(Define) {
        p.fail::<()>(format!("unknown command `{}`; did you mean `define`?", p.current_text()), Some("define"));
    }
    p.bump_as(Define);
    p.declared(|p| name(p, "the name of the process"))?;
    if !matches!(p.peek(), [OpenParen, _]) {
        return p.expected("the parameters, or `()` if there are none");
    }
    parameters(p)?;
    process(p)?;
    close_process(p)
}

fn initialisation(p: &mut P<'_>) -> Option<()> {
    p.bump();
    p.bump();
    parameters(p)?;
    arguments(p)?;
    close(p)
}

fn binding(p: &mut P<'_>) -> Option<()> {
    p.bump();
    p.bump();
    name(p, "the name of a channel")?;
    if !p.at(Text) {
        return p.expected("an address in quotes");
    }
    p.leaf(Literal);
    close(p)
}

fn name(p: &mut P<'_>, what: &str) -> Option<()> {
    match p.current() {
        Identifier => {
            p.leaf(Name);
            Some(())
        }
        Reserved => p.fail(format!("`{}` is reserved, and has no use; choose another name", p.current_text()), None),
        _ => p.expected(what),
    }
}

fn marked_name(p: &mut P<'_>) -> Option<()> {
    p.eat(Tilde);
    name(p, "a name")
}

fn parameters(p: &mut P<'_>) -> Option<()> {
    p.node(Parameters, |p| {
        p.expect(OpenParen, "(")?;
        if !p.at(CloseParen) {
            p.separated(Comma, marked_name)?;
        }
        close(p)
    })
}

fn arguments(p: &mut P<'_>) -> Option<()> {
    p.node(Arguments, |p| {
        if p.peek() == [OpenParen, CloseParen] {
            return p.fail("without values there are no parentheses; remove the `()`", None);
        }
        p.expect(OpenParen, "(")?;
        p.separated(Comma, |p| p.expression().map(drop))?;
        close(p)
    })
}

fn close_process(p: &mut P<'_>) -> Option<()> {
    match p.current() {
        Plus => p.fail("a choice is written `++`", Some("++")),
        Or => p.fail("processes in parallel are written with `||`", Some("||")),
        _ => close(p),
    }
}

fn process(p: &mut P<'_>) -> Option<Height> {
    if p.at(If) {
        return p.node(Conditional, conditional);
    }
    let mark = p.mark();
    let mut height = postfixed(p)?;
    if !matches!(p.current(), Alternative | Beside) {
        return Some(height);
    }
    let mut rest = || {
        while p.eat(Alternative) || p.eat(Beside) {
            height = p.nested(postfixed)?.max(height + 1);
            p.limit(height)?;
        }
        Some(height)
    };
    let height = rest();
    p.wrap(mark, Composition);
    height
}

fn conditional(p: &mut P<'_>) -> Option<Height> {
    p.bump();
    p.node(Parenthesized, |p| parenthesized(p, P::expression))?;
    let first = p.nested(process)?;
    if p.at(CloseParen) {
        let advice = "put each branch in parentheses, since `P (Q)` is a call";
        return p.fail(format!("an `if` needs two branches; {advice}"), None);
    }
    Some(first.max(p.nested(process)?))
}

fn postfixed(p: &mut P<'_>) -> Option<Height> {
    let mark = p.mark();
    let mut height = unit(p)?;
    while let kind @ (OpenBracket | OpenBrace) = p.current() {
        p.bump();
        let list = match kind {
            OpenBracket => p.separated(Comma, marked_name).and_then(|()| p.expect(CloseBracket, "]")),
            _ => p.separated(Comma, |p| p.node(Renaming, renaming)).and_then(|()| p.expect(CloseBrace, "}")),
        };
        p.wrap(mark, if kind == OpenBracket { Restriction } else { Relabelling });
        height += 1;
        list.and_then(|()| p.limit(height))?;
    }
    Some(height)
}

fn renaming(p: &mut P<'_>) -> Option<()> {
    let is_marked = p.eat(Tilde);
    name(p, "the new name of a channel")?;
    p.expect(Slash, "/")?;
    if is_marked {
        p.expect(Tilde, "~")?;
    }
    name(p, "the old name of the channel")
}

fn unit(p: &mut P<'_>) -> Option<Height> {
    match p.current() {
        _ if at_declaration(p) => return p.missing("a process", None),
        OpenParen => {
            return p.node(Group, |p| {
                p.bump();
                let height = p.nested(process)?;
                close_process(p).map(|()| height)
            });
        }
        If => return p.fail("an `if` needs parentheses around it after `:`, `++` or `||`", None),
        Tilde | Identifier | Reserved => {}
        _ => return p.expected("a process"),
    }
    let mark = p.mark();
    let is_output = p.eat(Tilde);
    let head = name(p, "the name of a channel")
        .and_then(|()| if p.at(OpenParen) && !at_declaration(p) { arguments(p) } else { Some(()) });
    let is_prefix = is_output || p.at(Colon);
    p.wrap(mark, if is_prefix { Action } else { Call });
    if !is_prefix {
        return head.map(|()| 0);
    }
    let next = head.and_then(|()| p.expect(Colon, ":")).and_then(|()| p.nested(unit));
    p.wrap(mark, Prefix);
    next
}
