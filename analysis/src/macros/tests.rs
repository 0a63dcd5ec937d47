use expect_test::expect;
use text_size::{TextRange, TextSize};

use crate::checks::{Request, expand};
use crate::ide::{self, Knowledge};
use crate::testing::Fixture;
use crate::{Inputs, Language};

const RING: &str = "\
// How many take turns.
default(N, 3)
byte turn;
define(worker, `process P_$1 {
  byte rounds;
  state idle, busy;
  init idle;
  trans
    idle -> busy { guard turn == $1 and rounds < 1; effect rounds = rounds + 1; },
    ifelse(N, 9, `busy -> busy { effect rounds = 0; },')
    busy -> idle { effect turn = (turn + 1) % N; };
}')
forloop(i, 0, decr(N), `worker(i)')
system async;
";

fn changed(from: &str, to: &str) -> Fixture {
    assert!(RING.contains(from), "{from}");
    Fixture::of(Inputs::new(Language::Mdve, RING.replacen(from, to, 1)))
}

fn knowledge(fixture: &Fixture, flags: &str) -> Knowledge {
    let mut knowledge = Knowledge::default();
    knowledge.add(fixture.check(flags).unwrap());
    knowledge
}

#[test]
fn an_error_in_a_body_shows_once_where_it_is_written_and_names_its_expansion() {
    let edits = [
        ("", ""),
        ("guard turn", "guard tunr"),
        ("busy -> idle {", "busy -> idle"),
        ("rounds + 1", "rounds / $1"),
        ("guard turn == $1 and rounds < 1", "guard $1 == 0"),
        ("decr(N)", "decr(M)"),
        ("byte turn;", "byte turn; syscmd(ls)"),
        ("byte turn;", "byte turn; define(again, `again again') again"),
        ("byte turn;", "byte turn; include(other.m4)"),
        ("byte turn;", "byte turn; // @check -D M=1 --invariant 'turn < N + P_3->rounds'"),
        ("byte turn;", "byte turn; // @check -D N=4 --invariant 'turn < N + P_3->rounds'"),
    ];
    expect![[r#"
        -- 
        -- guard tunr
        Error undeclared «tunr» there is no variable `tunr`; did you mean `turn`? (in `worker(0)`)
        -- busy -> idle
        Error syntax «effect» expected `{`, found `effect` (in `worker(0)` and 2 more expansions)
        -- rounds / $1
        Warning division-by-zero «i» this divides by zero; use another divisor (in `worker(0)`)
        -- guard $1 == 0
        -- decr(M)
        Error macro-not-a-number «decr(M)» `decr` needs a number, not `M`; define the name, or compute the value with `eval`
        -- byte turn; syscmd(ls)
        Error macro-refused «syscmd(ls)» `syscmd` never runs, because a model may not run commands or create files; pass the result with `-D` or `include`
        -- byte turn; define(again, `again again') again
        Error macro-depth-limit «again» macro calls nest past the limit of 10000 levels; look for a macro that calls itself for ever, or lower the loop bounds
        -- byte turn; include(other.m4)
        Error macro-include «include(other.m4)» cannot read `other.m4`: `other.m4` was not read; check the name of the file
        -- byte turn; // @check -D M=1 --invariant 'turn < N + P_3->rounds'
        Warning unused-define «@check -D M=1 --invariant 'turn < N + P_3->rounds'» the model never uses `M`, so `-D M` changes nothing
        Error undeclared «P_3» there is no process `P_3`; did you mean `P_0`?
        -- byte turn; // @check -D N=4 --invariant 'turn < N + P_3->rounds'
    "#]].assert_eq(&edits.map(|(from, to)| format!("-- {to}\n{}", changed(from, to).diagnostics())).concat());
}

#[test]
fn a_fix_edits_the_body() {
    let fixture = changed("guard turn", "guard tunr");
    assert_eq!(fixture.edited(&fixture.document().diagnostics()[0].fixes[0].edits), RING);
}

#[test]
fn defines_and_macros_reach_into_checks() {
    let fixture = changed("byte turn;", "byte turn; // @check -D N=2 --count\n// @check --invariant 'turn < N - 1'");
    expect![[r#"
        count: holds; searched all 5 states
        invariant turn < N - 1: violated; it is false after 4 steps
        count: holds; searched all 11 states
        invariant turn < N - 1: violated; it is false after 8 steps
        ltl G turn <= eval(N - 1): holds; searched all 7 states
    "#]]
    .assert_eq(&["", "-D N=5", "--ltl 'G turn <= eval(N - 1)'"].map(|flags| fixture.headlines(flags) + "\n").concat());
}

#[test]
fn steps_land_in_the_body_and_name_their_expansion() {
    let fixture = changed("", "");
    let (document, knowledge) = (fixture.document(), knowledge(&fixture, "-D N=2"));
    let found = knowledge.diagnostics(document);
    let steps = found[0].related.iter().map(|(range, note)| format!("{note} «{}»\n", &document.text()[*range]));
    expect![[r#"
        step 1: P_0: idle -> busy (from worker(0) in forloop(i = 0)) [P_0.rounds = 1] «idle -> busy { guard turn == $1 and rounds < 1; effect rounds = rounds + 1; }»
        step 2: P_0: busy -> idle (from worker(0) in forloop(i = 0)) [turn = 1] «busy -> idle { effect turn = (turn + 1) % N; }»
        step 3: P_1: idle -> busy (from worker(1) in forloop(i = 1)) [P_1.rounds = 1] «idle -> busy { guard turn == $1 and rounds < 1; effect rounds = rounds + 1; }»
        step 4: P_1: busy -> idle (from worker(1) in forloop(i = 1)) [turn = 0] «busy -> idle { effect turn = (turn + 1) % N; }»
    "#]].assert_eq(&String::from_iter(steps));
    let hints = knowledge.step_hints(document, TextRange::up_to(TextSize::of(RING)));
    assert_eq!(Vec::from_iter(hints.iter().map(|hint| hint.label.as_str())), ["step 1, 3", "step 2, 4"]);
}

#[test]
fn a_body_is_dimmed_only_if_it_is_dead_in_every_expansion() {
    let dimmed = |guard| {
        let fixture = changed("turn == $1", guard);
        knowledge(&fixture, "--count").diagnostics(fixture.document()).len()
    };
    assert_eq!([dimmed("turn == 0 and $1 == 0"), dimmed("turn == 7")], [0, 3]);
}

#[test]
fn hover_tells_of_macros_and_of_each_instance() {
    let shown =
        [("% N", "% $0N"), ("`worker(i)", "`wor$0ker(i)"), ("decr(", "de$0cr("), ("idle, busy", "idle, $0busy")].map(
            |(from, to)| {
                let fixture = changed(from, to);
                ide::hover(fixture.document(), fixture.cursor, Some(&knowledge(&fixture, "-D N=2"))).unwrap().markdown
                    + "\n----\n"
            },
        );
    expect![[r#"
        ```dve
        default(N, 3)
        ```
        How many take turns.
        Expands to:
        ```dve
        3
        ```
        ----
        ```dve
        define(worker, `process P_$1 {
          byte rounds;
          state idle, busy;
          init idle;
          trans
            idle -> busy { guard turn == $1 and rounds < 1; effect rounds = rounds + 1; },
            ifelse(N, 9, `busy -> busy { effect rounds = 0; },')
            busy -> idle { effect turn = (turn + 1) % N; };
        }')
        ```
        Expands to:
        ```dve
        process P_0 { byte rounds; state idle, busy; init idle; trans idle -> busy { guard turn == 0 and rounds < 1; effect roun…
        ```
        ----
        ```dve
        decr(number)
        ```
        The number minus 1.
        Expands to:
        ```dve
        2
        ```
        ----
        ```dve
        state P_0.busy
        state P_1.busy
        state P_2.busy
        ```
        The search ran with `-D N=2`.
        `P_0`: **Reachable** in 1 of 5 system states.
        Values there: `P_0.rounds` = 1, `turn` = 0, `P_1.rounds` = 0
        `P_1`: **Reachable** in 1 of 5 system states.
        Values there: `P_1.rounds` = 1, `turn` = 1, `P_0.rounds` = 1
        `P_0`: The trace for `deadlock` comes here at step 1.
        `P_1`: The trace for `deadlock` comes here at step 3.
        In:
        ```dve
        idle -> busy { guard turn == 0 and rounds < 1; effect rounds = rounds + 1; }
        ```
        Out:
        ```dve
        busy -> idle { effect turn = (turn + 1) % 3; }
        ```
        ----
    "#]].assert_eq(&shown.concat().replace("\n\n", "\n"));
}

#[test]
fn navigation_completion_and_rename_work_in_a_body() {
    let fixture = changed("guard turn", "guard $0turn");
    let (document, cursor) = (fixture.document(), fixture.cursor);
    assert_eq!(document.lines().line_of(ide::definitions(document, cursor)[0].1.start()), 2);
    assert_eq!(
        fixture.edited(&ide::rename(document, cursor, "next").unwrap()),
        RING.replace("turn ", "next ").replace("turn;", "next;")
    );
    let labels = Vec::from_iter(ide::completions(document, cursor).items.into_iter().map(|item| item.label));
    assert!(
        ["rounds", "turn", "N", "worker", "forloop"].iter().all(|wanted| labels.contains(&wanted.to_string())),
        "{labels:?}"
    );

    let refusal = |from, to, name| {
        let fixture = changed(from, to);
        ide::rename(fixture.document(), fixture.cursor, name).unwrap_err() + "\n"
    };
    let refusals = [
        refusal("byte rounds", "byte $0rounds", "laps"),
        refusal("P_$1", "$0P_$1", "Q"),
        refusal("byte turn", "byte $0turn", "N"),
        refusal("decr", "$0decr", "less"),
    ];
    expect![[r#"
        line 10 has this name with no known meaning, after a syntax error or in text that macros leave out; rename it by hand
        a macro makes this name on line 4; rename it by hand
        `N` would clash with the macro on line 2; choose another name
        `decr` is not declared in this file
    "#]]
    .assert_eq(&refusals.concat());
}

#[test]
fn a_macro_is_renamed_with_its_uses() {
    let fixture = changed("% N", "% $0N");
    let renamed = fixture.edited(&ide::rename(fixture.document(), fixture.cursor, "SIZE").unwrap());
    assert_eq!(renamed, RING.replace('N', "SIZE"));
}

#[test]
fn an_expansion_with_a_property_process_gives_the_formulas_verdict() {
    let fixture = changed("", "");
    for (formula, verdict) in [
        ("F P_2.busy", "holds"),
        ("G F turn == N - 1", "violated"),
        ("G true", "holds"),
        ("P_0.busy U P_1.busy", "violated"),
    ] {
        let flags = format!("--ltl '{formula}'");
        let combined = Fixture::new(&expand(fixture.document(), &Request::parse(&flags).unwrap()).unwrap());
        assert_eq!(
            [fixture.check(&flags), combined.check("")].map(|report| report.unwrap().results[0].verdict_word()),
            [verdict; 2],
            "{formula}"
        );
    }
}
