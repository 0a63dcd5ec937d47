//! The editor features, above all inside XML.

use super::{CROSSING, queries, xml, xta};
use crate::ide::{self, CompletionKind};
use crate::testing::Fixture;
use crate::{Inputs, Language};

fn crossing(from: &str, to: &str) -> Fixture {
    assert!(CROSSING.contains(from));
    xml(&CROSSING.replacen(from, to, 1))
}

fn offered(file: &Fixture) -> String {
    let items = ide::completions(file.document(), file.cursor).items.into_iter();
    let names = items.filter(|item| matches!(item.kind, CompletionKind::Symbol(_))).map(|item| item.label);
    Vec::from_iter(names).join(" ")
}

#[test]
fn completion_knows_its_label() {
    assert_eq!(offered(&crossing("y &gt;= 10", "y &gt;= $0")), "y LOWERING");
    assert_eq!(offered(&crossing("leave?", "$0")), "approach leave");
    assert_eq!(offered(&crossing("x = 0", "$0")), "x");
    assert_eq!(offered(&crossing("ref=\"id4\"", "ref=\"$0\"")), "id3 id4 id5");
    assert_eq!(offered(&crossing("Gate.Open", "Gate.$0")), "Open Lowering Closed y");
    assert_eq!(offered(&crossing("Gate.Open", "$0")), "Train Gate LOWERING");
    assert_eq!(offered(&crossing("system Train, Gate", "system Train, $0")), "Gate Train");
    assert_eq!(offered(&crossing("imply Gate.Closed'", "imply Gate.$0'")), "Open Lowering Closed y");
    assert_eq!(offered(&crossing("<init ", "$0<init ")), "");
    assert_eq!(offered(&crossing("kind=\"guard\"", "kind=\"guard\" $0")), "");
    assert_eq!(
        offered(&queries("E<> Gate.Open\nA[] Train.$0", Inputs::new(Language::Xml, CROSSING))),
        "Far Near Inside x"
    );
}

#[test]
fn completion_follows_scopes_and_fields() {
    let with = |function: &str, edge: &str| {
        offered(&xta(&format!(
            "typedef struct {{ struct {{ int deep; }} inner; int flat; }} r_t; r_t r[2]; void f(int p) {{ {function} }}
            process P() {{ clock x; state a, b; init a; trans {edge}; }} int later; system P;"
        )))
    };
    assert_eq!(with("int own; { int gone; } own = $0", "a -> b {}"), "own p r f");
    assert_eq!(with("p = r[p + 1].$0", "a -> b {}"), "inner flat");
    assert_eq!(with("p = r[0].inner.$0", "a -> b {}"), "deep");
    assert_eq!(with("", "a -> b { select i : int[0,1]; guard $0 }"), "x r i f");
    assert_eq!(with("", "a -> b { select i : $0 }"), "r_t");
    assert_eq!(with("", "a -> b {}, b -> $0"), "a b");
}

#[test]
fn signature_help_counts_the_arguments() {
    let template = "void f(int[0,3] p, bool &q) {} process P(int m, int n) { state a; init a; trans a -> a {";
    for (rest, active) in [("assign f(g(1, 2), $0 }; }", "bool &q"), ("}; } Q = P($0", "int m")] {
        let file = xta(&format!("{template} {rest}"));
        let signature = ide::signature(file.document(), file.cursor).unwrap();
        assert_eq!(&signature.label[signature.parameters[signature.active]], active);
    }
}

#[test]
fn hover_shows_comments_and_edges_without_markup() {
    let shown = |file: Fixture| ide::hover(file.document(), file.cursor, None).unwrap().markdown;
    let constant = shown(crossing("y &lt;= LOWERING", "y &lt;= $0LOWERING"));
    assert_eq!(constant, "```xta\nconst int LOWERING = 25\n```\n\nThe longest time that the gate takes.");
    let location = shown(crossing("Train.Inside imply Gate.Closed<", "Train.$0Inside imply Gate.Closed<"));
    assert!(location.contains("state Inside { x <= 45 }") && location.contains("Near -> Inside { guard x >= 20; }"));
    assert!(shown(crossing("ref=\"id1\"", "ref=\"$0id1\"")).contains("state Near"));
}

#[test]
fn rename_reaches_labels_queries_checks_and_text_that_is_read_over() {
    let text = CROSSING.replace("</queries>", "<query><formula>sup{Gate.Closed}: Gate.y</formula></query></queries>");
    for (old, place) in [("Closed", ">Closed<"), ("Gate", ">Gate<"), ("leave", ">leave!")] {
        let file = xml(&text.replacen(place, &place.replacen('>', ">$0", 1), 1));
        let edits = ide::rename(file.document(), file.cursor, "other").unwrap();
        assert_eq!(file.edited(&edits), text.replace(old, "other"));
    }
    let file = crossing("clock y", "clock $0y");
    assert!(ide::rename(file.document(), file.cursor, "LOWERING").is_err());
    assert!(ide::rename(file.document(), file.cursor, "select").is_err());
}

#[test]
fn rename_takes_all_instances_of_a_template() {
    let text = "process P(const int[0,2] i) { int own; state a; init a; trans a -> a { assign own = i; }; }
        system P; // @check --reach 'P(1).own == 1'";
    for (old, marked) in [("own", "int $0own"), ("P", "process $0P")] {
        let file = xta(&text.replacen(&marked.replace("$0", ""), marked, 1));
        assert_eq!(file.edited(&ide::rename(file.document(), file.cursor, "Z").unwrap()), text.replace(old, "Z"));
    }
}

#[test]
fn a_query_leads_to_the_definition_in_its_model() {
    let file = queries("E<> Gate.$0y > 1", Inputs::new(Language::Xml, CROSSING));
    let [(model, range)] = ide::definitions(file.document(), file.cursor)[..] else { panic!() };
    assert!(model.text()[..range.end().into()].ends_with("<declaration>clock y"));
}

#[test]
fn folds_and_selections_follow_the_elements() {
    let file = crossing("x &gt;= 20", "x &gt;= $020");
    let document = file.document();
    let selected = Vec::from_iter(ide::selections(document, file.cursor).iter().map(|&range| &document.text()[range]));
    assert_eq!(selected[..2], ["20", "x &gt;= 20"]);
    assert!(
        selected[2].starts_with("<label")
            && selected[3].starts_with("<transition")
            && selected[4].starts_with("<template")
    );
    assert!(ide::folds(document).iter().any(|fold| (fold.first, fold.last) == (29, 33)));
    assert!(ide::format(document, &ide::FormatStyle::default()).is_none());
}
