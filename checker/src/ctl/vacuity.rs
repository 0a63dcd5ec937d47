//! Finds the subformulas that a true formula does not depend on.
//!
//! Each subformula stands under a fixed number of negations, so the formula is monotone in it. If
//! the formula holds with the worst constant in its place, it holds with anything there.

use super::labelling::Labelling;
use super::nodes::Node;
use super::structure::Structure;
use crate::budget::Stop;
use crate::report::Warning;

/// Warns of the largest ones, but not of those made of constants alone.
pub(super) fn warn<S: Structure>(labelling: &Labelling<'_, S>, warnings: &mut Vec<Warning>) -> Result<(), Stop> {
    let nodes = labelling.nodes;
    let (mut parents, mut is_constant) = (vec![None; nodes.len()], vec![false; nodes.len()]);
    for (number, node) in nodes.iter().enumerate().rev() {
        node.operands().for_each(|operand| parents[operand] = Some(number));
        is_constant[number] = match node {
            Node::Atom(condition) => condition.as_constant().is_some(),
            _ => node.operands().all(|operand| is_constant[operand]),
        };
    }

    let holds_with = |mut subformula: usize, value: bool| {
        let mut truth = labelling.constant(value)?;
        while let Some(parent) = parents[subformula] {
            let operand = |operand| if operand == subformula { &truth } else { labelling.truth(operand) };
            (truth, subformula) = (labelling.combine(nodes[parent], operand)?, parent);
        }
        labelling.holds_initially(&truth)
    };
    let mut pending = vec![(0, false)];
    while let Some((subformula, worst)) = pending.pop() {
        if is_constant[subformula] {
            continue;
        }
        if holds_with(subformula, worst)? {
            warnings.push(Warning::Vacuous { subformula });
        } else {
            let worst = worst != matches!(nodes[subformula], Node::Not(_));
            pending.extend(nodes[subformula].operands().rev().map(|operand| (operand, worst)));
        }
    }
    Ok(())
}
