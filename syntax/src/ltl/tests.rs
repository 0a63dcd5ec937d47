use expect_test::expect;

use super::*;

struct Names;

impl Vocabulary for Names {
    fn is_declared(&self, name: &str) -> bool {
        ["x", "a", "done", "P", "G", "Fork", "X"].contains(&name)
    }

    fn is_process(&self, name: &str) -> bool {
        ["P", "G"].contains(&name)
    }
}

fn shown(text: &str, parsed: ParsedFormula) -> String {
    let marks =
        String::from_iter(parsed.ambiguities.iter().map(|found| format!("  ambiguous «{}»", &text[found.operation])));
    match parsed.formula {
        Ok(formula) => formula.spell(&|atom| text[atom].to_owned()) + &marks,
        Err(error) => format!("«{}» {}", &text[error.range], error.message),
    }
}

#[test]
fn names_and_capitals_need_no_spaces() {
    let texts = [
        "GFsomeoneincs",
        "G((!p0)->Fp0)",
        "[]<>a*Ob",
        "aUbWc",
        "a&&b||c",
        "a||b&&c",
        "a->b->c",
        "a<->b^c",
        "G(a",
        "a b",
        "Pa",
        "a → b",
        "",
    ];
    expect![[r#"
        GFsomeoneincs  =>  G F {someoneincs}
        G((!p0)->Fp0)  =>  G (! {p0} -> F {p0})
        []<>a*Ob  =>  G F {a} && X {b}
        aUbWc  =>  {a} U ({b} W {c})  ambiguous «bWc»
        a&&b||c  =>  ({a} && {b}) || {c}
        a||b&&c  =>  {a} || ({b} && {c})  ambiguous «b&&c»
        a->b->c  =>  {a} -> ({b} -> {c})  ambiguous «b->c»
        a<->b^c  =>  {a} <-> ({b} ^ {c})  ambiguous «b^c»
        G(a  =>  «a» expected `)` at the end
        a b  =>  «b» expected an operator, found `b`
        Pa  =>  «P» `P` is no operator; names in a formula are lower case
        a → b  =>  «→» unexpected arrow `→` (U+2192); write `->`
          =>  «» expected a formula at the end
    "#]]
    .assert_eq(&texts.map(|text| format!("{text}  =>  {}\n", shown(text, parse_with_names(text)))).concat());
}

#[test]
fn expressions_are_told_from_operators() {
    let texts = [
        "G (P.wait -> F P.cs)",
        "G (P->v > 1 -> x->done)",
        "GF x + 1 == a[x * 2]",
        "G ((x + 1) * 2 < 4 && !(a[0] != 1))",
        "Fdone U Fork > -1",
        "G G.s -> X X == 1",
        "G G->v",
        "F x + G done",
        "(x U done) * (F x)",
        "not x == 1 and not F done",
        "not (x or done) imply not (x) == 2",
        "[] {x || done && a[0]}",
        "P(1)->v W P(2).s",
        "G (x <",
        "F x done",
        "x ==",
    ];
    expect![[r#"
        G (P.wait -> F P.cs)  =>  G ({P.wait} -> F {P.cs})
        G (P->v > 1 -> x->done)  =>  G ({P->v > 1} -> ({x} -> {done}))  ambiguous «x->done»
        GF x + 1 == a[x * 2]  =>  G F {x + 1 == a[x * 2]}
        G ((x + 1) * 2 < 4 && !(a[0] != 1))  =>  G ({(x + 1) * 2 < 4} && ! {a[0] != 1})
        Fdone U Fork > -1  =>  F {done} U {Fork > -1}
        G G.s -> X X == 1  =>  G {G.s} -> X {X == 1}
        G G->v  =>  G {G->v}
        F x + G done  =>  F {x} || G {done}
        (x U done) * (F x)  =>  ({x} U {done}) && F {x}
        not x == 1 and not F done  =>  {not x == 1} && ! F {done}
        not (x or done) imply not (x) == 2  =>  ! ({x} || {done}) -> {not (x) == 2}
        [] {x || done && a[0]}  =>  G {x || done && a[0]}
        P(1)->v W P(2).s  =>  {P(1)->v} W {P(2).s}
        G (x <  =>  «x <» expected `)` at the end
        F x done  =>  «done» expected an operator, found `done`
        x ==  =>  {x ==}
    "#]]
    .assert_eq(
        &texts
            .map(|text| format!("{text}  =>  {}\n", shown(text, parse_with_expressions(text, Logic::Linear, &Names))))
            .concat(),
    );
}

#[test]
fn any_text_parses_and_a_spelled_formula_reads_back_the_same() {
    let pieces = [
        "G", "F", "X", "U", "x", "P", "1", "(", ")", "[", "]", "{", "}", "->", "&&", "+", "!", "not", "<", ".", "é",
        " ", " ", "-",
    ];
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..50_000 {
        let text: String = (0..rng.usize(..10)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        for parsed in [parse_with_names(&text), parse_with_expressions(&text, Logic::Linear, &Names)] {
            let atoms = Vec::from_iter(parsed.atoms.iter().map(|&atom| &text[atom]));
            if let (Ok(formula), false) = (parsed.formula, atoms.concat().contains(['(', ')', '[', ']', '{', '}'])) {
                let spelled = formula.spell(&|atom| text[atom].to_owned());
                assert_eq!(shown(&spelled, parse_with_expressions(&spelled, Logic::Linear, &Names)), spelled);
            }
        }
    }
}

#[test]
fn deep_formulas_get_an_error() {
    let deep = || {
        for text in ["(", "G", "a->", "a&&", "not "].map(|piece| piece.repeat(100_000) + "a") {
            assert!(
                parse_with_expressions(&text, Logic::Linear, &Names)
                    .formula
                    .is_err_and(|error| error.code == "too-deep"),
                "{}",
                &text[..9]
            );
        }
    };
    std::thread::Builder::new().stack_size(16 << 20).spawn(deep).unwrap().join().unwrap();
}
