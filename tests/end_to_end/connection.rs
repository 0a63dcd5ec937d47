//! A client that talks to the real binary over its standard streams, in the framing that the
//! Language Server Protocol and the Debug Adapter Protocol share.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::Value;

/// Only a hang takes this long.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) struct Connection {
    pub(crate) child: Child,
    pub(crate) input: Option<ChildStdin>,
    incoming: Receiver<Value>,
    /// What has come and has not been taken, oldest first.
    pub(crate) unread: Vec<Value>,
}

impl Connection {
    pub(crate) fn start(subcommand: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_statelens"));
        let mut child =
            command.args([subcommand, "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut output, (sender, incoming)) = (BufReader::new(child.stdout.take().unwrap()), channel());
        std::thread::spawn(
            move || while read_message(&mut output).is_some_and(|message| sender.send(message).is_ok()) {},
        );
        Self { input: child.stdin.take(), child, incoming, unread: Vec::new() }
    }

    pub(crate) fn send(&mut self, message: &Value) {
        let body = message.to_string();
        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.input.as_mut().unwrap().write_all(framed.as_bytes()).unwrap();
    }

    /// The oldest message that matches, waiting for it if need be.
    pub(crate) fn take(&mut self, matches: impl Fn(&Value) -> bool) -> Value {
        if let Some(position) = self.unread.iter().position(&matches) {
            return self.unread.remove(position);
        }
        loop {
            match self.incoming.recv_timeout(PATIENCE) {
                Ok(message) if matches(&message) => return message,
                Ok(message) => self.unread.push(message),
                Err(error) => {
                    panic!("{error}; the last messages were {:#?}", &self.unread[self.unread.len().saturating_sub(3)..])
                }
            }
        }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let headers: Vec<String> =
        output.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = headers.iter().find_map(|header| header.strip_prefix("Content-Length: "))?.parse().ok()?;
    serde_json::from_reader(output.by_ref().take(length)).ok()
}
