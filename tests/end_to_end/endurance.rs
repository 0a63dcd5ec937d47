//! A long day in the editor.

use serde_json::json;
use sysinfo::Pid;

use crate::command::watching;
use crate::editor::*;
use crate::models::*;

/// Each with the start of a comment and a condition on its state.
const MODELS: [(&str, &str, &str, &str); 5] = [
    ("dve", LOST_UPDATE, "//", "balance"),
    ("mdve", TICKETS, "//", "0"),
    ("vvm", include_str!("../../examples/peterson.vvm"), "//", "0"),
    ("ccs", include_str!("../../examples/last-seat.ccs"), ";", "0"),
    ("xta", include_str!("../../examples/heartbeat.xta"), "//", "0"),
];

/// 50 edits, no two of them equal in the whole test, and a check. Every fourth is cancelled.
fn work(editor: &mut Editor, round: usize) {
    let (extension, model, comment, value) = MODELS[round % MODELS.len()];
    editor.uri = format!("file:///{round}.{extension}");
    editor.open(&format!("\n{model}"));
    for edit in round * 50..(round + 1) * 50 {
        let line = match edit % 2 {
            0 => format!("name{edit}"),
            _ => format!("{comment} @check -D V{edit}=1 --invariant '{value} < {edit}'"),
        };
        editor.edit(range((0, 0), (0, u32::MAX)), &line);
        assert!(edit % 2 == 1 || !editor.diagnostics().is_empty());
    }
    if round % 4 == 3 {
        editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
        editor.uri = "file:///endless.dve".to_owned();
        editor.open(&endless());
        editor.click(0);
        editor.request("workspace/executeCommand", json!({ "command": "statelens.cancel" }));
        assert_eq!(editor.outcome()["state"], "cancelled");
    } else {
        editor.check(0);
    }
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
    editor.server.unread.clear();
}

#[test]
fn memory_is_level_and_no_child_is_left_after_10000_edits_and_200_checks() {
    let mut editor = Editor::start(json!({ "capabilities": { "experimental": { "statelensStatus": true } } }));
    let server = Pid::from_u32(editor.server.child.id());
    // The allocator gives pages back in waves, so this is the least of a stretch.
    let mut floor = |rounds: std::ops::Range<usize>| {
        let after = |round| {
            work(&mut editor, round);
            watching(server).process(server).unwrap().memory()
        };
        Vec::from_iter(rounds.map(after)).into_iter().rev().take(20).min().unwrap()
    };
    let (early, late) = (floor(0..60), floor(60..200));
    println!("{} KiB after 3,000 edits, {} KiB after 10,000", early >> 10, late >> 10);
    assert!(late < early + (4 << 20));
    eventually(|| editor.workers().is_empty());
}
