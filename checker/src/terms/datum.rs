//! Values, and the meaning of expressions over them.

use std::fmt;
use std::sync::Arc;

use super::program::Name;
use crate::trace::Value;

/// Joining can double a string at every step.
const MAX_TEXT_BYTES: usize = 1 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Datum {
    Integer(i64),
    Text(Arc<str>),
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Expr {
    Constant(Datum),
    Variable(Name),
    Not(Box<Expr>),
    /// Both sides are always evaluated.
    Binary(Operator, Box<(Expr, Expr)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// Also joins two strings.
    Add,
    /// Also keeps the first characters of a string.
    Subtract,
    Multiply,
    /// Also drops the first characters of a string.
    Divide,
    Remainder,
    /// Also compares two strings.
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
}

/// Why an expression has no value.
#[derive(Debug)]
pub(super) enum Failure {
    Unset(Name),
    Fault(String),
    Limit(String),
}

/// Values by variable, in order.
pub(super) type Bindings = Vec<(Name, Datum)>;

pub(super) fn look_up<T>(sorted: &[(Name, T)], name: Name) -> Option<&T> {
    sorted.binary_search_by_key(&name, |&(known, _)| known).ok().map(|at| &sorted[at].1)
}

/// Sets all at once. If a name is repeated, the first wins.
pub(super) fn bind<T>(sorted: &mut Vec<(Name, T)>, entries: impl DoubleEndedIterator<Item = (Name, T)>) {
    for (name, value) in entries.rev() {
        match sorted.binary_search_by_key(&name, |&(known, _)| known) {
            Ok(at) => sorted[at].1 = value,
            Err(at) => sorted.insert(at, (name, value)),
        }
    }
}

impl Datum {
    pub(super) fn is_true(&self) -> bool {
        *self != Datum::Integer(0)
    }

    pub(super) fn shown(&self) -> Value {
        match self {
            Datum::Integer(number) => Value::Number(*number),
            Datum::Text(_) => Value::Name(self.to_string()),
        }
    }
}

/// A string has quotes and escapes, and is cut if it is long.
impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 200;
        let text = match self {
            Datum::Integer(number) => return write!(f, "{number}"),
            Datum::Text(text) => text,
        };
        let start: String = text.chars().take(LONGEST).collect();
        let more = if start.len() < text.len() { "..." } else { "" };
        write!(f, "\"{}\"{more}", start.replace('\n', "/l").replace('\r', "/r").replace(char::is_control, " "))
    }
}

impl Operator {
    pub fn is_comparison(self) -> bool {
        use Operator::*;
        matches!(self, Equal | Less | LessOrEqual | Greater | GreaterOrEqual)
    }

    pub fn spelling(self) -> &'static str {
        ["+", "-", "*", "/", "%", "=", "<", "<=", ">", ">=", "&", "|"][self as usize]
    }

    fn on_integers(self, left: i64, right: i64) -> Option<i64> {
        use Operator::*;
        Some(match self {
            Add => left.checked_add(right)?,
            Subtract => left.checked_sub(right)?,
            Multiply => left.checked_mul(right)?,
            Divide => left.checked_div(right)?,
            Remainder => (right != 0).then(|| left.wrapping_rem(right))?,
            Equal => (left == right).into(),
            Less => (left < right).into(),
            LessOrEqual => (left <= right).into(),
            Greater => (left > right).into(),
            GreaterOrEqual => (left >= right).into(),
            And => (left != 0 && right != 0).into(),
            Or => (left != 0 || right != 0).into(),
        })
    }

    fn apply(self, left: &Datum, right: &Datum) -> Result<Datum, Failure> {
        use Datum::{Integer, Text};
        let fault = |problem: &str| Failure::Fault(format!("`{left} {} {right}` {problem}", self.spelling()));
        match (self, left, right) {
            (Self::Divide | Self::Remainder, Integer(_), Integer(0)) => Err(fault("divides by zero")),
            (_, Integer(a), Integer(b)) => self.on_integers(*a, *b).map(Integer).ok_or_else(|| fault("overflows")),
            (Self::Equal, Text(a), Text(b)) => Ok(Integer((a == b).into())),
            (Self::Add, Text(a), Text(b)) if a.len() + b.len() > MAX_TEXT_BYTES => {
                Err(Failure::Limit(format!("a string grows past the limit of {} MiB", MAX_TEXT_BYTES >> 20)))
            }
            (Self::Add, Text(a), Text(b)) => Ok(Text(format!("{a}{b}").into())),
            (Self::Subtract | Self::Divide, Text(text), Integer(count)) => {
                let count = usize::try_from(*count).map_err(|_| fault("has a negative length"))?;
                let (kept, rest) = text.split_at(text.char_indices().nth(count).map_or(text.len(), |(at, _)| at));
                Ok(Text(if self == Self::Subtract { kept } else { rest }.into()))
            }
            _ => Err(fault("has operands of the wrong types")),
        }
    }
}

impl Expr {
    pub fn binary(operator: Operator, left: Expr, right: Expr) -> Self {
        Expr::Binary(operator, Box::new((left, right)))
    }

    pub(super) fn value(&self, bindings: &[(Name, Datum)]) -> Result<Datum, Failure> {
        self.value_with(bindings, &mut |name| Err(Failure::Unset(name)))
    }

    /// `on_unset` gives the value of a comparison that reads an unset variable.
    pub(super) fn value_with(
        &self,
        bindings: &[(Name, Datum)],
        on_unset: &mut dyn FnMut(Name) -> Result<Datum, Failure>,
    ) -> Result<Datum, Failure> {
        match self {
            Expr::Constant(datum) => Ok(datum.clone()),
            Expr::Variable(name) => look_up(bindings, *name).cloned().ok_or(Failure::Unset(*name)),
            Expr::Not(operand) => match operand.value_with(bindings, on_unset)? {
                Datum::Integer(number) => Ok(Datum::Integer((number == 0).into())),
                text => Err(Failure::Fault(format!("`!{text}` has an operand of the wrong type"))),
            },
            Expr::Binary(operator, sides) => {
                let left = sides.0.value_with(bindings, on_unset);
                let value = left.and_then(|left| operator.apply(&left, &sides.1.value_with(bindings, on_unset)?));
                match value {
                    Err(Failure::Unset(name)) if operator.is_comparison() => on_unset(name),
                    other => other,
                }
            }
        }
    }

    pub fn for_each_variable(&self, visit: &mut impl FnMut(Name)) {
        match self {
            Expr::Constant(_) => {}
            Expr::Variable(name) => visit(*name),
            Expr::Not(operand) => operand.for_each_variable(visit),
            Expr::Binary(_, sides) => {
                sides.0.for_each_variable(visit);
                sides.1.for_each_variable(visit);
            }
        }
    }
}
