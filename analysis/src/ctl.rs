//! Formulas of computation tree logic, with the place of each subformula, for any language.

use statelens_checker::ctl::{Formula, Quantifier};
use statelens_checker::model::{BinaryOp, Expr, UnaryOp};
use statelens_syntax::ltl::{self as written, Binary, Logic, Unary};
use text_size::TextRange;

use crate::database::Document;
use crate::diagnostic::Diagnostic;
use crate::frontend::{Asked, Part, Resolved};

/// Parts without a temporal operator become one atom, so that `i < 3 & a[i] = 0` stops early.
#[derive(Clone)]
pub(crate) struct Tree {
    formula: Formula,
    /// In the checker's order: each subformula before its operands.
    ranges: Vec<TextRange>,
}

impl Tree {
    pub(crate) fn atom(condition: Expr, range: TextRange) -> Self {
        Self { formula: Formula::Atom(condition), ranges: vec![range] }
    }

    fn around<const N: usize>(
        operands: [Self; N],
        range: TextRange,
        build: impl FnOnce([Box<Formula>; N]) -> Formula,
    ) -> Self {
        let mut ranges = vec![range];
        let formulas = operands.map(|operand| {
            ranges.extend(operand.ranges);
            Box::new(operand.formula)
        });
        Self { formula: build(formulas), ranges }
    }

    pub(crate) fn not(self, range: TextRange) -> Self {
        match self.formula {
            Formula::Atom(condition) => Self::atom(Expr::unary(UnaryOp::Not, condition), range),
            _ => Self::around([self], range, |[operand]| Formula::Not(operand)),
        }
    }

    /// `op` is `And` or `Or`.
    pub(crate) fn join(self, op: BinaryOp, other: Self, range: TextRange) -> Self {
        match (&self.formula, &other.formula) {
            (Formula::Atom(left), Formula::Atom(right)) => {
                Self::atom(Expr::binary(op, left.clone(), right.clone()), range)
            }
            _ => Self::around([self, other], range, |[left, right]| {
                if op == BinaryOp::And { Formula::And(left, right) } else { Formula::Or(left, right) }
            }),
        }
    }

    /// `letter` is `X`, `F` or `G`.
    pub(crate) fn quantified(self, quantifier: Quantifier, letter: char, range: TextRange) -> Self {
        Self::around([self], range, |[operand]| match letter {
            'X' => Formula::Next(quantifier, operand),
            'F' => Formula::Eventually(quantifier, operand),
            _ => Formula::Always(quantifier, operand),
        })
    }

    pub(crate) fn path(self, quantifier: Quantifier, is_until: bool, other: Self, range: TextRange) -> Self {
        let build = if is_until { Formula::Until } else { Formula::Release };
        Self::around([self, other], range, |[left, right]| build(quantifier, left, right))
    }

    /// The ranges are in `text`, which is the model's own if `is_in_model`.
    pub(crate) fn asked(self, name: String, text: &str, is_in_model: bool) -> Asked {
        let part = |range: TextRange| Part { text: shortened(&text[range]), range: is_in_model.then_some(range) };
        Asked {
            parts: self.ranges.into_iter().map(part).collect(),
            ..Asked::new(name, statelens_checker::Property::Ctl(self.formula))
        }
    }
}

/// On one line.
pub(crate) fn shortened(text: &str) -> String {
    const LONGEST: usize = 120;
    let mut short = String::new();
    for word in text.split_whitespace() {
        if short.len() > LONGEST {
            return short + " ...";
        }
        short.extend([if short.is_empty() { "" } else { " " }, word]);
    }
    short
}

/// The formula of `--ctl`, whose atoms are expressions of `model`.
pub(crate) fn resolve(model: Document<'_>, text: &str) -> Resolved {
    let parsed = written::parse_with_expressions(text, Logic::Branching, &model);
    let mut builder = Builder { model, text, resolved: Resolved::default() };
    let tree = parsed
        .formula
        .map_err(|error| builder.resolved.diagnostics.push((&error).into()))
        .ok()
        .and_then(|formula| builder.tree(&formula));
    builder.resolved.properties.extend(tree.map(|tree| tree.asked(format!("ctl {}", text.trim()), text, false)));
    builder.resolved
}

struct Builder<'a> {
    model: Document<'a>,
    text: &'a str,
    resolved: Resolved,
}

impl Builder<'_> {
    fn fail(&mut self, range: TextRange, message: &str) -> Option<Tree> {
        self.resolved.diagnostics.push(Diagnostic::error("not-ctl", range, message));
        None
    }

    fn pair(&mut self, left: &written::Formula, right: &written::Formula) -> Option<(Tree, Tree)> {
        self.tree(left).zip(self.tree(right))
    }

    fn tree(&mut self, formula: &written::Formula) -> Option<Tree> {
        let range = formula.range();
        match formula {
            written::Formula::Atom(_) => {
                let condition =
                    self.model.frontend().condition(self.model, &self.text[range], None).shifted(range.start());
                self.resolved.diagnostics.extend(condition.diagnostics);
                self.resolved.references.extend(condition.references);
                condition.expr.map(|expr| Tree::atom(expr, range))
            }
            written::Formula::Unary(Unary::Not, operand, _) => Some(self.tree(operand)?.not(range)),
            written::Formula::Unary(Unary::OnAllPaths, path, _) => self.path(Quantifier::All, path, range),
            written::Formula::Unary(Unary::OnSomePath, path, _) => self.path(Quantifier::Some, path, range),
            written::Formula::Binary(op @ (Binary::And | Binary::Or | Binary::Implies), left, right, _) => {
                let (first, second) = self.pair(left, right)?;
                Some(match op {
                    Binary::And => first.join(BinaryOp::And, second, range),
                    Binary::Or => first.join(BinaryOp::Or, second, range),
                    // The premise stays a subformula of its own, so that what is said of it is true of its text.
                    _ => Tree::around([first], TextRange::empty(range.start()), |[operand]| Formula::Not(operand))
                        .join(BinaryOp::Or, second, range),
                })
            }
            written::Formula::Binary(op @ (Binary::Iff | Binary::Xor), left, right, _) => {
                match self.pair(left, right).map(|(a, b)| (a.formula, b.formula))? {
                    (Formula::Atom(left), Formula::Atom(right)) => {
                        let [left, right] = [left, right].map(|side| Expr::unary(UnaryOp::Not, side));
                        Some(Tree::atom(
                            Expr::binary(
                                if *op == Binary::Iff { BinaryOp::Equal } else { BinaryOp::NotEqual },
                                left,
                                right,
                            ),
                            range,
                        ))
                    }
                    _ => self.fail(range, "`<->` and `^` join only conditions here; write this with `->` and `&&`"),
                }
            }
            _ => self.fail(range, "in CTL, each temporal operator follows `A` or `E`, as in `AG p` or `E(p U q)`"),
        }
    }

    fn path(&mut self, quantifier: Quantifier, path: &written::Formula, range: TextRange) -> Option<Tree> {
        match path {
            written::Formula::Unary(op @ (Unary::Next | Unary::Eventually | Unary::Always), operand, _) => {
                let letter = match op {
                    Unary::Next => 'X',
                    Unary::Eventually => 'F',
                    _ => 'G',
                };
                Some(self.tree(operand)?.quantified(quantifier, letter, range))
            }
            written::Formula::Binary(op @ (Binary::Until | Binary::Release), left, right, _) => {
                let (left, right) = self.pair(left, right)?;
                Some(left.path(quantifier, *op == Binary::Until, right, range))
            }
            _ => self.fail(range, "`A` and `E` stand before `X`, `F`, `G`, `(p U q)` or `(p R q)`"),
        }
    }
}
