use expect_test::expect;

use crate::ide::{self, Knowledge};
use crate::testing::Fixture;
use crate::{Inputs, Language};

const MODEL: &str = "\
VVM
DEFINE TOP=2
  Full=n=TOP
VAR n: 0..TOP; grid[1..2][0..1]: record { seen: 0..1; tone: {dark, light}; };
INIT n=0; for i in 1..2: for j in 0..1: grid[i][j].seen=0 & grid[i][j].tone=dark;
PROC for k in 1..2: p: worker(n, k);
SPEC AG(Full | EF Full);
MODULE worker(count, row)
VAR at: {idle, busy};
INIT at=idle;
TRANS at=idle & count<TOP: bump(count) & (at, grid[row][pid].seen):=(busy, 1);
      at=busy: (at):=(busy);
FAIRNESS running;
SPEC AF at=busy;
PROCEDURE bump(x)
VAR step: 0..1;
INIT step=1;
TRANS TRUE: (x):=(x+step) & RETURN;
ASSUMPTION m: 0..1; x=m;
GUARANTEE x=m+1; x>P(x);
";

fn vml(text: &str) -> Fixture {
    Fixture::of(Inputs::new(Language::Vml, text))
}

fn changed(from: &str, to: &str) -> Fixture {
    assert!(MODEL.contains(from), "{from}");
    vml(&MODEL.replacen(from, to, 1))
}

/// The same on both engines.
fn headlines(fixture: &Fixture, flags: &str) -> String {
    let verdicts = |engine| {
        fixture
            .check(&format!("{flags} --engine {engine}"))
            .map(|report| Vec::from_iter(report.results.iter().map(|result| result.verdict)))
    };
    assert_eq!(verdicts("explicit"), verdicts("symbolic"), "{flags}");
    fixture.headlines(flags) + "\n"
}

#[test]
fn each_static_rule_has_one_diagnostic() {
    let edits = [
        ("", ""),
        ("count<TOP", "cuont<TOP"),
        ("Full=n=", "Full=nn="),
        ("at=busy:", "at=dark:"),
        ("at=busy:", "count:"),
        ("{idle, busy}", "{idle, busy, dark}"),
        ("(at):=(busy)", "(at):=(busy, idle)"),
        ("(at):=(busy)", "(at, at):=(busy, idle)"),
        ("(at):=(busy)", "(row):=(1)"),
        ("(at):=(busy)", "(at):=(busy) & RETURN"),
        ("(at):=(busy)", "(count):=(3)"),
        ("worker(n, k)", "worker(n)"),
        ("worker(n, k)", "worker(grid[], k)"),
        ("worker(n, k)", "bump(n)"),
        ("grid[row][pid].seen", "grid[row].seen"),
        ("grid[row][pid].seen", "grid[0][pid].seen"),
        ("grid[row][pid].seen", "grid[row][pid].sen"),
        ("INIT n=0", "INIT n=pid"),
        ("INIT n=0", "INIT running"),
        ("INIT n=0", "INIT n=P(n)"),
        ("INIT n=0", "INIT AG n=0"),
        ("TRUE: (x)", "TRUE: bump(x) & (x)"),
        ("x=m+1", "x=step"),
        (" & RETURN", ""),
        ("n: 0..TOP", "n: TOP..0"),
        ("n: 0..TOP;", "n: 0..TOP; spare: char;"),
        ("for j in 0..1", "for j in 0..2000000000"),
        ("TOP=2", "TOP=TOP"),
        ("SPEC AG", "TRANS SPEC AG"),
        ("VAR at:", "VAR at"),
    ];
    expect![[r#"
        -- 
        -- cuont<TOP
        Error undeclared «cuont» there is no variable or value `cuont`; did you mean `count`?
        -- Full=nn=
        Error undeclared «nn» there is no variable or value `nn`; declare it (in `Full`)
        -- at=dark:
        Error wrong-type «dark» this is one of {dark, light}, but its place needs one of {idle, busy}
        -- count:
        Error wrong-type «count» this is a number, but its place needs a condition; compare it, as in `x = 1`
        -- {idle, busy, dark}
        Error overlapping-enumerations «{idle, busy, dark}» `dark` is also in another enumeration; two must be the same, or share no value
        -- (at):=(busy, idle)
        Error assignment-arity «(at):=(busy, idle)» this has 1 variable but 2 values; make them agree
        -- (at, at):=(busy, idle)
        Error assigned-twice «at» `at` is assigned twice in one step; keep one of them
        -- (row):=(1)
        Error not-assignable «row» `row` is no variable, so it cannot be assigned; a number is passed by value
        -- (at):=(busy) & RETURN
        Error out-of-place «RETURN» `RETURN` stands only in a procedure; remove it
        -- (count):=(3)
        Warning value-out-of-range «3» this does not fit, so the step faults; use a value in 0..2
        -- worker(n)
        Error wrong-arguments «worker(n)» `worker` takes 2 arguments, but this has 1; make them agree
        -- worker(grid[], k)
        Error wrong-arguments «grid[]» the parameter `count` takes no array; declare it as `count[]`
        -- bump(n)
        Error wrong-kind «bump» `bump` is not a module; name one here
        Warning unused «worker» `worker` is never used, so it is not checked; remove it
        -- grid[row].seen
        Error wrong-kind «grid[row]» `grid[row]` is no record and no process; remove the `.seen`, or give an index first
        -- grid[0][pid].seen
        Warning index-out-of-range «0» this index is outside `grid`; use one in 1..2
        -- grid[row][pid].sen
        Error undeclared «sen» `grid[row][pid]` has no field `sen`; did you mean `seen`?
        -- INIT n=pid
        Error out-of-place «pid» `pid` stands only in a module; pass it on as an argument
        -- INIT running
        Error out-of-place «running» `running` stands only in the `FAIRNESS` of a module, or of a system with `TRANS`
        -- INIT n=P(n)
        Error out-of-place «P(n)» `P(x)` stands only in a `GUARANTEE`
        -- INIT AG n=0
        Error out-of-place «AG n=0» a temporal operator stands only in a `SPEC`, and not inside a comparison
        -- TRUE: bump(x) & (x)
        Error recursion «bump(x)» `bump` ends up calling itself; write a loop with its own commands
        -- x=step
        Error undeclared «step» there is no variable or value `step`; declare it
        -- 
        Warning no-return «bump» `bump` never returns, so a call to it is never a step; end a command with `& RETURN`
        -- n: TOP..0
        Error empty-range «TOP..0» 2..0 has no values; put the lower bound first
        -- n: 0..TOP; spare: char;
        Warning unused «spare» `spare` is never used, but its values multiply the states; remove it
        -- for j in 0..2000000000
        Warning unused «tone» `tone` is never used, but its values multiply the states; remove it
        Error too-large «0..2000000000» written out, this is past the limit of 1000000 operations; split it, or use smaller ranges
        -- TOP=TOP
        Error macro-depth-limit «TOP» `TOP` is defined in terms of itself; break the circle
        -- TRANS SPEC AG
        Error out-of-place «TRANS» `TRANS` belongs in a module, since this system has `PROC`; move it there
        -- VAR at
        Error syntax «{» expected `:`, found `{`
    "#]].assert_eq(&edits.map(|(from, to)| format!("-- {to}\n{}", changed(from, to).diagnostics())).concat());
}

#[test]
fn quick_fixes_mend_the_text_as_it_is_written() {
    let fixed = |from, to| {
        let fixture = changed(from, to);
        fixture.edited(&fixture.document().diagnostics()[0].fixes[0].edits)
    };
    assert_eq!(
        [fixed("count<TOP", "cuont<TOP"), fixed("VAR at:", "VAR spare: char; at:"), fixed("at=busy:", "at==busy:")],
        [MODEL; 3]
    );
    assert_eq!(
        fixed("at=busy:", "extra=1:"),
        MODEL.replace("at=busy:", "extra=1:").replace("VAR at:", "VAR extra: 0..1; at:")
    );
}

#[test]
fn a_check_comment_counts_among_the_definitions() {
    assert!(
        changed("  Full=", "// @check --deadlock\n  Full=")
            .headlines("")
            .ends_with("deadlock: holds; searched all 4 states")
    );
}

#[test]
fn specs_apply_to_each_instance_and_contracts_are_proved() {
    let fixture = vml(MODEL);
    let requests = [
        "",
        "--count",
        "--contracts",
        "--only 1 --use-contracts",
        "--only 2 -D TOP=1",
        "--reach 'grid[2][1].seen=1 & !Full'",
        "--ctl 'EX p1.at=busy -> A(n<2 U Full)'",
    ];
    expect![[r#"
        SPEC AG(Full | EF Full): holds; searched all 4 states
        SPEC AF at=busy in p1: holds; searched all 4 states
        SPEC AF at=busy in p2: holds; searched all 4 states
        count: holds; searched all 4 states
        guarantee of bump(count) in p1: holds; searched all 4 states
        guarantee of bump(count) in p2: holds; searched all 4 states
        assumptions: holds; searched all 4 states
        guarantee of bump(count) in p1: holds; searched all 4 states
        guarantee of bump(count) in p2: holds; searched all 4 states
        assumptions: holds; searched all 4 states
        SPEC AG(Full | EF Full): holds; searched all 4 states
        SPEC AF at=busy in p1: holds; searched all 3 states
        SPEC AF at=busy in p2: holds; searched all 3 states
        reach grid[2][1].seen=1 & !Full: holds; it is true after 1 step
        ctl EX p1.at=busy -> A(n<2 U Full): holds; searched all 4 states
        ltl F (Full & !p1.at=idle): holds; searched all 4 states"#]]
    .assert_eq(
        &(requests.map(|flags| headlines(&fixture, flags)).concat()
            + &fixture.headlines("--ltl 'F (Full & !p1.at=idle)'")),
    );
}

#[test]
fn a_broken_contract_is_found_and_never_relied_on() {
    let edits = [("x+step", "x"), ("m: 0..1", "m: 0..0"), ("x=m;", "x<m;")];
    expect![[r#"
        guarantee of bump(count) in p1: violated; p1: the guarantee `x=m+1` fails after 1 step
        guarantee of bump(count) in p2: violated; p2: the guarantee `x=m+1` fails after 1 step
        assumptions: holds; searched all 4 states
        SPEC AG(Full | EF Full): inconclusive; it would rest on a contract that is not proved
        assumptions: violated; p2: the assumption of bump fails in step 2
        guarantee of bump(count) in p1: holds; searched all 2 states
        guarantee of bump(count) in p2: holds; searched all 2 states
        SPEC AG(Full | EF Full): inconclusive; it would rest on a contract that is not proved
        guarantee of bump(count) in p1: violated; p1: the guarantee `x=m+1` fails after 1 step
        guarantee of bump(count) in p2: violated; p2: the guarantee `x=m+1` fails after 1 step
        assumptions: violated; p2: the assumption of bump fails in step 2
        SPEC AG(Full | EF Full): inconclusive; it would rest on a contract that is not proved
    "#]]
    .assert_eq(&edits.map(|(from, to)| headlines(&changed(from, to), "--only 1 --use-contracts")).concat());
}

#[test]
fn assignments_are_simultaneous_and_a_condition_filters_any_value() {
    let fixture = vml(
        "VVM VAR a[0..1]: 0..3; i: 0..1; INIT a[0]=1; a[1]=2; i=0; TRANS i=0: (i, a[i], a[1]):=(1, a[1], *) & a[1]>a[0];",
    );
    assert_eq!(
        headlines(&fixture, "--ctl 'AX (a[0]=2 & a[1]=3)' --count"),
        "ctl AX (a[0]=2 & a[1]=3): holds; searched all 2 states\ncount: holds; searched all 2 states\n"
    );
}

#[test]
fn each_fault_is_named() {
    let models = [
        ("x: int", "x=2147483646", "x+1>0: x:=x+1"),
        ("x: int", "x=65536", "TRUE: x:=x*x"),
        ("x: int", "x=-2147483647", "TRUE: x:=x-1"),
        ("x: char", "x='z'", "TRUE: x:=x+x"),
        ("x: 0..2; m[1..2][0..1]: 0..0", "x=2", "m[1][x]=0: x:=0"),
        ("x: 0..1; m[0..1]: 0..1", "x=0", "TRUE: (m[x], m[0]):=(0, 1)"),
        ("x: int; r[0..1]: record { a: 0..0; b[0..3]: 0..0; }", "x=1073741824", "r[x].b[0]=0: x:=0"),
        ("x: 0..1", "x=0; x=1", "TRUE: x:=1"),
    ];
    let reports = models.map(|(variables, start, command)| {
        vml(&format!("VVM VAR {variables}; INIT {start}; TRANS {command};")).headlines("--faults") + "\n"
    });
    expect![[r#"
        faults: violated; in step 2, a result does not fit in 32 bits
        faults: violated; in step 1, a result does not fit in 32 bits
        faults: violated; in step 2, a result does not fit in 32 bits
        faults: violated; in step 2, 488 does not fit in `x`, which holds 0..255
        faults: violated; in step 1, an index is outside the cells from `m[1][0]` to `m[2][1]`
        faults: violated; in step 1, one cell is assigned twice
        faults: violated; in step 1, an index is outside the cells from `r[0].b[0]` to `r[1].b[3]`
        refused: the model has no initial state: no values meet every `INIT`; loosen one
    "#]]
    .assert_eq(&reports.concat());
}

#[test]
fn a_verdict_comes_with_its_explanation_and_its_caveats() {
    let fixture = vml("VVM VAR x: 0..3; INIT x=0; TRANS x<2: x:=x+1; SPEC AG(x=0 | AF x=0); AG(x<3 | AF x=0);");
    let mut knowledge = Knowledge::default();
    knowledge.add(fixture.check("").unwrap());
    let text = fixture.document().text();
    let shown = knowledge.diagnostics(fixture.document()).into_iter().map(|found| {
        let related = found.related.iter().map(|(range, note)| format!("  «{}» {note}\n", &text[*range]));
        format!("{} «{}» {}\n{}", found.code, &text[found.range], found.message, String::from_iter(related))
    });
    expect![[r#"
        violated «AG(x=0 | AF x=0)» SPEC AG(x=0 | AF x=0): violated; nothing can move after 2 steps, so that state repeats for ever
          «AG(x=0 | AF x=0)» at the start, `AG(x=0 | AF x=0)` is false
          «x<2: x:=x+1;» step 1: main: sets x [x = 1]
          «x=0 | AF x=0» after step 1, `x=0 | AF x=0` is false
          «x=0» after step 1, `x=0` is false
          «AF x=0» after step 1, `AF x=0` is false
          «x<2: x:=x+1;» step 2: main: sets x [x = 2]
        repeated-deadlock «AG(x=0 | AF x=0)» nothing can move after 2 steps; that state is taken to repeat for ever
          «x<2: x:=x+1;» step 1: main: sets x [x = 1]
          «x<2: x:=x+1;» step 2: main: sets x [x = 2]
        vacuous «AF x=0» the formula holds whatever stands in place of `AF x=0`, so it may not say what you mean
    "#]].assert_eq(&String::from_iter(shown));
    let unfair = vml("VVM VAR x: 0..1; INIT x=0; TRANS TRUE: x:=0; FAIRNESS x=1; SPEC AG FALSE;").check("").unwrap();
    assert_eq!(unfair.results[0].caveats[0].kind.code(), "no-fair-path");
}

#[test]
fn ctl_works_on_dve_and_says_what_is_not_ctl() {
    let fixture = Fixture::new(
        "byte x; process P { state a, b; init a; trans a -> b {}, a -> a { effect x = 1 - x; }, b -> b {}; } system async;",
    );
    let formulas = ["AG EF P.b", "AG (P.b -> EF P.a)", "E(x == 0 U P.b) && AF P.b", "G P.a", "A P.a"];
    expect![[r#"
        ctl AG EF P.b: holds; searched all 4 states
        ctl AG (P.b -> EF P.a): violated; `EF P.a` is false after 1 step
        ctl E(x == 0 U P.b) && AF P.b: violated; a cycle of 2 steps repeats for ever
        refused: in `G P.a`: in CTL, each temporal operator follows `A` or `E`, as in `AG p` or `E(p U q)`
        refused: in `A P.a`: `A` and `E` stand before `X`, `F`, `G`, `(p U q)` or `(p R q)`
    "#]]
    .assert_eq(&formulas.map(|formula| headlines(&fixture, &format!("--ctl '{formula}'"))).concat());
}

#[test]
fn hover_tells_where_a_value_or_a_process_gets() {
    let shown = [
        ("at=busy:", "at=$0busy:"),
        ("k in 1..2: p", "k in 1..2: $0p"),
        ("AG(Full", "AG($0Full"),
        ("count<", "$0count<"),
    ]
    .map(|(from, to)| {
        let (fixture, mut knowledge) = (changed(from, to), Knowledge::default());
        knowledge.add(fixture.check("--reach Full").unwrap());
        ide::hover(fixture.document(), fixture.cursor, Some(&knowledge)).unwrap().markdown.replace("\n\n", "\n")
            + "\n----\n"
    });
    expect![[r#"
        ```vml
        busy in {idle, busy}
        ```
        `p1.at`: **Reachable** in 2 of 4 system states.
        Values there: `n` = 1..2, `grid[1][0].seen` = 1, `grid[1][1].seen` = 0, `grid[2][0].seen` = 0, `grid[2][1].seen` = 0..1
        `p2.at`: **Reachable** in 2 of 4 system states.
        Values there: `n` = 1..2, `grid[1][0].seen` = 0..1, `grid[1][1].seen` = 0, `grid[2][0].seen` = 0, `grid[2][1].seen` = 1
        `p1.at`: The trace for `reach Full` comes here at step 1.
        `p2.at`: The trace for `reach Full` comes here at step 2.
        In:
        ```vml
        at=idle & count<2: bump(count) & (at, grid[row][pid].seen):=(busy, 1);
        at=busy: (at):=(busy);
        ```
        Out:
        ```vml
        at=busy: (at):=(busy);
        ```
        ----
        ```vml
        p1: worker(n, k)
        p2: worker(n, k)
        ```
        In all 4 system states, `p1` takes 2 of its 2 transitions, and reaches `idle`, `busy`.
        In all 4 system states, `p2` takes 2 of its 2 transitions, and reaches `idle`, `busy`.
        ----
        ```vml
        Full = n=TOP
        ```
        Expands to:
        ```vml
        n=2
        ```
        ----
        ```vml
        p1.count = n
        p2.count = n
        ```
        ----
    "#]].assert_eq(&shown.concat());
}

#[test]
fn rename_and_completion_see_through_definitions_and_instances() {
    let renamed = |from, to, name| {
        let fixture = changed(from, to);
        fixture.edited(&ide::rename(fixture.document(), fixture.cursor, name).unwrap())
    };
    assert_eq!(
        renamed("VAR n", "VAR $0n", "z"),
        MODEL.replace("=n=", "=z=").replace("VAR n", "VAR z").replace("INIT n", "INIT z").replace("(n,", "(z,")
    );
    assert_eq!(renamed("count<TOP", "count<$0TOP", "MOST"), MODEL.replace("TOP", "MOST"));
    assert_eq!(
        renamed("VAR at", "VAR $0at", "pc"),
        MODEL.replace("at=", "pc=").replace("(at", "(pc").replace("at:", "pc:")
    );
    assert_eq!(renamed("for j", "for $0j", "c"), MODEL.replace('j', "c"));

    let labels = [
        ("AG(Full", "AG(p1.$0"),
        ("grid[row][pid].seen", "grid[row][pid].$0"),
        ("p: worker", "p: $0"),
        ("at=busy:", "at=$0"),
    ]
    .map(|(from, to)| {
        let fixture = changed(from, to);
        Vec::from_iter(ide::completions(fixture.document(), fixture.cursor).items.into_iter().map(|item| item.label))
            .join(" ")
            + "\n"
    });
    expect![[r#"
        count at row
        seen tone
        worker bump TOP Full
        count at n grid row dark light idle busy p1 p2 TOP Full TRUE FALSE pid RETURN
    "#]]
    .assert_eq(&labels.concat());
    let fixture = changed("worker(n, k)", "worker(n, $0");
    assert!(
        ide::signature(fixture.document(), fixture.cursor)
            .is_some_and(|help| &help.label[help.parameters[help.active]] == "row")
    );
}

#[test]
fn commands_without_a_process_are_no_sites() {
    assert!(vml("VVM VAR x: 0..1; PROC p: missing(); TRANS TRUE: x:=1;").document().outline().sites.is_empty());
}

#[test]
fn no_slip_or_prefix_breaks_the_analysis() {
    for (at, _) in MODEL.char_indices() {
        for text in [format!("{}$0", &MODEL[..at]), format!("{}$0{}", &MODEL[..at], &MODEL[at + 1..])] {
            let fixture = vml(&text);
            let (document, cursor) = (fixture.document(), fixture.cursor);
            assert!(fixture.check("--count --max-states 1000").is_err() || document.errors().next().is_none());
            assert_eq!(ide::completions(document, cursor).range.end(), cursor);
            let _ = (
                ide::hover(document, cursor, None),
                ide::rename(document, cursor, "fresh"),
                ide::folds(document),
                ide::selections(document, cursor),
            );
        }
    }
}

/// A model of two processes and a procedure, from a few kinds of condition and command.
fn random_model(rng: &mut fastrand::Rng) -> String {
    fn pick<'a>(rng: &mut fastrand::Rng, choices: &[&'a str]) -> &'a str {
        choices[rng.usize(..choices.len())]
    }
    fn number(rng: &mut fastrand::Rng) -> &'static str {
        pick(rng, &["0", "1", "2", "a", "b", "v[1]", "v[2]", "v[a]", "a+1", "2-a", "(a+b)%3", "2/b"])
    }
    fn condition(rng: &mut fastrand::Rng) -> String {
        format!(
            "{}{}{}",
            pick(rng, &["a", "b", "v[1]", "v[2]"]),
            pick(rng, &["=", "=", "!=", "<", ">="]),
            pick(rng, &["0", "1", "2", "a", "b"])
        )
    }
    fn command(rng: &mut fastrand::Rng, calls: bool) -> String {
        let call = if calls && rng.u8(..4) == 0 { "f(b) & " } else { "" };
        let (targets, value) =
            (pick(rng, &["a, b", "b, v[1]", "v[b], a"]), if rng.u8(..4) == 0 { "*" } else { number(rng) });
        let after = if rng.u8(..4) == 0 { format!(" & {}", condition(rng)) } else { String::new() };
        format!("{}: {call}({targets}) := ({value}, {}){after}", condition(rng), number(rng))
    }
    fn formula(rng: &mut fastrand::Rng, depth: u8) -> String {
        match rng.u8(..if depth == 0 { 1 } else { 6 }) {
            0 => condition(rng),
            1 => format!("({} {} {})", formula(rng, depth - 1), pick(rng, &["&", "|"]), formula(rng, depth - 1)),
            2 => format!(
                "{}({} {} {})",
                pick(rng, &["A", "E"]),
                formula(rng, depth - 1),
                pick(rng, &["U", "R"]),
                formula(rng, depth - 1)
            ),
            _ => format!("{}({})", pick(rng, &["!", "AX", "AF", "AG", "EX", "EF", "EG"]), formula(rng, depth - 1)),
        }
    }
    let module = |rng: &mut fastrand::Rng, name| {
        format!(
            "MODULE {name}() TRANS {}; {}; FAIRNESS {}",
            command(rng, true),
            command(rng, true),
            pick(rng, &["", "running;", "a=1;"])
        )
    };
    format!(
        "VVM VAR a: 0..2; b: 0..2; v[1..2]: 0..2; INIT {}; {}; PROC p: m(); q: n(); SPEC {}; {}; {} {} PROCEDURE f(x) VAR i: 0..2; INIT i={}; TRANS i<x: i:=i+1; {} & RETURN; ASSUMPTION {}; GUARANTEE x>=P(x);",
        condition(rng),
        condition(rng),
        formula(rng, 3),
        formula(rng, 2),
        module(rng, "m"),
        module(rng, "n"),
        pick(rng, &["0", "1", "a"]),
        command(rng, false),
        condition(rng),
    )
}

#[test]
fn both_engines_agree_on_random_models() {
    let (mut rng, mut checked) = (fastrand::Rng::with_seed(5), 0);
    // Where a fault is as near as a broken assumption, either may be found first.
    let decided = |result: &crate::checks::CheckResult| match result.flags[..] == ["--contracts"] {
        true => {
            if result.verdict_word() == "holds" {
                "holds"
            } else {
                "not proved"
            }
        }
        false => result.verdict_word(),
    };
    for _ in 0..300 {
        let text = random_model(&mut rng);
        let [explicit, symbolic] = ["explicit", "symbolic"].map(|engine| {
            let report =
                vml(&text).check(&format!("--count --deadlock --only 1 --only 2 --contracts --engine {engine}"))?;
            Ok::<_, String>((report.results[0].counts.states, Vec::from_iter(report.results.iter().map(decided))))
        });
        checked += usize::from(explicit.is_ok());
        assert_eq!(explicit, symbolic, "{text}");
    }
    assert!(checked > 150, "only {checked} models could be checked");
}
