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
const MOST_RANGES: usize = 40;
const MOST_STEPS: usize = 20;
const LONGEST_EXCERPT: usize = 100;

pub struct Hover {
    pub range: TextRange,
    pub markdown: String,
}

pub fn hover(document: Document<'_>, offset: TextSize, knowledge: Option<&Knowledge>) -> Option<Hover> {
    let reference = document.symbols().references_at(offset).first()?;
    let symbol = &document.symbols()[reference.symbol];
    let mut parts = vec![code_block(document, &symbol.signature)];
    parts.extend(super::comments::above(document, symbol).map(|comment| escape(&comment)));
    match symbol.kind {
        SymbolKind::State => parts.extend(state(document, reference.symbol, knowledge).into_iter().flatten()),
        SymbolKind::Variable => {
            parts.extend(knowledge.and_then(|knowledge| variable_range(symbol, knowledge.survey.as_ref()?)))
        }
        SymbolKind::Constant | SymbolKind::Channel | SymbolKind::Process => {}
    }
    Some(Hover { range: reference.range, markdown: parts.join("\n\n") })
}

/// With a fence longer than any in the text, so that model text stays text.
fn code_block(document: Document<'_>, code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{}\n{code}\n{fence}", document.language().name())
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

fn state(document: Document<'_>, symbol: SymbolId, knowledge: Option<&Knowledge>) -> Option<Vec<String>> {
    let outline = document.outline();
    let index =
        outline.automata.iter().position(|automaton| Some(automaton.symbol) == document.symbols()[symbol].parent)?;
    let automaton = &outline.automata[index];
    let number = automaton.states.iter().position(|state| state.symbol == symbol)?;
    let state = &automaton.states[number];

    let mut parts = Vec::new();
    let marks = [(state.is_initial, "initial"), (state.is_committed, "committed"), (state.is_accepting, "accepting")];
    let marks: Vec<&str> = marks.into_iter().filter_map(|(is_set, mark)| is_set.then_some(mark)).collect();
    if !marks.is_empty() {
        parts.push(format!("Marks: {}", marks.join(", ")));
    }
    if let Some(knowledge) = knowledge {
        if let Some(survey) = knowledge.survey.as_ref().filter(|_| !automaton.is_observer) {
            parts.extend(reachability(document, automaton, number, survey));
        }
        if let Some((result, trace)) = knowledge.shown() {
            parts.extend(
                visits(document, trace, automaton, number)
                    .map(|visits| format!("The trace for `{}` {visits}.", result.property.replace('`', "'"))),
            );
        }
    }
    for (title, is_incoming) in [("In", true), ("Out", false)] {
        let matching =
            outline.transitions(index).filter(|&(_, _, from, to)| number == if is_incoming { to } else { from });
        let sites: Vec<(&Site, usize)> = matching.map(|(_, site, from, _)| (site, from)).collect();
        let lines = sites.iter().map(|&(site, from)| excerpt(document, site, &automaton.states[from].name));
        parts.push(match listed(lines, MOST_TRANSITIONS, "\n") {
            none if none.is_empty() => format!("{title}: no transitions"),
            lines => format!("{title}:\n{}", code_block(document, &lines)),
        });
    }
    Some(parts)
}

/// A transition on one line, with its source state even where the text leaves that out.
fn excerpt(document: Document<'_>, site: &Site, source: &str) -> String {
    let text = &document.text()[site.range];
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
