//! Which engine answers.

use super::models::*;
use super::{on, run, verdicts};
use crate::Verdict::{Holds, Inconclusive, Violated};
use crate::ctl::{Formula, Quantifier};
use crate::model::BinaryOp::*;
use crate::model::*;
use crate::{Engine, Optimum, Options, Property};

fn automatic() -> Options {
    Options { may_go_symbolic: true, ..on(Engine::Tiered) }
}

#[test]
fn a_wide_model_goes_symbolic() {
    let (model, bits) = switches(64);
    let both = Expr::binary(And, read(&bits[0]), read(&bits[63]));
    let never = Formula::Atom(Expr::unary(UnaryOp::Not, both.clone()));
    let properties = [always(eventually(Quantifier::Some, both)), always(never)].map(Property::Ctl);
    let report = run(&model, &properties, &Options { max_memory: Some(64 << 20), ..automatic() });
    assert_eq!(verdicts(&report), [Holds, Violated]);
    assert_eq!(report.outcomes[0].symbolic_states, Some(2f64.powi(64)));
    assert_eq!(report.outcomes[1].trace.as_ref().unwrap().steps.len(), 2);
}

#[test]
fn only_the_tiered_engine_goes_symbolic_and_only_if_it_may() {
    let explicit =
        [Engine::Explicit, Engine::Interpreter, Engine::Native].map(|engine| Options { engine, ..automatic() });
    for options in explicit.into_iter().chain([on(Engine::Tiered)]) {
        let report = run(&switches(64).0, &[Property::Count], &Options { max_memory: Some(1 << 20), ..options });
        assert_eq!(verdicts(&report), [Inconclusive]);
    }
}

#[test]
fn a_model_without_small_diagrams_is_searched_explicitly() {
    let mut model = Model::default();
    let [x, steps] = [INT, Range::new(0, 400_000)].map(|range| scalar(&mut model, range));
    let square = Expr::binary(Multiply, with(&x, Add, 3), with(&x, Subtract, 5));
    let effect = vec![Statement::Assign(x, square), Statement::Assign(steps.clone(), with(&steps, Add, 1))];
    model.stages.push(Stage::new(vec![command(0, vec![with(&steps, Less, 400_000)], effect)]));
    let outcome = &run(&model, &[Property::Count], &automatic()).outcomes[0];
    assert_eq!((outcome.verdict, outcome.counts.states, outcome.symbolic_states), (Holds, 400_001, None));
}

#[test]
fn cycles_of_other_kinds_stay_explicit() {
    let properties = [Property::Mean(Optimum::Min), Property::DeadlockFree];
    assert_eq!(verdicts(&run(&switches(3).0, &properties, &automatic())), [Holds, Holds]);
    let report = run(&switches(3).0, &properties, &on(Engine::Symbolic));
    assert_eq!(verdicts(&report), [Inconclusive, Holds]);
    assert!(report.outcomes[0].reason.as_ref().unwrap().contains("the symbolic engine does not handle mean costs"));
}
