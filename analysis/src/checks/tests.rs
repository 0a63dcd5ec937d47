use expect_test::expect;

use crate::testing::Fixture;

const COUNTER: &str = "byte x; process P { state a; init a; assert a: x < 9; trans a -> a { guard x < 3; effect x = x + 1; }; } system async;";

fn headlines(model: &str, requests: &[&str]) -> String {
    let fixture = Fixture::new(model);
    requests.iter().map(|flags| format!("-- {flags}\n{}\n", fixture.headlines(flags))).collect()
}

#[test]
fn flags_choose_the_properties_in_their_order() {
    expect![[r#"
        -- 
        assertions: holds; searched all 4 states
        deadlock: violated; nothing can move after 3 steps
        -- --reach x==2 --deadlock --invariant='x < 1' --reach x==4
        reach x==2: holds; it is true after 2 steps
        deadlock: violated; nothing can move after 3 steps
        invariant x < 1: violated; it is false after 1 step
        reach x==4: violated; it is true in none of the 4 states
        -- --count --max-states 2
        count: inconclusive; the model has more states than the state limit of 2
        -- --only 1
        assertions: holds; searched all 4 states
    "#]]
    .assert_eq(&headlines(
        COUNTER,
        &["", "--reach x==2 --deadlock --invariant='x < 1' --reach x==4", "--count --max-states 2", "--only 1"],
    ));
}

#[test]
fn check_comments_declare_properties_with_their_own_options() {
    let model = format!(
        "// @check --invariant 'x < 4'\n/* Prose.\n * @check --count --max-states 2\n */\n// not an @check --deadlock\n{COUNTER}"
    );
    expect![[r#"
        -- 
        assertions: holds; searched all 4 states
        invariant x < 4: holds; searched all 4 states
        count: inconclusive; the model has more states than the state limit of 2
        -- --only 3 --max-states 9
        count: holds; searched all 4 states
        -- --only 4
        refused: there is no property 4; the file declares 3 checks
          1: assertions
          2: @check --invariant 'x < 4'
          3: @check --count --max-states 2
    "#]]
    .assert_eq(&headlines(&model, &["", "--only 3 --max-states 9", "--only 4"]));
}

#[test]
fn bad_requests_are_refused_with_the_reason() {
    expect![[r#"
        -- --invariant 'y < 1'
        refused: in `y < 1`: there is no variable `y`; declare it
        -- --reach 'x <'
        refused: in `x <`: expected an expression after `<`
        -- --reach 'x
        refused: this quote never ends; close it with '
        -- --threads 0
        refused: invalid value `0` for `--threads <N>`: 0 is not in 1..=1024
        -- --max-memory lots
        refused: invalid value `lots` for `--max-memory <SIZE>`: give a size such as 512M or 8GiB
        -- --reach x < 1
        refused: unexpected argument `<` found; put an expression with spaces in quotes
    "#]]
    .assert_eq(&headlines(
        COUNTER,
        &["--invariant 'y < 1'", "--reach 'x <'", "--reach 'x", "--threads 0", "--max-memory lots", "--reach x < 1"],
    ));
}

#[test]
fn a_huge_array_is_refused_before_it_is_allocated() {
    expect![[r#"
        -- 
        refused: the model has 1 error; on line 1: a state would hold 2147483649 values, and the limit on state width is 65536; make `big` smaller
    "#]].assert_eq(&headlines(&COUNTER.replace("byte x;", "byte x, big[2147483647];"), &[""]));
}
