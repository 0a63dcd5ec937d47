//! Each limit is named when it is passed. Every run is under the caps of [`Folder::run`].

use serde_json::json;

use crate::command::Folder;
use crate::models::*;
use crate::shapes;

const IDLE: &str = "process P { state a; init a; } system async;";

/// Asserts that `check` refuses the file in these words.
#[track_caller]
fn refuses(folder: &Folder, name: &str, words: &str) {
    let ran = folder.run(&format!("check {name}"));
    assert!(ran.status == 2 && ran.err.contains(words), "{name}: status {}: {:.600}", ran.status, ran.err);
}

#[test]
fn a_file_past_the_limit_is_not_read_whole() {
    let folder = Folder::with(IDLE);
    for name in ["m.mdve", "m.vvm", "m.ccs", "m.xml", "m.xta"] {
        std::fs::File::create(folder.path(name)).unwrap().set_len(2 << 30).unwrap();
        refuses(&folder, name, "size limit of 64 MiB");
    }
    folder.write("loads.ccs", "(load (\"m.ccs\"))");
    refuses(&folder, "loads.ccs", "size limit of 64 MiB");
    assert!(folder.run("replay m.dve m.xml").err.contains("size limit of 1024 MiB"));
}

#[test]
fn text_that_multiplies_is_refused_by_name() {
    let pairs = |sign: &str| format!("a -> a {{ sync c{sign}; }}, ").repeat(800) + "a -> a {};";
    let crowded = format!(
        "channel c; process S {{ state a; init a; trans {} }} process R {{ state a; init a; trans {} }} system async;",
        pairs("!"),
        pairs("?")
    );
    let doubling = String::from_iter((0..40).map(|n| format!("define(`M{n}', `M{0} M{0}')", n + 1))) + "M0";
    let words = String::from_iter((0..40).map(|n| format!("W{n}=W{0}+W{0}\n", n + 1)));
    let long = format!("define(`W', `{}')forloop(i, 1, 900000, `W')", " ".repeat(1000));
    let cases = [
        ("m.mdve", "define(`M', `(M)')M", "limit of 10000 levels"),
        ("m.mdve", "forloop(i, 1, 2000000000, `')", "limit of 64 MiB of intermediate text"),
        ("m.mdve", &doubling, "limit of 64 MiB"),
        ("m.mdve", &long, "limit of 16 MiB"),
        ("m.mdve", "include(`m.mdve')", "limit of"),
        ("m.dve", &crowded, "the limit is 500000"),
        (
            "m.dve",
            "process T(key i) { state a; init a; } for (i : 0 .. 2000000000) { process T(i); } system async;",
            "limit of 1000 instances",
        ),
        ("m.vvm", &format!("VVM m DEFINE {words}VAR x: int; INIT x = W0;"), "limit of"),
        ("m.vvm", "VVM VAR x: int; INIT for i in 0..2000000000: x != i;", "limit of"),
        ("m.vvm", "VVM PROC for i in 0..2000000000: p: m(); MODULE m()", "limit of"),
        ("m.xta", "process P(int[0, 30000] i) { state a; init a; } system P;", "limit of"),
        ("m.xta", "int v[2147483647]; process P() { state a; init a; } system P;", "limit of"),
        ("m.xta", "clock x[2000]; process P() { state a; init a; } system P;", "the limit is 1024"),
    ];
    for (name, text, words) in cases {
        let folder = Folder::with("");
        folder.write(name, text);
        refuses(&folder, name, words);
    }
}

#[test]
fn files_nest_to_a_limit() {
    let folder = Folder::with("");
    for n in 0..60 {
        folder.write(&format!("{n}.ccs"), format!("(load (\"{}.ccs\"))\n(ZERO)", n + 1));
        folder.write(&format!("{n}.mdve"), format!("include(`{}.mdve')", n + 1));
    }
    folder.write("60.ccs", "");
    folder.write("60.mdve", IDLE);
    refuses(&folder, "0.ccs", "limit of 32");
    refuses(&folder, "0.mdve", "limit of 40");
    assert_eq!(["check 30.ccs", "check 25.mdve --count"].map(|words| folder.run(words).status), [0, 0]);
}

#[test]
fn a_state_of_any_width_lints_and_is_refused_without_being_made() {
    let folder = Folder::with(
        "byte a[2147483647]; process P { state s; init s; trans s -> s { effect a[0] = a[1]; }; } system async;",
    );
    assert_eq!(folder.run("lint m.dve --strict").status, 0);
    refuses(&folder, "m.dve", "65536");
    folder.write("m.vvm", "VVM VAR a[0..2147483646]: 0..1; TRANS a[0] = 0: (a[0]) := (1);");
    refuses(&folder, "m.vvm", "65536");
}

#[test]
fn entities_are_never_expanded_and_macros_run_no_command() {
    let folder = Folder::with("");
    let entities = String::from_iter((0..40).map(|n| format!("<!ENTITY e{n} '&e{0};&e{0};'>", n + 1)));
    folder.write("m.xml", format!("<!DOCTYPE nta [{entities}]><nta><declaration>&e0;</declaration></nta>"));
    refuses(&folder, "m.xml", "&e0;");
    for call in ["syscmd(`echo > made')", "esyscmd(`echo > made')", "mkstemp(`madeXXXXXX')"] {
        folder.write("m.mdve", format!("{call}{IDLE}"));
        refuses(&folder, "m.mdve", "error[macro-");
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn text_that_grows_in_any_direction_is_analysed() {
    for shape in shapes::all() {
        let folder = Folder::with("");
        shape.write(&folder.path(""), 1_500);
        let report = folder.run(&format!("lint {} --format json", shape.file())).json();
        let found = report["diagnostics"].as_array().unwrap();
        let is_right = match shape.code {
            Some(code) => found.iter().any(|found| found["code"] == code),
            None => found.iter().all(|found| found["severity"] != "error"),
        };
        assert!(is_right, "{}: {:?}", shape.title, found.first());
    }
}

#[test]
fn every_limit_ends_inconclusive_and_is_named() {
    for model in [endless(), endless_and_long()] {
        let folder = Folder::with(model);
        for (flag, named) in [
            ("--max-states 3000", "state limit of 3000"),
            ("--max-memory 256K", "memory limit of 256.0 KiB after"),
            ("--timeout 0.2", "time limit of 0.2 s"),
        ] {
            let ran = folder.run(&format!("check m.dve --format json {flag}"));
            let result = &ran.json()["results"][0];
            assert_eq!((ran.status, &result["verdict"]), (3, &json!("inconclusive")));
            assert!(
                result["reason"].as_str().unwrap().contains(named) && result["states"].as_u64() > Some(0),
                "{result}"
            );
        }
    }
}

#[test]
fn deep_or_unbalanced_text_gets_a_diagnostic() {
    let many = |piece: &str| piece.repeat(100_000);
    let guards = [
        many("(") + "x" + &many(")"),
        many("("),
        many(")"),
        many("{"),
        many("}"),
        many("a[") + "0",
        many("-") + "x",
        many("x + ") + "x",
        many("not ") + "x",
    ];
    for guard in guards {
        let folder = Folder::with(format!(
            "byte x, a[1]; process P {{ state s; init s; trans s -> s {{ guard {guard}; }}; }} system async;"
        ));
        let (lint, check) = (folder.run("lint m.dve"), folder.run("check m.dve"));
        assert_eq!((lint.status, check.status), (1, 2), "{}", &guard[..10]);
        assert!(lint.out.contains("m.dve:1:") && !check.err.contains("panicked"));
    }
    let just_within = Folder::with(format!(
        "byte x; process P {{ state s; init s; trans s -> s {{ guard {}1; }}; }} system async;",
        "x + ".repeat(1990)
    ));
    assert_eq!(just_within.run("check m.dve").status, 0);
}

#[test]
fn deep_text_gets_a_diagnostic_in_every_language() {
    let cases = [
        ("m.dve", "", "for (i : 0 .. 1) {"),
        ("m.dve", "process P { state a; init a; assert a: ", "P("),
        ("m.mdve", "", "ifelse("),
        ("m.ltl", "#property ", "G("),
        ("m.vvm", "VVM VAR x: ", "record { a: "),
        ("m.vvm", "VVM INIT ", "("),
        ("m.vvm", "VVM INIT x", "[0]"),
        ("m.vvm", "VVM INIT x", " + x"),
        ("m.vvm", "VVM SPEC ", "for i in 0..1: AG !"),
        ("m.ccs", "(", "a:"),
        ("m.ccs", "(", "("),
        ("m.ccs", "(~a(1", " + 1"),
        ("m.ccs", "(ZERO", "[a]"),
        ("m.xta", "int a = ", "("),
        ("m.xta", "void f() ", "{"),
        ("m.xml", "<nta>", "<template>"),
        ("m.q", "E<> ", "not "),
    ];
    for (name, start, piece) in cases {
        let folder = Folder::with("");
        folder.write(name, start.to_owned() + &piece.repeat(100_000));
        let ran = folder.run(&format!("lint {name}"));
        assert_eq!((ran.status, ran.err.as_str()), (1, ""), "{piece}");
    }
}
