use expect_test::expect;

use super::{DveKind, parse, parse_expression};
use crate::Kind;

const MODEL: &str = "\
const byte N = 2; // a comment
int table[N + 1] = {1, -2}, total;
channel go, stop;
channel {byte, int} pair[2];
/* another */
process Left {
  byte i = 0;
  state idle, busy, done;
  init idle;
  commit busy;
  assert busy: i < N, done: not (i == 0);
  trans
    idle -> busy { guard i < N && table[i] != 0; sync pair!{i, total}; effect i = i + 1, total = 0; },
         -> done { sync go?; },
    busy -> idle { },
    done -> done { sync stop!i; effect table[0] = (i + 1) * 2; };
}
process Watch {
  state early, late;
  init early;
  accept late;
  trans early -> late { guard Left.done or Left->i > 1; };
}
system async property Watch;
";

fn errors(text: &str) -> String {
    let parse = parse(text);
    assert_eq!(parse.root().to_string(), text);
    parse.errors.iter().map(|error| format!("{:?}: {}\n", &text[error.range], error.message)).collect()
}

#[test]
fn operators_follow_the_table_and_group_left() {
    let tree = |text| format!("{:?}", parse_expression(text).root()).replace("Literal ", "").replace("Binary ", "");
    assert_eq!(tree("1 or 2 and 3"), "(File (((1) or (2)) and (3)))");
    assert_eq!(tree("1 | 2 & 3 == 4"), "(File (((1) | (2)) & ((3) == (4))))");
    assert_eq!(tree("1 imply 2 imply 3 || 4"), "(File (((1) imply (2)) imply ((3) || (4))))");
    assert_eq!(tree("1 < 2 << 3 + 4 * -5"), "(File ((1) < ((2) << ((3) + ((4) * (Unary - (5)))))))");
    assert_eq!(tree("P->a[0]"), "(File (Indexed (Member (Name P) -> (Name a)) [ (0) ]))");
}

#[test]
fn errors_say_what_to_do() {
    assert_eq!(errors(MODEL), "");
    let edits = [
        ("byte i = 0;", "byte i = 0"),
        ("guard i < N", "gaurd i < N"),
        ("guard i < N", "guard i = N"),
        ("guard i < N", "guard i ≤ N"),
        ("process Left", "proces Left"),
        ("{ sync go?; },", "{ sync go?; };"),
        ("{ sync go?; }", "{ sync go?; guard 1; }"),
        ("total = 0", "total == 0"),
        ("byte i = 0", "byte init = 0"),
        ("accept late", "accept rabin (early; late)"),
        ("busy -> idle { }", "busy => {idle: 1, done: 2}"),
        ("another */", "another"),
        ("system async property Watch;", ""),
    ];
    let messages: String = edits.iter().map(|(from, to)| errors(&MODEL.replacen(from, to, 1))).collect();
    expect![[r#"
        "0": expected `;` after `0`
        "gaurd": unknown word `gaurd`; did you mean `guard`?
        "=": `=` assigns; write `==` to compare
        "≤": unexpected less-or-equal sign `≤` (U+2264); write `<=`
        "proces": unknown word `proces`; did you mean `process`?
        ";": put `,` between transitions; `;` ends the list
        "guard": the clauses come once each, in the order `guard`, `sync`, `effect`, `cost`, `time`
        ";": an effect is a list of assignments, such as `x = x + 1`; this one has no `=`
        "init": `init` is a keyword; choose another name
        "rabin": `rabin` acceptance is not supported; list the states of a Büchi automaton
        "=>": probabilistic transitions are not supported; write `->` for each branch
        "/*": this comment never ends; close it with `*/`
        "}": expected `system async;` after `}`
    "#]]
    .assert_eq(&messages);
}

#[test]
fn one_typo_gives_at_most_one_error() {
    let clean = parse(MODEL);
    let tokens = clean.root().tokens_in(clean.root().range()).filter(|token| !token.kind().is_trivia());
    let mut echoes = String::new();
    for token in tokens {
        let (before, text, after) =
            (&MODEL[..token.range().start().into()], token.text(), &MODEL[token.range().end().into()..]);
        let strays = ["(", ")", "[", "]", "{", "}", ",", ";", "=", "x", "1", "->", "$"];
        let mut slips: Vec<String> =
            strays.iter().flat_map(|stray| [format!(" {stray} "), format!(" {stray} {text}")]).collect();
        slips.extend([" ".to_owned(), text[1..].to_owned(), format!("{text}x")]);
        for slip in slips {
            let found = errors(&format!("{before}{slip}{after}"));
            if found.lines().count() > 1 {
                echoes += &format!(
                    "{} «{slip}» for «{text}»\n{found}",
                    &before[before.len().saturating_sub(12)..].replace('\n', " ")
                );
            }
        }
    }
    assert!(echoes.is_empty(), "{echoes}");
}

#[test]
fn separate_typos_each_get_their_error() {
    let text = MODEL
        .replace("i + 1, total", "i + , total")
        .replace("busy -> idle", "busy idle")
        .replace("init early;", "init early");
    assert_eq!(errors(&text).lines().count(), 3);
}

#[test]
fn any_text_round_trips() {
    let clean = parse(MODEL);
    let mut pieces: Vec<&str> = clean.root().tokens_in(clean.root().range()).map(|token| token.text()).collect();
    pieces.extend(DveKind::tokens(LATER).map(|(_, range)| &LATER[range]));
    pieces.extend(["/*", "é", "😀", "\r", "\0", "=>", "\u{feff}"]);
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let mut text = String::new();
        for _ in 0..rng.usize(..12) {
            let start = rng.usize(..pieces.len());
            text.extend(pieces[start..].iter().copied().take(rng.usize(1..12)));
        }
        assert_eq!(parse(&text).root().to_string(), text);
        assert_eq!(parse_expression(&text).root().to_string(), text);
    }
}

#[test]
fn names_are_identifiers_that_are_not_keywords() {
    assert!(["x", "_1", "cost", "stated"].into_iter().all(DveKind::is_identifier));
    assert!(!["", "state", "1x", "a b", "é"].into_iter().any(DveKind::is_identifier));
}

fn formatted(text: &str, width: usize) -> String {
    super::format(&parse(text), &crate::FormatStyle { width, ..Default::default() }).unwrap_or_else(|| panic!("{text}"))
}

#[test]
fn the_formatter_lays_out_code_and_keeps_comments() {
    let text = "// top\n\n\nbyte a[2]={1,-2};int b ; // b\n// about P\nprocess P{state first,second,third,fourth,fifth,sixth,seventh,eighth;init first;
assert first:not(b<0);trans first->second{},\n\n\n// why\n->third{guard(a[0]==1||a[1]==2&&b<3)&&b>-1000&&P.first&&P->v+1<2;sync c!{1,b};effect b=b+1;},
third->first{guard b; // soon\n effect /* now */ b=0;\n // last\n};} system async; // end";
    expect![[r#"
        // top

        byte a[2] = {1, -2};
        int b; // b

        // about P
        process P {
            state first, second, third, fourth, fifth, sixth,
                seventh, eighth;
            init first;
            assert first: not (b < 0);
            trans
                first -> second {},

                // why
                -> third {
                    guard (a[0] == 1 || a[1] == 2 && b < 3)
                        && b > -1000 && P.first && P->v + 1 < 2;
                    sync c!{1, b};
                    effect b = b + 1;
                },
                third -> first {
                    guard b; // soon
                    effect /* now */ b = 0;
                    // last
                };
        }

        system async; // end
    "#]]
    .assert_eq(&formatted(text, 60));
    assert_eq!(formatted(&text.replace('\n', "\r\n"), 60), formatted(text, 60).replace('\n', "\r\n"));
    assert_eq!(super::format(&parse("byte x"), &Default::default()), None);
}

#[test]
fn formatting_is_idempotent_wherever_comments_stand() {
    let words =
        Vec::from_iter(DveKind::tokens(MODEL).filter(|(kind, _)| !kind.is_trivia()).map(|(_, range)| &MODEL[range]));
    let gaps = [
        "\n",
        "\n\n\n",
        " // c \n",
        "\n// c\n",
        " /* c */ ",
        "\n/* c */ ",
        " /* c\n d */\n",
        "\n\n/* c */ /* d */\n\n",
    ];
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..3_000 {
        let rarity = rng.usize(1..20);
        let text: String =
            words.iter().flat_map(|word| [*gaps.get(rng.usize(..gaps.len() * rarity)).unwrap_or(&" "), word]).collect();
        let width = rng.usize(20..100);
        let once = formatted(&text, width);
        assert_eq!(formatted(&once, width), once);
        assert_eq!(once.split_whitespace().collect::<String>(), text.split_whitespace().collect::<String>());
    }
}

const LATER: &str = "\
input int n = 2;
byte input, key, cost, time;

process T(key i, limit) {
    channel {byte} c[1];
    state s;
    init s;
    trans
        s -> s { guard T(1).s; sync T(i % n + 1)->c!time; cost n (2); time 3; };
}

for (x : 1 .. n) {
    for (y : 0 .. 0) {
        process T(x, (4 - x) * y);
    }
}

expression first() { T(1).s }
property ltl always \"G first\"

property process W {
    state w;
    init w;
}

system async;
";

#[test]
fn the_later_dialect_parses_and_formats() {
    assert_eq!(errors(LATER), "");
    assert_eq!(formatted(&LATER.replace("\n    ", " "), 100), LATER);
}
