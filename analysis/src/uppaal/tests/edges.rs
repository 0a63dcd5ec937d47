//! The examples and the rules of the page on edges in UPPAAL's manual.

use super::{holds, one_edge, problems, xta};

#[test]
fn a_selection_picks_the_channel_and_the_argument() {
    let model = xta("chan a[4]; int sent = -1, got = -1;
        void receive_a(int i) { got = i; }
        process S() { state s, t; init s; trans s -> t { select k : int[0,3]; guard k != 2; sync a[k]!; assign sent = k; }; }
        process R() { state s, t; init s; trans s -> t { select i : int[0,3]; sync a[i]?; assign receive_a(i); }; }
        system S, R;");
    assert!(holds(&model, "A[] got == sent"));
    assert_eq!([0, 1, 2, 3].map(|value| holds(&model, &format!("E<> got == {value}"))), [true, true, false, true]);
}

#[test]
fn a_selection_shadows_a_variable_on_its_edge_only() {
    let model = one_edge("int i = 7, j;", "select i : int[0,1]; assign j = i;");
    assert_eq!(problems(&model), "shadowed-name? «i»");
    assert!(holds(&model, "A[] i == 7 and j <= 1") && holds(&model, "E<> j == 1"));
}

#[test]
fn a_selection_ranges_over_a_bounded_integer_or_a_scalar_set() {
    let with = |labels| problems(&one_edge("typedef scalar[2] s_t; s_t s; int n;", labels));
    assert_eq!(with("select i : s_t, j : int[1,2]; assign s = i, n = j;"), "");
    assert_eq!(with("select i : int;"), "not-a-range «int»");
    assert_eq!(with("select i : bool;"), "not-a-range «bool»");
    assert_eq!(with("select i : clock;"), "not-a-range «clock»");
    assert_eq!(with("select i : int[0,n];"), "not-constant «n»");
    assert_eq!(with("select i : s_t, i : s_t;"), "duplicate-name «i»");
    assert_eq!(with("select i : int[0,1]; assign i = 0;"), "assign-to-const «i»");
}

#[test]
fn a_guard_holds_a_clock_to_an_interval() {
    let model = one_edge("clock x, y;", "guard x >= 1 && x <= 2; assign y = 0;");
    let fires = |when: &str| holds(&model, &format!("E<> P.b and y == 0 and {when}"));
    assert_eq!(["x < 1", "x == 1", "x == 2", "x > 2"].map(fires), [false, true, true, false]);
}

#[test]
fn a_guard_compares_two_clocks_strictly() {
    let model = |reset: &str| {
        xta(&format!(
            "clock x, y; process P() {{ state a, b, c; init a;
            trans a -> b {{ guard {reset}; assign x = 0; }}, b -> c {{ guard x < y; }}; }} system P;"
        ))
    };
    assert!(holds(&model("y > 0"), "E<> P.c"));
    assert!(!holds(&model("y == 0"), "E<> P.c"));
}

#[test]
fn a_guard_computes_with_an_integer_array() {
    let fires = |values| holds(&one_edge(&format!("int i[2] = {values};"), "guard (i[0]+1) != (i[1]*10);"), "E<> P.b");
    assert_eq!(["{9, 1}", "{9, 2}"].map(fires), [false, true]);
}

#[test]
fn a_guard_is_a_conjunction_of_bounds() {
    let with = |guard: &str| problems(&one_edge("clock x, y, z[2]; int n;", &format!("guard {guard};")));
    for sound in ["x - y <= n + 1 && (n > 0 || n < 0)", "3 > x", "n == 0 || x > 1", "forall (i : int[0,1]) z[i] > 1"] {
        assert_eq!(with(sound), "", "{sound}");
    }
    for whole in ["x < 1 || x > 2", "x != 1", "!(x < 1)", "x + y < 3", "2 * x < 3", "x < 1 imply n > 0", "x"] {
        assert_eq!(with(whole), format!("clock-guard «{whole}»"));
    }
    assert_eq!(with("exists (i : int[0,1]) z[i] > 1"), "clock-guard «exists»");
    assert_eq!(with("x < z"), "wrong-type «z»");
}

#[test]
fn guards_and_synchronisations_change_nothing() {
    let declarations = "int n; chan c[2]; int bump() { return ++n; } int set(int &v) { v = 1; return 0; }
        int pure() { int own; set(own); return own; } int indirect() { return set(n); }";
    let with = |labels| problems(&one_edge(declarations, labels));
    assert_eq!(with("guard n = 1;"), "side-effect «n = 1»");
    assert_eq!(with("guard bump() > 0;"), "side-effect «bump()»");
    assert_eq!(with("guard set(n) > 0;"), "side-effect «set(n)»");
    assert_eq!(with("guard indirect() > 0;"), "side-effect «indirect()»");
    assert_eq!(with("sync c[n++]!;"), "side-effect «n++»");
    assert_eq!(with("guard pure() > 0; sync c[pure()]?;"), "");
    assert_eq!(with("sync n!;"), "wrong-type «n»");
    assert_eq!(with("sync c!;"), "wrong-type «c»");
}

#[test]
fn two_processes_move_together_and_the_sender_updates_first() {
    let model = xta("chan c; int n;
        process R() { state a, b; init a; trans a -> b { sync c?; assign n = n * 10 + 2; }; }
        process S() { state a, b; init a; trans a -> b { sync c!; assign n = n * 10 + 1; }; }
        system R, S;");
    assert!(holds(&model, "A[] R.b == S.b and (R.b imply n == 12)") && holds(&model, "E<> R.b"));
}

#[test]
fn a_process_does_not_synchronise_with_itself() {
    let model =
        xta("chan c; process P() { state a, b; init a; trans a -> b { sync c!; }, a -> b { sync c?; }; } system P;");
    assert!(!holds(&model, "E<> P.b"));
    assert!(model.diagnostics().contains("a process cannot meet itself"));
}

#[test]
fn time_stands_while_an_urgent_synchronisation_is_possible() {
    let waits = |prefix: &str, guard: &str| {
        let model = xta(&format!(
            "{prefix} chan c; clock x; process S() {{ state a, b; init a; trans a -> b {{ sync c!; }}; }}
            process R() {{ state a, b; init a; trans a -> b {{ guard {guard}; sync c?; }}; }} system S, R;"
        ));
        holds(&model, "E<> S.a and x > 0")
    };
    assert_eq!([waits("urgent", "true"), waits("urgent", "false"), waits("", "true")], [false, true, true]);
}

#[test]
fn clock_guards_are_errors_on_urgent_channels_and_warnings_on_broadcast_receivers() {
    let with = |labels| problems(&one_edge("urgent chan u; broadcast chan all; clock x;", labels));
    assert_eq!(with("guard x > 1; sync u!;"), "urgent-clock-guard «x > 1»");
    assert_eq!(with("guard x > 1; sync u?;"), "urgent-clock-guard «x > 1»");
    assert_eq!(with("guard x > 1; sync all?;"), "broadcast-clock-guard? «x > 1»");
    assert_eq!(with("guard x > 1; sync all!;"), "");
}

#[test]
fn a_broadcast_takes_every_enabled_receiver_in_the_order_of_the_system_line() {
    let model = xta("broadcast chan c; int n;
        process S() { state a, b; init a; trans a -> b { sync c!; assign n = 9; }; }
        process R(const int k) { state a, b; init a; trans a -> b { guard k != 3; sync c?; assign n = n * 10 + k; }; }
        R1 = R(1); R2 = R(2); R3 = R(3); system R2, S, R3, R1;");
    assert!(holds(&model, "A[] S.b imply n == 921 and R1.b and R2.b and R3.a") && holds(&model, "E<> S.b"));
    assert!(holds(&one_edge("broadcast chan c;", "sync c!;"), "E<> P.b"));
}

#[test]
fn a_receiver_whose_target_is_undefined_blocks_the_broadcast() {
    let model = xta("broadcast chan c; int n;
        process S() { state a, b; init a; trans a -> b { sync c!; }; }
        process R() { state a, b { n == 1 }; init a; trans a -> b { sync c?; }; } system S, R;");
    assert!(!holds(&model, "E<> S.b"));
}

#[test]
fn an_urgent_edge_stops_time_even_if_its_target_is_undefined() {
    let model = xta("urgent chan c; int n; clock x;
        process S() { state a, b; init a; trans a -> b { sync c!; }; }
        process R() { state a, b { n == 1 }; init a; trans a -> b { sync c?; }; } system S, R;");
    assert!(holds(&model, "A[] S.a and x == 0"));
}

#[test]
fn an_update_resets_a_clock_or_an_integer() {
    assert!(holds(&one_edge("clock x, y;", "guard y == 3; assign x = 0;"), "A[] P.b imply y - x == 3"));
    assert!(holds(&one_edge("int x = 5;", "assign x = 0;"), "A[] P.b imply x == 0"));
}

#[test]
fn an_update_takes_the_maximum_in_two_ways() {
    for values in ["{0, 4, 7}", "{0, 7, 4}"] {
        let labels = "assign j = ( i[1]>i[2] ? i[1] : i[2] ), k = i[1] >? i[2];";
        assert!(holds(&one_edge(&format!("int i[3] = {values}, j, k;"), labels), "E<> j == 7 and k == 7"));
    }
}

#[test]
fn assignments_run_in_order() {
    assert!(holds(&one_edge("int x, y;", "assign x = 1, y = 2 * x;"), "A[] P.b imply x == 1 and y == 2"));
}

#[test]
fn a_compound_assignment_evaluates_its_target_once() {
    let calls = |update: &str| one_edge("int n, i[2]; int at() { n++; return 0; }", &format!("assign {update};"));
    assert!(holds(&calls("i[at()] += 2"), "E<> i[0] == 2 and n == 1"));
    assert!(holds(&calls("i[at()] = i[at()] + 2"), "E<> i[0] == 2 and n == 2"));
}

#[test]
fn only_integers_are_assigned_to_clocks_and_only_with_the_plain_operator() {
    let with = |update: &str| {
        problems(&one_edge("clock x, y; int n; bool f; struct { int v; } r, s;", &format!("assign {update};")))
    };
    assert_eq!(with("x = n + 1, f = true, r = s, f |= n, n <<= 1"), "");
    assert_eq!(with("x += 1"), "clock-assignment «x += 1»");
    assert_eq!(with("x++"), "clock-assignment «x++»");
    assert_eq!(with("x = y"), "clock-assignment «y»");
    assert_eq!(with("x = x + 1"), "clock-assignment «x + 1»");
    assert_eq!(with("n = x"), "wrong-type «x»");
    assert_eq!(with("r += s"), "wrong-type «r += s»");
}

#[test]
fn a_value_outside_its_range_is_a_fault() {
    for (declaration, update) in
        [("int[0,3] n = 3;", "n++"), ("int n = 32767;", "n += 1"), ("clock x; int n = -1;", "x = n")]
    {
        let headlines = one_edge(declaration, &format!("assign {update};")).headlines("--query 'E<> P.b'");
        assert!(headlines.contains("E<> P.b: violated") && headlines.contains("faults: violated"), "{headlines}");
    }
    assert_eq!(problems(&one_edge("int[0,3] n;", "assign n = 4;")), "value-out-of-range? «4»");
}

fn branching(labels: &str) -> crate::testing::Fixture {
    xta(&format!(
        "const int w[4] = {{1, 3, 0, 4}}; int data = -1; clock x; chan c; void gen_data(int i) {{ data = i; }}
        process P() {{ state a {{ x <= 1 }}, b; branchpoint p; init a; trans a -> p {{}}, p -> b {{ {labels} }}; }} system P;"
    ))
}

#[test]
fn a_branch_is_as_likely_as_its_share_of_the_weights() {
    let model = branching("select i : int[0,3]; assign gen_data(i); probability w[i];");
    assert_eq!(problems(&model), "");
    assert_eq!([0, 1, 2, 3].map(|value| holds(&model, &format!("E<> data == {value}"))), [true, true, false, true]);
    let estimate = model.check("--query 'Pr[<=2](<> data == 1)'").unwrap().results[0].estimate.unwrap();
    assert!(estimate.low < 0.375 && 0.375 < estimate.high && estimate.high - estimate.low < 0.05, "{estimate:?}");
}

#[test]
fn a_weight_is_a_constant_integer_that_is_not_negative() {
    assert_eq!(problems(&branching("probability -1;")), "bad-weight «-1»");
    assert_eq!(problems(&branching("probability data + 2;")), "variable-weight? «data + 2»");
    assert_eq!(problems(&branching("probability data++;")), "side-effect «data++»");
    assert_eq!(problems(&branching("probability w;")), "wrong-type «w»");
    assert_eq!(problems(&branching("sync c!;")), "bad-branch «c»");
    assert_eq!(problems(&branching("guard x > 0;")), "bad-branch «x > 0»");
    assert_eq!(problems(&one_edge("", "probability 2;")), "no-effect? «2»");
}
