//! Starts and stops the checks of a document, and tells the client how they go.

mod history;

use serde::Deserialize;
use serde_json::{Value, json};
use statelens_analysis::Document;
use statelens_analysis::checks::{CheckReport, ModelOptions, Refusal, Request};
use statelens_checker::Verdict;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::notification::{Notification, Progress};
use tower_lsp_server::ls_types::request::WorkDoneProgressCreate;
use tower_lsp_server::ls_types::*;

use self::history::Run;
pub(super) use self::history::{Checks, Subject};
use super::Event;
use super::client::Awaited;
use super::routes::parse;
use super::session::{Session, refused};
use crate::dependencies::Loader;
use crate::worker::{Job, News, Worker};

pub(super) const CHECK_COMMAND: &str = "statelens.check";
pub(super) const CANCEL_COMMAND: &str = "statelens.cancel";

#[derive(Clone, Copy, PartialEq, Eq, serde::Serialize)]
pub(super) struct RunId(u64);

impl RunId {
    fn token(self) -> ProgressToken {
        ProgressToken::String(format!("statelens/check/{}", self.0))
    }
}

enum Status {}

impl Notification for Status {
    type Params = Value;
    const METHOD: &str = "statelens/status";
}

#[derive(Deserialize)]
struct CheckArguments {
    uri: Uri,
    check: Option<String>,
    #[serde(default)]
    flags: String,
}

/// How a run ended.
enum End {
    Finished(CheckReport),
    Cancelled,
    Failed(String),
}

impl CheckArguments {
    /// What is checked, and the flags that say so.
    fn resolve(self, document: Document<'_>) -> Result<(Subject, String)> {
        let request =
            Request::parse(&self.flags).map_err(|(_, problem)| refused(format!("Cannot check: {problem}")))?;
        if let Some(refusal) = Refusal::of(document).filter(|_| request.model.defines().is_empty()) {
            return Err(refused(format!("Cannot check: {}", refusal.describe(document))));
        }
        let Some(name) = self.check else {
            let is_typed =
                !request.asks.is_empty() || !request.only.is_empty() || request.model != ModelOptions::default();
            return Ok((if is_typed { Subject::Typed(self.flags.clone()) } else { Subject::Model }, self.flags));
        };
        let position = document.declared_checks().iter().position(|check| check.name == name);
        let number =
            position.ok_or_else(|| refused(format!("Cannot check: the model no longer declares `{name}`")))? + 1;
        Ok((Subject::Declared(name), format!("--only {number} {}", self.flags)))
    }
}

impl Session {
    pub(super) fn execute(&mut self, params: ExecuteCommandParams) -> Result<Value> {
        let argument = params.arguments.into_iter().next().unwrap_or_default();
        match params.command.as_str() {
            CHECK_COMMAND => self.start(parse(argument)?).map(|run| json!({ "run": run })),
            CANCEL_COMMAND => {
                let only: Option<Uri> = parse(argument["uri"].clone())?;
                let uris = only.map_or_else(|| self.documents.keys().cloned().collect(), |uri| vec![uri]);
                Ok(json!({ "cancelled": uris.iter().filter(|uri| self.cancel(uri)).count() }))
            }
            other => Err(Error::invalid_params(format!("there is no command `{other}`"))),
        }
    }

    fn start(&mut self, arguments: CheckArguments) -> Result<RunId> {
        self.load_dependencies();
        let uri = arguments.uri.clone();
        let document = self.view(&uri).ok_or_else(|| refused("Cannot check: open the model first"))?.document;
        let (subject, flags) = arguments.resolve(document)?;
        let inputs = document.inputs().clone();
        let mut with_files = inputs.clone();
        if let (Ok(request), Some(folder)) =
            (Request::parse(&flags), super::uri::file_of(&uri).as_deref().and_then(std::path::Path::parent))
        {
            with_files.files.extend(Loader::for_request(&request, folder).given);
        }
        let job = Job { inputs: with_files, flags, defaults: self.settings.flags.clone(), survey: true };

        self.cancel(&uri);
        self.runs_started += 1;
        let (id, events) = (RunId(self.runs_started), self.events.clone());
        let worker = Worker::start(job, move |news| _ = events.send(Event::Check(id, news))).map_err(refused)?;
        let run = Run { id, subject, inputs: inputs.into(), shows_progress: false, _worker: worker };
        self.tell_status(&uri, &run, "running", "starting", &[]);
        if let Some(open) = self.documents.get_mut(&uri) {
            open.checks.run = Some(run);
        }
        if self.client.abilities.shows_progress {
            let params = WorkDoneProgressCreateParams { token: id.token() };
            self.client.request::<WorkDoneProgressCreate>(params, Some(Awaited::ProgressToken(id)));
        }
        self.client.refresh();
        Ok(id)
    }

    fn runs(&self) -> impl Iterator<Item = (&Uri, &Run)> {
        self.documents.iter().filter_map(|(uri, open)| Some((uri, open.checks.running()?)))
    }

    pub(super) fn begin_progress(&mut self, id: RunId) {
        let run = self.documents.values_mut().filter_map(|open| open.checks.run.as_mut()).find(|run| run.id == id);
        let title = run.as_ref().map_or_else(|| "Checking".to_owned(), |run| format!("Checking {}", run.subject));
        let is_running = run.map(|run| run.shows_progress = true).is_some();
        self.tell_progress(
            id,
            WorkDoneProgress::Begin(WorkDoneProgressBegin { title, cancellable: Some(true), ..Default::default() }),
        );
        // The client keeps a token until it sees its end.
        if !is_running {
            self.tell_progress(id, WorkDoneProgress::End(WorkDoneProgressEnd::default()));
        }
    }

    pub(super) fn take_news(&mut self, id: RunId, news: News) {
        // A run that was cancelled may still have had something to say.
        let Some((uri, run)) = self.runs().find(|(_, run)| run.id == id) else { return };
        match news {
            News::Ended(outcome) => _ = self.end(&uri.clone(), outcome.map_or_else(End::Failed, End::Finished)),
            News::Progress(pace) => {
                self.tell_status(uri, run, "running", &pace.to_string(), &[]);
                if run.shows_progress {
                    let report = WorkDoneProgressReport {
                        message: Some(pace.to_string()),
                        cancellable: Some(true),
                        percentage: None,
                    };
                    self.tell_progress(id, WorkDoneProgress::Report(report));
                }
            }
        }
    }

    pub(super) fn cancel_progress(&mut self, params: WorkDoneProgressCancelParams) {
        let uri = self.runs().find(|(_, run)| run.id.token() == params.token).map(|(uri, _)| uri.clone());
        uri.iter().for_each(|uri| _ = self.cancel(uri));
    }

    /// Whether a check was running.
    pub(super) fn cancel(&mut self, uri: &Uri) -> bool {
        self.end(uri, End::Cancelled).is_some()
    }

    fn end(&mut self, uri: &Uri, end: End) -> Option<()> {
        let open = self.documents.get_mut(uri)?;
        let (run, document) = (open.checks.run.take()?, self.workspace.document(open.file));
        let (mut properties, mut for_model) = (Vec::new(), None);
        let (state, kind, message) = match end {
            End::Cancelled => {
                open.checks.record_word(&run, "cancelled");
                ("cancelled", MessageType::INFO, "The check was cancelled; run it again for a verdict".to_owned())
            }
            End::Failed(problem) => {
                open.checks.record_word(&run, "failed");
                ("failed", MessageType::ERROR, format!("Cannot check: {problem}"))
            }
            End::Finished(mut report) => {
                // An editor may show only the start of the message.
                report
                    .results
                    .sort_by_key(|result| (result.verdict != Verdict::Violated, result.verdict == Verdict::Holds));
                let all_hold = report.results.iter().all(|result| result.verdict == Verdict::Holds);
                let message = if *run.inputs == *document.inputs() {
                    report
                        .results
                        .iter()
                        .map(|result| result.headline(result.model(document).outline()))
                        .collect::<Vec<_>>()
                        .join(". ")
                } else {
                    "The model changed during the check, so its result is outdated; run it again".to_owned()
                };
                properties.extend(report.results.iter().map(|result| result.property.clone()));
                for_model = open.model_uri.clone().map(|model| (model, report.clone()));
                open.checks.record(&run, report);
                open.is_published = false;
                ("finished", if all_hold { MessageType::INFO } else { MessageType::WARNING }, message)
            }
        };
        for_model.into_iter().for_each(|(model, report)| self.show_on_model(&model, &run, report));
        self.publish_diagnostics();
        self.client.refresh();
        if run.shows_progress {
            let word = if state == "finished" { message.clone() } else { state.to_owned() };
            self.tell_progress(run.id, WorkDoneProgress::End(WorkDoneProgressEnd { message: Some(word) }));
        }
        self.tell_status(uri, &run, state, &message, &properties);
        if !self.client.abilities.follows_status {
            self.client.show(kind, message);
        }
        Some(())
    }

    /// The steps of a check in a file of properties are in the model, so it shows them too.
    fn show_on_model(&mut self, uri: &Uri, run: &Run, report: CheckReport) {
        if let (Some(open), Some(checked)) = (self.documents.get_mut(uri), run.inputs.model.as_deref())
            && checked == self.workspace.inputs(open.file)
        {
            open.checks.learn(&checked.clone().into(), report.for_model(self.workspace.document(open.file)));
            open.is_published = false;
        }
    }

    fn tell_progress(&self, id: RunId, progress: WorkDoneProgress) {
        self.client
            .notify::<Progress>(ProgressParams { token: id.token(), value: ProgressParamsValue::WorkDone(progress) });
    }

    fn tell_status(&self, uri: &Uri, run: &Run, state: &str, message: &str, properties: &[String]) {
        if self.client.abilities.follows_status {
            let check = if let Subject::Declared(name) = &run.subject { Some(name) } else { None };
            self.client.notify::<Status>(
                json!({ "uri": uri, "run": run.id, "check": check, "state": state, "message": message, "properties": properties }),
            );
        }
    }
}
