//! What may be typed next. It reads tokens, since half-typed text has no useful tree.

use statelens_syntax::Kind;
use statelens_syntax::dve::DveKind::{self, *};

use crate::ide::{Expectation, Scope, Snippet};
use crate::symbols::SymbolKind as Symbols;

type Word<'t> = (DveKind, &'t str);

const TOP_LEVEL_SNIPPETS: &[Snippet] = &[
    Snippet {
        label: "process { }",
        body: "process ${1:P} {\n\tstate ${2:idle};\n\tinit ${2:idle};\n\ttrans\n\t\t${2:idle} -> ${3:idle} { $0 };\n}",
    },
    Snippet { label: "channel {type} name[size];", body: "channel {${1:byte}} ${2:c}[${3:1}];" },
    Snippet { label: "system async;", body: "system async;" },
];
const TRANSITION_SNIPPETS: &[Snippet] = &[Snippet { label: "from -> to { }", body: "${1:from} -> ${2:to} { $0 }" }];
const CLAUSE_SNIPPETS: &[Snippet] = &[
    Snippet { label: "guard condition;", body: "guard ${1:condition};" },
    Snippet { label: "sync channel!value;", body: "sync ${1:channel}!${2:value};" },
    Snippet { label: "sync channel?variable;", body: "sync ${1:channel}?${2:variable};" },
    Snippet { label: "effect variable = value;", body: "effect ${1:variable} = ${2:value};" },
];

fn words(text: &str) -> Vec<Word<'_>> {
    let tokens = DveKind::tokens(text).filter(|(kind, _)| !kind.is_trivia() && *kind != Error);
    tokens.map(|(kind, range)| (kind, &text[range])).collect()
}

fn keywords(keywords: &'static [&'static str]) -> Expectation {
    Expectation { keywords, ..Expectation::default() }
}

fn local(kinds: &'static [Symbols]) -> Expectation {
    Expectation { kinds, scope: Scope::Local, ..Expectation::default() }
}

fn depth(words: &[Word<'_>], opening: &[DveKind], closing: &[DveKind]) -> i32 {
    words.iter().map(|(kind, _)| i32::from(opening.contains(kind)) - i32::from(closing.contains(kind))).sum()
}

fn braces(words: &[Word<'_>]) -> i32 {
    depth(words, &[OpenBrace], &[CloseBrace])
}

/// The words from the last that `starts` accepts.
fn since<'w, 't>(words: &'w [Word<'t>], starts: impl Fn(DveKind) -> bool) -> &'w [Word<'t>] {
    &words[words.iter().rposition(|&(kind, _)| starts(kind)).unwrap_or(words.len())..]
}

pub(super) fn in_model(before: &str) -> Expectation {
    let words = words(before);
    let item = since(&words, |kind| matches!(kind, Process | System));
    let is_in_process = item.first().is_some_and(|&(kind, _)| kind == Process) && braces(item) > 0;
    match item {
        [(Process, _)] | [(Process, _), (Identifier, _)] => return Expectation::default(),
        [(System, _)] => return keywords(&["async", "sync"]),
        [(System, _), _] => return keywords(&["property"]),
        [(System, _), _, (Property, _)] => return Expectation { kinds: &[Symbols::Process], ..Expectation::default() },
        _ => {}
    }
    let starts_clause = |kind| {
        matches!(
            kind,
            Const | Byte | Int | Channel | State | Init | Commit | Accept | Assert | Trans | Process | System
        )
    };
    // The types in a channel's braces start nothing.
    let channel = since(&words, |kind| matches!(kind, Channel | Semicolon));
    let clause =
        if channel.first().is_some_and(|&(kind, _)| kind == Channel) { channel } else { since(&words, starts_clause) };
    let is_over = |clause: &[Word<'_>]| clause.iter().any(|&(kind, _)| kind == Semicolon);
    match clause {
        [(Trans, _), rest @ ..] if braces(rest) > 0 => in_transition(rest),
        [(Trans, _), .., (Comma, _)] | [(Trans, _)] => {
            Expectation { snippets: TRANSITION_SNIPPETS, ..local(&[Symbols::State]) }
        }
        [(Trans, _), .., (Arrow, _)] => local(&[Symbols::State]),
        [(Trans, _), .., (Identifier, _)] if is_in_process => Expectation::default(),
        _ if is_over(clause) || matches!(clause, [] | [(Process | Trans, _), ..]) => match is_in_process {
            true => keywords(&["byte", "int", "const", "state", "init", "commit", "accept", "assert", "trans"]),
            false => Expectation {
                snippets: TOP_LEVEL_SNIPPETS,
                ..keywords(&["byte", "int", "const", "channel", "process", "system"])
            },
        },
        [(Init | Commit | Accept | Assert, _)] | [(Commit | Accept | Assert, _), .., (Comma, _)] => {
            local(&[Symbols::State])
        }
        [(Assert, _), _, _, ..] => in_expression(clause, Scope::Local),
        [(Const, _)] => keywords(&["byte", "int"]),
        [(Channel, _), ..] if braces(clause) > 0 => keywords(&["byte", "int"]),
        [(Byte | Int | Channel, _), ..] => {
            let is_nested = depth(clause, &[OpenBrace, OpenBracket], &[CloseBrace, CloseBracket]) > 0;
            let has_value =
                since(clause, |kind| matches!(kind, Assign | Comma)).first().is_some_and(|&(kind, _)| kind == Assign);
            let scope = if is_in_process { Scope::Local } else { Scope::Global };
            if is_nested || has_value {
                Expectation { kinds: &[Symbols::Constant], scope, ..Expectation::default() }
            } else {
                Expectation::default()
            }
        }
        _ => Expectation::default(),
    }
}

/// `words` end inside the braces of a transition.
fn in_transition(words: &[Word<'_>]) -> Expectation {
    let body = words.windows(3).rposition(|three| matches!(three, [(Arrow, _), (Identifier, _), (OpenBrace, _)]));
    let body = &words[body.map_or(0, |at| at + 3)..];
    let clause = since(body, |kind| matches!(kind, Guard | Sync | Effect | Semicolon));
    let is_indexing = depth(clause, &[OpenBracket], &[CloseBracket]) > 0;
    match clause {
        [] | [(Semicolon, _), ..] => {
            const CLAUSES: &[&str] = &["guard", "sync", "effect", "cost", "time"];
            let used = body.iter().filter_map(|(_, text)| CLAUSES.iter().position(|clause| clause == text)).max();
            Expectation {
                snippets: &CLAUSE_SNIPPETS[used.map_or(0, |used| [1, 3, 4, 4, 4][used])..],
                ..keywords(&CLAUSES[used.map_or(0, |used| used + 1)..])
            }
        }
        [(Sync, _)] => local(&[Symbols::Channel]),
        [(Sync, _), (_, owner), (Arrow, _)] => {
            Expectation { scope: Scope::Of((*owner).to_owned()), ..local(&[Symbols::Channel]) }
        }
        [(Sync, _), (_, channel), (direction @ (Bang | Question), _), values @ ..] => {
            let is_target = *direction == Question && !is_indexing && !matches!(values, [.., (Arrow, _)]);
            let call = Some(((*channel).to_owned(), values.iter().filter(|(kind, _)| *kind == Comma).count()));
            Expectation {
                call,
                ..if is_target { local(&[Symbols::Variable]) } else { in_expression(clause, Scope::Local) }
            }
        }
        [(Sync, _), ..] => Expectation::default(),
        [(Effect, _)] | [(Effect, _), .., (Comma, _)] => local(&[Symbols::Variable]),
        _ => in_expression(clause, Scope::Local),
    }
}

pub(super) fn in_question(before: &str) -> Expectation {
    in_expression(&words(before), Scope::Global)
}

fn in_expression(words: &[Word<'_>], scope: Scope) -> Expectation {
    let members = |kinds| {
        // The arguments of an instance stand between its name and its member.
        let owner = &words[..words.len() - 1];
        let arguments =
            if matches!(owner, [.., (CloseParen, _)]) { since(owner, |kind| kind == OpenParen).len() } else { 0 };
        let name = owner[..owner.len() - arguments].last().map_or("", |(_, name)| name);
        Expectation { kinds, scope: Scope::Of(name.to_owned()), ..Expectation::default() }
    };
    match words.last().map(|&(kind, _)| kind) {
        Some(Dot) => members(&[Symbols::State]),
        Some(Arrow) => members(&[Symbols::Variable, Symbols::Constant]),
        Some(Identifier | Number | True | False | CloseParen | CloseBracket) => keywords(&["and", "or", "imply"]),
        _ => Expectation {
            kinds: &[Symbols::Variable, Symbols::Constant, Symbols::Process, Symbols::Proposition],
            scope,
            ..keywords(&["not", "true", "false"])
        },
    }
}
