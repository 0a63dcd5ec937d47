//! Formulas and conditions over the store.

use statelens_checker::ltl::{Binary, Formula, Unary};
use statelens_checker::terms::{Atom, Datum, Expr, Name, Question};
use statelens_checker::{Property, model};
use statelens_syntax::nearest;
use statelens_syntax::rccs::{Node, RccsKind, parse_formula};
use text_size::TextRange;

use super::expressions::{Expressions, operator_of};
use super::traps;
use super::world::World;
use crate::checks::Ask;
use crate::diagnostic::{Diagnostic, Severity};
use crate::frontend::{Asked, Resolved};
use crate::symbols::{Access, Reference};

/// A variable that the model does not have, and so never sets.
const UNKNOWN: Name = Name::MAX;

struct Reader<'w> {
    world: &'w World,
    is_temporal: bool,
    atoms: Vec<Atom>,
    resolved: Resolved,
}

pub(super) fn resolve(world: &World, ask: &Ask) -> Resolved {
    let (text, flag) = (ask.text().unwrap_or_default(), ask.words().swap_remove(0));
    let parse = parse_formula(text);
    let Some(root) = parse.root().children().next().filter(|_| parse.errors.is_empty()) else {
        return Resolved { diagnostics: parse.errors.iter().map(Diagnostic::from).collect(), ..Resolved::default() };
    };
    let mut reader =
        Reader { world, is_temporal: matches!(ask, Ask::Ltl(_)), atoms: Vec::new(), resolved: Resolved::default() };
    let written = reader.formula(root, false);
    if reader.is_temporal {
        find_other_readings(root, &mut reader.resolved.diagnostics);
    }
    let formula = match ask {
        Ask::Invariant(_) => Formula::unary(Unary::Always, written),
        Ask::Reach(_) => Formula::unary(Unary::Always, Formula::unary(Unary::Not, written)),
        _ => written,
    };
    let Reader { atoms, mut resolved, .. } = reader;
    let mut question = Question::new(formula, atoms);
    question.wants_witness = matches!(ask, Ask::Reach(_));
    if resolved.diagnostics.iter().all(|found| found.severity != Severity::Error) {
        resolved.properties.push(Asked::new(format!("{} {}", &flag[2..], text.trim()), Property::Terms(question)));
    }
    resolved
}

/// An expression for the debugger, which may also read the variables of a thread.
pub(super) fn watch(world: &World, text: &str) -> Result<Expr, Vec<Diagnostic>> {
    let parse = parse_formula(text);
    let mut errors = Vec::from_iter(parse.errors.iter().map(Diagnostic::from));
    let mut variable = |name: &str, range| {
        world.numbers.get(name).map(|&name| Expr::Variable(name)).or_else(|| truth(name)).unwrap_or_else(|| {
            errors.push(Diagnostic::error("undeclared", range, format!("there is no variable `{name}`")));
            Expr::Variable(UNKNOWN)
        })
    };
    let mut reader = Expressions::new(&mut variable, true);
    let expr = reader.read(parse.root().children().next());
    let more = reader.diagnostics;
    errors.extend(more);
    if errors.is_empty() { Ok(expr) } else { Err(errors) }
}

fn truth(word: &str) -> Option<Expr> {
    ["ff", "tt"].iter().position(|&known| known == word).map(|value| Expr::Constant(Datum::Integer(value as i64)))
}

/// NHK# gives all binary operators one level, and groups them to the left.
fn find_other_readings(node: Node<'_>, found: &mut Vec<Diagnostic>) {
    let right =
        node.children().nth(1).filter(|right| node.kind() == RccsKind::Binary && right.kind() == RccsKind::Binary);
    if let Some((right, operator)) = right.zip(node.tokens().next()) {
        let message = format!(
            "NHK# would apply `{}` before the operators in this part, and statelens after; add parentheses",
            operator.text()
        );
        found.push(traps::precedence(right.range(), message, right.range()));
    }
    node.children().for_each(|child| find_other_readings(child, found));
}

impl Reader<'_> {
    fn formula(&mut self, node: Node<'_>, is_negated: bool) -> Formula {
        let operands = Vec::from_iter(node.children());
        let (unary, binary) = match operator_of(node) {
            Some(RccsKind::Bang) => (Some(Unary::Not), None),
            Some(RccsKind::Always) => (Some(Unary::Always), None),
            Some(RccsKind::Eventually) => (Some(Unary::Eventually), None),
            Some(RccsKind::Next) => (Some(Unary::Next), None),
            Some(RccsKind::And | RccsKind::Conjunction) => (None, Some(Binary::And)),
            Some(RccsKind::Or | RccsKind::Disjunction) => (None, Some(Binary::Or)),
            Some(RccsKind::Implies) => (None, Some(Binary::Implies)),
            Some(RccsKind::Until) => (None, Some(Binary::Until)),
            Some(RccsKind::Release) => (None, Some(Binary::Release)),
            _ => (None, None),
        };
        let is_temporal =
            unary.is_some_and(|op| op != Unary::Not) || matches!(binary, Some(Binary::Until | Binary::Release));
        if is_temporal && !self.is_temporal {
            let advice = "a condition has no temporal operators; use `--ltl`";
            self.resolved.diagnostics.push(Diagnostic::error("out-of-place", node.range(), advice));
        }
        match (unary, binary, &operands[..]) {
            (.., &[inner]) if node.kind() == RccsKind::Parenthesized => self.formula(inner, is_negated),
            (Some(op), _, &[operand]) => Formula::unary(op, self.formula(operand, is_negated != (op == Unary::Not))),
            (_, Some(op), &[left, right]) => Formula::binary(
                op,
                self.formula(left, is_negated != (op == Binary::Implies)),
                self.formula(right, is_negated),
            ),
            _ => self.atom(node, is_negated),
        }
    }

    fn atom(&mut self, node: Node<'_>, is_negated: bool) -> Formula {
        let (world, resolved) = (self.world, &mut self.resolved);
        let mut variable =
            |name: &str, range| truth(name).unwrap_or_else(|| Expr::Variable(stored(world, name, range, resolved)));
        let mut reader = Expressions::new(&mut variable, true);
        let atom = Atom { expr: reader.read(Some(node)), is_negated };
        let found = reader.diagnostics;
        self.resolved.diagnostics.extend(found);
        // Equal atoms share a number, so that the translation sees that they agree.
        let constant = if let Expr::Constant(value) = &atom.expr { Some(*value != Datum::Integer(0)) } else { None };
        let position = self.atoms.iter().position(|known| *known == atom).unwrap_or_else(|| {
            self.atoms.push(atom);
            self.atoms.len() - 1
        });
        Formula::Atom(
            constant.map_or(model::Expr::Temporary(position as u32), |value| model::Expr::Constant(value.into())),
        )
    }
}

fn stored(world: &World, text: &str, range: TextRange, resolved: &mut Resolved) -> Name {
    let name = world.numbers.get(text).copied().unwrap_or(UNKNOWN);
    let binders = world.stored.get(&name).map_or(&[][..], Vec::as_slice);
    resolved.references.extend(binders.iter().map(|&symbol| Reference { range, symbol, access: Access::Read }));
    if binders.is_empty() && !world.is_partial {
        let near = nearest(text, world.stored.keys().map(|&known| world.name(known)));
        let advice = near.map_or("formulas do not see parameters".to_owned(), |near| format!("did you mean `{near}`?"));
        let message = format!("no input and no `definit` sets `{text}`, so it is always unset; {advice}");
        let warning = Diagnostic::warning("unset-variable", range, message);
        resolved.diagnostics.push(
            near.into_iter()
                .fold(warning, |warning, near| warning.with_fix(format!("Change to `{near}`"), [(range, near)])),
        );
    }
    name
}
