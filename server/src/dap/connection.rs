//! The messages of the Debug Adapter Protocol, on standard input and output.

use std::io::{BufRead, Read, Write};
use std::sync::mpsc::Sender;

use serde::Deserialize;
use serde_json::{Value, json};

use super::Event;
use crate::render::json::merged;

#[derive(Deserialize)]
pub(super) struct Request {
    seq: i64,
    pub(super) command: String,
    #[serde(default)]
    pub(super) arguments: Value,
}

/// The numbers that the client gives to the first line and the first column.
#[derive(Clone, Copy, Default)]
pub(super) struct Conventions {
    pub(super) first_line: u32,
    pub(super) first_column: u32,
}

#[derive(Default)]
pub(super) struct Connection {
    sent: i64,
    pub(super) conventions: Conventions,
}

pub(super) fn listen(events: Sender<Event>) {
    std::thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        while let Some(body) = read_frame(&mut input) {
            // What is not a request needs no answer.
            if let Ok(request) = serde_json::from_slice(&body) {
                let _ = events.send(Event::Request(request));
            }
        }
        let _ = events.send(Event::ClientGone);
    });
}

fn read_frame(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let headers = input.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let length = headers
        .filter_map(|header| header.to_ascii_lowercase().strip_prefix("content-length:")?.trim().parse().ok())
        .last()?;
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().map(|_| body)
}

impl Connection {
    pub(super) fn adopt_conventions(&mut self, arguments: &Value) {
        let first = |name: &str| u32::from(arguments[name] != false);
        self.conventions = Conventions { first_line: first("linesStartAt1"), first_column: first("columnsStartAt1") };
    }

    fn send(&mut self, message: Value) {
        self.sent += 1;
        let body = merged(json!({ "seq": self.sent }), message).to_string();
        let mut output = std::io::stdout().lock();
        // If the client is gone, the input ends too.
        let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| output.flush());
    }

    pub(super) fn respond(&mut self, request: &Request, outcome: Result<Value, String>) {
        let outcome = match outcome {
            Ok(Value::Null) => json!({ "success": true }),
            Ok(body) => json!({ "success": true, "body": body }),
            Err(problem) if request.command != "launch" => json!({ "success": false, "message": problem }),
            Err(problem) => {
                let error =
                    json!({ "id": 1, "format": "{problem}", "variables": { "problem": problem }, "showUser": true });
                json!({ "success": false, "message": problem, "body": { "error": error } })
            }
        };
        self.send(merged(
            json!({ "type": "response", "request_seq": request.seq, "command": request.command }),
            outcome,
        ));
    }

    pub(super) fn event(&mut self, event: &str, body: Value) {
        self.send(json!({ "type": "event", "event": event, "body": body }));
    }

    /// A line in the debug console.
    pub(super) fn say(&mut self, line: &str) {
        self.event("output", json!({ "category": "console", "output": format!("{line}\n") }));
    }
}
