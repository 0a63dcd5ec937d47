//! The language server.
//!
//! One thread owns the documents and handles every message in the order that it came, so a reply
//! always matches the text at its place in the stream. It never waits for the client or a check.

mod capabilities;
mod checks;
mod client;
mod convert;
mod documents;
mod editing;
mod features;
mod folders;
mod lenses;
mod names;
mod routes;
mod session;
mod transport;
mod uri;
mod views;

use std::sync::mpsc;

use futures::channel::oneshot;
use tower_lsp_server::jsonrpc::{Request, Response};

use crate::cli::Status;
use crate::worker::News;

enum Event {
    /// A request, with the way back for its response, or a notification.
    Message(Request, oneshot::Sender<Response>),
    Reply(Response),
    Check(checks::RunId, News),
    ClientGone,
}

pub(crate) fn serve() -> Result<Status, String> {
    let (events, inbox) = mpsc::channel();
    let transport =
        transport::Transport::start(events.clone()).map_err(|error| format!("cannot start the server: {error}"))?;
    let status = session::Session::new(client::Client::new(transport.outbox()), events).run(inbox);
    transport.finish();
    Ok(status)
}
