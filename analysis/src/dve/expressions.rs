//! Resolves expressions into the checker's, and warns of the traps in them.
//!
//! `None` means that an error has been reported, here or by the parser.

use statelens_checker::model::{BinaryOp, Expr, Index, Place, UnaryOp};
use statelens_syntax::dve::{DveKind, ast};
use text_size::TextRange;

use super::declarations::Meaning;
use super::names::{Context, Resolver};
use crate::diagnostic::Diagnostic;
use crate::ide::Hint;
use crate::symbols::{Access, SymbolId, SymbolKind};

fn operator(kind: DveKind) -> Option<BinaryOp> {
    Some(match kind {
        DveKind::Imply => BinaryOp::Imply,
        DveKind::Or | DveKind::OrOr => BinaryOp::Or,
        DveKind::And | DveKind::AndAnd => BinaryOp::And,
        DveKind::Bar => BinaryOp::BitOr,
        DveKind::Ampersand => BinaryOp::BitAnd,
        DveKind::Caret => BinaryOp::BitXor,
        DveKind::Equal => BinaryOp::Equal,
        DveKind::NotEqual => BinaryOp::NotEqual,
        DveKind::Less => BinaryOp::Less,
        DveKind::LessOrEqual => BinaryOp::LessOrEqual,
        DveKind::Greater => BinaryOp::Greater,
        DveKind::GreaterOrEqual => BinaryOp::GreaterOrEqual,
        DveKind::ShiftLeft => BinaryOp::ShiftLeft,
        DveKind::ShiftRight => BinaryOp::ShiftRight,
        DveKind::Plus => BinaryOp::Add,
        DveKind::Minus => BinaryOp::Subtract,
        DveKind::Star => BinaryOp::Multiply,
        DveKind::Slash => BinaryOp::Divide,
        DveKind::Percent => BinaryOp::Remainder,
        _ => return None,
    })
}

/// A cell or a constant that a name refers to.
struct Named {
    symbol: SymbolId,
    value: Expr,
}

impl Resolver<'_> {
    pub(super) fn expr(&mut self, expr: ast::Expr<'_>) -> Option<Expr> {
        match expr {
            ast::Expr::Literal(literal) => self.literal(literal),
            ast::Expr::Parenthesized(parenthesized) => self.expr(parenthesized.inner()?),
            ast::Expr::Unary(unary) => self.unary(unary),
            ast::Expr::Binary(binary) => self.binary(binary),
            ast::Expr::InState(test) => self.in_state(test),
            ast::Expr::Name(name) if let Some(body) = self.named_expression(name) => body,
            ast::Expr::Call(call) => match self.named_expression(call.name()?).filter(|_| call.arguments().is_empty()) {
                Some(body) => body,
                None => self.findings.fail("wrong-kind", call.range(), "DVE has no functions; put an operator before the `(`, or write `P(1).s` or `P(1)->v` for an instance"),
            },
            ast::Expr::Name(_) | ast::Expr::Member(_) | ast::Expr::Indexed(_) => self.read(expr),
        }
    }

    /// The value of a size or an initialiser.
    pub(super) fn constant(&mut self, expr: ast::Expr<'_>) -> Option<i32> {
        let value = self.expr(expr)?.as_constant();
        let is_plain = |node: ast::Node<'_>| node.kind() == DveKind::Literal;
        if let Some(value) = value.filter(|_| {
            !is_plain(expr.node()) && !matches!(expr, ast::Expr::Unary(unary) if unary.0.children().all(is_plain))
        }) {
            self.findings.hints.push(Hint {
                offset: expr.range().end(),
                label: format!("= {value}"),
                tooltip: None,
                leads: false,
            });
        }
        value.or_else(|| {
            self.findings.fail("not-constant", expr.range(), "this has no fixed value; use numbers and constants")
        })
    }

    /// A cell to store in. `code` and `role` are for the error if `expr` is none.
    pub(super) fn target(&mut self, expr: ast::Expr<'_>, code: &'static str, role: &str) -> Option<Place> {
        let named = match expr {
            ast::Expr::Parenthesized(parenthesized) => return self.target(parenthesized.inner()?, code, role),
            ast::Expr::Name(_) | ast::Expr::Member(_) | ast::Expr::Indexed(_) => self.named(expr, Access::Write)?,
            _ => {
                self.expr(expr)?;
                return self.findings.fail(
                    code,
                    expr.range(),
                    format!("{role} must be a variable or an element of an array"),
                );
            }
        };
        match (self.known.symbol(named.symbol), named.value) {
            (symbol, Expr::Read(place)) if symbol.kind == SymbolKind::Variable => Some(place),
            (symbol, _) => {
                let message =
                    format!("`{}` is a constant; remove `const` from its declaration to change it", symbol.name);
                self.findings.report(
                    Diagnostic::error("assign-to-const", expr.range(), message)
                        .with_related(symbol.name_range, "declared here"),
                );
                None
            }
        }
    }

    /// Reports a step that is sure to fault. Outside a step there is nothing to fault, so it is an error.
    pub(super) fn certain_fault(&mut self, code: &'static str, range: TextRange, message: String) -> Option<()> {
        match self.context {
            _ if self.is_skipped => {}
            Context::Size | Context::Initializer => return self.findings.fail(code, range, message),
            Context::Behaviour | Context::Question => self.findings.report(Diagnostic::warning(code, range, message)),
        }
        Some(())
    }

    fn literal(&mut self, literal: ast::Literal<'_>) -> Option<Expr> {
        let token = literal.token()?;
        match (token.kind(), token.text().parse()) {
            (DveKind::True, _) => Some(Expr::Constant(1)),
            (DveKind::False, _) => Some(Expr::Constant(0)),
            (_, Ok(value)) => Some(Expr::Constant(value)),
            (_, Err(_)) => {
                self.findings.fail("number-too-large", token.range(), format!("a number can be at most {}", i32::MAX))
            }
        }
    }

    fn unary(&mut self, unary: ast::Unary<'_>) -> Option<Expr> {
        let token = unary.operator()?;
        let op = match token.kind() {
            DveKind::Minus => UnaryOp::Negate,
            DveKind::Tilde => UnaryOp::BitNot,
            _ => UnaryOp::Not,
        };
        if token.kind() == DveKind::Bang {
            let error = Diagnostic::error("bang-not", token.range(), "DVE has no `!` operator; write `not`");
            self.findings.report(error.with_fix("Change to `not`", [(token.range(), "not ")]));
        }
        Some(Expr::unary(op, self.expr(unary.operand()?)?))
    }

    fn binary(&mut self, binary: ast::Binary<'_>) -> Option<Expr> {
        let (left_syntax, token, right_syntax) = binary.parts()?;
        let op = operator(token.kind())?;
        if let (ast::Expr::Binary(inner), Some(right)) = (left_syntax, right_syntax) {
            self.precedence_trap(inner, token, op, right);
        }
        let left = self.expr(left_syntax);
        let decided = matches!(
            (op, left.as_ref().and_then(Expr::as_constant).map(|value| value != 0)),
            (BinaryOp::And | BinaryOp::Imply, Some(false)) | (BinaryOp::Or, Some(true))
        );
        let was_skipped = self.is_skipped;
        self.is_skipped |= decided;
        let right = right_syntax.and_then(|right| self.expr(right));
        self.is_skipped = was_skipped;

        let (right, range) = (right?, right_syntax?.range());
        match (op, right.as_constant()) {
            (BinaryOp::Divide | BinaryOp::Remainder, Some(0)) => {
                self.certain_fault("division-by-zero", range, "this divides by zero; use another divisor".to_owned())?;
            }
            (BinaryOp::ShiftLeft | BinaryOp::ShiftRight, Some(count @ (..0 | 32..))) => {
                self.certain_fault(
                    "shift-out-of-range",
                    range,
                    format!("this shifts by {count}; use a count in 0..31"),
                )?;
            }
            _ => {}
        }
        Some(Expr::binary(op, left?, right))
    }

    /// Warns of `a X b Y c` where a reader would group `b Y c`, as C does and DVE does not.
    fn precedence_trap(
        &mut self,
        inner: ast::Binary<'_>,
        outer: ast::Token<'_>,
        outer_op: BinaryOp,
        last: ast::Expr<'_>,
    ) {
        use BinaryOp::*;
        if !matches!(outer_op, And | BitAnd | BitXor | Imply) {
            return;
        }
        let Some((_, first, Some(middle))) = inner.parts() else { return };
        let reader = match (operator(first.kind()), outer_op) {
            (Some(Or), And) | (Some(BitOr), BitAnd | BitXor) | (Some(BitXor), BitAnd) => "C",
            (Some(Imply), Imply) => "logic",
            _ => return,
        };
        let (x, y) = (first.text(), outer.text());
        let message = format!(
            "DVE reads `a {x} b {y} c` as `(a {x} b) {y} c`, unlike {reader}; add parentheses to say which you mean"
        );
        let around = |range: TextRange| [(TextRange::empty(range.start()), "("), (TextRange::empty(range.end()), ")")];
        let warning = Diagnostic::warning("precedence", outer.range(), message)
            .with_fix("Add parentheses that keep the meaning", around(inner.range()))
            .with_fix(
                format!("Add parentheses that group it as {reader} does"),
                around(middle.range().cover(last.range())),
            );
        self.findings.report(warning);
    }

    fn in_state(&mut self, test: ast::InState<'_>) -> Option<Expr> {
        let process = self.other_process(test.process()?, test.range())?;
        let owner = &self.known.processes[process];
        // Traces write a local as `P.v`, so a question may too.
        let name = test.state()?;
        if self.context == Context::Question
            && !owner.state_names.contains_key(name.text())
            && owner.locals.contains_key(name.text())
        {
            let symbol = self.variable(name, Some(process), Access::Read)?;
            return self.cell(symbol, test.range(), None);
        }
        let state = self.state(process, name)?;
        Some(Expr::binary(BinaryOp::Equal, Expr::Read(Place::scalar(owner.control)), Expr::Constant(state as i32)))
    }

    /// The `P` of `P.s` or `P->v`.
    fn other_process(&mut self, name: ast::Expr<'_>, whole: TextRange) -> Option<usize> {
        let process = self.process(name)?;
        let problem = match (self.context, self.process) {
            // The dialect that has instances allows this anywhere.
            _ if self.known.processes[process].is_instance => return Some(process),
            (Context::Behaviour, own) if own != self.known.property => {
                "only a property process should look into a process, and other tools may refuse this; use a global variable"
            }
            (Context::Behaviour, Some(own)) if process > own => {
                "other tools need the property process to come after the processes that it reads; move it to the end"
            }
            _ => return Some(process),
        };
        self.findings.report(Diagnostic::warning("foreign-access", whole, problem));
        Some(process)
    }

    fn read(&mut self, expr: ast::Expr<'_>) -> Option<Expr> {
        let Named { symbol, value } = self.named(expr, Access::Read)?;
        let Expr::Read(place) = &value else { return Some(value) };
        let symbol = self.known.symbol(symbol);
        if self.context == Context::Size && symbol.kind == SymbolKind::Variable {
            let message = format!("this must be constant; declare `{}` with `const`", symbol.name);
            return self.findings.fail("not-constant", expr.range(), message);
        }
        match place.index {
            Index::Fixed(cell) if symbol.kind == SymbolKind::Constant || self.context == Context::Initializer => {
                Some(Expr::Constant(self.known.variables[place.variable.index()].initial_value(cell as usize)))
            }
            _ => Some(value),
        }
    }

    fn named(&mut self, expr: ast::Expr<'_>, access: Access) -> Option<Named> {
        let (base, indexed) = match expr {
            ast::Expr::Indexed(indexed) => (indexed.array()?, Some(indexed)),
            _ => (expr, None),
        };
        let symbol = match base {
            ast::Expr::Name(name) => self.variable(name, None, access),
            ast::Expr::Member(member) => self.member(member.process(), member.variable(), base.range(), access),
            ast::Expr::InState(test) if self.context == Context::Question => {
                self.member(test.process(), test.state(), base.range(), access)
            }
            _ => self.expr(base).and_then(|_| {
                self.findings.fail("not-an-array", expr.range(), "only an array takes an index; remove it")
            }),
        };
        let index = match indexed {
            Some(indexed) => Some(indexed.index().and_then(|index| Some((self.expr(index)?, index.range())))?),
            None => None,
        };
        Some(Named { symbol: symbol?, value: self.cell(symbol?, expr.range(), index)? })
    }

    fn member(
        &mut self,
        process: Option<ast::Expr<'_>>,
        name: Option<ast::Name<'_>>,
        whole: TextRange,
        access: Access,
    ) -> Option<SymbolId> {
        let process = self.other_process(process?, whole)?;
        self.variable(name?, Some(process), access)
    }

    fn cell(&mut self, symbol: SymbolId, range: TextRange, index: Option<(Expr, TextRange)>) -> Option<Expr> {
        let name = &self.known.symbol(symbol).name;
        let (whole, array) = match self.known.meaning(symbol) {
            Meaning::Constant(value) => (Expr::Constant(value), None),
            Meaning::Variable(id) => {
                (Expr::Read(Place::scalar(id)), self.known.variables[id.index()].length.map(|length| (id, length)))
            }
            _ => return None,
        };
        match (array, index) {
            (None, None) => Some(whole),
            (None, Some(_)) => self.findings.fail(
                "not-an-array",
                range,
                format!("`{name}` is not an array; remove the index, or declare it with a size"),
            ),
            (Some(_), None) => {
                let warning = Diagnostic::warning(
                    "missing-index",
                    range,
                    format!("`{name}` is an array, so this means `{name}[0]`; add an index"),
                );
                self.findings.report(warning.with_fix("Add `[0]`", [(TextRange::empty(range.end()), "[0]")]));
                Some(whole)
            }
            (Some((id, length)), Some((index, index_range))) => {
                if let Some(cell) = index.as_constant().filter(|&cell| cell < 0 || cell as u32 >= length) {
                    let message = format!("index {cell} is outside `{name}`; use one in 0..{}", length - 1);
                    self.certain_fault("index-out-of-range", index_range, message)?;
                }
                Some(Expr::Read(Place::element(id, length, index)))
            }
        }
    }
}
