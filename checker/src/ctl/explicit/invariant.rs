//! Decides `AG condition` during the search, where no fairness is assumed. That needs no graph, and
//! a violation counts even if the search does not finish.

use crate::budget::Stop;
use crate::ctl::{Formula, Quantifier};
use crate::fairness::Demands;
use crate::interpreter::Valuation;
use crate::model::{Expr, UnaryOp};
use crate::packed::{PackedModel, Predicate};
use crate::replay::{Claim, Replayer};
use crate::report::{Finding, Outcome, Verdict};
use crate::search::breadth_first::{BreadthFirst, Goal};
use crate::store::StateId;
use crate::system::TransitionSystem;

pub(super) struct Invariants<'a> {
    /// For each formula, its condition if it is an invariant.
    conditions: Vec<Option<&'a Expr>>,
    replayer: &'a Replayer<'a, 'a>,
}

impl<'a> Invariants<'a> {
    pub(super) fn among(formulas: &[&'a Formula], replayer: &'a Replayer<'a, 'a>, demands: Demands<'_>) -> Self {
        let condition_of = |formula: &&'a Formula| {
            let Formula::Always(Quantifier::All, operand) = formula else { return None };
            let Formula::Atom(condition) = &**operand else { return None };
            (demands.are_none() && !replayer.interpreter.model.reads_observer(condition)).then_some(condition)
        };
        Self { conditions: formulas.iter().map(condition_of).collect(), replayer }
    }

    pub(super) fn are_all(&self) -> bool {
        self.conditions.iter().all(Option::is_some)
    }

    pub(super) fn predicates(&self) -> Vec<Predicate> {
        let negate = |condition: &Expr| Expr::unary(UnaryOp::Not, condition.clone());
        self.conditions.iter().map(|condition| condition.map(negate).into_iter().collect()).collect()
    }

    pub(super) fn goals(&self) -> Vec<Goal> {
        let positions = (0..self.conditions.len()).filter(|&position| self.conditions[position].is_some());
        positions.map(Goal::Predicate).chain([Goal::Fault, Goal::Deadlock]).collect()
    }

    pub(super) fn are_all_broken(&self, search: &BreadthFirst<'_, impl TransitionSystem>) -> bool {
        (0..self.conditions.len()).all(|position| search.finding(Goal::Predicate(position)).is_some())
    }

    /// `None` if the formula is no invariant, or if its condition faults before it is false.
    pub(super) fn outcome(
        &self,
        position: usize,
        model: &PackedModel<'_>,
        search: &BreadthFirst<'_, impl TransitionSystem>,
        end: Result<(), Stop>,
    ) -> Option<Outcome> {
        let conditions = [(None, self.conditions[position]?.clone())];
        let mut outcome = match (search.finding(Goal::Predicate(position)), end) {
            (Some(found), _) => {
                let path = self.path(model, search, found.state);
                self.replayer.interpreter.evaluate(&conditions[0].1, path.last()?, &[]).ok()?;
                let steps = [0, path.len() - 1].into_iter().zip(0..);
                let findings = steps.map(|(steps, subformula)| Finding { steps, subformula, holds: false }).collect();
                Outcome {
                    findings,
                    ..self.replayer.outcome(path.into_iter(), Claim::Breaks(&conditions), found.counts)
                }
            }
            (None, Ok(())) => Outcome::new(Verdict::Holds, search.counts()),
            (None, Err(stop)) => return Some(Outcome::stopped(stop, search.counts())),
        };
        if let Some(found) = search.finding(Goal::Deadlock) {
            outcome.warnings.extend(self.replayer.deadlock_warning(self.path(model, search, found.state).into_iter()));
        }
        Some(outcome)
    }

    pub(super) fn fault(
        &self,
        model: &PackedModel<'_>,
        search: &BreadthFirst<'_, impl TransitionSystem>,
    ) -> Option<Outcome> {
        let found = search.finding(Goal::Fault)?;
        Some(self.replayer.outcome(self.path(model, search, found.state).into_iter(), Claim::Fault, found.counts))
    }

    fn path(
        &self,
        model: &PackedModel<'_>,
        search: &BreadthFirst<'_, impl TransitionSystem>,
        last: StateId,
    ) -> Vec<Valuation> {
        let cells = self.replayer.interpreter.model.cells();
        search.path_to(last).iter().map(|state| model.layout.unpack(state)[..cells].to_vec()).collect()
    }
}
