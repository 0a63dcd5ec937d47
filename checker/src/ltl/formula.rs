//! Formulas as the caller writes them.

use super::effort::{MAX_DEPTH, TranslationError};
use crate::model::{BinaryOp, Expr, UnaryOp};

/// A statement about an infinite run.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    /// True of a run if the expression is not 0 in its first state.
    Atom(Expr),
    Unary(Unary, Box<Formula>),
    Binary(Binary, Box<Formula>, Box<Formula>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Next,
    Eventually,
    Always,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    And,
    Or,
    Xor,
    Implies,
    Iff,
    Until,
    WeakUntil,
    Release,
}

/// A condition of more atoms than this could take exponentially many edges to spell out.
const MAX_SEPARATE_ATOMS: usize = 6;

/// A part of a formula that has no temporal operator.
struct Condition {
    expr: Expr,
    atoms: usize,
    may_fault: bool,
}

impl Formula {
    pub fn unary(op: Unary, operand: Formula) -> Self {
        Self::Unary(op, Box::new(operand))
    }

    pub fn binary(op: Binary, left: Formula, right: Formula) -> Self {
        Self::Binary(op, Box::new(left), Box::new(right))
    }

    /// Each occurrence of an atom, from left to right.
    pub fn atoms(&self) -> Vec<&Expr> {
        let atoms = self.parts().filter_map(|(part, _)| if let Self::Atom(expr) = part { Some(expr) } else { None });
        atoms.collect()
    }

    /// Each subformula with its depth, from left to right.
    fn parts(&self) -> impl Iterator<Item = (&Formula, usize)> {
        let mut pending = vec![(self, 0)];
        std::iter::from_fn(move || {
            let (part, depth) = pending.pop()?;
            match part {
                Self::Atom(_) => {}
                Self::Unary(_, operand) => pending.push((operand, depth + 1)),
                Self::Binary(_, left, right) => pending.extend([(&**right, depth + 1), (&**left, depth + 1)]),
            }
            Some((part, depth))
        })
    }

    /// Must pass before anything walks the formula recursively.
    pub(super) fn check_depth(&self) -> Result<(), TranslationError> {
        if self.parts().any(|(_, depth)| depth > MAX_DEPTH) { Err(TranslationError::TooDeep) } else { Ok(()) }
    }

    /// The same formula, with each condition that is large or may fault as one atom. An atom stops
    /// early, so that `i < 3 && a[i] == 0` cannot fault.
    pub(crate) fn with_fused_conditions(&self) -> Result<Formula, TranslationError> {
        self.check_depth()?;
        Ok(self.fuse().0)
    }

    fn fuse(&self) -> (Formula, Option<Condition>) {
        let (formula, condition) = match self {
            Self::Atom(expr) => {
                (self.clone(), Some(Condition { expr: expr.clone(), atoms: 1, may_fault: expr.may_fault() }))
            }
            Self::Unary(op, operand) => {
                let (operand, condition) = operand.fuse();
                let negate = |inner: Condition| Condition { expr: Expr::unary(UnaryOp::Not, inner.expr), ..inner };
                return (Self::unary(*op, operand), condition.filter(|_| *op == Unary::Not).map(negate));
            }
            Self::Binary(op, left, right) => {
                let (left, right) = (left.fuse(), right.fuse());
                let condition = left.1.zip(right.1).and_then(|(left, right)| left.join(*op, right));
                (Self::binary(*op, left.0, right.0), condition)
            }
        };
        match &condition {
            Some(whole) if whole.may_fault || whole.atoms > MAX_SEPARATE_ATOMS => {
                (Self::Atom(whole.expr.clone()), condition)
            }
            _ => (formula, condition),
        }
    }
}

impl Condition {
    fn join(self, op: Binary, right: Self) -> Option<Self> {
        let not = |expr| Expr::unary(UnaryOp::Not, expr);
        let expr = match op {
            Binary::And => Expr::binary(BinaryOp::And, self.expr, right.expr),
            Binary::Or => Expr::binary(BinaryOp::Or, self.expr, right.expr),
            Binary::Implies => Expr::binary(BinaryOp::Imply, self.expr, right.expr),
            Binary::Xor => Expr::binary(BinaryOp::NotEqual, not(self.expr), not(right.expr)),
            Binary::Iff => Expr::binary(BinaryOp::Equal, not(self.expr), not(right.expr)),
            Binary::Until | Binary::WeakUntil | Binary::Release => return None,
        };
        Some(Self { expr, atoms: self.atoms + right.atoms, may_fault: self.may_fault || right.may_fault })
    }
}
