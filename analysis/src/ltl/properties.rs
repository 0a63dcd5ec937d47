//! The meaning of a file of `#define` and `#property` lines.

use rustc_hash::FxHashMap;
use statelens_syntax::ltl::{self, LineKind};
use statelens_syntax::nearest;
use text_size::TextRange;

use super::formulas::syntax_diagnostics;
use crate::checks::Ask;
use crate::database::Document;
use crate::diagnostic::Diagnostic;
use crate::symbols::{Reference, Symbol, SymbolKind};

/// A formula that would be longer with its names written out is refused.
const MAX_FORMULA_BYTES: usize = 1 << 20;
/// One that calls macros costs an expansion of the model.
const MAX_DEFINITIONS: usize = 1_000;
/// Past this many errors, a file is not worth guessing at.
const MOST_GUESSES: usize = 100;

#[derive(Default)]
pub(crate) struct PropertyFile {
    pub(crate) definitions: Vec<Symbol>,
    /// Of the definitions, by position.
    pub(crate) uses: Vec<(TextRange, usize)>,
    /// To the model's symbols.
    pub(crate) references: Vec<Reference>,
    /// Each with its line.
    pub(crate) properties: Vec<(TextRange, Ask)>,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

pub(super) fn is_name(text: &str) -> bool {
    let parsed = ltl::parse_with_names(text);
    parsed.atoms == [TextRange::up_to(text_size::TextSize::of(text))]
        && !text.starts_with(|first: char| first.is_ascii_digit())
        && !matches!(text, "true" | "false")
}

impl PropertyFile {
    /// Without a model, the expressions are not looked into.
    pub(crate) fn analyse(text: &str, model: Option<Document<'_>>) -> Self {
        let (lines, mut file) = (ltl::lines(text), Self::default());
        let mut meanings: FxHashMap<&str, (usize, &str)> = FxHashMap::default();
        for line in &lines {
            match line.kind {
                LineKind::Define { name, expression } => {
                    file.define(text, line.range, name, expression, model, &mut meanings)
                }
                LineKind::Unknown { word } => file.unknown_directive(&text[word], word),
                LineKind::Property { .. } | LineKind::Prose => {}
            }
        }
        for line in &lines {
            if let LineKind::Property { formula } = line.kind {
                file.property(&text[formula], formula, line.range, &meanings);
            }
        }
        file
    }

    fn define<'t>(
        &mut self,
        text: &'t str,
        line: TextRange,
        name: TextRange,
        expression: TextRange,
        model: Option<Document<'_>>,
        meanings: &mut FxHashMap<&'t str, (usize, &'t str)>,
    ) {
        if !is_name(&text[name]) {
            let message = "give a name in lower case and then an expression, as in `#define done (P.finished)`";
            return self.diagnostics.push(Diagnostic::error(
                "syntax",
                if name.is_empty() { line } else { name },
                message,
            ));
        }
        let (first, _) = *meanings.entry(&text[name]).or_insert((self.definitions.len(), &text[expression]));
        if let Some(first) = self.definitions.get(first) {
            let error = Diagnostic::error(
                "duplicate-name",
                name,
                format!("`{}` is already defined; rename one of them", first.name),
            );
            self.diagnostics.push(error.with_related(first.name_range, "first defined here"));
        }
        self.definitions.push(Symbol {
            range: line,
            declaration: line,
            signature: text[line].to_owned(),
            ..Symbol::new(&text[name], SymbolKind::Proposition, name)
        });
        if self.definitions.len() == MAX_DEFINITIONS + 1 {
            let message = format!("this is past the limit of {MAX_DEFINITIONS} definitions; split the file");
            self.diagnostics.push(Diagnostic::error("too-large", name, message));
        }
        if let Some(model) = model.filter(|_| self.definitions.len() <= MAX_DEFINITIONS) {
            let condition = model.frontend().condition(model, &text[expression], None).shifted(expression.start());
            self.diagnostics.extend(condition.diagnostics);
            self.references.extend(condition.references);
        }
    }

    /// A property that is taken for prose would never be checked.
    fn unknown_directive(&mut self, word: &str, range: TextRange) {
        if let Some(meant) = ["define", "property"]
            .into_iter()
            .find(|known| known.eq_ignore_ascii_case(word))
            .or_else(|| nearest(word, ["define", "property"]))
        {
            let warning = Diagnostic::warning(
                "unknown-directive",
                range,
                format!("this line is taken for prose; did you mean `#{meant}`?"),
            );
            self.diagnostics.push(warning.with_fix(format!("Change to `#{meant}`"), [(range, meant)]));
        }
    }

    fn property(&mut self, text: &str, range: TextRange, line: TextRange, meanings: &FxHashMap<&str, (usize, &str)>) {
        let parsed = ltl::parse_with_names(text);
        let mut diagnostics = syntax_diagnostics(text, &parsed);
        for &atom in &parsed.atoms {
            match (meanings.get(&text[atom]), &text[atom]) {
                (Some(&(definition, _)), _) => self.uses.push((atom + range.start(), definition)),
                (None, "true" | "false" | "0" | "1") => {}
                (None, name) if parsed.formula.is_ok() => {
                    let is_worth_it = self.diagnostics.len() + diagnostics.len() < MOST_GUESSES;
                    let similar = is_worth_it.then(|| nearest(name, meanings.keys().copied())).flatten();
                    diagnostics.push(undefined(name, atom, similar));
                }
                (None, _) => {}
            }
        }
        let meaning = |atom: TextRange| match &text[atom] {
            // Each language has its own words for these, but all can compare.
            "true" | "1" => "0 < 1",
            "false" | "0" => "1 < 0",
            name => meanings.get(name).map_or(name, |(_, expression)| expression),
        };
        let is_too_long = parsed.atoms.iter().map(|&atom| meaning(atom).len()).sum::<usize>() > MAX_FORMULA_BYTES;
        if is_too_long {
            let message = format!(
                "with its names written out, this formula is past the limit of {} MiB; split it",
                MAX_FORMULA_BYTES >> 20
            );
            diagnostics.push(Diagnostic::error("too-large", range - range.start(), message));
        }
        let formula =
            parsed.formula.ok().filter(|_| !is_too_long).map(|formula| formula.spell(&|atom| meaning(atom).to_owned()));
        self.properties
            .push((line, Ask::Stated { title: format!("ltl {text}"), formula: formula.unwrap_or_default() }));
        self.diagnostics.extend(diagnostics.into_iter().map(|diagnostic| diagnostic.shifted(range.start())));
    }
}

fn undefined(name: &str, range: TextRange, similar: Option<&str>) -> Diagnostic {
    match similar {
        Some(similar) => {
            Diagnostic::error("undeclared", range, format!("`{name}` is not defined; did you mean `{similar}`?"))
                .with_fix(format!("Change to `{similar}`"), [(range, similar)])
        }
        None => {
            Diagnostic::error("undeclared", range, format!("`{name}` is not defined; add a line `#define {name} ...`"))
        }
    }
}
