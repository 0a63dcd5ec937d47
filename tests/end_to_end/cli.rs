//! `lint` and `check`.

use std::collections::BTreeMap;

use expect_test::expect;
use serde_json::{Value, json};

use crate::command::Folder;
use crate::models::*;

#[test]
fn a_trace_is_shown_on_the_source() {
    let ran = Folder::with(PHILOSOPHERS).run("check m.dve");
    assert_eq!((ran.status, ran.err.as_str()), (1, ""));
    expect![[r#"
        Trace for deadlock
           initial : fork = [0, 0, 0], Ada = thinking, Bo = thinking, Cy = thinking
            step 1 Ada: thinking -> hungry  m.dve:13:9
                13 | thinking -> hungry { guard fork[0] == 0; effect fork[0] = 1; }
                   : fork[0] = 1
            step 2 Bo: thinking -> hungry  m.dve:22:9
                22 | thinking -> hungry { guard fork[1] == 0; effect fork[1] = 1; }
                   : fork[1] = 1
            step 3 Cy: thinking -> hungry  m.dve:31:9
                31 | thinking -> hungry { guard fork[2] == 0; effect fork[2] = 1; }
                   : fork[2] = 1
             final : fork = [1, 1, 1], Ada = hungry, Bo = hungry, Cy = hungry

        deadlock: violated; nothing can move after 3 steps
          the search saw 14 states, 27 transitions, 1 deadlock, 0 faults

        invariant not (Ada.eating and Bo.eating): holds; searched all 14 states
          the search saw 14 states, 27 transitions, 1 deadlock, 0 faults
    "#]]
    .assert_eq(&ran.out);
}

#[test]
fn a_diagnostic_is_shown_on_the_source() {
    let ran = Folder::with(PHILOSOPHERS.replacen("hungry -> eating", "hungry -> eting", 1)).run("lint .");
    assert_eq!(ran.status, 1);
    expect![[r#"
        error[undeclared]: `Ada` has no state `eting`; did you mean `eating`?
          --> ./m.dve:14:19
           |
        14 |         hungry -> eting { guard fork[1] == 0; effect fork[1] = 1; },
           |                   ^^^^^

        1 file: 1 error, 0 warnings
    "#]]
    .assert_eq(&ran.out.replace('\\', "/"));
}

#[test]
fn the_json_report_keeps_its_fields() {
    let folder =
        Folder::with("byte x; /* é */ process P { state a, b; init a; trans a -> b { effect x = 1; }; } system async;");
    let step = json!({
        "moves": [{ "process": "P", "name": "P: a -> b", "file": "m.dve", "line": 1, "column": 55, "endLine": 1, "endColumn": 79 }],
        "changes": { "x": 1, "P": "b" },
    });
    let result = json!({
        "property": "deadlock", "verdict": "violated", "reason": null, "states": 2, "transitions": 1, "deadlocks": 1, "faults": 0,
        "value": null, "assertion": null, "engine": "explicit", "reduced": false, "estimate": null,
        "notes": [], "warnings": [], "trace": { "initial": { "x": 0, "P": "a" }, "loop": null, "steps": [step] },
    });
    assert_eq!(folder.run("check m.dve --format json").json(), json!({ "results": [result] }));

    folder.write("m.dve", "byte x;\nprocess P { state a; init a; } system async;");
    let warning = json!({
        "file": "m.dve", "line": 1, "column": 6, "endLine": 1, "endColumn": 7,
        "severity": "warning", "code": "unused", "message": "the variable `x` is never used; remove it",
    });
    assert_eq!(folder.run("lint m.dve --format json").json(), json!({ "diagnostics": [warning] }));
}

#[test]
fn exit_statuses_tell_the_outcome() {
    let folder = Folder::with(LOST_UPDATE);
    folder.write("unused.dve", format!("byte spare; {LOST_UPDATE}"));
    folder.write("broken.dve", "process");
    folder.write("model.txt", LOST_UPDATE);
    let cases = [
        ("check m.dve --deadlock", 0),
        ("check m.dve --reach balance==1", 0),
        ("check model.txt --language dve --count", 0),
        ("lint unused.dve", 0),
        ("check m.dve", 1),
        ("check m.dve --reach balance==3", 1),
        ("check m.dve --count --max-states 5 --invariant balance==7", 1),
        ("lint unused.dve --strict", 1),
        ("lint broken.dve", 1),
        ("check broken.dve", 2),
        ("check missing.dve", 2),
        ("check model.txt", 2),
        ("check m.dve --reach nobody", 2),
        ("check m.dve --nonsense", 2),
        ("lint m.dve missing.dve", 2),
        ("check m.dve --deadlock --max-states 5", 3),
    ];
    for (words, status) in cases {
        let ran = folder.run(words);
        assert_eq!((ran.status, ran.err.is_empty()), (status, status != 2), "{words}: {}", ran.err);
    }
}

#[test]
fn native_code_needs_no_other_tool() {
    let folder = Folder::with(endless().replace("32768", "24"));
    assert_eq!(folder.run("check m.dve --count --format json").json()["results"][0]["states"], 24 * 24 * 24 * 24);
}

#[test]
fn a_deadlock_between_rendezvous_is_found_on_any_number_of_threads() {
    let process = |name, first, second| {
        format!(
            "process {name} {{ state a, b, c; init a; trans a -> b {{ sync {first}; }}, b -> c {{ sync {second}; }}, c -> a {{}}; }}"
        )
    };
    let folder = Folder::with(format!(
        "channel x, y, z; {} {} system async;",
        process("P", "x!", "y!"),
        process("Q", "x?", "z?")
    ));
    for threads in [1, 2, 8] {
        let result = &folder.run(&format!("check m.dve --format json --threads {threads}")).json()["results"][0];
        assert_eq!((&result["verdict"], result["trace"]["steps"].as_array().unwrap().len()), (&json!("violated"), 1));
    }
}

fn states_of(trace: &Value) -> Vec<BTreeMap<String, Value>> {
    let mut states = vec![BTreeMap::from_iter(trace["initial"].as_object().unwrap().clone())];
    for step in trace["steps"].as_array().unwrap() {
        let mut next = states.last().unwrap().clone();
        next.extend(step["changes"].as_object().unwrap().clone());
        states.push(next);
    }
    states
}

/// `STATELENS_LASSO_MODEL` names a model to use in place of ours.
#[test]
fn every_parallel_lasso_closes_and_accepts() {
    let model = std::env::var("STATELENS_LASSO_MODEL")
        .map_or(ALTERNATING_BIT.to_owned(), |path| std::fs::read_to_string(path).unwrap());
    let word_after =
        |marker: &str| model.rsplit(marker).next().unwrap().split([';', ',']).next().unwrap().trim().to_owned();
    let (process, accepting) = (word_after("async property "), word_after("accept "));
    let folder = Folder::with(&model);
    for threads in [1, 2, 8].repeat(100) {
        let trace = &folder.run(&format!("check m.dve --only 1 --format json --threads {threads}")).json()["results"]
            [0]["trace"];
        let cycle = &states_of(trace)[trace["loop"].as_u64().unwrap() as usize..];
        assert!(cycle.len() > 1 && cycle.first() == cycle.last());
        assert!(cycle.iter().any(|state| state[&process] == accepting));
    }
}

#[test]
fn variables_of_one_name_stay_apart() {
    let process = |name, value| format!("process {name} {{ byte v = {value}; state a; init a; }}");
    let folder = Folder::with(format!("byte v = 1; {} {} system async;", process("P", 2), process("Q", 3)));
    let report = folder.run("check m.dve --format json").json();
    assert_eq!(report["results"][0]["trace"]["initial"], json!({ "v": 1, "P": "a", "P.v": 2, "Q": "a", "Q.v": 3 }));
}

#[test]
fn completions_offer_the_commands_and_their_flags() {
    let folder = Folder::with("");
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = folder.run(&format!("completions {shell}")).out;
        assert!(script.contains("replay") && script.contains("max-states") && !script.contains("worker"), "{shell}");
    }
}
