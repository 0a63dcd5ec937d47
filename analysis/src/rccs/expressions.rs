//! Reads expressions, in a model or in a formula.

use statelens_checker::terms::{Datum, Expr, Operator};
use statelens_syntax::rccs::{Node, RccsKind, unquote};
use text_size::TextRange;

use super::traps;
use crate::diagnostic::Diagnostic;

const ZERO: Expr = Expr::Constant(Datum::Integer(0));

pub(super) struct Expressions<'a> {
    meaning_of: &'a mut dyn FnMut(&str, TextRange) -> Expr,
    is_in_formula: bool,
    /// The range of each node that was made, after those of its operands.
    pub(super) nodes: Vec<TextRange>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

pub(super) fn operator_of(node: Node<'_>) -> Option<RccsKind> {
    node.tokens().next().map(|token| token.kind())
}

fn meaning(kind: RccsKind) -> Option<Operator> {
    Some(match kind {
        RccsKind::Plus => Operator::Add,
        RccsKind::Minus => Operator::Subtract,
        RccsKind::Star => Operator::Multiply,
        RccsKind::Slash => Operator::Divide,
        RccsKind::Percent => Operator::Remainder,
        RccsKind::Equal => Operator::Equal,
        RccsKind::Less => Operator::Less,
        RccsKind::LessOrEqual => Operator::LessOrEqual,
        RccsKind::Greater => Operator::Greater,
        RccsKind::GreaterOrEqual => Operator::GreaterOrEqual,
        RccsKind::And => Operator::And,
        RccsKind::Or => Operator::Or,
        _ => return None,
    })
}

pub(super) fn is_comparison(node: Node<'_>) -> bool {
    node.kind() == RccsKind::Binary && operator_of(node).and_then(meaning).is_some_and(Operator::is_comparison)
}

impl<'a> Expressions<'a> {
    pub(super) fn new(meaning_of: &'a mut dyn FnMut(&str, TextRange) -> Expr, is_in_formula: bool) -> Self {
        Self { meaning_of, is_in_formula, nodes: Vec::new(), diagnostics: Vec::new() }
    }

    /// What is missing reads as 0.
    pub(super) fn read(&mut self, node: Option<Node<'_>>) -> Expr {
        let Some(node) = node else {
            self.nodes.push(TextRange::default());
            return ZERO;
        };
        if !self.is_in_formula {
            self.diagnostics.extend(traps::in_expression(node));
        }
        let mut operands = node.children();
        let expr = match (node.kind(), operator_of(node)) {
            (RccsKind::Parenthesized, _) => return self.read(operands.next()),
            (RccsKind::Name, _) => (self.meaning_of)(&node.to_string(), node.range()),
            (RccsKind::Literal, Some(kind)) => Expr::Constant(self.literal(kind, node)),
            (RccsKind::Unary, Some(RccsKind::Bang)) => Expr::Not(self.read(operands.next()).into()),
            (RccsKind::Unary, Some(RccsKind::Minus)) => {
                Expr::binary(Operator::Subtract, self.read(None), self.read(operands.next()))
            }
            (RccsKind::Binary, Some(kind)) if let Some(operator) = meaning(kind) => {
                Expr::binary(operator, self.read(operands.next()), self.read(operands.next()))
            }
            (RccsKind::Unary | RccsKind::Binary, _) => {
                let advice = "this is a formula, and has no value to compute with; check the parentheses";
                self.diagnostics.push(Diagnostic::error("out-of-place", node.range(), advice));
                ZERO
            }
            _ => ZERO,
        };
        self.nodes.push(node.range());
        expr
    }

    fn literal(&mut self, kind: RccsKind, node: Node<'_>) -> Datum {
        let text = node.to_string();
        Datum::Integer(match kind {
            RccsKind::Text => return Datum::Text(unquote(&text).into()),
            RccsKind::Number => text.parse().unwrap_or_else(|_| {
                let message = format!("this number does not fit in 64 bits; the largest is {}", i64::MAX);
                self.diagnostics.push(Diagnostic::error("number-too-large", node.range(), message));
                0
            }),
            other => (other == RccsKind::True).into(),
        })
    }
}
