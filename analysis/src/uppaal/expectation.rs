//! What may come at the cursor, judged from the tokens before it.

use statelens_syntax::Kind as _;
use statelens_syntax::uppaal::plain_tokens;
use text_size::{TextRange, TextSize};

use super::findings::Findings;
use super::guesses::owner;
use super::place::{self, Place, Word};
use super::tree::Kind::{self, *};
use super::tree::Parse;
use crate::database::Document;
use crate::ide::{Expectation, Scope, Snippet};
use crate::symbols::SymbolKind as Symbols;
use crate::symbols::{Home, SymbolId, SymbolTable};

const VALUES: &[Symbols] = &[Symbols::Variable, Symbols::Constant, Symbols::Function];
const IN_QUERY: &[Symbols] = &[Symbols::Process, Symbols::Variable, Symbols::Constant, Symbols::Function];
const MEMBERS: &[Symbols] = &[Symbols::State, Symbols::Field, Symbols::Variable, Symbols::Constant, Symbols::Function];
const TYPES: &[&str] = &["int", "bool", "clock", "chan", "scalar", "struct", "double", "void"];

const FUNCTION: Snippet = Snippet { label: "function", body: "${1:void} ${2:name}($3) {\n\t$0\n}" };
const TEMPLATE: Snippet = Snippet {
    label: "process",
    body: "process ${1:Name}($2) {\n\tclock x;\n\tstate ${3:idle};\n\tinit ${3:idle};\n\ttrans\n\t\t${3:idle} -> ${3:idle} {$0};\n}",
};
const QUERIES: &[Snippet] = &[
    Snippet { label: "A[] always", body: "A[] ${1:not deadlock}" },
    Snippet { label: "E<> possibly", body: "E<> $1" },
    Snippet { label: "A<> eventually", body: "A<> $1" },
    Snippet { label: "E[] potentially always", body: "E[] $1" },
    Snippet { label: "Pr probability", body: "Pr[<=${1:100}](<> $2)" },
];
const ESCAPED_QUERIES: &[Snippet] = &[
    Snippet { label: "A[] always", body: "A[] ${1:not deadlock}" },
    Snippet { label: "E<> possibly", body: "E&lt;&gt; $1" },
    Snippet { label: "A<> eventually", body: "A&lt;&gt; $1" },
    Snippet { label: "E[] potentially always", body: "E[] $1" },
    Snippet { label: "Pr probability", body: "Pr[&lt;=${1:100}](&lt;&gt; $2)" },
];

fn offer(kinds: &'static [Symbols], keywords: &'static [&'static str]) -> Expectation {
    Expectation { kinds, keywords, ..Expectation::default() }
}

fn words_before<'t>(parse: &'t Parse, before: &str) -> Vec<Word<'t>> {
    let tokens = parse.root().tokens_in(TextRange::up_to(TextSize::of(before)));
    let whole = tokens.filter(|token| !token.kind().is_trivia() && token.range().end() <= TextSize::of(before));
    // The end of a label at the cursor is not yet passed.
    let passed = whole.filter(|token| token.kind() != Passed || token.range().start() < TextSize::of(before));
    passed.map(|token| (token.kind(), token.text())).collect()
}

pub(super) fn in_model(document: Document<'_>, parse: &Parse, findings: &Findings, before: &str) -> Expectation {
    let words = words_before(parse, before);
    let (place, statement) = place::of(&words, before);
    let mut expectation = match place {
        Place::Outside => return Expectation::default(),
        Place::Reference => offer(&[Symbols::State], &[]),
        Place::Declarations { is_global, is_text } => in_declarations(statement, is_global, is_text),
        Place::Body => in_body(statement),
        Place::Fields | Place::Parameters => in_type(statement).unwrap_or_default(),
        Place::Edge => in_edge(statement),
        Place::Label(word) => in_label(word, statement),
        Place::Query => in_query(statement, ESCAPED_QUERIES),
    };
    expectation.scope = Scope::Among(candidates(document.symbols(), findings, statement, before, place));
    Expectation { call: call(statement), ..expectation }
}

pub(super) fn in_query_file(document: Document<'_>, parse: &Parse, findings: &Findings, before: &str) -> Expectation {
    let words = words_before(parse, before);
    let mut query = words.rsplit(|&(kind, _)| kind == Passed).next().unwrap_or_default();
    if before.trim_end_matches([' ', '\t']).ends_with(['\n', '\r']) && !before.trim_end().ends_with('\\') {
        query = &[];
    }
    let scope = Scope::Among(candidates(document.symbols(), findings, query, before, Place::Query));
    Expectation { scope, call: call(query), ..in_query(query, QUERIES) }
}

/// In the argument of a flag, where only the names in the text are known.
pub(super) fn in_flag(before: &str) -> Expectation {
    let tokens = plain_tokens(before).into_iter().filter(|(kind, _)| !kind.is_trivia());
    let words = Vec::from_iter(tokens.map(|(kind, range)| (kind, &before[range])));
    let scope = match words.last() {
        Some((Dot, _)) => Scope::Of(owner(&words, |(kind, _)| kind).map_or("", |(_, name)| name).to_owned()),
        _ => Scope::Global,
    };
    Expectation { scope, ..in_query(&words, &[]) }
}

/// The symbols that a name at the end of `before` can mean, the nearest first.
fn candidates(
    table: &SymbolTable,
    findings: &Findings,
    words: &[Word<'_>],
    before: &str,
    place: Place,
) -> Vec<SymbolId> {
    // An edge whose label is unfinished ends at its last token.
    let at = TextSize::of(if matches!(place, Place::Edge | Place::Label(_)) { before.trim_end() } else { before });
    let mut locals = Vec::from_iter(findings.scopes.iter().filter(|(_, scope)| scope.contains_inclusive(at)));
    locals.sort_by_key(|(_, scope)| scope.len());
    let is_around = |id: SymbolId| table[id].home == Home::Here && table[id].range.contains(at);
    let others = table.iter().filter(|(_, symbol)| match symbol.parent {
        Some(parent) => {
            symbol.kind == Symbols::State && is_around(parent) && symbol.is_bound == (place == Place::Reference)
        }
        None => !symbol.is_bound && !symbol.name.is_empty() && (place == Place::Query || symbol.name_range.end() < at),
    });
    let visible = Vec::from_iter(locals.into_iter().map(|&(id, _)| id).chain(others.map(|(id, _)| id)));
    members(table, words, visible)
}

/// If `words` end in a dot, the members of what is before it. Otherwise `visible`.
fn members(table: &SymbolTable, words: &[Word<'_>], visible: Vec<SymbolId>) -> Vec<SymbolId> {
    let (mut chain, mut words) = (Vec::new(), Vec::from_iter(words.iter().copied().enumerate()));
    while let Some((_, (Dot, _))) = words.last() {
        let Some((position, (_, name))) = owner(&words, |(_, (kind, _))| kind) else { return Vec::new() };
        chain.push(name);
        words.truncate(position);
    }
    chain.into_iter().rev().take(32).fold(visible, |known, name| {
        let parent = known.into_iter().find(|&id| table[id].name == name).map(|id| table[id].members_in.unwrap_or(id));
        let members =
            table.iter().filter(|(_, symbol)| parent.is_some() && symbol.parent == parent && !symbol.is_bound);
        members.map(|(id, _)| id).collect()
    })
}

/// The function or template whose arguments are being listed, and how many are complete.
fn call(words: &[Word<'_>]) -> Option<(String, usize)> {
    let (mut depth, mut commas) = (0_u32, 0);
    for (position, &(kind, _)) in words.iter().enumerate().rev() {
        match (kind, &words[..position]) {
            (CloseParen | CloseBracket, _) => depth += 1,
            (OpenParen | OpenBracket, _) if depth > 0 => depth -= 1,
            (OpenParen, [.., (Identifier, name)]) => return Some(((*name).to_owned(), commas)),
            (OpenParen | OpenBracket, _) => commas = 0,
            (Comma, _) if depth == 0 => commas += 1,
            _ => {}
        }
    }
    None
}

fn is_inside(words: &[Word<'_>], [open, close]: [Kind; 2]) -> bool {
    words.iter().filter(|(kind, _)| *kind == open).count() > words.iter().filter(|(kind, _)| *kind == close).count()
}

fn in_expression(words: &[Word<'_>], kinds: &'static [Symbols]) -> Expectation {
    match words {
        [.., (Dot, _)] => offer(MEMBERS, &[]),
        [.., (Forall | Exists, _) | (_, "sum"), (OpenParen, _)] => Expectation::default(),
        [.., (OpenParen, _), (Identifier, _), (Colon, _)] => offer(&[Symbols::Type], &["int"]),
        [.., (Colon, _), (Identifier, _), (CloseParen, _)] | [.., (OpenBracket, _), (CloseBracket, _)] => {
            operand(kinds)
        }
        [.., (Identifier | Number | True | False | Deadlock | CloseParen | CloseBracket | Prime, _)] => {
            offer(&[], &["and", "or", "imply"])
        }
        _ => operand(kinds),
    }
}

fn operand(kinds: &'static [Symbols]) -> Expectation {
    const WORDS: &[&str] = &["deadlock", "not", "true", "false", "forall", "exists", "sum"];
    offer(kinds, if kinds == IN_QUERY { WORDS } else { &WORDS[1..] })
}

fn in_query(words: &[Word<'_>], snippets: &'static [Snippet]) -> Expectation {
    Expectation { snippets: if words.is_empty() { snippets } else { &[] }, ..in_expression(words, IN_QUERY) }
}

/// `None` where a new name is due.
fn in_type(words: &[Word<'_>]) -> Option<Expectation> {
    match words {
        _ if is_inside(words, [OpenBracket, CloseBracket]) => {
            Some(in_expression(words, &[Symbols::Constant, Symbols::Type]))
        }
        [.., (Urgent, _)] => Some(offer(&[], &["chan", "broadcast"])),
        [.., (Broadcast, _)] => Some(offer(&[], &["chan"])),
        [.., (Const | Meta | Typedef, _)] => Some(offer(&[Symbols::Type], TYPES)),
        [] | [.., (OpenParen | Comma, _)] => {
            Some(offer(&[Symbols::Type], &["const", "int", "bool", "clock", "chan", "urgent", "broadcast"]))
        }
        _ => None,
    }
}

fn in_declarations(words: &[Word<'_>], is_global: bool, is_text: bool) -> Expectation {
    const STARTS: &[&str] = &[
        "process",
        "system",
        "const",
        "int",
        "bool",
        "clock",
        "chan",
        "urgent",
        "broadcast",
        "typedef",
        "struct",
        "meta",
        "void",
        "state",
        "init",
        "commit",
        "branchpoint",
        "trans",
    ];
    const SHARED: std::ops::Range<usize> = 2..13;
    let has_value = words.iter().any(|&(kind, _)| kind == Becomes);
    match words {
        [] => match (is_global, is_text) {
            (true, true) => {
                Expectation { snippets: &[TEMPLATE, FUNCTION], ..offer(&[Symbols::Type], &STARTS[..SHARED.end]) }
            }
            (true, false) => Expectation { snippets: &[FUNCTION], ..offer(&[Symbols::Type], &STARTS[1..SHARED.end]) },
            (false, true) => Expectation { snippets: &[FUNCTION], ..offer(&[Symbols::Type], &STARTS[SHARED.start..]) },
            (false, false) => Expectation { snippets: &[FUNCTION], ..offer(&[Symbols::Type], &STARTS[SHARED]) },
        },
        [(System, _), ..] | [(Identifier, _), (Becomes, _)] => offer(&[Symbols::Module, Symbols::Process], &[]),
        [(Identifier, _), (Becomes, _), ..] => {
            in_expression(words, &[Symbols::Constant, Symbols::Variable, Symbols::Channel])
        }
        [(Chan, _), (_, "priority"), ..] => offer(&[Symbols::Channel], &["default"]),
        [(Urgent, _)] if is_text && !is_global => offer(&[Symbols::State], &["chan", "broadcast"]),
        [(Init | Commit | Trans, _), ..] | [(Urgent, _), (Identifier, _), ..] => offer(&[Symbols::State], &[]),
        _ if has_value => in_expression(words, &[Symbols::Constant, Symbols::Function]),
        [.., (Comma, _)]
            if !is_inside(words, [OpenParen, CloseParen]) && !is_inside(words, [OpenBracket, CloseBracket]) =>
        {
            Expectation::default()
        }
        _ => in_type(words).unwrap_or_default(),
    }
}

fn in_body(words: &[Word<'_>]) -> Expectation {
    const STARTS: &[&str] = &["if", "else", "for", "while", "do", "return", "int", "bool", "const"];
    let declares = matches!(words, [(first, _), ..] if first.starts_type()) || matches!(words, [(Identifier, _)]);
    match words {
        [] | [(Else, _)] => offer(&[Symbols::Variable, Symbols::Function, Symbols::Type], STARTS),
        _ if declares && words.iter().all(|&(kind, _)| kind != Becomes) => in_type(words).unwrap_or_default(),
        [(If | While | For, _), .., (CloseParen, _)] if !is_inside(words, [OpenParen, CloseParen]) => {
            offer(VALUES, STARTS)
        }
        _ => in_expression(words, VALUES),
    }
}

fn in_edge(words: &[Word<'_>]) -> Expectation {
    match words {
        [] => offer(&[], &["select", "guard", "sync", "assign", "probability"]),
        [(_, word), rest @ ..] => in_label(word, rest),
    }
}

/// `word` is the keyword that the label has in the text format.
fn in_label(word: &str, words: &[Word<'_>]) -> Expectation {
    match (word, words) {
        ("select", [.., (Colon, _)]) => offer(&[Symbols::Type], &["int", "scalar"]),
        ("select", _) if is_inside(words, [OpenBracket, CloseBracket]) => in_expression(words, &[Symbols::Constant]),
        ("select", _) | ("sync", [.., (Bang | Question, _)]) => Expectation::default(),
        ("sync", []) => offer(&[Symbols::Channel], &[]),
        ("assign", [] | [.., (Comma, _)]) if call(words).is_none() => {
            offer(&[Symbols::Variable, Symbols::Function], &[])
        }
        _ => in_expression(words, VALUES),
    }
}
