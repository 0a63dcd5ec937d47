//! `statelens dap`

use serde_json::{Value, json};

use crate::command::Folder;
use crate::connection::Connection;
use crate::editor::list;
use crate::models::*;

struct Debugger {
    adapter: Connection,
    folder: Folder,
    sent: i64,
    /// The last `stopped` event.
    stop: Value,
}

impl Debugger {
    fn start(folder: Folder) -> Self {
        let mut debugger = Self { adapter: Connection::start("dap"), folder, sent: 0, stop: Value::Null };
        assert_eq!(debugger.ask("initialize", json!({}))["supportsStepBack"], true);
        debugger
    }

    fn launch(model: &str, mut arguments: Value) -> Self {
        let mut debugger = Self::start(Folder::with(model));
        arguments["program"] = json!(debugger.folder.path("m.dve"));
        debugger.ask("launch", arguments);
        debugger.go("configurationDone");
        debugger
    }

    fn send(&mut self, command: &str, arguments: Value) {
        self.sent += 1;
        self.adapter.send(&json!({ "seq": self.sent, "type": "request", "command": command, "arguments": arguments }));
    }

    fn try_ask(&mut self, command: &str, arguments: Value) -> Result<Value, String> {
        self.send(command, arguments);
        let sent = self.sent;
        let mut response = self.adapter.take(|message| message["request_seq"] == sent);
        if response["success"] == true { Ok(response["body"].take()) } else { Err(response["message"].to_string()) }
    }

    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        self.try_ask(command, arguments).unwrap()
    }

    /// Gives the name of the frame that it stops in.
    fn go_with(&mut self, command: &str, arguments: Value) -> String {
        self.ask(command, arguments);
        self.stop = self.adapter.take(|message| message["event"] == "stopped")["body"].take();
        self.ask("stackTrace", self.stop.clone())["stackFrames"][0]["name"].as_str().unwrap().to_owned()
    }

    fn go(&mut self, command: &str) -> String {
        self.go_with(command, json!({ "threadId": self.stop["threadId"] }))
    }

    fn watch(&mut self, expression: &str) -> Value {
        self.ask("evaluate", json!({ "expression": expression, "frameId": self.stop["threadId"] }))["result"].take()
    }

    fn set_breakpoints(&mut self, breakpoints: Value) -> Vec<Value> {
        list(
            self.ask(
                "setBreakpoints",
                json!({ "source": { "path": self.folder.path("m.dve") }, "breakpoints": breakpoints }),
            )["breakpoints"]
                .take(),
        )
    }

    fn scopes(&mut self) -> Vec<String> {
        let scopes = list(self.ask("scopes", json!({ "frameId": self.stop["threadId"] }))["scopes"].take());
        let describe = |scope: Value| {
            let members = list(self.ask("variables", scope.clone())["variables"].take());
            let members =
                Vec::from_iter(members.iter().map(|member| format!("{}={}", member["name"], member["value"])));
            format!("{}: {}", scope["name"], members.join(" ")).replace('"', "")
        };
        scopes.into_iter().map(describe).collect()
    }
}

#[test]
fn a_counterexample_is_stepped_forward_and_back() {
    let mut debugger = Debugger::launch(LOST_UPDATE, json!({}));
    assert_eq!(debugger.ask("threads", json!({}))["threads"][2], json!({ "id": 3, "name": "Auditor" }));
    assert_eq!(debugger.go("next"), "Bob: start -> read (after step 1 of 6)");
    assert_eq!(debugger.go("continue"), "Auditor: assertion in auditing (after step 6 of 6)");
    assert!(debugger.stop["description"].as_str().unwrap().starts_with("assertions: violated"));
    assert_eq!(debugger.go("next"), "Auditor: assertion in auditing (after step 6 of 6)");
    (0..2).for_each(|_| _ = debugger.go("stepBack"));
    assert_eq!(debugger.go("stepBack"), "Bob: read -> written (after step 3 of 6)");
    let scopes = [
        "Bob: state=read seen=0",
        "Globals: balance=1",
        "Processes: Alice=written Bob=read Auditor=waiting",
        "Changed by the last step: balance=0 → 1 Alice=read → written",
    ];
    assert_eq!(debugger.scopes(), scopes);
    assert_eq!([debugger.watch("seen + balance * 10"), debugger.watch("Alice.written")], ["10", "1"]);
    assert!(
        debugger
            .try_ask("evaluate", json!({ "expression": "balanse" }))
            .unwrap_err()
            .contains("did you mean `balance`")
    );
    assert_eq!(debugger.go("reverseContinue"), "Alice: start -> read (after step 0 of 6)");
}

#[test]
fn breakpoints_stop_before_their_transition_when_their_condition_holds() {
    let mut debugger = Debugger::launch(&long_run(10_000), json!({}));
    let set = debugger.set_breakpoints(
        json!([{ "line": 2, "condition": "n % 4000 == 77" }, { "line": 1 }, { "line": 2, "condition": "m" }]),
    );
    assert_eq!(Vec::from_iter(set.iter().map(|breakpoint| breakpoint["verified"].clone())), [true, false, false]);
    for (command, n) in [("continue", "77"), ("continue", "4077"), ("reverseContinue", "77")] {
        debugger.go(command);
        assert_eq!((debugger.stop["reason"].clone(), debugger.watch("n")), (json!("breakpoint"), json!(n)));
    }
}

#[test]
fn a_simulation_offers_the_enabled_steps_and_shows_buffers() {
    let mut debugger = Debugger::launch(ALTERNATING_BIT, json!({ "mode": "simulate", "seed": 1 }));
    debugger.go("next");
    assert!(debugger.scopes().contains(&"Channels: uplink=[{0, 0}] ack=[]".to_owned()));
    let targets = debugger.ask("stepInTargets", json!({ "frameId": 1 }));
    assert_eq!(
        targets["targets"],
        json!([{ "id": 1, "label": "Sender: waiting -> ready (line 16)" }, { "id": 2, "label": "Link: idle -> carrying (line 30)" }])
    );
    debugger.go_with("stepIn", json!({ "threadId": 1, "targetId": 2 }));
    assert_eq!([debugger.watch("Link"), debugger.watch("uplink")], ["carrying", "[]"]);
    assert!(debugger.go("continue").ends_with("(after step 10002)"));
}

#[test]
fn a_run_can_leave_the_trace_and_come_back_to_it() {
    let mut debugger = Debugger::launch(LOST_UPDATE, json!({}));
    debugger.go("next");
    assert!(debugger.go_with("stepIn", json!({ "threadId": 1, "targetId": 1 })).ends_with("(after step 2)"));
    assert_eq!(debugger.watch("balance"), "1");
    assert_eq!(debugger.go("stepBack"), "Bob: start -> read (after step 1 of 6)");
}

#[test]
fn a_lasso_goes_round() {
    let mut debugger = Debugger::launch(
        include_str!("stored/version-1.dve"),
        json!({ "trace": serde_json::from_str::<Value>(include_str!("stored/version-1.itf.json")).unwrap() }),
    );
    assert!(debugger.go("continue").ends_with("(after step 3 of 3)"));
    assert!(debugger.go("next").ends_with("(after step 2 of 3)"));
}

#[test]
fn a_launch_that_cannot_work_says_why() {
    let mut debugger = Debugger::start(Folder::with(LOST_UPDATE));
    debugger.folder.write("t.json", "{");
    let program = debugger.folder.path("m.dve");
    let launches = [
        (json!({ "program": program, "trace": debugger.folder.path("t.json") }), "save it again"),
        (json!({ "program": program, "text": "process" }), "the model has 1 error"),
        (json!({ "program": debugger.folder.path("none.dve") }), "cannot read"),
        (json!({}), "missing field `program`"),
        (json!({ "program": program, "text": "process", "mode": "simulate" }), "the model has 1 error"),
    ];
    for (arguments, reason) in launches {
        assert!(debugger.try_ask("launch", arguments).unwrap_err().contains(reason), "{reason}");
    }
}

#[test]
fn disconnecting_during_the_check_ends_the_adapter() {
    let mut debugger = Debugger::start(Folder::with(endless()));
    debugger.send("launch", json!({ "program": debugger.folder.path("m.dve") }));
    debugger.ask("disconnect", json!({}));
    assert!(debugger.adapter.child.wait().unwrap().success());
}

#[test]
fn a_vml_counterexample_is_stepped_from_its_own_initial_state() {
    let mut debugger = Debugger::start(Folder::with(""));
    debugger.folder.write(
        "m.vvm",
        "VVM VAR x: 0..9; m[1..2]: 0..1; INIT m[1]=0; m[2]=0; TRANS TRUE: m[2]:=*; SPEC AG(x!=7 | m[2]=0);",
    );
    debugger.ask("launch", json!({ "program": debugger.folder.path("m.vvm") }));
    assert_eq!(debugger.go("configurationDone"), "main: sets m[2] (after step 0 of 1)");
    debugger.go("next");
    assert_eq!([debugger.watch("x + m[2]"), debugger.watch("m")], ["8", "[0, 1]"]);
    assert_eq!(debugger.scopes().last().unwrap(), "Changed by the last step: m[2]=0 → 1");
}

#[test]
fn a_term_is_stepped_into_the_file_that_it_loads() {
    let mut debugger = Debugger::start(crate::rccs::office());
    let (main, clerk) = (debugger.folder.path("main.ccs"), debugger.folder.path("lib").join("clerk.ccs"));
    debugger.ask("launch", json!({ "program": main }));
    assert_eq!(debugger.go("configurationDone"), "Clerk: ~ask(mine) (after step 0 of 4)");
    assert_eq!(debugger.watch("mine + 1"), "2");
    debugger.ask(
        "setBreakpoints",
        json!({ "source": { "path": clerk }, "breakpoints": [{ "line": 4, "condition": "n = 1" }] }),
    );
    assert_eq!(debugger.go("continue"), "Clerk: tell(answer) (after step 3 of 4)");
    let frame = debugger.ask("stackTrace", debugger.stop.clone())["stackFrames"][0].take();
    assert_eq!((&frame["source"]["path"], &frame["line"]), (&json!(clerk), &json!(4)));
    assert!(debugger.scopes().contains(&"Channels: ~ask=empty ~tell=[2]".to_owned()), "{:?}", debugger.scopes());
}
