//! The server stays responsive, and leaves nothing behind.

use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::editor::*;
use crate::models::*;

fn mid_check(mut editor: Editor) -> (Editor, sysinfo::Pid) {
    editor.open(&endless());
    editor.click(0);
    editor.await_search();
    let worker = editor.workers()[0];
    (editor, worker)
}

#[test]
fn withheld_replies_block_nothing() {
    let mut editor = Editor::with(LOST_UPDATE);
    for number in 0..5 {
        editor.uri = format!("file:///{number}.dve");
        editor.open(&endless());
        editor.click(0);
    }
    (0..400).for_each(|_| editor.notify("workspace/didChangeConfiguration", json!({ "settings": null })));
    assert!(editor.hover(position(&endless(), "x;")).contains("int x"));
    assert_eq!(
        editor.request("workspace/executeCommand", json!({ "command": "statelens.cancel" })),
        json!({ "cancelled": 5 })
    );
    assert_eq!(editor.request("shutdown", Value::Null), Value::Null);
}

#[test]
fn exit_ends_the_server_mid_check_though_its_input_stays_open() {
    for (shuts_down, code) in [(true, 0), (false, 1)] {
        let (mut editor, worker) = mid_check(Editor::start(json!({ "capabilities": Editor::capabilities() })));
        let shutdown = shuts_down.then(|| editor.send("shutdown", Value::Null));
        editor.notify("exit", Value::Null);
        assert_eq!(editor.exit_code(), Some(code));
        shutdown.into_iter().for_each(|id| assert_eq!(editor.response(id), Ok(Value::Null)));
        eventually(|| !is_running(worker));
    }
}

#[test]
fn nothing_outlives_a_closed_pipe_or_a_killed_server() {
    for kills in [false, true] {
        let (mut editor, worker) = mid_check(Editor::start(json!({ "capabilities": Editor::capabilities() })));
        if kills {
            editor.server.child.kill().unwrap();
        } else {
            editor.server.input = None;
            assert_eq!(editor.exit_code(), Some(1));
        }
        eventually(|| !is_running(worker));
    }
}

#[test]
fn nothing_outlives_an_editor_that_leaves_the_pipe_open() {
    // Any process that waits can stand for the editor.
    let mut stand_in = Command::new(env!("CARGO_BIN_EXE_statelens")).arg("lsp").stdin(Stdio::piped()).spawn().unwrap();
    let (mut editor, worker) =
        mid_check(Editor::start(json!({ "capabilities": Editor::capabilities(), "processId": stand_in.id() })));
    stand_in.kill().unwrap();
    stand_in.wait().unwrap();
    assert_eq!(editor.exit_code(), Some(1));
    eventually(|| !is_running(worker));
}
