//! What one run proves of a formula. It can show that a path exists, but never that none does.

use super::formula::Formula;
use super::nodes::{Node, Shape, nodes_of};
use crate::interpreter::Interpreter;
use crate::report::Finding;

pub(crate) struct Run<'a> {
    pub(crate) states: &'a [&'a [i32]],
    /// The position that follows the last one, if the run repeats.
    pub(crate) cycle_start: Option<usize>,
    /// Whether it is known to be the start of a fair path.
    pub(crate) is_fair: bool,
}

#[derive(Default)]
pub(crate) struct Refutation {
    pub(crate) findings: Vec<Finding>,
    /// Whether it rests on more than the steps up to the last finding.
    pub(crate) needs_whole_run: bool,
}

/// For each subformula and each value, the positions where the run proves that value.
struct Proofs<'a> {
    run: &'a Run<'a>,
    nodes: Vec<Node<'a>>,
    proven: Vec<[Vec<bool>; 2]>,
}

impl Run<'_> {
    /// Why the formula is false in the first state, if the run shows that.
    pub(crate) fn refute(&self, formula: &Formula, interpreter: &Interpreter<'_>) -> Option<Refutation> {
        let nodes = nodes_of(formula);
        let mut proofs = Proofs { run: self, proven: vec![Default::default(); nodes.len()], nodes };
        for number in (0..proofs.nodes.len()).rev() {
            proofs.proven[number] = [false, true].map(|value| proofs.find(proofs.nodes[number], value, interpreter));
        }
        proofs.has(0, false, 0).then(|| {
            let mut refutation = Refutation::default();
            proofs.explain(0, false, 0, &mut refutation);
            refutation.findings.sort_by_key(|finding| finding.steps);
            refutation
        })
    }

    fn after(&self, position: usize) -> Option<usize> {
        Some(position + 1).filter(|&next| next < self.states.len()).or(self.cycle_start)
    }

    /// Applies `rule` backwards from `start`. One turn of the cycle settles the value at its entry.
    fn fixpoint(&self, start: bool, rule: impl Fn(usize, bool) -> bool) -> Vec<bool> {
        let len = self.states.len();
        let (mut values, mut later) = (vec![false; len], start && self.cycle_start.is_some());
        for position in (self.cycle_start.unwrap_or(len)..len).rev().chain((0..len).rev()) {
            later = rule(position, later);
            values[position] = later;
        }
        values
    }
}

impl Proofs<'_> {
    fn has(&self, subformula: usize, value: bool, position: usize) -> bool {
        self.proven[subformula][usize::from(value)][position]
    }

    fn find(&self, node: Node<'_>, value: bool, interpreter: &Interpreter<'_>) -> Vec<bool> {
        let run = self.run;
        let each = |rule: &dyn Fn(usize) -> bool| (0..run.states.len()).map(rule).collect();
        let has = |operand, at| self.has(operand, value, at);
        match node {
            Node::Atom(condition) => each(&|at| {
                interpreter.evaluate(condition, run.states[at], &[]).is_ok_and(|found| (found != 0) == value)
            }),
            Node::Not(operand) => each(&|at| self.has(operand, !value, at)),
            Node::Junction { decisive, operands: [a, b] } if decisive == value => each(&|at| has(a, at) || has(b, at)),
            Node::Junction { operands: [a, b], .. } => each(&|at| has(a, at) && has(b, at)),
            Node::Path { shown, .. } if shown != value || !run.is_fair => each(&|_| false),
            Node::Path { shape: Shape::Next(operand), .. } => {
                each(&|at| run.after(at).is_some_and(|next| has(operand, next)))
            }
            Node::Path { shape: Shape::Until { through, goal }, .. } => run
                .fixpoint(false, |at, later| has(goal, at) || later && through.is_none_or(|through| has(through, at))),
            Node::Path { shape: Shape::Release { release, kept }, .. } => run.fixpoint(true, |at, later| {
                has(kept, at) && (later || release.is_some_and(|release| has(release, at)))
            }),
        }
    }

    fn explain(&self, subformula: usize, holds: bool, steps: usize, refutation: &mut Refutation) {
        refutation.findings.push(Finding { steps, subformula, holds });
        let run = self.run;
        let onwards = || std::iter::successors(Some(steps), |&at| run.after(at)).take(run.states.len());
        let first = |operand| onwards().find(|&at| self.has(operand, holds, at));
        // The operands that matter, and where.
        let (causes, position) = match self.nodes[subformula] {
            Node::Atom(_) => return,
            Node::Not(operand) => return self.explain(operand, !holds, steps, refutation),
            Node::Junction { decisive, operands: [left, right] } if decisive == holds => {
                (vec![if self.has(left, holds, steps) { left } else { right }], Some(steps))
            }
            Node::Junction { operands, .. } => (operands.to_vec(), Some(steps)),
            Node::Path { shape: Shape::Next(operand), .. } => {
                refutation.needs_whole_run |= steps + 1 == run.states.len();
                (vec![operand], run.after(steps))
            }
            Node::Path { shape: Shape::Until { through, goal }, .. } => {
                refutation.needs_whole_run |= through.is_some_and(|through| self.is_temporal(through));
                (vec![goal], first(goal))
            }
            Node::Path { shape: Shape::Release { release, kept }, .. } => {
                let end = release.and_then(first);
                refutation.needs_whole_run |= self.is_temporal(kept);
                (release.filter(|_| end.is_some()).into_iter().chain([kept]).collect(), end)
            }
        };
        refutation.needs_whole_run |= position.is_none_or(|position| position < steps);
        causes.into_iter().for_each(|cause| self.explain(cause, holds, position.unwrap_or(steps), refutation));
    }

    /// Such an operand, kept along the way, may look past the last finding.
    fn is_temporal(&self, subformula: usize) -> bool {
        let node = self.nodes[subformula];
        matches!(node, Node::Path { .. }) || node.operands().any(|operand| self.is_temporal(operand))
    }
}
