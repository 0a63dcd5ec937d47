//! The grammar of declarations and processes.
//!
//! Clauses are accepted in any order and number, and analysis says what is missing or repeated.

use super::DveKind::{self, *};
use super::expressions::{bracketed, value, value_or_list};
use super::{later, transitions};
use crate::parser::{Parser, SyntaxError};
use crate::spelling::nearest;

pub(super) type P<'t> = Parser<'t, DveKind>;

const TOP_LEVEL_WORDS: [&str; 6] = ["byte", "int", "const", "channel", "process", "system"];
const PROCESS_WORDS: [&str; 9] = ["byte", "int", "const", "state", "init", "commit", "accept", "assert", "trans"];

pub(super) fn file(p: &mut P<'_>) {
    let mut has_system = false;
    while !p.at(End) {
        match p.current() {
            Const | Byte | Int => p.item(VariableDeclaration, variables, resumes),
            Channel => p.item(ChannelDeclaration, channels, resumes),
            System => {
                has_system = true;
                p.item(SystemLine, system, starts_top_level);
            }
            _ if later::at_input(p) => p.item(VariableDeclaration, variables, resumes),
            _ if later::at_item(p) => later::item(p),
            _ if p.at(Process) || p.peek() == [Property, Process] || looks_like_process(p) || starts_clause(p) => {
                p.node(ProcessDefinition, process)
            }
            _ => skip_unknown(p, "a declaration, `process` or `system`", &TOP_LEVEL_WORDS, resumes),
        }
    }
    // Where tokens were skipped, the line may be among them.
    if !has_system && !p.has_errors() {
        p.expect(System, "system async;");
    }
}

/// A process whose keyword is misspelt or missing.
fn looks_like_process(p: &P<'_>) -> bool {
    match p.peek() {
        [Identifier, Identifier, OpenBrace, first, second] | [Identifier, OpenBrace, first, second, _] => {
            matches!([first, second], [Byte | Int | State, Identifier] | [Const, Byte | Int])
        }
        _ => false,
    }
}

pub(super) fn starts_top_level(p: &P<'_>) -> bool {
    matches!(
        p.peek(),
        [Process, Identifier]
            | [System, Async | Sync]
            | [Channel, Identifier | OpenBrace]
            | [End, _]
            | [Property, Process]
    ) || later::at_item(p)
}

fn starts_variables(p: &P<'_>) -> bool {
    matches!(p.peek(), [Byte | Int, Identifier] | [Const, Byte | Int])
}

pub(super) fn starts_clause(p: &P<'_>) -> bool {
    matches!(p.peek(), [State | Init | Commit | Accept | Assert | Trans, Identifier])
}

/// A brace that closes a process, and not something inside one.
pub(super) fn ends_process(p: &P<'_>) -> bool {
    matches!(
        p.peek(),
        [CloseBrace, Process | Property | System | Channel | Const | Byte | Int | End, _, _]
            | [CloseBrace, Identifier, Identifier, OpenBrace | OpenParen]
    )
}

pub(super) fn resumes(p: &P<'_>) -> bool {
    starts_top_level(p) || starts_variables(p) || starts_clause(p) || looks_like_process(p)
}

fn resumes_in_process(p: &P<'_>) -> bool {
    resumes(p) || ends_process(p) || transitions::starts_transition(p)
}

/// Reports a token that starts nothing, and skips it and what follows.
pub(super) fn skip_unknown(p: &mut P<'_>, what: &str, keywords: &[&'static str], resumes: impl Fn(&P<'_>) -> bool) {
    let mark = p.mark();
    expected_keyword(p, what, keywords);
    p.leaf(Error);
    p.recover(mark, resumes);
}

fn expected_keyword(p: &mut P<'_>, what: &str, keywords: &[&'static str]) -> Option<()> {
    let word = p.current_text();
    match nearest(word, keywords.iter().copied()).filter(|_| p.at(Identifier)) {
        Some(keyword) => p.fail(format!("unknown word `{word}`; did you mean `{keyword}`?"), Some(keyword)),
        None => p.expected(what),
    }
}

pub(super) fn name(p: &mut P<'_>, what: &str) -> Option<()> {
    match p.peek() {
        [Identifier, _] => {
            p.leaf(Name);
            Some(())
        }
        [keyword, Comma | Semicolon | Assign | OpenBracket] if keyword.is_keyword() => {
            p.fail(format!("`{}` is a keyword; choose another name", p.current_text()), None)
        }
        _ => p.expected(what),
    }
}

/// The name in a declaration.
pub(super) fn new_name(p: &mut P<'_>, what: &str) -> Option<()> {
    p.declared(|p| name(p, what))
}

pub(super) fn unsupported(p: &mut P<'_>, message: String) -> Option<()> {
    p.report(SyntaxError { code: "unsupported", range: p.current_range(), message, fix: None })
}

fn type_name(p: &mut P<'_>) -> Option<()> {
    if p.eat(Byte) || p.eat(Int) { Some(()) } else { expected_keyword(p, "`byte` or `int`", &["byte", "int"]) }
}

fn variables(p: &mut P<'_>) -> Option<()> {
    if later::at_input(p) {
        p.bump_as(Input);
    } else {
        p.eat(Const);
    }
    type_name(p)?;
    p.separated(Comma, |p| declarator(p, "the name of a variable", true))?;
    p.expect(Semicolon, ";")
}

fn channels(p: &mut P<'_>) -> Option<()> {
    p.bump();
    if p.at(OpenBrace) {
        p.node(TypeList, |p| {
            p.bump();
            p.separated(Comma, type_name)?;
            p.expect(CloseBrace, "}")
        })?;
    }
    p.separated(Comma, |p| declarator(p, "the name of a channel", false))?;
    p.expect(Semicolon, ";")
}

fn declarator(p: &mut P<'_>, what: &str, takes_value: bool) -> Option<()> {
    p.node(Declarator, |p| {
        new_name(p, what)?;
        if p.at(OpenBracket) {
            p.node(Size, |p| bracketed(p, CloseBracket, "]"))?;
        }
        if takes_value && p.eat(Assign) {
            p.node(Initializer, value_or_list)?;
        }
        Some(())
    })
}

fn process(p: &mut P<'_>) {
    let mark = p.mark();
    p.eat(Property);
    if !p.eat(Process) {
        expected_keyword(p, "`process`", &["process"]);
        if p.peek() == [Identifier, Identifier] {
            p.leaf(Error);
        }
        p.damage(mark);
    }
    let head = new_name(p, "the name of the process")
        .and_then(|()| if p.at(OpenParen) { later::parameters(p) } else { Some(()) });
    if head.and_then(|()| p.expect(OpenBrace, "{")).is_none() {
        p.recover(mark, |p| starts_top_level(p) || starts_variables(p) || starts_clause(p));
    }
    loop {
        match p.current() {
            Const | Byte | Int => p.item(VariableDeclaration, variables, resumes_in_process),
            Channel => p.item(ChannelDeclaration, channels, resumes_in_process),
            State => p.item(StateClause, states, resumes_in_process),
            Commit => p.item(CommitClause, state_list, resumes_in_process),
            Accept => p.item(AcceptClause, accept, resumes_in_process),
            Init => p.item(InitClause, init, resumes_in_process),
            Assert => p.item(AssertClause, assertions, resumes_in_process),
            _ if p.at(Trans) || transitions::starts_transition(p) => p.node(TransClause, transitions::list),
            CloseBrace if !is_stray_brace(p) => return p.bump(),
            _ if starts_top_level(p) => {
                p.expect(CloseBrace, "}");
                return;
            }
            _ => skip_unknown(p, "a variable, `state`, `init`, `trans` or `}`", &PROCESS_WORDS, resumes_in_process),
        }
    }
}

/// A brace after which the process evidently goes on.
pub(super) fn is_stray_brace(p: &P<'_>) -> bool {
    matches!(
        p.peek(),
        [CloseBrace, State | Init | Commit | Accept | Assert | Trans | Comma | CloseBrace, _]
            | [CloseBrace, Identifier, Arrow]
            | [CloseBrace, Semicolon, CloseBrace]
    )
}

fn state_names(p: &mut P<'_>) -> Option<()> {
    p.separated(Comma, |p| name(p, "the name of a state"))?;
    p.expect(Semicolon, ";")
}

fn states(p: &mut P<'_>) -> Option<()> {
    p.bump();
    p.separated(Comma, |p| new_name(p, "the name of a state"))?;
    p.expect(Semicolon, ";")
}

fn state_list(p: &mut P<'_>) -> Option<()> {
    p.bump();
    state_names(p)
}

fn accept(p: &mut P<'_>) -> Option<()> {
    p.bump();
    match (p.current_text(), p.peek()) {
        ("buchi", [_, Identifier]) => p.bump(),
        (kind @ ("genbuchi" | "muller" | "rabin" | "streett"), [_, Identifier | OpenParen]) => {
            return unsupported(
                p,
                format!("`{kind}` acceptance is not supported; list the states of a Büchi automaton"),
            );
        }
        _ => {}
    }
    state_names(p)
}

fn init(p: &mut P<'_>) -> Option<()> {
    p.bump();
    name(p, "the name of the initial state")?;
    p.expect(Semicolon, ";")
}

fn assertions(p: &mut P<'_>) -> Option<()> {
    p.bump();
    p.separated(Comma, |p| {
        p.node(Assertion, |p| {
            name(p, "the name of a state")?;
            p.expect(Colon, ":")?;
            value(p)
        })
    })?;
    p.expect(Semicolon, ";")
}

fn system(p: &mut P<'_>) -> Option<()> {
    p.bump();
    if !p.eat(Async) && !p.eat(Sync) {
        return expected_keyword(p, "`async` or `sync`", &["async", "sync"]);
    }
    if p.eat(Property) {
        name(p, "the name of the property process")?;
    } else if p.at(Identifier) {
        return expected_keyword(p, "`property` or `;`", &["property"]);
    }
    p.expect(Semicolon, ";")
}
