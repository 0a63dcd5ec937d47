use crate::interpreter::Interpreter;
use crate::model::{BinaryOp, Expr, Model, Place, Range, Variable};

#[test]
fn checked_arithmetic_faults_exactly_where_the_result_does_not_fit() {
    let mut model = Model::default();
    let [x, y] = ["x", "y"].map(|name| {
        Expr::Read(Place::scalar(model.add_variable(Variable::scalar(name, Range::new(i32::MIN, i32::MAX), 0))))
    });
    let interpreter = Interpreter::new(&model);
    let values =
        [i32::MIN, i32::MIN + 1, -65_536, -46_341, -2, -1, 0, 1, 2, 32_768, 46_340, 46_341, i32::MAX - 1, i32::MAX];
    for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
        let cases = [
            (BinaryOp::Add, a.checked_add(b)),
            (BinaryOp::Subtract, a.checked_sub(b)),
            (BinaryOp::Multiply, a.checked_mul(b)),
            (BinaryOp::Divide, a.checked_div(b)),
        ];
        for (op, expected) in cases {
            for right in [y.clone(), Expr::Constant(b)] {
                assert_eq!(
                    interpreter.evaluate(&Expr::checked(op, x.clone(), right), &[a, b], &[]).ok(),
                    expected,
                    "{a} {op:?} {b}"
                );
            }
        }
    }
}
