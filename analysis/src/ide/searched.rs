//! What the last search found at a name, for hover.

use statelens_checker::model::{Origin, Range};
use statelens_checker::{Sighting, Survey, Trace, Value};
use text_size::TextSize;

use super::listed;
use super::navigation::symbols_at;
use super::verdicts::{Knowledge, step_number};
use crate::database::Document;
use crate::diagnostic::{counted, grouped};
use crate::outline::{NamedValue, SiteKind};
use crate::symbols::{Symbol, SymbolId};

const MOST_INSTANCES: usize = 4;
const MOST_RANGES: usize = 40;
const MOST_STEPS: usize = 20;

/// The variables that can hold the state or value at `offset`, each with a prefix that tells it
/// from the others.
fn holders(model: Document<'_>, offset: TextSize) -> Vec<(&NamedValue, String)> {
    let here = symbols_at(model, offset);
    let all = Vec::from_iter(model.outline().values.iter().filter(|named| here.contains(&named.symbol)));
    let prefix = |named: &NamedValue| if all.len() > 1 { format!("`{}`: ", named.holder) } else { String::new() };
    all.iter().take(MOST_INSTANCES).map(|&named| (named, prefix(named))).collect()
}

/// A check may have read the model with other `-D` values, so the name is looked up in its reading.
pub(super) fn paragraphs(document: Document<'_>, offset: TextSize, knowledge: &Knowledge) -> Vec<String> {
    let mut parts = Vec::new();
    if let Some((model, survey, options)) = knowledge.survey(document) {
        for (named, prefix) in holders(model, offset) {
            let sighting = sighting_of(survey, named);
            parts.push(prefix + &reachability(sighting, survey));
            parts.extend(sighting.and_then(|sighting| ranges(named, sighting, survey)));
        }
        for symbol in symbols_at(model, offset).into_iter().take(MOST_INSTANCES) {
            parts.extend(
                process_summary(model, symbol, survey).or_else(|| variable_range(&model.symbols()[symbol], survey)),
            );
        }
        if !parts.is_empty() && !options.is_empty() {
            parts.insert(0, format!("The search ran{options}."));
        }
    }
    if let Some((result, trace)) = knowledge.shown().filter(|_| !document.language().is_properties()) {
        let (model, property) = (result.model(document), result.property.replace('`', "'"));
        for (named, prefix) in holders(model, offset) {
            parts.extend(
                visits(model, trace, named).map(|visits| format!("{prefix}The trace for `{property}` {visits}.")),
            );
        }
    }
    parts
}

fn sighting_of<'s>(survey: &'s Survey, named: &NamedValue) -> Option<&'s Sighting> {
    survey.sightings.iter().find(|sighting| (sighting.variable, sighting.value) == (named.variable, named.value))
}

fn show(Range { min, max }: Range) -> String {
    if min == max { min.to_string() } else { format!("{min}..{max}") }
}

fn system_states(survey: &Survey) -> String {
    if survey.states == u64::MAX {
        "more than 10^19 system states".to_owned()
    } else {
        counted(survey.states, "system state")
    }
}

fn reachability(sighting: Option<&Sighting>, survey: &Survey) -> String {
    let all = system_states(survey);
    match (
        sighting.map(|sighting| if sighting.states == u64::MAX { "many".to_owned() } else { grouped(sighting.states) }),
        survey.complete,
    ) {
        (Some(count), true) => format!("**Reachable** in {count} of {all}."),
        (Some(count), false) => format!(
            "**Reachable** in {count} of the first {all}. The search stopped there, so these figures are partial."
        ),
        (None, true) => format!("**Unreachable**: it occurs in none of the {all}."),
        (None, false) => {
            format!("**Not seen** in the first {all}. The search stopped there, so it may still be reachable.")
        }
    }
}

/// The process's own variables first, then the globals, then those of other processes.
fn ranges(named: &NamedValue, sighting: &Sighting, survey: &Survey) -> Option<String> {
    let own = named.holder.split('.').next();
    let mut rows: Vec<_> = survey.columns.iter().zip(&sighting.ranges).collect();
    rows.sort_by_key(|(column, _)| {
        column.name.split_once('.').map_or(1, |(owner, _)| if Some(owner) == own { 0 } else { 2 })
    });
    let rows = rows.iter().map(|&(column, &range)| format!("`{column}` = {}", show(range)));
    Some(listed(rows, MOST_RANGES, ", ")).filter(|rows| !rows.is_empty()).map(|rows| format!("Values there: {rows}"))
}

fn process_summary(model: Document<'_>, symbol: SymbolId, survey: &Survey) -> Option<String> {
    let outline = model.outline();
    let (index, process) =
        outline.automata.iter().enumerate().find(|(_, process)| process.symbol == symbol && !process.is_observer)?;
    let origins = Vec::from_iter(outline.transitions(index).map(|(origin, ..)| origin));
    let fired = origins.iter().filter(|origin| survey.fired.binary_search(origin).is_ok()).count();
    let states = outline.values.iter().filter(|named| Some(named.variable) == process.control);
    let (seen, unseen): (Vec<_>, Vec<_>) = states.partition(|named| sighting_of(survey, named).is_some());
    let names = |(lead, states): (&str, Vec<&NamedValue>)| {
        let names = states.iter().map(|named| format!("`{}`", model.symbols()[named.symbol].name));
        (!states.is_empty()).then(|| format!("{lead} {}", listed(names, MOST_RANGES, ", ")))
    };
    let places = String::from_iter([(", and reaches", seen), (", but not", unseen)].into_iter().filter_map(names));
    let extent = if survey.complete { "all" } else { "the first" };
    Some(format!(
        "In {extent} {}, `{}` takes {fired} of its {}{places}.",
        system_states(survey),
        process.name,
        counted(origins.len() as u64, "transition")
    ))
}

fn visits(model: Document<'_>, trace: &Trace, named: &NamedValue) -> Option<String> {
    let column = trace.columns.iter().position(|column| column.variable == named.variable)?;
    let (outline, value) = (model.outline(), Value::Name(model.symbols()[named.symbol].name.clone()));
    // A step that stays in the state changes nothing, but it visits the state too.
    let stays = |&origin: &Origin| {
        let site = outline.site(origin);
        outline.process_of(site).control == Some(named.variable)
            && matches!(site.kind, SiteKind::Transition { to, .. } if to as i32 == named.value)
    };
    let completed = trace.steps[..trace.steps.len() - usize::from(trace.ends_in_fault)].iter().enumerate();
    let steps = Vec::from_iter(
        completed.filter(|(_, step)| step.origins.iter().any(stays) || step.changes.contains(&(column, value.clone()))),
    );
    let numbers = listed(steps.iter().map(|&(index, _)| step_number(trace, index)), MOST_STEPS, ", ");
    let at = format!("at step{} {numbers}", if steps.len() == 1 { "" } else { "s" });
    Some(match (trace.initial[column] == value, steps.is_empty()) {
        (true, true) => "starts here".to_owned(),
        (true, false) => format!("starts here and comes back {at}"),
        (false, true) => "does not come here".to_owned(),
        (false, false) => format!("comes here {at}"),
    })
}

fn variable_range(symbol: &Symbol, survey: &Survey) -> Option<String> {
    let cells = Vec::from_iter(
        survey.columns.iter().enumerate().filter(|(_, column)| Some(column.variable) == symbol.variable),
    );
    let ranges =
        cells.iter().flat_map(|&(position, _)| survey.sightings.iter().map(move |sighting| sighting.ranges[position]));
    let range = ranges.reduce(|a, b| Range::new(a.min.min(b.min), a.max.max(b.max)))?;
    let extent = if survey.complete { "all" } else { "the first" };
    Some(format!("Values of `{}` in {extent} {}: {}", cells[0].1.name, system_states(survey), show(range)))
}
