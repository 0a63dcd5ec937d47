use super::expand_with;
use crate::macros::{MAX_CALL_DEPTH, MAX_CALLS, MAX_EVAL_DEPTH, MAX_EXPANSION_BYTES};

/// Checks that there is exactly one error, and gives the expanded text.
#[track_caller]
fn one_error(source: &str, code: &str, marked: &str) -> String {
    let expansion = expand_with(source, &[]);
    let errors: Vec<_> = expansion.errors.iter().map(|error| (error.code, &source[error.range])).collect();
    assert_eq!(errors, [(code, marked)]);
    assert_eq!(expansion.stopped, code.ends_with("-limit") || code == "macro-exit");
    expansion.text
}

#[test]
fn a_bad_call_is_reported_where_it_stands() {
    let cases = [
        ("eval(N + 1)", "macro-bad-expression"),
        ("eval(1 / 0)", "macro-bad-expression"),
        ("eval(1 +)", "macro-bad-expression"),
        ("forloop(i, 0, M, x)", "macro-bad-expression"),
        ("forallx(x)", "macro-bad-expression"),
        ("pop_front(q)", "macro-bad-expression"),
        ("incr(N)", "macro-not-a-number"),
        ("eval(1, 99)", "macro-bad-argument"),
        (r"regexp(a, `\(')", "macro-bad-argument"),
        ("format(%q)", "macro-bad-argument"),
        ("forloop(1, 0, 1, x)", "macro-bad-argument"),
        ("push(s)", "macro-missing-argument"),
        ("indir(`absent')", "macro-undefined"),
        ("include(`absent')", "macro-include"),
        ("syscmd(`ls')", "macro-refused"),
        ("esyscmd(`ls')", "macro-refused"),
        ("maketemp(`aXXXXXX')", "macro-refused"),
        ("builtin(`mkstemp', `aXXXXXX')", "macro-refused"),
    ];
    for (call, code) in cases {
        assert_eq!(one_error(&format!("a {call} b"), code, call), "a  b");
    }
}

#[test]
fn an_error_in_a_body_appears_once() {
    one_error("define(P, `eval($1 / 0)')forloop(i, 1, 10, `P(i)')", "macro-bad-expression", "eval($1 / 0)");
}

#[test]
fn a_model_may_stop_itself() {
    let source = "a errprint(`N is', `too small')m4exit(1) b";
    assert_eq!(one_error(source, "macro-exit", "m4exit(1)"), "a ");
    assert_eq!(expand_with(source, &[]).printed[0].1, "N is too small");
}

#[test]
fn recovers_from_an_unclosed_quote() {
    assert_eq!(one_error("define(P, `f($1), g)\nP(`1')", "macro-unclosed-quote", "`"), "\nf(1), g");
    assert_eq!(one_error("define(N, 1)define(P, `a\nN P", "macro-unclosed-quote", "`"), "\n1 a");
}

#[test]
fn recovers_from_an_unclosed_call() {
    let source = "default(N, 3\ndefine(P,\n `a\nb'\nN P eval(\nN";
    assert_eq!(one_error(source, "macro-unclosed-call", "("), "\n\n3 a\nb 0\n3");
    assert_eq!(expand_with(source, &[]).errors[0].range.start(), 7.into());
    assert_eq!(one_error("define(P, `incr($1\n')P(1)P(2)", "macro-unclosed-call", "("), "2\n3\n");
}

#[test]
fn a_limit_blames_the_outermost_call_and_keeps_the_text_before_it() {
    let long = "x".repeat(1000);
    let cases = [
        ("define(a, `x a')", "a".into(), "macro-depth-limit"),
        ("define(a, `len(a)')", "a".into(), "macro-depth-limit"),
        ("", "include(`self.m4')".into(), "macro-depth-limit"),
        ("define(a, `a($1$1)')", format!("a({long})"), "macro-work-limit"),
        ("", "eval(1, 10, 2000000000)".into(), "macro-work-limit"),
        ("", "buffer_channel(c, 2000000000)".into(), "macro-work-limit"),
        ("", format!("forloop(i, 0, {}, `{long} ')", MAX_EXPANSION_BYTES / long.len()), "macro-size-limit"),
        ("define(a, `')", format!("forloop(i, 0, {MAX_CALLS}, `{}')", "__gnu__ ".repeat(50)), "macro-call-limit"),
    ];
    for (definitions, call, code) in cases {
        assert_eq!(one_error(&format!("{definitions}kept {call} lost"), code, &call), "kept ");
    }
}

#[test]
fn deep_nesting_takes_no_stack() {
    one_error(&"len(".repeat(MAX_CALL_DEPTH + 1), "macro-depth-limit", "len");
    let deep = format!("eval({}1{})", "(".repeat(MAX_EVAL_DEPTH), ")".repeat(MAX_EVAL_DEPTH));
    one_error(&deep, "macro-bad-expression", &deep);
    let recursion = format!("define(f, `ifelse($1, 0, done, `f(decr($1))')')f({})", MAX_CALL_DEPTH - 10);
    assert_eq!(expand_with(&recursion, &[]).text, "done");
}
