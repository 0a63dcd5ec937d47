use super::expand_with;
use crate::macros::Expansion;
use crate::{TextRange, TextSize};

fn expand(source: &str) -> Expansion {
    expand_with(source, &[("GIVEN", "77")])
}

fn last(text: &str, part: &str) -> TextRange {
    let start = text.rfind(part).unwrap_or_else(|| panic!("no {part:?} in {text:?}"));
    TextRange::at(TextSize::new(start as u32), TextSize::of(part))
}

/// What the last `part` of the expanded text maps to, and whether verbatim.
fn written<'a>(source: &'a str, part: &str) -> (&'a str, bool) {
    let expansion = expand(source);
    let mapped = expansion.map.source(last(&expansion.text, part));
    (&source[mapped.range], mapped.verbatim)
}

fn chain(source: &str, part: &str) -> Vec<String> {
    let expansion = expand(source);
    let calls = expansion.map.calls(last(&expansion.text, part));
    calls.map(|call| format!("{}: {} at {}", call.name, call.label, &source[call.range])).collect()
}

#[test]
fn written_text_maps_to_itself() {
    assert_eq!(written("define(N, 3)byte čas;", "čas"), ("čas", true));
    assert_eq!(written("define(P, `byte local;')P", "local"), ("local", true));
    assert_eq!(written("define(P, `byte $1;')define(Q, `P($1)')Q(given)", "given"), ("given", true));
    assert_eq!(written("define(P, `$1')define(Q, defn(`P') tail)Q(a)", "tail"), ("tail", true));
    assert_eq!(written("push(s, a + b)", "a + b"), ("a + b", true));
    assert_eq!(written("define(f, `shift($@)')f(a, second)", "second"), ("second", true));
}

#[test]
fn a_transition_maps_to_the_one_in_the_body() {
    let cases = [
        ("$1 -> b { guard x < N; }", "a -> b { guard x < 3; }"),
        ("$1 -> $1 $2", "a -> a {}"),
        ("name($1) -> b block(N)", "q_a -> b { guard 3; }"),
        ("ifelse($1, a, `first', `other') -> b {}", "first -> b {}"),
        ("a -> b { effect myloop(i, 1, 2, `v[i] = 0', `,'); }", "a -> b { effect v[1] = 0 ,v[2] = 0 ; }"),
    ];
    for (transition, expanded) in cases {
        let source = format!(
            "default(N, 3)define(name, `q_$1')define(block, `{{ guard $1; }}')\
             define(P, `trans {transition};')forloop(k, 1, 2, `P(a, {{}})')"
        );
        assert_eq!(written(&source, expanded), (transition, false));
    }
}

#[test]
fn a_range_across_calls_maps_to_the_calls() {
    assert_eq!(written("define(P, `<$1>')x P(1) P(2) y", "1> <2"), ("P(1) P(2)", false));
    assert_eq!(written("x forloop(i, 1, 2, `<i>') y", "1><2"), ("forloop(i, 1, 2, `<i>')", false));
}

#[test]
fn a_pasted_name_maps_to_all_of_it() {
    assert_eq!(written("define(P, `process P_$1 {')P(2)", "P_2"), ("P_$1", false));
    assert_eq!(written("forloop(x, 0, 1, `Phil_`'x')", "Phil_1"), ("Phil_`'x", false));
    assert_eq!(written("forloop(x, 0, 1, ` `T'x ')", "T1"), ("`T'x", false));
    assert_eq!(written("define(P, `$1`_in'')P(c)", "c_in"), ("$1`_in'", false));
}

#[test]
fn made_text_maps_to_its_call() {
    assert_eq!(written("define(P, `a[eval($1 + 1)]')P(4)", "5"), ("eval($1 + 1)", false));
    assert_eq!(written("default(K, eval(2 * 4))a[K]", "8"), ("eval(2 * 4)", false));
    assert_eq!(written("define(P, `a[$1]')P(GIVEN)", "77"), ("GIVEN", false));
    assert_eq!(written("forloop(i, 6, 6, `a[i]')", "6"), ("i", false));
    assert_eq!(written("effect pop(s);", "s_act"), ("pop(s)", false));
    assert_eq!(written("async_channel(c) system", "tr -> ready"), ("async_channel(c)", false));
    assert_eq!(written("async_channel(c) sync c!1;", "c_in!"), ("c!", false));
    assert_eq!(written("include(`lib.m4')", "shared"), ("include(`lib.m4')", false));
    assert_eq!(written("include(`lib.m4') twice(a)", "+"), ("twice(a)", false));
}

#[test]
fn a_gap_maps_to_where_text_can_be_inserted() {
    let gap = |source: &str, after: &str| {
        let expansion = expand(source);
        let mapped = expansion.map.source(TextRange::empty(last(&expansion.text, after).end()));
        assert!(mapped.range.is_empty() && mapped.verbatim);
        source[mapped.range.end().into()..].to_owned()
    };
    assert_eq!(gap("define(N, 3)guard x < N }", "3"), " }");
    assert_eq!(gap("define(N, 3)guard x < N }", "< "), "N }");
    assert_eq!(gap("define(P, `x = $1 }')P(4)", "4"), " }')P(4)");
    assert_eq!(gap("define(N, 3)N", "3"), "");
    assert_eq!(expand("").map.source(TextRange::default()).range, TextRange::default());
}

#[test]
fn the_chain_names_the_calls_that_the_user_wrote() {
    let source = "define(P, `ifelse($1, 2, `here full(s)')')define(s_size, 9)forloop(i, 1, 2, `P(i)') top";
    let outer = ["P: P(2) at P(i)", "forloop: forloop(i = 2) at forloop(i, 1, 2, `P(i)')"];
    assert_eq!(chain(source, "here"), outer);
    assert_eq!(chain(source, "9"), ["full: full(s) at full(s)", outer[0], outer[1]]);
    assert_eq!(chain(source, "top"), [""; 0]);
    let nested = "define(P, `<$1>')define(W, `[$1]')W(P(1))";
    assert_eq!(chain(nested, "<"), ["P: P(1) at P(1)", "W: W(<1>) at W(P(1))"]);
}

#[test]
fn a_written_offset_leads_to_all_its_copies() {
    let source = "define(P, `// @check $1\n')define(unused, `never')P(a)P(b)";
    let expansion = expand(source);
    let copies = |part| expansion.map.expanded_offsets(last(source, part).start());
    assert_eq!(expansion.text, "// @check a\n// @check b\n");
    assert_eq!(copies("@check"), [3.into(), 15.into()]);
    assert_eq!(copies("b"), [22.into()]);
    assert_eq!(copies("never"), []);
}
