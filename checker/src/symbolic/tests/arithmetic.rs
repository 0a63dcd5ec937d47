//! Every operator against the interpreter, on small windows anywhere in the 32 bits.

use fastrand::Rng;

use super::models::*;
use super::{on, run};
use crate::model::BinaryOp::*;
use crate::model::*;
use crate::tests::random::OPERATORS;
use crate::{Engine, Options, Property};

fn window(rng: &mut Rng) -> Range {
    let centres = [0, 0, 0, 31, 128, -128, 46_341, i32::MIN, i32::MAX, rng.i32(..)];
    let centre = centres[rng.usize(..centres.len())];
    Range::new(centre.saturating_sub(rng.i32(0..5)), centre.saturating_add(rng.i32(0..5)))
}

#[test]
fn operators_give_the_values_and_faults_of_the_interpreter() {
    for seed in 0..20 * OPERATORS.len() {
        let (mut rng, mut model) = (Rng::with_seed(seed as u64), Model::default());
        let [x, y] = [(); 2].map(|()| scalar(&mut model, window(&mut rng)));
        let (result, done) = (scalar(&mut model, INT), scalar(&mut model, Range::new(0, 1)));
        model.variables[done.variable.index()].display = Display::Names(vec!["no".into(), "yes".into()]);
        model.start.free = vec![x.variable, y.variable];
        let left = match rng.usize(..8) {
            op @ ..3 => Expr::unary([UnaryOp::Negate, UnaryOp::BitNot, UnaryOp::Not][op], read(&x)),
            _ => read(&x),
        };
        let value = Expr::binary(OPERATORS[seed % OPERATORS.len()], left, read(&y));
        let effect = vec![Statement::Assign(result.clone(), value.clone()), set(&done, 1)];
        model.stages.push(Stage::new(vec![command(0, vec![with(&done, Equal, 0)], effect)]));

        // Each pair of operands with the interpreter's result must be reachable, and nothing else.
        let interpreter = crate::interpreter::Interpreter::new(&model);
        let values =
            |place: &Place| model.variable(place.variable).range.min..=model.variable(place.variable).range.max;
        let mut expected = with(&done, Equal, 0);
        for (a, b) in values(&x).flat_map(|a| values(&y).map(move |b| (a, b))) {
            if let Ok(c) = interpreter.evaluate(&value, &[a, b, 0, 0], &[]) {
                let operands = Expr::binary(And, with(&x, Equal, a), with(&y, Equal, b));
                expected = Expr::binary(Or, expected, Expr::binary(And, operands, with(&result, Equal, c)));
            }
        }
        let properties = [Property::Invariant(vec![(None, expected)])];
        let [symbolic, explicit] = [Engine::Symbolic, Engine::Interpreter]
            .map(|engine| run(&model, &properties, &Options { survey: true, ..on(engine) }));
        assert_eq!(symbolic.outcomes[0].verdict, crate::Verdict::Holds, "seed {seed}");
        assert_eq!(symbolic.outcomes[0].counts, explicit.outcomes[0].counts, "seed {seed}");
        assert_eq!(symbolic.survey, explicit.survey, "seed {seed}");
    }
}
