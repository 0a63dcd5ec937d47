//! Formulas as the caller writes them.

use crate::model::Expr;

/// A statement about a state. Its subformulas are numbered from 0, each before its operands and
/// from left to right.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Atom(Expr),
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    Next(Quantifier, Box<Formula>),
    Eventually(Quantifier, Box<Formula>),
    Always(Quantifier, Box<Formula>),
    Until(Quantifier, Box<Formula>, Box<Formula>),
    Release(Quantifier, Box<Formula>, Box<Formula>),
}

/// Over the [fair](crate::model::Model::fairness) paths from a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    All,
    Some,
}
