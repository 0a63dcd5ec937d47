use expect_test::expect;
use statelens_checker::terms::{Console, Ending};

use crate::ide::{self, Knowledge};
use crate::testing::Fixture;
use crate::{Inputs, Language};

fn model(text: &str) -> Fixture {
    Fixture::of(Inputs::new(Language::Rccs, text))
}

fn with_files(text: &str, files: &[(&str, &str)]) -> Fixture {
    let files = files.iter().map(|&(name, text)| (name.to_owned(), Ok(text.into()))).collect();
    Fixture::of(Inputs { files, ..Inputs::new(Language::Rccs, text) })
}

struct Script(String, Vec<&'static str>);

impl Console for Script {
    fn write(&mut self, text: &str) -> std::io::Result<()> {
        self.0 += text;
        Ok(())
    }

    fn read_line(&mut self) -> std::io::Result<Option<String>> {
        Ok(self.1.pop().map(str::to_owned))
    }

    fn warn_unset(&mut self, _: statelens_checker::model::Origin, variable: &str) {
        self.0 += &format!("<unset {variable}>");
    }
}

fn output(fixture: &Fixture) -> String {
    let mut script = Script(String::new(), vec!["second", "first"]);
    for program in crate::runs::programs(fixture.document(), &Default::default()).unwrap() {
        match program.unwrap().execute(&mut script, 100) {
            Ending::Finished => {}
            Ending::Stuck(origins) => script.0 += &format!("<{} stuck>", origins.len()),
            Ending::Fault(_, problem) | Ending::Refused(problem) => script.0 += &format!("<{problem}>"),
            other => script.0 += &format!("<{other:?}>"),
        }
    }
    script.0
}

#[test]
fn programs_run_in_the_order_of_their_coroutines() {
    for (text, wanted) in [
        (r#"(~display(1):~display(2):ZERO || ~display(3):~display(4):ZERO)"#, "1324"),
        (r#"(~display("a"+"b", "wxyz"-1, "wxyz"/3, "é"-1, "/l/q", 7/2, 0-7%2):Stop)"#, "abwzé\n/q3-1"),
        (r#"(~c(1):~c(2):c(x):c(y):~display(x,y):ZERO)"#, "21"),
        (r#"(definit (x,y) (1,x+1)) (define In () ~display(x,y):ZERO) (define Out (x) In) (Out(5)) (In)"#, "5212"),
        (r#"(define P () ~display(1):ZERO) (P) (define P () ~display(2):ZERO) (P) (quit) (P)"#, "12"),
        (r#"((~c(1):ZERO)[c] || c(x):~display(x):ZERO)"#, "<1 stuck>"),
        (r#"((~a(1):~b(2):ZERO){a/b,b/a} || a(x):b(y):~display(x,y):ZERO)"#, "21"),
        (r#"(((if (0) (ZERO) (no:ZERO)) ++ (no:ZERO || ~display(1):ZERO)) || ~display(2):ZERO)"#, "12<1 stuck>"),
        (r#"(key(a):key(b):~display(b,a):key(c):ZERO)"#, "secondfirst<1 stuck>"),
        (r#"(if (!(u=1)) (~display("unset"):ZERO) (ZERO))"#, "unset<unset u>"),
        (
            r#"(~display(1):~display(1/0):ZERO) (~display(u):ZERO)"#,
            "1<`1 / 0` divides by zero><`u` is read while it is unset>",
        ),
        (r#"(~c(1,2):c(x):ZERO)"#, "<the message has length 2, but the input takes 1>"),
        (r#"(accept:~display(1):quit || ~display(2):~display(3):~display(4):ZERO)"#, "12<Quit>"),
        (r#"(define P () ~c:c:P) (P)"#, "<Paused>"),
    ] {
        assert_eq!(output(&model(text)), wanted, "{text}");
    }
}

#[test]
fn diagnostics_understand_dynamic_binding() {
    let text = r#"(define Show () ~display(amount, amont):ZERO)
(define Test () if (limit > 1) (ZERO) (ZERO))
(define Careful (amount, limit, spare) Show || Test)
(define Careless () Show)
(define Never () ZERO)
(Careful(1, 2, 3) || Careless || Carefull || Careless(1) || Late)
(define Late () Again ++ ~display(1):ZERO)
(define Again () Late)"#;
    expect![[r#"
        Warning maybe-unset «amount» `amount` may be unset here, since `Careless` can get here without it, and then reading it is a fault; pass it as a parameter
        Warning unset-variable «amont» nothing sets `amont` on the way here, so reading it is a fault; did you mean `amount`?
        Warning unused «spare» nothing reads this `spare`; formulas see only what inputs assign
        Error undeclared «Carefull» there is no process `Carefull`; did you mean `Careful`?
        Error wrong-arguments «Careless» `Careless` takes 0 arguments, but this call gives 1
        Error undeclared «Late» the process on line 6 runs before `Late` is defined on line 7; move the definition up
        Error recursion «Again» this call comes back to `Late` without passing a prefix, so it never ends; put an action before it
        Error recursion «Late» this call comes back to `Again` without passing a prefix, so it never ends; put an action before it
    "#]].assert_eq(&model(text).diagnostics());
}

#[test]
fn an_unused_definition_can_be_removed_unless_the_file_is_a_library() {
    let fixture = model("(define Never () a:ZERO)\n(ZERO)\n");
    assert_eq!(fixture.edited(&fixture.document().diagnostics()[0].fixes[0].edits), "(ZERO)\n");
    assert_eq!(model("(define Never () a(x):~b(x, given):ZERO)").diagnostics(), "");
}

#[test]
fn channels_types_and_traps_get_warnings() {
    let text = r#"(define Use (s) ~display(s * 2, 1 / 0, !s, s + "a"):ZERO)
(~name("x"):name(n):Use(n) || ~lost:ZERO || ~pair(1, 2):pair(p):ZERO || (~own:ZERO)[own, idle] || own:ZERO)
(~a(1, 2):a(x, x):ZERO ++ a(2, y):ZERO || ~display("hi!", 1 | 0 & 0, 3 > 2 > 1, !1 = 2, -1, 5000000000):ZERO)
(if (1) (ZERO) ~b:b:ZERO[b] || display(1):ZERO)"#;
    expect![[r#"
        Warning wrong-type «s * 2» `*` cannot take a string and an integer, so this faults
        Warning division-by-zero «1 / 0» this divides by zero, and so faults
        Warning wrong-type «!s» `!` takes an integer, so this faults on a string
        Warning one-ended-channel «~lost» nothing receives from `lost`, so these messages stay there
        Warning channel-arity «pair(p)» this has 1 value, but line 2 sends on `pair` with 2 values; such an input is a fault
        Warning one-ended-channel «own» this makes `own` private, and nothing inside receives from it; put both ends inside
        Warning no-effect «idle» nothing inside uses `idle`
        Warning shadowed-name «x» `x` is repeated, and the first one wins; rename one
        Warning no-effect «2» an input does not match values: this takes any value, and drops it; use a variable and an `if`
        Warning precedence «||» `++` and `||` share one level, so this is `(A ++ B) || C`; add parentheses
        Warning not-portable «"hi!"» this works here, but NHK# refuses `!` in a string
        Warning precedence «&» `&` and `|` share one level, so this is `(a | b) & c`; add parentheses
        Warning precedence «>» comparisons group to the left, so this compares the 0 or 1 of the one before it; join two with `&`
        Warning precedence «=» `!` binds tightest, so this is `(!a) = b`; to negate the comparison, put that in parentheses
        Warning not-portable «-» this works here, but NHK# has no `-x`; write `0 - x`
        Warning not-portable «5000000000» this works here, but NHK# has integers of 32 bits
        Warning precedence «[b]» this covers the whole chain of prefixes before it, and not only its end; add parentheses
        Warning precedence «||» the second branch of the `if` goes on past this `||`; add parentheses
    "#]].assert_eq(&model(&text.replace("display(1):", "")).diagnostics());
    assert!(model(text).diagnostics().contains("`display` goes only one way; write `~display`"));
}

#[test]
fn one_slip_gives_one_diagnostic() {
    let text =
        "(define Giver (n) ~pass(n):Giver(n))\n(define Taker () pass(x):~display(x):Taker)\n(Giver(1) || Taker)\n";
    assert_eq!(model(text).diagnostics(), "");
    for (at, _) in text.match_indices([':', '(', ')']).filter(|&(at, _)| !text[..at].ends_with("~display")) {
        let damaged = [&text[..at], " ", &text[at + 1..]].concat();
        let found = model(&damaged).diagnostics();
        assert_eq!(found.lines().count(), 1, "{damaged}{found}");
    }
}

#[test]
fn loads_are_relative_and_their_errors_show_at_the_load() {
    let files = [
        ("sub/a.ccs", "(load (\"../b.ccs\"))\n(define A () B(1))"),
        ("b.ccs", "(define B (n) ~display(n, given):ZERO)"),
    ];
    let good = with_files("(load (\"sub/a.ccs\"))\n(definit (given) (2))\n(A)", &files);
    assert_eq!((good.diagnostics(), output(&good)), (String::new(), "12".to_owned()));
    assert_eq!(Vec::from_iter(good.document().wanted_files()), ["b.ccs", "sub/a.ccs"]);
    expect![[r#"
        Warning unset-variable «"sub/a.ccs"» on line 1 of b.ccs: nothing sets `given` on the way here, so reading it is a fault; make it a parameter, or give it a `definit`
    "#]].assert_eq(&with_files("(load (\"sub/a.ccs\"))\n(A)", &files).diagnostics());

    let root = "(load (\"b.ccs\")) (load (\"gone.ccs\")) (Unknown)";
    expect![[r#"
        Error load-cycle «"b.ccs"» on line 1 of b.ccs: a.ccs loads itself through b.ccs; move what they share to a third file
        Error load-failed «"gone.ccs"» `gone.ccs` was not read
    "#]].assert_eq(&with_files(root, &[("b.ccs", "(load (\"a.ccs\"))"), ("a.ccs", root)]).diagnostics());

    let doubling =
        Vec::from_iter((0..30).map(|n| (format!("{n}"), format!("(load (\"{0}\")) (load (\"{0}\"))", n + 1))));
    let mut files = Vec::from_iter(doubling.iter().map(|(name, text)| (name.as_str(), text.as_str())));
    files.push(("30", ""));
    assert!(with_files("(load (\"0\"))", &files).diagnostics().contains("the loads pass the limit"));
}

const BINDERS: &str = "; @check --invariant 'x < 9'
(define Show () ~display(x$0):ZERO)
(define Given (x) Show)
(define Apart (x) ~display(x):ZERO)
(Given(1) || Apart(2) || ~c(3):c(x):Show)";

#[test]
fn a_variable_leads_to_every_binder_that_can_reach_it() {
    let fixture = model(BINDERS);
    let lines =
        ide::definitions(fixture.document(), fixture.cursor).into_iter().map(|(file, range)| file.line_number(range));
    assert_eq!(Vec::from_iter(lines), [3, 5]);

    let from_parameter = model(&BINDERS.replace("$0", "").replace("Given (x)", "Given (x$0)"));
    let edits = ide::rename(from_parameter.document(), from_parameter.cursor, "y").unwrap();
    let renamed = BINDERS.replace("$0", "").replace('x', "y").replace("Apart (y) ~display(y)", "Apart (x) ~display(x)");
    assert_eq!(from_parameter.edited(&edits), renamed);

    let captures = model("(define P (a$0, b) ~display(a):Q) (define Q () ~display(b):ZERO) (P(1, 2))");
    assert!(ide::rename(captures.document(), captures.cursor, "b").unwrap_err().contains("clash"));
}

#[test]
fn completion_and_signatures_know_their_place() {
    let head = "(define Ledger (seats, sold) take(count):~tell(seats):ZERO)\n";
    let first = |rest: &str| {
        let fixture = model(&format!("{head}{rest}"));
        let items = ide::completions(fixture.document(), fixture.cursor).items;
        Vec::from_iter(items.iter().take(3).map(|item| item.label.clone())).join(" ")
    };
    assert_eq!(first("(~$0"), "take tell display");
    assert_eq!(first("(~take(1):$0"), "Ledger take tell");
    assert_eq!(first("(define P (own) ~take($0"), "own seats sold");
    assert_eq!(first("$0"), "define definit load");
    assert_eq!(first("(define P ($0"), "");

    let fixture = model(&format!("{head}(Ledger(1 + (2), $0"));
    let signature = ide::signature(fixture.document(), fixture.cursor).unwrap();
    assert_eq!(&signature.label[signature.parameters[signature.active]], "sold");
}

#[test]
fn hover_tells_what_is_offered_and_what_a_search_found() {
    let hover = |marked: &str| {
        let text = "; Counts to two.\n(define Count (n) if (n < 2) (~tick(n):tick(seen):Count(n + 1)) (Wait))\n(define Wait () never:lost:ZERO)\n(Count(0))";
        let (fixture, mut knowledge) = (model(&text.replacen(marked, &format!("$0{marked}"), 1)), Knowledge::default());
        knowledge.add(fixture.check("--deadlock").unwrap());
        ide::hover(fixture.document(), fixture.cursor, Some(&knowledge)).unwrap().markdown
    };
    expect![[r#"
        ```rccs
        (define Count (n))
        ```

        Counts to two.

        In all 5 system states, `Count` takes 2 of its 2 transitions.

        It offers:
        ```rccs
        ~tick(n)
        never
        ```

        **Reached**, in a search of all 5 system states.

        Values there: `n = 0 | 1`
        ----
        ```rccs
        tick(seen)
        ```

        After this prefix, the thread offers:
        ```rccs
        ~tick(n)
        never
        ```

        **Reached**, in a search of all 5 system states.

        Values there: `n = 0 | 1`

        It receives: `seen = 0 | 1`
        ----
        ```rccs
        never
        ```

        After this prefix, the thread offers:
        ```rccs
        lost
        ```

        **Reached**, in a search of all 5 system states. It never fires in them.
        ----
        ```rccs
        lost
        ```

        After this prefix, the thread offers nothing.

        **Unreachable**: no thread is here in any of the 5 system states."#]]
    .assert_eq(&["Count (", "tick(seen", "never", "lost"].map(hover).join("\n----\n"));
}

#[test]
fn checks_follow_the_rulings_on_traces() {
    let counter = "(definit (x) (0)) (define Up (n) ~a(n):a(x):Up(n + 1)) (Up(1))";
    let idle = "(definit (x) (0)) (define Idle () ~display(1):Idle) (~a(1):a(x):Idle)";
    let cases = [
        (counter, "--ltl '[] (x < 3)'"),
        (counter, "--ltl '<> (x = 3)'"),
        (counter, "--reach 'x = 2'"),
        (counter, "--ltl '[] <> (x > 0)' --max-states 500"),
        (counter, r#"--invariant 'x = "a"'"#),
        (idle, "--ltl 'X [] (x = 1)' --ltl '[] <> (x = 0)' --deadlock"),
        (idle, "--invariant 'u = 1' --invariant '!(u = 1)'"),
        (idle, "--invariant 'u = 1' --invariant '!(u = 1)' --weak"),
        ("(~a:ZERO)", "--deadlock --ltl tt --ltl ff"),
        ("(~a:~a:ZERO)", "--deadlock --channel-capacity 1"),
        ("(define Flood () ~a:Flood) (Flood)", "--deadlock --max-states 99"),
        ("(define Fork () ~display(1):(Fork || a:ZERO)) (Fork)", "--count --max-states 99"),
        ("(define Fresh () (~a:~b:a:Fresh)[a, b]) (Fresh)", "--count"),
        ("(define P (n) if (n = 0) (P(n)) (ZERO)) (~a:P(0))", "--faults"),
        ("(define P (n) if (n > 0) (P(n + 1)) (ZERO)) (~a:P(1))", "--faults"),
        ("(define P (s) ~display(1):P(s + s)) (P(\"a\") || a:~display(1):ZERO)", "--deadlock"),
        ("(definit (x) (9223372036854775807 + 1)) (ZERO)", "--deadlock"),
        ("(key(x):ZERO)", "--deadlock"),
        ("(bind a \"server:h:1\") (~a:ZERO)", "--deadlock"),
        ("(define P () ZERO)", "--deadlock"),
        (";; Formulae: -k -f \"[] (u = \"a\")\" ; goal\n; -g -f \"[] (u = 1)\"\n(ZERO)", ""),
    ];
    expect![[r#"
        ltl [] (x < 3): violated; it is false after 6 steps, whatever follows
        ltl <> (x = 3): holds; searched all 9 states
        reach x = 2: holds; it is true after 4 steps
        ltl [] <> (x > 0): inconclusive; the model has more states than the state limit of 500; what kept growing: the variable `n` (to a size of 250), the variable `x` (to a size of 249)
        invariant x = "a": inconclusive; the formula cannot be evaluated at the end of the trace: `0 = "a"` has operands of the wrong types
        ltl X [] (x = 1): holds; searched all 4 states
        ltl [] <> (x = 0): violated; after 2 steps, a cycle of 1 step repeats for ever
        deadlock: holds; searched all 3 states
        invariant u = 1: violated; it is false in the initial state
        invariant !(u = 1): violated; it is false in the initial state
        invariant u = 1: holds; searched all 3 states
        invariant !(u = 1): holds; searched all 3 states
        deadlock: holds; searched all 2 states
        ltl tt: holds; searched all 0 states
        ltl ff: violated; it is false in the initial state, whatever follows
        deadlock: violated; nothing can move after 1 step
        deadlock: inconclusive; the model has more states than the state limit of 99; what kept growing: the channel `a` (to 99 messages); try `--channel-capacity 1`
        count: inconclusive; the model has more states than the state limit of 99; what kept growing: the number of threads (to 99)
        count: holds; searched all 3 states
        faults: violated; after step 1, in P: P(n), `P` calls itself for ever, and reaches no prefix
        faults: inconclusive; a thread passes more terms than the limit of 2000000 without reaching a prefix
        deadlock: inconclusive; a string grows past the limit of 1 MiB; what kept growing: the string `s` (to 1048576 bytes)
        deadlock: holds; searched all 1 state
        faults: violated; in step 1, `9223372036854775807 + 1` overflows
        refused: the model has 1 error; on line 1: `key` can read any line, so a check cannot try them all; put a choice of outputs in its place, or use `statelens run`
        refused: the model has 1 error; on line 1: `a` is bound to the outside, and statelens opens no connections; remove the `bind`, and write the other side as a process
        refused: the model has 1 error; on line 1: there is no process to check; end the file with one, as in `(Main)`
        ltl [] (u = "a"): holds; searched all 1 state
        ltl [] (u = 1): violated; it is false in the initial state, whatever follows"#]].assert_eq(&cases.map(|(text, flags)| model(text).headlines(flags)).join("\n"));
}

#[test]
fn formulas_in_comments_get_diagnostics() {
    let text = "; -f \"[] (cout = 1)\"\n; -f \"[] (\"\n; @check --ltl 'count = 1 /\\ count = 2' --invariant '<> tt'\n(~a(1):a(count):ZERO)";
    expect![[r#"
        Warning unset-variable «cout» no input and no `definit` sets `cout`, so it is always unset; did you mean `count`?
        Warning syntax «(» expected a formula after `(`
        Warning precedence «count = 2» NHK# would apply `/\` before the operators in this part, and statelens after; add parentheses
        Error out-of-place «<> tt» a condition has no temporal operators; use `--ltl`
    "#]].assert_eq(&model(text).diagnostics());
}

#[test]
fn each_input_is_joined_to_its_output() {
    let fixture = model(
        "(define Own (n) (~c(n):~go:done:c(x):~done:ZERO)[c]) (Own(1) || Own(2) || go:go:~d(1):~d(2):d(y):~done:stuck:ZERO)",
    );
    let report = fixture.check("--deadlock").unwrap();
    let (trace, outline) = (report.results[0].trace.as_ref().unwrap(), fixture.document().outline());
    let title = |step: &statelens_checker::Step| outline.site(step.origins[0]).title.clone().unwrap();
    let changes = |step: usize| outline.changes(trace, &trace.steps[step]).join(" ");
    for (index, step) in trace.steps.iter().enumerate().filter(|(_, step)| !title(step).starts_with('~')) {
        let sender = step.sent_in.unwrap();
        assert_eq!(title(&trace.steps[sender])[1..2], title(step)[..1]);
        match title(step).as_str() {
            "d(y)" => assert_eq!(title(&trace.steps[sender]), "~d(2)"),
            // The first private message to be sent is alone in the column.
            "c(x)" => assert_eq!(
                changes(index).contains(&format!("x = {}", &changes(0)[14..15])),
                sender == 0,
                "{}",
                changes(0)
            ),
            _ => {}
        }
    }
}
