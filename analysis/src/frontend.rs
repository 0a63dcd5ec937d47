//! What each language must supply. Everything else is written once, over this.

use statelens_checker::ltl::Automaton;
use statelens_checker::model::{Expr, Model};
use statelens_checker::{Property, System};
use statelens_syntax::{Kind, Parse};
use text_size::{TextRange, TextSize};

use crate::checks::{Ask, DeclaredCheck, ModelOptions};
use crate::database::Document;
use crate::diagnostic::Diagnostic;
use crate::ide::{Expectation, FormatStyle, Hint};
use crate::outline::Outline;
use crate::symbols::{Reference, SymbolKind, SymbolTable};

/// A question in the checker's terms.
#[derive(Default)]
pub(crate) struct Resolved {
    /// Empty if there are errors.
    pub(crate) properties: Vec<Asked>,
    /// Why the question has no meaning for this model.
    pub(crate) refusal: Option<String>,
    /// Whether the refused question is a sound one that we cannot answer. A check of a whole file leaves it out.
    pub(crate) is_unsupported: bool,
    /// These two have ranges in the text of the question.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) references: Vec<Reference>,
}

pub(crate) struct Asked {
    /// Its name in a report.
    pub(crate) name: String,
    pub(crate) property: Property,
    /// Its subformulas, in the checker's order.
    pub(crate) parts: Vec<Part>,
    /// What to check it on, if not the model itself.
    pub(crate) model: Option<Model>,
}

#[derive(Clone)]
pub(crate) struct Part {
    pub(crate) text: String,
    /// In the model, if the formula stands there.
    pub(crate) range: Option<TextRange>,
}

impl Asked {
    pub(crate) fn new(name: impl Into<String>, property: Property) -> Self {
        Self { name: name.into(), property, parts: Vec::new(), model: None }
    }
}

/// What a language's formatter gives, or why the text is left alone.
pub(crate) fn formatted<K>(
    document: Document<'_>,
    parse: &Parse<K>,
    format: fn(&Parse<K>, &FormatStyle) -> Option<String>,
    style: &FormatStyle,
) -> Result<String, String> {
    format(parse, style).ok_or_else(|| match parse.errors.first() {
        Some(error) => format!(
            "it has a syntax error on line {}; mend that first",
            document.lines().line_of(error.range.start()) + 1
        ),
        None => "the formatter would change its meaning; please report this".to_owned(),
    })
}

fn shift(diagnostics: &mut Vec<Diagnostic>, references: &mut [Reference], by: TextSize) {
    *diagnostics = diagnostics.drain(..).map(|diagnostic| diagnostic.shifted(by)).collect();
    references.iter_mut().for_each(|reference| reference.range += by);
}

impl Resolved {
    pub(crate) fn one(name: impl Into<String>, property: Property) -> Self {
        Self { properties: vec![Asked::new(name, property)], ..Self::default() }
    }

    pub(crate) fn refused(reason: impl Into<String>) -> Self {
        Self { refusal: Some(reason.into()), ..Self::default() }
    }

    pub(crate) fn shifted(mut self, by: TextSize) -> Self {
        shift(&mut self.diagnostics, &mut self.references, by);
        self
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Comment {
    pub(crate) range: TextRange,
    /// Without its marks.
    pub(crate) content: TextRange,
}

impl Comment {
    /// The comments among the tokens of a language that writes them as C does.
    pub(crate) fn among<K: Kind>(text: &str, tokens: impl IntoIterator<Item = (K, TextRange)>) -> Vec<Self> {
        let comment = |(_, range): (K, TextRange)| {
            let inner = text[range].strip_prefix("/*").and_then(|rest| rest.strip_suffix("*/"));
            let inner = inner.or(text[range].strip_prefix("//"));
            let content = inner.map(|inner| TextRange::at(range.start() + TextSize::of("//"), TextSize::of(inner)));
            // In XML, even the marks can be escaped.
            Self { range, content: content.unwrap_or(range) }
        };
        tokens.into_iter().filter(|(kind, _)| kind.is_comment()).map(comment).collect()
    }
}

/// An expression that the user typed outside the model. The ranges are in that text.
#[derive(Default)]
pub(crate) struct Condition {
    /// `None` if there are errors.
    pub(crate) expr: Option<Expr>,
    /// As the model itself could hold it, without macros.
    pub(crate) plain_text: String,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) references: Vec<Reference>,
}

impl Condition {
    pub(crate) fn shifted(mut self, by: TextSize) -> Self {
        shift(&mut self.diagnostics, &mut self.references, by);
        self
    }

    pub(crate) fn asked(self, flag: &str, text: &str, property: impl FnOnce(Expr) -> Property) -> Resolved {
        let properties =
            Vec::from_iter(self.expr.map(|expr| Asked::new(format!("{flag} {}", text.trim()), property(expr))));
        Resolved { properties, diagnostics: self.diagnostics, references: self.references, ..Resolved::default() }
    }
}

pub(crate) type Programs<'db> =
    Box<dyn Iterator<Item = Result<statelens_checker::terms::Program, Box<Diagnostic>>> + 'db>;

/// What a text means. The methods with defaults are for models, and not for files of properties.
pub(crate) trait Frontend: Editing + Sync {
    fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic>;

    fn symbols(&self, document: Document<'_>) -> SymbolTable;

    fn outline<'db>(&self, document: Document<'db>) -> &'db Outline;

    /// The properties that the language's own syntax declares.
    fn declared_checks(&self, document: Document<'_>) -> Vec<DeclaredCheck>;

    fn claims(&self, _text: &str) -> bool {
        true
    }

    /// A site on one line, where its source is not fit to be read.
    fn paraphrase(&self, _document: Document<'_>, _site: &crate::Site) -> Option<String> {
        None
    }

    /// What a name is outside every process.
    fn global(&self, _document: Document<'_>, _name: &str) -> Option<SymbolKind> {
        None
    }

    /// Whether the `-D` of this name, which the document has, makes a difference.
    fn takes_define(&self, _document: Document<'_>, _name: &str) -> bool {
        false
    }

    /// The names of the files whose text is part of it.
    fn included(&self, _document: Document<'_>) -> Vec<String> {
        Vec::new()
    }

    /// For the questions that only the model itself can spell out, or that the language reads in its own way.
    fn resolve(&self, _document: Document<'_>, _ask: &Ask) -> Option<Resolved> {
        None
    }

    /// The questions that a file of properties, which has this text, asks of the model.
    fn stated_in(&self, model: Document<'_>, text: &str) -> (Vec<(TextRange, Ask)>, Vec<Diagnostic>) {
        let file = crate::ltl::PropertyFile::analyse(text, Some(model));
        (file.properties, file.diagnostics)
    }

    /// An expression for the debugger, read as [`Frontend::condition`] reads it.
    fn watch(
        &self,
        document: Document<'_>,
        text: &str,
        automaton: Option<usize>,
    ) -> Result<statelens_checker::Condition, Vec<Diagnostic>> {
        let Condition { expr, diagnostics, .. } = self.condition(document, text, automaton);
        expr.map(statelens_checker::Condition::Commands).ok_or(diagnostics)
    }

    /// Reads `text` as it would be read in that automaton, or else outside all of them.
    fn condition(&self, _document: Document<'_>, _text: &str, _automaton: Option<usize>) -> Condition {
        Condition::default()
    }

    /// Only called on a file without errors.
    fn lower(&self, document: Document<'_>, _options: &ModelOptions) -> Result<System, Box<Diagnostic>> {
        Err(Box::new(Diagnostic::error("no-model", document.outline().anchor, "this file is not a model")))
    }

    /// For a language whose files are scripts, what `run` executes, in order.
    fn programs<'db>(&self, _document: Document<'db>, _options: &ModelOptions) -> Option<Programs<'db>> {
        None
    }

    /// The text of the model with the automaton watching it. `atoms` has the text of each atom.
    fn with_property(&self, _document: Document<'_>, _automaton: &Automaton, _atoms: &[String]) -> Option<String> {
        None
    }
}

/// What the editor features need to know of a language's syntax.
pub(crate) trait Editing {
    /// In order.
    fn comments(&self, text: &str) -> Vec<Comment>;

    /// The words of a comment, without the escapes of the file's format.
    fn prose(&self, written: String) -> String {
        written
    }

    fn is_name(&self, text: &str) -> bool;

    /// `before` without the name that it ends in.
    fn word_start<'t>(&self, before: &'t str) -> &'t str {
        before.trim_end_matches(|character: char| character.is_ascii_alphanumeric() || character == '_')
    }

    /// `before` is the file up to the word under the cursor.
    fn expectation(&self, document: Document<'_>, before: &str) -> Expectation;

    /// `before` is the start of a condition.
    fn expectation_in_question(&self, _before: &str) -> Expectation {
        Expectation::default()
    }

    /// The pieces of syntax around `offset`.
    fn enclosing(&self, document: Document<'_>, offset: TextSize) -> Vec<TextRange>;

    /// The pieces of syntax that are worth folding.
    fn blocks(&self, _document: Document<'_>) -> Vec<TextRange> {
        Vec::new()
    }

    fn hints(&self, _document: Document<'_>) -> Vec<Hint> {
        Vec::new()
    }

    /// More paragraphs for the hover at `offset`, in Markdown.
    fn describe(
        &self,
        _document: Document<'_>,
        _offset: TextSize,
        _survey: Option<&statelens_checker::Survey>,
    ) -> Vec<String> {
        Vec::new()
    }

    /// The start of what the macro call at `offset` gives.
    fn expansion_at(&self, _document: Document<'_>, _offset: TextSize) -> Option<String> {
        None
    }

    /// The formatted text, or why it is left alone. `None` if the language has no formatter.
    fn format(&self, _document: Document<'_>, _style: &FormatStyle) -> Option<Result<String, String>> {
        None
    }
}
