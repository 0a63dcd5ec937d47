//! Saving, replaying and simulating runs.

use serde_json::{Value, json};

use crate::command::Folder;
use crate::models::*;

/// As an independent reader sees it.
fn read(folder: &Folder) -> itf::Trace<itf::Value> {
    serde_json::from_str(&std::fs::read_to_string(folder.path("t.json")).unwrap()).unwrap()
}

fn saved(folder: &Folder) -> Value {
    serde_json::from_slice(&std::fs::read(folder.path("t.json")).unwrap()).unwrap()
}

#[test]
fn n_steps_export_n_plus_one_states_with_the_violating_one_last() {
    for steps in [0, 1, 10_000] {
        let folder = Folder::with(long_run(steps));
        assert_eq!(folder.run("check m.dve --trace-out t.json").status, 1);
        let trace = read(&folder);
        assert_eq!(
            (trace.states.len(), trace.vars.join(" "), trace.loop_index),
            (steps + 1, "n cell P".to_owned(), None)
        );
        assert!(matches!(&trace.states[steps].value, itf::Value::Record(fields) if fields.len() == 3));
        assert_eq!(saved(&folder)["states"][steps]["n"], json!({ "#bigint": steps.to_string() }));
        assert_eq!(folder.run("replay m.dve t.json --format json").json()["outcome"], "still-fails");
    }
}

#[test]
fn a_lasso_ends_in_the_state_that_its_loop_names() {
    let folder = Folder::with(ALTERNATING_BIT);
    folder.run("check m.dve --trace-out t.json");
    let trace = read(&folder);
    assert_eq!(trace.states[trace.loop_index.unwrap() as usize].value, trace.states.last().unwrap().value);
    assert_eq!(saved(&folder)["#meta"]["varTypes"]["uplink"], "Seq(<<Int, Int>>)");
    assert!(folder.run("replay m.dve t.json").out.contains("still fails: property Starvation: violated"));
}

#[test]
fn replay_says_what_became_of_a_counterexample() {
    let folder = Folder::with(LOST_UPDATE);
    folder.run("check m.dve --trace-out t.json");
    let changes = [
        ("byte balance;", "\n\nbyte spare, balance;", 1, "still fails: assertions: violated"),
        ("balance = seen + 1", "balance = balance + 1", 0, "no longer fails: all 6 steps can still be taken"),
        (
            "start -> read { effect seen = balance; },",
            "start -> read { guard 0; }, start -> read { guard balance < 9; },",
            1,
            "still fails",
        ),
        (
            "read -> written {",
            "read -> written { guard seen == balance;",
            0,
            "step 4 of 6 is no longer possible: `Bob: read -> written` is not enabled",
        ),
        (
            "half -> auditing",
            "half -> waiting",
            0,
            "step 6 of 6 is no longer possible: the model no longer has its `Auditor: half -> auditing`",
        ),
        ("seen + 1", "seen - 1", 1, "fails in another way: faults: violated; in step 3"),
    ];
    for (from, to, status, message) in changes {
        folder.write("m.dve", LOST_UPDATE.replace(from, to));
        let ran = folder.run("replay m.dve t.json");
        assert!(ran.status == status && ran.out.contains(message), "{to}: {}{}", ran.out, ran.err);
    }
}

#[test]
fn a_neighbour_is_not_taken_for_a_transition_that_was_mended() {
    let model = |second| {
        format!("byte x; process P {{ state a; init a; trans a -> a {{ effect x = 1; }}{second}; }} system async;")
    };
    let folder = Folder::with(model(", a -> a { effect x = 2; }"));
    folder.run("check m.dve --invariant x<2 --trace-out t.json");
    for second in [", a -> a { guard x > 5; effect x = 2; }", ""] {
        folder.write("m.dve", model(second));
        let report = folder.run("replay m.dve t.json --format json").json();
        assert_eq!((&report["outcome"], &report["step"]), (&json!("blocked"), &json!(1)));
    }
}

#[test]
fn faults_witnesses_and_options_survive_saving() {
    let folder =
        Folder::with("byte x = 254; process P { state a; init a; trans a -> a { effect x = x + 1; }; } system async;");
    for (flags, outcome, status) in
        [("--count", "still-fails", 1), ("--reach x==1 --overflow wrap", "still-reaches", 0)]
    {
        folder.run(&format!("check m.dve {flags} --trace-out t.json"));
        let ran = folder.run("replay m.dve t.json --format json");
        assert_eq!((ran.json()["outcome"].as_str(), ran.status), (Some(outcome), status));
    }
}

/// Users keep such files, so this one must always replay.
#[test]
fn format_version_1_stays_readable() {
    let folder = Folder::with(include_str!("stored/version-1.dve"));
    folder.write("t.json", include_str!("stored/version-1.itf.json"));
    let report = folder.run("replay m.dve t.json --format json").json();
    assert_eq!((&report["outcome"], &report["trace"]["loop"]), (&json!("still-fails"), &json!(1)));
}

#[test]
fn a_bad_trace_file_says_what_to_do() {
    let folder = Folder::with(LOST_UPDATE);
    folder.run("check m.dve --trace-out t.json");
    let good = saved(&folder).to_string();
    let cases = [
        (good[..good.len() / 2].to_owned(), "save it again"),
        (String::new(), "save it again"),
        ("[".repeat(100_000), "save it again"),
        (good.replace("\"moves\"", "\"other\""), "state 1 has no moves"),
        (good.replace("\"vars\"", "\"loop\":99,\"vars\""), "too few states"),
        (good.replace("--assertions", "--nonsense"), "bad flags"),
        (good.replace("Format\":\"1", "Format\":\"999"), "upgrade statelens"),
        (r#"{"vars": [], "states": [{}]}"#.to_owned(), "did not write it"),
    ];
    for (text, advice) in cases {
        folder.write("t.json", text);
        let ran = folder.run("replay m.dve t.json");
        assert!(ran.status == 2 && ran.err.contains(advice), "{advice}: {}", ran.err);
    }
}

#[test]
fn no_output_overwrites_a_model() {
    let folder = Folder::with(LOST_UPDATE);
    for words in ["check m.dve --trace-out m.dve", "run m.dve --trace-out ./m.dve", "graph m.dve -o m.dve"] {
        assert_eq!(folder.run(words).status, 2);
    }
    assert_eq!(std::fs::read_to_string(folder.path("m.dve")).unwrap(), LOST_UPDATE);
}

#[test]
fn a_seed_fixes_a_simulation() {
    let folder = Folder::with(ALTERNATING_BIT);
    let run = |seed| folder.run(&format!("run m.dve --seed {seed} --steps 40 --format json --trace-out t.json")).json();
    assert_eq!(run(1), run(1));
    assert_ne!(run(1)["trace"], run(2)["trace"]);
    assert_eq!((&run(1)["end"], read(&folder).states.len()), (&json!("limit"), 41));
    assert!(folder.run("replay m.dve t.json").out.ends_with("all 40 steps can still be taken\n"));
}

#[test]
fn a_simulation_stops_at_trouble() {
    let model =
        |rest| format!("byte x = 253; process P {{ state a; init a; {rest} effect x = x + 1; }}; }} system async;");
    let cases = [
        ("trans a -> a {", "fault", 3, 1),
        ("trans a -> a { guard x < 255;", "deadlock", 2, 0),
        ("assert a: x < 254; trans a -> a {", "assertion", 1, 1),
    ];
    for (rest, end, steps, status) in cases {
        let ran = Folder::with(model(rest)).run("run m.dve --format json");
        assert_eq!(
            (ran.json()["end"].as_str(), ran.json()["trace"]["steps"].as_array().unwrap().len(), ran.status),
            (Some(end), steps, status)
        );
    }
}

#[test]
fn a_saved_run_keeps_its_initial_state_and_its_choices() {
    let (folder, model) = (
        Folder::with(""),
        "VVM VAR x: 0..9; y: 0..9; INIT x>1; y=0; TRANS y=0: y:=* & y!=x; SPEC AG(x!=7 | y!=5); EG y=0;",
    );
    folder.write("m.vvm", model);
    folder.run("check m.vvm --only 1 --trace-out t.json");
    let changes = [
        ("", "", "still-fails", json!(null)),
        ("x>1", "x>7", "blocked", json!(0)),
        ("y!=x", "y!=5", "blocked", json!(1)),
    ];
    for (from, to, outcome, step) in changes {
        folder.write("m.vvm", model.replacen(from, to, 1));
        let report = folder.run("replay m.vvm t.json --format json").json();
        assert_eq!((&report["outcome"], &report["step"]), (&json!(outcome), &step), "{to}");
    }
}
