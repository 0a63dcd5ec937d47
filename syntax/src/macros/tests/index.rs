use std::fmt::Write;

use expect_test::expect;

use super::expand_with;
use crate::macros::{BUILTINS, Callee};

const SOURCE: &str = "default(N, 2) default(M, 1) queue(q, N) async_channel(c)
define(P, `p$1 < M')
forloop(i, 1, N, `P(i) pushdef(`last', i)')
ifdef(`DEBUG', `c!FAST')";

const DEFINES: [(&str, &str); 4] = [("N", "3"), ("DEBUG", ""), ("FAST", "1"), ("TYPO", "1")];

#[test]
fn lists_each_definition_once() {
    let mut listing = String::new();
    for defined in expand_with(SOURCE, &DEFINES).macros {
        let (name, whole) = (&SOURCE[defined.name_range], &SOURCE[defined.range]);
        writeln!(listing, "{:?} {} = {} | {name} | {whole}", defined.kind, defined.name, defined.body).unwrap();
    }
    expect![[r#"
        Parameter N = 3 | N | default(N, 2)
        Parameter M = 1 | M | default(M, 1)
        Derived q_size = 3 | q | queue(q, N)
        Derived c! = c_in! | c | async_channel(c)
        Derived c? = c_out? | c | async_channel(c)
        Defined P = p$1 < M | P | define(P, `p$1 < M')
        LoopVariable i = 1 to 3 | i | forloop(i, 1, N, `P(i) pushdef(`last', i)')
        Defined last = 1 | last | pushdef(`last', i)
    "#]]
    .assert_eq(&listing);
}

#[test]
fn lists_each_use_once() {
    let expansion = expand_with(SOURCE, &DEFINES);
    let mut listing = String::new();
    for used in &expansion.uses {
        assert_eq!(expansion.use_at(used.name_range.start()), Some(used));
        let callee = match used.callee {
            Callee::Macro(number) => format!("macro {}", expansion.macros[number].name),
            Callee::Define(number) => format!("-D {}", DEFINES[number].0),
            Callee::Builtin(builtin) => format!("builtin {}", builtin.name),
        };
        writeln!(listing, "{} | {callee} | {:?}", &SOURCE[used.range], used.sample).unwrap();
    }
    expect![[r#"
        default(N, 2) | builtin default | ""
        default(M, 1) | builtin default | ""
        queue(q, N) | builtin queue | "byte q[3]; byte q_act = 0;"
        N | macro N | "3"
        async_channel(c) | builtin async_channel | "channel c_in, c_out;"
        define(P, `p$1 < M') | builtin define | ""
        M | macro M | "1"
        forloop(i, 1, N, `P(i) pushdef(`last', i)') | builtin forloop | "p1 < 1 p2 < 1 p3 < 1"
        N | macro N | "3"
        P(i) | macro P | "p1 < 1"
        i | macro i | "1"
        pushdef(`last', i) | builtin pushdef | ""
        i | macro i | "1"
        ifdef(`DEBUG', `c!FAST') | builtin ifdef | "c_in!1"
        DEBUG | -D DEBUG | ""
        c! | macro c! | "c_in!"
        FAST | -D FAST | "1"
    "#]]
    .assert_eq(&listing);
}

#[test]
fn knows_parameters_and_unused_defines() {
    let expansion = expand_with(SOURCE, &DEFINES);
    assert_eq!(expansion.parameters().map(|parameter| &parameter.name).collect::<Vec<_>>(), ["N", "M"]);
    assert_eq!(expansion.unused_defines, ["TYPO"]);
}

#[test]
fn a_builtin_that_needs_arguments_is_otherwise_a_word() {
    for builtin in BUILTINS {
        assert_eq!(expand_with(builtin.name, &[]).text == builtin.name, builtin.needs_arguments(), "{}", builtin.name);
    }
}
