//! The state graph, listed in the plainest way.

use std::collections::{BTreeSet, HashMap};
use std::ops::ControlFlow;

use crate::interpreter::{Interpreter, Valuation};
use crate::model::{Model, Origin, Scope};
use crate::report::Counts;

#[derive(Default)]
pub(super) struct Node {
    pub(super) state: Valuation,
    pub(super) depth: usize,
    pub(super) targets: Vec<usize>,
    pub(super) faults: u64,
    pub(super) fired: BTreeSet<Origin>,
}

impl Node {
    pub(super) fn is_deadlock(&self) -> bool {
        self.targets.is_empty() && self.faults == 0
    }
}

pub(super) struct Graph {
    /// In breadth-first order.
    pub(super) nodes: Vec<Node>,
    pub(super) expanded: usize,
}

impl Graph {
    pub(super) fn explore(model: &Model, scope: Scope, most_expanded: usize) -> Self {
        let interpreter = Interpreter::new(model);
        let mut nodes = vec![Node { state: interpreter.initial(), ..Node::default() }];
        let mut numbers = HashMap::from([(interpreter.initial(), 0)]);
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
                    }
                    Err(_) => nodes[expanded].faults += 1,
                }
                ControlFlow::Continue(())
            });
            expanded += 1;
        }
        Self { nodes, expanded }
    }

    pub(super) fn complete(model: &Model, scope: Scope) -> Option<Self> {
        Some(Self::explore(model, scope, 4_000)).filter(|graph| graph.expanded == graph.nodes.len())
    }

    pub(super) fn counts(&self) -> Counts {
        Counts {
            states: self.nodes.len() as u64,
            transitions: self.nodes.iter().map(|node| node.targets.len() as u64).sum(),
            deadlocks: self.nodes.iter().filter(|node| node.is_deadlock()).count() as u64,
            faults: self.nodes.iter().map(|node| node.faults).sum(),
        }
    }

    pub(super) fn distance(&self, is_goal: impl Fn(&Node) -> bool) -> Option<usize> {
        self.nodes.iter().find(|node| is_goal(node)).map(|node| node.depth)
    }

    pub(super) fn is_on_cycle(&self, start: usize) -> bool {
        let (mut seen, mut pending) = (vec![false; self.nodes.len()], self.nodes[start].targets.clone());
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                pending.extend(&self.nodes[node].targets);
            }
        }
        seen[start]
    }
}
