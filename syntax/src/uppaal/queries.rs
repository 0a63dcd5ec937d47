//! The grammar of queries. What is never checked is read over, so that it gives no false error.

use super::UppaalKind::*;
use super::declarations::at_word;
use super::expressions::{to_end, value};
use super::{P, Tokens};
use crate::tree::Kind;

/// With an `End` after each line that has a query.
pub(super) fn lex_lines(text: &str) -> Tokens {
    let (mut tokens, mut is_in_query) = (Tokens::new(), false);
    for (kind, range) in super::UppaalKind::tokens(text) {
        if is_in_query && kind == Whitespace && text[range].contains(['\n', '\r']) {
            tokens.push((End, range.start().into()));
            is_in_query = false;
        }
        is_in_query |= !kind.is_trivia();
        tokens.push((kind, range.start().into()));
    }
    if is_in_query {
        tokens.push((End, text.len() as u32));
    }
    tokens
}

pub(super) fn file(p: &mut P<'_>) {
    while !p.at(End) {
        query(p);
        p.bump_as(Passed);
        p.forget_error();
    }
}

pub(super) fn query(p: &mut P<'_>) {
    p.node(Query, |p| to_end(p, formula))
}

fn skip(p: &mut P<'_>) -> Option<()> {
    p.node(Skipped, |p| {
        while !p.at(End) {
            p.bump();
        }
    });
    Some(())
}

fn is_of_another_kind(p: &P<'_>) -> bool {
    match (p.current_text(), p.peek()) {
        ("sup" | "inf" | "bounds" | "sat" | "control" | "control_t", [_, Colon | OpenBrace | Star, _]) => true,
        ("simulate", [_, OpenBracket | Number, _]) | ("strategy" | "Pmax", [_, Identifier, _]) => true,
        ("minE" | "maxE" | "minPr" | "maxPr" | "saveStrategy" | "loadStrategy", [_, OpenParen | OpenBracket, _]) => {
            true
        }
        ("Pr", [_, next, _]) => next != OpenBracket,
        ("E", [_, OpenBracket, LessOrEqual | Hash]) => true,
        ("A" | "E", [_, OpenBracket, next]) => next != CloseBracket && !rest(p).any(|kind| kind == LeadsTo),
        (_, [first, ..]) => first == OpenBrace,
    }
}

fn formula(p: &mut P<'_>) -> Option<()> {
    if is_of_another_kind(p) {
        return skip(p);
    }
    let is_path = matches!(p.peek(), [_, Diamond, _] | [_, OpenBracket, CloseBracket]);
    if is_path && (at_word(p, "A") || at_word(p, "E")) {
        p.node(PathQuantifier, |p| {
            p.bump_as(Word);
            modality(p)
        })?;
        // A game, or one quantifier inside another.
        if p.peek() == [Identifier, Colon] || rest(p).any(|kind| kind == Diamond) {
            return skip(p);
        }
        value(p)?;
    } else if at_word(p, "Pr") {
        probability(p)?;
    } else {
        value(p)?;
        if !p.eat(LeadsTo) {
            return p.expected("`-->`, or else `A[]`, `E<>`, `A<>` or `E[]` at the start,");
        }
        value(p)?;
    }
    if at_word(p, "under") { skip(p) } else { Some(()) }
}

fn modality(p: &mut P<'_>) -> Option<()> {
    if p.eat(Diamond) {
        return Some(());
    }
    p.bump();
    p.expect(CloseBracket, "]")
}

fn probability(p: &mut P<'_>) -> Option<()> {
    p.bump_as(Word);
    p.node(RunBound, run_bound)?;
    p.expect(OpenParen, "(")?;
    if !matches!(p.current(), Diamond | OpenBracket) {
        return skip(p);
    }
    p.node(PathQuantifier, modality)?;
    value(p)?;
    p.expect(CloseParen, ")")?;
    match p.peek() {
        [LessOrEqual | GreaterOrEqual, _] if p.text_of_next() == "Pr" => skip(p),
        [LessOrEqual | GreaterOrEqual, _] => p.node(Threshold, |p| {
            p.bump();
            value(p).map(drop)
        }),
        _ => Some(()),
    }
}

fn run_bound(p: &mut P<'_>) -> Option<()> {
    p.bump();
    if !p.eat(Hash) && !p.at(LessOrEqual) {
        super::expressions::postfixed(p)?;
    }
    p.expect(LessOrEqual, "<=")?;
    value(p)?;
    if p.eat(Semicolon) {
        value(p)?;
    }
    p.expect(CloseBracket, "]")
}

fn rest<'p>(p: &'p P<'_>) -> impl Iterator<Item = super::UppaalKind> + 'p {
    p.upcoming().take_while(|&kind| kind != End)
}
