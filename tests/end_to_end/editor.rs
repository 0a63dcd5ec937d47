//! A stand-in for an editor, with one document open.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

use crate::connection::{Connection, PATIENCE};

pub(crate) struct Editor {
    pub(crate) server: Connection,
    pub(crate) uri: String,
    pub(crate) version: i64,
    requests: i64,
}

impl Editor {
    /// `params` are those of `initialize`.
    pub(crate) fn start(params: Value) -> Self {
        let mut editor =
            Self { server: Connection::start("lsp"), uri: "file:///m.dve".to_owned(), version: 0, requests: 0 };
        editor.request("initialize", params);
        editor.notify("initialized", json!({}));
        editor
    }

    pub(crate) fn capabilities() -> Value {
        json!({ "window": { "workDoneProgress": true }, "workspace": { "configuration": true }, "experimental": { "statelensStatus": true } })
    }

    pub(crate) fn with(text: &str) -> Self {
        let mut editor = Self::start(json!({ "capabilities": Self::capabilities() }));
        editor.open(text);
        editor
    }

    pub(crate) fn open(&mut self, text: &str) {
        self.version += 1;
        self.notify(
            "textDocument/didOpen",
            json!({ "textDocument": { "uri": self.uri, "languageId": "dve", "version": self.version, "text": text } }),
        );
    }

    pub(crate) fn edit(&mut self, range: Value, text: &str) {
        self.version += 1;
        let changes = json!([{ "range": range, "text": text }]);
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": self.uri, "version": self.version }, "contentChanges": changes }),
        );
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.server.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    /// Gives the id, for `response`.
    pub(crate) fn send(&mut self, method: &str, params: Value) -> i64 {
        self.requests += 1;
        self.server.send(&json!({ "jsonrpc": "2.0", "id": self.requests, "method": method, "params": params }));
        self.requests
    }

    pub(crate) fn response(&mut self, id: i64) -> Result<Value, String> {
        let mut response = self.server.take(|message| message["id"] == id && message.get("method").is_none());
        response["error"]["message"].as_str().map(str::to_owned).map_or_else(|| Ok(response["result"].take()), Err)
    }

    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.send(method, params);
        self.response(id).unwrap()
    }

    /// A request about the document.
    pub(crate) fn try_ask(&mut self, method: &str, mut params: Value) -> Result<Value, String> {
        params["textDocument"] = json!({ "uri": self.uri });
        let id = self.send(method, params);
        self.response(id)
    }

    pub(crate) fn ask(&mut self, method: &str, params: Value) -> Value {
        self.try_ask(method, params).unwrap()
    }

    pub(crate) fn hover(&mut self, position: Value) -> String {
        self.ask("textDocument/hover", json!({ "position": position }))["contents"]["value"]
            .as_str()
            .unwrap_or_default()
            .to_owned()
    }

    pub(crate) fn hints(&mut self) -> Vec<Value> {
        list(self.ask("textDocument/inlayHint", json!({ "range": range((0, 0), (u32::MAX, 0)) })))
    }

    pub(crate) fn lenses(&mut self) -> Vec<Value> {
        list(self.ask("textDocument/codeLens", json!({})))
    }

    pub(crate) fn lens_titles(&mut self) -> Vec<Value> {
        self.lenses().iter().map(|lens| lens["command"]["title"].clone()).collect()
    }

    pub(crate) fn click(&mut self, lens: usize) -> Value {
        let command = self.lenses()[lens]["command"].take();
        self.request("workspace/executeCommand", command)
    }

    pub(crate) fn notification(&mut self, method: &str) -> Value {
        self.server.take(|message| message["method"] == method)["params"].take()
    }

    /// The status that ends a check.
    pub(crate) fn outcome(&mut self) -> Value {
        self.server.take(|message| message["method"] == "statelens/status" && message["params"]["state"] != "running")["params"].take()
    }

    /// Runs a lens to its end, and gives the diagnostics that stand then.
    pub(crate) fn check(&mut self, lens: usize) -> Vec<Value> {
        self.click(lens);
        assert_eq!(self.outcome()["state"], "finished");
        self.diagnostics()
    }

    /// The latest for the present version.
    pub(crate) fn diagnostics(&mut self) -> Vec<Value> {
        let (version, uri) = (self.version, self.uri.clone());
        let matches = |message: &Value| {
            let params = &message["params"];
            message["method"] == "textDocument/publishDiagnostics"
                && params["version"] == version
                && params["uri"] == uri
        };
        let mut latest = self.server.take(matches);
        while self.server.unread.iter().any(matches) {
            latest = self.server.take(matches);
        }
        list(latest["params"]["diagnostics"].take())
    }

    /// Lets the server show progress, and gives the token.
    pub(crate) fn allow_progress(&mut self) -> Value {
        let mut request = self.server.take(|message| message["method"] == "window/workDoneProgress/create");
        self.server.send(&json!({ "jsonrpc": "2.0", "id": request["id"], "result": null }));
        request["params"]["token"].take()
    }

    pub(crate) fn await_search(&mut self) {
        self.server.take(|message| {
            message["params"]["message"]
                .as_str()
                .is_some_and(|text| text.contains("states in") && !text.starts_with('0'))
        });
    }

    /// The children of the server, zombies included.
    pub(crate) fn workers(&self) -> Vec<Pid> {
        let server = Some(Pid::from_u32(self.server.child.id()));
        processes()
            .processes()
            .values()
            .filter(|process| process.parent() == server)
            .map(sysinfo::Process::pid)
            .collect()
    }

    pub(crate) fn exit_code(&mut self) -> Option<i32> {
        eventually(|| self.server.child.try_wait().unwrap().is_some());
        self.server.child.wait().unwrap().code()
    }
}

pub(crate) fn processes() -> System {
    let mut system = System::new().unwrap();
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, ProcessRefreshKind::nothing().without_tasks());
    system
}

pub(crate) fn is_running(pid: Pid) -> bool {
    processes().process(pid).is_some_and(|process| process.status() != ProcessStatus::Zombie)
}

#[track_caller]
pub(crate) fn eventually(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub(crate) fn list(value: Value) -> Vec<Value> {
    serde_json::from_value(value).unwrap()
}

pub(crate) fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    json!({ "start": { "line": start.0, "character": start.1 }, "end": { "line": end.0, "character": end.1 } })
}

/// Where `needle` first starts in an ASCII text.
pub(crate) fn position(text: &str, needle: &str) -> Value {
    let before = &text[..text.find(needle).expect(needle)];
    json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().len() })
}

/// What a range within one line of an ASCII text covers.
pub(crate) fn excerpt<'a>(text: &'a str, range: &Value) -> &'a str {
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    &text.lines().nth(number(&range["start"]["line"])).unwrap()
        [number(&range["start"]["character"])..number(&range["end"]["character"])]
}
