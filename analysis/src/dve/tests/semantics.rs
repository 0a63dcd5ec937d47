use crate::testing::Fixture;

/// States, transitions, deadlocks and faults.
fn figures(model: &str) -> [u64; 4] {
    let counts = Fixture::new(model).check("--count").unwrap().results[0].counts;
    [counts.states, counts.transitions, counts.deadlocks, counts.faults]
}

fn reaches(model: &str, condition: &str) -> bool {
    Fixture::new(model).check(&format!("--reach '{condition}'")).unwrap().results[0].trace.is_some()
}

/// A process that takes one transition.
fn once(name: &str, body: &str) -> String {
    format!("process {name} {{ state a, b; init a; trans a -> b {{ {body} }}; }}\n")
}

#[test]
fn a_rendezvous_runs_the_value_the_sender_and_then_the_receiver() {
    let model = format!(
        "byte x = 1, y, z; channel c; {} {} system async;",
        once("S", "sync c!x; effect x = 5;"),
        once("R", "sync c?y; effect z = x + y;")
    );
    assert_eq!(figures(&model), [2, 1, 1, 0]);
    assert!(reaches(&model, "y == 1 and z == 6"));
}

#[test]
fn a_process_does_not_meet_itself() {
    assert_eq!(
        figures(
            "channel c; process P { state a, b; init a; trans a -> b { sync c!; }, a -> b { sync c?; }; } system async;"
        ),
        [1, 0, 1, 0]
    );
}

#[test]
fn a_typed_channel_casts_and_an_untyped_one_faults() {
    let model =
        |channel| format!("byte y; {channel} {} {} system async;", once("S", "sync c!300;"), once("R", "sync c?y;"));
    assert!(reaches(&model("channel {byte} c[0];"), "y == 44"));
    assert_eq!(figures(&model("channel c;")), [1, 0, 0, 1]);
}

#[test]
fn a_buffer_is_first_in_first_out_and_blocks_when_full() {
    let sender = "channel {byte, int} c[2]; process S { byte n; state a; init a; trans a -> a { guard n < 3; sync c!{n + 1, -n}; effect n = n + 1; }; }";
    assert_eq!(figures(&format!("{sender} system async;")), [3, 2, 1, 0]);
    let model = format!("byte x; int y; {sender} {} system async;", once("R", "sync c?{x, y};"));
    assert!(reaches(&model, "S->n == 3 and x == 1 and y == 0"));
    assert!(!reaches(&model, "x == 2"));
}

#[test]
fn a_committed_state_holds_the_others_back() {
    let model = |commit| {
        format!(
            "process P {{ state a, b, c; init a; {commit} trans a -> b {{}}, b -> c {{}}; }} {} system async;",
            once("Q", "")
        )
    };
    assert_eq!(figures(&model("")), [6, 7, 1, 0]);
    assert_eq!(figures(&model("commit b;")), [6, 6, 1, 0]);
}

#[test]
fn a_synchronous_step_moves_all_and_runs_the_last_effect_first() {
    let model = format!(
        "byte x = 1; {} {} system sync;",
        once("P", "guard x == 1; effect x = x + 1;"),
        once("Q", "effect x = x * 5;")
    );
    assert_eq!(figures(&model), [2, 1, 1, 0]);
    assert!(reaches(&model, "x == 6"));
}

#[test]
fn the_property_process_reads_the_source_state_and_goes_on_in_a_deadlock() {
    let model = |guard| {
        format!(
            "{} process W {{ state v, w; init v; accept w; trans v -> w {{ guard {guard}; }}, w -> w {{}}; }} system async property W;",
            once("P", "")
        )
    };
    assert_eq!(
        Fixture::new(&model("P.a")).headlines(""),
        "property W: violated; after 1 step, a cycle of 1 step repeats for ever"
    );
    assert_eq!(Fixture::new(&model("P.b")).headlines(""), "property W: holds; searched all 1 state");
}

#[test]
fn a_fault_adds_a_result_unless_stores_wrap() {
    let fixture =
        Fixture::new("byte x = 254; process P { state a; init a; trans a -> a { effect x = x + 1; }; } system async;");
    assert_eq!(
        fixture.headlines("--count"),
        "count: holds; searched all 2 states\nfaults: violated; in step 2, 256 does not fit in `x`, which holds 0..255"
    );
    assert_eq!(fixture.headlines("--count --overflow wrap"), "count: holds; searched all 256 states");
}

#[test]
fn logic_stops_early() {
    let model = |guard| format!("byte i = 2, a[2]; {} system async;", once("P", &format!("guard {guard};")));
    assert_eq!(figures(&model("i < 2 and a[i] == 0")), [1, 0, 1, 0]);
    assert_eq!(figures(&model("i < 2 imply a[i] == 0")), [2, 1, 1, 0]);
    assert_eq!(figures(&model("a[i] == 0 and i < 2")), [1, 0, 0, 1]);
}
