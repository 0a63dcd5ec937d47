//! Types expressions and formulas, and turns them into the checker's.
//!
//! `None` means that an error has been reported, here or by the parser.

use statelens_checker::ctl::Quantifier;
use statelens_checker::model::{BinaryOp, Expr, Range, UnaryOp};
use statelens_syntax::vml::{Node, VmlKind};

use super::names::{Resolver, Target};
use super::tree::{first_token, parts, word};
use super::world::{Findings, Scope, Shape, Type, World};
use crate::ctl::Tree;
use crate::symbols::Access;

/// The most nodes that an expression may have once each `for` is written out.
pub(super) const MAX_NODES: usize = 1_000_000;
/// The most that all of them together may gain that way.
const MAX_REPEATED: usize = 4 * MAX_NODES;

/// With bounds on its value, which tell where arithmetic needs a test for overflow.
#[derive(Clone)]
pub(super) struct Value {
    pub(super) expr: Expr,
    pub(super) ty: Type,
    pub(super) min: i64,
    pub(super) max: i64,
}

impl Value {
    pub(super) fn constant(value: i32, ty: Type) -> Self {
        Self { expr: Expr::Constant(value), ty, min: value.into(), max: value.into() }
    }

    fn condition(expr: Expr) -> Self {
        Self { expr, ty: Type::Condition, min: 0, max: 1 }
    }
}

fn operator(node: Node<'_>) -> Option<BinaryOp> {
    Some(match first_token(node) {
        VmlKind::Or => BinaryOp::Or,
        VmlKind::And => BinaryOp::And,
        VmlKind::Equal => BinaryOp::Equal,
        VmlKind::NotEqual => BinaryOp::NotEqual,
        VmlKind::Less => BinaryOp::Less,
        VmlKind::LessOrEqual => BinaryOp::LessOrEqual,
        VmlKind::Greater => BinaryOp::Greater,
        VmlKind::GreaterOrEqual => BinaryOp::GreaterOrEqual,
        VmlKind::Plus => BinaryOp::Add,
        VmlKind::Minus => BinaryOp::Subtract,
        VmlKind::Star => BinaryOp::Multiply,
        VmlKind::Slash => BinaryOp::Divide,
        VmlKind::Percent => BinaryOp::Remainder,
        _ => return None,
    })
}

/// Joins in a balanced tree, since a long chain would be too deep.
pub(super) fn balanced<T>(mut items: Vec<T>, join: &impl Fn(T, T) -> T) -> Option<T> {
    if items.len() < 2 {
        return items.pop();
    }
    let right = items.split_off(items.len() / 2);
    Some(join(balanced(items, join)?, balanced(right, join)?))
}

pub(super) fn all(conditions: Vec<Expr>) -> Expr {
    balanced(conditions, &|a, b| Expr::binary(BinaryOp::And, a, b)).unwrap_or(Expr::Constant(1))
}

impl<'a, 't> Resolver<'a, 't> {
    pub(super) fn new(world: &'a World, findings: &'a mut Findings, scope: &'a Scope) -> Self {
        let (bound, bound_uses, allows_running, earlier, reads_earlier, is_skipped) = Default::default();
        Self {
            world,
            findings,
            scope,
            bound,
            bound_uses,
            allows_running,
            earlier,
            reads_earlier,
            is_skipped,
            fuel: MAX_NODES,
        }
    }

    fn too_large<T>(&mut self, node: Node<'_>) -> Option<T> {
        let was_reported = std::mem::replace(&mut self.fuel, 0) == 0;
        let message = match self.findings.repeated > MAX_REPEATED {
            true => {
                format!("written out, the model is past the limit of {MAX_REPEATED} operations; use smaller ranges")
            }
            false => format!(
                "written out, this is past the limit of {MAX_NODES} operations; split it, or use smaller ranges"
            ),
        };
        if was_reported { None } else { self.findings.fail("too-large", node.range(), message) }
    }

    /// For an expression that repeats its operands, and so grows fast when it is nested.
    pub(super) fn limited(&mut self, node: Node<'_>, expr: Expr) -> Option<Expr> {
        self.spend(node, expr.size(), true).map(|()| expr)
    }

    pub(super) fn spend(&mut self, node: Node<'_>, operations: usize, is_repeated: bool) -> Option<()> {
        self.findings.repeated += if is_repeated && operations < self.fuel { operations } else { 0 };
        if operations >= self.fuel || is_repeated && self.findings.repeated > MAX_REPEATED {
            return self.too_large(node);
        }
        self.fuel -= operations;
        Some(())
    }

    pub(super) fn typed(&mut self, node: Node<'t>, wanted: Type) -> Option<Value> {
        let value = self.value(node)?;
        if value.ty == wanted {
            return Some(value);
        }
        let advice =
            if (value.ty, wanted) == (Type::Number, Type::Condition) { "; compare it, as in `x = 1`" } else { "" };
        let message = format!(
            "this is {}, but its place needs {}{advice}",
            self.world.describe(value.ty),
            self.world.describe(wanted)
        );
        self.findings.fail("wrong-type", node.range(), message)
    }

    pub(super) fn condition(&mut self, node: Node<'t>) -> Option<Expr> {
        self.typed(node, Type::Condition).map(|value| value.expr)
    }

    fn constant(&mut self, node: Node<'t>) -> Option<i32> {
        let value = self.typed(node, Type::Number)?.expr.as_constant();
        value.or_else(|| {
            self.findings.fail("not-constant", node.range(), "this has no fixed value; use numbers and defined words")
        })
    }

    pub(super) fn interval(&mut self, node: Node<'t>) -> Option<Range> {
        match (node.kind(), &parts(node)[..]) {
            (VmlKind::Interval, &[first, last]) => {
                let (min, max) = self.constant(first).zip(self.constant(last))?;
                if min <= max {
                    Some(Range::new(min, max))
                } else {
                    self.findings.fail(
                        "empty-range",
                        node.range(),
                        format!("{min}..{max} has no values; put the lower bound first"),
                    )
                }
            }
            (VmlKind::Interval, _) => None,
            _ => self.findings.fail("wrong-kind", node.range(), "a range of numbers is needed here, such as `0..3`"),
        }
    }

    /// The variable of a `for`, and its values with their spellings.
    pub(super) fn binding(&mut self, binder: Node<'t>) -> Option<(Node<'t>, Vec<(String, Value)>)> {
        let &[name, range] = &parts(binder)[..] else { return None };
        self.bound_uses.push([name.range(); 2]);
        if range.kind() == VmlKind::Enumeration {
            let values = Vec::from_iter(
                parts(range).into_iter().map(|value| Some((word(value).to_owned(), self.value(value)?))),
            );
            return Some((name, values.into_iter().collect::<Option<_>>()?));
        }
        let Range { min, max } = self.interval(range)?;
        self.spend(range, max.abs_diff(min) as usize, true)?;
        Some((name, (min..=max).map(|number| (number.to_string(), Value::constant(number, Type::Number))).collect()))
    }

    /// The body of a `for`, once for each value, up to its first error.
    fn each<T>(&mut self, node: Node<'t>, resolve: fn(&mut Self, Node<'t>) -> Option<T>) -> Option<Vec<T>> {
        let &[binder, body] = &parts(node)[..] else { return None };
        let (name, values) = self.binding(binder)?;
        let once = |(position, (_, value))| {
            let known = (self.findings.references.len(), self.bound_uses.len());
            self.bound.push((name, value));
            let resolved = resolve(self, body);
            self.bound.pop();
            if position > 0 {
                self.findings.references.truncate(known.0);
                self.bound_uses.truncate(known.1);
            }
            resolved
        };
        values.into_iter().enumerate().map(once).collect()
    }

    pub(super) fn value(&mut self, node: Node<'t>) -> Option<Value> {
        self.spend(node, 1, !self.bound.is_empty())?;
        match (node.kind(), first_token(node), &parts(node)[..]) {
            (VmlKind::Literal, kind, _) => self.literal(node, kind),
            (VmlKind::Parenthesized, _, &[inner]) => self.value(inner),
            (VmlKind::Unary, VmlKind::Bang, &[operand]) => {
                Some(Value::condition(Expr::unary(UnaryOp::Not, self.condition(operand)?)))
            }
            (VmlKind::Unary, VmlKind::Minus, &[operand]) => {
                let value = self.typed(operand, Type::Number)?;
                self.arithmetic(node, BinaryOp::Subtract, Value::constant(0, Type::Number), value)
            }
            (VmlKind::Unary, VmlKind::Temporal, _) | (VmlKind::Path, ..) => self.findings.fail(
                "out-of-place",
                node.range(),
                "a temporal operator stands only in a `SPEC`, and not inside a comparison",
            ),
            (VmlKind::Binary, _, &[left, right]) => self.binary(node, left, right),
            (VmlKind::Binary, _, &[left]) => self.value(left).and(None),
            (VmlKind::ForAll, ..) => self.each(node, Self::condition).map(all).map(Value::condition),
            (VmlKind::Earlier, _, _) if self.earlier.is_none() => {
                self.findings.fail("out-of-place", node.range(), "`P(x)` stands only in a `GUARANTEE`")
            }
            (VmlKind::Earlier, _, &[inner]) => {
                let was_earlier = std::mem::replace(&mut self.reads_earlier, true);
                let value = self.value(inner);
                self.reads_earlier = was_earlier;
                value
            }
            (VmlKind::Name | VmlKind::Member | VmlKind::Indexed, ..) => self.read(node),
            _ => None,
        }
    }

    fn read(&mut self, node: Node<'t>) -> Option<Value> {
        match self.target(node, Access::Read)? {
            Target::Value(value) => Some(value),
            Target::Process(_) => self.findings.fail(
                "wrong-kind",
                node.range(),
                format!("`{node}` is a process; write `{node}.v` to read its variable"),
            ),
            Target::Variable(shape, cell) => {
                let (place, ty) = self.place(node, &shape, cell)?;
                let &Shape::Scalar(variable, _) = &*shape else { return None };
                let Range { min, max } = self.world.range_of(variable);
                Some(Value { expr: Expr::Read(place), ty, min: min.into(), max: max.into() })
            }
        }
    }

    fn literal(&mut self, node: Node<'_>, kind: VmlKind) -> Option<Value> {
        let number = |value| Some(Value::constant(value, Type::Number));
        match (kind, word(node)) {
            (VmlKind::True | VmlKind::False, _) => {
                Some(Value::constant((kind == VmlKind::True).into(), Type::Condition))
            }
            (VmlKind::Character, r"'\n'") => number(b'\n'.into()),
            (VmlKind::Character, quoted) => number(quoted.as_bytes()[1].into()),
            (VmlKind::Pid, _) if self.scope.has_pid => number(self.scope.process.unwrap_or(0) as i32),
            (VmlKind::Pid, _) => self.findings.fail(
                "out-of-place",
                node.range(),
                "`pid` stands only in a module; pass it on as an argument",
            ),
            (VmlKind::Running, _) if self.allows_running => Some(Value::condition(Expr::Temporary(0))),
            (VmlKind::Running, _) => self.findings.fail(
                "out-of-place",
                node.range(),
                "`running` stands only in the `FAIRNESS` of a module, or of a system with `TRANS`",
            ),
            (_, digits) => digits.parse().ok().and_then(number).or_else(|| {
                self.findings.fail("number-too-large", node.range(), format!("a number can be at most {}", i32::MAX))
            }),
        }
    }

    fn binary(&mut self, node: Node<'t>, left: Node<'t>, right: Node<'t>) -> Option<Value> {
        use BinaryOp::*;
        match operator(node)? {
            op @ (And | Or) => {
                let (first, was_skipped) = (self.condition(left), self.is_skipped);
                self.is_skipped |= first == Some(Expr::Constant((op == Or).into()));
                let second = self.condition(right);
                self.is_skipped = was_skipped;
                Some(Value::condition(Expr::binary(op, first?, second?)))
            }
            op @ (Add | Subtract | Multiply | Divide | Remainder) => {
                let (first, second) = self.typed(left, Type::Number).zip(self.typed(right, Type::Number))?;
                if matches!(op, Divide | Remainder) && second.expr == Expr::Constant(0) {
                    self.certain_fault(
                        "division-by-zero",
                        right,
                        "this divides by zero; use another divisor".to_owned(),
                    );
                }
                self.arithmetic(node, op, first, second)
            }
            op => match self.value(left) {
                Some(first) => Some(Value::condition(Expr::binary(op, first.expr, self.typed(right, first.ty)?.expr))),
                None => self.value(right).and(None),
            },
        }
    }

    fn arithmetic(&mut self, node: Node<'_>, op: BinaryOp, left: Value, right: Value) -> Option<Value> {
        let largest = |value: &Value| value.min.abs().max(value.max.abs());
        let is_natural = left.min >= 0 && right.min >= 0;
        let corners = match op {
            BinaryOp::Add => vec![left.min + right.min, left.max + right.max],
            BinaryOp::Subtract => vec![left.min - right.max, left.max - right.min],
            BinaryOp::Multiply => {
                vec![left.min * right.min, left.min * right.max, left.max * right.min, left.max * right.max]
            }
            BinaryOp::Divide if right.min >= 0 => vec![0, left.min, left.max],
            BinaryOp::Divide => vec![-largest(&left), largest(&left)],
            _ => vec![if is_natural { 0 } else { 1 - largest(&right).max(1) }, largest(&right).max(1) - 1],
        };
        let (min, max) = (*corners.iter().min()?, *corners.iter().max()?);
        let expr = match min < i32::MIN.into() || max > i32::MAX.into() {
            true => self.limited(node, Expr::checked(op, left.expr, right.expr))?,
            false => Expr::binary(op, left.expr, right.expr),
        };
        let fitted = Value {
            min: min.clamp(i32::MIN.into(), i32::MAX.into()),
            max: max.clamp(i32::MIN.into(), i32::MAX.into()),
            ty: Type::Number,
            expr,
        };
        Some(fitted.expr.as_constant().map_or(fitted, |value| Value::constant(value, Type::Number)))
    }

    pub(super) fn formula(&mut self, node: Node<'t>) -> Option<Tree> {
        let quantifier = if word(node).starts_with('A') { Quantifier::All } else { Quantifier::Some };
        let range = node.range();
        match (node.kind(), first_token(node), &parts(node)[..]) {
            (VmlKind::Parenthesized, _, &[inner]) => self.formula(inner),
            (VmlKind::Unary, VmlKind::Bang, &[operand]) => Some(self.formula(operand)?.not(range)),
            (VmlKind::Unary, VmlKind::Temporal, &[operand]) => {
                Some(self.formula(operand)?.quantified(quantifier, word(node).chars().last()?, range))
            }
            (VmlKind::Binary, VmlKind::And | VmlKind::Or, &[left, right]) => {
                let (left, right) = self.formula(left).zip(self.formula(right))?;
                Some(left.join(operator(node)?, right, range))
            }
            (VmlKind::Path, _, &[left, right]) => {
                let (left, right) = self.formula(left).zip(self.formula(right))?;
                Some(left.path(quantifier, node.tokens().any(|token| token.text() == "U"), right, range))
            }
            (VmlKind::ForAll, ..) => balanced(self.each(node, Self::formula)?, &|a, b| a.join(BinaryOp::And, b, range)),
            _ => self.condition(node).map(|condition| Tree::atom(condition, range)),
        }
    }
}
