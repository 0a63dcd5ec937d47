//! Carries messages between standard input and output and the session.
//!
//! The session is the tower service itself. Behind tower-lsp's `LanguageServer` trait, handlers
//! overtake each other, and a URI that is not strictly escaped fails before any handler sees it.

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use futures::channel::{mpsc, oneshot};
use futures::{FutureExt, Sink};
use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};
use tower_lsp_server::jsonrpc::{Request, Response};
use tower_lsp_server::{Loopback, Server};

use super::Event;

/// Output waits here, so that input is still read while the client is busy writing.
const OUTPUT_BUFFER_BYTES: usize = 1 << 30;
/// How long the last responses get to leave.
const FLUSH_TIME: Duration = Duration::from_millis(500);
const WATCH_INTERVAL: Duration = Duration::from_millis(500);

pub(super) struct Transport {
    outbox: mpsc::UnboundedSender<Request>,
    flushed: Receiver<()>,
}

impl Transport {
    pub(super) fn start(events: Sender<Event>) -> std::io::Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().build()?;
        let ((outbox, outgoing), (done, flushed)) = (mpsc::unbounded(), channel());
        std::thread::Builder::new().name("transport".to_owned()).spawn(move || {
            runtime.block_on(carry(outgoing, events));
            let _ = done.send(());
        })?;
        Ok(Self { outbox, flushed })
    }

    pub(super) fn outbox(&self) -> mpsc::UnboundedSender<Request> {
        self.outbox.clone()
    }

    pub(super) fn finish(self) {
        let _ = self.flushed.recv_timeout(FLUSH_TIME);
    }
}

async fn carry(outgoing: mpsc::UnboundedReceiver<Request>, events: Sender<Event>) {
    let (output, mut buffered) = tokio::io::duplex(OUTPUT_BUFFER_BYTES);
    let messages = events.clone();
    let service = tower::service_fn(move |request| {
        let (respond, response) = oneshot::channel();
        let _ = messages.send(Event::Message(request, respond));
        response.map(|response| Ok::<_, Infallible>(response.ok()))
    });
    let server = Server::new(tokio::io::stdin(), output, Link { outgoing, events: events.clone() });
    let gone = || _ = events.send(Event::ClientGone);
    let mut stdout = tokio::io::stdout();
    tokio::join!(
        server.concurrency_level(usize::MAX).serve(service).map(|()| gone()),
        tokio::io::copy(&mut buffered, &mut stdout).map(|_| gone())
    );
}

/// The server's own requests and notifications, and the client's replies.
struct Link {
    outgoing: mpsc::UnboundedReceiver<Request>,
    events: Sender<Event>,
}

impl Loopback for Link {
    type RequestStream = mpsc::UnboundedReceiver<Request>;
    type ResponseSink = Pin<Box<dyn Sink<Response, Error = Infallible>>>;

    fn split(self) -> (Self::RequestStream, Self::ResponseSink) {
        let replies = futures::sink::unfold(self.events, async |events, reply| {
            let _ = events.send(Event::Reply(reply));
            Ok(events)
        });
        (self.outgoing, Box::pin(replies))
    }
}

/// Ends the session when the editor dies and leaves the pipe open.
pub(super) fn watch_client(process: u32, events: Sender<Event>) {
    let (pid, Ok(mut system)) = (Pid::from_u32(process), System::new()) else { return };
    let mut is_alive = move || {
        system.refresh_processes_specifics(
            ProcessesToUpdate::Some(&[pid]),
            true,
            ProcessRefreshKind::nothing().without_tasks(),
        );
        system.process(pid).is_some_and(|process| process.status() != ProcessStatus::Zombie)
    };
    // From inside a container, the editor's process cannot be seen at all.
    if is_alive() {
        std::thread::spawn(move || {
            while is_alive() {
                std::thread::sleep(WATCH_INTERVAL);
            }
            let _ = events.send(Event::ClientGone);
        });
    }
}
