use expect_test::expect;

use crate::testing::Fixture;

const MODEL: &str = "\
const byte N = 2;
byte x, a[N] = {1, 2};
channel c;
channel {byte, int} q[N];
process P {
  byte i;
  state s, t;
  init s;
  assert t: i < N;
  trans
    s -> t { guard x < a[i]; sync c!x; effect x = x + 1; },
    t -> s { sync q!{x, i}; };
}
process Q {
  int j;
  state u;
  init u;
  trans
    u -> u { sync c?j; },
    u -> u { sync q?{x, j}; };
}
process W {
  state w;
  init w;
  accept w;
  trans w -> w { guard P.s and Q->j > 0; };
}
system async property W;
";

fn changed(from: &str, to: &str) -> Fixture {
    assert!(MODEL.contains(from), "{from}");
    Fixture::new(&MODEL.replacen(from, to, 1))
}

fn diagnostics(edits: &[(&str, &str)]) -> String {
    edits.iter().map(|(from, to)| format!("-- {to}\n{}", changed(from, to).diagnostics())).collect()
}

#[test]
fn a_sound_model_is_clean() {
    assert_eq!(Fixture::new(MODEL).diagnostics(), "");
    assert_eq!(changed("a[N] =", "a[2147483647] =").diagnostics(), "");
}

#[test]
fn each_static_rule_has_its_error() {
    expect![[r#"
        -- guard y <
        Error undeclared «y» there is no variable `y`; declare it
        -- s -> tt {
        Error undeclared «tt» `P` has no state `tt`; add it to the `state` list
        -- byte i, i;
        Error duplicate-name «i» `i` is already the name of a variable; rename one of them
        Warning unused «i» the variable `i` is never used; remove it
        -- guard c <
        Error wrong-kind «c» `c` is a channel, not a variable; use it in a `sync`, as in `sync c!;`
        -- sync x!x
        Warning one-ended-channel «c» nothing sends on `c`, so receiving from it blocks; add a `sync c!`
        Error wrong-kind «x» `x` is a variable, not a channel; name a channel here
        -- guard x[0] <
        Error not-an-array «x[0]» `x` is not an array; remove the index, or declare it with a size
        -- byte i = {1};
        Error initializer-shape «{1}» a scalar takes one value; remove the braces, or give the variable a size
        -- 1
        Error initializer-shape «1» an array takes a list of values; put them in braces
        -- a[N - 2] =
        Error array-size «N - 2» this size is 0; it must be from 1 to 2147483647
        -- a[x] =
        Error not-constant «x» this must be constant; declare `x` with `const`
        -- effect x + 1 =
        Error not-assignable «x + 1» the left side of `=` must be a variable or an element of an array
        -- effect N =
        Error assign-to-const «N» `N` is a constant; remove `const` from its declaration to change it
        -- c?j + 1
        Error bad-receive «j + 1» what receives a value must be a variable or an element of an array
        -- c?
        Error channel-arity «c» `c` carries 1 value, but this has 0; make them agree
        -- q!x
        Error channel-arity «q!x» `q` carries 2 values, but this has 1; make them agree
        -- channel c[2];
        Error untyped-buffer «c[2]» a buffered channel needs the types of its messages, as in `channel {byte} c[2];`
        -- > 0; sync c!1;
        Error sync-in-property «sync c!1;» a property process cannot use channels; remove this `sync`
        -- 
        Error missing-clause «Q» `Q` has no initial state; name it after the states, as in `init a;`
        -- init u; init u;
        Error duplicate-clause «init u;» a process has one initial state; remove this `init`
        -- -> t {
        Error missing-source «-> t { guard x < a[i]; sync c!x; effect x = x + 1; }» the first transition must name its source state, as in `a -> b { }`
        -- x + 2147483648
        Error number-too-large «2147483648» a number can be at most 2147483647
        -- guard !x
        Warning unused «a» the variable `a` is never used; remove it
        Error bang-not «!» DVE has no `!` operator; write `not`
        -- property V
        Warning foreign-access «P.s» only a property process should look into a process, and other tools may refuse this; use a global variable
        Warning foreign-access «Q->j» only a property process should look into a process, and other tools may refuse this; use a global variable
        Error undeclared «V» there is no process `V`; declare it
        -- channel c; // @check --invariant 'i < 2'
        Error undeclared «i» there is no variable `i`; did you mean `P->i`?
        -- channel c; // @check --dedlock
        Error bad-check «--dedlock» unexpected argument `--dedlock` found; did you mean `--deadlock`?
    "#]].assert_eq(&diagnostics(&[
        ("guard x <", "guard y <"),
        ("s -> t {", "s -> tt {"),
        ("byte i;", "byte i, i;"),
        ("guard x <", "guard c <"),
        ("sync c!x", "sync x!x"),
        ("guard x <", "guard x[0] <"),
        ("byte i;", "byte i = {1};"),
        ("{1, 2}", "1"),
        ("a[N] =", "a[N - 2] ="),
        ("a[N] =", "a[x] ="),
        ("effect x =", "effect x + 1 ="),
        ("effect x =", "effect N ="),
        ("c?j", "c?j + 1"),
        ("c?j", "c?"),
        ("q!{x, i}", "q!x"),
        ("channel c;", "channel c[2];"),
        ("> 0;", "> 0; sync c!1;"),
        ("init u;", ""),
        ("init u;", "init u; init u;"),
        ("s -> t {", "-> t {"),
        ("x + 1", "x + 2147483648"),
        ("guard x < a[i]", "guard !x"),
        ("property W", "property V"),
        ("channel c;", "channel c; // @check --invariant 'i < 2'"),
        ("channel c;", "channel c; // @check --dedlock"),
    ]));
}

#[test]
fn each_trap_has_its_warning() {
    expect![[r#"
        -- byte i, x;
        Warning shadowed-name «x» this hides the global variable `x` in this process; rename one of them
        -- byte i, s = i;
        Warning unused «s» the variable `s` is never used; remove it
        Warning state-name-clash «s» a variable is also named `s`, which other tools may refuse; rename one of them
        -- a
        Warning missing-index «a» `a` is an array, so this means `a[0]`; add an index
        -- guard Q->j <
        Warning foreign-access «Q->j» only a property process should look into a process, and other tools may refuse this; use a global variable
        -- {1, 2, 3}
        Warning initializer-too-long «3» the array has 2 elements, so this ignores 1 value; remove the surplus or enlarge the array
        -- x = 256
        Warning value-out-of-range «256» 256 does not fit in `x`, so this step faults; use a value in 0..255
        -- a[N]
        Warning index-out-of-range «N» index 2 is outside `a`; use one in 0..1
        -- x / (N - 2)
        Warning division-by-zero «(N - 2)» this divides by zero; use another divisor
        -- x << 32
        Warning shift-out-of-range «32» this shifts by 32; use a count in 0..31
        -- guard x or i and a[0]
        Warning precedence «and» DVE reads `a or b and c` as `(a or b) and c`, unlike C; add parentheses to say which you mean
        -- guard N > 2
        Warning constant-guard «N > 2» this guard is always false, so the transition never fires; mend or remove it
        -- state u, v;
        Warning unreachable-state «v» no transitions lead from `u` to `v`; add one, or remove the state
        -- 
        Warning one-ended-channel «c» nothing receives from `c`, so sending on it blocks; add a `sync c?`
        -- sync c?j; effect x = 0;
        Warning effect-order «sync c?j;» both sides of this rendezvous use `x`; the sender's effect runs first here, but last in DiVinE, so move one use to a transition of its own
        -- init u; accept u;
        Warning no-effect «accept u;» `accept` counts only in the property process; write `system async property Q;`
        -- 
        Warning vacuous-property «W» `W` accepts nothing, so its check always holds; add an `accept` list
        -- > 0; effect x = 1;
        Warning property-writes «x = 1» a property process should only watch, but this changes `x`; use a local variable
    "#]].assert_eq(&diagnostics(&[
        ("byte i;", "byte i, x;"),
        ("byte i;", "byte i, s = i;"),
        ("a[i]", "a"),
        ("guard x <", "guard Q->j <"),
        ("{1, 2}", "{1, 2, 3}"),
        ("x = x + 1", "x = 256"),
        ("a[i]", "a[N]"),
        ("x + 1", "x / (N - 2)"),
        ("x + 1", "x << 32"),
        ("guard x < a[i]", "guard x or i and a[0]"),
        ("guard P.s and Q->j > 0", "guard N > 2"),
        ("state u;", "state u, v;"),
        ("sync c?j;", ""),
        ("sync c?j;", "sync c?j; effect x = 0;"),
        ("init u;", "init u; accept u;"),
        ("accept w;", ""),
        ("> 0;", "> 0; effect x = 1;"),
    ]));
}

#[test]
fn each_first_fix_removes_its_diagnostic_and_adds_no_error() {
    let slips = [
        ("guard x <", "guard xx <"),
        ("guard x <", "guard other <"),
        ("s -> t {", "s -> elsewhere {"),
        ("t -> s { sync q!{x, i}; }", "t -> s { sync q!{x, i}; }, t -> s { sync fresh!; }"),
        ("guard x < a[i]", "guard !a[i]"),
        ("guard x < a[i]", "guard x or i and a[0]"),
        ("a[i]", "a"),
        ("byte x,", "byte spare, x,"),
        ("byte i;", "byte i; int spare = 3;"),
        ("state u;", "state u, v;"),
        ("init s;", "init s"),
        ("guard x <", "guard x ≤"),
    ];
    for (from, to) in slips {
        let broken = changed(from, to);
        let diagnostic = broken.document().diagnostics().iter().find(|found| !found.fixes.is_empty()).expect(to);
        let mended = Fixture::new(&broken.edited(&diagnostic.fixes[0].edits)).diagnostics();
        assert!(!mended.contains("Error") && !mended.contains(diagnostic.code), "{to}: {mended}");
    }
}

#[test]
fn one_slip_gives_at_most_one_error() {
    let mut echoes = String::new();
    // A slip in this arrow leaves sound syntax with two names that are both wrong.
    let arrow = MODEL.find("->j").unwrap();
    for (at, _) in
        MODEL.char_indices().filter(|&(at, character)| !character.is_whitespace() && at != arrow && at != arrow + 1)
    {
        for slip in ["", "z", "$"] {
            let text = format!("{}{slip}{}", &MODEL[..at], &MODEL[at + 1..]);
            let fixture = Fixture::new(&text);
            if fixture.document().errors().count() > 1 {
                echoes += &format!(
                    "{}\n{}",
                    text[at.saturating_sub(12)..].lines().take(2).collect::<String>(),
                    fixture.diagnostics()
                );
            }
        }
    }
    assert!(echoes.is_empty(), "{echoes}");
}

#[test]
fn the_rest_of_a_broken_file_is_still_analysed() {
    let fixture = Fixture::new(&MODEL.replace("x < a[i]", "x < < a[i]").replace("c?j", "c?k"));
    assert_eq!(Vec::from_iter(fixture.document().errors().map(|error| error.code)), ["syntax", "undeclared"]);
}
