//! From a normal form to a generalised Büchi automaton with acceptance on its edges, after Couvreur
//! (FM 1999). A state is a set of formulas that must all hold.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::automaton::Literal;
use super::effort::{Effort, Translated, allow_size};
use super::normal_form::{Node, NodeId, NormalForm, Sense};
use super::sets;
use crate::numbering::Numbering;

/// The edges of each state. A run is accepting if it postpones no formula for ever.
pub(super) type Tableau = Vec<Vec<TableauEdge>>;

pub(super) struct TableauEdge {
    pub(super) guard: Vec<Literal>,
    pub(super) target: u32,
    pub(super) postponed: Vec<NodeId>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Demand {
    Now(Literal),
    Next(NodeId),
    /// This until is put off.
    Postpone(NodeId),
}

/// The ways to satisfy a formula, each a set of demands. None asks for more than another.
type Ways = Vec<Vec<Demand>>;

struct Builder<'a, 'b> {
    form: &'a NormalForm,
    known: FxHashMap<NodeId, Rc<Ways>>,
    effort: &'a mut Effort<'b>,
}

pub(super) fn build(form: &NormalForm, root: NodeId, effort: &mut Effort<'_>) -> Translated<Tableau> {
    let mut builder = Builder { form, known: FxHashMap::default(), effort };
    let mut states = Numbering::starting_with([builder.state_of(vec![root])?]);
    let (mut tableau, mut edge_count) = (Tableau::new(), 0);
    while let Some(state) = states.get(tableau.len()) {
        let mut edges = Vec::new();
        for way in builder.ways_for_all(state)? {
            let (mut guard, mut next, mut postponed) = (Vec::new(), Vec::new(), Vec::new());
            for demand in way {
                match demand {
                    Demand::Now(literal) => guard.push(literal),
                    Demand::Next(id) => next.push(id),
                    Demand::Postpone(id) => postponed.push(id),
                }
            }
            edges.push(TableauEdge { guard, target: states.number(builder.state_of(next)?), postponed });
            edge_count += 1;
            allow_size(states.len(), edge_count)?;
        }
        tableau.push(edges);
    }
    Ok(tableau)
}

impl Builder<'_, '_> {
    /// Splits conjunctions, and leaves out what a release among the formulas demands anyway.
    fn state_of(&mut self, formulas: Vec<NodeId>) -> Translated<Vec<NodeId>> {
        let mut pending: Vec<(NodeId, bool)> = formulas.into_iter().map(|id| (id, false)).collect();
        let (mut members, mut implied) = (Vec::new(), FxHashSet::default());
        while let Some((id, is_implied)) = pending.pop() {
            self.effort.spend(8)?;
            if is_implied && !implied.insert(id) {
                continue;
            }
            match self.form.node(id) {
                Node::Junction(Sense::All, parts) => pending.extend(parts.iter().map(|&part| (part, is_implied))),
                node => {
                    members.push(id);
                    if let Node::Temporal(Sense::All, _, right) = node {
                        pending.push((*right, true));
                    }
                }
            }
        }
        Ok(sets::from_members(members.into_iter().filter(|id| !implied.contains(id))))
    }

    fn ways(&mut self, id: NodeId) -> Translated<Rc<Ways>> {
        if let Some(ways) = self.known.get(&id) {
            return Ok(ways.clone());
        }
        let ways = match *self.form.node(id) {
            Node::Literal(literal) => vec![vec![Demand::Now(literal)]],
            Node::Next(operand) => vec![vec![Demand::Next(operand)]],
            Node::Junction(Sense::All, ref parts) => self.ways_for_all(parts)?,
            Node::Junction(Sense::Any, ref parts) => self.ways_for_any(parts, Ways::new())?,
            Node::Temporal(Sense::Any, left, right) => {
                let left = self.ways(left)?;
                let later = self.both(&left, &[vec![Demand::Next(id), Demand::Postpone(id)]])?;
                self.ways_for_any(&[right], later)?
            }
            Node::Temporal(Sense::All, left, right) => {
                let (now_or_later, right) =
                    (self.ways_for_any(&[left], vec![vec![Demand::Next(id)]])?, self.ways(right)?);
                self.both(&now_or_later, &right)?
            }
        };
        Ok(self.known.entry(id).or_insert(Rc::new(ways)).clone())
    }

    fn ways_for_any(&mut self, formulas: &[NodeId], mut ways: Ways) -> Translated<Ways> {
        for &id in formulas {
            for way in self.ways(id)?.iter() {
                self.effort.allocate(way.len())?;
                ways.push(way.clone());
            }
        }
        sets::minimal(ways, self.effort)
    }

    fn ways_for_all(&mut self, formulas: &[NodeId]) -> Translated<Ways> {
        formulas.iter().try_fold(vec![Vec::new()], |so_far, &id| {
            let ways = self.ways(id)?;
            self.both(&so_far, &ways)
        })
    }

    fn both(&mut self, first: &[Vec<Demand>], second: &[Vec<Demand>]) -> Translated<Ways> {
        let conflict = |pair: &[Demand]| matches!(pair, [Demand::Now(a), Demand::Now(b)] if a.atom == b.atom);
        let mut ways = Ways::new();
        for (a, b) in first.iter().flat_map(|a| second.iter().map(move |b| (a, b))) {
            self.effort.allocate(a.len() + b.len())?;
            let way = sets::from_members(a.iter().chain(b).copied());
            if !way.windows(2).any(conflict) {
                ways.push(way);
            }
        }
        sets::minimal(ways, self.effort)
    }
}
