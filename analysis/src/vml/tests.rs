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
    expect![[""]].assert_eq(&edits.map(|(from, to)| format!("-- {to}\n{}", changed(from, to).diagnostics())).concat());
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
    expect![[""]].assert_eq(
        &(requests.map(|flags| headlines(&fixture, flags)).concat()
            + &fixture.headlines("--ltl 'F (Full & !p1.at=idle)'")),
    );
}

#[test]
fn a_broken_contract_is_found_and_never_relied_on() {
    let edits = [("x+step", "x"), ("m: 0..1", "m: 0..0"), ("x=m;", "x<m;")];
    expect![[""]]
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
        ("x: 0..1", "x=0; x=1", "TRUE: x:=1"),
    ];
    let reports = models.map(|(variables, start, command)| {
        headlines(&vml(&format!("VVM VAR {variables}; INIT {start}; TRANS {command};")), "--faults")
    });
    expect![[""]].assert_eq(&reports.concat());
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
    expect![[""]].assert_eq(&String::from_iter(shown));
    let unfair = vml("VVM VAR x: 0..1; INIT x=0; TRANS TRUE: x:=0; FAIRNESS x=1; SPEC AG FALSE;").check("").unwrap();
    assert_eq!(unfair.results[0].caveats[0].kind.code(), "no-fair-path");
}

#[test]
fn ctl_works_on_dve_and_says_what_is_not_ctl() {
    let fixture = Fixture::new(
        "byte x; process P { state a, b; init a; trans a -> b {}, a -> a { effect x = 1 - x; }, b -> b {}; } system async;",
    );
    let formulas = ["AG EF P.b", "AG (P.b -> EF P.a)", "E(x == 0 U P.b) && AF P.b", "G P.a", "A P.a"];
    expect![[""]].assert_eq(&formulas.map(|formula| headlines(&fixture, &format!("--ctl '{formula}'"))).concat());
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
    expect![[""]].assert_eq(&shown.concat());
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
    expect![[""]].assert_eq(&labels.concat());
    let fixture = changed("worker(n, k)", "worker(n, $0");
    assert!(
        ide::signature(fixture.document(), fixture.cursor)
            .is_some_and(|help| &help.label[help.parameters[help.active]] == "row")
    );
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
