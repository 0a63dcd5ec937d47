//! Builds one path that shows why a formula has its value, as far as one path can.

use super::labelling::Labelling;
use super::nodes::{Node, Shape};
use super::structure::Structure;
use crate::budget::Stop;
use crate::interpreter::Valuation;
use crate::report::Finding;

#[derive(Default)]
pub(super) struct Explanation {
    pub(super) path: Vec<Valuation>,
    /// Where a fair cycle starts, as in [`Structure::fair_lasso`].
    pub(super) cycle_start: Option<usize>,
    /// Whether a step was taken from a deadlock to itself, which the path leaves out.
    pub(super) stutters: bool,
    pub(super) findings: Vec<Finding>,
    /// Whether it shows the path of some temporal subformula.
    pub(super) shows_path: bool,
}

/// The formula must surely have `value` in all of `starts`. The path is empty if `starts` is.
pub(super) fn explain<S: Structure>(
    labelling: &Labelling<'_, S>,
    value: bool,
    starts: S::Set,
) -> Result<Explanation, Stop> {
    let Some(first) = labelling.structure.any(&starts) else { return Ok(Explanation::default()) };
    let explanation = Explanation { path: vec![first], ..Explanation::default() };
    let mut explainer = Explainer { labelling, structure: labelling.structure, explanation, starts: Some(starts) };
    explainer.explain(0, value, 0)?;
    explainer.explanation.findings.sort_by_key(|finding| finding.steps);
    Ok(explainer.explanation)
}

struct Explainer<'a, S: Structure> {
    labelling: &'a Labelling<'a, S>,
    structure: &'a S,
    explanation: Explanation,
    /// Until the path has left its first state, those that could take its place. The findings so far
    /// are true of them all, so the one that is nearest to a goal can be chosen.
    starts: Option<S::Set>,
}

impl<'a, S: Structure> Explainer<'a, S> {
    fn sure(&self, subformula: usize, value: bool) -> &'a S::Set {
        self.labelling.truth(subformula).surely(value)
    }

    fn end(&self) -> usize {
        self.explanation.path.len() - 1
    }

    fn explain(&mut self, subformula: usize, holds: bool, steps: usize) -> Result<(), Stop> {
        self.explanation.findings.push(Finding { steps, subformula, holds });
        match self.labelling.nodes[subformula] {
            Node::Not(operand) => self.explain(operand, !holds, steps),
            Node::Junction { decisive, operands: [left, right] } if holds == decisive => {
                let is_left = self.structure.contains(self.sure(left, holds), &self.explanation.path[steps]);
                let cause = if is_left { left } else { right };
                if let Some(starts) = &self.starts {
                    self.starts = Some(self.structure.and(starts, self.sure(cause, holds))?);
                }
                self.explain(cause, holds, steps)
            }
            Node::Junction { operands, .. } => {
                operands.into_iter().try_for_each(|side| self.explain(side, holds, steps))
            }
            // A path does not branch, so it can only go on from its end.
            Node::Path { shown, shape }
                if holds == shown && steps == self.end() && self.explanation.cycle_start.is_none() =>
            {
                self.explanation.shows_path = true;
                self.follow(shape, shown)
            }
            Node::Path { .. } | Node::Atom(_) => Ok(()),
        }
    }

    fn follow(&mut self, shape: Shape, value: bool) -> Result<(), Stop> {
        let (structure, steps, fair) = (self.structure, self.end(), &self.labelling.fair);
        let here = structure.single(&self.explanation.path[steps])?;
        let from = self.starts.take().unwrap_or_else(|| here.clone());
        match shape {
            Shape::Next(operand) => {
                if structure.contains(&structure.deadlocks()?, &self.explanation.path[steps]) {
                    self.explanation.stutters = true;
                } else {
                    let goal = structure.and(self.sure(operand, value), fair)?;
                    self.explanation.path.extend(structure.any(&structure.and(&structure.after(&here)?, &goal)?));
                }
                self.explain(operand, value, self.end())
            }
            Shape::Until { through, goal } => {
                let passed = through.map_or_else(|| structure.all(), |through| self.sure(through, value).clone());
                let path = structure.path(&from, &passed, &structure.and(self.sure(goal, value), fair)?)?;
                self.extend(path.unwrap_or_default());
                self.explain(goal, value, self.end())
            }
            Shape::Release { release, kept } => {
                let within = self.sure(kept, value);
                if let Some(release) = release {
                    let goal = structure.and(&structure.and(within, self.sure(release, value))?, fair)?;
                    if let Some(path) = structure.path(&from, within, &goal)? {
                        self.extend(path);
                        let end = self.end();
                        return [release, kept].into_iter().try_for_each(|side| self.explain(side, value, end));
                    }
                }
                let (lasso, cycle_start) =
                    structure.fair_lasso(&self.explanation.path[steps], &structure.fair_within(within)?)?;
                self.extend(lasso);
                self.explanation.cycle_start = Some(steps + cycle_start);
                self.explain(kept, value, steps)
            }
        }
    }

    /// The first state of `path` takes the place of the last one so far.
    fn extend(&mut self, path: Vec<Valuation>) {
        if !path.is_empty() {
            self.explanation.path.pop();
            self.explanation.path.extend(path);
        }
    }
}
