//! What declarations, functions, templates and queries mean.

use super::{CROSSING, holds, one_edge, queries, xml, xta};
use crate::{Inputs, Language};

/// Asserts that the update can run, and that `outcome` is true after it.
#[track_caller]
fn gives(declarations: &str, update: &str, outcome: &str) {
    let model = one_edge(declarations, &format!("assign {update};"));
    assert!(holds(&model, &format!("E<> P.b and ({outcome})")), "{outcome}");
    assert!(!holds(&model, &format!("E<> P.b and not ({outcome})")), "{outcome}");
}

#[test]
fn records_and_arrays_are_copied_and_compared_whole() {
    let declarations = "typedef struct { int[0,9] v[2]; bool f; } r_t;
        const r_t table[int[1,2]] = {{{1, 2}, false}, {{3, 4}, true}}; r_t r[2]; int m[2][3], k = 2;";
    gives(
        declarations,
        "r[1] = table[k], r[0].v = table[1].v",
        "r[1] == table[2] and r[0] == table[1] and r[0] != r[1]",
    );
    gives(declarations, "m[1][k] = table[k].v[1], m[0] = m[1]", "m[0][2] == 4 and m[0][1] == 0 and m[1][2] == 4");
}

#[test]
fn a_boolean_holds_only_zero_or_one() {
    gives(
        "bool f, g = 7, h; int n = 5;",
        "f = n, h += n, n = f + g + h + (n && 2) + (n xor 0)",
        "n == 5 and f == true",
    );
    gives("int n;", "n = (5 == true) + (0 || 9) + abs(n - 3) + 2 ** 3", "n == 12");
}

#[test]
fn parameters_are_passed_by_value_unless_they_have_an_ampersand() {
    let declarations = "int v[2] = {1, 2}, n; void copy(int c[2]) { c[0] = 9; }
        void swap(int &p, int &q) { int t = p; p = q; q = t; } int peek(const int &p) { n = 4; return p; }";
    gives(declarations, "copy(v), swap(v[0], v[1])", "v[0] == 2 and v[1] == 1");
    gives(declarations, "v[0] = peek(n), v[1] = peek(7)", "v[0] == 4 and v[1] == 7");
}

#[test]
fn statements_run_as_in_c() {
    let declarations = "int n; int f() { int i, total; do total++; while (false);
        for (i = 0; i < 9; i++) { if (i == 1) continue; else if (i == 4) break; total += i; }
        for (k : int[2,3]) { int fresh; fresh += k; total += 10 * fresh; } while (total < 0) total = 0; return total; }";
    gives(declarations, "n = f() + f()", "n == 112");
}

#[test]
fn two_calls_give_two_records() {
    let declarations = "typedef struct { int v; } r_t; bool same; int n;
        r_t make(int v) { r_t r = {v}; return r; } int minus(r_t p, r_t q) { return p.v - q.v; }";
    gives(declarations, "same = make(1) == make(2), n = minus(make(5), make(3))", "!same and n == 2");
}

#[test]
fn a_conditional_can_be_assigned_and_constants_can_call() {
    gives("int m, n = 1;", "(n > 0 ? m : n) = 5", "m == 5 and n == 1");
    let declarations = "int twice(int v) { return 2 * v; } const int BIG = 100000, N = twice(2);
        int v[N], n = sum (i : int[1,N]) i;";
    gives(declarations, "v[N - 1] = BIG / 1000", "v[3] == 100 and n == 10");
}

#[test]
fn an_argument_or_a_result_outside_its_range_is_a_fault() {
    for function in
        ["int f(int[0,1] v) { return v; }", "int[0,1] f(int v) { return v; }", "int f(int v) { if (!v) return 0; }"]
    {
        let headlines = one_edge(&format!("int n = 2; {function}"), "assign n = f(n);").headlines("--faults");
        assert!(headlines.starts_with("faults: violated"), "{headlines}");
    }
}

#[test]
fn the_system_line_makes_a_process_for_each_combination() {
    let model = xta("int total[2];
        process P(const int[1,2] i, int[0,1] j, int &into) { state a, b; init a; trans a -> b { assign into += 10 * i + j; }; }
        Q(const int[1,2] i, const int[0,1] j) = P(i, j, total[j]); system Q;");
    assert!(holds(&model, "E<> total[0] == 30 and total[1] == 32"));
    assert!(holds(&model, "A[] Q(2, 1).j == 1 and Q(2, 1).i == 2 and (Q(2, 1).b imply total[1] >= 21)"));
    assert!(holds(&model, "E<> forall (i : int[1,2]) i == 1 or Q(i - 1, 0).b and Q(i, 0).a"));
}

#[test]
fn priorities_order_channels_before_processes() {
    let first = |priorities: &str, system: &str| {
        let model = xta(&format!(
            "broadcast chan c[2]; {priorities} int first = -1;
            process P(const int k) {{ state a, b; init a; trans a -> b {{ guard first < 0; sync c[k]!; assign first = k; }}; }}
            A = P(0); B = P(1); system {system};"
        ));
        [0, 1].map(|k| holds(&model, &format!("E<> first == {k}")))
    };
    assert_eq!(first("", "A, B"), [true, true]);
    assert_eq!(first("", "A < B"), [false, true]);
    assert_eq!(first("chan priority default < c[0];", "A < B"), [true, false]);
    assert_eq!(first("chan priority c[0] < default;", "B < A"), [false, true]);
}

#[test]
fn the_old_syntax_passes_variables_by_reference() {
    let model = xta("const N 2; int n; clock x;
        process P(const k; int v) { state a { x <= N }, b; init a; trans a -> b { guard x >= 1, v == 0; assign v := k; }; }
        Q := P(N + 1, n); system Q;");
    assert!(holds(&model, "A<> n == 3") && holds(&model, "A[] Q.b imply x >= 1"));
}

#[test]
fn clocks_may_stand_on_either_side_with_offsets() {
    let model = one_edge("clock x, y, z;", "guard 5 - x <= 2 && x + 1 < 6; assign y = 0, z = 1;");
    assert!(holds(&model, "A[] P.b imply x - 3 >= y and x < y + 5 and -y == 1 - z"));
    assert!(holds(&model, "E<> P.b and x - y == 3") && !holds(&model, "E<> P.b and 5 + y <= x"));
}

#[test]
fn a_define_overrides_a_constant() {
    let invariant = "--invariant 'Train.Inside imply Gate.Closed'";
    assert!(xml(CROSSING).headlines(&format!("-D LOWERING=19 {invariant}")).contains("holds"));
    assert!(xml(CROSSING).headlines(&format!("-D LOWERING=20 {invariant}")).contains("violated"));
    assert!(xml(CROSSING).headlines("-D LOWERING=slow").contains("does not fit"));
}

#[test]
fn a_file_of_queries_asks_the_model_beside_it() {
    let file =
        queries("E<> Gate.Closed\nsup: Gate.y\nA<> Train.Near\nE[] Train.Far", Inputs::new(Language::Xml, CROSSING));
    let verdicts = Vec::from_iter(file.check("").unwrap().results.iter().map(|result| result.verdict_word()));
    assert_eq!(verdicts, ["holds", "violated", "holds"]);
    assert_eq!(
        file.headlines("--only 2"),
        "refused: `sup: Gate.y`: statelens does not check `sup`, `inf` and `bounds` queries"
    );
}

#[test]
fn queries_of_other_kinds_are_refused_by_name() {
    let cases = [
        ("control: A[] Train.Far", "games"),
        ("E<> control: A<> Train.Far", "games"),
        ("strategy s = minE(Train.x) [<=5] : <> Train.Near", "strategies"),
        ("A[] Train.Far under s", "strategies"),
        ("inf{Train.Near}: Train.x", "`inf`"),
        ("simulate [<=5; 2] { Train.x }", "`simulate`"),
        ("E[<=5; 100](max: Train.x)", "expected values"),
        ("sat: Scenario", "live sequence charts"),
        ("Pr[#<=5](<> Train.Near)", "bounded by steps"),
        ("Pr[<=5](<> Train.Near) >= 0.5", "threshold"),
        ("Pr[<=5](<> Train.Near) >= Pr[<=5](<> Train.Far)", "comparisons"),
        ("Pr(<>[0,5] Train.Near)", "other formulas"),
        ("A[ Train.Far U Train.Near ]", "until"),
        ("E<> Train.x > 0.5", "doubles"),
    ];
    for (query, name) in cases {
        let refusal = xml(CROSSING).headlines(&format!("--query '{query}'"));
        assert!(refusal.contains("statelens does not check") && refusal.contains(name), "{query}: {refusal}");
        let file = queries(query, Inputs::new(Language::Xml, CROSSING));
        assert!(
            super::problems(&file).starts_with("unchecked? «") && file.document().diagnostics().len() == 1,
            "{query}"
        );
    }
    for flag in ["--ltl 'G Train.Far'", "--ctl 'AG Train.Far'", "--mean min"] {
        assert!(xml(CROSSING).headlines(flag).contains("use `--query"), "{flag}");
    }
}

#[test]
fn models_of_other_kinds_have_no_errors_and_are_refused_by_name() {
    let cases = [
        ("double d = 0.5; clock x;", "guard d * 2 > sin(x); assign d = random(2), d += x;", "doubles"),
        ("hybrid clock h;", "assign h = 1.5;", "hybrid clocks"),
        (
            "import \"lib.so\" { int get(int v); put = void set(int v); }; int n;",
            "assign n = get(1), put(n);",
            "external",
        ),
        ("dynamic T(int v); process T(int v) { state a; init a; }", "assign spawn T(1);", "dynamic templates"),
        ("clock x; bool late() { return x > 1; }", "guard late();", "inside functions"),
    ];
    for (declarations, labels, name) in cases {
        let model = one_edge(declarations, labels);
        assert_eq!(model.document().errors().count(), 0, "{}", model.diagnostics());
        assert!(model.headlines("").starts_with("refused") && model.headlines("").contains(name), "{name}");
    }
    let flow = xta("clock x; process P() { state a { x' == -2 * x }; init a; } system P;");
    assert!(flow.document().errors().count() == 0 && flow.headlines("").contains("hybrid dynamics"));
}

#[test]
fn an_exponential_rate_may_be_a_ratio_or_a_decimal() {
    for rate in ["1 : 2", "0.5", "HALF"] {
        let model = xta(&format!(
            "const double HALF = 1.0 / 2; process P() {{ state a {{ ; {rate} }}, b; init a; trans a -> b {{}}; }} system P;"
        ));
        let estimate = model.check("--query 'Pr[<=2](<> P.b)'").unwrap().results[0].estimate.unwrap();
        let exact = 1.0 - (-1.0_f64).exp();
        assert!((estimate.low + estimate.high - 2.0 * exact).abs() < 0.04, "{rate}: {estimate:?}");
    }
}

#[test]
fn other_xml_is_left_alone_and_refused() {
    let other = xml("<project><template><name>a &amp b</name></template>");
    assert_eq!((other.diagnostics(), other.document().declared_checks().len()), (String::new(), 0));
    assert!(other.headlines("").ends_with("that has the root element `<nta>`, and this file has `<project>`"));
}
