//! Each language feature, once through the protocol. The analysis has the finer tests.

use serde_json::{Value, json};

use crate::command::Folder;
use crate::editor::*;
use crate::models::*;

fn at(needle: &str) -> Value {
    json!({ "position": position(ALTERNATING_BIT, needle), "context": { "includeDeclaration": false, "diagnostics": [] } })
}

fn field(items: Value, pointer: &str) -> Vec<Value> {
    list(items).iter().map(|item| item.pointer(pointer).cloned().unwrap_or_default()).collect()
}

#[test]
fn names_lead_to_their_declarations_uses_and_other_ends() {
    let mut editor = Editor::with(ALTERNATING_BIT);
    let mut lines =
        |method: &str| field(editor.ask(&format!("textDocument/{method}"), at("uplink!")), "/range/start/line");
    assert_eq!([lines("definition"), lines("references"), lines("implementation")], [&[6][..], &[14, 29], &[29]]);
    assert_eq!(field(editor.ask("textDocument/documentHighlight", at("answer;")), "/kind"), [1, 3, 2, 2]);
}

#[test]
fn completion_offers_snippets_only_to_clients_that_take_them() {
    for (takes, first_snippet) in [(true, Some(json!("guard ${1:condition};"))), (false, None)] {
        let mut editor = Editor::start(
            json!({ "capabilities": { "textDocument": { "completion": { "completionItem": { "snippetSupport": takes } } } } }),
        );
        editor.open(ALTERNATING_BIT);
        let texts = field(
            editor.ask("textDocument/completion", json!({ "position": position(ALTERNATING_BIT, "}, // a timeout") })),
            "/textEdit/newText",
        );
        assert_eq!(
            (&texts[0].clone(), texts.into_iter().find(|text| text.to_string().contains('$'))),
            (&json!("guard"), first_snippet)
        );
        let help =
            editor.ask("textDocument/signatureHelp", json!({ "position": position(ALTERNATING_BIT, "payload}; }") }));
        assert_eq!(
            (&help["signatures"][0]["label"], &help["activeParameter"]),
            (&json!("channel {byte, byte} uplink[1]"), &json!(1))
        );
    }
}

#[test]
fn rename_edits_in_each_encoding_or_gives_the_reason() {
    for (encoding, start) in [("utf-8", 20), ("utf-16", 15)] {
        let mut editor = Editor::start(json!({ "capabilities": { "general": { "positionEncodings": [encoding] } } }));
        editor.uri = "file:///a [1].dve".to_owned();
        editor.open("/* é漢😀 */byte x, y;\r\nprocess P { state a; init a; assert a: x; } system async;");
        let mut rename = |name| {
            editor
                .try_ask("textDocument/rename", json!({ "position": { "line": 1, "character": 39 }, "newName": name }))
        };
        assert!(rename("y").unwrap_err().contains("clash with the variable on line 1"));
        assert_eq!(
            field(rename("z").unwrap()["changes"]["file:///a [1].dve"].take(), "/range"),
            [range((0, start), (0, start + 1)), range((1, 39), (1, 40))]
        );
    }
}

#[test]
fn outlines_tokens_folds_and_selections_follow_the_text() {
    let mut editor = Editor::start(
        json!({ "capabilities": { "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } } }),
    );
    editor.open("const byte N = 1;\nprocess P {\n  byte v; state a; init a;\n  trans a -> a { effect v = N; };\n}\nsystem async;");
    let mut outline = editor.ask("textDocument/documentSymbol", json!({}));
    assert_eq!([field(outline[1]["children"].take(), "/name"), field(outline, "/name")], [["v", "a"], ["N", "P"]]);
    let tokens = list(editor.ask("textDocument/semanticTokens/full", json!({}))["data"].take());
    assert_eq!(
        (&tokens[..10], &tokens[35..]),
        (
            &json!([0, 11, 1, 0, 3, 1, 8, 1, 2, 1]).as_array().unwrap()[..],
            &json!([0, 11, 1, 0, 4, 0, 4, 1, 0, 2]).as_array().unwrap()[..]
        )
    );
    assert_eq!(editor.ask("textDocument/foldingRange", json!({})), json!([{ "startLine": 1, "endLine": 3 }]));
    let selection = editor.ask("textDocument/selectionRange", json!({ "positions": [{ "line": 3, "character": 24 }] }));
    assert_eq!(selection[0]["parent"]["range"], range((3, 24), (3, 29)));
}

#[test]
fn formatting_touches_only_the_lines_that_change() {
    let mut editor = Editor::with(&LOST_UPDATE.replace("channel done", "channel   done"));
    let edits = editor.ask("textDocument/formatting", json!({ "options": { "tabSize": 2, "insertSpaces": true } }));
    assert_eq!(edits, json!([{ "range": range((3, 0), (4, 0)), "newText": "channel done;\n" }]));
}

#[test]
fn workspace_symbols_cover_open_models_and_those_on_disk() {
    let folder = Folder::with(PHILOSOPHERS);
    let mut editor = Editor::start(json!({ "capabilities": {}, "rootUri": folder.uri("") }));
    editor.open(LOST_UPDATE);
    assert_eq!(field(editor.request("workspace/symbol", json!({ "query": "bo" })), "/name"), ["Bob", "Bo"]);
}

#[test]
fn a_client_without_lenses_runs_checks_as_code_actions() {
    let mut editor = Editor::with(LOST_UPDATE);
    let mut actions = editor
        .ask("textDocument/codeAction", json!({ "range": range((28, 0), (28, 0)), "context": { "diagnostics": [] } }));
    assert_eq!(field(actions.clone(), "/title"), ["Whole file: Run check", "This property: Run check"]);
    editor.request("workspace/executeCommand", actions[1]["command"].take());
    assert_eq!(editor.outcome()["properties"], json!(["assertions"]));
}
