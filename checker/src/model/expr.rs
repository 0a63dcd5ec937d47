//! Expressions over 32-bit integers, and the meaning of their operators.

use std::sync::Arc;

use super::VariableId;

/// An expression. Arithmetic wraps at 32 bits, and any value but 0 is true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expr {
    Constant(i32),
    Read(Place),
    /// A value kept by [`Statement::Remember`](super::Statement::Remember).
    Temporary(u32),
    Unary(UnaryOp, Arc<Expr>),
    Binary(BinaryOp, Arc<(Expr, Expr)>),
}

/// A cell of a variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub variable: VariableId,
    pub index: Index,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Index {
    /// Known to be inside the variable.
    Fixed(u32),
    /// A fault if it is outside.
    Computed(Arc<Expr>),
}

impl Place {
    pub fn scalar(variable: VariableId) -> Self {
        Self { variable, index: Index::Fixed(0) }
    }

    /// An element of an array of `length` cells.
    pub fn element(variable: VariableId, length: u32, index: Expr) -> Self {
        let index = match index {
            Expr::Constant(cell) if cell >= 0 && (cell as u32) < length => Index::Fixed(cell as u32),
            computed => Index::Computed(Arc::new(computed)),
        };
        Self { variable, index }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnaryOp {
    Negate,
    BitNot,
    Not,
}

impl UnaryOp {
    pub(crate) fn apply(self, value: i32) -> i32 {
        match self {
            Self::Negate => value.wrapping_neg(),
            Self::BitNot => !value,
            Self::Not => i32::from(value == 0),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    /// Rounds toward 0. A fault if the divisor is 0.
    Divide,
    Remainder,
    /// A fault if the count is outside 0..31.
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Like `Or` and `Imply`, skips its right side when the left decides.
    And,
    Or,
    Imply,
}

impl BinaryOp {
    /// The result, or `None` for a fault.
    pub(crate) fn apply(self, left: i32, right: i32) -> Option<i32> {
        Some(match self {
            Self::Add => left.wrapping_add(right),
            Self::Subtract => left.wrapping_sub(right),
            Self::Multiply => left.wrapping_mul(right),
            Self::Divide | Self::Remainder if right == 0 => return None,
            Self::Divide => left.wrapping_div(right),
            Self::Remainder => left.wrapping_rem(right),
            Self::ShiftLeft => left.checked_shl(right as u32)?,
            Self::ShiftRight => left.checked_shr(right as u32)?,
            Self::BitAnd => left & right,
            Self::BitOr => left | right,
            Self::BitXor => left ^ right,
            Self::Equal => i32::from(left == right),
            Self::NotEqual => i32::from(left != right),
            Self::Less => i32::from(left < right),
            Self::LessOrEqual => i32::from(left <= right),
            Self::Greater => i32::from(left > right),
            Self::GreaterOrEqual => i32::from(left >= right),
            Self::And => i32::from(left != 0 && right != 0),
            Self::Or => i32::from(left != 0 || right != 0),
            Self::Imply => i32::from(left == 0 || right != 0),
        })
    }

    /// The result, if the left side alone decides it.
    pub(crate) fn short_circuit(self, left: i32) -> Option<i32> {
        match self {
            Self::And if left == 0 => Some(0),
            Self::Or if left != 0 => Some(1),
            Self::Imply if left == 0 => Some(1),
            _ => None,
        }
    }

    pub(crate) fn is_logical(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Imply)
    }

    pub(crate) fn is_comparison(self) -> bool {
        use BinaryOp::*;
        matches!(self, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual)
    }

    fn can_fault(self) -> bool {
        matches!(self, Self::Divide | Self::Remainder | Self::ShiftLeft | Self::ShiftRight)
    }
}

impl Expr {
    /// Builds an operation, folding constants.
    pub fn unary(op: UnaryOp, operand: Expr) -> Expr {
        match operand {
            Expr::Constant(value) => Expr::Constant(op.apply(value)),
            operand => Expr::Unary(op, Arc::new(operand)),
        }
    }

    /// Builds an operation, folding constants where that keeps both the value and the faults.
    pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
        let folded = match (left.as_constant(), right.as_constant()) {
            (Some(left), Some(right)) => op.apply(left, right),
            (Some(left), None) => op.short_circuit(left),
            (None, Some(right)) if op.is_logical() && op.apply(0, right) == op.apply(1, right) && !left.may_fault() => {
                op.apply(0, right)
            }
            _ => None,
        };
        match (folded, op, &left, &right) {
            (Some(value), ..) => Expr::Constant(value),
            (_, _, Expr::Constant(_), _) if op.is_logical() && right.is_boolean() => right,
            (_, BinaryOp::And, _, Expr::Constant(1)) | (_, BinaryOp::Or, _, Expr::Constant(0)) if left.is_boolean() => {
                left
            }
            _ => Expr::Binary(op, Arc::new((left, right))),
        }
    }

    /// The shift count by which [`Expr::checked`] faults.
    pub(crate) const OVERFLOW: i32 = i32::MIN;

    /// Builds a sum, difference, product or quotient that faults where the plain one would wrap.
    /// It repeats its operands.
    pub fn checked(op: BinaryOp, left: Expr, right: Expr) -> Expr {
        use BinaryOp::*;
        let of = |op, left: &Expr, right: &Expr| Expr::binary(op, left.clone(), right.clone());
        let [least, greatest, zero, minus_one] = &[i32::MIN, i32::MAX, 0, -1].map(Expr::Constant);
        let (result, negates_least) =
            (of(op, &left, &right), of(And, &of(Equal, &right, minus_one), &of(Equal, &left, least)));
        let is_positive = of(Greater, &right, zero);
        let by_sign = |positive: Expr, otherwise: Expr| {
            of(
                Or,
                &of(And, &is_positive, &positive),
                &of(And, &Expr::unary(UnaryOp::Not, is_positive.clone()), &otherwise),
            )
        };
        let overflows = match op {
            Add => by_sign(
                of(Greater, &left, &of(Subtract, greatest, &right)),
                of(Less, &left, &of(Subtract, least, &right)),
            ),
            Subtract => {
                by_sign(of(Less, &left, &of(Add, least, &right)), of(Greater, &left, &of(Add, greatest, &right)))
            }
            Multiply => of(
                Or,
                &negates_least,
                &of(And, &of(NotEqual, &right, zero), &of(NotEqual, &of(Divide, &result, &right), &left)),
            ),
            Divide => negates_least,
            _ => return result,
        };
        of(ShiftLeft, &result, &of(Multiply, &overflows, &Expr::Constant(Self::OVERFLOW)))
    }

    /// With `value` wherever it reads `place`.
    pub fn replaced(&self, place: &Place, value: &Expr) -> Expr {
        match self {
            Expr::Read(read) if read == place => value.clone(),
            Expr::Read(Place { variable, index: Index::Computed(index) }) => Expr::Read(Place {
                variable: *variable,
                index: Index::Computed(Arc::new(index.replaced(place, value))),
            }),
            Expr::Unary(op, operand) => Expr::Unary(*op, Arc::new(operand.replaced(place, value))),
            Expr::Binary(op, sides) => {
                Expr::Binary(*op, Arc::new((sides.0.replaced(place, value), sides.1.replaced(place, value))))
            }
            Expr::Constant(_) | Expr::Read(_) | Expr::Temporary(_) => self.clone(),
        }
    }

    pub fn as_constant(&self) -> Option<i32> {
        match self {
            Expr::Constant(value) => Some(*value),
            _ => None,
        }
    }

    /// Calls `visit` on each place that the expression may read.
    pub fn for_each_read(&self, visit: &mut impl FnMut(&Place)) {
        self.walk(&mut |expr| {
            if let Expr::Read(place) = expr {
                visit(place);
            }
        });
    }

    pub(crate) fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        match self {
            Expr::Read(Place { index: Index::Computed(operand), .. }) | Expr::Unary(_, operand) => operand.walk(visit),
            Expr::Binary(_, sides) => {
                sides.0.walk(visit);
                sides.1.walk(visit);
            }
            Expr::Constant(_) | Expr::Read(_) | Expr::Temporary(_) => {}
        }
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        let mut nodes = 0;
        self.walk(&mut |_| nodes += 1);
        nodes
    }

    /// Whether the value is always 0 or 1.
    fn is_boolean(&self) -> bool {
        match self {
            Expr::Unary(op, _) => *op == UnaryOp::Not,
            Expr::Binary(op, _) => op.is_logical() || op.is_comparison(),
            _ => false,
        }
    }

    pub(crate) fn may_fault(&self) -> bool {
        match self {
            Expr::Constant(_) | Expr::Temporary(_) => false,
            Expr::Read(place) => matches!(place.index, Index::Computed(_)),
            Expr::Unary(_, operand) => operand.may_fault(),
            Expr::Binary(op, sides) => op.can_fault() || sides.1.may_fault() || sides.0.may_fault(),
        }
    }
}
