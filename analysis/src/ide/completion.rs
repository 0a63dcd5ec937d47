//! Completion and signature help. A language says what it expects; the symbol table has the names.

use text_size::{TextRange, TextSize};

use crate::checks::{Request, flags_before, split_words};
use crate::database::Document;
use crate::symbols::{Symbol, SymbolId, SymbolKind};

/// What may come next, judged from the text before the cursor alone, which may be half typed.
#[derive(Default)]
pub(crate) struct Expectation {
    pub(crate) kinds: &'static [SymbolKind],
    pub(crate) scope: Scope,
    pub(crate) keywords: &'static [&'static str],
    pub(crate) snippets: &'static [Snippet],
    /// The channel whose values are being listed, and how many are complete.
    pub(crate) call: Option<(String, usize)>,
}

#[derive(Default)]
pub(crate) enum Scope {
    #[default]
    Global,
    /// The process around the cursor, and then the globals.
    Local,
    /// The members of the process of this name.
    Of(String),
    /// Every symbol, whatever it is local to.
    Everywhere,
    /// These, the nearest first, for a language whose scopes nest.
    Among(Vec<SymbolId>),
}

pub(crate) struct Snippet {
    pub(crate) label: &'static str,
    /// In the snippet syntax of the Language Server Protocol.
    pub(crate) body: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Symbol(SymbolKind),
    Keyword,
    Snippet(&'static str),
}

pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: Option<String>,
}

pub struct Completions {
    /// The half-typed word that each replaces.
    pub range: TextRange,
    /// The likeliest first.
    pub items: Vec<Completion>,
}

pub struct Signature {
    pub label: String,
    /// Ranges in the label, which is ASCII.
    pub parameters: Vec<TextRange>,
    pub active: usize,
}

fn word_before(text: &str, offset: TextSize, is_part: impl Fn(char) -> bool) -> TextRange {
    TextRange::new(TextSize::of(text[..offset.into()].trim_end_matches(is_part)), offset)
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub fn completions(document: Document<'_>, offset: TextSize) -> Completions {
    let (text, frontend) = (document.text(), document.frontend());
    let range = TextRange::new(TextSize::of(frontend.word_start(&text[..offset.into()])), offset);
    match (document.comment_at(offset), flags_before(document, offset)) {
        (_, Some(flags)) => in_flags(document, flags, range),
        (Some(_), None) if text[..range.start().into()].ends_with('@') => {
            Completions { range, items: vec![keyword("check", None)] }
        }
        (Some(_), None) => Completions { range, items: Vec::new() },
        (None, None) => Completions {
            range,
            items: items(document, &frontend.expectation(document, &text[..range.start().into()]), offset),
        },
    }
}

fn keyword(label: impl Into<String>, detail: Option<String>) -> Completion {
    Completion { label: label.into(), kind: CompletionKind::Keyword, detail }
}

/// `flags` is the part of an `@check` comment before the cursor.
fn in_flags(document: Document<'_>, flags: TextRange, name: TextRange) -> Completions {
    let text = &document.text()[flags];
    let (earlier, current) = match split_words(text) {
        Err((unclosed, _)) => (&text[..unclosed.start().into()], &text[usize::from(unclosed.start()) + 1..]),
        Ok(_) => text.rsplit_once(char::is_whitespace).unwrap_or(("", text)),
    };
    let command = Request::command();
    let last_flag =
        earlier.trim_end_matches([' ', '\t', '=']).rsplit([' ', '\t']).next().and_then(|word| word.strip_prefix("--"));
    let open_flag = command
        .get_arguments()
        .find(|flag| flag.get_long().is_some() && flag.get_long() == last_flag && flag.get_action().takes_values());
    let Some(open_flag) = open_flag else {
        let usable = command.get_arguments().filter(|flag| flag.get_id() != "only");
        let items = usable.map(|flag| {
            let spelling =
                flag.get_long().map(|long| format!("--{long}")).or(flag.get_short().map(|short| format!("-{short}")));
            keyword(spelling.unwrap_or_default(), flag.get_help().map(ToString::to_string))
        });
        return Completions {
            range: word_before(document.text(), flags.end(), |c| c == '-' || is_in_name(c)),
            items: items.collect(),
        };
    };
    let items = if open_flag
        .get_value_names()
        .is_some_and(|names| names.iter().any(|name| name == "EXPR" || name == "FORMULA"))
    {
        let before = current.trim_end_matches(is_in_name);
        items(document, &document.model().frontend().expectation_in_question(before), flags.end())
    } else {
        open_flag
            .get_possible_values()
            .iter()
            .map(|value| keyword(value.get_name(), value.get_help().map(ToString::to_string)))
            .collect()
    };
    Completions { range: name, items }
}

/// The symbols in scope, the nearest first, without those that nearer ones hide.
fn visible<'db>(document: Document<'db>, scope: &Scope, offset: TextSize, wanted: &[SymbolKind]) -> Vec<&'db Symbol> {
    let symbols = document.symbols();
    let processes =
        symbols.iter().filter(|(_, symbol)| matches!(symbol.kind, SymbolKind::Process | SymbolKind::Module));
    let owners: Vec<Option<SymbolId>> = match scope {
        Scope::Global => vec![None],
        Scope::Everywhere => {
            return visible(document, &Scope::Among(symbols.iter().map(|(id, _)| id).collect()), offset, wanted);
        }
        Scope::Among(ids) => {
            let (all, mut seen) = (ids.iter().map(|&id| &symbols[id]), rustc_hash::FxHashSet::default());
            return all.filter(|symbol| wanted.contains(&symbol.kind) && seen.insert(&symbol.name)).collect();
        }
        Scope::Of(name) => {
            let owners = symbols.iter().filter(|(_, symbol)| {
                symbol.is_spelled(name) && matches!(symbol.kind, SymbolKind::Process | SymbolKind::Variable)
            });
            owners.take(1).map(|(id, symbol)| symbol.members_in.or(Some(id))).collect()
        }
        Scope::Local => {
            let around = processes
                .filter(|(_, symbol)| symbol.range.start() <= offset)
                .max_by_key(|(_, symbol)| symbol.range.start());
            vec![around.map(|(id, _)| id), None]
        }
    };
    let mut seen = rustc_hash::FxHashSet::default();
    let members = owners
        .into_iter()
        .flat_map(|owner| symbols.iter().map(|(_, symbol)| symbol).filter(move |symbol| symbol.parent == owner));
    members
        .filter(|symbol| {
            wanted.contains(&symbol.kind) && !symbol.name.is_empty() && !symbol.is_bound && seen.insert(&symbol.name)
        })
        .collect()
}

fn items(document: Document<'_>, expectation: &Expectation, offset: TextSize) -> Vec<Completion> {
    let mut symbols = visible(document, &expectation.scope, offset, expectation.kinds);
    symbols.sort_by_key(|symbol| expectation.kinds.iter().position(|&kind| kind == symbol.kind));
    // A macro may stand for anything, except in a formula of names.
    let takes_macros = !matches!(expectation.scope, Scope::Of(_))
        && expectation.kinds != [SymbolKind::Proposition]
        && expectation.kinds.len() + expectation.keywords.len() > 0;
    symbols
        .extend(visible(document, &Scope::Global, offset, &[SymbolKind::Macro]).into_iter().filter(|_| takes_macros));
    let symbols = symbols.into_iter().map(|symbol| Completion {
        label: symbol.name.clone(),
        kind: CompletionKind::Symbol(symbol.kind),
        detail: Some(symbol.signature.clone()),
    });
    let snippets = expectation.snippets.iter().map(|snippet| Completion {
        label: snippet.label.to_owned(),
        kind: CompletionKind::Snippet(snippet.body),
        detail: None,
    });
    symbols.chain(expectation.keywords.iter().map(|&word| keyword(word, None))).chain(snippets).collect()
}

pub fn signature(document: Document<'_>, offset: TextSize) -> Option<Signature> {
    use SymbolKind as Kind;
    let Expectation { call, scope, .. } = document.frontend().expectation(document, &document.text()[..offset.into()]);
    let (name, active) = call?;
    let channels = match scope {
        Scope::Among(_) => {
            visible(document, &scope, offset, &[Kind::Function, Kind::Module, Kind::Process, Kind::Channel])
        }
        _ => visible(document, &Scope::Local, offset, &[Kind::Channel, Kind::Module]),
    };
    let channel = channels.into_iter().find(|channel| channel.name == name && document.comment_at(offset).is_none())?;
    (!channel.parameters.is_empty()).then(|| Signature {
        label: channel.signature.clone(),
        parameters: channel.parameters.clone(),
        active,
    })
}
