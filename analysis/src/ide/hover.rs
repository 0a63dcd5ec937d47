//! What a name is.

use text_size::{TextRange, TextSize};

use super::listed;
use super::verdicts::Knowledge;
use crate::database::Document;
use crate::outline::Automaton;
use crate::symbols::{SymbolId, SymbolKind};

const MOST_TRANSITIONS: usize = 10;
const MOST_INSTANCES: usize = 4;
const LONGEST_EXCERPT: usize = 100;

pub struct Hover {
    pub range: TextRange,
    pub markdown: String,
}

pub fn hover(document: Document<'_>, offset: TextSize, knowledge: Option<&Knowledge>) -> Option<Hover> {
    let references = document.symbols().references_at(offset);
    let (first, symbols) = (references.first()?, document.symbols());
    let symbol = &symbols[first.symbol];
    let mut signatures = Vec::from_iter(references.iter().map(|reference| symbols[reference.symbol].signature.clone()));
    signatures.dedup();
    let mut parts = vec![code_block(document, &listed(signatures.into_iter(), MOST_INSTANCES, "\n"))];
    let comment = document.home_of(symbol).and_then(|home| super::comments::above(home, symbol));
    parts.extend(comment.or(symbol.description.clone()).map(|comment| escape(&comment)));

    let here = document.frontend().expansion_at(document, offset).filter(|_| symbol.kind == SymbolKind::Macro);
    parts.extend(here.map(|sample| format!("Expands to:\n{}", code_block(document, &sample))));
    let place = State::of(document.model(), first.symbol).filter(|_| symbol.kind == SymbolKind::State);
    parts.extend(place.and_then(State::marks));
    parts.extend(knowledge.into_iter().flat_map(|knowledge| super::searched::paragraphs(document, offset, knowledge)));
    let survey = knowledge.and_then(|knowledge| knowledge.survey(document)).map(|(_, survey, _)| survey);
    parts.extend(document.frontend().describe(document, offset, survey));
    parts.extend(place.into_iter().flat_map(State::transitions));
    Some(Hover { range: first.range, markdown: parts.join("\n\n") })
}

/// With a fence longer than any in the text, so that model text stays text.
pub(crate) fn code_block(document: Document<'_>, code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{}\n{code}\n{fence}", document.model().language().of_excerpts().name())
}

pub(crate) fn code_span(code: &str) -> String {
    format!("`{}`", code.replace('`', "'"))
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if "\\`*_[]<>#|~&$".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// A state of a process.
#[derive(Clone, Copy)]
struct State<'db> {
    model: Document<'db>,
    automaton: &'db Automaton,
    /// Of the automaton in the outline.
    index: usize,
    number: usize,
}

impl<'db> State<'db> {
    fn of(model: Document<'db>, symbol: SymbolId) -> Option<Self> {
        model.outline().automata.iter().enumerate().find_map(|(index, automaton)| {
            Some(Self {
                model,
                automaton,
                index,
                number: automaton.states.iter().position(|state| state.symbol == symbol)?,
            })
        })
    }

    fn marks(self) -> Option<String> {
        let state = &self.automaton.states[self.number];
        let marks =
            [(state.is_initial, "initial"), (state.is_committed, "committed"), (state.is_accepting, "accepting")];
        let marks: Vec<&str> = marks.into_iter().filter_map(|(is_set, mark)| is_set.then_some(mark)).collect();
        (!marks.is_empty()).then(|| format!("Marks: {}", marks.join(", ")))
    }

    fn transitions(self) -> [String; 2] {
        [("In", true), ("Out", false)].map(|(title, is_incoming)| {
            let all = self.model.outline().transitions(self.index);
            let matching =
                Vec::from_iter(all.filter(|&(_, _, from, to)| self.number == if is_incoming { to } else { from }));
            let lines = matching
                .iter()
                .map(|&(origin, _, from, _)| excerpt(&self.model.text_of(origin), &self.automaton.states[from].name));
            match listed(lines, MOST_TRANSITIONS, "\n") {
                none if none.is_empty() => format!("{title}: no transitions"),
                lines => format!("{title}:\n{}", code_block(self.model, &lines)),
            }
        })
    }
}

/// A transition on one line, with its source state even where the text leaves that out.
fn excerpt(text: &str, source: &str) -> String {
    let mut words = text.split_whitespace().peekable();
    let mut line =
        if words.peek().is_some_and(|first| !first.starts_with("->")) { String::new() } else { format!("{source} ") };
    for word in words {
        if line.len() + word.len() > LONGEST_EXCERPT {
            return line + "...";
        }
        line = line + word + " ";
    }
    line.trim_end().to_owned()
}
