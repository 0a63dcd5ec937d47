//! The replay refuses a path that does not prove its claim.

use super::random::{counters, observe};
use crate::interpreter::Interpreter;
use crate::model::{Expr, Scope};
use crate::replay::{Claim, Replayer};
use crate::{Counts, Verdict};

#[test]
fn wrong_paths_are_never_shown() {
    let model = observe(counters(1, 2), Expr::Constant(1));
    let interpreter = Interpreter::new(&model);
    let verdict = |scope, path: &[[i32; 2]], claim| {
        let path = path.iter().map(|state| state.to_vec());
        let outcome = Replayer { interpreter: &interpreter, scope }.outcome(path, claim, Counts::default());
        assert_eq!(outcome.trace.is_none(), outcome.verdict == Verdict::Inconclusive);
        outcome.verdict
    };
    assert_eq!(verdict(Scope::System, &[[0, 0], [1, 0], [2, 0]], Claim::Deadlock), Verdict::Violated);
    assert_eq!(verdict(Scope::Product, &[[0, 0], [1, 0], [2, 1], [2, 1]], Claim::Lasso(2)), Verdict::Violated);

    let (truth, falsehood) = ([(None, Expr::Constant(1))], Expr::Constant(0));
    let wrong: [(Scope, &[[i32; 2]], Claim<'_>); 8] = [
        (Scope::System, &[[1, 0], [2, 0]], Claim::Deadlock),
        (Scope::System, &[[0, 0], [2, 0]], Claim::Deadlock),
        (Scope::System, &[[0, 0], [1, 0]], Claim::Deadlock),
        (Scope::System, &[[0, 0]], Claim::Fault),
        (Scope::System, &[[0, 0]], Claim::Breaks(&truth)),
        (Scope::System, &[[0, 0]], Claim::Reaches(&falsehood)),
        (Scope::Product, &[[0, 0], [1, 1], [2, 1]], Claim::Lasso(1)),
        (Scope::Product, &[[0, 0], [1, 0], [2, 0], [2, 0]], Claim::Lasso(2)),
    ];
    for (scope, path, claim) in wrong {
        assert_eq!(verdict(scope, path, claim), Verdict::Inconclusive, "{path:?}");
    }
}
