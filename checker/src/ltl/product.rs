//! A model with the automaton of a formula as its observer.

use super::automaton::{Automaton, Edge};
use crate::model::{
    BinaryOp, Command, Display, Expr, Model, Observer, Place, Range, Stage, Statement, UnaryOp, Variable,
};
use crate::packed::Predicate;

pub(super) struct Product {
    /// Its last variable holds the state of the automaton.
    pub(super) model: Model,
    /// The states where the automaton can enter a sink, or a guard of it faults. Under fairness
    /// constraints only the latter, since a run into a sink may have no fair way on.
    pub(super) decisive: Predicate,
}

impl Product {
    pub(super) fn new(system: &Model, automaton: &Automaton, atoms: &[&Expr]) -> Self {
        let mut model = Model { observer: None, ..system.clone() };
        let range = Range::new(0, automaton.states.len() as i32 - 1);
        let control =
            model.add_variable(Variable::scalar("", range, Automaton::INITIAL as i32).shown_as(Display::Hidden));

        let (mut commands, mut accepting, mut decisive) = (Vec::new(), Vec::new(), Vec::new());
        for (number, state) in (0..).zip(&automaton.states) {
            accepting.extend(state.accepting.then_some((control, number)));
            for edge in &state.edges {
                let guards = guards_of(edge, atoms);
                let is_violation = automaton.is_sink(edge.target) && system.fairness.is_empty();
                if is_violation || guards.iter().any(Expr::may_fault) {
                    let here =
                        Expr::binary(BinaryOp::Equal, Expr::Read(Place::scalar(control)), Expr::Constant(number));
                    decisive.push(Expr::conjunction(
                        &[&[here], &guards[..], &[Expr::Constant(is_violation.into())]].concat(),
                    ));
                }
                let effect = vec![Statement::Assign(Place::scalar(control), Expr::Constant(edge.target as i32))];
                commands.push(Command { at: vec![(control, number)], guards, effect, ..Command::default() });
            }
        }
        model.observer = Some(Observer::new(Stage::new(commands), accepting, vec![control]));
        Self { model, decisive }
    }
}

fn guards_of(edge: &Edge, atoms: &[&Expr]) -> Vec<Expr> {
    let guards = edge.guard.iter().map(|literal| {
        let atom = atoms[literal.atom as usize].clone();
        if literal.positive { atom } else { Expr::unary(UnaryOp::Not, atom) }
    });
    guards.collect()
}

impl Expr {
    /// Balanced, so that a long guard does not make a deep expression.
    pub(crate) fn conjunction(parts: &[Expr]) -> Expr {
        match parts {
            [] => Expr::Constant(1),
            [only] => only.clone(),
            _ => {
                let (left, right) = parts.split_at(parts.len() / 2);
                Expr::binary(BinaryOp::And, Expr::conjunction(left), Expr::conjunction(right))
            }
        }
    }
}
