//! The replay refuses a path that does not prove its claim.

use super::random::{arrow, counters, diagram, observe};
use crate::acceptance::Witness;
use crate::interpreter::Interpreter;
use crate::model::{Command, Expr, ProcessId, Scope};
use crate::replay::{Claim, Replayer};
use crate::search::lasso::Lasso;
use crate::system::StateList;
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

    let (truth, falsehood) = ([(None, Expr::Constant(1))], Expr::Constant(0));
    let wrong: [(Scope, &[[i32; 2]], Claim<'_>); 6] = [
        (Scope::System, &[[1, 0], [2, 0]], Claim::Deadlock),
        (Scope::System, &[[0, 0], [2, 0]], Claim::Deadlock),
        (Scope::System, &[[0, 0], [1, 0]], Claim::Deadlock),
        (Scope::System, &[[0, 0]], Claim::Fault),
        (Scope::System, &[[0, 0]], Claim::Breaks(&truth)),
        (Scope::System, &[[0, 0]], Claim::Reaches(&falsehood)),
    ];
    for (scope, path, claim) in wrong {
        assert_eq!(verdict(scope, path, claim), Verdict::Inconclusive, "{path:?}");
    }
}

#[test]
fn a_lasso_must_close_accept_and_be_fair() {
    let leave = Command { processes: vec![ProcessId(0)], ..arrow(1, 0, 1) };
    let model = observe(diagram(2, vec![arrow(0, 0, 0), leave]), Expr::Constant(1));
    let replayer = Replayer { interpreter: &Interpreter::new(&model), scope: Scope::Product };
    let flaw = |states: &[[u64; 2]], cycle_start, fair| {
        let mut path = StateList::new(2);
        states.iter().for_each(|state| path.push(state));
        let witness = Witness { lasso: Lasso { path, cycle_start }, movers: Vec::new() };
        let unpack = |state: &[u64]| state.iter().map(|&cell| cell as i32).collect();
        witness.prove_accepting(&replayer, unpack, fair, Counts::default()).err()
    };
    assert_eq!(flaw(&[[0, 0], [1, 1], [1, 1]], 1, true), None);
    assert_eq!(flaw(&[[0, 0], [0, 1], [0, 1]], 1, false), None);
    assert_eq!(flaw(&[[0, 0], [0, 1], [0, 1]], 1, true), Some("its cycle is not fair"));
    assert_eq!(flaw(&[[0, 0], [0, 1], [1, 1]], 1, false), Some("its cycle does not close"));
    assert_eq!(flaw(&[[0, 0], [0, 0]], 0, false), Some("its cycle has no accepting state"));
}
