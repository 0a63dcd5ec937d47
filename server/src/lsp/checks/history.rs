//! What the checks of one document found. Each finding is tied to the exact text that it is about,
//! so it vanishes with an edit and returns with an undo.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use statelens_analysis::Inputs;
use statelens_analysis::checks::{CheckReport, CheckResult};
use statelens_analysis::ide::Knowledge;
use statelens_checker::Verdict;

use super::RunId;
use crate::worker::Worker;

/// What a run was asked to check.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    /// All that the file declares.
    Model,
    Declared(String),
    /// Flags given on the spot.
    Typed(String),
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Subject::Model => f.write_str("the model"),
            Subject::Declared(text) | Subject::Typed(text) => f.write_str(text),
        }
    }
}

pub(crate) struct Run {
    pub(crate) id: RunId,
    pub(super) subject: Subject,
    pub(super) inputs: Arc<Inputs>,
    pub(super) shows_progress: bool,
    pub(super) _worker: Worker,
}

impl Run {
    /// A typed check has no lens of its own, so it borrows the model's.
    pub(crate) fn is_shown_by(&self, lens: &Subject) -> bool {
        self.subject == *lens || matches!((&self.subject, lens), (Subject::Typed(_), Subject::Model))
    }
}

#[derive(Default)]
pub(crate) struct Checks {
    pub(super) run: Option<Run>,
    latest: Option<(Arc<Inputs>, Knowledge)>,
    summaries: HashMap<Subject, (Option<Arc<Inputs>>, String)>,
}

impl Checks {
    pub(crate) fn running(&self) -> Option<&Run> {
        self.run.as_ref()
    }

    /// Whether the latest results are about this text.
    pub(crate) fn concern(&self, inputs: &Inputs) -> bool {
        self.knowledge_of(inputs).is_some()
    }

    pub(crate) fn has_results(&self) -> bool {
        self.latest.is_some()
    }

    pub(crate) fn knowledge_of(&self, inputs: &Inputs) -> Option<&Knowledge> {
        self.latest.as_ref().filter(|(checked, _)| **checked == *inputs).map(|(_, knowledge)| knowledge)
    }

    pub(crate) fn knowledge_mut(&mut self, inputs: &Inputs) -> Option<&mut Knowledge> {
        self.latest.as_mut().filter(|(checked, _)| **checked == *inputs).map(|(_, knowledge)| knowledge)
    }

    /// The last verdict in a few words.
    pub(crate) fn summary(&self, subject: &Subject, inputs: &Inputs) -> Option<&str> {
        self.summaries
            .get(subject)
            .map(|(checked, summary)| if checked.as_deref() == Some(inputs) { summary } else { "outdated" })
    }

    pub(super) fn record_word(&mut self, run: &Run, word: &str) {
        if !matches!(run.subject, Subject::Typed(_)) {
            self.summaries.insert(run.subject.clone(), (Some(run.inputs.clone()), word.to_owned()));
        }
    }

    pub(super) fn record(&mut self, run: &Run, report: CheckReport) {
        // Keep one copy of one old text at most.
        for (checked, _) in self.summaries.values_mut() {
            *checked = (checked.as_ref() == Some(&run.inputs)).then(|| run.inputs.clone());
        }
        for name in report.results.iter().filter_map(|result| result.declared.as_ref()) {
            let own = report.results.iter().filter(|result| result.declared.as_ref() == Some(name));
            self.summaries
                .insert(Subject::Declared(name.clone()), (Some(run.inputs.clone()), summarise(own.collect(), false)));
        }
        let has_fault = report.results.iter().any(|result| result.declared.is_none());
        self.record_word(run, &summarise(report.results.iter().collect(), run.subject == Subject::Model || has_fault));

        self.learn(&run.inputs, report);
    }

    pub(super) fn learn(&mut self, inputs: &Arc<Inputs>, report: CheckReport) {
        let kept = self.latest.take().filter(|(checked, _)| checked == inputs);
        self.latest.insert(kept.unwrap_or_else(|| (inputs.clone(), Knowledge::default()))).1.add(report);
    }
}

/// The worst verdict, and with `names` the properties that have it.
fn summarise(results: Vec<&CheckResult>, names: bool) -> String {
    let having = |verdict| Vec::from_iter(results.iter().filter(|result| result.verdict == verdict));
    let worst = [Verdict::Violated, Verdict::Inconclusive, Verdict::Holds]
        .map(having)
        .into_iter()
        .find(|some| !some.is_empty());
    match worst.as_deref().unwrap_or_default() {
        [] => String::new(),
        [only] if let Some(value) = only.value => value.to_string(),
        [first, ..] if !names => first.verdict_word().to_owned(),
        [only] => format!("{} ({})", only.verdict_word(), only.property),
        [first, second] => format!("{} ({}, {})", first.verdict_word(), first.property, second.property),
        all @ [first, ..] => format!("{} ({} properties)", first.verdict_word(), all.len()),
    }
}
