//! A formula as a list of its subformulas, with three kinds of path in place of ten operators.

use super::formula::{Formula, Quantifier};
use crate::model::Expr;

/// A subformula. Its operands are positions in the list.
#[derive(Clone, Copy)]
pub(super) enum Node<'f> {
    Atom(&'f Expr),
    Not(usize),
    /// It has the value `decisive` if either operand has: true for "or", and false for "and".
    Junction {
        decisive: bool,
        operands: [usize; 2],
    },
    /// It has the value `shown` if a path of this shape exists, on which the operands have that
    /// value too. So `shown` is true for an existential formula, and false for a universal one.
    Path {
        shown: bool,
        shape: Shape,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Next(usize),
    /// Reaches `goal`, through any states if there is no `through`.
    Until {
        through: Option<usize>,
        goal: usize,
    },
    /// Keeps `kept` for ever, or up to and including a state of `release`.
    Release {
        release: Option<usize>,
        kept: usize,
    },
}

impl Node<'_> {
    pub(super) fn operands(self) -> impl DoubleEndedIterator<Item = usize> {
        let (first, last) = match self {
            Node::Atom(_) => (None, None),
            Node::Not(only) | Node::Path { shape: Shape::Next(only), .. } => (None, Some(only)),
            Node::Junction { operands: [left, right], .. } => (Some(left), Some(right)),
            Node::Path { shape: Shape::Until { through, goal }, .. } => (through, Some(goal)),
            Node::Path { shape: Shape::Release { release, kept }, .. } => (release, Some(kept)),
        };
        first.into_iter().chain(last)
    }
}

/// Each at the position that is its number.
pub(super) fn nodes_of(formula: &Formula) -> Vec<Node<'_>> {
    let mut nodes = Vec::new();
    add(formula, &mut nodes);
    nodes
}

fn add<'f>(formula: &'f Formula, nodes: &mut Vec<Node<'f>>) -> usize {
    let number = nodes.len();
    nodes.push(Node::Not(number));
    let mut add = |operand: &'f Formula| add(operand, nodes);
    // A universal formula fails on a path of the dual shape.
    let path = |quantifier: &Quantifier, is_until: bool, left: Option<usize>, right: usize| {
        let shown = *quantifier == Quantifier::Some;
        let shape = match is_until == shown {
            true => Shape::Until { through: left, goal: right },
            false => Shape::Release { release: left, kept: right },
        };
        Node::Path { shown, shape }
    };
    let node = match formula {
        Formula::Atom(condition) => Node::Atom(condition),
        Formula::Not(operand) => Node::Not(add(operand)),
        Formula::And(left, right) => Node::Junction { decisive: false, operands: [add(left), add(right)] },
        Formula::Or(left, right) => Node::Junction { decisive: true, operands: [add(left), add(right)] },
        Formula::Next(quantifier, operand) => {
            Node::Path { shown: *quantifier == Quantifier::Some, shape: Shape::Next(add(operand)) }
        }
        Formula::Eventually(quantifier, operand) => path(quantifier, true, None, add(operand)),
        Formula::Always(quantifier, operand) => path(quantifier, false, None, add(operand)),
        Formula::Until(quantifier, left, right) => path(quantifier, true, Some(add(left)), add(right)),
        Formula::Release(quantifier, left, right) => path(quantifier, false, Some(add(left)), add(right)),
    };
    nodes[number] = node;
    number
}

impl Formula {
    /// From left to right.
    pub fn atoms(&self) -> Vec<&Expr> {
        let atom = |node| if let Node::Atom(condition) = node { Some(condition) } else { None };
        nodes_of(self).into_iter().filter_map(atom).collect()
    }
}
