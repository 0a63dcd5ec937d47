//! Timed automata through the binary: traces, saved runs and estimates.

use expect_test::expect;
use serde_json::json;

use crate::command::Folder;

#[test]
fn a_trace_shows_delays_and_clocks_on_the_xml() {
    let ran = Folder::with_examples().run("check examples/crossing.xml --only 1");
    assert_eq!((ran.status, ran.err.as_str()), (1, ""));
    expect![[r#"
        Trace for A[] Train.Inside imply Gate.Closed
           initial : Train = Far, Train.x = 0, Gate = Open, Gate.y = 0, (time) = 0
            step 1 Train: Far -> Near  examples/crossing.xml:24:3
                24 | Far -> Near { sync approach!; assign x = 0; }
                   Gate: Open -> Lowering  examples/crossing.xml:55:3
                55 | Open -> Lowering { sync approach?; assign y = 0; }
            step 2 wait 20
                   Train: Near -> Inside  examples/crossing.xml:30:3
                30 | Near -> Inside { guard x >= 20; }
                   : Train.x = 20, Gate.y = 20, (time) = 20
             final : Train = Inside, Train.x = 20, Gate = Lowering, Gate.y = 20, (time) = 20

        A[] Train.Inside imply Gate.Closed: violated; it is false after 2 steps
          the search saw 4 states, 3 transitions, 0 deadlocks, 0 faults
    "#]]
    .assert_eq(&ran.out);
}

#[test]
fn a_saved_trace_keeps_its_delays_and_is_blocked_by_the_mend() {
    let folder = Folder::with_examples();
    let report = folder.run("check examples/crossing.xml --only 1 --format json --trace-out t.json").json();
    assert_eq!(report["results"][0]["trace"]["steps"][1]["delay"], 20);
    let replay = || folder.run("replay examples/crossing.xml t.json --format json").json()["outcome"].take();
    assert_eq!(replay(), "still-fails");
    let model = std::fs::read_to_string(folder.path("examples/crossing.xml")).unwrap();
    folder.write("examples/crossing.xml", model.replace("LOWERING = 25", "LOWERING = 19"));
    assert_eq!(replay(), "blocked");
}

#[test]
fn an_estimate_is_near_the_derived_probability_on_any_number_of_threads() {
    let folder = Folder::with_examples();
    let estimate = |flags: &str| {
        let words = format!("check examples/heartbeat.q --only 3 --runs 3000 --format json {flags}");
        folder.run(&words).json()["results"][0]["estimate"].take()
    };
    let first = estimate("--threads 1");
    let [low, high] = ["low", "high"].map(|end| first[end].as_f64().unwrap());
    // The interval itself misses one time in twenty, so this one is twice as wide.
    assert!(((low + high) / 2.0 - 0.072).abs() < high - low && high - low < 0.025, "{first}");
    assert_eq!(estimate("--threads 3"), first);
    assert_ne!(estimate("--seed 1")["successes"], first["successes"]);
}

#[test]
fn malformed_xml_gets_an_error_at_its_place_and_other_xml_gets_none() {
    let folder = Folder::with("process P { state a; init a; } system async;");
    folder.write("pom.xml", "<project><a></b></project>");
    folder.write("m.xml", "<nta>\n<template></templat>\n</nta>");
    let found = &folder.run("lint . --format json").json()["diagnostics"];
    assert_eq!((&found[0]["code"], &found[0]["line"], found.get(1)), (&json!("xml"), &json!(2), None), "{found}");
}
