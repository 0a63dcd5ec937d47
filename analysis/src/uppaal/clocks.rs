//! Expressions with clocks, and the shapes that guards and invariants may have.

use statelens_checker::model::BinaryOp;
use statelens_checker::timed::{ClockTest, Condition, Expr, Place};
use text_size::TextRange;

use super::operators::Operand;
use super::reader::{Context, Reader};
use super::tree::{Kind, Node};
use super::types::Type;
use super::values::{DOUBLES, Value, as_constant, binary, negative, not};
use crate::diagnostic::Diagnostic;

/// `plus - minus + offset`
pub(super) struct ClockSum {
    plus: Option<Place>,
    minus: Option<Place>,
    offset: Expr,
}

/// Whether it compares a clock, for some values of the integers.
pub(super) fn tests_clocks(condition: &Condition) -> bool {
    match condition {
        Condition::Data(_) => false,
        Condition::All(parts) => parts.iter().any(tests_clocks),
        _ => true,
    }
}

/// The same test, with its sides exchanged.
fn mirrored(op: BinaryOp) -> BinaryOp {
    match op {
        BinaryOp::Less => BinaryOp::Greater,
        BinaryOp::LessOrEqual => BinaryOp::GreaterOrEqual,
        BinaryOp::Greater => BinaryOp::Less,
        BinaryOp::GreaterOrEqual => BinaryOp::LessOrEqual,
        other => other,
    }
}

fn both(left: Condition, right: Condition) -> Condition {
    match (left, right) {
        (Condition::All(mut parts), right) => {
            parts.push(right);
            Condition::All(parts)
        }
        (left, right) => Condition::All(vec![left, right]),
    }
}

impl Reader<'_> {
    fn as_sum(&mut self, (value, range): Operand) -> Option<ClockSum> {
        Some(match value {
            Value::Clocks(sum) => sum,
            Value::Place(located) if matches!(located.ty, Type::Clock) => {
                ClockSum { plus: Some(located.place), minus: None, offset: Expr::Constant(0) }
            }
            other => ClockSum { plus: None, minus: None, offset: self.integer_of(other, range)? },
        })
    }

    /// `op` adds or subtracts.
    pub(super) fn clock_sum(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Option<Value> {
        if matches!(left.0, Value::Nonlinear) || matches!(right.0, Value::Nonlinear) {
            return Some(Value::Nonlinear);
        }
        let (left, right) = (self.as_sum(left)?, self.as_sum(right)?);
        let (plus, minus) = if op == BinaryOp::Add { (right.plus, right.minus) } else { (right.minus, right.plus) };
        if left.plus.is_some() && plus.is_some() || left.minus.is_some() && minus.is_some() {
            return Some(Value::Nonlinear);
        }
        let offset = binary(op, left.offset, right.offset);
        Some(Value::Clocks(ClockSum { plus: left.plus.or(plus), minus: left.minus.or(minus), offset }))
    }

    pub(super) fn clock_test(
        &mut self,
        op: BinaryOp,
        left: Operand,
        right: Operand,
        range: TextRange,
    ) -> Option<Value> {
        let test = match self.clock_sum(BinaryOp::Subtract, left, right)? {
            Value::Clocks(ClockSum { plus: Some(clock), minus, offset }) => {
                ClockTest { clock, minus, op, bound: negative(offset) }
            }
            Value::Clocks(ClockSum { plus: None, minus: Some(clock), offset }) => {
                ClockTest { clock, minus: None, op: mirrored(op), bound: offset }
            }
            _ => {
                let message = "compare one clock, or the difference of two, with an integer, as in `x - y <= n`";
                return self.fail("clock-guard", range, message);
            }
        };
        if op == BinaryOp::NotEqual {
            self.allow_disjunction(range, "`!=` on a clock")?;
        }
        if self.context == Context::Invariant
            && test.minus.is_none()
            && !matches!(test.op, BinaryOp::Less | BinaryOp::LessOrEqual)
        {
            let message = "UPPAAL's manual allows no lower bound on a clock in an invariant; move it to a guard";
            self.report(Diagnostic::warning("invariant-lower-bound", range, message));
        }
        Some(Value::Condition(Condition::Clock(Box::new(test))))
    }

    /// Fails where the clock conditions must form a conjunction.
    pub(super) fn allow_disjunction(&mut self, range: TextRange, what: &str) -> Option<()> {
        let advice = match self.context {
            Context::Guard => "write one edge for each case",
            Context::Invariant => "write one location for each case",
            _ => return Some(()),
        };
        let place = self.context.noun();
        self.fail(
            "clock-guard",
            range,
            format!("{place} is a conjunction of bounds, so it cannot have {what}; {advice}"),
        )
    }

    pub(super) fn logical(&mut self, op: BinaryOp, left: Operand, right: Operand, range: TextRange) -> Option<Value> {
        let (left, right) = (self.condition_of(left.0, left.1), self.condition_of(right.0, right.1));
        let condition = match (op, left?, right?) {
            (_, Condition::Data(left), Condition::Data(right)) => return Some(Value::boolean(binary(op, left, right))),
            (BinaryOp::And, left, right) => both(left, right),
            (BinaryOp::Imply, Condition::Data(left), right) => Condition::Any(vec![Condition::Data(not(left)), right]),
            (BinaryOp::Imply, left, right) => {
                self.allow_disjunction(range, "clocks before `imply`")?;
                Condition::Any(vec![Condition::Not(Box::new(left)), right])
            }
            (_, left, right) => {
                if tests_clocks(&left) && tests_clocks(&right) {
                    self.allow_disjunction(range, "clocks on both sides of an `or`")?;
                }
                Condition::Any(vec![left, right])
            }
        };
        Some(Value::Condition(condition))
    }

    pub(super) fn derivative(&mut self, node: Node<'_>, operand: Node<'_>) -> Option<Value> {
        let value = self.value(operand)?;
        if self.context != Context::Invariant {
            return self.fail("out-of-place", node.range(), "only an invariant can give the rate of a clock");
        }
        match value {
            Value::Place(located) if matches!(located.ty, Type::Clock) => Some(Value::Derivative(located.place)),
            _ if value.is_double() => self.unsupported(node.range(), DOUBLES),
            _ => self.mismatch(operand.range(), "a clock", &value),
        }
    }

    pub(super) fn rate(&mut self, operator: Kind, left: Operand, right: Operand, range: TextRange) -> Option<Value> {
        let (clock, (rate, rate_range)) = match (operator, left, right) {
            (Kind::Equal, (Value::Derivative(clock), _), rate) | (Kind::Equal, rate, (Value::Derivative(clock), _)) => {
                (clock, rate)
            }
            _ => return self.fail("clock-guard", range, "give the rate of a clock with `==`, as in `x' == 0`"),
        };
        if rate.is_double() || rate.has_clocks() {
            return self.unsupported(range, "hybrid dynamics");
        }
        let rate = self.integer_of(rate, rate_range)?;
        if as_constant(&rate) == Some(1) {
            return Some(Value::boolean(Expr::Constant(1)));
        }
        if !self.is_trial {
            self.world.to_mut().has_rates = true;
        }
        Some(Value::Condition(Condition::Rate(Box::new((clock, rate)))))
    }
}
