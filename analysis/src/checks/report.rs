//! Verdicts, with the names and places that the user knows.

use serde::{Deserialize, Serialize};
use statelens_checker::model::Origin;
use statelens_checker::{Counts, Estimate, Fraction, InnerStep, Outcome, Step, Survey, Trace, Verdict};
use text_size::TextRange;

use super::remarks::{self, Caveat, Note};
use super::{Ask, ModelOptions};
use crate::database::Document;
use crate::diagnostic::counted;
use crate::frontend::Part;
use crate::inputs::Defines;
use crate::outline::{Outline, Site, SiteKind};

/// Its ranges and origins are valid only for the text that was checked.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CheckReport {
    pub results: Vec<CheckResult>,
    pub survey: Option<Surveyed>,
}

/// A survey, and which reading of the model it is of.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Surveyed {
    pub(crate) found: Survey,
    pub(crate) defines: Defines,
    /// The model's options, as flags.
    pub(crate) flags: Vec<String>,
}

impl CheckReport {
    /// The report for a file of properties, as the model behind it should show it.
    pub fn for_model(mut self, model: Document<'_>) -> Self {
        self.results.iter_mut().for_each(|result| (result.declared, result.anchor) = (None, model.outline().anchor));
        self
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CheckResult {
    pub property: String,
    /// The name of the declared check that asked for it.
    pub declared: Option<String>,
    /// Where the property is stated.
    pub anchor: TextRange,
    /// The flags that ask for it again, without the limits.
    pub flags: Vec<String>,
    defines: Defines,
    pub verdict: Verdict,
    pub reason: Option<String>,
    pub counts: Counts,
    pub trace: Option<Trace>,
    /// The assertion that fails.
    pub culprit: Option<Origin>,
    /// The optimal mean.
    pub value: Option<Fraction>,
    /// In order of step.
    pub notes: Vec<Note>,
    pub caveats: Vec<Caveat>,
    /// The number of states, if the symbolic engine decided it.
    pub symbolic_states: Option<f64>,
    pub estimate: Option<Estimate>,
    /// Whether partial-order reduction left states out.
    pub is_reduced: bool,
    has_formula: bool,
}

/// What is known of a result before the search.
#[derive(Clone)]
pub(crate) struct Label {
    pub(crate) name: String,
    pub(crate) declared: Option<String>,
    pub(crate) anchor: TextRange,
    pub(crate) ask: Ask,
    pub(crate) options: ModelOptions,
    pub(crate) parts: Vec<Part>,
}

impl Label {
    /// For a fault that was met on the way.
    pub(crate) fn for_faults(&self) -> Self {
        Self { name: "faults".to_owned(), declared: None, ask: Ask::Faults, parts: Vec::new(), ..self.clone() }
    }
}

impl CheckResult {
    pub(crate) fn new(
        Label { name: property, declared, anchor, ask, options, parts }: Label,
        outcome: Outcome,
    ) -> Self {
        let Outcome {
            verdict,
            reason,
            counts,
            trace,
            culprit,
            value,
            findings,
            warnings,
            symbolic_states,
            estimate,
            is_reduced,
            ..
        } = outcome;
        let mut told = rustc_hash::FxHashSet::default();
        let notes = findings.into_iter().filter_map(|finding| remarks::note(&parts, finding));
        let notes = notes.filter(|note| told.insert((note.steps, note.message.clone()))).collect();
        let caveats = warnings.into_iter().filter_map(|warning| remarks::caveat(&parts, warning));
        let caveats = caveats.chain(options.use_contracts.then(remarks::abstracted)).collect();
        // The assumptions are checked as faults, but another fault says nothing about them.
        let faulting = trace.as_ref().filter(|trace| trace.ends_in_fault).and_then(|trace| trace.steps.last());
        let blames_command = |step: &Step| {
            culprit.is_none_or(|culprit| {
                step.inner.iter().flat_map(|inner| &inner.origins).chain(&step.origins).any(|&origin| origin == culprit)
            })
        };
        let is_other_fault = ask == Ask::Contracts && faulting.is_some_and(blames_command);
        let verdict = if is_other_fault { Verdict::Inconclusive } else { verdict };
        let (flags, defines) = ([ask.words(), options.words()].concat(), options.defines());
        Self {
            property,
            declared,
            anchor,
            flags,
            defines,
            verdict,
            reason,
            counts,
            trace,
            culprit,
            value,
            notes,
            caveats,
            symbolic_states,
            estimate,
            is_reduced,
            has_formula: !parts.is_empty(),
        }
    }

    /// The model that its origins are in, given the document that was checked.
    pub fn model<'db>(&self, document: Document<'db>) -> Document<'db> {
        document.with_defines(&self.defines).model()
    }

    /// Whether an automaton ran beside the model. It can block, so the deadlocks are not the model's.
    pub fn is_temporal(&self) -> bool {
        self.flags.first().is_some_and(|flag| flag == "--ltl") || self.property.starts_with("property ")
    }

    pub fn verdict_word(&self) -> &'static str {
        match self.verdict {
            Verdict::Holds => "holds",
            Verdict::Violated => "violated",
            Verdict::Inconclusive => "inconclusive",
        }
    }

    /// As `deadlock: violated; nothing can move after 4 steps`.
    pub fn headline(&self, outline: &Outline) -> String {
        format!("{}: {}; {}", self.property, self.verdict_word(), self.explanation(outline))
    }

    /// As `1,200 states`.
    pub fn states(&self) -> String {
        match self.symbolic_states {
            Some(states) if states >= 1e15 => format!("{states:.2e} states"),
            _ => counted(self.counts.states, "state"),
        }
    }

    /// The verdict in the model's terms, to follow the word itself.
    pub fn explanation(&self, outline: &Outline) -> String {
        let searched = self.states();
        let Some(trace) = &self.trace else {
            return match (self.verdict, &self.reason) {
                (_, Some(reason)) => reason.clone(),
                _ if let Some(Estimate { low, high, confidence, .. }) = self.estimate => format!(
                    "the probability is between {low:.4} and {high:.4}, with {}% confidence",
                    confidence * 100.0
                ),
                (Verdict::Holds, _) if self.is_reduced => format!("searched all {searched} that the reduction leaves"),
                (Verdict::Violated, _) if self.has_formula => "it is false in an initial state".to_owned(),
                (Verdict::Violated, _) if self.is_reduced => {
                    format!("it is true in none of the {searched} that the reduction leaves, and so in no other")
                }
                (Verdict::Violated, _) => format!("it is true in none of the {searched}"),
                _ => format!("searched all {searched}"),
            };
        };
        let when = match trace.steps.len() as u64 {
            0 => "in the initial state".to_owned(),
            steps => format!("after {}", counted(steps, "step")),
        };
        match (&self.reason, trace.cycle_start, self.culprit) {
            (_, _, Some(culprit)) if trace.ends_in_fault => match outline.site(culprit) {
                site @ Site { kind: SiteKind::Inner, .. }
                    if self.flags.first().is_some_and(|flag| flag == "--contracts") =>
                {
                    format!("{} fails in step {}", outline.label(site), trace.steps.len())
                }
                site @ Site { kind: SiteKind::Evaluation, .. } => {
                    format!(
                        "after step {}, in {}, {}",
                        trace.steps.len(),
                        outline.label(site),
                        self.reason.as_deref().unwrap_or_default()
                    )
                }
                _ => format!("in step {}, one cell is assigned twice", trace.steps.len()),
            },
            (Some(reason), ..) if trace.ends_in_fault => format!("in step {}, {reason}", trace.steps.len()),
            (Some(reason), ..) => reason.clone(),
            (_, Some(start), _) if start == trace.steps.len() => {
                format!("nothing can move {when}, so that state repeats for ever")
            }
            (_, Some(start), _) if let Some(value) = self.value => {
                format!("{value}, on a cycle of {}", counted((trace.steps.len() - start) as u64, "step"))
            }
            (_, Some(start), _) => {
                let cycle =
                    format!("a cycle of {} repeats for ever", counted((trace.steps.len() - start) as u64, "step"));
                if start == 0 { cycle } else { format!("after {}, {cycle}", counted(start as u64, "step")) }
            }
            (_, _, Some(culprit)) => format!("{} fails {when}", outline.label(outline.site(culprit))),
            _ if let Some(note) = self.notes.last() => format!("{} {when}", note.message),
            _ if self.verdict == Verdict::Holds => format!("it is true {when}"),
            _ if self.property == "deadlock" => format!("nothing can move {when}"),
            _ if self.is_temporal() => {
                format!("it is false {when}, whatever follows")
            }
            _ => format!("it is false {when}"),
        }
    }

    /// The source most to blame, in the document that was checked.
    pub fn place(&self, document: Document<'_>) -> TextRange {
        let model = self.model(document);
        let faulting = self
            .trace
            .as_ref()
            .filter(|trace| trace.ends_in_fault)
            .and_then(|trace| trace.steps.last()?.origins.first());
        self.culprit
            .or(faulting.copied())
            .filter(|_| !model.is_model_behind())
            .map_or(self.anchor, |origin| model.outline().site(origin).range)
    }
}

impl Outline {
    /// As `p: add sets x [x = 1]`.
    pub fn inner_step(&self, inner: &InnerStep) -> String {
        let labels = Vec::from_iter(inner.origins.iter().map(|&origin| self.label(self.site(origin)))).join(", ");
        let changes = Vec::from_iter(inner.changes.iter().map(|(column, value)| format!("{column} = {value}")));
        if changes.is_empty() { labels } else { format!("{labels} [{}]", changes.join(", ")) }
    }

    /// What a step changed, as `x = 1`. The states of processes are left to the transitions.
    pub fn changes(&self, trace: &Trace, step: &Step) -> Vec<String> {
        let movers: Vec<_> =
            step.origins.iter().filter_map(|&origin| self.process_of(self.site(origin)).control).collect();
        let shown = step.changes.iter().filter(|(column, _)| !movers.contains(&trace.columns[*column].variable));
        shown.map(|(column, value)| format!("{} = {value}", trace.columns[*column])).collect()
    }
}
