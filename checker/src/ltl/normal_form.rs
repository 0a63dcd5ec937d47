//! Formulas with negation only on atoms, with equal parts shared, and simplified as they are built.
//!
//! Every rule has a dual, so each is written once for a [`Sense`]. The rules are those of Etessami
//! and Holzmann (CONCUR 2000) and of Somenzi and Bloem (CAV 2000).

use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::automaton::Literal;
use super::formula::{Binary, Formula, Unary};
use super::sets;
use crate::model::Expr;
use crate::numbering::Numbering;

pub(super) type NodeId = u32;

/// One of two dual operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sense {
    /// Or, and until.
    Any,
    /// And, and release.
    All,
}

use Sense::{All, Any};

const FALSE: NodeId = 0;
const TRUE: NodeId = 1;

impl Sense {
    fn dual(self) -> Self {
        if self == Any { All } else { Any }
    }

    /// The junction of no operands.
    fn neutral(self) -> NodeId {
        if self == Any { FALSE } else { TRUE }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Literal(Literal),
    Junction(Sense, Vec<NodeId>),
    Next(NodeId),
    Temporal(Sense, NodeId, NodeId),
}

/// Rules that compare operands in pairs leave longer junctions alone.
const MAX_COMPARED: usize = 24;
/// How deep a proof of implication may go.
const PROOF_DEPTH: u32 = 6;
/// Rules that search are optional, and end after this many tries.
const MAX_TRIES: u32 = 2_000_000;

pub(super) struct NormalForm {
    nodes: Numbering<Node>,
    /// For each node, by sense: whether it is known to equal `F` of itself, and `G` of itself.
    absorbs: Vec<[bool; 2]>,
    tries: Cell<u32>,
}

/// The atoms met so far, each with its first occurrence.
#[derive(Default)]
struct Atoms<'f> {
    first: FxHashMap<&'f Expr, u32>,
    occurrences: u32,
}

impl NormalForm {
    pub(super) fn of_negation(formula: &Formula) -> (Self, NodeId) {
        let nodes = Numbering::starting_with([Any, All].map(|sense| Node::Junction(sense, Vec::new())));
        let mut form = Self { nodes, absorbs: vec![[true; 2]; 2], tries: Cell::new(0) };
        let [_, negation] = form.convert(formula, &mut Atoms::default());
        (form, negation)
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    /// The formula and its negation.
    fn convert<'f>(&mut self, formula: &'f Formula, atoms: &mut Atoms<'f>) -> [NodeId; 2] {
        match formula {
            Formula::Atom(expr) => {
                let atom = *atoms.first.entry(expr).or_insert(atoms.occurrences);
                atoms.occurrences += 1;
                match expr.as_constant() {
                    Some(0) => [FALSE, TRUE],
                    Some(_) => [TRUE, FALSE],
                    None => [true, false].map(|positive| self.add(Node::Literal(Literal { atom, positive }))),
                }
            }
            Formula::Unary(op, operand) => {
                let [a, not_a] = self.convert(operand, atoms);
                match op {
                    Unary::Not => [not_a, a],
                    Unary::Next => [self.next(a), self.next(not_a)],
                    Unary::Eventually => [self.modal(Any, a), self.modal(All, not_a)],
                    Unary::Always => [self.modal(All, a), self.modal(Any, not_a)],
                }
            }
            Formula::Binary(op, left, right) => {
                let (left, right) = (self.convert(left, atoms), self.convert(right, atoms));
                self.combine(*op, left, right)
            }
        }
    }

    fn combine(&mut self, op: Binary, [a, not_a]: [NodeId; 2], [b, not_b]: [NodeId; 2]) -> [NodeId; 2] {
        match op {
            Binary::And => [self.junction(All, &[a, b]), self.junction(Any, &[not_a, not_b])],
            Binary::Or => [self.junction(Any, &[a, b]), self.junction(All, &[not_a, not_b])],
            Binary::Implies => self.combine(Binary::Or, [not_a, a], [b, not_b]),
            Binary::Xor => self.combine(Binary::Iff, [not_a, a], [b, not_b]),
            Binary::Iff => [[b, not_b], [not_b, b]].map(|[with_a, without_a]| {
                let cases = [self.junction(All, &[a, with_a]), self.junction(All, &[not_a, without_a])];
                self.junction(Any, &cases)
            }),
            Binary::Until => [self.temporal(Any, a, b), self.temporal(All, not_a, not_b)],
            Binary::Release => [self.temporal(All, a, b), self.temporal(Any, not_a, not_b)],
            Binary::WeakUntil => {
                let either = self.combine(Binary::Or, [a, not_a], [b, not_b]);
                self.combine(Binary::Release, [b, not_b], either)
            }
        }
    }

    fn add(&mut self, node: Node) -> NodeId {
        let absorbs = [Any, All].map(|sense| match node {
            Node::Literal(_) => false,
            Node::Junction(_, ref operands) => operands.iter().all(|&operand| self.absorbs(sense, operand)),
            Node::Next(operand) => self.absorbs(sense, operand),
            Node::Temporal(own, left, right) => {
                let is_modal = left == own.dual().neutral();
                if own == sense { is_modal } else { is_modal && self.absorbs(sense, right) }
            }
        });
        let id = self.nodes.number(node);
        self.absorbs.resize(self.nodes.len(), absorbs);
        id
    }

    fn absorbs(&self, sense: Sense, id: NodeId) -> bool {
        self.absorbs[id as usize][sense as usize]
    }

    fn next(&mut self, operand: NodeId) -> NodeId {
        if self.absorbs(Any, operand) && self.absorbs(All, operand) { operand } else { self.add(Node::Next(operand)) }
    }

    /// `F` or `G`.
    fn modal(&mut self, sense: Sense, operand: NodeId) -> NodeId {
        self.temporal(sense, sense.dual().neutral(), operand)
    }

    fn modal_operand(&self, sense: Sense, id: NodeId) -> Option<NodeId> {
        match *self.node(id) {
            Node::Temporal(own, left, right) if own == sense && left == sense.dual().neutral() => Some(right),
            _ => None,
        }
    }

    fn temporal(&mut self, sense: Sense, left: NodeId, right: NodeId) -> NodeId {
        if self.absorbs(sense, right) || self.is_redundant(sense, left, right) {
            return right;
        }
        match (self.node(left), self.node(right)) {
            // a U (b U c) is a U c if b implies a.
            (_, &Node::Temporal(own, middle, last)) if own == sense && self.is_redundant(sense, middle, left) => {
                self.temporal(sense, left, last)
            }
            // a U (b U c) is b U c if a implies b.
            (_, &Node::Temporal(own, middle, _)) if own == sense && self.is_redundant(sense, left, middle) => right,
            // (a U b) U b is a U b.
            (&Node::Temporal(own, _, last), _) if own == sense && last == right => left,
            _ => self.add(Node::Temporal(sense, left, right)),
        }
    }

    fn junction(&mut self, sense: Sense, operands: &[NodeId]) -> NodeId {
        let mut operands = sets::from_members(
            operands
                .iter()
                .flat_map(|operand| match self.node(*operand) {
                    Node::Junction(own, inner) if *own == sense => &inner[..],
                    _ => std::slice::from_ref(operand),
                })
                .copied(),
        );
        // The two literals of an atom are added together, so their numbers are adjacent.
        let are_opposite = |pair: &[NodeId]| matches!((self.node(pair[0]), self.node(pair[1])), (Node::Literal(a), Node::Literal(b)) if a.atom == b.atom);
        if operands.contains(&sense.dual().neutral()) || operands.windows(2).any(are_opposite) {
            return sense.dual().neutral();
        }
        if operands.len() <= MAX_COMPARED {
            for (i, j) in (0..operands.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
                if let Some(merged) = self.merge(sense, operands[i], operands[j]) {
                    operands[i] = merged;
                    operands.remove(j);
                    return self.junction(sense, &operands);
                }
            }
        }
        if let [only] = operands[..] { only } else { self.add(Node::Junction(sense, operands)) }
    }

    /// One operand that stands for two of a junction.
    fn merge(&mut self, sense: Sense, a: NodeId, b: NodeId) -> Option<NodeId> {
        if !self.may_try() {
            return None;
        } else if self.is_redundant(sense, a, b) {
            return Some(b);
        } else if self.is_redundant(sense, b, a) {
            return Some(a);
        }
        // GF a || GF b is GF (a || b).
        let recurring = |id| self.modal_operand(sense, self.modal_operand(sense.dual(), id)?);
        if let (Some(a), Some(b)) = (recurring(a), recurring(b)) {
            let both = self.junction(sense, &[a, b]);
            let inner = self.modal(sense, both);
            return Some(self.modal(sense.dual(), inner));
        }
        match (self.node(a), self.node(b)) {
            (&Node::Next(a), &Node::Next(b)) => {
                let both = self.junction(sense, &[a, b]);
                Some(self.next(both))
            }
            // (a U b) || (a U c) is a U (b || c).
            (&Node::Temporal(s, left, a), &Node::Temporal(t, other, b)) if s == sense && t == s && left == other => {
                let both = self.junction(sense, &[a, b]);
                Some(self.temporal(s, left, both))
            }
            // (a R c) || (b R c) is (a || b) R c.
            (&Node::Temporal(s, a, right), &Node::Temporal(t, b, other)) if s != sense && t == s && right == other => {
                let both = self.junction(sense, &[a, b]);
                Some(self.temporal(s, both, right))
            }
            _ => None,
        }
    }

    /// Whether `extra` is known to add nothing to a junction with `kept`.
    fn is_redundant(&self, sense: Sense, extra: NodeId, kept: NodeId) -> bool {
        if sense == Any { self.implies(extra, kept, PROOF_DEPTH) } else { self.implies(kept, extra, PROOF_DEPTH) }
    }

    fn implies(&self, premise: NodeId, conclusion: NodeId, depth: u32) -> bool {
        if premise == conclusion || premise == FALSE || conclusion == TRUE {
            return true;
        } else if depth == 0 || !self.may_try() {
            return false;
        }
        let implies = |premise, conclusion| self.implies(premise, conclusion, depth - 1);
        let by_premise = || match *self.node(premise) {
            Node::Junction(All, ref parts) => parts.iter().take(MAX_COMPARED).any(|&part| implies(part, conclusion)),
            Node::Junction(Any, ref parts) => parts.iter().all(|&part| implies(part, conclusion)),
            Node::Temporal(All, _, right) => implies(right, conclusion),
            Node::Temporal(Any, left, right) => implies(left, conclusion) && implies(right, conclusion),
            _ => false,
        };
        let by_conclusion = || match *self.node(conclusion) {
            Node::Junction(Any, ref parts) => parts.iter().take(MAX_COMPARED).any(|&part| implies(premise, part)),
            Node::Junction(All, ref parts) => parts.iter().all(|&part| implies(premise, part)),
            Node::Temporal(Any, _, right) => implies(premise, right),
            Node::Temporal(All, left, right) => implies(premise, left) && implies(premise, right),
            _ => false,
        };
        let by_both = match (self.node(premise), self.node(conclusion)) {
            (&Node::Next(a), &Node::Next(b)) => implies(a, b),
            (&Node::Temporal(s, a, b), &Node::Temporal(t, c, d)) => s == t && implies(a, c) && implies(b, d),
            _ => false,
        };
        by_both || by_premise() || by_conclusion()
    }

    fn may_try(&self) -> bool {
        self.tries.replace(self.tries.get().saturating_add(1)) < MAX_TRIES
    }
}
