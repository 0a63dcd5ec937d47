//! The grammar of systems, modules and procedures.
//!
//! Sections are accepted in any order and number, and analysis says which are out of place.

use super::VmlKind::{self, *};
use super::expressions::{close, number};
use crate::parser::Parser;
use crate::spelling::nearest;

pub(super) type P<'t> = Parser<'t, VmlKind>;

const HEADINGS: [(&str, VmlKind); 11] = [
    ("VVM", Vvm),
    ("MODULE", ModuleWord),
    ("PROCEDURE", ProcedureWord),
    ("VAR", Var),
    ("INIT", Init),
    ("TRANS", Trans),
    ("PROC", Proc),
    ("FAIRNESS", Fairness),
    ("SPEC", Spec),
    ("ASSUMPTION", Assumption),
    ("GUARANTEE", Guarantee),
];

/// The keyword that starts a unit or a section here, even if it is misspelt.
fn heading(p: &P<'_>) -> Option<(&'static str, VmlKind)> {
    let word = match p.peek() {
        [Identifier, next]
            if p.current_text().starts_with(|first: char| first.is_ascii_uppercase())
                && (next == Identifier || next.is_keyword() && next != UntilOrRelease) =>
        {
            nearest(p.current_text(), HEADINGS.map(|(word, _)| word))?
        }
        _ => p.current_text(),
    };
    HEADINGS.into_iter().find(|&(known, _)| known == word)
}

fn take_heading(p: &mut P<'_>, (word, kind): (&'static str, VmlKind)) {
    if !p.at(kind) {
        p.fail::<()>(format!("unknown word `{}`; did you mean `{word}`?", p.current_text()), Some(word));
    }
    p.bump_as(kind);
}

fn at_boundary(p: &P<'_>) -> bool {
    heading(p).is_some() || matches!(p.current(), End | Definitions)
}

pub(super) fn file(p: &mut P<'_>) {
    p.node(System, |p| {
        match heading(p) {
            Some(found @ (_, Vvm)) => take_heading(p, found),
            _ => _ = p.expected::<()>("`VVM`"),
        }
        if p.at(Identifier) && !at_boundary(p) {
            p.leaf(Name);
        }
        p.eat(Definitions);
        sections(p);
    });
    while let Some(found) = heading(p) {
        p.node(if found.1 == ModuleWord { Module } else { Procedure }, |p| {
            let mark = p.mark();
            take_heading(p, found);
            if new_name(p, "a name").and_then(|()| p.node(Parameters, |p| parenthesized_list(p, parameter))).is_none() {
                p.recover(mark, at_boundary);
            }
            sections(p);
        });
    }
}

fn sections(p: &mut P<'_>) {
    loop {
        match heading(p) {
            Some((_, ModuleWord | ProcedureWord)) => return,
            Some(found) if found.1.starts_section() => p.node(Section, |p| section(p, found)),
            _ if p.at(End) => return,
            _ => {
                let mark = p.mark();
                match p.current() {
                    Definitions => p.fail::<()>("`DEFINE` comes once, just after `VVM` and its name", None),
                    _ => p.expected("a section, such as `VAR` or `TRANS`"),
                };
                p.leaf(Error);
                p.recover(mark, at_boundary);
            }
        }
    }
}

fn section(p: &mut P<'_>, found: (&'static str, VmlKind)) {
    take_heading(p, found);
    while !at_boundary(p) {
        match found.1 {
            Var => entry(p, Declaration, declaration),
            Assumption if at_declaration(p) => entry(p, Declaration, declaration),
            Proc => entry(p, Instance, instance),
            Trans => entry(p, Command, command),
            _ => entry(p, Statement, |p| p.expression().map(drop)),
        }
    }
}

/// One element of a list, with its `;`.
fn entry(p: &mut P<'_>, kind: VmlKind, rule: fn(&mut P<'_>) -> Option<()>) {
    p.node(kind, |p| {
        let mark = p.mark();
        if rule(p).and_then(|()| close(p, Semicolon, ";")).is_none() {
            p.recover(mark, |p| p.at(Semicolon) || at_boundary(p));
            p.eat(Semicolon);
        }
    });
}

fn at_declaration(p: &P<'_>) -> bool {
    p.at(Identifier)
        && p.upcoming()
            .take_while(|kind| !matches!(kind, Semicolon | For) && !kind.starts_section())
            .any(|kind| kind == Colon)
}

pub(super) fn name(p: &mut P<'_>, what: &str) -> Option<()> {
    match p.current() {
        Identifier => p.leaf(Name),
        kind if kind.is_keyword() && !at_boundary(p) => {
            return p.fail(format!("`{}` is a keyword; choose another name", p.current_text()), None);
        }
        _ => return p.expected(what),
    }
    Some(())
}

fn new_name(p: &mut P<'_>, what: &str) -> Option<()> {
    p.declared(|p| name(p, what))
}

fn parenthesized_list(p: &mut P<'_>, element: fn(&mut P<'_>) -> Option<()>) -> Option<()> {
    p.expect(OpenParen, "(")?;
    if !p.at(CloseParen) {
        p.separated(Comma, element)?;
    }
    close(p, CloseParen, ")")
}

fn parameter(p: &mut P<'_>) -> Option<()> {
    let mark = p.mark();
    new_name(p, "the name of a parameter")?;
    if p.eat(OpenBracket) {
        p.expect(CloseBracket, "]")?;
        p.wrap(mark, Indexed);
    }
    Some(())
}

fn declaration(p: &mut P<'_>) -> Option<()> {
    new_name(p, "the name of a variable")?;
    while p.at(OpenBracket) {
        p.node(Dimension, |p| {
            p.bump();
            range(p)?;
            p.expect(CloseBracket, "]")
        })?;
    }
    p.expect(Colon, ":")?;
    match p.current() {
        Int | Char => p.leaf(NamedType),
        Record => p.node(RecordType, |p| p.block(record))?,
        _ => range(p)?,
    }
    Some(())
}

fn record(p: &mut P<'_>) -> Option<()> {
    p.bump();
    p.expect(OpenBrace, "{")?;
    while !p.at(CloseBrace) && !at_boundary(p) {
        entry(p, Declaration, declaration);
    }
    p.expect(CloseBrace, "}")
}

fn range(p: &mut P<'_>) -> Option<()> {
    match p.peek() {
        [OpenBrace, _] => p.node(Enumeration, |p| {
            p.bump();
            p.separated(Comma, |p| new_name(p, "the name of a value"))?;
            p.expect(CloseBrace, "}")
        }),
        // A defined word may stand for a whole range.
        [Identifier, Semicolon | CloseBracket | Colon] => name(p, "a range"),
        [Identifier | Number | Minus | OpenParen | Character | Pid, _] => p.node(Interval, |p| {
            number(p)?;
            p.expect(DotDot, "..")?;
            number(p)
        }),
        _ => p.expected("a range, such as `0..3` or `{on, off}`"),
    }
}

pub(super) fn binder(p: &mut P<'_>) -> Option<()> {
    p.node(Binder, |p| {
        p.bump();
        new_name(p, "the name of a variable")?;
        p.expect(In, "in")?;
        range(p)?;
        p.expect(Colon, ":")
    })
}

fn call(p: &mut P<'_>) -> Option<()> {
    p.node(Call, |p| {
        name(p, "the name of a module")?;
        parenthesized_list(p, number)
    })
}

fn instance(p: &mut P<'_>) -> Option<()> {
    if p.at(For) {
        binder(p)?;
    }
    new_name(p, "the name of a process")?;
    p.expect(Colon, ":")?;
    call(p)
}

fn command(p: &mut P<'_>) -> Option<()> {
    p.expression()?;
    close(p, Colon, ":")?;
    if p.eat(Return) {
        return Some(());
    }
    let calls = p.peek() == [Identifier, OpenParen];
    if calls {
        call(p)?;
    }
    if !calls || p.eat(And) {
        p.node(Assignment, assignment)?;
        if p.eat(And) {
            p.node(Constraint, P::expression)?;
        }
    }
    if p.eat(AndReturn) { p.expect(Return, "RETURN") } else { Some(()) }
}

fn assignment(p: &mut P<'_>) -> Option<()> {
    fn value(p: &mut P<'_>) -> Option<()> {
        if !p.at(Star) {
            return number(p);
        }
        p.leaf(AnyValue);
        Some(())
    }
    let is_listed = p.at(OpenParen);
    p.node(Tuple, |p| if is_listed { parenthesized_list(p, number) } else { number(p) })?;
    if p.at(Equal) {
        return p.fail("`=` compares; write `:=` to assign", Some(":="));
    }
    p.expect(Becomes, ":=")?;
    let lists_values = p.at(OpenParen) && (is_listed || p.peek() == [OpenParen, Star]);
    p.node(Tuple, |p| if lists_values { parenthesized_list(p, value) } else { value(p) })
}
