//! The grammar of a process's transitions.

use super::DveKind::{self, *};
use super::expressions::{path, value, value_or_list};
use super::grammar::{
    P, ends_process, is_stray_brace, name, skip_unknown, starts_clause, starts_top_level, unsupported,
};

use crate::expression::Operators;

type Rule = fn(&mut P<'_>) -> Option<()>;

/// In the order that a transition must have them.
const CLAUSES: [(&str, DveKind, DveKind, Rule); 5] = [
    ("guard", Guard, GuardClause, value),
    ("sync", Sync, SyncClause, sync),
    ("effect", Effect, EffectClause, effect),
    ("cost", Cost, CostClause, |p| amount(p).and_then(|()| amount(p))),
    ("time", Time, TimeClause, value),
];

pub(super) fn starts_transition(p: &P<'_>) -> bool {
    matches!(p.peek(), [Identifier, Arrow, Identifier, OpenBrace] | [Arrow, Identifier, OpenBrace, _])
}

fn leaves_list(p: &P<'_>) -> bool {
    ends_process(p) || starts_top_level(p) || starts_clause(p)
}

fn resumes_list(p: &P<'_>) -> bool {
    starts_transition(p) || leaves_list(p)
}

pub(super) fn list(p: &mut P<'_>) {
    let mark = p.mark();
    if !p.eat(Trans) {
        p.expected::<()>("`trans`");
        p.damage(mark);
    }
    loop {
        let mark = p.mark();
        let whole = p.node(Transition, transition);
        match whole.and_then(|()| separator(p)) {
            Some(true) => {}
            Some(false) => return,
            None => {
                p.recover(mark, resumes_list);
                if !starts_transition(p) {
                    return;
                }
            }
        }
    }
}

/// Whether another transition follows. The last one needs no `;`.
fn separator(p: &mut P<'_>) -> Option<bool> {
    match p.peek() {
        [Comma, CloseBrace, _] => p.fail("end the last transition with `;`", Some(";")),
        [Semicolon, Identifier, Arrow] | [Semicolon, Arrow, _] => {
            p.fail("put `,` between transitions; `;` ends the list", Some(","))
        }
        [separator @ (Comma | Semicolon), ..] => {
            p.bump();
            Some(separator == Comma)
        }
        [CloseBrace, ..] if !is_stray_brace(p) => Some(false),
        _ if starts_top_level(p) => Some(false),
        _ => p.expect(Comma, ",").map(|()| true),
    }
}

fn transition(p: &mut P<'_>) -> Option<()> {
    if !p.at(Arrow) {
        name(p, "a transition, such as `from -> to { }`")?;
    }
    if p.at(FatArrow) {
        unsupported(p, "probabilistic transitions are not supported; write `->` for each branch".to_owned())?;
    }
    p.expect(Arrow, "->")?;
    name(p, "the name of the target state")?;
    p.expect(OpenBrace, "{")?;

    let mut allowed = 0;
    while !p.eat(CloseBrace) {
        match CLAUSES.iter().position(|&(word, ..)| word == p.current_text()) {
            Some(position) => {
                if position < allowed {
                    let message = "the clauses come once each, in the order `guard`, `sync`, `effect`, `cost`, `time`";
                    p.fail::<()>(message, None);
                }
                allowed = position + 1;
                let (_, keyword, kind, rule) = CLAUSES[position];
                let clause = |p: &mut P<'_>| {
                    p.bump_as(keyword);
                    rule(p)?;
                    p.expect(Semicolon, ";")
                };
                p.item(kind, clause, resumes_clauses);
            }
            None if resumes_list(p) || p.at(Comma) => return p.expect(CloseBrace, "}"),
            None => {
                skip_unknown(p, "`guard`, `sync`, `effect` or `}`", &CLAUSES.map(|(word, ..)| word), resumes_clauses)
            }
        }
    }
    Some(())
}

fn resumes_clauses(p: &P<'_>) -> bool {
    let ends_transition = matches!(
        p.peek(),
        [CloseBrace, Comma, Arrow, _]
            | [CloseBrace, Comma, Identifier, Arrow]
            | [CloseBrace, Semicolon, CloseBrace, _]
            | [CloseBrace, CloseBrace, _, _]
    );
    matches!(p.current(), Guard | Sync | Effect) || ends_transition || resumes_list(p)
}

fn sync(p: &mut P<'_>) -> Option<()> {
    if p.at(Identifier) { path(p).map(drop) } else { name(p, "the name of a channel") }?;
    if !p.eat(Bang) && !p.eat(Question) {
        return p.expected("`!` to send or `?` to receive");
    }
    if matches!(p.current(), Semicolon | CloseBrace | Effect) { Some(()) } else { value_or_list(p) }
}

/// Half of a cost. Two whole expressions side by side could be read as one.
fn amount(p: &mut P<'_>) -> Option<()> {
    match p.current() {
        Identifier => name(p, "a constant"),
        Number | OpenParen | Minus => DveKind::operand(p).map(drop),
        _ => p.expected("a numerator and a denominator, as in `cost 3 2;`"),
    }
}

fn effect(p: &mut P<'_>) -> Option<()> {
    p.separated(Comma, |p| {
        p.node(Assignment, |p| {
            p.expression()?;
            if matches!(p.current(), Semicolon | Comma) {
                return p.fail("an effect is a list of assignments, such as `x = x + 1`; this one has no `=`", None);
            }
            p.expect(Assign, "=")?;
            value(p)
        })
    })
}
