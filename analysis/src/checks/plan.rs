//! Turns a request into models and properties that the checker can run.

use statelens_checker::model::ModelError;
use statelens_checker::{Monitor, Options, Property, Report, System, Verdict};
use text_size::TextRange;

use super::declared::{DeclaredCheck, idle_defines};
use super::questions;
use super::report::{CheckReport, CheckResult, Label, Surveyed};
use super::{Ask, Limits, ModelOptions, Request};
use crate::database::Document;
use crate::diagnostic::{Diagnostic, Severity, counted};
use crate::frontend::Asked;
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
    /// A sound question that we cannot answer.
    Unsupported(String),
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
            Refusal::Usage(problem) | Refusal::Unsupported(problem) => Some(problem.clone()),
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
    may_go_symbolic: bool,
}

/// The questions that share a model and limits, and so can share a search.
struct Job {
    options: ModelOptions,
    limits: Limits,
    model: System,
    /// Whether the model was made for one property, and is not the user's own.
    is_derived: bool,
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
        let mut plan = Self {
            jobs: Vec::new(),
            warnings: Vec::new(),
            notes,
            anchor: document.outline().anchor,
            may_go_symbolic: document.model().language().is_often_symbolic(),
        };
        let mut left_out = Vec::new();
        for (ask, declared) in questions::asked(document, request)? {
            let own = declared.map_or(request, |check| &check.request);
            let options = request.model.or(&own.model).or(&defaults.model);
            let limits = request.limits.or(&own.limits).or(&defaults.limits);
            let is_proved = |job: &Job| job.is_derived && job.options.defines() == options.defines();
            if options.use_contracts && ask != Ask::Contracts && !plan.jobs.iter().any(is_proved) {
                plan.add(document, &Ask::Contracts, declared, options.clone(), limits.clone())?;
            }
            let is_named = request.asks.contains(&ask) || !request.only.is_empty();
            match plan.add(document, &ask, declared, options, limits) {
                Err(Refusal::Unsupported(reason)) if !is_named => left_out.push(reason),
                added => added?,
            }
        }
        if plan.jobs.is_empty() && !left_out.is_empty() {
            return Err(Refusal::Unsupported(left_out.join("\n")));
        }
        plan.notes.extend(left_out.into_iter().map(|reason| format!("left out: {reason}")));
        Ok(plan)
    }

    fn add(
        &mut self,
        document: Document<'_>,
        ask: &Ask,
        declared: Option<&DeclaredCheck>,
        mut options: ModelOptions,
        limits: Limits,
    ) -> Result<(), Refusal> {
        let variant = document.with_defines(&options.defines());
        require_sound(variant)?;
        let resolved = questions::resolve(variant.model(), ask);
        let text = ask.text().unwrap_or_default().to_owned();
        options.use_contracts &= *ask != Ask::Contracts;
        if let Some(reason) = resolved.refusal {
            return Err(if resolved.is_unsupported { Refusal::Unsupported(reason) } else { Refusal::Usage(reason) });
        }
        if resolved.properties.is_empty()
            || resolved.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
        {
            return Err(Refusal::Question { file: None, text, errors: resolved.diagnostics });
        }
        if declared.is_none() && !resolved.diagnostics.is_empty() {
            self.warnings.push((text, resolved.diagnostics));
        }

        let (model, anchor) = (variant.model(), declared.map_or(self.anchor, |check| check.ranges[0]));
        let elsewhere =
            |refusal: Refusal| if model.is_model_behind() { Refusal::Usage(refusal.describe(model)) } else { refusal };
        for Asked { name, property, parts, model: derived } in resolved.properties {
            let position = self.jobs.iter().map(|job| job.labels.len()).sum();
            let is_shared =
                |job: &Job| derived.is_none() && !job.is_derived && job.options == options && job.limits == limits;
            let job = match self.jobs.iter().position(is_shared) {
                Some(known) => &mut self.jobs[known],
                None => {
                    let is_derived = derived.is_some();
                    let lowered = derived.map_or_else(
                        || model.frontend().lower(model, &options).map_err(|error| Refusal::Model(vec![*error])),
                        |model| Ok(System::Commands(model)),
                    );
                    let model = lowered.and_then(|lowered| validated(model, lowered)).map_err(elsewhere)?;
                    self.jobs.push_mut(Job {
                        options: options.clone(),
                        limits: limits.clone(),
                        model,
                        is_derived,
                        properties: Vec::new(),
                        labels: Vec::new(),
                    })
                }
            };
            let (declared, ask, options) = (declared.map(|check| check.name.clone()), ask.clone(), options.clone());
            job.labels.push((position, Label { name, declared, anchor, ask, options, parts }));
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
            let is_wanted =
                |label: &Label| is_alone || name.map_or(label.ask != Ask::Contracts, |name| name == label.name);
            if let Some(((_, label), property)) =
                labels.into_iter().zip(properties).find(|((_, label), _)| is_wanted(label))
            {
                model.simulator(&property).map_err(|error| Refusal::Usage(unusable(&error, None)))?;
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
        self.run_with(survey, |system, properties, options| system.check(properties, options, monitor))
    }

    /// As `run`, with `check` in place of [`System::check`].
    pub fn run_with(
        self,
        survey: bool,
        mut check: impl FnMut(&System, &[Property], &Options) -> Result<Report, ModelError>,
    ) -> Result<CheckReport, String> {
        let (mut placed, mut fault, mut first_survey) = (Vec::new(), None, None);
        for job in self.jobs {
            let mut options = job.limits.options();
            options.survey = survey && first_survey.is_none() && !job.is_derived;
            options.may_go_symbolic = self.may_go_symbolic;
            options.fair = job.options.fair;
            let report = check(&job.model, &job.properties, &options).map_err(|error| {
                unusable(&error, job.labels.first().filter(|_| job.is_derived).map(|(_, label)| label))
            })?;
            let met = job
                .labels
                .first()
                .zip(report.fault)
                .map(|((_, label), outcome)| CheckResult::new(label.for_faults(), outcome));
            fault = fault.or(met.filter(|_| !job.is_derived));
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
        settle_contracts(&mut results);
        if !results.iter().any(|result| result.property == "faults" && result.verdict == Verdict::Violated) {
            results.extend(fault);
        }
        Ok(CheckReport { results, survey: first_survey })
    }
}

fn unusable(error: &ModelError, derived_for: Option<&Label>) -> String {
    match (error, derived_for) {
        (ModelError::NoInitialState, Some(label)) if label.name != "assumptions" => {
            format!("the {} has no start: no values meet the assumption and the `INIT`; loosen one", label.name)
        }
        (ModelError::NoInitialState, _) => {
            "the model has no initial state: no values meet every `INIT`; loosen one".to_owned()
        }
        (ModelError::Unsupported(what), _) => what.clone(),
        _ => format!("the checker cannot take this question: {error}"),
    }
}

/// Puts a broken contract before the others, and withdraws every verdict that would rest on it.
fn settle_contracts(results: &mut [CheckResult]) {
    let is_contract = |result: &CheckResult| result.flags.first().is_some_and(|flag| flag == "--contracts");
    for run in results.chunk_by_mut(|a, b| is_contract(a) && is_contract(b)) {
        run.sort_by_key(|result| (result.verdict != Verdict::Violated, result.verdict == Verdict::Holds));
    }
    if results.iter().any(|result| is_contract(result) && result.verdict != Verdict::Holds) {
        for result in results.iter_mut().filter(|result| result.flags.iter().any(|flag| flag == "--use-contracts")) {
            (result.verdict, result.trace, result.culprit) = (Verdict::Inconclusive, None, None);
            (result.reason, result.notes, result.caveats) =
                (Some("it would rest on a contract that is not proved".to_owned()), Vec::new(), Vec::new());
        }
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

/// The model, if it is within the checker's limits.
fn validated(document: Document<'_>, model: System) -> Result<System, Refusal> {
    let Err(error) = model.validate() else { return Ok(model) };
    let (&ModelError::TooWide { largest, .. }, System::Commands(model)) = (&error, &model) else {
        return Err(Refusal::Usage(format!("the checker cannot take this model: {error}")));
    };
    let name = &model.variables[largest.index()].name;
    let mut symbols = document.symbols().iter().map(|(_, symbol)| symbol);
    let culprit =
        symbols.find(|symbol| symbol.variable == Some(largest) || symbol.parent.is_none() && symbol.name == *name);
    let range = culprit.map_or(document.outline().anchor, |symbol| symbol.range);
    Err(Refusal::Model(vec![Diagnostic::error("too-large", range, format!("{error}; make `{name}` smaller"))]))
}
