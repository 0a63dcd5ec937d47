use expect_test::expect;

use super::*;
use crate::FormatStyle;

const SAMPLE: &str = r#"; A sample.
(definit (x,~y) (1,"a/"b"))
(bind out "server:host:1")
(define Relay (limit) take(x,2):(if (x<limit&!(x=3)) (~give(x+1,-x):Relay(limit)) (~display("too large: ",x,"/l"):ZERO)) ; last
   ++ stop_now:Stop)

((Relay(3)||~take(1,2):ZERO)[take,~give]{a/b,~c/~d})
()
"#;

fn errors(text: &str) -> String {
    parse(text).errors.iter().map(|error| format!("«{}» {}\n", &text[error.range], error.message)).collect()
}

#[test]
fn processes_group_as_the_manual_says() {
    let tree = |text: &str| format!("{:?}", parse(text).root()).replace("(Name ", "").replace("(Call ", "");
    expect!["(File (Command ( (Composition (Restriction (Prefix (Action a)) : P))) [ a) ]) ++ B)) || C))) )))"]
        .assert_eq(&tree("(a:P[a] ++ B || C)"));
    expect!["(File (Command ( (Conditional if (Parenthesized ( c) )) (Group ( P)) )) (Composition Q)) || R)))) )))"]
        .assert_eq(&tree("(if (c) (P) Q || R)"));
}

#[test]
fn formulas_have_their_own_levels() {
    let tree = |text: &str| format!("{:?}", parse_formula(text).root()).replace("Name ", "");
    expect![[r#"(File (Binary (Binary (Unary [] (Binary (Unary ! (Binary (a) = (b))) & (c))) U (Binary (Unary X (d)) U (X))) /\ (e)))"#]].assert_eq(&tree(r"[] ! a = b & c U X d U X /\ e"));
}

#[test]
fn each_slip_gives_one_error_that_says_what_to_do() {
    let text = "(define P a:ZERO)\n(P())\n(if (c) P (Q))\n(a:if (c) (P) (Q))\n(P + Q)\n(P(a == b))\n(P(a != b))\n\
                (defne Q () ZERO)\n(~a(\"x/\"):P)\n(P))\n(define R () a:\n(define S () (fix(X=(P))))\n(~a(1) P)\n(a:P → Q)";
    expect![[r#"
        «a» expected the parameters, or `()` if there are none, found `a`
        «(» without values there are no parentheses; remove the `()`
        «)» an `if` needs two branches; put each branch in parentheses, since `P (Q)` is a call
        «if» an `if` needs parentheses around it after `:`, `++` or `||`
        «+» a choice is written `++`
        «==» RCCS has no `==`; write `=`
        «!=» RCCS has no `!=`; write `!(a = b)`
        «defne» unknown command `defne`; did you mean `define`?
        «"x/"):P)» this string never ends; close it with `"`, and not just after a `/`
        «)» this `)` closes nothing; remove it
        «:» expected a process after `:`
        «fix» `fix` is reserved, and has no use; choose another name
        «P» expected `:`, found `P`
        «→» unexpected arrow `→` (U+2192); write `->`
    "#]]
    .assert_eq(&errors(text));
}

#[test]
fn formatting_keeps_comments_and_is_idempotent() {
    let formatted = format(&parse(SAMPLE), &FormatStyle::default()).unwrap();
    expect![[r#"
        ; A sample.
        (definit (x, ~y) (1, "a/"b"))
        (bind out "server:host:1")
        (define Relay (limit)
            take(x, 2): (
                if (x < limit & !(x = 3))
                    (~give(x + 1, -x): Relay(limit))
                    (~display("too large: ", x, "/l"): ZERO)) ; last
            ++ stop_now: Stop)

        ((Relay(3) || ~take(1, 2): ZERO)[take, ~give]{a/b, ~c/~d})
        ()
    "#]]
    .assert_eq(&formatted);
    assert_eq!(format(&parse(&formatted), &FormatStyle::default()).unwrap(), formatted);
}

#[test]
fn any_text_round_trips() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2_000 {
        let mut text = SAMPLE.to_owned();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len() - 2);
            text.replace_range(
                at..at + random.usize(..3),
                random.choice(["", "(", ")", "\"", ":", ";", "\n", "if"]).unwrap(),
            );
        }
        assert_eq!(parse(&text).root().to_string(), text);
        assert_eq!(parse_formula(&text).root().to_string(), text);
        if let Some(formatted) = format(&parse(&text), &FormatStyle::default()) {
            assert_eq!(format(&parse(&formatted), &FormatStyle::default()).as_ref(), Some(&formatted), "{text}");
        } else {
            assert!(!parse(&text).errors.is_empty(), "{text}");
        }
    }
}

#[test]
fn deep_processes_are_refused() {
    for piece in ["(", "a:", "P||", "if (1) (P) "] {
        let text = format!("({}", piece.repeat(100_000));
        let code = std::thread::Builder::new().stack_size(64 << 20).spawn(move || parse(&text).errors[0].code);
        assert_eq!(code.unwrap().join().unwrap(), "too-deep", "{piece}");
    }
}
