use expect_test::expect;
use text_size::{TextRange, TextSize};

use super::*;
use crate::testing::Fixture;

const MODEL: &str = "\
// How many fit.
// At least one.
const byte N = 1 + 1;
byte x, a[N];
channel c;
channel {byte, int} q[2];
process P {
  byte i; // an index
  state s, t;
  init s;
  trans
    s -> t {
      guard x < a[i];
      sync c!x;
    },
    -> s { sync q!{x, i}; effect x = x + 1; };
}
process Q {
  int j;
  state u;
  init u;
  trans u -> u { sync c?j; }, u -> u { sync q?{x, j}; };
}
system async;
";

fn at(from: &str, to: &str) -> Fixture {
    assert!(MODEL.contains(from) && to.contains("$0"), "{from}");
    Fixture::new(&MODEL.replacen(from, to, 1))
}

fn each(edits: &[(&str, &str)], feature: impl Fn(&Fixture) -> String) -> String {
    edits.iter().map(|(from, to)| format!("{}  =>  {}\n", to.replace('\n', " "), feature(&at(from, to)))).collect()
}

fn place(fixture: &Fixture, range: TextRange) -> String {
    format!("{}:{}", fixture.document().lines().line_of(range.start()) + 1, &fixture.document().text()[range])
}

#[test]
fn completion_knows_its_place_in_half_typed_code() {
    let labels = |fixture: &Fixture| {
        completions(fixture.document(), fixture.cursor)
            .items
            .into_iter()
            .map(|item| item.label)
            .collect::<Vec<_>>()
            .join(" | ")
    };
    expect![[r#"
        $0  =>  byte | int | const | channel | process | system | process { } | channel {type} name[size]; | system async;
        byte $0  =>  
        byte b[$0  =>  N
        channel {byte, $0  =>  byte | int
        $0  =>  byte | int | const | state | init | commit | accept | assert | trans
        init $0  =>  s | t
        init s; assert t: i < 1, $0  =>  s | t
        init s; assert t: $0  =>  i | x | a | N | P | Q | not | true | false
        $0  =>  s | t | from -> to { }
        s -> $0  =>  s | t
        -> $0  =>  s | t
        $0  =>  sync | effect | cost | time | sync channel!value; | sync channel?variable; | effect variable = value;
        sync $0  =>  c | q
        sync c?$0  =>  j | x | a
        effect x = 1, $0  =>  i | x | a
        x < a[$0  =>  i | x | a | N | P | Q | not | true | false
        x $0  =>  and | or | imply
        Q.$0  =>  u
        Q->j$0  =>  j
        $0 process Q {  =>  byte | int | const | channel | process | system | process { } | channel {type} name[size]; | system async;
        system async property $0  =>  P | Q
        // prose $0 byte x,  =>  
        // @ch$0 byte x,  =>  check
        // @check --overflow $0 byte x,  =>  fault | wrap
        // @check --invariant 'x < $0 byte x,  =>  x | a | N | P | Q | not | true | false
        // @check --reach P.$0 byte x,  =>  s | t
    "#]].assert_eq(&each(
        &[
            ("channel c;", "$0"),
            ("channel c;", "byte $0"),
            ("channel c;", "byte b[$0"),
            ("channel c;", "channel {byte, $0"),
            ("init s;", "$0"),
            ("init s;", "init $0"),
            ("init s;", "init s; assert t: i < 1, $0"),
            ("init s;", "init s; assert t: $0"),
            ("s -> t {", "$0"),
            ("s -> t {", "s -> $0"),
            ("-> s {", "-> $0"),
            ("sync c!x;", "$0"),
            ("sync c!x;", "sync $0"),
            ("sync c?j;", "sync c?$0"),
            ("effect x = x + 1;", "effect x = 1, $0"),
            ("x < a[i];", "x < a[$0"),
            ("x < a[i];", "x $0"),
            ("x < a[i];", "Q.$0"),
            ("x < a[i];", "Q->j$0"),
            ("process Q {", "$0\nprocess Q {"),
            ("system async;", "system async property $0"),
            ("byte x,", "// prose $0\nbyte x,"),
            ("byte x,", "// @ch$0\nbyte x,"),
            ("byte x,", "// @check --overflow $0\nbyte x,"),
            ("byte x,", "// @check --invariant 'x < $0\nbyte x,"),
            ("byte x,", "// @check --reach P.$0\nbyte x,"),
        ],
        labels,
    ));
    let fixture = at("byte x,", "// @check --deadlock --inv$0\nbyte x,");
    let flags = completions(fixture.document(), fixture.cursor);
    assert!(
        &fixture.document().text()[flags.range] == "--inv"
            && flags.items.iter().any(|item| item.label == "--invariant")
    );
}

#[test]
fn signature_help_follows_the_field() {
    let active = |fixture: &Fixture| {
        signature(fixture.document(), fixture.cursor)
            .map(|help| format!("{} at {}", help.label, &help.label[help.parameters[help.active]]))
            .unwrap_or_default()
    };
    expect![[r#"
        q!{$0  =>  channel {byte, int} q[2] at byte
        q?{a[0], $0  =>  channel {byte, int} q[2] at int
        c!$0  =>  
    "#]]
    .assert_eq(&each(&[("q!{x, i}", "q!{$0"), ("q?{x, j}", "q?{a[0], $0"), ("c!x", "c!$0")], active));
}

#[test]
fn hover_gives_the_type_the_value_and_the_comment() {
    let shown =
        |fixture: &Fixture| hover(fixture.document(), fixture.cursor, None).unwrap().markdown.replace('\n', " ");
    expect![[r#"
        a[N$0]  =>  ```dve const byte N = 2 ```  How many fit. At least one.
        $0a[i]  =>  ```dve byte a[2] ```
        a[i$0 +  =>  ```dve byte i ```  an index
        // <b>*x*</b> byte $0x,  =>  ```dve byte x ```  \<b\>\*x\*\</b\>
    "#]]
    .assert_eq(&each(
        &[("a[N]", "a[N$0]"), ("a[i]", "$0a[i]"), ("a[i];", "a[i$0 +"), ("byte x,", "// <b>*x*</b>\nbyte $0x,")],
        shown,
    ));
}

#[test]
fn navigation_tells_reads_writes_and_the_ends_of_a_channel() {
    let list = |fixture: &Fixture, found: Vec<crate::Reference>| {
        found
            .iter()
            .map(|found| format!("{} {:?}", place(fixture, found.range), found.access))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let uses = each(&[("c!x", "c!$0x"), ("s -> t {", "s -> t$0 { guard ) P.t or P->i")], |fixture| {
        list(fixture, references(fixture.document(), fixture.cursor))
    });
    let ends = each(&[("c!x", "$0c!x"), ("q?", "q$0?")], |fixture| {
        list(fixture, partners(fixture.document(), fixture.cursor))
    });
    let declared =
        each(&[("a[i]", "a[$0i]")], |fixture| place(fixture, definitions(fixture.document(), fixture.cursor)[0].1));
    expect![[r#"
        c!$0x  =>  4:x Declare, 13:x Read, 14:x Read, 16:x Read, 16:x Write, 16:x Read, 22:x Write
        s -> t$0 { guard ) P.t or P->i  =>  9:t Declare, 12:t Read, 12:t Read
        $0c!x  =>  22:c Receive
        q$0?  =>  16:q Send
        a[$0i]  =>  8:i
    "#]]
    .assert_eq(&(uses + &ends + &declared));
}

#[test]
fn rename_reaches_check_comments_and_broken_code() {
    let fixture = Fixture::new(
        "// @check --reach P->i\nprocess P { byte $0i; state i; init i; trans i -> i { guard ) i; effect i = 1; }; } system async;",
    );
    let renamed = fixture.edited(&rename(fixture.document(), fixture.cursor, "n").unwrap());
    assert_eq!(
        renamed,
        "// @check --reach P->n\nprocess P { byte n; state i; init i; trans i -> i { guard ) n; effect n = 1; }; } system async;"
    );
}

#[test]
fn rename_refuses_a_clash() {
    let fixture = at("byte i;", "byte $0i;");
    let outcome = |name| {
        rename(fixture.document(), fixture.cursor, name)
            .map_or_else(|problem| problem, |edits| format!("{} edits", edits.len()))
            + "\n"
    };
    expect![[r#"
        3 edits
        `x` would clash with the variable on line 4; choose another name
        `s` would clash with the state on line 9; choose another name
        `c` would clash with the channel on line 5; choose another name
        `guard` cannot be a name; use letters, digits and `_`, and no keyword
        `1a` cannot be a name; use letters, digits and `_`, and no keyword
    "#]]
    .assert_eq(&["j", "x", "s", "c", "guard", "1a"].map(outcome).concat());
}

#[test]
fn folds_selections_and_hints_follow_the_syntax() {
    let fixture = at("a[i]", "a[$0i]");
    let document = fixture.document();
    assert_eq!(
        Vec::from_iter(folds(document).iter().map(|fold| (fold.first + 1, fold.last + 1))),
        [(1, 2), (7, 16), (11, 16), (12, 14), (18, 22)]
    );
    let selected =
        Vec::from_iter(selections(document, fixture.cursor).into_iter().map(|range| &document.text()[range]));
    assert_eq!((&selected[..4], selected.len()), (&["i", "a[i]", "x < a[i]", "guard x < a[i];"][..], 8));
    let shown = hints(document, TextRange::up_to(TextSize::of(MODEL)))
        .into_iter()
        .map(|hint| (document.lines().line_of(hint.offset) + 1, hint.label));
    assert_eq!(Vec::from_iter(shown), [(3, "= 2".to_owned()), (4, "= 2".to_owned()), (16, "s".to_owned())]);
}

#[test]
fn no_feature_fails_at_any_place_in_any_prefix() {
    let model = format!("// é @check\n// @check --invariant='x < 1' --reach \"P.s\" é\n{MODEL}");
    for (end, _) in model.char_indices() {
        for text in [format!("{}$0", &model[..end]), format!("{}$0{}", &model[..end], &model[end..])] {
            let fixture = Fixture::new(&text);
            let (document, cursor) = (fixture.document(), fixture.cursor);
            assert_eq!(completions(document, cursor).range.end(), cursor);
            assert!(selections(document, cursor).windows(2).all(|pair| pair[1].contains_range(pair[0])));
            assert_eq!(hover(document, cursor, None).is_some(), !references(document, cursor).is_empty());
            let _ = (signature(document, cursor), rename(document, cursor, "fresh"), folds(document));
        }
    }
}
