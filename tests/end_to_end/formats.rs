//! `fmt`, `graph` and SARIF.

use expect_test::expect;
use serde_json::json;

use crate::command::Folder;
use crate::models::*;

#[test]
fn fmt_rewrites_in_the_same_encoding_and_leaves_a_broken_file_alone() {
    let (messy, tidy) = (
        "// é\r\nprocess P{state a;init a;}system async;",
        "// é\r\nprocess P {\r\n    state a;\r\n    init a;\r\n}\r\n\r\nsystem async;\r\n",
    );
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for encode in encodings {
        let folder = Folder::with(encode(messy));
        let statuses = ["fmt --check m.dve", "fmt m.dve", "fmt --check ."].map(|words| folder.run(words).status);
        assert_eq!((statuses, std::fs::read(folder.path("m.dve")).unwrap()), ([1, 0, 0], encode(tidy)));
    }
    let folder = Folder::with("byte   x");
    assert!(folder.run("fmt m.dve").err.contains("syntax error on line 1"));
    assert_eq!(std::fs::read(folder.path("m.dve")).unwrap(), b"byte   x");
}

#[test]
fn our_examples_are_formatted_and_clean() {
    let (folder, examples) = (Folder::with(""), concat!(env!("CARGO_MANIFEST_DIR"), "/examples"));
    for command in ["fmt --check", "lint --strict"] {
        let ran = folder.run(&format!("{command} '{examples}'"));
        assert_eq!(ran.status, 0, "{}{}", ran.out, ran.err);
    }
}

const SMALL: &str = r#"byte x; process P { state a, b; init a; trans a -> b { guard x < 1 && /* "\N" <i> */ x >= 0; }, a -> a { effect x = x - 1; }; } system async;"#;

#[test]
fn graphs_show_automata_or_states_and_keep_model_text_as_text() {
    let folder = Folder::with(SMALL);
    expect![[r##"
        digraph model {
          node [shape=box, style=rounded];
          subgraph cluster_0 {
            label="P";
            n0_0 [label="a"];
            start0 [shape=point];
            start0 -> n0_0;
            n0_1 [label="b"];
            n0_0 -> n0_1 [label="guard x < 1 &amp;&amp; /* \"\\N\" <i> */ x >=\n0;"];
            n0_0 -> n0_0 [label="effect x = x - 1;"];
          }
        }
        digraph model {
          node [shape=box, style=rounded];
          subgraph cluster_0 {
            label="state space";
            n0_0 [label="x=0 P=a"];
            start0 [shape=point];
            start0 -> n0_0;
            n0_1 [label="deadlock\nx=0 P=b", style="rounded,filled", fillcolor="#ffd6d6", color=red];
            n0_2 [label="fault: -1 does not fit in `x`, which\nholds 0..255", style="rounded,filled", fillcolor="#ffd6d6", color=red];
            n0_0 -> n0_1 [label="P: a -> b"];
            n0_0 -> n0_2 [label="P: a -> a"];
          }
        }
    "##]].assert_eq(&(folder.run("graph m.dve").out + &folder.run("graph m.dve --states").out));
    assert_eq!(folder.run("graph m.dve -o m.svg").status, 0);
    let svg = std::fs::read_to_string(folder.path("m.svg")).unwrap();
    assert!(
        svg.contains("<svg") && svg.contains("&amp;&amp;") && svg.contains("&lt;i&gt;") && !svg.contains("<i>"),
        "{svg}"
    );
    assert!(folder.run("graph m.dve --states --format svg").out.contains("deadlock"));
    assert!(folder.run("graph m.dve --process Q").err.contains("the model has P"));
    assert!(Folder::with(endless()).run("graph m.dve --states").err.contains("more than 1000 states"));
}

#[test]
fn sarif_has_the_rule_the_place_and_the_fix() {
    let folder = Folder::with("");
    folder.write("a b.dve", PHILOSOPHERS.replacen("fork[0] ==", "frok[0] ==", 1));
    let log = folder.run("lint 'a b.dve' --format sarif").json();
    let (run, region) =
        (&log["runs"][0], json!({ "startLine": 13, "startColumn": 36, "endLine": 13, "endColumn": 40 }));
    assert_eq!((&log["version"], &run["tool"]["driver"]["rules"]), (&json!("2.1.0"), &json!([{ "id": "undeclared" }])));
    let result = &run["results"][0];
    assert_eq!(
        result["locations"],
        json!([{ "physicalLocation": { "artifactLocation": { "uri": "a%20b.dve" }, "region": region } }])
    );
    assert_eq!(
        result["fixes"][0]["artifactChanges"][0]["replacements"],
        json!([{ "deletedRegion": region, "insertedContent": { "text": "fork" } }])
    );
}
