//! What names, fields and indices refer to.

use std::sync::Arc;

use statelens_checker::model::{BinaryOp, Expr, Place, VariableId};
use statelens_syntax::nearest;
use statelens_syntax::vml::{Node, VmlKind};

use super::expressions::Value;
use super::tree::{parts, word};
use super::world::{Findings, Meaning, Scope, Shape, Type, World};
use crate::diagnostic::Diagnostic;
use crate::symbols::{Access, Reference, SymbolId};

pub(super) const NO_SUCH_VARIABLE: &str = "there is no variable or value";

pub(super) struct Resolver<'a, 't> {
    pub(super) world: &'a World,
    pub(super) findings: &'a mut Findings,
    pub(super) scope: &'a Scope,
    /// The variables of the `for`s around, innermost last, each with its place and its value.
    pub(super) bound: Vec<(Node<'t>, Value)>,
    /// The declaration of each such variable, and a use of it.
    pub(super) bound_uses: Vec<[text_size::TextRange; 2]>,
    pub(super) allows_running: bool,
    /// In a guarantee, the variables of each `P(x)`, whose copies will follow the world's variables.
    pub(super) earlier: Option<Vec<VariableId>>,
    pub(super) reads_earlier: bool,
    /// Inside an operand that a constant cuts off.
    pub(super) is_skipped: bool,
    /// How many more nodes it may visit, since nested `for`s multiply.
    pub(super) fuel: usize,
}

/// What a name with fields and indices refers to.
pub(super) enum Target {
    /// With the number of its first cell among those of the arrays around it.
    Variable(Arc<Shape>, Expr),
    Value(Value),
    Process(usize),
}

impl<'t> Resolver<'_, 't> {
    fn use_symbol(&mut self, name: Node<'_>, symbol: SymbolId, access: Access) -> Option<Target> {
        self.findings.references.push(Reference { range: name.range(), symbol, access });
        match self.world.meaning(symbol) {
            Meaning::Variable(shape) => Some(Target::Variable(shape.clone(), Expr::Constant(0))),
            &Meaning::Constant(value, ty) => Some(Target::Value(Value::constant(value, ty))),
            &Meaning::Process(process) => Some(Target::Process(process)),
            Meaning::Unit(_) | Meaning::Unknown => None,
        }
    }

    pub(super) fn undeclared<'n, T>(
        &mut self,
        name: Node<'_>,
        problem: String,
        candidates: impl Iterator<Item = &'n String>,
    ) -> Option<T> {
        const MOST_GUESSES: usize = 100;
        let similar = (self.findings.diagnostics.len() < MOST_GUESSES)
            .then(|| nearest(word(name), candidates.map(String::as_str)))
            .flatten();
        self.findings.diagnostics.push(match similar {
            Some(similar) => {
                Diagnostic::error("undeclared", name.range(), format!("{problem}; did you mean `{similar}`?"))
                    .with_fix(format!("Change to `{similar}`"), [(name.range(), similar)])
            }
            None => Diagnostic::error("undeclared", name.range(), format!("{problem}; declare it")),
        });
        None
    }

    pub(super) fn target(&mut self, node: Node<'t>, access: Access) -> Option<Target> {
        let (world, scope) = (self.world, self.scope);
        match (node.kind(), &parts(node)[..]) {
            (VmlKind::Name, _) => {
                let name = word(node);
                if let Some((declaration, value)) =
                    self.bound.iter().rev().find(|(declaration, _)| word(*declaration) == name)
                {
                    self.bound_uses.push([declaration.range(), node.range()]);
                    return Some(Target::Value(value.clone()));
                }
                match scope.locals.get(name).or(world.globals.get(name)) {
                    Some(&symbol) => self.use_symbol(node, symbol, access),
                    None => self.undeclared(
                        node,
                        format!("{NO_SUCH_VARIABLE} `{name}`"),
                        scope.locals.keys().chain(world.globals.keys()),
                    ),
                }
            }
            (VmlKind::Member, &[base, name]) => self.member(base, name, access),
            (VmlKind::Indexed, &[base, index]) => self.element(base, index, access),
            (VmlKind::Indexed, _) => self.findings.fail(
                "wrong-kind",
                node.range(),
                "`[]` passes a whole array to a module or a procedure; give an index here",
            ),
            (VmlKind::Member, &[base]) => self.target(base, access).and(None),
            _ => self.value(node).map(Target::Value),
        }
    }

    fn member(&mut self, base: Node<'t>, name: Node<'t>, access: Access) -> Option<Target> {
        let (world, text) = (self.world, word(name));
        let base_access = if self.is_process(base) { Access::Read } else { access };
        match self.target(base, base_access)? {
            Target::Process(process) => match world.scopes.get(process)?.locals.get(text) {
                Some(&local) => self.use_symbol(name, local, access),
                None => self.undeclared(
                    name,
                    format!("`{base}` has no variable `{text}`"),
                    world.scopes[process].locals.keys(),
                ),
            },
            Target::Variable(ref shape, cell) if let Shape::Record(fields, positions) = &**shape => {
                match positions.get(text).map(|&at| &fields[at]) {
                    Some((symbol, shape)) => {
                        self.findings.references.push(Reference { range: name.range(), symbol: *symbol, access });
                        Some(Target::Variable(shape.clone(), cell))
                    }
                    None => self.undeclared(
                        name,
                        format!("`{base}` has no field `{text}`"),
                        fields.iter().map(|(field, _)| &world.symbol(*field).name),
                    ),
                }
            }
            _ => self.findings.fail(
                "wrong-kind",
                base.range(),
                format!("`{base}` is no record and no process; remove the `.{text}`, or give an index first"),
            ),
        }
    }

    fn is_process(&self, node: Node<'_>) -> bool {
        self.world
            .globals
            .get(word(node))
            .is_some_and(|&symbol| matches!(self.world.meaning(symbol), Meaning::Process(_)))
    }

    fn element(&mut self, base: Node<'t>, syntax: Node<'t>, access: Access) -> Option<Target> {
        let (target, index) = (self.target(base, access), self.typed(syntax, Type::Number));
        let Target::Variable(shape, outer) = target? else {
            return self.findings.fail(
                "not-an-array",
                base.range(),
                format!("`{base}` is not an array; remove the index"),
            );
        };
        let &Shape::Array { first, length, ref element } = &*shape else {
            return self.findings.fail(
                "not-an-array",
                base.range(),
                format!("`{base}` is not an array; remove the index"),
            );
        };
        let (index, last) = (index?, i64::from(first) + i64::from(length) - 1);
        if index.max < first.into() || index.min > last {
            self.certain_fault(
                "index-out-of-range",
                syntax,
                format!("this index is outside `{base}`; use one in {first}..{last}"),
            );
        }
        let apply = |op, value, constant: i32| Expr::binary(op, value, Expr::Constant(constant));
        let is_inside = index.min >= first.into() && index.max <= last;
        let offset = if first == 0 { index.expr.clone() } else { apply(BinaryOp::Subtract, index.expr.clone(), first) };
        // Here the checker's own test of the cell is the test of the index.
        let is_plain = outer == Expr::Constant(0)
            && matches!(**element, Shape::Scalar(variable, _) if self.world.variables[variable.index()].cells() == length as usize);
        let cell = if is_plain {
            offset
        } else {
            Expr::binary(BinaryOp::Add, apply(BinaryOp::Multiply, outer.clone(), length as i32), offset)
        };
        if is_plain || is_inside && outer.as_constant().is_some_and(|outer| outer >= 0) {
            return Some(Target::Variable(element.clone(), cell));
        }
        // A bad index must not land in a neighbouring row, so it makes the cell -1.
        let tests = [
            apply(BinaryOp::Less, outer, 0),
            apply(BinaryOp::Less, index.expr.clone(), first),
            apply(BinaryOp::Greater, index.expr, last as i32),
        ];
        let is_bad = tests.into_iter().reduce(|a, b| Expr::binary(BinaryOp::Or, a, b))?;
        let cell = Expr::binary(BinaryOp::BitOr, cell, Expr::unary(statelens_checker::model::UnaryOp::Negate, is_bad));
        self.limited(syntax, cell).map(|cell| Target::Variable(element.clone(), cell))
    }

    /// The one cell that a target names.
    pub(super) fn place(&mut self, node: Node<'_>, shape: &Shape, cell: Expr) -> Option<(Place, Type)> {
        let &Shape::Scalar(mut variable, ty) = shape else {
            let (noun, part) =
                if matches!(shape, Shape::Array { .. }) { ("an array", "an index") } else { ("a record", "a field") };
            return self.findings.fail("wrong-kind", node.range(), format!("`{node}` is {noun}; add {part}"));
        };
        let cells = self.world.variables[variable.index()].cells() as u32;
        if let Some(earlier) = self.earlier.as_mut().filter(|_| self.reads_earlier) {
            let position = earlier.iter().position(|&known| known == variable).unwrap_or_else(|| {
                earlier.push(variable);
                earlier.len() - 1
            });
            variable = VariableId((self.world.variables.len() + position) as u32);
        }
        Some((Place::element(variable, cells, cell), ty))
    }

    pub(super) fn certain_fault(&mut self, code: &'static str, node: Node<'_>, message: String) {
        if !self.is_skipped {
            self.findings.diagnostics.push(Diagnostic::warning(code, node.range(), message));
        }
    }
}
