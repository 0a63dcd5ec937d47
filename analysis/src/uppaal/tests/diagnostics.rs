//! Errors and warnings, and their fixes.

use super::{CROSSING, one_edge, problems, queries, xml, xta};
use crate::testing::Fixture;
use crate::{Inputs, Language};

#[test]
fn declarations_are_checked() {
    let cases = [
        ("int n; bool n;", "duplicate-name «n»"),
        ("int n; int v[n];", "not-constant «n»"),
        ("int n; int f() { return n; } const int K = f();", "not-constant «f()»"),
        ("const int K = 1 / 0;", "not-constant «1 / 0»"),
        ("int f() { while (true) {} return 1; } int v[f()];", "not-constant «f()»"),
        ("const int K;", "missing-value «K»"),
        ("int v[0];", "array-size «[0]»"),
        ("int[3,1] n;", "empty-range «[3,1]»"),
        ("int[0,1] n = 2;", "value-out-of-range «2»"),
        ("int[1,2] n;", "value-out-of-range? «n»"),
        ("int n = 2147483648;", "number-too-large «2147483648»"),
        ("int v[2] = {1};", "initializer-shape «{1}»"),
        ("int v[2147483647];", "too-large «v[2147483647]»"),
        ("urgent int n;", "wrong-type «urgent int»"),
        ("void n;", "wrong-type «n»"),
        ("int n; n m;", "wrong-kind «n»"),
        ("struct { int v; } r; int f() { return r.w; }", "undeclared «w»"),
        ("typedef scalar[2] s_t; s_t s; int f() { return s + 1; }", "wrong-type «s»"),
        ("scalar[2] s; scalar[2] t; bool f() { return s == t; }", "wrong-type «t»"),
        ("int f() { return f(); }", "recursion «f»"),
        ("int f(int v) { return v[0]; }", "not-an-array «v»"),
        ("void f(int v) {} void g() { f(); }", "wrong-arguments «f()»"),
        ("void f(int &v) {} void g() { f(1); }", "not-assignable «1»"),
        ("void f(clock x) {}", "wrong-type «x»"),
        ("void f() { return 1; }", "wrong-type «1»"),
        ("int f() {}", "no-return? «f»"),
        ("void f() { break; }", "out-of-place «break;»"),
        ("void f() { clock x; }", "out-of-place «x»"),
        ("bool f() { return deadlock; }", "out-of-place «deadlock»"),
        ("int n; void f() { n == 1; }", "no-effect? «n == 1»"),
        ("int n; bool f() { return not n == 1; }", "precedence? «not n == 1»"),
        ("int v[2]; void f() { v[2] = 1; }", "index-out-of-range? «2»"),
        ("int v[2]; void f() { if (false) v[2] = 1 / 0; }", ""),
    ];
    for (declarations, expected) in cases {
        assert_eq!(problems(&one_edge(declarations, "")), expected, "{declarations}");
    }
}

#[test]
fn templates_and_the_system_are_checked() {
    let cases = [
        ("process P() { state a; } system P;", "missing-clause «P»"),
        ("process P() { state a, a; init a; } system P;", "duplicate-name «a»"),
        ("process P() { state a, b; init a; } system P;", "unreachable-state? «b»"),
        ("process P() { state a; init a; trans a -> c {}; } system P;", "undeclared «c»"),
        ("process P() { state a; commit a; urgent a; init a; } system P;", "duplicate-clause «a»"),
        ("clock x; process P() { state a { x >= 1 }; init a; } system P;", "invariant-lower-bound? «x >= 1»"),
        ("clock x; process P() { state a { x < 1 || x < 2 }; init a; } system P;", "clock-guard «x < 1 || x < 2»"),
        ("process P() { state a { n > 0 }; init a; } int n; system P;", "undeclared «n»"),
        ("process P(int n) { state a; init a; } system P;", "wrong-arguments «P»"),
        ("process P(int n) { state a; init a; } Q = P(); system Q;", "wrong-arguments «()»"),
        ("int m; process P(int n) { state a; init a; } Q = P(m); system Q;", "not-constant «m»"),
        ("process P(int[0,1] n) { state a; init a; } Q = P(2); system Q;", "value-out-of-range «2»"),
        ("process P() { state a; init a; } system P, P;", "duplicate-name «P»"),
        ("process P(int[0,99] i, int[0,99] j) { state a; init a; } system P;", "too-large «P»"),
        (
            "process P() { state a; init a; } process U(const int n) { int v[n]; state a { w }; init a; } system P;",
            "undeclared «w»",
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(problems(&xta(text)), expected, "{text}");
    }
}

#[test]
fn text_that_multiplies_meets_a_limit() {
    let wide = xta("process P(int[1,1000] i) { int v[1000][1000]; state a; init a; } system P;");
    assert!(problems(&wide).starts_with("too-large"));
    let query = "--query 'E<> forall (i : int[0,9999]) forall (j : int[0,9999]) i != j'";
    assert!(one_edge("", "").headlines(query).contains("past the limit of 2,000,000 parts"));
}

#[test]
fn a_bad_query_is_a_warning_in_a_model_and_an_error_in_its_own_file() {
    for (wrong, code) in [("Gate.Opne", "undeclared? «Opne»"), ("Gate.Open and", "syntax? «and»")] {
        let model = xml(&CROSSING.replace("Gate.Open", wrong));
        assert_eq!(problems(&model), code);
        assert!(model.headlines("").starts_with("refused") && model.headlines("--only 1").contains("violated"));
    }
    assert_eq!(problems(&queries("E<> Gate.Opne", Inputs::new(Language::Xml, CROSSING))), "undeclared «Opne»");
    assert_eq!(problems(&queries("E<> Q.a", Inputs::new(Language::Xta, "system"))), "bad-model «E»");
}

/// The text after the fix of this title.
fn fixed(model: &Fixture, title: &str) -> String {
    let mut fixes = model.document().diagnostics().iter().flat_map(|found| &found.fixes);
    model.edited(&fixes.find(|fix| fix.title == title).unwrap_or_else(|| panic!("{}", model.diagnostics())).edits)
}

#[test]
fn fixes_mend_xml() {
    let undone = [
        ("y &lt;= LOWERING", "y &lt;= LOWERIN", "Change to `LOWERING`"),
        ("x &lt;= 30", "x <= 30", "Change to `&lt;`"),
        ("chan approach, leave;", "chan approach, leave", "Insert `;`"),
        ("chan approach, leave;", "chan approach, spare, leave;", "Remove `spare`"),
        ("x &lt;= 30", "x ≤ 30", "Change to `&lt;=`"),
    ];
    for (right, wrong, title) in undone {
        assert_eq!(fixed(&xml(&CROSSING.replace(right, wrong)), title), CROSSING);
    }
    let inside = xml(&CROSSING.replace("x &lt;= 30", "<![CDATA[x ≤ 30]]>"));
    assert!(fixed(&inside, "Change to `<=`").contains("<![CDATA[x <= 30]]>"));
    for title in ["Declare a local clock `late`", "Declare a global integer `late`"] {
        let text = fixed(&xml(&CROSSING.replace("x &gt;= 20", "late &gt;= 20")), title);
        assert_eq!(xml(&text).diagnostics(), "");
    }
}

#[test]
fn fixes_declare_what_the_text_format_lacks() {
    for (edge, title) in [
        ("b -> b { guard t > 1; }", "a local clock `t`"),
        ("b -> far {}", "the location `far`"),
        ("b -> b { sync go!; }", "the channel `go`"),
    ] {
        let model = xta(&format!("process P() {{ state b; init b; trans {edge}; }} system P;"));
        assert_eq!(problems(&xta(&fixed(&model, &format!("Declare {title}")))), "");
    }
}

#[test]
fn unused_text_and_lonely_channels_are_warned_of() {
    let model = one_edge("clock time; int idle; chan c; broadcast chan all; void f(int p) {}", "sync c!;");
    let marked =
        Vec::from_iter(model.document().diagnostics().iter().map(|found| &model.document().text()[found.range]));
    assert_eq!(marked, ["idle", "c", "all", "f"]);
    assert!(model.diagnostics().contains("nothing receives from `c`"));
}
