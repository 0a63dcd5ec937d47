//! What the editor features need to know of RCCS.

use statelens_checker::Survey;
use statelens_checker::terms::Term;
use statelens_syntax::rccs::RccsKind::{self, *};
use text_size::{TextRange, TextSize};

use super::processes::is_nothing;
use super::{Rccs, parse, world};
use crate::database::Document;
use crate::frontend::{self, Editing};
use crate::ide::{Expectation, FormatStyle, Hint, Scope, Snippet};
use crate::symbols::{SymbolId, SymbolKind};

const COMMANDS: &[Snippet] = &[
    Snippet { label: "define", body: "(define ${1:Name} (${2})\n\t${0:ZERO})" },
    Snippet { label: "definit", body: "(definit (${1:x}) (${0:0}))" },
    Snippet { label: "load", body: "(load (\"${0:library.ccs}\"))" },
];
const CONDITIONAL: &[Snippet] = &[Snippet { label: "if", body: "(if (${1:condition}) (${2:ZERO}) (${0:ZERO}))" }];
const PROCESSES: &[SymbolKind] = &[SymbolKind::Process, SymbolKind::Channel];

type Word<'t> = (RccsKind, &'t str);

/// A bracket that is still open.
struct Open<'t> {
    holds: Holds<'t>,
    commas: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Holds<'t> {
    Process,
    /// Those of the process or the channel of this name, if of any.
    Values(Option<&'t str>),
    Channels,
    NewNames,
}

/// The words of the last command, which starts at a `(` in the first column at the latest.
fn words(before: &str) -> Vec<Word<'_>> {
    let start = before.rfind("\n(").max(before.rfind("\r(")).unwrap_or(0);
    let all = RccsKind::tokens(&before[start..]).map(|(kind, range)| (kind, &before[start..][range]));
    all.filter(|(kind, _)| !matches!(kind, Whitespace | Comment)).collect()
}

fn innermost<'t>(words: &[Word<'t>]) -> Option<Open<'t>> {
    let mut open: Vec<Open<'t>> = Vec::new();
    for (position, &(kind, _)) in words.iter().enumerate() {
        let holds = match (kind, &words[..position], open.last().map(|open| open.holds)) {
            (OpenParen, _, Some(Holds::Values(_))) | (OpenParen, [.., (If, _)], _) => Holds::Values(None),
            (OpenParen, [.., (Define, _), _] | [.., (Definit, _)], _) => Holds::NewNames,
            (OpenParen, [.., (Identifier, name)], _) => Holds::Values(Some(name)),
            (OpenParen, [_, (Definit, _), ..], Some(_)) => Holds::Values(None),
            (OpenParen, ..) => Holds::Process,
            (OpenBracket | OpenBrace, ..) => Holds::Channels,
            (CloseParen | CloseBracket | CloseBrace, ..) => {
                open.pop();
                continue;
            }
            _ => {
                open.last_mut().into_iter().for_each(|open| open.commas += usize::from(kind == Comma));
                continue;
            }
        };
        open.push(Open { holds, commas: 0 });
    }
    open.pop()
}

/// Any variable can come from a caller, so all are offered: those of the body at `offset` first.
fn scope(document: Document<'_>, offset: TextSize) -> Scope {
    let world = world(document);
    let starts_before = |&id: &SymbolId| world.symbol(id).range.start() <= offset;
    let owner = world.bodies.iter().map(|body| body.symbol).rfind(starts_before);
    let mut all =
        Vec::from_iter((0..world.symbols.len() as u32).map(SymbolId).filter(|&id| !world.symbol(id).name.is_empty()));
    all.sort_by_key(|&id| (world.symbol(id).parent != owner, world.symbol(id).parent.is_some()));
    Scope::Among(all)
}

impl Editing for Rccs {
    fn comments(&self, text: &str) -> Vec<frontend::Comment> {
        let comment = |(_, range): (RccsKind, TextRange)| {
            let content = TextSize::of(text[range].trim_start_matches(';'));
            frontend::Comment { range, content: TextRange::new(range.end() - content, range.end()) }
        };
        RccsKind::tokens(text).filter(|&(kind, _)| kind == Comment).map(comment).collect()
    }

    fn is_name(&self, text: &str) -> bool {
        let is_built_in =
            is_nothing(text) || ["key", "display", "accept", "load", "LOAD", "quit", "QUIT"].contains(&text);
        RccsKind::is_identifier(text) && !is_built_in
    }

    fn expectation(&self, document: Document<'_>, before: &str) -> Expectation {
        let words = words(before);
        let base = Expectation { scope: scope(document, TextSize::of(before)), ..Expectation::default() };
        let Some(Open { holds, commas }) = innermost(&words) else {
            return Expectation { snippets: COMMANDS, ..Expectation::default() };
        };
        match (holds, &words[..]) {
            (Holds::NewNames, _) | (_, [.., (Define | UnclosedText, _)]) => Expectation::default(),
            (Holds::Values(of), _) => {
                let call = of.map(|name| (name.to_owned(), commas));
                Expectation { kinds: &[SymbolKind::Variable], keywords: &["true", "false"], call, ..base }
            }
            (Holds::Channels, _) | (_, [.., (Bind, _)]) => Expectation { kinds: &[SymbolKind::Channel], ..base },
            (_, [.., (Tilde, _)]) => Expectation { kinds: &[SymbolKind::Channel], keywords: &["display"], ..base },
            (_, [_]) => {
                Expectation { kinds: PROCESSES, keywords: &["define", "definit", "load", "if", "quit"], ..base }
            }
            (_, [.., (OpenParen, _)]) => Expectation { kinds: PROCESSES, keywords: &["ZERO", "if", "key"], ..base },
            _ => Expectation { kinds: PROCESSES, keywords: &["ZERO", "key"], snippets: CONDITIONAL, ..base },
        }
    }

    fn expectation_in_question(&self, _before: &str) -> Expectation {
        Expectation {
            kinds: &[SymbolKind::Variable],
            keywords: &["tt", "ff"],
            scope: Scope::Everywhere,
            ..Expectation::default()
        }
    }

    fn enclosing(&self, document: Document<'_>, offset: TextSize) -> Vec<TextRange> {
        parse(document.db, document.unit).root().path_to(offset).map(|node| node.range()).collect()
    }

    fn blocks(&self, document: Document<'_>) -> Vec<TextRange> {
        let (mut pending, mut blocks) = (vec![parse(document.db, document.unit).root()], Vec::new());
        while let Some(node) = pending.pop() {
            blocks.extend(matches!(node.kind(), Definition | Command | Group).then(|| node.range()));
            pending.extend(node.children());
        }
        blocks
    }

    /// The name of the parameter before each argument that does not say it itself.
    fn hints(&self, document: Document<'_>) -> Vec<Hint> {
        let (world, root, mut hints) = (world(document), parse(document.db, document.unit).root(), Vec::new());
        let mut pending = vec![root];
        let calls = world.terms.iter().zip(&world.places).filter(|(term, _)| matches!(term, Term::Call { .. }));
        let callees = rustc_hash::FxHashMap::from_iter(calls.map(|(_, place)| (place.range.start(), &place.callees)));
        while let Some(node) = pending.pop() {
            pending.extend(node.children());
            let Some(&&[callee]) =
                callees.get(&node.range().start()).map(|all| all.as_slice()).filter(|_| node.kind() == Call).as_ref()
            else {
                continue;
            };
            let arguments = node.child(Arguments).into_iter().flat_map(|list| list.children());
            for (argument, &(name, _)) in arguments.zip(world.bodies[callee].parameters.iter().flatten()) {
                if !document.text()[argument.range()].starts_with(world.name(name)) {
                    hints.push(Hint {
                        offset: argument.range().start(),
                        label: format!("{}:", world.name(name)),
                        tooltip: None,
                        leads: true,
                    });
                }
            }
        }
        hints
    }

    fn describe(&self, document: Document<'_>, offset: TextSize, survey: Option<&Survey>) -> Vec<String> {
        super::hover::paragraphs(document, offset, survey)
    }

    fn format(&self, document: Document<'_>, style: &FormatStyle) -> Option<Result<String, String>> {
        Some(frontend::formatted(document, parse(document.db, document.unit), statelens_syntax::rccs::format, style))
    }
}
