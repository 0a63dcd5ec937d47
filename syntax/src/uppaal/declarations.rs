//! The grammar of declarations, in today's syntax and in that of UPPAAL 3.

use super::UppaalKind::*;
use super::expressions::{arguments, postfixed, value};
use super::{P, statements, templates};
use crate::spelling::nearest;

/// Declarations with a `system` line among them.
pub(super) fn file(p: &mut P<'_>) {
    // Where tokens were skipped, the line may be among them.
    if !all(p) && !p.has_errors() {
        p.expected::<()>("a `system` line that lists the processes");
    }
}

/// Whether a `system` line is among them.
pub(super) fn all(p: &mut P<'_>) -> bool {
    let mut has_system = false;
    while !p.at(End) {
        let is_block = p.peek() == [Identifier, OpenBrace];
        match p.current_text() {
            "system" => {
                has_system = true;
                p.item(SystemLine, system, resumes);
            }
            "gantt" | "progress" | "before_update" | "after_update" | "query" | "IO" if is_block => {
                p.item(Skipped, skip_block, resumes)
            }
            "import" if p.peek() == [Identifier, Quoted] => p.item(Import, import, resumes),
            "dynamic" if p.peek() == [Identifier, Identifier, OpenParen] => p.item(Dynamic, dynamic, resumes),
            _ if templates::starts_template(p) => p.node(Template, templates::template),
            _ if starts_priorities(p) => p.item(Priorities, priorities, resumes),
            _ if starts_instantiation(p) => p.node(Instantiation, |p| {
                // It may be a function or a template that lost its first word, and has a body.
                let mark = p.mark();
                instantiation(p).unwrap_or_else(|| skip_rest(p, mark, resumes));
            }),
            _ if starts_declaration(p) => declaration(p, resumes),
            _ if p.at(Becomes) => p.item(Error, |p| p.declared(|p| name(p, "the name of a process")), resumes),
            _ => skip_unknown(p, "a declaration", &["process", "system", "typedef", "const", "clock", "chan"], resumes),
        }
    }
    has_system
}

pub(super) fn at_word(p: &P<'_>, word: &str) -> bool {
    p.at(Identifier) && p.current_text() == word
}

fn starts_priorities(p: &P<'_>) -> bool {
    p.peek() == [Chan, Identifier, Identifier] && p.text_of_next() == "priority"
}

fn starts_instantiation(p: &P<'_>) -> bool {
    matches!(p.peek(), [Identifier, Becomes | OpenParen])
}

pub(super) fn starts_declaration(p: &P<'_>) -> bool {
    match p.peek() {
        [Urgent, next] => next.starts_type(),
        [Identifier, Clock] => at_word(p, "hybrid"),
        [first, next] => first.starts_type() || first == Typedef || (first, next) == (Identifier, Identifier),
    }
}

/// Where the next declaration surely starts. Parameters and selections have types too, so a type
/// counts only after the end of something.
pub(super) fn resumes(p: &P<'_>) -> bool {
    let follows_end = matches!(p.previous_text(), ";" | "}") || p.is_at_line_start() && p.previous_text() != ",";
    matches!(p.peek(), [Process | System, Identifier] | [Typedef, _])
        || follows_end && (starts_declaration(p) || p.peek() == [Identifier, Becomes, Identifier, OpenParen])
}

/// Reports a token that starts nothing, and skips it and what follows.
pub(super) fn skip_unknown(p: &mut P<'_>, what: &str, keywords: &[&'static str], resumes: impl Fn(&P<'_>) -> bool) {
    let mark = p.mark();
    expected_keyword(p, what, keywords);
    if !p.at(OpenBrace) {
        p.leaf(Error);
    }
    skip_rest(p, mark, resumes);
}

pub(super) fn expected_keyword(p: &mut P<'_>, what: &str, keywords: &[&'static str]) -> Option<()> {
    let word = p.current_text();
    match nearest(word, keywords.iter().copied()).filter(|_| p.at(Identifier)) {
        Some(keyword) => p.fail(format!("expected {what}, found `{word}`; did you mean `{keyword}`?"), Some(keyword)),
        None => p.expected(what),
    }
}

/// Recovers from an error, and never resumes inside braces that open on the way.
pub(super) fn skip_rest(p: &mut P<'_>, mark: crate::parser::Mark, resumes: impl Fn(&P<'_>) -> bool) {
    let depth = std::cell::Cell::new(0_u32);
    p.recover(mark, |p| {
        let is_sure = matches!(p.peek(), [Process | System | State | Trans, Identifier]);
        if (depth.get() == 0 && !p.at(OpenBrace) || is_sure) && resumes(p) {
            return true;
        }
        match p.current() {
            OpenBrace => depth.set(depth.get() + 1),
            CloseBrace => depth.set(depth.get().saturating_sub(1)),
            _ => {}
        }
        false
    });
}

pub(super) fn name(p: &mut P<'_>, what: &str) -> Option<()> {
    if p.at(Identifier) {
        p.leaf(Name);
        Some(())
    } else if p.current().is_keyword() && !p.is_at_line_start() {
        p.fail(format!("`{}` is a keyword, so it cannot be {what}; choose another", p.current_text()), None)
    } else {
        p.expected(what)
    }
}

pub(super) fn new_name(p: &mut P<'_>) -> Option<()> {
    p.declared(|p| name(p, "a name"))
}

/// Variables, a type or a function.
pub(super) fn declaration(p: &mut P<'_>, resumes: impl Fn(&P<'_>) -> bool) {
    let mark = p.mark();
    let mut kind = if p.eat(Typedef) { TypeDefinition } else { Variables };
    let is_old = is_old_constant(p);
    let whole = if is_old { bare_const(p) } else { type_(p) }.and_then(|()| {
        if kind == Variables && p.peek() == [Identifier, OpenParen] && !is_old {
            kind = Function;
            new_name(p)?;
            parameters(p)?;
            return statements::block(p);
        }
        p.separated(Comma, |p| p.node(Declarator, |p| declarator(p, is_old)))?;
        p.expect(Semicolon, ";")
    });
    if whole.is_none() {
        skip_rest(p, mark, resumes);
    }
    p.wrap(mark, kind);
}

/// As `const N 5;`
fn is_old_constant(p: &P<'_>) -> bool {
    match p.peek() {
        [Const, Identifier, Identifier, next] => matches!(next, Plus | Minus | Star | Slash),
        [Const, Identifier, next, _] => matches!(next, Number | Minus | OpenParen | OpenBracket),
        _ => false,
    }
}

fn bare_const(p: &mut P<'_>) -> Option<()> {
    p.leaf(Type);
    Some(())
}

fn declarator(p: &mut P<'_>, is_old: bool) -> Option<()> {
    new_name(p)?;
    sizes(p)?;
    if !p.at(Becomes) && !is_old {
        return Some(());
    }
    p.node(Initializer, |p| {
        p.eat(Becomes);
        initial_value(p)
    })
}

fn sizes(p: &mut P<'_>) -> Option<()> {
    const MOST_DIMENSIONS: usize = 32;
    for _ in 0..MOST_DIMENSIONS {
        if !p.at(OpenBracket) {
            return Some(());
        }
        p.node(Size, |p| {
            p.bump();
            if p.current().starts_type() {
                p.block(type_)?
            } else {
                value(p).map(drop)?
            }
            p.expect(CloseBracket, "]")
        })?;
    }
    p.fail(format!("an array must have fewer than {MOST_DIMENSIONS} dimensions"), None)
}

fn initial_value(p: &mut P<'_>) -> Option<()> {
    if !p.at(OpenBrace) {
        return value(p).map(drop);
    }
    p.node(List, |p| {
        p.bump();
        p.block(|p| p.separated(Comma, initial_value))?;
        p.expect(CloseBrace, "}")
    })
}

fn type_(p: &mut P<'_>) -> Option<()> {
    p.node(Type, |p| {
        while matches!(p.current(), Const | Meta | Urgent | Broadcast) {
            p.bump();
        }
        if at_word(p, "hybrid") && p.peek() == [Identifier, Clock] {
            p.bump_as(Word);
        }
        match p.peek() {
            [Int, OpenBracket] | [Scalar, _] => return bounded(p),
            [Struct, _] => {
                p.bump();
                return p.node(Fields, |p| p.block(fields));
            }
            [Int | Bool | Clock | Chan | Double | Void, _] => p.bump(),
            [Identifier, _] => p.leaf(Name),
            _ => return p.expected("a type"),
        }
        Some(())
    })
}

fn bounded(p: &mut P<'_>) -> Option<()> {
    let is_range = p.at(Int);
    p.bump();
    p.node(Bounds, |p| {
        p.expect(OpenBracket, "[")?;
        p.nested(value)?;
        if is_range {
            p.expect(Comma, ",")?;
            p.nested(value)?;
        }
        p.expect(CloseBracket, "]")
    })
}

fn fields(p: &mut P<'_>) -> Option<()> {
    p.expect(OpenBrace, "{")?;
    let mut is_whole = true;
    while !matches!(p.current(), CloseBrace | End | Typedef | Process | System) {
        let field = |p: &mut P<'_>| {
            type_(p)?;
            p.separated(Comma, |p| p.node(Declarator, |p| new_name(p).and_then(|()| sizes(p))))?;
            p.expect(Semicolon, ";")
        };
        let (mark, start) = (p.mark(), p.current_range());
        if p.node(Variables, field).is_none() {
            is_whole = false;
            skip_rest(p, mark, |p| p.at(CloseBrace) || p.current_range() != start && resumes(p));
        }
    }
    if is_whole || p.at(CloseBrace) { p.expect(CloseBrace, "}") } else { None }
}

/// `i : T`
pub(super) fn binding(p: &mut P<'_>) -> Option<()> {
    p.node(Binding, |p| {
        new_name(p)?;
        p.expect(Colon, ":")?;
        type_(p)
    })
}

pub(super) fn parameters(p: &mut P<'_>) -> Option<()> {
    p.node(Parameters, |p| {
        p.expect(OpenParen, "(")?;
        if !p.at(CloseParen) {
            parameter_list(p)?;
        }
        p.expect(CloseParen, ")")
    })
}

/// In the old syntax, `const a, b; clock x` gives one type to several names.
pub(super) fn parameter_list(p: &mut P<'_>) -> Option<()> {
    let mut may_share_type = false;
    loop {
        p.node(Parameter, |p| {
            match p.peek() {
                [Const, Identifier, Comma | Semicolon | CloseParen | OpenBracket | End] => bare_const(p)?,
                [Identifier, Comma | Semicolon | CloseParen | OpenBracket | End, _] if may_share_type => {}
                _ => type_(p)?,
            }
            p.eat(Ampersand);
            new_name(p)?;
            sizes(p)
        })?;
        may_share_type = p.at(Comma);
        if !p.eat(Comma) && (p.peek() == [Semicolon, End] || !p.eat(Semicolon)) {
            return Some(());
        }
    }
}

fn instantiation(p: &mut P<'_>) -> Option<()> {
    new_name(p)?;
    if p.at(OpenParen) {
        parameters(p)?;
    }
    p.expect(Becomes, "=")?;
    name(p, "the name of a template")?;
    arguments(p)?;
    p.expect(Semicolon, ";")
}

/// Elements with `,` or `<` between.
fn ranked(p: &mut P<'_>, element: impl Fn(&mut P<'_>) -> Option<()>) -> Option<()> {
    element(p)?;
    while p.eat(Comma) || p.eat(Less) {
        element(p)?;
    }
    p.expect(Semicolon, ";")
}

fn system(p: &mut P<'_>) -> Option<()> {
    p.bump();
    ranked(p, |p| name(p, "the name of a process"))
}

fn priorities(p: &mut P<'_>) -> Option<()> {
    p.bump();
    p.bump_as(Word);
    ranked(p, |p| {
        if !at_word(p, "default") {
            return postfixed(p).map(drop);
        }
        p.bump_as(Word);
        Some(())
    })
}

fn import(p: &mut P<'_>) -> Option<()> {
    p.bump_as(Word);
    p.bump();
    let signature = |p: &mut P<'_>| {
        if p.peek() == [Identifier, Becomes] {
            new_name(p)?;
            p.bump();
        }
        type_(p)?;
        new_name(p)?;
        parameters(p)?;
        p.expect(Semicolon, ";")
    };
    if !p.eat(OpenBrace) {
        return p.node(Function, signature);
    }
    while !p.eat(CloseBrace) {
        p.node(Function, signature)?;
    }
    p.expect(Semicolon, ";")
}

fn dynamic(p: &mut P<'_>) -> Option<()> {
    p.bump_as(Word);
    new_name(p)?;
    parameters(p)?;
    p.expect(Semicolon, ";")
}

/// A word, and all up to the brace that matches the one after it.
fn skip_block(p: &mut P<'_>) -> Option<()> {
    p.bump_as(Word);
    let mut depth = 0_u32;
    loop {
        match p.current() {
            OpenBrace => depth += 1,
            CloseBrace if depth > 1 => depth -= 1,
            CloseBrace | End => return p.expect(CloseBrace, "}"),
            _ => {}
        }
        p.bump();
    }
}
