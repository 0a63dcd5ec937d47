//! The debug adapter, which steps through a counterexample or a simulation.

mod breakpoints;
mod connection;
mod cursor;
mod inspection;
mod launch;
mod stepping;

use std::sync::mpsc::channel;

use serde_json::{Value, json};

use self::breakpoints::Breakpoints;
use self::connection::{Connection, Request};
use self::launch::{Launch, Launched};
use self::stepping::Debuggee;
use crate::cli::Status;
use crate::worker::News;

enum Event {
    Request(Request),
    Check(News),
    ClientGone,
}

/// What is known before there is a run to step through.
#[derive(Default)]
struct Adapter {
    connection: Connection,
    breakpoints: Breakpoints,
    is_configured: bool,
}

pub(crate) fn serve() -> Result<Status, String> {
    let (events, inbox) = channel();
    connection::listen(events.clone());
    let mut adapter = Adapter::default();

    let mut checking: Option<(Request, Launch)> = None;
    let (request, launched) = loop {
        let (request, outcome) = match inbox.recv().unwrap_or(Event::ClientGone) {
            Event::ClientGone => return Ok(Status::Success),
            Event::Request(request) if request.command == "launch" => {
                match Launch::start(&request.arguments, events.clone()) {
                    Ok(launch) if launch.is_checking() => {
                        adapter.connection.say("Checking the model...");
                        checking = Some((request, launch));
                        continue;
                    }
                    launch => (request, launch.map(|launch| launch.finish(None))),
                }
            }
            Event::Request(request) if adapter.handle(&request, None) => continue,
            Event::Request(_) => return Ok(Status::Success),
            Event::Check(News::Progress(_)) => continue,
            Event::Check(News::Ended(report)) => match checking.take() {
                Some((request, launch)) => (request, report.map(|report| launch.finish(Some(report)))),
                None => continue,
            },
        };
        match outcome {
            Ok(launched) => break (request, launched),
            Err(problem) => adapter.connection.respond(&request, Err(format!("Cannot debug: {problem}"))),
        }
    };

    let runnable = match launched.runnable() {
        Ok(runnable) => runnable,
        Err(problem) => {
            adapter.connection.respond(&request, Err(format!("Cannot debug: {problem}")));
            adapter.connection.event("terminated", json!({}));
            let mut requests =
                inbox.iter().map_while(|event| if let Event::Request(request) = event { Some(request) } else { None });
            requests.all(|request| adapter.handle(&request, None));
            return Ok(Status::Unusable);
        }
    };
    let mut debuggee = Debuggee::new(&launched, &runnable);
    adapter.begin(&request, &launched, &mut debuggee);
    while let Ok(Event::Request(request)) = inbox.recv()
        && adapter.handle(&request, Some(&mut debuggee))
    {}
    Ok(Status::Success)
}

impl Adapter {
    fn begin(&mut self, request: &Request, launched: &Launched, debuggee: &mut Debuggee<'_>) {
        self.connection.respond(request, Ok(Value::Null));
        launched.notes.iter().chain(&debuggee.notes).for_each(|note| self.connection.say(note));
        for breakpoint in self.breakpoints.bind(debuggee) {
            self.connection.event("breakpoint", json!({ "reason": "changed", "breakpoint": breakpoint }));
        }
        if self.is_configured {
            debuggee.announce(&mut self.connection, stepping::Stop::Entry);
        }
    }

    /// Whether the session goes on.
    fn handle(&mut self, request: &Request, debuggee: Option<&mut Debuggee<'_>>) -> bool {
        let (connection, arguments) = (&mut self.connection, &request.arguments);
        match (request.command.as_str(), debuggee) {
            ("initialize", _) => {
                connection.adopt_conventions(arguments);
                let abilities = [
                    "supportsConfigurationDoneRequest",
                    "supportsStepBack",
                    "supportsConditionalBreakpoints",
                    "supportsEvaluateForHovers",
                    "supportsStepInTargetsRequest",
                    "supportsRestartRequest",
                    "supportsTerminateRequest",
                ];
                connection.respond(request, Ok(abilities.into_iter().map(|ability| (ability, true)).collect()));
                connection.event("initialized", json!({}));
            }
            ("disconnect", _) => {
                connection.respond(request, Ok(Value::Null));
                return false;
            }
            ("terminate", _) => {
                connection.respond(request, Ok(Value::Null));
                connection.event("terminated", json!({}));
            }
            ("setBreakpoints", debuggee) => {
                let set = self.breakpoints.set(arguments, connection.conventions, debuggee.as_deref());
                connection.respond(request, Ok(json!({ "breakpoints": set })));
            }
            ("setExceptionBreakpoints", _) => connection.respond(request, Ok(json!({}))),
            ("configurationDone", debuggee) => {
                self.is_configured = true;
                connection.respond(request, Ok(Value::Null));
                debuggee.into_iter().for_each(|debuggee| debuggee.announce(connection, stepping::Stop::Entry));
            }
            ("threads", None) => connection.respond(request, Ok(json!({ "threads": [] }))),
            (_, None) => connection.respond(request, Err("The model is not running yet".to_owned())),
            (command, Some(debuggee)) => match debuggee.go(command, arguments, &self.breakpoints) {
                Some(stop) => {
                    connection.respond(request, Ok(json!({ "allThreadsContinued": true })));
                    debuggee.announce(connection, stop);
                }
                None => connection.respond(request, debuggee.inspect(command, arguments, connection.conventions)),
            },
        }
        true
    }
}
