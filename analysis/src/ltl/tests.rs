use expect_test::expect;

use crate::ide;
use crate::testing::Fixture;
use crate::{Inputs, Language};

const MODEL: &str = "byte x;
process P { state a, b; init a; trans a -> b { effect x = 1; }, b -> b {}; }
process Q { state q; init q; trans q -> q {}; }
system async;";

const PROPERTIES: &str = "\
P has moved.
#define moved (P.b)
#define odd x == 1 or x == 0 and P.b // as DVE groups it

#property Fmoved
#property G(moved <-> odd)
";

fn beside(model: Option<&str>, text: &str) -> Fixture {
    Fixture::of(Inputs {
        model: model.map(|model| Box::new(Inputs::new(Language::Dve, model))),
        ..Inputs::new(Language::Ltl, text)
    })
}

fn changed(from: &str, to: &str) -> Fixture {
    assert!(PROPERTIES.contains(from), "{from}");
    beside(Some(MODEL), &PROPERTIES.replacen(from, to, 1))
}

#[test]
fn a_name_stands_for_its_whole_expression_and_fairness_is_an_option() {
    let fixture = changed("", "");
    expect![[r#"
        ltl Fmoved: violated; a cycle of 1 step repeats for ever
        ltl G(moved <-> odd): holds; searched all 2 states
        ltl Fmoved: holds; searched all 2 states
        deadlock: holds; searched all 2 states
    "#]]
    .assert_eq(&["", "--only 1 --fair", "--deadlock"].map(|flags| fixture.headlines(flags) + "\n").concat());
}

#[test]
fn a_file_of_properties_has_its_own_diagnostics() {
    let plain = PROPERTIES.replace("x == 1 or x == 0 and P.b", "x");
    let edits = [
        ("(P.b)", "(P.c)"),
        ("Fmoved", "Fmovd"),
        ("Fmoved", "F(moved"),
        ("Fmoved", "odd || moved U odd"),
        ("#property F", "#propery F"),
        ("define odd", "define Odd"),
        ("#define odd", "#define moved 1\n#define odd"),
    ];
    let own = edits.map(|(from, to)| beside(Some(MODEL), &plain.replacen(from, to, 1)).diagnostics()).concat();
    expect![[r#"
        Error undeclared «c» `P` has no state `c`; add it to the `state` list
        Error undeclared «movd» `movd` is not defined; did you mean `moved`?
        Error syntax «moved» expected `)` at the end
        Warning precedence «U» this `U` binds before the operator to its left, but DiVinE takes them in order; add parentheses
        Warning unknown-directive «propery» this line is taken for prose; did you mean `#property`?
        Error syntax «Odd» give a name in lower case and then an expression, as in `#define done (P.finished)`
        Error undeclared «odd» `odd` is not defined; add a line `#define odd ...`
        Error duplicate-name «moved» `moved` is already defined; rename one of them
        Warning no-model «#define moved (P.b)» no model with the same stem stands beside this file; add one, or use `check MODEL --properties FILE`
        Error bad-model «#define moved (P.b)» the model has 1 error; on line 3: `Q` has no state `z`; add it to the `state` list
    "#]].assert_eq(
        &(own
            + &beside(None, &plain).diagnostics()
            + &beside(Some(&MODEL.replace("init q", "init z")), &plain).diagnostics()),
    );
    assert!(beside(None, &plain).headlines("").starts_with("refused"));
    assert!(beside(Some(MODEL), "Only prose.").headlines("").contains("nothing to check"));
}

#[test]
fn names_lead_to_their_definitions_and_into_the_model() {
    let target = |from, to| {
        let fixture = changed(from, to);
        let (document, range) = ide::definitions(fixture.document(), fixture.cursor)[0];
        (document.is_model_behind(), document.lines().line_of(range.start()), document.text()[range].to_owned())
    };
    assert_eq!(
        [target("Fmoved", "Fmo$0ved"), target("(P.b)", "(P.$0b)")],
        [(false, 1, "moved".to_owned()), (true, 1, "b".to_owned())]
    );

    let fixture = changed("Fmoved", "Fmo$0ved");
    assert!(ide::hover(fixture.document(), fixture.cursor, None).unwrap().markdown.ends_with("P has moved."));
    assert_eq!(
        fixture.edited(&ide::rename(fixture.document(), fixture.cursor, "gone").unwrap()),
        PROPERTIES.replace("moved ", "gone ").replace("Fmoved", "Fgone")
    );
}

#[test]
fn completion_offers_names_in_formulas_and_the_model_in_definitions() {
    let labels = |from, to| {
        let fixture = changed(from, to);
        let found = ide::completions(fixture.document(), fixture.cursor);
        format!(
            "{}: {}",
            &fixture.document().text()[found.range],
            Vec::from_iter(found.items.into_iter().map(|item| item.label)).join(" ")
        )
    };
    assert_eq!(
        [labels("Fmoved", "GFmo$0"), labels("(P.b)", "(P.$0"), labels("#property F", "#pr$0")],
        ["mo: moved odd true false", ": a b", "pr: define property"]
    );
}

#[test]
fn a_safety_formula_fails_in_a_finite_trace_and_a_deadlock_repeats() {
    let fixture = Fixture::new("process P { state a, b; init a; trans a -> b {}; } system async;");
    expect![[r#"
        ltl G P.a: violated; it is false after 1 step, whatever follows
        ltl G F P.a: violated; nothing can move after 1 step, so that state repeats for ever
        ltl F G P.b: holds; searched all 3 states
        ltl X (P.b W false): holds; searched all 2 states"#]]
    .assert_eq(&fixture.headlines("--ltl 'G P.a' --ltl 'G F P.a' --ltl 'F G P.b' --ltl 'X (P.b W false)'"));
}
