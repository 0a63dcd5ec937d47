//! Turns a request into models and properties that the checker can run.

use statelens_checker::model::{Model, ModelError};
use statelens_checker::{Monitor, Property, Verdict};
use text_size::TextRange;

use super::declared::{DeclaredCheck, idle_defines};
use super::flags::{Ask, Limits, ModelOptions, Request};
use super::questions;
use super::report::{CheckReport, CheckResult, Label, Surveyed};
use crate::database::Document;
use crate::diagnostic::{Diagnostic, Severity, counted};
use crate::runs::Runnable;

/// Why a check cannot start.
#[derive(Debug)]
pub enum Refusal {
    Model(Vec<Diagnostic>),
    /// Errors in a text that the user asked about, with ranges in that text.
    Question {
        /// The name of the file that has the text, if any has.
        file: Option<String>,
        text: String,
        errors: Vec<Diagnostic>,
    },
    Usage(String),
}

impl Refusal {
    /// Whether `document` has an error that stops every check.
    pub fn of(document: Document<'_>) -> Option<Self> {
        require_sound(document).err()
    }

    /// In one line, for where there is no room for excerpts.
    pub fn describe(&self, document: Document<'_>) -> String {
        let first = |errors: &[Diagnostic]| errors.iter().find(|error| error.severity == Severity::Error).cloned();
        match self {
            Refusal::Usage(problem) => Some(problem.clone()),
            Refusal::Question { file, text, errors } => {
                first(errors).map(|error| format!("in `{}`: {}", file.as_ref().unwrap_or(text), error.message))
            }
            Refusal::Model(errors) => first(errors).map(|error| {
                let line = document.lines().line_of(error.range.start()) + 1;
                let subject = if document.language().is_properties() { "file" } else { "model" };
                format!(
                    "the {subject} has {}; on line {line}: {}",
                    counted(errors.len() as u64, "error"),
                    error.message
                )
            }),
        }
        .unwrap_or_default()
    }
}

/// Owns all that it needs, so it runs apart from the database.
pub struct Plan {
    jobs: Vec<Job>,
    /// Warnings on the texts that the user asked about.
    pub warnings: Vec<(String, Vec<Diagnostic>)>,
    /// Warnings on the flags.
    pub notes: Vec<String>,
    anchor: TextRange,
}

/// The questions that share a model and limits, and so can share a search.
struct Job {
    options: ModelOptions,
    limits: Limits,
    model: Model,
    properties: Vec<Property>,
    /// Each with its place in the report.
    labels: Vec<(usize, Label)>,
}

impl Plan {
    /// Options come from `request`, or else from the check's own declaration, or else from `defaults`.
    pub fn new(document: Document<'_>, request: &Request, defaults: &Request) -> Result<Self, Refusal> {
        let document = document.with_defines(&request.model.defines());
        require_sound(document)?;
        let notes = idle_defines(document.model(), &request.model).collect();
        let mut plan = Self { jobs: Vec::new(), warnings: Vec::new(), notes, anchor: document.outline().anchor };
        for (ask, declared) in questions::asked(document, request)? {
            let own = declared.map_or(request, |check| &check.request);
            let options = request.model.or(&own.model).or(&defaults.model);
            plan.add(document, &ask, declared, options, request.limits.or(&own.limits).or(&defaults.limits))?;
        }
        Ok(plan)
    }

    fn add(
        &mut self,
        document: Document<'_>,
        ask: &Ask,
        declared: Option<&DeclaredCheck>,
        options: ModelOptions,
        limits: Limits,
    ) -> Result<(), Refusal> {
        let variant = document.with_defines(&options.defines());
        require_sound(variant)?;
        let resolved = questions::resolve(variant.model(), ask);
        let text = ask.text().unwrap_or_default().to_owned();
        if resolved.properties.is_empty()
            || resolved.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
        {
            return Err(Refusal::Question { file: None, text, errors: resolved.diagnostics });
        }
        if declared.is_none() && !resolved.diagnostics.is_empty() {
            self.warnings.push((text, resolved.diagnostics));
        }

        let asked: usize = self.jobs.iter().map(|job| job.labels.len()).sum();
        let job = match self.jobs.iter().position(|job| job.options == options && job.limits == limits) {
            Some(known) => &mut self.jobs[known],
            None => {
                let model =
                    lower(variant.model(), &options).map_err(|refusal| match variant.model().is_model_behind() {
                        true => Refusal::Usage(refusal.describe(variant.model())),
                        false => refusal,
                    })?;
                self.jobs.push_mut(Job { options, limits, model, properties: Vec::new(), labels: Vec::new() })
            }
        };
        for (position, (name, property)) in (asked..).zip(resolved.properties) {
            let anchor = declared.map_or(self.anchor, |check| check.ranges[0]);
            let (declared, ask, options) = (declared.map(|check| check.name.clone()), ask.clone(), job.options.clone());
            job.labels.push((position, Label { name, declared, anchor, ask, options }));
            job.properties.push(property);
        }
        Ok(())
    }

    /// The property of this name. Where the flags ask one thing, its name does not matter.
    pub(crate) fn into_runnable<'db>(
        self,
        document: Document<'db>,
        name: Option<&str>,
    ) -> Result<Runnable<'db>, Refusal> {
        for Job { model, properties, labels, options, .. } in self.jobs {
            let is_alone = labels.len() == 1 && labels[0].1.declared.is_none() && labels[0].1.ask.text().is_some();
            let is_wanted = |label: &Label| is_alone || name.is_none_or(|name| name == label.name);
            if let Some(((_, label), property)) =
                labels.into_iter().zip(properties).find(|((_, label), _)| is_wanted(label))
            {
                return Ok(Runnable {
                    document: document.with_defines(&options.defines()).model(),
                    model,
                    property,
                    label,
                });
            }
        }
        Err(Refusal::Usage(format!("the model no longer declares `{}`", name.unwrap_or_default())))
    }

    /// With `survey`, the report also tells what the search saw at each process state.
    pub fn run(self, survey: bool, monitor: &Monitor) -> Result<CheckReport, String> {
        let (mut placed, mut fault, mut first_survey) = (Vec::new(), None, None);
        for job in self.jobs {
            let mut options = job.limits.options();
            options.survey = survey && first_survey.is_none();
            options.fair = job.options.fair;
            let report = statelens_checker::check(&job.model, &job.properties, &options, monitor)
                .map_err(|error| format!("the checker cannot take this question: {error}"))?;
            let met = job
                .labels
                .first()
                .zip(report.fault)
                .map(|((_, label), outcome)| CheckResult::new(label.for_faults(), outcome));
            fault = fault.or(met);
            placed.extend(
                job.labels
                    .into_iter()
                    .zip(report.outcomes)
                    .map(|((position, label), outcome)| (position, CheckResult::new(label, outcome))),
            );
            first_survey = first_survey.or(report.survey.map(|found| Surveyed {
                found,
                defines: job.options.defines(),
                flags: job.options.words(),
            }));
        }
        placed.sort_by_key(|&(position, _)| position);
        let mut results: Vec<CheckResult> = placed.into_iter().map(|(_, result)| result).collect();
        if !results.iter().any(|result| result.property == "faults" && result.verdict == Verdict::Violated) {
            results.extend(fault);
        }
        Ok(CheckReport { results, survey: first_survey })
    }
}

pub(super) fn require_sound(document: Document<'_>) -> Result<(), Refusal> {
    let stops = |diagnostic: &&Diagnostic| diagnostic.severity == Severity::Error || diagnostic.code == "no-model";
    let errors = Vec::from_iter(
        document
            .diagnostics()
            .iter()
            .filter(stops)
            .map(|found| Diagnostic { severity: Severity::Error, ..found.clone() }),
    );
    if errors.is_empty() { Ok(()) } else { Err(Refusal::Model(errors)) }
}

/// The model of a file without errors, within the checker's limits.
pub(crate) fn lower(document: Document<'_>, options: &ModelOptions) -> Result<Model, Refusal> {
    let model = document.frontend().lower(document, options).map_err(|error| Refusal::Model(vec![*error]))?;
    let Err(error) = model.validate() else { return Ok(model) };
    let ModelError::TooWide { largest, .. } = error else {
        return Err(Refusal::Usage(format!("the checker cannot take this model: {error}")));
    };
    let name = &model.variables[largest.index()].name;
    let mut symbols = document.symbols().iter().map(|(_, symbol)| symbol);
    let culprit =
        symbols.find(|symbol| symbol.variable == Some(largest) || symbol.parent.is_none() && symbol.name == *name);
    let range = culprit.map_or(document.outline().anchor, |symbol| symbol.range);
    Err(Refusal::Model(vec![Diagnostic::error("too-large", range, format!("{error}; make `{name}` smaller"))]))
}
