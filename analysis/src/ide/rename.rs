//! Renaming. It knows no scope rules: it analyses the renamed text, and refuses unless every name
//! there still means what it meant.

use text_size::{TextRange, TextSize};

use super::navigation::references;
use crate::database::{Document, Workspace};
use crate::diagnostic::{Diagnostic, Severity, TextEdit};
use crate::inputs::Inputs;

const CLASHES: [&str; 2] = ["shadowed-name", "state-name-clash"];

/// The name at `offset`, if it can be renamed.
pub fn renameable(document: Document<'_>, offset: TextSize) -> Result<TextRange, String> {
    let here = document.symbols().references_at(offset).first().ok_or("there is no declared name here to rename")?;
    let symbol = &document.symbols()[here.symbol];
    if symbol.is_foreign {
        return Err(format!("`{}` is declared in the model; rename it there", symbol.name));
    }
    match references(document, offset).iter().find(|reference| !symbol.is_spelled(&document.text()[reference.range])) {
        Some(made) => Err(format!(
            "a macro makes this name on line {}; rename it by hand",
            document.lines().line_of(made.range.start()) + 1
        )),
        None => Ok(here.range),
    }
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
    let file =
        workspace.open(Inputs { text: TextEdit::apply(document.text(), &edits).into(), ..document.inputs().clone() });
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
    Err(match document.symbols().iter().find(|(_, other)| other.name == name && !other.is_foreign) {
        Some((_, other)) => {
            let line = document.lines().line_of(other.name_range.start()) + 1;
            format!("`{name}` would clash with the {} on line {line}; choose another name", other.kind.noun())
        }
        None => format!("`{name}` would change what other text means; choose another name"),
    })
}
