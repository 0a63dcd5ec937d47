//! The syntax of VML, as the editor features need it.

use statelens_syntax::Kind;
use statelens_syntax::vml::VmlKind::{self, *};
use text_size::{TextRange, TextSize};

use super::{Vml, parse};
use crate::database::Document;
use crate::frontend::{self, Editing};
use crate::ide::{Expectation, FormatStyle, Scope, Snippet};
use crate::symbols::SymbolKind as Symbols;

const HEADINGS: &[&str] =
    &["VAR", "INIT", "TRANS", "PROC", "FAIRNESS", "SPEC", "MODULE", "PROCEDURE", "ASSUMPTION", "GUARANTEE"];
const VALUES: &[Symbols] = &[Symbols::Variable, Symbols::Constant, Symbols::State, Symbols::Process];
const COMMAND: &[Snippet] =
    &[Snippet { label: "guard: (variable) := (value);", body: "${1:TRUE}: (${2:x}) := (${3:0});" }];
const SYSTEM: &[Snippet] =
    &[Snippet { label: "VVM ...", body: "VVM\nVAR\n\t${1:x}: 0..1;\nINIT\n\t${1:x} = 0;\nTRANS\n\t$0\nSPEC\n" }];

type Word<'t> = (VmlKind, &'t str);

fn words(text: &str) -> Vec<Word<'_>> {
    VmlKind::tokens(text)
        .filter(|(kind, _)| !kind.is_trivia() && *kind != Error)
        .map(|(kind, range)| (kind, &text[range]))
        .collect()
}

fn keywords(keywords: &'static [&'static str]) -> Expectation {
    Expectation { keywords, ..Expectation::default() }
}

/// The unit whose arguments are being listed, and how many are complete.
fn open_call(entry: &[Word<'_>]) -> Option<(String, usize)> {
    let open = entry.iter().rposition(|(kind, _)| matches!(kind, OpenParen | CloseParen))?;
    match entry[..=open] {
        [.., (Identifier, name), (OpenParen, _)] => {
            Some((name.to_owned(), entry[open..].iter().filter(|(kind, _)| *kind == Comma).count()))
        }
        _ => None,
    }
}

fn in_expression(entry: &[Word<'_>], scope: Scope, words: &'static [&'static str]) -> Expectation {
    match entry {
        [before @ .., (Dot, _)] => {
            let mut depth = 0;
            let owner = before.iter().rev().find(|(kind, _)| {
                depth += i32::from(*kind == CloseBracket) - i32::from(*kind == OpenBracket);
                depth == 0 && *kind == Identifier
            });
            Expectation {
                kinds: &[Symbols::Variable, Symbols::Constant],
                scope: Scope::Of(owner.map_or("", |(_, name)| name).to_owned()),
                ..Expectation::default()
            }
        }
        [.., (For, _)] | [.., (Identifier | Number | CloseParen | CloseBracket, _)] => Expectation::default(),
        _ => Expectation { kinds: VALUES, scope, call: open_call(entry), ..keywords(words) },
    }
}

impl Editing for Vml {
    fn comments(&self, text: &str) -> Vec<frontend::Comment> {
        // The `DEFINE` section is one token, with its comments inside.
        let opened = VmlKind::tokens(text).flat_map(|(kind, range)| {
            let inside =
                (kind == Definitions).then(|| TextRange::new(range.start() + TextSize::of("DEFINE"), range.end()));
            let inner = inside.into_iter().flat_map(|inside| {
                VmlKind::tokens(&text[inside]).map(move |(kind, range)| (kind, range + inside.start()))
            });
            std::iter::once((kind, range)).chain(inner)
        });
        frontend::Comment::among(text, opened)
    }

    fn is_name(&self, text: &str) -> bool {
        VmlKind::is_identifier(text)
    }

    fn expectation(&self, _: Document<'_>, before: &str) -> Expectation {
        let words = words(before);
        let last = |wanted: fn(VmlKind) -> bool| words.iter().rposition(|&(kind, _)| wanted(kind));
        let Some(heading) = last(|kind| kind.starts_section() || matches!(kind, Vvm | ModuleWord | ProcedureWord))
        else {
            return Expectation { snippets: SYSTEM, ..keywords(&["VVM"]) };
        };
        let entry = &words[last(|kind| kind == Semicolon).unwrap_or(0).max(heading) + 1..];
        let scope = if last(|kind| matches!(kind, ModuleWord | ProcedureWord)).is_some() {
            Scope::Local
        } else {
            Scope::Global
        };
        match (words[heading].0, entry) {
            (Vvm, _) | (ModuleWord | ProcedureWord, [.., (CloseParen, _)]) | (Var | Proc, []) => keywords(HEADINGS),
            (Var, [.., (Colon, _)]) => keywords(&["int", "char", "record"]),
            (ModuleWord | ProcedureWord | Var, _) => Expectation::default(),
            (Proc, [.., (Identifier, _), (Colon, _)]) => {
                Expectation { kinds: &[Symbols::Module], ..Expectation::default() }
            }
            (Trans, []) => Expectation {
                snippets: COMMAND,
                ..in_expression(entry, scope, &["TRUE", "FAIRNESS", "SPEC", "MODULE", "PROCEDURE", "ASSUMPTION"])
            },
            (Trans, [.., (Colon, _)]) => {
                Expectation { kinds: &[Symbols::Variable, Symbols::Module], scope, ..Expectation::default() }
            }
            (Trans, _) => in_expression(entry, scope, &["TRUE", "FALSE", "pid", "RETURN"]),
            (Fairness, _) => in_expression(entry, scope, &["running", "SPEC", "MODULE", "PROCEDURE"]),
            (Spec, _) => in_expression(
                entry,
                scope,
                &["AG", "AF", "AX", "EG", "EF", "EX", "A", "E", "for", "MODULE", "PROCEDURE"],
            ),
            (_, []) => in_expression(entry, scope, HEADINGS),
            _ => in_expression(entry, scope, &["TRUE", "FALSE", "for"]),
        }
    }

    fn expectation_in_question(&self, before: &str) -> Expectation {
        in_expression(&words(before), Scope::Global, &["TRUE", "FALSE", "for"])
    }

    fn enclosing(&self, document: Document<'_>, offset: TextSize) -> Vec<TextRange> {
        parse(document.db, document.unit).root().path_to(offset).map(|node| node.range()).collect()
    }

    fn blocks(&self, document: Document<'_>) -> Vec<TextRange> {
        let units = parse(document.db, document.unit).root().children();
        let nested = units.flat_map(|unit| {
            std::iter::once(unit)
                .chain(unit.children().flat_map(|section| std::iter::once(section).chain(section.children())))
        });
        nested.map(|node| node.range()).collect()
    }

    /// On the text as it is written, with its defined words.
    fn format(&self, document: Document<'_>, style: &FormatStyle) -> Option<Result<String, String>> {
        Some(frontend::formatted(document, parse(document.db, document.unit), statelens_syntax::vml::format, style))
    }
}
