//! The expressions and functions of a network, which compute with integers and may store them.

use crate::model::{BinaryOp, UnaryOp, VariableId};

/// A cell, or the first of a run of cells.
///
/// The cells of all variables lie end to end, in order. A record is thus several variables in a
/// row, and a place may lead past the variable at its root into those after it.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub root: Root,
    /// In cells from the root.
    pub offset: u32,
    /// Evaluated in order, after the root. Each adds to the offset.
    pub subscripts: Vec<Subscript>,
}

impl From<VariableId> for Place {
    fn from(variable: VariableId) -> Self {
        Self { root: Root::Variable(variable), offset: 0, subscripts: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Root {
    Variable(VariableId),
    /// The place that was passed for this parameter, as an [`Argument::Reference`].
    Reference(VariableId),
    /// The first place if the condition is true, and otherwise the second.
    Conditional(Box<(Expr, Place, Place)>),
    /// The place, once the expression has run. A function returns a record by leaving it in locals.
    After(Box<(Expr, Place)>),
}

/// Moves on by `(index - first) * stride` cells. A fault unless `index - first` is in `0..length`.
#[derive(Clone, Debug, PartialEq)]
pub struct Subscript {
    pub index: Expr,
    pub first: i32,
    pub length: u32,
    pub stride: u32,
}

/// Operands are evaluated from left to right. Arithmetic wraps at 32 bits, and any value but 0 is
/// true. Storing a value outside the range of its cell is a fault.
///
/// Only updates may store in anything but [locals](super::Role::Local).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Expr {
    Constant(i32),
    /// A clock cannot be read, except as the whole of a watched [`Condition`](super::Condition).
    Read(Place),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<(Expr, Expr)>),
    Min(Box<(Expr, Expr)>),
    Max(Box<(Expr, Expr)>),
    /// `a ? b : c`
    Conditional(Box<(Expr, Expr, Expr)>),
    /// Has the value stored. A clock can be assigned, but no negative value.
    Assign(Box<(Place, Expr)>),
    /// As `place += value`. It has the new value, or with `yields_old` the old one, as `place++` has.
    Modify {
        op: BinaryOp,
        operands: Box<(Place, Expr)>,
        yields_old: bool,
    },
    /// Copies this many cells from the second place to the first, and has the value 0.
    Copy(Box<(Place, Place)>, u32),
    /// Whether this many cells are the same at both places.
    Same(Box<(Place, Place)>, u32),
    /// Has the value of the last, or 0.
    Sequence(Vec<Expr>),
    /// Evaluates the body with each value of the local's range in it, until the result is known.
    Quantified(Quantifier, VariableId, Box<Expr>),
    /// Calls this one of [`Network::functions`](super::Network::functions), which in a function
    /// must be an earlier one.
    Call(usize, Vec<Argument>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantifier {
    Forall,
    Exists,
    Sum,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Argument {
    Value(Expr),
    /// An array or record of this many cells, by value. It fills the parameter and the cells after it.
    Cells(Place, u32),
    /// The parameter is a scalar local of any range, and is used only as a [`Root::Reference`].
    Reference(Place),
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Function {
    pub name: String,
    /// The first local of each. They are filled once all arguments are evaluated. Other locals hold
    /// anything at first, so the body must assign them.
    pub parameters: Vec<VariableId>,
    pub body: Vec<Statement>,
    /// Whether it is a fault to reach the end of the body.
    pub must_return: bool,
}

impl Function {
    pub fn new(name: impl Into<String>, parameters: Vec<VariableId>, body: Vec<Statement>, must_return: bool) -> Self {
        Self { name: name.into(), parameters, body, must_return }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Statement {
    Evaluate(Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// `for (; condition; step) body`, or without `tests_first`, `do body while (condition)`.
    Loop {
        condition: Expr,
        body: Vec<Statement>,
        step: Expr,
        tests_first: bool,
    },
    /// Runs the body with each value of the local's range in it.
    Each(VariableId, Vec<Statement>),
    Break,
    Continue,
    /// To hold the result to a range, return an assignment to a local of that range.
    Return(Expr),
    /// A fault where this is 0.
    Assert(Expr),
}
