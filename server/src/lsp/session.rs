//! The life of the server, from `initialize` to `exit`.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender};

use serde_json::Value;
use statelens_analysis::Workspace;
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Response, Result};
use tower_lsp_server::ls_types::request::WorkspaceConfiguration;
use tower_lsp_server::ls_types::{ConfigurationItem, ConfigurationParams, MessageType, Uri};

use super::capabilities::Abilities;
use super::client::{Awaited, Client};
use super::documents::OpenDocument;
use super::{Event, routes, transport};
use crate::cli::Status;
use crate::settings::Settings;

const NOT_INITIALIZED: i64 = -32002;
const REQUEST_FAILED: i64 = -32803;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

pub(super) struct Session {
    pub(super) client: Client,
    pub(super) events: Sender<Event>,
    pub(super) workspace: Workspace,
    pub(super) documents: HashMap<Uri, OpenDocument>,
    pub(super) settings: Settings,
    pub(super) roots: Vec<std::path::PathBuf>,
    pub(super) runs_started: u64,
    phase: Phase,
}

/// An error for a request that was well formed. Editors show its message.
pub(super) fn refused(message: impl Into<String>) -> Error {
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: message.into().into(), data: None }
}

impl Session {
    pub(super) fn new(client: Client, events: Sender<Event>) -> Self {
        let (workspace, documents, settings) = Default::default();
        Self {
            client,
            events,
            workspace,
            documents,
            settings,
            roots: Vec::new(),
            runs_started: 0,
            phase: Phase::Starting,
        }
    }

    pub(super) fn run(mut self, inbox: Receiver<Event>) -> Status {
        loop {
            // Diagnostics wait for a pause, so that a burst of edits is analysed once.
            let next = inbox.try_recv().or_else(|_| {
                self.guarded(Self::publish_diagnostics);
                inbox.recv()
            });
            match next.unwrap_or(Event::ClientGone) {
                Event::Message(message, _) if message.method() == "exit" => break,
                Event::ClientGone => break,
                Event::Message(message, respond) => {
                    let (method, id, params) = message.into_parts();
                    let result = self.guarded(|session| session.handle(&method, params.unwrap_or_default()));
                    if let Some(id) = id {
                        let mut result = result.unwrap_or_else(|| Err(Error::internal_error()));
                        result.iter_mut().for_each(|value| self.client.spellings.write(value));
                        let _ = respond.send(Response::from_parts(id, result));
                    }
                }
                Event::Reply(reply) => _ = self.guarded(|session| session.take_reply(reply)),
                Event::Check(run, news) => _ = self.guarded(|session| session.take_news(run, news)),
            }
        }
        if self.phase == Phase::ShutDown { Status::Success } else { Status::Failure }
    }

    /// A fault in one feature should cost one answer, and not the session.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        catch_unwind(AssertUnwindSafe(|| work(self))).ok()
    }

    fn handle(&mut self, method: &str, mut params: Value) -> Result<Value> {
        self.client.spellings.read(method, &mut params);
        match (self.phase, method) {
            (Phase::Starting, "initialize") => return Ok(self.initialize(&params)),
            (Phase::Starting, _) => return Err(Error::new(ErrorCode::ServerError(NOT_INITIALIZED))),
            (Phase::ShutDown, _) | (_, "initialize") => return Err(Error::invalid_request()),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.documents.clear();
            }
            (_, "textDocument/didSave" | "workspace/didChangeWatchedFiles") => self.load_dependencies(),
            (_, "initialized") => self.ask_for_settings(),
            (_, "workspace/didChangeConfiguration") => {
                self.take_settings(&params["settings"]);
                self.ask_for_settings();
            }
            _ => return routes::route(self, method, params),
        }
        Ok(Value::Null)
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Running;
        self.client.abilities = Abilities::new(&params["capabilities"]);
        self.roots = super::folders::roots(params);
        self.take_settings(&params["initializationOptions"]);
        if let Some(process) = params["processId"].as_u64().and_then(|process| process.try_into().ok()) {
            transport::watch_client(process, self.events.clone());
        }
        self.client.abilities.offer()
    }

    fn ask_for_settings(&mut self) {
        if self.client.abilities.gives_settings {
            let items = vec![ConfigurationItem { scope_uri: None, section: Some("statelens".to_owned()) }];
            self.client.request::<WorkspaceConfiguration>(ConfigurationParams { items }, Some(Awaited::Settings));
        }
    }

    fn take_settings(&mut self, settings: &Value) {
        // A client with no section for us says so with nothing, which must not undo the options
        // that it started us with.
        if settings.as_object().is_none_or(serde_json::Map::is_empty) {
            return;
        }
        let settings = Settings::new(settings);
        for problem in settings.problems.iter().filter(|problem| !self.settings.problems.contains(problem)) {
            self.client.show(MessageType::WARNING, problem);
        }
        self.settings = settings;
        self.load_dependencies();
    }

    fn take_reply(&mut self, reply: Response) {
        let (id, result) = reply.into_parts();
        match (self.client.take_awaited(&id), result) {
            (Some(Awaited::Settings), Ok(sections)) => self.take_settings(&sections[0]),
            (Some(Awaited::ProgressToken(run)), Ok(_)) => self.begin_progress(run),
            _ => {}
        }
    }
}
