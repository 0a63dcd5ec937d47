//! The results of checks, shown on the text that was checked.

use std::collections::BTreeMap;

use statelens_checker::model::Origin;
use statelens_checker::{Survey, Trace, Value, Verdict};
use text_size::{TextRange, TextSize};

use super::Hint;
use crate::checks::{CheckReport, CheckResult, Note, Surveyed};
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
    survey: Option<Surveyed>,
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

    /// The survey, with the reading of the model that it is of. A file of properties has none.
    pub(super) fn survey<'db>(&self, document: Document<'db>) -> Option<(Document<'db>, &Survey, String)> {
        let Surveyed { found, defines, flags } =
            self.survey.as_ref().filter(|_| !document.language().is_properties())?;
        let flags = Vec::from_iter(flags.iter().map(String::as_str).filter(|&flag| flag != "--fair")).join(" ");
        Some((
            document.with_defines(defines),
            found,
            if flags.is_empty() { flags } else { format!(" with `{}`", flags.replace('`', "'")) },
        ))
    }

    pub fn diagnostics(&self, document: Document<'_>) -> Vec<Diagnostic> {
        let mut all: Vec<Diagnostic> = self.results.iter().filter_map(|result| verdict(document, result)).collect();
        let mut told = rustc_hash::FxHashSet::default();
        for (result, caveat) in
            self.results.iter().flat_map(|result| result.caveats.iter().map(move |caveat| (result, caveat)))
        {
            let place = caveat.range.filter(|_| !document.language().is_properties()).unwrap_or(result.anchor);
            let mut warning = Diagnostic::warning(caveat.kind.code(), place, &caveat.message);
            warning.related = caveat
                .trace
                .iter()
                .flat_map(|trace| steps(result.model(document).outline(), trace, &[], place))
                .collect();
            warning.is_related_to_model = true;
            all.extend(told.insert((&caveat.message, caveat.range)).then_some(warning));
        }
        let complete = self.survey(document).filter(|(_, survey, _)| survey.complete);
        all.extend(complete.into_iter().flat_map(|(model, survey, options)| dead_code(model, survey, &options)));
        all
    }

    /// The numbers of the steps, after each transition of the shown trace.
    pub fn step_hints(&self, document: Document<'_>, range: TextRange) -> Vec<Hint> {
        let Some((result, trace)) = self.shown().filter(|_| !document.language().is_properties()) else {
            return Vec::new();
        };
        let outline = result.model(document).outline();
        let mut steps_at: BTreeMap<TextSize, Vec<usize>> = BTreeMap::new();
        for (index, step) in trace.steps.iter().enumerate() {
            let ends = step.origins.iter().map(|&origin| outline.site(origin).range.end());
            ends.filter(|&end| range.contains_inclusive(end))
                .for_each(|end| steps_at.entry(end).or_default().push(index));
        }
        let hint = |(offset, mut steps): (TextSize, Vec<usize>)| {
            steps.dedup();
            let numbers = steps.iter().map(|&index| step_number(trace, index));
            let described = steps.iter().map(|&index| step_note(outline, trace, index, None));
            let label = format!("step {}", super::listed(numbers, MOST_NUMBERS, ", "));
            Hint { offset, label, tooltip: Some(super::listed(described, MOST_DESCRIBED, "\n")), leads: false }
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
    let labels: Vec<String> = origins.map(|&origin| outline.full_label(outline.site(origin))).collect();
    let changes =
        if only.is_none_or(|only| step.origins[0] == only) { outline.changes(trace, step) } else { Vec::new() };
    let changes = if changes.is_empty() { String::new() } else { format!(" [{}]", changes.join(", ")) };
    let delay = step.delay.as_ref().filter(|&delay| *delay != Value::Number(0) || step.origins.is_empty());
    let wait = delay.filter(|_| only.is_none_or(|only| step.origins[0] == only)).map(|delay| format!("wait {delay}"));
    format!("step {}{mark}: {}{changes}", index + 1, Vec::from_iter(wait.into_iter().chain(labels)).join(", "))
}

fn verdict(document: Document<'_>, result: &CheckResult) -> Option<Diagnostic> {
    let outline = result.model(document).outline();
    let (severity, code) = match (result.verdict, &result.trace) {
        (Verdict::Violated, _) => (Severity::Error, "violated"),
        (Verdict::Inconclusive, _) => (Severity::Warning, "inconclusive"),
        (Verdict::Holds, Some(_)) => (Severity::Information, "witness"),
        (Verdict::Holds, None) => return None,
    };
    let place = Some(result.place(document)).filter(|&place| document.holds(place)).unwrap_or(result.anchor);
    let mut diagnostic = Diagnostic::new(severity, code, place, result.headline(outline));
    diagnostic.is_related_to_model = true;
    let fallback = if document.language().is_properties() { outline.anchor } else { result.anchor };
    diagnostic.related.extend(result.trace.iter().flat_map(|trace| steps(outline, trace, &result.notes, fallback)));
    Some(diagnostic)
}

/// Each transition of each step, with the notes between them. `fallback` is for a note that has no place.
fn steps(outline: &Outline, trace: &Trace, notes: &[Note], fallback: TextRange) -> Vec<(TextRange, String)> {
    let (mut related, mut notes) = (Vec::new(), notes.iter().peekable());
    for taken in 0..=trace.steps.len() {
        while let Some(note) = notes.next_if(|note| note.steps <= taken) {
            let when = if taken == 0 { "at the start".to_owned() } else { format!("after step {taken}") };
            related.push((note.range.unwrap_or(fallback), format!("{when}, {}", note.message)));
        }
        let Some(step) = trace.steps.get(taken) else { break };
        related.extend(
            step.origins
                .iter()
                .map(|&origin| (outline.site(origin).range, step_note(outline, trace, taken, Some(origin)))),
        );
        related.extend(step.origins.is_empty().then(|| (fallback, step_note(outline, trace, taken, None))));
        for (number, inner) in (1..).zip(&step.inner) {
            let note = |&origin: &Origin| {
                (outline.site(origin).range, format!("step {}.{number}: {}", taken + 1, outline.inner_step(inner)))
            };
            related.extend(inner.origins.iter().map(note));
        }
    }
    related
}

/// Only for a complete survey. Text that is instantiated several times is dimmed if all are dead.
fn dead_code(document: Document<'_>, survey: &Survey, options: &str) -> Vec<Diagnostic> {
    let outline = document.outline();
    let seen: rustc_hash::FxHashSet<_> =
        survey.sightings.iter().map(|sighting| (sighting.variable, sighting.value)).collect();
    let mut places: Vec<(TextRange, bool, Option<&str>)> = Vec::new();
    for named in outline.values.iter().filter(|named| named.is_only_here) {
        let symbol = &document.symbols()[named.symbol];
        places.push((symbol.name_range, seen.contains(&(named.variable, named.value)), Some(&symbol.name)));
    }
    for (origin, site) in (0..).map(Origin).zip(&outline.sites) {
        if matches!(site.kind, crate::SiteKind::Transition { .. }) && !outline.process_of(site).is_observer {
            places.push((site.range, survey.fired.binary_search(&origin).is_ok(), None));
        }
    }
    places.sort_by_key(|(range, is_live, _)| (range.start(), range.end(), !is_live));
    places.dedup_by_key(|(range, ..)| *range);
    let dim = |(range, _, state): (TextRange, bool, Option<&str>)| match state {
        Some(name) => {
            Diagnostic::new(Severity::Hint, "never-reached", range, format!("no run reaches `{name}`{options}"))
        }
        None => {
            Diagnostic::new(Severity::Hint, "never-fires", range, format!("this transition fires in no run{options}"))
        }
    };
    places
        .into_iter()
        .filter(|&(range, is_live, _)| !is_live && document.holds(range))
        .map(|place| dim(place).unnecessary())
        .collect()
}
