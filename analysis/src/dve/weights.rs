//! The `cost` and `time` of meanDVE.

use statelens_checker::Fraction;
use statelens_checker::model::Weight;
use statelens_syntax::dve::{DveKind, ast};

use super::names::{Context, Resolver};

impl Resolver<'_> {
    /// `None` for a transition that has neither clause.
    pub(super) fn weight(&mut self, transition: ast::Transition<'_>) -> Option<Weight> {
        let (cost, time) = (transition.amounts(DveKind::CostClause), transition.amounts(DveKind::TimeClause));
        let (first, _) = cost.as_ref().or(time.as_ref())?;
        if self.process.is_some() && self.process == self.known.property {
            return self.findings.fail(
                "cost-in-property",
                first.range(),
                "a property process has no cost and no time; remove this",
            );
        }
        let mut weight = Weight::default();
        if let Some((_, [numerator, denominator])) = cost.as_ref().map(|(clause, amounts)| (clause, &amounts[..])) {
            let (numerator, denominator) =
                (self.amount(*numerator, 0, "a cost"), self.amount(*denominator, 1, "the denominator of a cost"));
            weight.cost = Fraction::new(numerator?.into(), denominator?.into())?;
        }
        if let Some((_, amounts)) = time {
            weight.time = self.amount(*amounts.first()?, 0, "a time")?;
        }
        Some(weight)
    }

    fn amount(&mut self, expr: ast::Expr<'_>, least: u32, role: &str) -> Option<u32> {
        let value = Resolver::new(self.known, self.findings, self.process, Context::Size).constant(expr)?;
        let fitting = u32::try_from(value).ok().filter(|&value| value >= least);
        fitting.or_else(|| {
            self.findings.fail(
                "bad-cost",
                expr.range(),
                format!("{role} must be at least {least}, and this is {value}"),
            )
        })
    }
}
