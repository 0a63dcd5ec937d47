//! CTL by the textbook fixpoints, over the plain listing of the states.

use super::oracle::Graph;
use crate::Verdict;
use crate::ctl::{Formula, Quantifier};
use crate::interpreter::Interpreter;
use crate::model::{Model, ProcessId};

type Set = Vec<bool>;

/// A source and a target.
type Steps = Vec<(usize, usize)>;

/// Takes the source of a step, and a test of whether a process runs in it.
type StepTest<'a> = dyn Fn(usize, &dyn Fn(ProcessId) -> bool) -> bool + 'a;

pub(crate) struct NaiveCtl<'a> {
    model: &'a Model,
    graph: &'a Graph,
    steps: Steps,
    /// A fair path takes a step of each infinitely often.
    demands: Vec<Steps>,
    pub(crate) fair: Set,
}

fn not(set: &Set) -> Set {
    set.iter().map(|member| !member).collect()
}

fn and(a: &Set, b: &Set) -> Set {
    a.iter().zip(b).map(|(a, b)| a & b).collect()
}

fn or(a: &Set, b: &Set) -> Set {
    not(&and(&not(a), &not(b)))
}

fn before(steps: &Steps, goal: &Set) -> Set {
    let mut sources = vec![false; goal.len()];
    steps.iter().for_each(|&(source, target)| sources[source] |= goal[target]);
    sources
}

fn fixpoint(start: Set, rule: impl Fn(&Set) -> Set) -> Set {
    let next = rule(&start);
    if next == start { start } else { fixpoint(next, rule) }
}

impl<'a> NaiveCtl<'a> {
    /// `graph` is that of the system alone. `weak` is `Options::fair`.
    pub(crate) fn new(model: &'a Model, graph: &'a Graph, weak: bool) -> Self {
        let interpreter = Interpreter::new(model);
        let select = |is_wanted: &StepTest<'_>| {
            let mut steps = Steps::new();
            for (source, node) in graph.nodes.iter().enumerate() {
                steps.extend((node.is_deadlock() && is_wanted(source, &|_| true)).then_some((source, source)));
                for (&target, movers) in node.targets.iter().zip(&node.movers) {
                    steps.extend(is_wanted(source, &|process| movers.contains(&process)).then_some((source, target)));
                }
            }
            steps
        };
        let mut demands = vec![select(&|_, _| true)];
        for constraint in &model.fairness {
            demands.push(select(&|source, runs| {
                let running = [constraint.process.is_some_and(runs).into()];
                interpreter
                    .evaluate(&constraint.condition, &graph.nodes[source].state, &running)
                    .is_ok_and(|value| value != 0)
            }));
        }
        let processes: std::collections::BTreeSet<_> =
            graph.nodes.iter().flat_map(|node| node.movers.concat()).collect();
        for process in processes.into_iter().filter(|_| weak) {
            demands
                .push(select(&|source, runs| runs(process) || !graph.nodes[source].movers.concat().contains(&process)));
        }
        let mut naive = Self { model, graph, steps: demands[0].clone(), demands, fair: vec![true; graph.nodes.len()] };
        if weak || !model.fairness.is_empty() {
            naive.fair = naive.always(&naive.fair);
        }
        naive
    }

    pub(crate) fn verdict(&self, formula: &Formula) -> Verdict {
        let initially = |set: Set| self.graph.nodes.iter().zip(set).all(|(node, member)| node.depth > 0 || member);
        match (initially(self.states(formula, false)), initially(self.states(formula, true))) {
            (true, _) => Verdict::Holds,
            (_, true) => Verdict::Inconclusive,
            _ => Verdict::Violated,
        }
    }

    /// Where the formula is surely true, or if `hopeful`, where it may be for all that atoms fault.
    pub(crate) fn states(&self, formula: &Formula, hopeful: bool) -> Set {
        use Quantifier::{All, Some};
        let of = |operand| self.states(operand, hopeful);
        let next = |goal: &Set| before(&self.steps, &and(goal, &self.fair));
        let until = |through: &Set, goal: &Set| self.until(through, &and(goal, &self.fair));
        let release = |a: &Set, b: &Set| or(&until(b, &and(a, b)), &self.always(b));
        let all = vec![true; self.fair.len()];
        match formula {
            Formula::Atom(condition) => {
                let interpreter = Interpreter::new(self.model);
                let values = self.graph.nodes.iter().map(|node| interpreter.evaluate(condition, &node.state, &[]));
                values.map(|value| value.map_or(hopeful, |value| value != 0)).collect()
            }
            Formula::Not(a) => not(&self.states(a, !hopeful)),
            Formula::And(a, b) => and(&of(a), &of(b)),
            Formula::Or(a, b) => or(&of(a), &of(b)),
            Formula::Next(Some, a) => next(&of(a)),
            Formula::Next(All, a) => not(&next(&not(&of(a)))),
            Formula::Eventually(Some, a) => until(&all, &of(a)),
            Formula::Eventually(All, a) => not(&self.always(&not(&of(a)))),
            Formula::Always(Some, a) => self.always(&of(a)),
            Formula::Always(All, a) => not(&until(&all, &not(&of(a)))),
            Formula::Until(Some, a, b) => until(&of(a), &of(b)),
            Formula::Until(All, a, b) => not(&release(&not(&of(a)), &not(&of(b)))),
            Formula::Release(Some, a, b) => release(&of(a), &of(b)),
            Formula::Release(All, a, b) => not(&until(&not(&of(a)), &not(&of(b)))),
        }
    }

    fn until(&self, through: &Set, goal: &Set) -> Set {
        fixpoint(goal.clone(), |reached| or(goal, &and(through, &before(&self.steps, reached))))
    }

    /// By Emerson and Lei's nested fixpoint.
    fn always(&self, kept: &Set) -> Set {
        fixpoint(kept.clone(), |left| {
            let meeting = |steps| self.until(left, &and(left, &before(steps, left)));
            self.demands.iter().fold(left.clone(), |left, steps| and(&left, &meeting(steps)))
        })
    }
}
