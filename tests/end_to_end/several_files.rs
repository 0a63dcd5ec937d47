//! Macros, included files and files of properties.

use serde_json::{Value, json};

use crate::command::Folder;
use crate::editor::*;
use crate::models::*;

fn tickets() -> Folder {
    let folder = Folder::with("");
    folder.write("t.mdve", TICKETS);
    folder.write("t.ltl", TICKET_PROPERTIES);
    folder
}

fn verdicts(folder: &Folder, words: &str) -> Vec<Value> {
    list(folder.run(&format!("{words} --format json")).json()["results"].take())
        .iter()
        .map(|result| result["verdict"].clone())
        .collect()
}

#[test]
fn properties_are_checked_from_either_file() {
    let folder = tickets();
    folder.write("commented.mdve", format!("// @check --properties t.ltl --only 2\n{TICKETS}"));
    assert_eq!(verdicts(&folder, "check t.ltl"), ["holds", "violated"]);
    assert_eq!(verdicts(&folder, "check t.mdve --properties t.ltl --fair"), ["holds", "holds"]);
    assert_eq!(verdicts(&folder, "check t.mdve --properties t.ltl --only 1 -D RACY=1"), ["violated"]);
    assert_eq!(verdicts(&folder, "check commented.mdve"), ["violated", "holds", "violated"]);

    let report = folder.run("check t.ltl --only 2 --format json --trace-out t.json").json();
    let first = &report["results"][0]["trace"]["steps"][0]["moves"][0];
    assert_eq!((&first["file"], &first["line"]), (&json!("t.mdve"), &json!(19)));
    assert!(first["expansion"].as_str().unwrap().starts_with("customer("));
    for file in ["t.ltl", "t.mdve"] {
        assert_eq!(folder.run(&format!("replay {file} t.json --format json")).json()["outcome"], "still-fails");
    }
}

#[test]
fn mistakes_in_the_other_file_or_in_a_define_are_named() {
    let folder = tickets();
    folder.write("bad.ltl", "#property G nobody");
    assert!(folder.run("check t.mdve --properties bad.ltl").err.contains("bad.ltl:1:13"));
    assert!(folder.run("check t.mdve --properties none.ltl").err.contains("cannot read none.ltl"));
    assert!(folder.run("check bad.ltl").err.contains("no model with the same stem"));
    assert!(folder.run("check t.mdve -D RACEY=1").err.contains("never uses `RACEY`"));
}

#[test]
fn expand_writes_a_plain_model_with_includes_and_a_property() {
    let folder = tickets();
    folder.write("t.mdve", TICKETS.replace("default(N, 3)", "include(`sizes.m4')"));
    folder.write("sizes.m4", "include(`more.m4')");
    folder.write("more.m4", "default(N, 2)");
    let plain = folder.run("expand t.mdve").out;
    assert!(plain.contains("process Customer_1 {") && !plain.contains("Customer_2"));
    for (number, verdict) in [(1, "holds"), (2, "violated")] {
        folder.write("m.dve", folder.run(&format!("expand t.ltl --only {number} -D N=4")).out);
        assert_eq!(verdicts(&folder, "check m.dve --only 1"), [verdict]);
    }
    folder.write("more.m4", "include(`sizes.m4')");
    assert!(folder.run("expand t.mdve").err.contains("limit"));
}

#[test]
fn a_lens_in_a_file_of_properties_checks_the_models_unsaved_buffer() {
    let folder = tickets();
    let [model, properties] = ["t.mdve", "t.ltl"].map(|name| folder.uri(name));
    let mut editor = Editor::start(json!({ "capabilities": Editor::capabilities() }));
    editor.uri = properties.clone();
    editor.open(TICKET_PROPERTIES);
    assert_eq!(editor.check(1), Vec::<Value>::new());
    let definition =
        editor.ask("textDocument/definition", json!({ "position": position(TICKET_PROPERTIES, "waiting") }));
    assert_eq!((&definition[0]["uri"], excerpt(TICKETS, &definition[0]["range"])), (&json!(model), "waiting"));

    editor.uri = model.clone();
    editor.open(&TICKETS.replace("RACY, 0", "RACY, 1"));
    editor.uri = properties;
    assert_eq!(editor.lens_titles()[1], "Run check · outdated");
    editor.click(1);
    editor.outcome();
    assert_eq!(editor.lens_titles()[1], "Run check · violated");
    assert_eq!(editor.ask("statelens/trace", json!({}))["transitions"][0]["location"]["uri"], model);
    editor.uri = model;
    assert!(editor.hints().iter().any(|hint| hint["label"].as_str().unwrap().starts_with("step 1")));
}

#[test]
fn the_defines_setting_changes_the_analysis_and_outdates_verdicts() {
    let mut editor = Editor::start(json!({ "capabilities": Editor::capabilities() }));
    editor.uri = "file:///t.mdve".to_owned();
    editor.open(TICKETS);
    editor.check(1);
    editor
        .notify("workspace/didChangeConfiguration", json!({ "settings": { "statelens": { "defines": { "N": 5 } } } }));
    assert!(editor.ask("statelens/expand", json!({}))["text"].as_str().unwrap().contains("Customer_4"));
    assert_eq!(editor.lens_titles()[1], "Run check · outdated");
}

#[test]
fn a_model_with_costs_has_lenses_for_its_means() {
    let mut editor = Editor::with("process P { state a; init a; trans a -> a { cost 7 1; time 2; }; } system async;");
    editor.check(2);
    assert_eq!(editor.lens_titles(), ["Run check", "Run check (mean min)", "Run check (mean max) · 7/2"]);
}

#[test]
fn macros_take_any_line_ends() {
    let folder = tickets();
    for line_end in ["\r", "\r\n"] {
        folder.write("t.mdve", TICKETS.replace('\n', line_end));
        assert_eq!(verdicts(&folder, "check t.mdve"), ["holds", "violated"]);
    }
}
