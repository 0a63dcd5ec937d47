//! What the dialect of DIVINE 3 adds at the top level. Its new words stay usable as names.

use super::DveKind::*;
use super::expressions::{arguments, value};
use super::grammar::{P, name, new_name, resumes, starts_top_level, unsupported};

pub(super) fn at_input(p: &P<'_>) -> bool {
    matches!(p.peek(), [Identifier, Byte | Int]) && p.current_text() == "input"
}

pub(super) fn at_item(p: &P<'_>) -> bool {
    matches!(
        (p.peek(), p.current_text()),
        ([Identifier, OpenParen, Identifier, Colon], "for")
            | ([Identifier, Identifier, OpenParen, _], "expression")
            | ([Property, Identifier, Identifier, _], _)
    ) || at_instance(p)
}

/// The head of a template starts the same way, but a body follows it.
fn at_instance(p: &P<'_>) -> bool {
    let mut rest = p.upcoming().skip(1).take_while(|kind| !matches!(kind, Semicolon | Process));
    p.peek() == [Process, Identifier, OpenParen]
        && !rest.any(|kind| matches!(kind, OpenBrace | Byte | Int | Channel | State))
}

pub(super) fn item(p: &mut P<'_>) {
    match (p.current(), p.current_text()) {
        (Process, _) => p.item(Instance, instance, |p| resumes(p) || p.at(CloseBrace)),
        (Property, _) => p.item(FormulaDefinition, formula, resumes),
        (_, "for") => {
            p.item(Loop, |p| p.block(repetition), |p| resumes(p) && !p.at(Process) || p.at(Process) && !at_instance(p))
        }
        _ => p.item(ExpressionDefinition, expression, resumes),
    }
}

/// Those of a template.
pub(super) fn parameters(p: &mut P<'_>) -> Option<()> {
    p.node(Parameters, |p| {
        p.bump();
        if !p.at(CloseParen) {
            p.separated(Comma, |p| {
                p.node(Parameter, |p| {
                    if p.peek() == [Identifier, Identifier] && p.current_text() == "key" {
                        p.bump_as(Key);
                    }
                    new_name(p, "the name of a parameter")
                })
            })?;
        }
        p.expect(CloseParen, ")")
    })
}

fn instance(p: &mut P<'_>) -> Option<()> {
    p.bump();
    name(p, "the name of a template")?;
    arguments(p)?;
    p.expect(Semicolon, ";")
}

fn repetition(p: &mut P<'_>) -> Option<()> {
    p.bump_as(For);
    p.expect(OpenParen, "(")?;
    new_name(p, "the name of the loop's variable")?;
    p.expect(Colon, ":")?;
    value(p)?;
    p.expect(DotDot, "..")?;
    value(p)?;
    p.expect(CloseParen, ")")?;
    p.expect(OpenBrace, "{")?;
    while at_instance(p) || at_item(p) && p.current_text() == "for" {
        item(p);
    }
    if p.at(CloseBrace) || starts_top_level(p) {
        p.expect(CloseBrace, "}")
    } else {
        p.expected("an instance, such as `process P(i);`, or `}`")
    }
}

fn expression(p: &mut P<'_>) -> Option<()> {
    p.bump_as(Expression);
    new_name(p, "the name of the expression")?;
    p.expect(OpenParen, "(")?;
    if p.at(Identifier) {
        return unsupported(
            p,
            "parameters of an expression are not supported; write one expression for each use".to_owned(),
        );
    }
    p.expect(CloseParen, ")")?;
    p.expect(OpenBrace, "{")?;
    value(p)?;
    p.expect(CloseBrace, "}")
}

fn formula(p: &mut P<'_>) -> Option<()> {
    p.bump();
    if p.current_text() != "ltl" {
        return p.expected("`ltl` or `process`");
    }
    p.bump_as(Ltl);
    name(p, "the name of the property")?;
    if !p.eat(Quoted) {
        return p.expected("a formula in double quotes");
    }
    p.eat(Semicolon);
    Some(())
}
