//! What a name is, and what the last search found there.

use statelens_checker::model::{Range, VariableId};
use statelens_checker::{Sighting, Survey, Trace, Value};
use text_size::{TextRange, TextSize};

use super::listed;
use super::verdicts::{Knowledge, step_number};
use crate::database::Document;
use crate::diagnostic::counted;
use crate::outline::{Automaton, Site};
use crate::symbols::{Symbol, SymbolId, SymbolKind};

const MOST_TRANSITIONS: usize = 10;
const MOST_INSTANCES: usize = 4;
const MOST_RANGES: usize = 40;
const MOST_STEPS: usize = 20;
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
    let place = State::of(document.model(), first.symbol);
    parts.extend(place.and_then(State::marks));
    parts.extend(knowledge.into_iter().flat_map(|knowledge| findings(document, offset, knowledge)));
    parts.extend(place.into_iter().flat_map(State::transitions));
    Some(Hover { range: first.range, markdown: parts.join("\n\n") })
}

/// A check may have read the model with other `-D` values, so the name is looked up in its reading.
fn findings(document: Document<'_>, offset: TextSize, knowledge: &Knowledge) -> Vec<String> {
    fn named(model: Document<'_>, offset: TextSize) -> impl Iterator<Item = (SymbolId, String)> {
        let references = model.symbols().references_at(offset);
        references.iter().take(MOST_INSTANCES).map(move |reference| {
            let owner = model.symbols()[reference.symbol].parent.filter(|_| references.len() > 1);
            (reference.symbol, owner.map(|owner| format!("`{}`: ", model.symbols()[owner].name)).unwrap_or_default())
        })
    }
    let mut parts = Vec::new();
    if let Some((model, survey, options)) = knowledge.survey(document) {
        for (symbol, owner) in named(model, offset) {
            let found = match State::of(model, symbol) {
                Some(state) if state.automaton.is_observer => Vec::new(),
                Some(state) => reachability(model, state.automaton, state.number, survey),
                None => Vec::from_iter(variable_range(&model.symbols()[symbol], survey)),
            };
            parts.extend(
                found
                    .into_iter()
                    .enumerate()
                    .map(|(position, part)| if position == 0 { owner.clone() + &part } else { part }),
            );
        }
        if !parts.is_empty() && !options.is_empty() {
            parts.insert(0, format!("The search ran{options}."));
        }
    }
    if let Some((result, trace)) = knowledge.shown().filter(|_| !document.language().is_properties()) {
        let (model, property) = (result.model(document), result.property.replace('`', "'"));
        for (symbol, owner) in named(model, offset) {
            let visits = State::of(model, symbol).and_then(|state| visits(model, trace, state.automaton, state.number));
            parts.extend(visits.map(|visits| format!("{owner}The trace for `{property}` {visits}.")));
        }
    }
    parts
}

/// With a fence longer than any in the text, so that model text stays text.
fn code_block(document: Document<'_>, code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{}\n{code}\n{fence}", document.model().language().name())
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
        if words.peek().is_some_and(|first| first.starts_with(source)) { String::new() } else { format!("{source} ") };
    for word in words {
        if line.len() + word.len() > LONGEST_EXCERPT {
            return line + "...";
        }
        line = line + word + " ";
    }
    line.trim_end().to_owned()
}

fn show(Range { min, max }: Range) -> String {
    if min == max { min.to_string() } else { format!("{min}..{max}") }
}

fn reachability(document: Document<'_>, automaton: &Automaton, state: usize, survey: &Survey) -> Vec<String> {
    let all = counted(survey.states, "system state");
    let sighting = survey
        .sightings
        .iter()
        .find(|sighting| (sighting.variable, sighting.value) == (automaton.control, state as i32));
    let summary = match (sighting.map(|sighting| crate::diagnostic::grouped(sighting.states)), survey.complete) {
        (Some(count), true) => format!("**Reachable** in {count} of {all}."),
        (Some(count), false) => format!(
            "**Reachable** in {count} of the first {all}. The search stopped there, so these figures are partial."
        ),
        (None, true) => format!("**Unreachable**: it occurs in none of the {all}."),
        (None, false) => {
            format!("**Not seen** in the first {all}. The search stopped there, so it may still be reachable.")
        }
    };
    std::iter::once(summary)
        .chain(sighting.and_then(|sighting| ranges(document, automaton, sighting, survey)))
        .collect()
}

/// The process's own variables first, then the globals, then those of other processes.
fn ranges(document: Document<'_>, automaton: &Automaton, sighting: &Sighting, survey: &Survey) -> Option<String> {
    let owners: rustc_hash::FxHashMap<VariableId, Option<SymbolId>> =
        document.symbols().iter().filter_map(|(_, symbol)| Some((symbol.variable?, symbol.parent))).collect();
    let mut rows: Vec<_> = survey.columns.iter().zip(&sighting.ranges).collect();
    rows.sort_by_key(|(column, _)| {
        owners.get(&column.variable).copied().flatten().map_or(1, |owner| if owner == automaton.symbol { 0 } else { 2 })
    });
    let rows = rows.iter().map(|&(column, &range)| format!("`{column}` = {}", show(range)));
    Some(listed(rows, MOST_RANGES, ", ")).filter(|rows| !rows.is_empty()).map(|rows| format!("Values there: {rows}"))
}

fn visits(document: Document<'_>, trace: &Trace, automaton: &Automaton, state: usize) -> Option<String> {
    let column = trace.columns.iter().position(|column| column.variable == automaton.control)?;
    let outline = document.outline();
    let enters = |site: &Site| {
        outline.process_of(site).symbol == automaton.symbol
            && matches!(site.kind, crate::SiteKind::Transition { to, .. } if to == state)
    };
    let completed = &trace.steps[..trace.steps.len() - usize::from(trace.ends_in_fault)];
    let steps: Vec<usize> = (0..completed.len())
        .filter(|&index| completed[index].origins.iter().any(|&origin| enters(outline.site(origin))))
        .collect();
    let numbers = listed(steps.iter().map(|&index| step_number(trace, index)), MOST_STEPS, ", ");
    let at = format!("at step{} {numbers}", if steps.len() == 1 { "" } else { "s" });
    Some(match (trace.initial[column] == Value::Name(automaton.states[state].name.clone()), steps.is_empty()) {
        (true, true) => "starts here".to_owned(),
        (true, false) => format!("starts here and comes back {at}"),
        (false, true) => "does not come here".to_owned(),
        (false, false) => format!("comes here {at}"),
    })
}

fn variable_range(symbol: &Symbol, survey: &Survey) -> Option<String> {
    let cells = survey.columns.iter().enumerate().filter(|(_, column)| Some(column.variable) == symbol.variable);
    let ranges = cells.flat_map(|(position, _)| survey.sightings.iter().map(move |sighting| sighting.ranges[position]));
    let range = ranges.reduce(|a, b| Range::new(a.min.min(b.min), a.max.max(b.max)))?;
    let extent = if survey.complete { "all" } else { "the first" };
    Some(format!("Values in {extent} {}: {}", counted(survey.states, "system state"), show(range)))
}
