//! The operators that store a value.

use statelens_checker::model::{BinaryOp, Range};
use statelens_checker::timed::{Expr, Place, Root};
use text_size::TextRange;

use super::operators::operation;
use super::reader::{Context, Reader};
use super::tree::{self, Kind, Node};
use super::types::Type;
use super::values::{DOUBLES, Value, as_constant, assign, binary, truth};
use super::world::Located;
use crate::diagnostic::Diagnostic;
use crate::symbols::Access;

impl Reader<'_> {
    pub(super) fn may_write(&self) -> bool {
        matches!(self.context, Context::Update | Context::Body)
    }

    pub(super) fn note_write(&mut self, located: &Located) {
        self.effects.writes = self.effects.writes.union(located.storage);
        if let Some(reference) = located.reference {
            self.findings.references[reference].access = Access::Write;
        }
    }

    /// The cells that `operation` stores in.
    fn target(&mut self, operation: Node<'_>, target: Node<'_>) -> Option<Located> {
        let value = self.value(target)?;
        if !self.may_write() {
            let problem = format!("{} cannot change anything", self.context.noun());
            let error = |advice| Diagnostic::error("side-effect", operation.range(), format!("{problem}; {advice}"));
            self.report(match operation.token(Kind::Becomes) {
                Some(sign) => error("write `==` to compare").with_fix("Change to `==`", [(sign.range(), "==")]),
                None => error("move this to an update"),
            });
            return None;
        }
        match value {
            Value::Place(located) if !located.is_const => {
                self.note_write(&located);
                Some(located)
            }
            _ if matches!(target.kind(), Kind::Name | Kind::Indexed | Kind::Member) => {
                let message = format!("`{}` is constant, so it cannot be assigned", tree::one_line(target));
                self.fail("assign-to-const", target.range(), message)
            }
            _ => self.fail("not-assignable", target.range(), "only a variable can be assigned"),
        }
    }

    pub(super) fn assignment(&mut self, node: Node<'_>) -> Option<Value> {
        let mut operands = tree::operands(node);
        let (target, source) = (self.target(node, operands.next()?), operands.next()?);
        let (value, range) = (self.value(source), source.range());
        let (Located { place, ty, .. }, value) = (target?, value?);
        if tree::operator(node) == Kind::Becomes {
            let expr = self.store(place, &ty, value, range)?;
            return Some(Value::Computed(expr, if ty.is_compound() { Type::Void } else { stored(&ty) }));
        }
        self.require_integer(node, &ty)?;
        let (op, operand) = (operation(tree::word(node).trim_end_matches('='))?, self.integer_of(value, range)?);
        self.warn_of_operand(op, &operand, node.range());
        let is_fixed = matches!(place.root, Root::Variable(_) | Root::Reference(_))
            && place.subscripts.iter().all(|subscript| is_plain(&subscript.index));
        let expr = if matches!(ty, Type::Bool) && is_fixed {
            assign(place.clone(), truth(binary(op, Expr::Read(place), operand)))
        } else {
            Expr::Modify { op, operands: Box::new((place, operand)), yields_old: false }
        };
        Some(Value::Computed(expr, ty))
    }

    /// `++` and `--`
    pub(super) fn step(&mut self, node: Node<'_>, operand: Node<'_>) -> Option<Value> {
        let Located { place, ty, .. } = self.target(node, operand)?;
        self.require_integer(node, &ty)?;
        let op = if tree::operator(node) == Kind::Increment { BinaryOp::Add } else { BinaryOp::Subtract };
        let (operands, yields_old) = (Box::new((place, Expr::Constant(1))), node.kind() == Kind::Postfix);
        Some(Value::Computed(Expr::Modify { op, operands, yields_old }, ty))
    }

    fn require_integer(&mut self, operation: Node<'_>, ty: &Type) -> Option<()> {
        let (sign, range) = (tree::word(operation), operation.range());
        match ty {
            Type::Int(_) | Type::Bool => Some(()),
            Type::Double => self.unsupported(range, DOUBLES),
            Type::Clock => {
                self.fail("clock-assignment", range, format!("a clock can only be set with `=`, not `{sign}`"))
            }
            _ => {
                self.fail("wrong-type", range, format!("`{sign}` is for integers and booleans, not for {}", ty.noun()))
            }
        }
    }

    /// `range` is that of the value.
    pub(super) fn store(&mut self, place: Place, ty: &Type, value: Value, range: TextRange) -> Option<Expr> {
        match ty {
            Type::Clock if value.is_double() => self.unsupported(range, DOUBLES),
            Type::Clock if value.has_clocks() => {
                self.fail("clock-assignment", range, "a clock can only be set to an integer, not from a clock")
            }
            Type::Clock => {
                let expr = self.integer_of(value, range)?;
                if let Some(negative @ ..0) = as_constant(&expr) {
                    self.warn_of_fault("value-out-of-range", range, format!("a clock cannot be set to {negative}"));
                }
                Some(assign(place, expr))
            }
            _ if ty.has(&|leaf| matches!(leaf, Type::Double)) => self.unsupported(range, DOUBLES),
            _ if !ty.is_data() => {
                let message = format!("{} of the type `{ty}` cannot be assigned as a whole", ty.noun());
                self.fail("not-assignable", range, message)
            }
            _ if ty.is_compound() => {
                let source = self.cells(value, ty, range)?;
                Some(Expr::Copy(Box::new((place, source)), ty.cells() as u32))
            }
            _ => self.fitting(value, ty, range).map(|expr| assign(place, expr)),
        }
    }

    /// A value for a cell of this type, with a warning if it is sure not to fit.
    pub(super) fn fitting(&mut self, value: Value, ty: &Type, range: TextRange) -> Option<Expr> {
        let (expr, bounds @ Range { min, max }) = (self.cell(value, ty, range)?, ty.range());
        if let Some(value) = as_constant(&expr).filter(|&value| !bounds.contains(value)) {
            self.warn_of_fault("value-out-of-range", range, format!("{value} is outside the range {min}..{max}"));
        }
        Some(expr)
    }

    /// An expression that is there only for what it stores.
    pub(super) fn effect(&mut self, node: Node<'_>) -> Option<Expr> {
        let value = self.value(node)?;
        let is_idle = matches!(node.kind(), Kind::Name | Kind::Indexed | Kind::Member)
            || node.kind() == Kind::Binary && !is_logical(tree::operator(node));
        if is_idle {
            let mut warning = Diagnostic::warning("no-effect", node.range(), "this computes a value and drops it");
            if let Some(sign) = node.token(Kind::Equal) {
                warning.message += "; write `=` to assign";
                warning = warning.with_fix("Change to `=`", [(sign.range(), "=")]);
            }
            self.report(warning);
        }
        match value {
            Value::Computed(expr, _) => Some(expr),
            Value::Place(Located { place, ty, .. }) if ty.is_data() => Some(Expr::Read(place)),
            Value::Double(_) => self.unsupported(node.range(), DOUBLES),
            _ if is_idle && node.token(Kind::Equal).is_some() => Some(Expr::Constant(0)),
            other => self.mismatch(node.range(), "an assignment or a call", &other),
        }
    }
}

/// Whether it decides if its right side runs.
fn is_logical(operator: Kind) -> bool {
    matches!(operator, Kind::And | Kind::AndAnd | Kind::Or | Kind::OrOr | Kind::Imply)
}

/// The type of an assignment to one cell.
fn stored(ty: &Type) -> Type {
    if ty.is_number() { ty.clone() } else { Type::INT }
}

/// Whether it may be evaluated twice.
fn is_plain(index: &Expr) -> bool {
    match index {
        Expr::Constant(_) => true,
        Expr::Read(place) => matches!(place.root, Root::Variable(_)) && place.subscripts.is_empty(),
        Expr::Binary(_, sides) => is_plain(&sides.0) && is_plain(&sides.1),
        _ => false,
    }
}
