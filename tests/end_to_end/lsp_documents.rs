//! Edits, positions and URIs.

use serde_json::{Value, json};

use crate::editor::*;
use crate::models::*;

#[test]
fn each_reply_matches_the_text_at_its_place_in_the_stream() {
    let mut editor = Editor::with("const int N =\n0;\nprocess P { state a; init a; } system async;");
    let hover = json!({ "textDocument": { "uri": editor.uri }, "position": { "line": 0, "character": 10 } });
    let ids = Vec::from_iter((1..=1000).map(|value| {
        editor.edit(range((1, 0), (1, 99)), &format!("{value};"));
        editor.send("textDocument/hover", hover.clone())
    }));
    for (value, id) in (1..).zip(ids) {
        assert!(
            editor.response(id).unwrap()["contents"]["value"].as_str().unwrap().contains(&format!("N = {value}\n"))
        );
    }
    let mut version = 0;
    while version < editor.version {
        let next = editor.notification("textDocument/publishDiagnostics")["version"].as_i64().unwrap();
        assert!(next > version);
        version = next;
    }
}

#[test]
fn positions_count_in_the_agreed_unit_and_are_clamped() {
    const COMMENT: &str = "/* é 漢字 😀 */ ";
    for (encoding, width) in [("utf-8", COMMENT.len() as u32), ("utf-16", COMMENT.encode_utf16().count() as u32)] {
        let mut editor = Editor::start(json!({ "capabilities": { "general": { "positionEncodings": [encoding] } } }));
        editor.open(&format!(
            "{COMMENT}byte x;\r\n{COMMENT}process P {{ state a; init a; assert a:\r\n{COMMENT}x; }}\r\nsystem async;"
        ));
        editor.edit(range((2, width), (2, width + 1)), "yy");
        let error = editor.diagnostics().into_iter().find(|found| found["severity"] == 1).unwrap();
        assert_eq!(error["range"], range((2, width), (2, width + 2)));

        editor.edit(range((0, width + 5), (0, 9999)), "yy;");
        editor.edit(range((99, 5), (999, 0)), " // 😀");
        // From inside the emoji, and backwards.
        editor.edit(range((0, width - 5), (0, 3)), "");
        assert_eq!(editor.diagnostics(), Vec::<Value>::new());
        assert_eq!(editor.hover(json!({ "line": u32::MAX, "character": u32::MAX })), "");
        assert!(editor.hover(json!({ "line": 2, "character": width })).contains("byte yy"));
    }
}

#[test]
fn any_spelling_of_a_uri_works_and_replies_use_the_clients() {
    let pairs = [
        ("file:///a b/[x] 100%/#1 é.dve", "file:///a%20b/%5Bx%5D%20100%25/%231%20%C3%A9.dve"),
        ("file:///a%20b/%5bx%5d.DVE", "file:///a b/[x].DVE"),
        ("file:///C:/m.dve", "file:///c%3A/m.dve"),
        ("file:///c%3A/n.dve", "file:///C:/n.dve"),
        ("untitled:Untitled-1", "untitled:Untitled-1"),
    ];
    let mut editor = Editor::start(json!({ "capabilities": Editor::capabilities() }));
    for (opened, other) in pairs {
        editor.uri = opened.to_owned();
        editor.open(LOST_UPDATE);
        assert_eq!(editor.check(0)[0]["relatedInformation"][0]["location"]["uri"], opened);
        editor.uri = other.to_owned();
        assert_eq!(editor.lenses()[0]["command"]["arguments"][0]["uri"], opened);
    }
}

#[test]
fn closing_a_document_clears_its_diagnostics_and_stops_its_check() {
    let mut editor = Editor::with(&format!("byte spare; {}", endless()));
    assert_eq!(editor.diagnostics().len(), 1);
    editor.click(0);
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri } }));
    assert_eq!(editor.notification("textDocument/publishDiagnostics")["diagnostics"], json!([]));
    assert_eq!(editor.ask("textDocument/codeLens", json!({})), json!(null));
    eventually(|| editor.workers().is_empty());
}

#[test]
fn a_bad_request_costs_one_answer() {
    let mut editor = Editor::with(LOST_UPDATE);
    assert!(editor.try_ask("textDocument/hover", json!({ "position": "here" })).is_err());
    assert!(editor.try_ask("textDocument/unheardOf", json!({})).is_err());
    editor.notify("textDocument/didOpen", json!([1]));
    assert_eq!(editor.lenses().len(), 2);
}
