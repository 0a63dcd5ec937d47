use expect_test::expect;

use super::*;
use crate::FormatStyle;

const XTA: &str = "\
const int N = 2; typedef int[0, N - 1] id_t;
typedef struct { id_t owner; bool flags[2]; } slot_t;
slot_t slot = {0, {true, false}}; urgent chan go[N]; chan priority default < go;
int pick(id_t a, int &b) { int i; for (i = 0; i < N; i++) { if (a == i) return - -b; else if (!b) b += 1; else { b--; } }
  do b = b <? 3; while (b > 4); for (k : id_t) b = k > 0 ? 1 : 2; return sum (k : id_t) k; }
process P(const id_t id) { clock x; // its own
  state a { x <= 3 ; 1 : 2 }, b; branchpoint p; commit b; init a;
  trans a -> p { select i : id_t; guard x >= 1 and not slot.flags[i]; sync go[id]!; assign x := 0, slot.owner = id; },
    p -> a { probability 2; }, -> b {}; }
Q = P(0); system Q < P;
gantt { G(i : id_t): P(i).a -> 1; }";

const XML: &str = include_str!("../../../examples/crossing.xml");

fn errors(text: &str, parse: &Parse<UppaalKind>) -> String {
    parse.errors.iter().map(|error| format!("«{}» {}\n", &text[error.range], error.message)).collect()
}

#[test]
fn operators_group_as_the_manual_says() {
    let shape = |text| {
        let shown = format!("{:?}", parse_expression(text).root().children().next().unwrap());
        shown.split(' ').map(|word| if word.starts_with('(') { "(" } else { word }).collect::<String>()
    };
    assert_eq!(shape("a || b && c"), "((a)||((b)&&(c)))");
    assert_eq!(shape("a or b imply c"), "(((a)or(b))imply(c))");
    assert_eq!(shape("a < b <? c << d"), "((a)<((b)<?((c)<<(d))))");
    assert_eq!(shape("a = b = c ? d : e"), "((a)=((b)=((c)?(d):(e))))");
    assert_eq!(shape("not a and -b[c]++"), "((not(a))and(-(((b)[(c)])++)))");
    assert!(shape("a and forall (i : T) b or c").ends_with("((b)or(c))))"));
}

#[test]
fn tokens_keep_their_place_through_escapes_and_cdata() {
    let text = "<nta><declaration>bool b = 1 &lt;<![CDATA[= 2 && 3]]> &#62; <!-- no -->4;</declaration>\
                <system>system P;</system></nta>";
    let parse = parse_xml(text);
    assert_eq!((errors(text, &parse), parse.root().to_string()), (String::new(), text.to_owned()));
    let found = |kind| xml_tokens(text).into_iter().find(|&(own, _)| own == kind).map(|(_, range)| &text[range]);
    assert_eq!(found(UppaalKind::LessOrEqual), Some("&lt;<![CDATA[="));
    assert_eq!(found(UppaalKind::AndAnd), Some("&&"));
    assert_eq!(found(UppaalKind::Greater), Some("&#62;"));
    assert_eq!(unescape("&lt;<![CDATA[=&lt;"), "<=&lt;");
}

#[test]
fn malformed_xml_has_one_error_at_its_place() {
    let slips = [
        ("x &lt;= 30", "x <= 30"),
        ("x &lt;= 30", "x<y"),
        ("x &gt;= 20", "x &gt;= 20 && true"),
        ("x &gt;= 20", "&secret;"),
        ("x = 0</label>", "x = 0"),
        ("</template>", "</templat>"),
        ("id=\"id1\"", "id=id1"),
        ("kind=\"guard\"", "kind=\"gaurd\""),
        ("kind=\"guard\"", "kind=\"guard\" kind=\"comments\""),
        ("</nta>", ""),
        ("</nta>", "</nta>."),
    ];
    let report = slips.map(|(right, wrong)| {
        let text = XML.replacen(right, wrong, 1);
        let parse = parse_xml(&text);
        assert_eq!((parse.errors.len(), parse.root().to_string()), (1, text.clone()), "{wrong}");
        errors(&text, &parse)
    });
    expect![[r#"
        «<» in XML, write `<` as `&lt;`
        «<» in XML, write `<` as `&lt;`
        «&&» in XML, write `&&` as `&amp;&amp;`
        «&secret;» `&secret;` is none of XML's own escapes, and entities are never expanded; write it out
        «</transition>» expected `</label>`, found `</transition>`
        «</templat>» expected `</template>`, found `</templat>`
        «i» this tag is not well-formed; put the value in quotes
        «<label» UPPAAL has no `<label kind="gaurd">` here; check its spelling, or remove it
        «<label» this element has `kind` twice; remove one
        «<nta» this element never ends; close it with `</nta>`
        «.» XML allows no such text here; remove it
    "#]]
    .assert_eq(&report.concat());
}

#[test]
fn only_the_root_element_makes_a_model() {
    assert_eq!(root_element("<?xml version='1.0'?><!DOCTYPE nta SYSTEM 'x.dtd'><!-- <a> --><nta>"), Some("nta"));
    assert_eq!(root_element("<project><nta></nta></project>"), Some("project"));
    assert_eq!(root_element("<?xml version=1.0?><nta>"), Some("nta"));
    assert_eq!(root_element(""), None);
}

#[test]
fn a_line_ends_a_query_unless_it_is_continued() {
    let text = "/* one\n two */\nE<> a and \\\n b // three\nA[] a and\nE<> )\nsup: x\na --> b";
    let parse = parse_queries(text);
    assert_eq!(parse.root().children().count(), 5);
    assert_eq!(
        errors(text, &parse),
        "«and» expected an expression after `and`\n«)» expected an expression, found `)`\n"
    );
}

#[test]
fn the_old_syntax_is_read() {
    let text = "const N 2, M N + 1; const T[2] {1, 2}; int[0, N] i := 0; clock x, y;
        process P(const a, b; int v; chan c, d) { state s { x <= a, y <= b }; init s;
            trans s -> s { guard x > 1, v == 0; assign v := 1; }; }
        process Q { state s; init s; } R := P(1, 2, i, c, c); system R, Q;";
    assert_eq!(errors(text, &parse_xta(text)), "");
}

#[test]
fn formatting_gives_this_and_then_changes_nothing() {
    let formatted = format(&parse_xta(XTA), &FormatStyle::default()).unwrap();
    expect![[r#"
        const int N = 2;
        typedef int[0, N - 1] id_t;
        typedef struct {
            id_t owner;
            bool flags[2];
        } slot_t;
        slot_t slot = {0, {true, false}};
        urgent chan go[N];
        chan priority default < go;

        int pick(id_t a, int &b) {
            int i;
            for (i = 0; i < N; i++) {
                if (a == i) return - -b;
                else if (!b) b += 1;
                else {
                    b--;
                }
            }
            do b = b <? 3;
            while (b > 4);
            for (k : id_t) b = k > 0 ? 1 : 2;
            return sum (k : id_t) k;
        }

        process P(const id_t id) {
            clock x; // its own
            state a { x <= 3; 1 : 2 }, b;
            branchpoint p;
            commit b;
            init a;
            trans
                a -> p {
                    select i : id_t;
                    guard x >= 1 and not slot.flags[i];
                    sync go[id]!;
                    assign x := 0, slot.owner = id;
                },
                p -> a { probability 2; },
                -> b {};
        }

        Q = P(0);

        system Q < P;

        gantt {
            G(i : id_t) : P(i).a -> 1;
        }
    "#]]
    .assert_eq(&formatted);
    assert_eq!(format(&parse_xta(&formatted), &FormatStyle::default()).unwrap(), formatted);
}

#[test]
fn deep_text_is_refused_and_overflows_nothing() {
    let deep = |open: &str| open.repeat(5_000);
    let texts = [
        format!("int a = {}1;", deep("(")),
        format!("int a = {}1;", deep("b = ")),
        format!("int a = b{};", deep("[0]")),
        format!("int a = {}1;", deep("sum (i : int[0, ")),
        format!("int a = {}1;", deep("{")),
        format!("void f() {}", deep("{")),
        format!("void f() {{ {}; }}", deep("if (a) ")),
        format!("void f() {{ {}; }}", deep("if (a) ; else ")),
        deep("struct { "),
    ];
    let parse_all = move || texts.map(|text| parse_xta(&text).errors.first().map(|error| error.code));
    let codes = std::thread::Builder::new().stack_size(64 << 20).spawn(parse_all).unwrap().join().unwrap();
    assert_eq!(codes, [Some("too-deep"); 9]);
}

#[test]
fn any_text_prints_back_as_it_was() {
    let mut random = fastrand::Rng::with_seed(8);
    type Reader = fn(&str) -> Parse<UppaalKind>;
    let parsers: [(&str, Reader); 3] =
        [(XTA, parse_xta), (XML, parse_xml), ("E<> a[1].b\nPr[<=1](<> c) >= 0.5\na &lt; 1 --> b", parse_queries)];
    for (text, parse) in parsers {
        for _ in 0..600 {
            let mut text = text.to_owned();
            for _ in 0..random.usize(1..4) {
                let [at, from] = [(); 2].map(|()| random.usize(..text.len()));
                let piece = text[from..text.len().min(from + random.usize(..12))].to_owned();
                text.replace_range(at..text.len().min(at + random.usize(..4)), &piece);
            }
            assert_eq!(parse(&text).root().to_string(), text);
        }
    }
}
