//! The operators that compute, and change nothing.

use statelens_checker::model::BinaryOp;
use statelens_checker::timed::{Condition, Expr, Place, Root};
use text_size::TextRange;

use super::reader::{Context, Reader};
use super::tree::{self, Kind, Node};
use super::types::Type;
use super::values::{DOUBLES, Value, as_constant, binary, negative, not, truth};
use super::world::Located;
use crate::diagnostic::Diagnostic;

/// An operand, and where it is written.
pub(super) type Operand = (Value, TextRange);

pub(super) fn operation(spelling: &str) -> Option<BinaryOp> {
    Some(match spelling {
        "+" => BinaryOp::Add,
        "-" => BinaryOp::Subtract,
        "*" => BinaryOp::Multiply,
        "/" => BinaryOp::Divide,
        "%" => BinaryOp::Remainder,
        "<<" => BinaryOp::ShiftLeft,
        ">>" => BinaryOp::ShiftRight,
        "&" => BinaryOp::BitAnd,
        "|" => BinaryOp::BitOr,
        "^" => BinaryOp::BitXor,
        "==" => BinaryOp::Equal,
        "!=" => BinaryOp::NotEqual,
        "<" => BinaryOp::Less,
        "<=" => BinaryOp::LessOrEqual,
        ">" => BinaryOp::Greater,
        ">=" => BinaryOp::GreaterOrEqual,
        "&&" | "and" => BinaryOp::And,
        "||" | "or" => BinaryOp::Or,
        "imply" => BinaryOp::Imply,
        _ => return None,
    })
}

fn is_comparison(kind: Kind) -> bool {
    (Kind::Equal..=Kind::GreaterOrEqual).contains(&kind)
}

fn known(value: Option<&Value>) -> Option<i32> {
    if let Some(Value::Computed(expr, _)) = value { as_constant(expr) } else { None }
}

fn known_double(value: &Value) -> Option<f64> {
    if let Value::Double(known) = value { *known } else { known(Some(value)).map(f64::from) }
}

impl Reader<'_> {
    /// With the value of a constant cell in place of the cell.
    fn folded(&mut self, node: Node<'_>) -> Option<Value> {
        Some(match self.value(node)? {
            Value::Place(Located { place, ty, .. }) if ty.is_number() => Value::Computed(self.read_cell(place), ty),
            other => other,
        })
    }

    pub(super) fn unary(&mut self, node: Node<'_>) -> Option<Value> {
        let (operand, operator) = (tree::operands(node).next()?, tree::operator(node));
        match operator {
            Kind::Increment | Kind::Decrement => return self.step(node, operand),
            Kind::Word => return self.unsupported(node.range(), "dynamic templates"),
            Kind::Minus if tree::word(operand) == "2147483648" => {
                return Some(Value::integer(Expr::Constant(i32::MIN)));
            }
            _ => {}
        }
        let (value, range) = (self.value(operand)?, operand.range());
        match (operator, value) {
            (Kind::Not | Kind::Bang, value) => match self.condition_of(value, range)? {
                Condition::Data(expr) => Some(Value::boolean(not(expr))),
                condition => {
                    self.allow_disjunction(node.range(), "a negated condition on clocks")?;
                    Some(Value::Condition(Condition::Not(Box::new(condition))))
                }
            },
            (Kind::Plus, value) if value.is_double() || value.has_clocks() => Some(value),
            (Kind::Plus, value) => self.integer_of(value, range).map(Value::integer),
            (_, value) if value.is_double() => Some(Value::Double(known_double(&value).map(|known| -known))),
            (_, value) if value.has_clocks() => {
                self.clock_sum(BinaryOp::Subtract, (Value::integer(Expr::Constant(0)), range), (value, range))
            }
            (_, value) => self.integer_of(value, range).map(negative).map(Value::integer),
        }
    }

    pub(super) fn postfix(&mut self, node: Node<'_>) -> Option<Value> {
        let operand = tree::operands(node).next()?;
        if tree::operator(node) == Kind::Prime { self.derivative(node, operand) } else { self.step(node, operand) }
    }

    pub(super) fn binary(&mut self, node: Node<'_>) -> Option<Value> {
        let (kind, op, range) = (tree::operator(node), operation(&tree::word(node)), node.range());
        let mut operands = tree::operands(node);
        let (left_node, right_node) = (operands.next()?, operands.next());
        let left = self.folded(left_node);
        let is_skipped = match (op, known(left.as_ref())) {
            (Some(BinaryOp::And | BinaryOp::Imply), Some(left)) => left == 0,
            (Some(BinaryOp::Or), Some(left)) => left != 0,
            _ => false,
        };
        let right = self.dead_if(is_skipped, |this| this.folded(right_node?));
        let (left, right) = ((left?, left_node.range()), (right?, right_node?.range()));
        if let Some(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Imply)) = op {
            return self.logical(op, left, right, range);
        }
        if left_node.kind() == Kind::Unary && tree::operator(left_node) == Kind::Not && kind != Kind::Xor {
            self.warn_of_not(node, left_node);
        }
        let either = |test: fn(&Value) -> bool| test(&left.0) || test(&right.0);
        match op {
            _ if either(|value| matches!(value, Value::Derivative(_))) => self.rate(kind, left, right, range),
            _ if either(Value::is_double) => self.doubles(kind, left, right, range),
            Some(op) if either(Value::has_clocks) && is_comparison(kind) => self.clock_test(op, left, right, range),
            Some(op @ (BinaryOp::Add | BinaryOp::Subtract)) if either(Value::has_clocks) => {
                self.clock_sum(op, left, right)
            }
            _ if either(Value::has_clocks) => Some(Value::Nonlinear),
            Some(op @ (BinaryOp::Equal | BinaryOp::NotEqual)) => self.equality(op, left, right),
            _ => {
                let (left, right) = (self.integer_of(left.0, left.1), self.integer_of(right.0, right.1));
                self.arithmetic(node, op, left?, right?)
            }
        }
    }

    fn warn_of_not(&mut self, whole: Node<'_>, negation: Node<'_>) {
        let Some(operand) = tree::operands(negation).next() else { return };
        let message =
            "`not` applies only to the operand right after it, but to all of this in UPPAAL 4.0; add parentheses";
        let around = |range: TextRange| [(TextRange::empty(range.start()), "("), (TextRange::empty(range.end()), ")")];
        let warning = Diagnostic::warning("precedence", whole.range(), message)
            .with_fix("Negate all of it", around(TextRange::new(operand.range().start(), whole.range().end())))
            .with_fix("Keep its meaning", around(negation.range()));
        self.report(warning);
    }

    fn arithmetic(&mut self, node: Node<'_>, op: Option<BinaryOp>, left: Expr, right: Expr) -> Option<Value> {
        let (kind, both) = (tree::operator(node), as_constant(&left).zip(as_constant(&right)));
        let expr = match (op, kind, both) {
            (Some(op), ..) => {
                self.warn_of_operand(op, &right, node.range());
                binary(op, left, right)
            }
            (_, Kind::Minimum, Some((left, right))) => Expr::Constant(left.min(right)),
            (_, Kind::Maximum, Some((left, right))) => Expr::Constant(left.max(right)),
            (_, Kind::Minimum, _) => Expr::Min(Box::new((left, right))),
            (_, Kind::Maximum, _) => Expr::Max(Box::new((left, right))),
            (_, Kind::Xor, _) => binary(BinaryOp::NotEqual, truth(left), truth(right)),
            (_, _, Some((base, exponent @ 0..))) => match base.checked_pow(exponent as u32) {
                Some(power) => Expr::Constant(power),
                None => return self.fail("number-too-large", node.range(), "this power does not fit in 32 bits"),
            },
            _ => return self.unsupported(node.range(), "powers of variables"),
        };
        Some(if is_comparison(kind) || kind == Kind::Xor { Value::boolean(expr) } else { Value::integer(expr) })
    }

    /// A constant with such an operand has an error of its own.
    pub(super) fn warn_of_operand(&mut self, op: BinaryOp, right: &Expr, range: TextRange) {
        match (op, as_constant(right).filter(|_| self.context != Context::Constant)) {
            (BinaryOp::Divide | BinaryOp::Remainder, Some(0)) => {
                self.warn_of_fault("division-by-zero", range, "this divides by zero".to_owned());
            }
            (BinaryOp::ShiftLeft | BinaryOp::ShiftRight, Some(count)) if !(0..32).contains(&count) => {
                self.warn_of_fault("shift-out-of-range", range, format!("the shift count {count} is outside 0..31"));
            }
            _ => {}
        }
    }

    fn equality(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Option<Value> {
        let ty = left.0.ty().filter(|ty| !ty.is_integer() && ty.is_data()).cloned().unwrap_or(Type::INT);
        if !ty.is_compound() {
            let (left, right) = (self.cell(left.0, &ty, left.1)?, self.cell(right.0, &ty, right.1)?);
            return Some(Value::boolean(binary(op, left, right)));
        }
        let places = (self.cells(left.0, &ty, left.1)?, self.cells(right.0, &ty, right.1)?);
        let same = Expr::Same(Box::new(places), ty.cells() as u32);
        Some(Value::boolean(if op == BinaryOp::Equal { same } else { not(same) }))
    }

    fn doubles(&mut self, kind: Kind, left: Operand, right: Operand, range: TextRange) -> Option<Value> {
        for (value, range) in [&left, &right] {
            if !value.is_double() && !value.has_clocks() && !value.ty().is_some_and(Type::is_integer) {
                return self.mismatch(*range, "a number", value);
            }
        }
        if is_comparison(kind) {
            return self.unsupported(range, DOUBLES);
        }
        let apply = |(left, right): (f64, f64)| match kind {
            Kind::Plus => Some(left + right),
            Kind::Minus => Some(left - right),
            Kind::Star => Some(left * right),
            Kind::Slash => Some(left / right),
            _ => None,
        };
        Some(Value::Double(known_double(&left.0).zip(known_double(&right.0)).and_then(apply)))
    }

    pub(super) fn conditional(&mut self, node: Node<'_>) -> Option<Value> {
        let mut operands = tree::operands(node);
        let (test, then_node, else_node) = (self.integer(operands.next()?), operands.next(), operands.next());
        let chosen = test.as_ref().and_then(as_constant).map(|test| test != 0);
        let then = self.dead_if(chosen == Some(false), |this| this.value(then_node?));
        let otherwise = self.dead_if(chosen == Some(true), |this| this.value(else_node?));
        let (test, ranges) = (test?, (then_node?.range(), else_node?.range()));
        match (then?, otherwise?) {
            (Value::Place(then), Value::Place(otherwise)) if then.ty.matches(&otherwise.ty) => {
                self.either_place(test, then, otherwise, node.range())
            }
            (then, otherwise) if then.is_double() || otherwise.is_double() => Some(Value::Double(None)),
            (then, otherwise) if matches!(then, Value::Condition(_)) || matches!(otherwise, Value::Condition(_)) => {
                let then = Condition::Any(vec![Condition::Data(not(test.clone())), self.condition_of(then, ranges.0)?]);
                let otherwise = Condition::Any(vec![Condition::Data(test), self.condition_of(otherwise, ranges.1)?]);
                Some(Value::Condition(Condition::All(vec![then, otherwise])))
            }
            (then, otherwise) => {
                let ty = match (then.ty(), otherwise.ty()) {
                    (Some(ty @ (Type::Scalar(..) | Type::Void)), _) | (Some(ty @ Type::Bool), Some(Type::Bool)) => {
                        ty.clone()
                    }
                    _ => Type::INT,
                };
                let (then, otherwise) = (self.cell(then, &ty, ranges.0)?, self.cell(otherwise, &ty, ranges.1)?);
                let expr = match chosen {
                    Some(true) => then,
                    Some(false) => otherwise,
                    None => Expr::Conditional(Box::new((test, then, otherwise))),
                };
                Some(Value::Computed(expr, ty))
            }
        }
    }

    fn either_place(&mut self, test: Expr, then: Located, otherwise: Located, range: TextRange) -> Option<Value> {
        if let Some(test) = as_constant(&test) {
            return Some(Value::Place(if test != 0 { then } else { otherwise }));
        }
        if matches!(then.ty.innermost(), Type::Channel { .. }) && then.ty.to_string() != otherwise.ty.to_string() {
            return self.fail(
                "wrong-type",
                range,
                format!("this chooses between `{}` and `{}`", then.ty, otherwise.ty),
            );
        }
        let root = Root::Conditional(Box::new((test, then.place, otherwise.place)));
        Some(Value::Place(Located {
            place: Place { root, offset: 0, subscripts: Vec::new() },
            ty: if matches!(then.ty, Type::Int(_)) { Type::Int(Some(super::types::WIDE)) } else { then.ty },
            is_const: then.is_const || otherwise.is_const,
            storage: then.storage.union(otherwise.storage),
            symbol: None,
            ..then
        }))
    }
}
