//! Messages to the client. Sending never waits.

use std::collections::HashMap;

use futures::channel::mpsc::UnboundedSender;
use serde_json::Value;
use tower_lsp_server::jsonrpc::{Id, Request};
use tower_lsp_server::ls_types::notification::{Notification, ShowMessage};
use tower_lsp_server::ls_types::{MessageType, ShowMessageParams, request};

use super::capabilities::Abilities;
use super::checks::RunId;
use super::uri::Spellings;

/// What a reply will be for.
pub(super) enum Awaited {
    Settings,
    ProgressToken(RunId),
}

pub(super) struct Client {
    outbox: UnboundedSender<Request>,
    pub(super) abilities: Abilities,
    pub(super) spellings: Spellings,
    awaited: HashMap<Id, Awaited>,
    requests_sent: i64,
}

pub(super) fn to_json(value: impl serde::Serialize) -> Value {
    serde_json::to_value(value).expect("messages have only strings as keys")
}

impl Client {
    pub(super) fn new(outbox: UnboundedSender<Request>) -> Self {
        Self {
            outbox,
            abilities: Abilities::default(),
            spellings: Spellings::default(),
            awaited: HashMap::new(),
            requests_sent: 0,
        }
    }

    pub(super) fn notify<N: Notification>(&self, params: N::Params) {
        self.send(N::METHOD, None, to_json(params));
    }

    pub(super) fn request<R: request::Request>(&mut self, params: R::Params, awaited: Option<Awaited>) {
        self.requests_sent += 1;
        let id = Id::Number(self.requests_sent);
        self.awaited.extend(awaited.map(|awaited| (id.clone(), awaited)));
        self.send(R::METHOD, Some(id), to_json(params));
    }

    fn send(&self, method: &'static str, id: Option<Id>, mut params: Value) {
        self.spellings.write(&mut params);
        let mut message = Request::build(method);
        if let Some(id) = id {
            message = message.id(id);
        }
        if !params.is_null() {
            message = message.params(params);
        }
        // This fails only while the session is ending.
        let _ = self.outbox.unbounded_send(message.finish());
    }

    pub(super) fn take_awaited(&mut self, id: &Id) -> Option<Awaited> {
        self.awaited.remove(id)
    }

    pub(super) fn show(&self, typ: MessageType, message: impl Into<String>) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message: message.into() });
    }

    /// Asks for lenses and hints to be fetched again, though the text has not changed.
    pub(super) fn refresh(&mut self) {
        if self.abilities.refreshes_lenses {
            self.request::<request::CodeLensRefresh>((), None);
        }
        if self.abilities.refreshes_hints {
            self.request::<request::InlayHintRefreshRequest>((), None);
        }
    }
}
