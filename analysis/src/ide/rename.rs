//! Renaming. It knows no scope rules: it analyses the renamed text, and refuses unless every name
//! there still means what it meant.

use text_size::{TextRange, TextSize};

use super::navigation::references;
use crate::database::{Document, Workspace};
use crate::diagnostic::{Diagnostic, Severity, TextEdit};
use crate::symbols::Home;

const CLASHES: [&str; 2] = ["shadowed-name", "state-name-clash"];

/// The name at `offset`, if it can be renamed.
pub fn renameable(document: Document<'_>, offset: TextSize) -> Result<TextRange, String> {
    let here = document.symbols().references_at(offset).first().ok_or("there is no declared name here to rename")?;
    let symbol = &document.symbols()[here.symbol];
    match symbol.home {
        Home::Here | Home::Loaded => {}
        Home::Model => return Err(format!("`{}` is declared in the model; rename it there", symbol.name)),
        Home::Nowhere => return Err(format!("`{}` is not declared in this file", symbol.name)),
    }
    if let Some(unread) = unread_use(document, &document.text()[here.range]) {
        let line = document.lines().line_of(unread) + 1;
        return Err(format!(
            "line {line} has this name with no known meaning, after a syntax error or in text that macros leave out; rename it by hand"
        ));
    }
    match references(document, offset).iter().find(|reference| !symbol.is_spelled(document.excerpt(reference.range))) {
        Some(made) => Err(format!("a macro makes this name on {}; rename it by hand", document.line_name(made.range))),
        None => Ok(here.range),
    }
}

/// A place where the word stands with no known meaning. With other `-D` values it may have one.
fn unread_use(document: Document<'_>, word: &str) -> Option<TextSize> {
    let (text, is_in_name) = (document.text(), |character: char| character.is_ascii_alphanumeric() || character == '_');
    let has_macros = document.language().without_macros() != document.language();
    let may_be_unread = has_macros || document.errors().any(|error| error.code == "syntax");
    let whole = text.match_indices(word).filter(|&(at, _)| {
        may_be_unread && !text[..at].ends_with(is_in_name) && !text[at + word.len()..].starts_with(is_in_name)
    });
    let mut starts = whole.map(|(at, _)| TextSize::new(at as u32));
    starts.find(|&start| document.comment_at(start).is_none() && document.symbols().references_at(start).is_empty())
}

pub fn rename(document: Document<'_>, offset: TextSize, name: &str) -> Result<Vec<TextEdit>, String> {
    renameable(document, offset)?;
    if !document.frontend().is_name(name) {
        return Err(format!("`{name}` cannot be a name; use letters, digits and `_`, and no keyword"));
    }
    let edits: Vec<TextEdit> = references(document, offset)
        .iter()
        .map(|reference| TextEdit { range: reference.range, text: name.to_owned() })
        .collect();
    let mut workspace = Workspace::default();
    let file = workspace.open(document.inputs().edited(&edits));
    let renamed = workspace.document(file);

    let is_serious =
        |diagnostic: &&Diagnostic| diagnostic.severity == Severity::Error || CLASHES.contains(&diagnostic.code);
    let serious = |document: Document<'_>| document.diagnostics().iter().filter(is_serious).count();
    let meanings = |document: Document<'_>| {
        Vec::from_iter(document.symbols().references().iter().map(|reference| reference.symbol))
    };
    if serious(renamed) <= serious(document) && meanings(renamed) == meanings(document) {
        return Ok(edits);
    }
    Err(match document.symbols().iter().find(|(_, other)| other.name == name && other.home <= Home::Loaded) {
        Some((_, other)) => {
            format!(
                "`{name}` would clash with the {} on {}; choose another name",
                other.kind.noun(),
                document.line_name(other.name_range)
            )
        }
        None => format!("`{name}` would change what other text means; choose another name"),
    })
}
