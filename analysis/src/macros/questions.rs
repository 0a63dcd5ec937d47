//! A condition about a model may use the model's macros, as in `--invariant 'count <= N'`.

use text_size::{TextRange, TextSize};

use super::{Mapping, expand};
use crate::diagnostic::Diagnostic;
use crate::frontend::Condition;

/// A comment, which m4 copies, to find the question in the expansion.
const FENCE: &str = "\n//\u{1}\n";

impl Mapping<'_> {
    pub(super) fn condition(self, text: &str, automaton: Option<usize>) -> Condition {
        let resolve = |text: &str| self.plain.frontend().condition(self.plain, text, automaton);
        let plain = resolve(text);
        let mut words = text.split(|character: char| !character.is_ascii_alphanumeric() && character != '_');
        let may_call = plain.expr.is_none() && text.contains('(')
            || words.any(|word| self.is_macro(word) && !self.is_loop_variable(word));
        if !may_call || !self.expansion.errors.is_empty() {
            return plain;
        }

        let model = self.written.source();
        let question = TextRange::at(TextSize::of(model) + TextSize::of(FENCE), TextSize::of(text));
        let expansion = expand(self.written.inputs(), &[model, FENCE, text, FENCE].concat()).expansion;
        // What comes from a definition is blamed on the whole question.
        let local = |range: TextRange| if question.contains_range(range) { range } else { question } - question.start();
        if let Some(error) = expansion.errors.first() {
            return Condition {
                diagnostics: vec![Diagnostic::error(error.code, local(error.range), &error.message)],
                ..Condition::default()
            };
        }
        let Some((before, (expanded, _))) =
            expansion.text.split_once(FENCE).and_then(|(before, rest)| Some((before, rest.split_once(FENCE)?)))
        else {
            return plain;
        };

        let mut condition = resolve(expanded).shifted(TextSize::of(before) + TextSize::of(FENCE));
        for diagnostic in &mut condition.diagnostics {
            diagnostic.range = local(expansion.map.source(diagnostic.range).range);
            diagnostic.fixes.clear();
        }
        condition.references.retain_mut(|reference| {
            let written = expansion.map.source(reference.range).range;
            reference.range = local(written);
            question.contains_range(written)
        });
        condition
    }

    fn is_loop_variable(self, name: &str) -> bool {
        let mut named = self.expansion.macros.iter().filter(|defined| defined.name == name).peekable();
        named.peek().is_some() && named.all(|defined| defined.kind == statelens_syntax::macros::MacroKind::LoopVariable)
    }
}
