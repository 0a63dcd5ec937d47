use expect_test::expect;

use super::*;
use crate::{Kind, TextRange, TextSize};

const MODEL: &str = "\
VVM sample // a comment
DEFINE N=2
  Both=x[0]=1 & \\
    x[N]=1 // why
VAR x[0..N]:0..1; r:record{a:int;b[1..2]:{on,off};};
INIT for i in 0..N:x[i]=0; r.a=-1;
PROC for i in 0..N:p:m(x[],i);
SPEC AG(!p0.c='a'|AF Both); E(TRUE U r.b[1]=on);
MODULE m(y[],k)
VAR c:char;
INIT
TRANS y[k]=0:f(c)&(y[pid],c):=(1,*)&c>0; TRUE:c:=(c+1)%2;
FAIRNESS running;
PROCEDURE f(v)
VAR INIT
TRANS TRUE:(v):=(0)&v=0&RETURN;
ASSUMPTION n:0..9; v=n;
GUARANTEE v<=P(v);
";

fn errors(text: &str) -> String {
    let parse = parse(text);
    assert_eq!(parse.root().to_string(), text);
    parse.errors.iter().map(|error| format!("{:?}: {}\n", &text[error.range], error.message)).collect()
}

#[test]
fn negation_takes_a_comparison_and_a_quantifier_takes_the_rest() {
    let tree = |text| format!("{:?}", parse_expression(text).root()).replace("Name ", "").replace("Binary ", "");
    assert_eq!(tree("!a=b&c|d"), "(File (((Unary ! ((a) = (b))) & (c)) | (d)))");
    assert_eq!(tree("for i in n: a&b"), "(File (ForAll (Binder for (i) in (n) :) ((a) & (b))))");
}

#[test]
fn errors_say_what_to_do() {
    assert_eq!(errors(MODEL), "");
    let edits = [
        ("r.a=-1", "r.a==-1"),
        ("c:=(c", "c=(c"),
        ("TRANS y", "TRNS y"),
        ("c:char", "pid:char"),
        ("TRUE U", "TRUE W"),
        ("VVM sample", ""),
        ("v=n;", "RETURN;"),
    ];
    expect![[r#"
        "==": VML has no `==`; write `=`
        "=": `=` compares; write `:=` to assign
        "TRNS": unknown word `TRNS`; did you mean `TRANS`?
        "pid": `pid` is a keyword; choose another name
        "W": expected `U` or `R`, found `W`
        "DEFINE N=2\n  Both=x[0]=1 & \\\n    x[N]=1": expected `VVM`, found `DEFINE`
        "RETURN": `RETURN` stands only at the end of a command, after `&`
    "#]]
    .assert_eq(&edits.map(|(from, to)| errors(&MODEL.replacen(from, to, 1))).concat());
}

#[test]
fn any_text_round_trips_and_maps_within_itself() {
    let mut pieces = Vec::from_iter(VmlKind::tokens(MODEL).map(|(_, range)| &MODEL[range]));
    pieces.extend(["é", "\r", "\\", "DEFINE ", "N=N\n", "A=", "'"]);
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..10_000 {
        let text: String = (0..rng.usize(..12))
            .flat_map(|_| pieces[rng.usize(..pieces.len())..].iter().copied().take(rng.usize(1..9)))
            .collect();
        assert_eq!(parse(&text).root().to_string(), text);
        let expansion = substitute(&text, &[]);
        for (_, range) in VmlKind::tokens(&expansion.text).filter(|(kind, _)| !kind.is_trivia()) {
            let mapped = expansion.map.source(range);
            assert!(!mapped.verbatim || text[mapped.range].len() == expansion.text[range].len());
        }
    }
}

#[test]
fn defined_words_are_replaced_and_map_back() {
    let expansion = substitute(MODEL, &[("N".to_owned(), "7".to_owned())]);
    let source = |needle: &str| {
        let start = TextSize::new(expansion.text.rfind(needle).unwrap() as u32);
        &MODEL[expansion.map.source(TextRange::at(start, TextSize::of(needle))).range]
    };
    assert_eq!(
        [source("x[0]=1"), source("0..7"), source("AF x[0]"), source("v=n")],
        ["x[0]=1", "0..N", "AF Both", "v=n"]
    );
    assert_eq!(
        substitute("DEFINE Aa=Bb\nBb=Aa\nVAR Aa", &[]).errors[0].message,
        "`Aa` is defined in terms of itself; break the circle"
    );
}

#[test]
fn the_formatter_gives_each_entry_a_line() {
    let formatted = |text: &str| format(&parse(text), &Default::default()).unwrap();
    expect![[r#"
        VVM sample // a comment
        DEFINE N=2
          Both=x[0]=1 & \
            x[N]=1 // why
        VAR
            x[0..N]: 0..1;
            r: record {
                a: int;
                b[1..2]: {on, off};
            };
        INIT
            for i in 0..N: x[i] = 0;
            r.a = -1;
        PROC
            for i in 0..N: p: m(x[], i);
        SPEC
            AG(!p0.c = 'a' | AF Both);
            E(TRUE U r.b[1] = on);

        MODULE m(y[], k)
        VAR
            c: char;
        INIT
        TRANS
            y[k] = 0: f(c) & (y[pid], c) := (1, *) & c > 0;
            TRUE: c := (c + 1) % 2;
        FAIRNESS
            running;

        PROCEDURE f(v)
        VAR
        INIT
        TRANS
            TRUE: (v) := (0) & v = 0 & RETURN;
        ASSUMPTION
            n: 0..9;
            v = n;
        GUARANTEE
            v <= P(v);
    "#]]
    .assert_eq(&formatted(MODEL));
    assert_eq!(formatted(&formatted(MODEL)), formatted(MODEL));
}
