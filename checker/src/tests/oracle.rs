//! The state graph, listed in the plainest way.

use std::collections::{BTreeSet, HashMap};
use std::ops::ControlFlow;

use crate::interpreter::{Interpreter, Valuation};
use crate::model::{Model, Origin, ProcessId, Scope};
use crate::{Counts, Simulator, Step, Successor, Trace};

#[derive(Default)]
pub(crate) struct Node {
    pub(crate) state: Valuation,
    pub(crate) depth: usize,
    pub(crate) targets: Vec<usize>,
    /// For each target, the processes that move.
    pub(crate) movers: Vec<Vec<ProcessId>>,
    pub(crate) faults: u64,
    pub(crate) fired: BTreeSet<Origin>,
}

impl Node {
    pub(crate) fn is_deadlock(&self) -> bool {
        self.targets.is_empty() && self.faults == 0
    }
}

pub(crate) struct Graph {
    /// In breadth-first order.
    pub(crate) nodes: Vec<Node>,
    pub(crate) expanded: usize,
}

impl Graph {
    pub(crate) fn explore(model: &Model, scope: Scope, most_expanded: usize) -> Self {
        let interpreter = Interpreter::new(model);
        let initial = initial_states(model);
        let mut nodes: Vec<Node> =
            initial.iter().map(|state| Node { state: state.clone(), ..Node::default() }).collect();
        let mut numbers: HashMap<Valuation, usize> = initial.into_iter().zip(0..).collect();
        let mut expanded = 0;
        while expanded < nodes.len().min(most_expanded) {
            let (source, depth) = (nodes[expanded].state.clone(), nodes[expanded].depth + 1);
            let _ = interpreter.for_each_move::<()>(scope, &source, &mut |step| {
                nodes[expanded].fired.extend(step.commands.iter().flat_map(|command| &command.origins));
                match step.target {
                    Ok(target) => {
                        let number = *numbers.entry(target.to_vec()).or_insert_with(|| {
                            nodes.push(Node { state: target.to_vec(), depth, ..Node::default() });
                            nodes.len() - 1
                        });
                        nodes[expanded].targets.push(number);
                        let commands = interpreter.system_commands(scope, &step);
                        nodes[expanded]
                            .movers
                            .push(commands.iter().flat_map(|command| command.processes.clone()).collect());
                    }
                    Err(_) => nodes[expanded].faults += 1,
                }
                ControlFlow::Continue(())
            });
            expanded += 1;
        }
        Self { nodes, expanded }
    }

    pub(crate) fn complete(model: &Model, scope: Scope) -> Option<Self> {
        Some(Self::explore(model, scope, 4_000)).filter(|graph| graph.expanded == graph.nodes.len())
    }

    /// For evaluators that take more than linear time.
    pub(crate) fn small(model: &Model, scope: Scope) -> Option<Self> {
        Some(Self::explore(model, scope, 300)).filter(|graph| graph.expanded == graph.nodes.len())
    }

    pub(crate) fn counts(&self) -> Counts {
        Counts {
            states: self.nodes.len() as u64,
            transitions: self.nodes.iter().map(|node| node.targets.len() as u64).sum(),
            deadlocks: self.nodes.iter().filter(|node| node.is_deadlock()).count() as u64,
            faults: self.nodes.iter().map(|node| node.faults).sum(),
        }
    }

    pub(crate) fn distance(&self, is_goal: impl Fn(&Node) -> bool) -> Option<usize> {
        self.nodes.iter().find(|node| is_goal(node)).map(|node| node.depth)
    }

    pub(crate) fn is_on_cycle(&self, start: usize) -> bool {
        self.reachable_from(start)[start]
    }

    /// In at least one step.
    pub(crate) fn reachable_from(&self, start: usize) -> Vec<bool> {
        let (mut seen, mut pending) = (vec![false; self.nodes.len()], self.nodes[start].targets.clone());
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                pending.extend(&self.nodes[node].targets);
            }
        }
        seen
    }

    /// The strongly connected components that hold a cycle.
    pub(crate) fn components(&self) -> BTreeSet<Vec<usize>> {
        let nodes = 0..self.nodes.len();
        let reach: Vec<_> = nodes.clone().map(|node| self.reachable_from(node)).collect();
        let around = |node: usize| nodes.clone().filter(|&other| reach[node][other] && reach[other][node]).collect();
        nodes.clone().filter(|&node| reach[node][node]).map(around).collect()
    }

    /// Whether a walk through every step of a component is weakly fair.
    pub(crate) fn is_fair(&self, component: &[usize]) -> bool {
        let nodes = || component.iter().map(|&node| &self.nodes[node]);
        let is_always_enabled = |process| nodes().all(|node| node.movers.concat().contains(process));
        let moves = |process| {
            let mut steps = nodes().flat_map(|node| node.targets.iter().zip(&node.movers));
            steps.any(|(target, movers)| component.contains(target) && movers.contains(process))
        };
        let candidates = self.nodes[component[0]].movers.concat();
        candidates.iter().all(|process| !is_always_enabled(process) || moves(process))
    }
}

/// Tries every valuation of the free variables.
pub(crate) fn initial_states(model: &Model) -> Vec<Valuation> {
    let interpreter = Interpreter::new(model);
    let mut states = vec![interpreter.initial()];
    for &variable in &model.start.free {
        let range = model.variable(variable).range;
        for cell in interpreter.cells_of(variable) {
            let with = |state: &Valuation, value| [&state[..cell], &[value], &state[cell + 1..]].concat();
            states = states.iter().flat_map(|state| (range.min..=range.max).map(|value| with(state, value))).collect();
        }
    }
    let is_true =
        |condition, state: &Valuation| interpreter.evaluate(condition, state, &[]).is_ok_and(|value| value != 0);
    states.retain(|state| model.start.conditions.iter().all(|condition| is_true(condition, state)));
    states
}

/// The steps that a trace shows, as a simulator offers them.
pub(crate) fn rerun(simulator: &Simulator<'_>, trace: &Trace) -> Vec<Successor> {
    let (mut state, mut values) = (simulator.initial(), trace.initial.clone());
    let follow = |step: &Step| {
        step.changes.iter().for_each(|(column, value)| values[*column] = value.clone());
        let found = simulator.for_each_successor(&state, |next| {
            let is_shown = next.target.as_ref().is_ok_and(|target| simulator.values(target) == values);
            if is_shown && next.origins == step.origins { ControlFlow::Break(next) } else { ControlFlow::Continue(()) }
        });
        let next = found.break_value().unwrap();
        state = next.target.clone().unwrap();
        next
    };
    trace.steps.iter().map(follow).collect()
}
