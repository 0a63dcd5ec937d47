//! Expressions and functions.

use super::build::*;
use crate::model::BinaryOp::*;
use crate::model::{Range, Variable, VariableId};
use crate::timed::Expr::Constant;
use crate::timed::*;
use crate::{Property, Verdict};

fn array(network: &mut Network, name: &str, values: &[i32], role: Role) -> VariableId {
    network.add_variable(Variable::array(name, Range::new(0, 99), values.len() as u32, values.to_vec()), role)
}

fn through(reference: VariableId) -> Place {
    Place { root: Root::Reference(reference), ..reference.into() }
}

#[test]
fn loops_break_continue_and_return() {
    let mut network = Network::default();
    let (limit, i, sum) = (network.local("limit", 99), network.local("i", 99), network.local("sum", 99));
    let skips_odd = Statement::If(binary(Remainder, read(i), Constant(2)), vec![Statement::Continue], Vec::new());
    let stops = Statement::If(binary(Greater, read(i), read(limit)), vec![Statement::Break], Vec::new());
    let round = vec![stops, skips_odd, Statement::Evaluate(assign(sum, binary(Add, read(sum), read(i))))];
    let body = vec![
        Statement::Evaluate(Expr::Sequence(vec![set(sum, 0), set(i, 0)])),
        Statement::Loop { condition: Constant(1), body: round.clone(), step: increment(i), tests_first: true },
        Statement::Each(i, round),
        Statement::Loop {
            condition: Constant(0),
            body: vec![Statement::Evaluate(increment(sum))],
            step: Constant(0),
            tests_first: false,
        },
        Statement::Return(read(sum)),
    ];
    network.functions.push(Function::new("evens", vec![limit], body, true));
    let evens = |limit| Expr::Call(0, vec![Argument::Value(limit)]);
    assert_eq!(network.constant(&evens(Constant(6))), Ok(2 * (2 + 4 + 6) + 1));
    assert_eq!(network.constant(&evens(evens(Constant(2)))), Ok(2 * (2 + 4) + 1));
    assert_eq!(
        network.constant(&evens(Constant(100))),
        Err("100 does not fit in `limit`, which holds 0..99".to_owned())
    );
}

#[test]
fn an_inner_call_does_not_disturb_the_arguments_of_the_outer() {
    let mut network = Network::default();
    let (a, b) = (network.local("a", 99), network.local("b", 99));
    let body = vec![Statement::Return(binary(Subtract, read(a), read(b)))];
    network.functions.push(Function::new("minus", vec![a, b], body, true));
    let minus = |a, b| Expr::Call(0, vec![Argument::Value(a), Argument::Value(b)]);
    assert_eq!(network.constant(&minus(Constant(10), minus(Constant(5), Constant(2)))), Ok(7));
}

#[test]
fn quantifiers_and_operators_have_their_values() {
    let mut network = Network::default();
    let (table, i) = (array(&mut network, "table", &[3, 0, 5], Role::Constant), network.local("i", 2));
    let cell = |index| Expr::Read(element(table, 3, index));
    let over = |quantifier| Expr::Quantified(quantifier, i, Box::new(cell(read(i))));
    let cases = [
        (over(Quantifier::Sum), 8),
        (over(Quantifier::Forall), 0),
        (over(Quantifier::Exists), 1),
        (Expr::Min(Box::new((Constant(4), Constant(2)))), 2),
        (Expr::Max(Box::new((Constant(4), Constant(2)))), 4),
        (Expr::Conditional(Box::new((Constant(0), cell(Constant(7)), Constant(2)))), 2),
        (Expr::Sequence(vec![set(i, 1), binary(Add, increment(i), read(i))]), 3),
    ];
    for (expr, value) in cases {
        assert_eq!(network.constant(&expr), Ok(value), "{expr:?}");
    }
    assert_eq!(
        network.constant(&cell(Constant(-1))),
        Err("index -1 is outside `table`, whose indices are 0..2".to_owned())
    );
}

#[test]
fn arrays_are_copied_compared_and_passed() {
    let mut network = Network::default();
    let (a, b) = (array(&mut network, "a", &[1, 2], Role::State), array(&mut network, "b", &[0, 0], Role::State));
    let (copy, reference) = (array(&mut network, "copy", &[0, 0], Role::Local), network.local("reference", 0));
    let body = [increment(element(copy, 2, Constant(1))), Expr::Copy(Box::new((through(reference), copy.into())), 2)];
    network.functions.push(Function::new("bump", vec![copy, reference], body.map(Statement::Evaluate).into(), false));
    let p = network.process(3);
    network.edge(0, 1).then(Expr::Call(0, vec![Argument::Cells(a.into(), 2), Argument::Reference(b.into())]));
    let chosen = Place { root: Root::Conditional(Box::new((Constant(0), a.into(), b.into()))), ..a.into() };
    network.edge(1, 2).then(Expr::Copy(Box::new((a.into(), chosen)), 2));
    let second =
        |array, value| Condition::Data(binary(Equal, Expr::Read(element(array, 2, Constant(1))), Constant(value)));
    let same = || Condition::Data(Expr::Same(Box::new((a.into(), b.into())), 2));
    assert!(network.reaches(all([is(p, 1), second(a, 2), second(b, 3), not(same())])));
    assert!(network.reaches(all([is(p, 2), second(a, 3), same()])));
}

#[test]
fn a_function_may_set_a_clock_and_compute_a_bound() {
    let mut network = Network::default();
    let (x, y, reference) = (network.clock("x"), network.clock("y"), network.local("reference", 0));
    let restart = vec![Statement::Evaluate(assign(through(reference), Constant(0)))];
    network.functions.push(Function::new("restart", vec![reference], restart, false));
    network.functions.push(Function::new("bound", Vec::new(), vec![Statement::Return(Constant(40))], true));
    let p = network.process(4);
    network.edge(0, 1).when(clock(x, Equal, 40)).then(Expr::Call(0, vec![Argument::Reference(x.into())]));
    for (target, op) in [(2, Less), (3, LessOrEqual)] {
        let test = ClockTest { clock: y.into(), minus: None, op, bound: Expr::Call(1, Vec::new()) };
        network.edge(1, target).when(all([clock(x, Less, 1), Condition::Clock(Box::new(test))]));
    }
    assert!(!network.reaches(is(p, 2)) && network.reaches(is(p, 3)));
}

#[test]
fn faults_say_what_went_wrong() {
    let mut network = Network::default();
    let (x, n) = (network.clock("x"), network.integer("n", 1));
    network.functions.push(Function::new("silent", Vec::new(), Vec::new(), true));
    network.functions.push(Function::new("sure", Vec::new(), vec![Statement::Assert(read(n))], false));
    network.process(2);
    let cases = [
        (set(n, 2), "2 does not fit in `n`, which holds 0..1"),
        (set(x, -1), "the clock `x` cannot be set to -1"),
        (Expr::Call(0, Vec::new()), "`silent` ends without returning a value"),
        (Expr::Call(1, Vec::new()), "an assertion is false"),
        (binary(ShiftLeft, Constant(1), Constant(32)), "the shift count 32 is outside 0..31"),
    ];
    for (update, reason) in cases {
        let mut network = network.clone();
        network.edge(0, 1).then(update);
        let outcome = network.outcome(Property::FaultFree);
        assert_eq!((outcome.verdict, outcome.reason.as_deref()), (Verdict::Violated, Some(reason)));
    }
    network.edge(0, 1).when(Condition::Data(set(n, 1)));
    assert_eq!(network.outcome(Property::FaultFree).reason.unwrap(), "`n` is changed outside an update");
}
