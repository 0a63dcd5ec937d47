//! The meaning of a formula on one run, computed directly from the definitions.

use std::ops::Not;

use super::automaton::{Automaton, Edge};
use super::formula::{Binary, Formula, Unary};
use super::sets;
use crate::interpreter::Interpreter;
use crate::model::Expr;

/// Kleene's three values, in which `min` is "and" and `max` is "or".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    False,
    /// It depends on an atom that faults, or on how a finite run goes on.
    Unknown,
    True,
}

use Truth::{False, True, Unknown};

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { True } else { False }
    }
}

impl Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        if self == Unknown { Unknown } else { (self == False).into() }
    }
}

/// The atoms of a formula along a run.
pub(crate) struct Word<'f> {
    formula: &'f Formula,
    /// Each occurrence, with its value in each state.
    atoms: Vec<(&'f Expr, Vec<Truth>)>,
    len: usize,
}

impl<'f> Word<'f> {
    pub(crate) fn new(formula: &'f Formula) -> Self {
        Self { formula, atoms: formula.atoms().into_iter().map(|atom| (atom, Vec::new())).collect(), len: 0 }
    }

    pub(crate) fn push(&mut self, interpreter: &Interpreter<'_>, state: &[i32]) {
        for (atom, values) in &mut self.atoms {
            values.push(interpreter.evaluate(atom, state, &[]).map_or(Unknown, |value| (value != 0).into()));
        }
        self.len += 1;
    }

    /// `letter` has the value of each of [`Formula::atoms`].
    pub(crate) fn push_letter(&mut self, letter: &[bool]) {
        self.atoms.iter_mut().zip(letter).for_each(|((_, values), &value)| values.push(value.into()));
        self.len += 1;
    }

    /// The value of the formula if the states from `cycle_start` on repeat for ever, or with
    /// `None`, if anything may follow.
    pub(crate) fn truth(&self, cycle_start: Option<usize>) -> Truth {
        let mut columns = self.atoms.iter().map(|(atom, values)| {
            let future = cycle_start.is_none().then(|| atom.as_constant().map_or(Unknown, |value| (value != 0).into()));
            values.iter().copied().chain(future).collect()
        });
        values(self.formula, cycle_start.unwrap_or(self.len), &mut columns)[0]
    }

    /// Whether the formula is false, as an automaton says. An automaton can tell that no choice of
    /// the unknown values helps, as in `X p && X !p`; then one choice is tried.
    pub(crate) fn confirms_violation(&self, cycle_start: Option<usize>) -> bool {
        let truth = self.truth(cycle_start);
        if truth != Unknown {
            return truth == False;
        }
        let mut columns = self.atoms.iter().map(|(_, values)| values.iter().map(|&at| (at == True).into()).collect());
        values(self.formula, cycle_start.unwrap_or(self.len - 1), &mut columns)[0] == False
    }

    /// The first position at which `automaton` can enter a sink.
    pub(crate) fn first_bad_position(&self, automaton: &Automaton) -> Option<usize> {
        let mut states = vec![Automaton::INITIAL];
        (0..self.len).find(|&position| {
            let is_open = |edge: &&Edge| {
                edge.guard
                    .iter()
                    .all(|literal| self.atoms[literal.atom as usize].1[position] == literal.positive.into())
            };
            let edges = states.iter().flat_map(|&state| &automaton.states[state].edges);
            states = sets::from_members(edges.filter(is_open).map(|edge| edge.target));
            states.iter().any(|&state| automaton.is_sink(state))
        })
    }
}

/// The value at each position of a lasso. `atoms` gives those of the atoms, from left to right.
fn values(formula: &Formula, cycle_start: usize, atoms: &mut impl Iterator<Item = Vec<Truth>>) -> Vec<Truth> {
    match formula {
        Formula::Atom(_) => atoms.next().unwrap_or_default(),
        Formula::Unary(op, operand) => {
            let a = values(operand, cycle_start, atoms);
            let unfold = |start, rule: &dyn Fn(usize, Truth) -> Truth| fixpoint(a.len(), cycle_start, start, rule);
            match op {
                Unary::Not => a.iter().map(|&value| !value).collect(),
                Unary::Next => a[1..].iter().copied().chain([a[cycle_start]]).collect(),
                Unary::Eventually => unfold(False, &|at, later| a[at].max(later)),
                Unary::Always => unfold(True, &|at, later| a[at].min(later)),
            }
        }
        Formula::Binary(op, left, right) => {
            let (a, b) = (values(left, cycle_start, atoms), values(right, cycle_start, atoms));
            let each = |rule: fn(Truth, Truth) -> Truth| a.iter().zip(&b).map(|(&a, &b)| rule(a, b)).collect();
            let unfold = |start, rule: &dyn Fn(usize, Truth) -> Truth| fixpoint(a.len(), cycle_start, start, rule);
            match op {
                Binary::And => each(Truth::min),
                Binary::Or => each(Truth::max),
                Binary::Implies => each(|a, b| b.max(!a)),
                Binary::Xor => each(|a, b| a.min(!b).max(b.min(!a))),
                Binary::Iff => each(|a, b| a.max(!b).min(b.max(!a))),
                Binary::Until => unfold(False, &|at, later| b[at].max(a[at].min(later))),
                Binary::WeakUntil => unfold(True, &|at, later| b[at].max(a[at].min(later))),
                Binary::Release => unfold(True, &|at, later| b[at].min(a[at].max(later))),
            }
        }
    }
}

/// Applies `rule` backwards from `start`. One turn of the cycle settles the value at its entry.
fn fixpoint(len: usize, cycle_start: usize, start: Truth, rule: &dyn Fn(usize, Truth) -> Truth) -> Vec<Truth> {
    let (mut values, mut later) = (vec![start; len], start);
    for at in (cycle_start..len).rev().chain((0..len).rev()) {
        later = rule(at, later);
        values[at] = later;
    }
    values
}
