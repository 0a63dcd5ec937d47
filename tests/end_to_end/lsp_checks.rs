//! Checks from a lens, and what they leave on the source.

use expect_test::expect;
use serde_json::{Value, json};

use crate::editor::*;
use crate::models::*;

fn steps(text: &str, diagnostic: &Value) -> String {
    let line = |step: &Value| {
        format!("{} «{}»\n", step["message"].as_str().unwrap(), excerpt(text, &step["location"]["range"]))
    };
    diagnostic["relatedInformation"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn lenses_stand_on_the_model_and_each_property_and_then_show_verdicts() {
    let mut editor = Editor::with(ALTERNATING_BIT);
    let places = Vec::from_iter(editor.lenses().iter().map(|lens| excerpt(ALTERNATING_BIT, &lens["range"])));
    assert_eq!(
        places,
        ["channel", "Starvation", "assert delivering: payload == expected_payload;", "@check --deadlock"]
    );
    assert_eq!(editor.lens_titles(), ["Run check"; 4]);
    editor.check(3);
    assert_eq!(editor.lens_titles(), ["Run check", "Run check", "Run check", "Run check · holds"]);
    editor.check(0);
    assert_eq!(
        editor.lens_titles(),
        [
            "Run check · violated (property Starvation)",
            "Run check · violated",
            "Run check · holds",
            "Run check · holds"
        ]
    );
}

#[test]
fn a_violation_lists_its_steps_with_both_sides_of_a_rendezvous() {
    let mut editor = Editor::with(LOST_UPDATE);
    let diagnostics = editor.check(0);
    assert_eq!((diagnostics.len(), &diagnostics[0]["code"]), (1, &json!("violated")));
    assert_eq!(excerpt(LOST_UPDATE, &diagnostics[0]["range"]), "auditing: balance == 2");
    expect![[r#"
        step 1: Alice: start -> read «start -> read { effect seen = balance; }»
        step 2: Bob: start -> read «start -> read { effect seen = balance; }»
        step 3: Alice: read -> written [balance = 1] «read -> written { effect balance = seen + 1; }»
        step 4: Bob: read -> written «read -> written { effect balance = seen + 1; }»
        step 5: Alice: written -> left «written -> left { sync done!; }»
        step 5: Auditor: waiting -> half «waiting -> half { sync done?; }»
        step 6: Bob: written -> left «written -> left { sync done!; }»
        step 6: Auditor: half -> auditing «half -> auditing { sync done?; }»
    "#]]
    .assert_eq(&steps(LOST_UPDATE, &diagnostics[0]));
    let labels =
        Vec::from_iter(editor.hints().iter().map(|hint| format!("{} {}", hint["position"]["line"], hint["label"])));
    expect![[r#"
        10 "step 1"
        11 "step 3"
        12 "step 5"
        20 "step 2"
        21 "step 4"
        22 "step 6"
        30 "step 5"
        31 "step 6""#]]
    .assert_eq(&labels.join("\n"));
}

#[test]
fn a_lasso_marks_each_step_of_its_cycle_and_only_the_cell_that_changed() {
    let model = "byte a[3]; channel {byte} q[2];
process P { state s, t, u; init s; trans
s -> t { sync q!7; },
t -> u { effect a[1] = 1; },
u -> t { effect a[1] = 0; }; }
process W { state w; init w; accept w; trans
w -> w {}; }
system async property W;";
    let mut editor = Editor::with(model);
    expect![[r#"
        step 1: P: s -> t [q[0] = 7] «s -> t { sync q!7; }»
        step 1: W: w -> w «w -> w {}»
        step 2 (cycle): P: t -> u [a[1] = 1] «t -> u { effect a[1] = 1; }»
        step 2 (cycle): W: w -> w «w -> w {}»
        step 3 (cycle): P: u -> t [a[1] = 0] «u -> t { effect a[1] = 0; }»
        step 3 (cycle): W: w -> w «w -> w {}»
    "#]]
    .assert_eq(&steps(model, &editor.check(0)[0]));
    assert_eq!(
        Vec::from_iter(editor.hints().iter().map(|hint| hint["label"].clone())),
        ["step 1", "step 2↻", "step 3↻", "step 1, 2↻, 3↻"]
    );
}

#[test]
fn hover_on_a_state_tells_what_the_search_found_there() {
    let mut editor = Editor::with(PHILOSOPHERS);
    let at = position(PHILOSOPHERS, "hungry");
    assert!(!editor.hover(at.clone()).contains("Reachable"));
    editor.check(0);
    expect![[r#"
        ```dve
        state Ada.hungry
        ```

        **Reachable** in 5 of 14 system states.

        Values there: `fork[0]` = 1, `fork[1]` = 0..1, `fork[2]` = 0..1

        The trace for `deadlock` comes here at step 1.

        In:
        ```dve
        thinking -> hungry { guard fork[0] == 0; effect fork[0] = 1; }
        ```

        Out:
        ```dve
        hungry -> eating { guard fork[1] == 0; effect fork[1] = 1; }
        ```"#]]
    .assert_eq(&editor.hover(at));
}

#[test]
fn only_a_complete_search_dims_code() {
    let model = "byte x; process P { state a,\nb; init a; trans\na -> a { guard x < 99; effect x = x + 1; },\na -> b { guard x > 99; }; } system async;";
    let mut editor = Editor::with(model);
    let dimmed = |diagnostics: Vec<Value>| {
        Vec::from_iter(
            diagnostics.iter().filter(|found| found["tags"] == json!([1])).map(|found| excerpt(model, &found["range"])),
        )
    };
    assert_eq!(dimmed(editor.check(0)), ["b", "a -> b { guard x > 99; }"]);
    assert!(editor.hover(position(model, "b;")).contains("**Unreachable**"));

    editor.notify("workspace/didChangeConfiguration", json!({ "settings": { "statelens": { "maxStates": 10 } } }));
    assert_eq!(dimmed(editor.check(0)), [""; 0]);
    assert!(editor.hover(position(model, "b;")).contains("may still be reachable"));
}

#[test]
fn a_result_goes_with_an_edit_and_returns_with_its_undoing() {
    let mut editor = Editor::with(LOST_UPDATE);
    let found = editor.check(0);
    editor.edit(range((0, 0), (0, 0)), "\n");
    assert_eq!((editor.diagnostics(), editor.hints()), (vec![], vec![]));
    assert_eq!(editor.lens_titles(), ["Run check · outdated"; 2]);
    assert!(editor.try_ask("statelens/trace", json!({})).unwrap_err().contains("run it again"));
    editor.edit(range((0, 0), (1, 0)), "");
    assert_eq!(editor.diagnostics(), found);
}

#[test]
fn a_result_for_text_that_changed_during_the_check_is_outdated() {
    let mut editor = Editor::with(&endless());
    editor.request(
        "workspace/executeCommand",
        json!({ "command": "statelens.check", "arguments": [{ "uri": editor.uri, "flags": "--timeout 1" }] }),
    );
    editor.edit(range((0, 0), (0, 0)), "\n");
    assert!(editor.outcome()["message"].as_str().unwrap().contains("outdated"));
    assert_eq!((editor.diagnostics(), editor.lens_titles()), (vec![], vec![json!("Run check · outdated")]));
}

#[test]
fn a_check_can_be_cancelled_in_each_phase_from_the_lens_and_from_the_progress() {
    for (model, while_searching, from_progress) in [
        (endless_and_long(), false, false),
        (endless_and_long(), true, true),
        (endless(), false, true),
        (endless(), true, false),
    ] {
        let mut editor = Editor::with(&model);
        editor.click(0);
        let token = editor.allow_progress();
        assert_eq!(editor.notification("$/progress")["value"]["cancellable"], true);
        if while_searching {
            editor.await_search();
        }
        assert_eq!((editor.workers().len(), editor.lens_titles()), (1, vec![json!("Cancel check")]));
        if from_progress {
            editor.notify("window/workDoneProgress/cancel", json!({ "token": token }));
        } else {
            editor.click(0);
        }
        assert_eq!(editor.outcome()["state"], "cancelled");
        editor.server.take(|message| message["params"]["value"]["kind"] == "end");
        assert_eq!(editor.lens_titles(), ["Run check · cancelled"]);
        eventually(|| editor.workers().is_empty());

        editor.open(LOST_UPDATE);
        assert_eq!(editor.check(0)[0]["code"], "violated");
    }
}

#[test]
fn a_limit_from_the_settings_is_named_and_the_server_goes_on() {
    for (settings, named) in
        [(json!({ "maxMemory": "4M" }), "memory limit of 4.0 MiB after"), (json!({ "timeout": 0.3 }), "time limit")]
    {
        let mut editor =
            Editor::start(json!({ "capabilities": Editor::capabilities(), "initializationOptions": settings }));
        editor.open(&endless());
        let diagnostics = editor.check(0);
        assert!(diagnostics[0]["message"].as_str().unwrap().contains(named), "{diagnostics:?}");
        assert_eq!(editor.lens_titles(), ["Run check · inconclusive (deadlock)"]);
    }
}

#[test]
fn a_crashed_checker_costs_one_check() {
    let mut editor = Editor::with(&endless());
    editor.click(0);
    assert!(processes().process(editor.workers()[0]).unwrap().kill());
    let outcome = editor.outcome();
    assert!(outcome["state"] == "failed" && outcome["message"].as_str().unwrap().contains("memory limit"));
    editor.open(LOST_UPDATE);
    assert_eq!(editor.check(0).len(), 1);
}

#[test]
fn a_plain_client_is_told_of_verdicts_bad_settings_and_refusals() {
    let mut editor = Editor::start(json!({ "capabilities": {}, "initializationOptions": { "threads": "many" } }));
    assert!(editor.notification("window/showMessage")["message"].as_str().unwrap().contains("statelens.threads"));
    editor.open(LOST_UPDATE);
    editor.click(1);
    assert_eq!(
        editor.notification("window/showMessage")["message"],
        "assertions: violated; Auditor: assertion in auditing fails after 6 steps"
    );

    editor.edit(range((2, 0), (2, 4)), "bite");
    let command = editor.lenses()[0]["command"].take();
    let id = editor.send("workspace/executeCommand", command);
    assert!(editor.response(id).unwrap_err().contains("the model has 1 error; on line 3"));
}

#[test]
fn a_long_trace_arrives_whole() {
    let mut editor = Editor::with(&long_run(10_000));
    assert_eq!(list(editor.check(0)[0]["relatedInformation"].take()).len(), 10_000);
    let mut trace = editor.ask("statelens/trace", json!({}));
    assert_eq!((list(trace["variables"].take()).len(), list(trace["steps"].take()).len()), (100, 10_000));
}
