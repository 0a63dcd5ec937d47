//! Formulas about a model, in any language.

use statelens_checker::ltl::{self as logic, Formula};
use statelens_checker::model::Expr;
use statelens_syntax::ltl::{self as written, ParsedFormula, Vocabulary};
use text_size::TextRange;

use crate::database::Document;
use crate::diagnostic::Diagnostic;
use crate::symbols::{Reference, SymbolKind};

/// The ranges are in the text of the formula.
pub(crate) struct ResolvedFormula {
    /// `None` if there are errors.
    pub(crate) formula: Option<Formula>,
    /// From left to right, each as the model's plain language has it.
    pub(crate) atoms: Vec<String>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) references: Vec<Reference>,
}

impl Vocabulary for Document<'_> {
    fn is_declared(&self, name: &str) -> bool {
        self.frontend().global(*self, name).is_some()
    }

    fn is_process(&self, name: &str) -> bool {
        self.frontend().global(*self, name) == Some(SymbolKind::Process)
    }

    fn has_short_connectives(&self) -> bool {
        self.language().has_short_connectives()
    }
}

/// The syntax error, or else the places that DiVinE would read differently.
pub(super) fn syntax_diagnostics(text: &str, parsed: &ParsedFormula) -> Vec<Diagnostic> {
    let warning = |found: &written::Ambiguity| {
        let message = format!(
            "this `{}` binds before the operator to its left, but DiVinE takes them in order; add parentheses",
            &text[found.operator]
        );
        let around = [(TextRange::empty(found.operation.start()), "("), (TextRange::empty(found.operation.end()), ")")];
        Diagnostic::warning("precedence", found.operator, message)
            .with_fix("Add parentheses that keep the meaning", around)
    };
    parsed
        .formula
        .as_ref()
        .map_or_else(|error| vec![error.into()], |_| parsed.ambiguities.iter().map(warning).collect())
}

/// The atoms of `text` are expressions of `model`.
pub(crate) fn resolve(model: Document<'_>, text: &str) -> ResolvedFormula {
    let parsed = written::parse_with_expressions(text, written::Logic::Linear, &model);
    let mut resolved = ResolvedFormula {
        formula: None,
        atoms: Vec::new(),
        diagnostics: syntax_diagnostics(text, &parsed),
        references: Vec::new(),
    };
    let mut exprs = Vec::new();
    for &atom in &parsed.atoms {
        let condition = model.frontend().condition(model, &text[atom], None).shifted(atom.start());
        // In a formula that does not parse, the atoms may be cut in the wrong places.
        resolved.diagnostics.extend(condition.diagnostics.into_iter().filter(|_| parsed.formula.is_ok()));
        resolved.references.extend(condition.references);
        resolved.atoms.push(condition.plain_text.trim().to_owned());
        exprs.push(condition.expr);
    }
    resolved.formula = parsed.formula.ok().and_then(|formula| build(&formula, &mut exprs.into_iter()));
    resolved
}

fn build(formula: &written::Formula, atoms: &mut impl Iterator<Item = Option<Expr>>) -> Option<Formula> {
    Some(match formula {
        written::Formula::Atom(_) => Formula::Atom(atoms.next()??),
        written::Formula::Unary(op, operand, _) => {
            let op = match op {
                written::Unary::Not => logic::Unary::Not,
                written::Unary::Next => logic::Unary::Next,
                written::Unary::Eventually => logic::Unary::Eventually,
                written::Unary::Always => logic::Unary::Always,
                written::Unary::OnAllPaths | written::Unary::OnSomePath => return None,
            };
            Formula::unary(op, build(operand, atoms)?)
        }
        written::Formula::Binary(op, left, right, _) => {
            let op = match op {
                written::Binary::Iff => logic::Binary::Iff,
                written::Binary::Implies => logic::Binary::Implies,
                written::Binary::Or => logic::Binary::Or,
                written::Binary::Xor => logic::Binary::Xor,
                written::Binary::And => logic::Binary::And,
                written::Binary::Until => logic::Binary::Until,
                written::Binary::WeakUntil => logic::Binary::WeakUntil,
                written::Binary::Release => logic::Binary::Release,
            };
            Formula::binary(op, build(left, atoms)?, build(right, atoms)?)
        }
    })
}
