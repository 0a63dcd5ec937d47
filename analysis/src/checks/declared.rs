//! The checks that a file declares, in its own syntax or in `@check` comments.

use std::collections::BTreeSet;

use text_size::{TextRange, TextSize};

use super::{Ask, ModelOptions, Request, split_words};
use crate::database::Document;
use crate::diagnostic::Diagnostic;
use crate::symbols::Reference;

const MARKER: &str = "@check";
/// A condition that calls macros costs an expansion of the model.
const MAX_COMMENTS: usize = 1_000;
/// Each set of `-D` values costs an analysis of the model. This bounds the text of all but the first.
const MAX_VARIANT_BYTES: usize = 8 << 20;

pub struct DeclaredCheck {
    /// Says what it checks, so it stays the same while other text changes.
    pub name: String,
    /// Where its lenses stand. Never empty.
    pub ranges: Vec<TextRange>,
    pub request: Request,
    /// Whether it is only on offer, and a check of the whole file leaves it out.
    pub is_optional: bool,
    /// The flags of an `@check` comment.
    pub(crate) flags: Option<TextRange>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) references: Vec<Reference>,
}

impl DeclaredCheck {
    pub(crate) fn new(name: impl Into<String>, ranges: Vec<TextRange>, ask: Ask) -> Self {
        let request = Request { asks: vec![ask], ..Request::default() };
        Self {
            name: name.into(),
            ranges,
            request,
            is_optional: false,
            flags: None,
            diagnostics: Vec::new(),
            references: Vec::new(),
        }
    }
}

pub(crate) fn declared(document: Document<'_>) -> Vec<DeclaredCheck> {
    let mut checks = document.frontend().declared_checks(document);
    let mut variants = BTreeSet::new();
    for (count, (marker, flags)) in flags_after_marker(document).take(MAX_COMMENTS + 1).enumerate() {
        let mut check = from_comment(document, marker, flags);
        variants.extend(Some(check.request.model.defines()).filter(|defines| !defines.is_empty()));
        let bytes = variants.len().saturating_sub(1) * document.model().expanded().source().len();
        let passed = match (count == MAX_COMMENTS, bytes > MAX_VARIANT_BYTES) {
            (true, _) => format!("{MAX_COMMENTS} `@check` comments"),
            (_, true) => format!("{} MiB of models with other `-D` values", MAX_VARIANT_BYTES >> 20),
            _ => {
                checks.push(resolved(document, check, flags));
                continue;
            }
        };
        let message = format!("this is past the limit of {passed}; run the others from the command line");
        check.diagnostics.push(Diagnostic::error("too-large", marker, message));
        checks.push(DeclaredCheck { request: Request::default(), ..check });
        break;
    }
    checks.sort_by_key(|check| check.is_optional);
    checks
}

/// Each `@check` that starts a comment's line, with its flags.
pub(crate) fn flags_after_marker(document: Document<'_>) -> impl Iterator<Item = (TextRange, TextRange)> {
    let starts = document.source().match_indices(MARKER).map(|(at, _)| TextSize::from(at as u32));
    let markers = starts.map(|start| TextRange::at(start, TextSize::of(MARKER)));
    markers.filter_map(move |marker| Some((marker, flags_after(document, marker)?)))
}

/// If `offset` is in the flags of an `@check` comment, those before it.
pub(crate) fn flags_before(document: Document<'_>, offset: TextSize) -> Option<TextRange> {
    let mut all = document.declared_checks().iter().filter_map(|check| check.flags);
    all.find(|flags| flags.start() < offset && offset <= flags.end()).map(|flags| TextRange::new(flags.start(), offset))
}

/// The rest of the line, if the marker is the first word on a line of a comment.
fn flags_after(document: Document<'_>, marker: TextRange) -> Option<TextRange> {
    let (text, lines) = (document.text(), document.lines());
    let line = lines.line_range(lines.line_of(marker.start()));
    let line = document.comment_at(marker.start())?.content.intersect(line)?;
    let (before, after) = (TextRange::new(line.start(), marker.start()), TextRange::new(marker.end(), line.end()));
    let stands_first = text[before].chars().all(|character| character.is_whitespace() || "*/".contains(character));
    (stands_first && text[after].chars().next().is_none_or(char::is_whitespace)).then_some(after)
}

fn from_comment(document: Document<'_>, marker: TextRange, flags: TextRange) -> DeclaredCheck {
    let text = &document.text()[flags];
    let range = TextRange::at(marker.start(), marker.len() + TextSize::of(text.trim_end()));
    let mut check = DeclaredCheck {
        name: document.text()[range].to_owned(),
        ranges: vec![range],
        request: Request::default(),
        is_optional: false,
        flags: Some(flags),
        diagnostics: Vec::new(),
        references: Vec::new(),
    };
    let problem = match Request::parse(text) {
        Err((range, message)) => Some((range + flags.start(), message)),
        Ok(request) if !request.only.is_empty() && request.property_files().next().is_none() => {
            Some((range, "`--only` picks among declared checks, so it cannot be in one".to_owned()))
        }
        Ok(request) if request.asks.is_empty() => {
            Some((range, "say what to check, as in `@check --deadlock`".to_owned()))
        }
        Ok(request) => {
            check.request = request;
            None
        }
    };
    check.diagnostics.extend(problem.map(|(range, message)| Diagnostic::error("bad-check", range, message)));
    check
}

/// With what the model says to its flags.
fn resolved(document: Document<'_>, mut check: DeclaredCheck, flags: TextRange) -> DeclaredCheck {
    let (text, range) = (&document.text()[flags], check.ranges[0]);
    // The variant must not be asked for its own checks, or each would make another.
    let model = document.with_defines(&check.request.model.defines()).model();
    check.diagnostics.extend(
        idle_defines(model, &check.request.model).map(|message| Diagnostic::warning("unused-define", range, message)),
    );
    if check.request.asks.contains(&Ask::Contracts) {
        check.diagnostics.extend(
            super::resolve(model, &Ask::Contracts)
                .refusal
                .map(|reason| Diagnostic::warning("bad-check", range, reason)),
        );
    }
    let mut words = split_words(text).unwrap_or_default().into_iter();
    for ask in &check.request.asks {
        if let Ask::Properties(name) = ask {
            let problem = super::questions::in_file(document, model, name, &check.request.only).err();
            check
                .diagnostics
                .extend(problem.map(|refusal| Diagnostic::error("bad-check", range, refusal.describe(model))));
        } else if let Some(word) = ask.text().and_then(|argument| words.find(|word| &text[*word] == argument)) {
            let resolved = |model| super::resolve(model, ask).shifted(flags.start() + word.start());
            check.diagnostics.extend(resolved(model).diagnostics);
            // The symbols of a variant have other ids.
            check.references.extend(resolved(document.model()).references);
        }
    }
    check
}

/// A misspelt `-D` would check another model than the user means.
pub(super) fn idle_defines(model: Document<'_>, options: &ModelOptions) -> impl Iterator<Item = String> {
    let idle = options.defines().into_keys().filter(move |name| !model.frontend().takes_define(model, name));
    idle.map(|name| format!("the model never uses `{name}`, so `-D {name}` changes nothing"))
}
