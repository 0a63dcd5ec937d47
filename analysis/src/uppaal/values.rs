//! What an expression gives, and how that is taken where a number or a condition is needed.

use statelens_checker::model::{self, BinaryOp, UnaryOp};
use statelens_checker::timed::{Condition, Expr, Place, Role, Root};
use text_size::TextRange;

use super::clocks::ClockSum;
use super::reader::{Context, Effects, Reader};
use super::tree::Node;
use super::types::Type;
use super::world::Located;

pub(super) const DOUBLES: &str = "doubles and hybrid clocks";

pub(super) enum Value {
    /// An integer, a boolean, a scalar, or the nothing that a `void` function gives.
    Computed(Expr, Type),
    Place(Located),
    Clocks(ClockSum),
    /// Any other arithmetic on clocks, which only a differential equation may have.
    Nonlinear,
    /// `x'`
    Derivative(Place),
    /// One that involves clocks or `deadlock`.
    Condition(Condition),
    /// With its value, if that is known.
    Double(Option<f64>),
    Text,
    /// One of the world's instances.
    Process(usize),
}

impl Value {
    pub(super) fn integer(expr: Expr) -> Self {
        Value::Computed(expr, Type::INT)
    }

    pub(super) fn boolean(expr: Expr) -> Self {
        Value::Computed(expr, Type::Bool)
    }

    pub(super) fn ty(&self) -> Option<&Type> {
        match self {
            Value::Computed(_, ty) | Value::Place(Located { ty, .. }) => Some(ty),
            _ => None,
        }
    }

    pub(super) fn has_clocks(&self) -> bool {
        matches!(self, Value::Clocks(_) | Value::Nonlinear) || matches!(self.ty(), Some(Type::Clock))
    }

    pub(super) fn is_double(&self) -> bool {
        matches!(self, Value::Double(_)) || matches!(self.ty(), Some(Type::Double))
    }

    pub(super) fn noun(&self) -> &'static str {
        match self {
            Value::Computed(_, ty) | Value::Place(Located { ty, .. }) => ty.noun(),
            Value::Clocks(_) | Value::Nonlinear => "an expression of clocks",
            Value::Derivative(_) => "the rate of a clock",
            Value::Condition(_) => "a condition on clocks",
            Value::Double(_) => "a double",
            Value::Text => "a string",
            Value::Process(_) => "a process",
        }
    }
}

pub(super) fn as_constant(expr: &Expr) -> Option<i32> {
    if let Expr::Constant(value) = expr { Some(*value) } else { None }
}

/// Folds constants where that keeps the value, the faults and the effects.
pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    let folded =
        |left, right| model::Expr::binary(op, model::Expr::Constant(left), model::Expr::Constant(right)).as_constant();
    match (as_constant(&left), op, as_constant(&right)) {
        (Some(left), _, Some(right)) if let Some(value) = folded(left, right) => Expr::Constant(value),
        (Some(0), BinaryOp::And, _) => Expr::Constant(0),
        (Some(0), BinaryOp::Imply, _) => Expr::Constant(1),
        (Some(left), BinaryOp::Or, _) if left != 0 => Expr::Constant(1),
        (Some(_), BinaryOp::And | BinaryOp::Or | BinaryOp::Imply, _) => truth(right),
        (Some(0), BinaryOp::Add, _) => right,
        (_, BinaryOp::Add | BinaryOp::Subtract, Some(0)) => left,
        _ => Expr::Binary(op, Box::new((left, right))),
    }
}

pub(super) fn negative(operand: Expr) -> Expr {
    binary(BinaryOp::Subtract, Expr::Constant(0), operand)
}

pub(super) fn not(operand: Expr) -> Expr {
    match operand {
        Expr::Constant(value) => Expr::Constant((value == 0).into()),
        operand => Expr::Unary(UnaryOp::Not, Box::new(operand)),
    }
}

/// 1 for every value but 0.
pub(super) fn truth(expr: Expr) -> Expr {
    use BinaryOp::*;
    match expr {
        Expr::Unary(UnaryOp::Not, _)
        | Expr::Binary(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | And | Or | Imply, _) => expr,
        _ => binary(NotEqual, expr, Expr::Constant(0)),
    }
}

/// Joins them in order, as a tree of little depth.
pub(super) fn joined(op: BinaryOp, mut parts: Vec<Expr>) -> Expr {
    if parts.len() <= 1 {
        return parts.pop().unwrap_or(Expr::Constant((op == BinaryOp::And).into()));
    }
    let later = parts.split_off(parts.len() / 2);
    binary(op, joined(op, parts), joined(op, later))
}

pub(super) fn assign(place: Place, value: Expr) -> Expr {
    Expr::Assign(Box::new((place, value)))
}

impl Reader<'_> {
    pub(super) fn mismatch<T>(&mut self, range: TextRange, wanted: &str, found: &Value) -> Option<T> {
        let advice = match found.ty() {
            Some(Type::Array(_)) => "; pick an element with `[...]`",
            Some(Type::Record(_)) => "; pick a field with `.`",
            Some(Type::Scalar(..)) => "; a scalar can only be assigned, compared within its set, or used as an index",
            _ if found.is_double() => "; `fint` makes an integer of it",
            _ if matches!(found, Value::Process(_)) => "; name one of its locations, as in `P.idle`",
            _ => "",
        };
        self.fail("wrong-type", range, format!("expected {wanted}, but this is {}{advice}", found.noun()))
    }

    /// The value of one cell, which is known if the cell is constant.
    pub(super) fn read_cell(&self, place: Place) -> Expr {
        if let (Root::Variable(first), []) = (&place.root, &place.subscripts[..]) {
            let (variables, mut cell) = (&self.world.network.variables[first.index()..], place.offset as usize);
            for (variable, _) in variables.iter().take_while(|(_, role)| *role == Role::Constant) {
                match cell.checked_sub(variable.cells()) {
                    Some(later) => cell = later,
                    None => return Expr::Constant(variable.initial_value(cell)),
                }
            }
        }
        Expr::Read(place)
    }

    /// For a value of a type that has one cell.
    pub(super) fn cell(&mut self, value: Value, wanted: &Type, range: TextRange) -> Option<Expr> {
        let fits = value.ty().is_some_and(|ty| if wanted.is_integer() { ty.is_integer() } else { ty.matches(wanted) });
        let needs_truth = matches!(wanted, Type::Bool) && !matches!(value.ty(), Some(Type::Bool));
        let expr = match value {
            Value::Computed(expr, _) if fits => expr,
            Value::Place(located) if fits => self.read_cell(located.place),
            Value::Condition(_) if self.context == Context::Body => {
                return self.unsupported(range, "conditions on clocks inside functions");
            }
            Value::Computed(_, Type::Scalar(..)) | Value::Place(Located { ty: Type::Scalar(..), .. })
                if matches!(wanted, Type::Scalar(..)) =>
            {
                return self.fail("wrong-type", range, "this scalar is of another set");
            }
            other => return self.mismatch(range, wanted.noun(), &other),
        };
        Some(if needs_truth { truth(expr) } else { expr })
    }

    pub(super) fn integer_of(&mut self, value: Value, range: TextRange) -> Option<Expr> {
        self.cell(value, &Type::INT, range)
    }

    pub(super) fn integer(&mut self, node: Node<'_>) -> Option<Expr> {
        let value = self.value(node)?;
        self.integer_of(value, node.range())
    }

    pub(super) fn condition_of(&mut self, value: Value, range: TextRange) -> Option<Condition> {
        match value {
            Value::Condition(condition) => Some(condition),
            _ if value.has_clocks() => {
                self.fail("clock-guard", range, "a clock is no condition; compare it with an integer, as in `x <= 5`")
            }
            _ if value.ty().is_some_and(Type::is_integer) => self.integer_of(value, range).map(Condition::Data),
            _ => self.mismatch(range, "a condition", &value),
        }
    }

    pub(super) fn condition(&mut self, node: Node<'_>) -> Option<Condition> {
        let value = self.value(node)?;
        self.condition_of(value, node.range())
    }

    /// The cells of an array or a record of this type.
    pub(super) fn cells(&mut self, value: Value, wanted: &Type, range: TextRange) -> Option<Place> {
        self.spend(wanted.cells() / 16, range)?;
        match value {
            Value::Place(located) if located.ty.matches(wanted) => Some(located.place),
            Value::Place(Located { ty, .. }) if ty.is_compound() => {
                self.fail("wrong-type", range, format!("expected `{wanted}`, but this is `{ty}`"))
            }
            other => self.mismatch(range, wanted.noun(), &other),
        }
    }

    /// Also tells whether what `read` reads depends on the state.
    pub(super) fn watching<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let (outer, first_own) = (std::mem::take(&mut self.effects), self.world.network.variables.len() as u32);
        let result = read(self);
        let Effects { reads, writes } = std::mem::replace(&mut self.effects, outer);
        self.effects.read(reads);
        self.effects.writes = self.effects.writes.union(writes);
        (result, reads.is_some_and(|oldest| oldest < first_own))
    }

    /// A value that must be known before the model runs.
    pub(super) fn fixed(&mut self, node: Node<'_>) -> Option<Value> {
        let errors = self.findings.diagnostics.len();
        let (value, varies) = self.in_context(Context::Constant, |this| this.watching(|this| this.value(node)));
        if varies && value.is_some() && errors == self.findings.diagnostics.len() {
            let message = "this must be known before the model runs; use only numbers and `const` names";
            return self.fail("not-constant", node.range(), message);
        }
        value.filter(|_| !varies)
    }

    pub(super) fn evaluate(&mut self, expr: &Expr, range: TextRange) -> Option<i32> {
        if let Some(value) = as_constant(expr) {
            return Some(value);
        }
        self.spend(1_000 + self.world.network.variables.len() as u64, range)?;
        match self.world.network.constant(expr) {
            Ok(value) => Some(value),
            Err(_) if self.is_dead => None,
            Err(reason) => {
                self.spend(100_000, range)?;
                self.fail("not-constant", range, format!("this has no value: {reason}"))
            }
        }
    }

    pub(super) fn constant(&mut self, node: Node<'_>, wanted: &Type) -> Option<i32> {
        let value = self.fixed(node)?;
        let expr = self.cell(value, wanted, node.range())?;
        self.evaluate(&expr, node.range())
    }
}
