//! The formulas that a file names in its comments, with the flags of NHK#: `-k -f "<> (x=0)"`.

use text_size::{TextRange, TextSize};

use crate::checks::{Ask, DeclaredCheck};
use crate::database::Document;
use crate::diagnostic::{Diagnostic, Severity};

pub(super) fn checks(document: Document<'_>) -> Vec<DeclaredCheck> {
    document.comments().iter().filter_map(|comment| check(document, comment.content)).collect()
}

/// The range of the text between the quotes. The formula may have strings of its own.
fn quoted(text: &str, from: usize) -> Option<std::ops::Range<usize>> {
    let rest = text[from..].strip_prefix([' ', '\t'])?.trim_start();
    let quote = rest.chars().next().filter(|first| ['"', '\''].contains(first))?;
    let start = text.len() - rest.len() + 1;
    let quotes = text[start..].match_indices(quote).map(|(at, _)| start + at).step_by(2);
    let mut ends =
        quotes.filter(|&end| text[end + 1..].chars().next().is_none_or(|next| next.is_whitespace() || next == ';'));
    Some(start..ends.next()?)
}

fn check(document: Document<'_>, comment: TextRange) -> Option<DeclaredCheck> {
    let text = &document.text()[comment];
    let mut flags = text
        .match_indices("-f")
        .filter(|&(at, _)| text[..at].chars().next_back().is_none_or(|before| before.is_whitespace() || before == ':'));
    let (flag, formula) = flags.find_map(|(at, _)| Some((at, quoted(text, at + "-f".len())?)))?;
    let in_file = |at: usize| comment.start() + TextSize::new(at as u32);

    let other_words =
        text[..flag].split([' ', '\t', ':']).chain(text[formula.end..].split(';').next()?.split_whitespace());
    let is_weak = other_words.rev().find(|word| ["-k", "-g"].contains(word)) == Some("-k");
    let (ask, range) =
        (Ask::Ltl(text[formula.clone()].to_owned()), TextRange::new(in_file(flag), in_file(formula.end + 1)));
    let resolved = super::formulas::resolve(super::world(document), &ask).shifted(in_file(formula.start));

    let mut check = DeclaredCheck::new(
        format!("{}{}", if is_weak { "-k " } else { "" }, &document.text()[range]),
        vec![range],
        ask,
    );
    check.request.model.weak = is_weak;
    // To NHK# it is only a comment, so a slip in it must not stop other checks.
    check.is_optional = resolved.properties.is_empty();
    check.diagnostics =
        resolved.diagnostics.into_iter().map(|found| Diagnostic { severity: Severity::Warning, ..found }).collect();
    check.references = resolved.references;
    Some(check)
}
