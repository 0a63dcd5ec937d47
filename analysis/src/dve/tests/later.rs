//! meanDVE and the dialect of DIVINE 3.

use expect_test::expect;

use crate::ide;
use crate::testing::Fixture;

const RING: &str = r#"
input byte size = 3;
process Node(key id, first) {
  channel link;
  byte holds = first;
  state s;
  init s;
  trans
    s -> s { guard holds; sync Node(id % size + 1)->link!; effect holds = 0; cost id 2; },
    s -> s { sync link?; effect holds = 1; time id; };
}
for (i : 1 .. size) { process Node(i, i == 1); }
expression home() { Node(1)->holds }
property ltl returns "G F home"
system async;
"#;

fn changed(from: &str, to: &str) -> Fixture {
    assert!(RING.contains(from), "{from}");
    Fixture::new(&RING.replacen(from, to, 1))
}

#[test]
fn templates_inputs_and_stated_formulas_are_checked() {
    let fixture = Fixture::new(RING);
    assert_eq!(fixture.diagnostics(), "");
    expect![[r#"
        property returns: holds; searched all 5 states
        count: holds; searched all 5 states
        reach Node(3)->holds: holds; it is true after 2 steps
        refused: the model has 2 errors; on line 2: `-D size=300` does not fit this; give a number in 0..255
    "#]]
    .assert_eq(
        &["", "--count -D size=5", "--reach Node(3)->holds", "--count -D size=300"]
            .map(|flags| fixture.headlines(flags) + "\n")
            .concat(),
    );
}

#[test]
fn a_rendezvous_adds_its_costs_and_lasts_as_long_as_its_slower_side() {
    // (1 + 2 + 3) / 2 over 2 + 3 + 1.
    assert_eq!(Fixture::new(RING).headlines("--mean max"), "mean max: holds; 1/2, on a cycle of 3 steps");
    let choice = Fixture::new(
        "process P { state a; init a; trans a -> a { cost 7 3; time 2; }, a -> a { cost 1 1; }; } system async;",
    );
    assert_eq!(
        Vec::from_iter(
            choice.check("--only 1 --only 2").unwrap().results.iter().map(|result| result.value.unwrap().to_string())
        ),
        ["1", "7/6"]
    );
    assert_eq!(choice.headlines(""), "deadlock: holds; searched all 1 state");
}

#[test]
fn each_misuse_has_one_error() {
    let edits = [
        ("cost id 2", "cost id 0"),
        ("cost id 2", "cost holds 2"),
        ("cost id 2", "cost 1"),
        ("time id", "time -1"),
        ("system", "property process W { state w; init w; accept w; trans w -> w { time 1; }; } system"),
        ("Node(i, i == 1);", "Node(i, 1); process Nod(i);"),
        ("system", "process Node(9); system"),
        ("system", "process Node(1, 0); system"),
        ("id % size + 1", "id + 1"),
        ("guard holds", "guard hold"),
        ("guard holds", "guard holds(1)"),
        ("G F home", "G F hom"),
        ("system", "expression twice() { home + home } system"),
        ("system", "process Idle(key k) { state s; init s; } system"),
        ("system", "for (a : 0 .. 2000000000) { for (b : 0 .. 2000000000) {} } system"),
    ];
    expect![[r#"
        -- cost id 0
        Error bad-cost «0» the denominator of a cost must be at least 1, and this is 0
        -- cost holds 2
        Error not-constant «holds» this must be constant; declare `holds` with `const`
        -- cost 1
        Error syntax «;» expected a numerator and a denominator, as in `cost 3 2;`, found `;`
        -- time -1
        Error bad-cost «-1» a time must be at least 0, and this is -1
        -- property process W { state w; init w; accept w; trans w -> w { time 1; }; } system
        Error cost-in-property «time 1;» a property process has no cost and no time; remove this
        -- Node(i, 1); process Nod(i);
        Error undeclared «Nod» there is no template `Nod`; define it before this, as in `process Nod(key i) { ... }`
        -- process Node(9); system
        Error wrong-arguments «process Node(9);» `Node` takes 2 arguments, but this has 1; make them agree
        -- process Node(1, 0); system
        Error duplicate-name «process Node(1, 0);» there is already a `Node(1)`; give each instance its own `key` arguments
        -- id + 1
        Warning one-ended-channel «link» nothing sends on `link`, so receiving from it blocks; add a `sync link!`
        Error undeclared «Node(id + 1)» there is no process `Node(4)`; name an instance, such as `Node(1)`
        -- guard hold
        Error undeclared «hold» there is no variable `hold`; did you mean `holds`?
        -- guard holds(1)
        Error wrong-kind «holds(1)» DVE has no functions; put an operator before the `(`, or write `P(1).s` or `P(1)->v` for an instance
        -- G F hom
        Error undeclared «hom» there is no variable `hom`; declare it
        -- expression twice() { home + home } system
        Error unsupported «home» one named expression cannot use another; write it out
        Error unsupported «home» one named expression cannot use another; write it out
        -- process Idle(key k) { state s; init s; } system
        Warning unused «Idle» the template `Idle` has no instance, so it is not analysed; add one, as in `process Idle(1);`
        -- for (a : 0 .. 2000000000) { for (b : 0 .. 2000000000) {} } system
        Error too-large «for (b : 0 .. 2000000000) {}» this is past the limit of 1000 instances, or 64 MiB of them; make fewer
    "#]].assert_eq(&edits.map(|(from, to)| format!("-- {to}\n{}", changed(from, to).diagnostics())).concat());
}

#[test]
fn renaming_covers_every_instance() {
    for (from, to, word) in [("Node(1)", "$0Node(1)", "Node"), ("(1)->holds", "(1)->$0holds", "holds")] {
        let fixture = changed(from, to);
        assert_eq!(
            fixture.edited(&ide::rename(fixture.document(), fixture.cursor, "other").unwrap()),
            RING.replace(word, "other")
        );
    }
}
