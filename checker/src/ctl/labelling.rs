//! Finds the states in which each subformula is true, and those in which it is false.
//!
//! An atom is neither where it faults. The connectives follow Kleene's three-valued logic, so a
//! fault spreads only as far as it matters.

use super::nodes::{Node, Shape};
use super::structure::Structure;
use crate::budget::Stop;

#[derive(Clone)]
pub(super) struct Truth<Set> {
    /// Where it is surely false, and where surely true.
    sure: [Set; 2],
    /// Whether no atom in it faults anywhere.
    pub(super) is_total: bool,
}

impl<Set> Truth<Set> {
    fn new(value: bool, with_value: Set, with_opposite: Set, is_total: bool) -> Self {
        Self { sure: if value { [with_opposite, with_value] } else { [with_value, with_opposite] }, is_total }
    }

    pub(super) fn surely(&self, value: bool) -> &Set {
        &self.sure[usize::from(value)]
    }
}

pub(super) struct Labelling<'a, S: Structure> {
    pub(super) structure: &'a S,
    pub(super) nodes: &'a [Node<'a>],
    /// The states in which a finite path may end.
    pub(super) fair: S::Set,
    /// From the last subformula to the first.
    truths: Vec<Truth<S::Set>>,
}

impl<'a, S: Structure> Labelling<'a, S> {
    pub(super) fn new(structure: &'a S, nodes: &'a [Node<'a>], fair: S::Set) -> Result<Self, Stop> {
        let mut labelling = Self { structure, nodes, fair, truths: Vec::new() };
        for &node in nodes.iter().rev() {
            let truth = labelling.combine(node, |operand| labelling.truth(operand))?;
            labelling.truths.push(truth);
        }
        Ok(labelling)
    }

    pub(super) fn truth(&self, subformula: usize) -> &Truth<S::Set> {
        &self.truths[self.nodes.len() - 1 - subformula]
    }

    pub(super) fn constant(&self, value: bool) -> Result<Truth<S::Set>, Stop> {
        let all = self.structure.all();
        let none = self.structure.not(&all)?;
        Ok(Truth::new(value, all, none, true))
    }

    pub(super) fn holds_initially(&self, truth: &Truth<S::Set>) -> Result<bool, Stop> {
        let structure = self.structure;
        Ok(structure.any(&structure.and(&structure.initial(), &structure.not(truth.surely(true))?)?).is_none())
    }

    /// The truth of a node, given that of its operands.
    pub(super) fn combine<'t>(
        &self,
        node: Node<'_>,
        truth: impl Fn(usize) -> &'t Truth<S::Set>,
    ) -> Result<Truth<S::Set>, Stop>
    where
        S::Set: 't,
    {
        let structure = self.structure;
        let is_total = node.operands().all(|operand| truth(operand).is_total);
        Ok(match node {
            Node::Atom(condition) => {
                let (holds, faults) = structure.evaluate(condition)?;
                let fails = structure.not(&structure.or(&holds, &faults)?)?;
                let holds = structure.and(&holds, &structure.not(&faults)?)?;
                Truth::new(true, holds, fails, structure.any(&faults).is_none())
            }
            Node::Not(operand) => {
                Truth::new(true, truth(operand).surely(false).clone(), truth(operand).surely(true).clone(), is_total)
            }
            Node::Junction { decisive, operands } => {
                let [left, right] = operands.map(truth);
                let decided = structure.or(left.surely(decisive), right.surely(decisive))?;
                Truth::new(decisive, decided, structure.and(left.surely(!decisive), right.surely(!decisive))?, is_total)
            }
            Node::Path { shown, shape } => {
                let sure = self.starts_of(shape, |operand| Ok(truth(operand).surely(shown).clone()))?;
                let impossible = match is_total {
                    true => structure.not(&sure)?,
                    false => structure
                        .not(&self.starts_of(shape, |operand| structure.not(truth(operand).surely(!shown)))?)?,
                };
                Truth::new(shown, sure, impossible, is_total)
            }
        })
    }

    /// The states with a fair path of this shape.
    fn starts_of(&self, shape: Shape, states: impl Fn(usize) -> Result<S::Set, Stop>) -> Result<S::Set, Stop> {
        let structure = self.structure;
        let ends = |operand| structure.and(&states(operand)?, &self.fair);
        match shape {
            Shape::Next(operand) => structure.before(&ends(operand)?),
            Shape::Until { through, goal } => {
                structure.until(&through.map_or_else(|| Ok(structure.all()), &states)?, &ends(goal)?)
            }
            Shape::Release { release, kept } => {
                let kept = states(kept)?;
                let for_ever = structure.fair_within(&kept)?;
                let Some(release) = release else { return Ok(for_ever) };
                structure.or(&for_ever, &structure.until(&kept, &structure.and(&kept, &ends(release)?)?)?)
            }
        }
    }
}
