//! The results of checks, shown on the text that was checked.

use std::collections::BTreeMap;

use statelens_checker::model::Origin;
use statelens_checker::{Survey, Trace, Verdict};
use text_size::TextRange;

use super::Hint;
use crate::checks::{CheckReport, CheckResult};
use crate::database::Document;
use crate::diagnostic::{Diagnostic, Severity};
use crate::outline::Outline;

/// How many step numbers a hint lists, and how many steps its tooltip describes.
const MOST_NUMBERS: usize = 8;
const MOST_DESCRIBED: usize = 30;

/// What checks have found about one text.
#[derive(Clone, Default)]
pub struct Knowledge {
    /// The newest run first, and in each run the violations first.
    pub results: Vec<CheckResult>,
    pub survey: Option<Survey>,
}

impl Knowledge {
    pub fn add(&mut self, CheckReport { mut results, survey }: CheckReport) {
        self.results
            .retain(|old| results.iter().all(|new| (&new.property, &new.declared) != (&old.property, &old.declared)));
        results.sort_by_key(|result| result.verdict != Verdict::Violated);
        results.append(&mut self.results);
        self.results = results;
        self.survey = survey.or(self.survey.take());
    }

    pub fn show(&mut self, property: &str) {
        self.results.sort_by_key(|result| result.property != property);
    }

    /// The result whose trace the hints and hovers follow.
    pub fn shown(&self) -> Option<(&CheckResult, &Trace)> {
        self.results.iter().find_map(|result| Some((result, result.trace.as_ref()?)))
    }

    pub fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic> {
        let outline = document.outline();
        let mut all: Vec<Diagnostic> = self.results.iter().filter_map(|result| verdict(outline, result)).collect();
        all.extend(self.survey.iter().filter(|survey| survey.complete).flat_map(|survey| dead_code(document, survey)));
        all
    }

    /// The numbers of the steps, after each transition of the shown trace.
    pub fn step_hints(&self, document: Document<'_>, range: TextRange) -> Vec<Hint> {
        let (outline, Some((_, trace))) = (document.outline(), self.shown()) else { return Vec::new() };
        let mut steps_at: BTreeMap<Origin, Vec<usize>> = BTreeMap::new();
        for (index, step) in trace.steps.iter().enumerate() {
            let visible =
                step.origins.iter().filter(|&&origin| range.contains_inclusive(outline.site(origin).range.end()));
            visible.for_each(|&origin| steps_at.entry(origin).or_default().push(index));
        }
        let hint = |(origin, steps): (Origin, Vec<usize>)| {
            let numbers = steps.iter().map(|&index| step_number(trace, index));
            let described = steps.iter().map(|&index| step_note(outline, trace, index, None));
            Hint {
                offset: outline.site(origin).range.end(),
                label: format!("step {}", super::listed(numbers, MOST_NUMBERS, ", ")),
                tooltip: Some(super::listed(described, MOST_DESCRIBED, "\n")),
                leads: false,
            }
        };
        steps_at.into_iter().map(hint).collect()
    }
}

/// Counted from 1, and marked if it is in the cycle.
pub(super) fn step_number(trace: &Trace, index: usize) -> String {
    format!("{}{}", index + 1, if trace.cycle_start.is_some_and(|start| index >= start) { "↻" } else { "" })
}

/// As `step 3 (cycle): P: a -> b [x = 1]`, for one of the step's transitions or for all.
pub fn step_note(outline: &Outline, trace: &Trace, index: usize, only: Option<Origin>) -> String {
    let step = &trace.steps[index];
    let mark = match trace.cycle_start {
        Some(start) if index >= start => " (cycle)",
        _ if trace.ends_in_fault && index + 1 == trace.steps.len() => " (fault)",
        _ => "",
    };
    let origins = step.origins.iter().filter(|&&origin| only.is_none_or(|only| origin == only));
    let labels: Vec<String> = origins.map(|&origin| outline.label(outline.site(origin))).collect();
    let changes =
        if only.is_none_or(|only| step.origins[0] == only) { outline.changes(trace, step) } else { Vec::new() };
    let changes = if changes.is_empty() { String::new() } else { format!(" [{}]", changes.join(", ")) };
    format!("step {}{mark}: {}{changes}", index + 1, labels.join(", "))
}

fn verdict(outline: &Outline, result: &CheckResult) -> Option<Diagnostic> {
    let (severity, code) = match (result.verdict, &result.trace) {
        (Verdict::Violated, _) => (Severity::Error, "violated"),
        (Verdict::Inconclusive, _) => (Severity::Warning, "inconclusive"),
        (Verdict::Holds, Some(_)) => (Severity::Information, "witness"),
        (Verdict::Holds, None) => return None,
    };
    let mut diagnostic = Diagnostic::new(severity, code, result.place(outline), result.headline(outline));
    if let Some(trace) = &result.trace {
        for (index, step) in trace.steps.iter().enumerate() {
            let note = |&origin: &Origin| (outline.site(origin).range, step_note(outline, trace, index, Some(origin)));
            diagnostic.related.extend(step.origins.iter().map(note));
        }
    }
    Some(diagnostic)
}

/// Only for a complete survey.
fn dead_code(document: Document<'_>, survey: &Survey) -> Vec<Diagnostic> {
    let (outline, mut dimmed) = (document.outline(), Vec::new());
    let seen: rustc_hash::FxHashSet<_> =
        survey.sightings.iter().map(|sighting| (sighting.variable, sighting.value)).collect();
    let mut dim =
        |code, range, message: String| dimmed.push(Diagnostic::new(Severity::Hint, code, range, message).unnecessary());
    for automaton in outline.automata.iter().filter(|automaton| !automaton.is_observer) {
        for (_, state) in (0..).zip(&automaton.states).filter(|(value, _)| !seen.contains(&(automaton.control, *value)))
        {
            dim(
                "never-reached",
                document.symbols()[state.symbol].name_range,
                format!("no run reaches `{}`", state.name),
            );
        }
    }
    for (origin, site) in (0..).map(Origin).zip(&outline.sites) {
        let is_system_transition =
            matches!(site.kind, crate::SiteKind::Transition { .. }) && !outline.process_of(site).is_observer;
        if is_system_transition && survey.fired.binary_search(&origin).is_err() {
            dim("never-fires", site.range, "this transition fires in no run".to_owned());
        }
    }
    dimmed
}
