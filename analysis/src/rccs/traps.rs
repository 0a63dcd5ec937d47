//! Text that does not mean what it seems to, or that NHK# would refuse.

use statelens_syntax::rccs::{Node, RccsKind};
use text_size::TextRange;

use super::expressions::{is_comparison, operator_of};
use crate::diagnostic::Diagnostic;

const LONGEST_NHK_STRING: usize = 2048;

pub(super) fn not_portable(range: TextRange, fact: &str) -> Diagnostic {
    Diagnostic::warning("not-portable", range, format!("this works here, but NHK# {fact}"))
}

/// The fix puts `meant` in parentheses.
pub(super) fn precedence(range: TextRange, message: impl Into<String>, meant: TextRange) -> Diagnostic {
    let edits = [(TextRange::empty(meant.start()), "("), (TextRange::empty(meant.end()), ")")];
    Diagnostic::warning("precedence", range, message).with_fix("Add the parentheses that it is read with", edits)
}

pub(super) fn pattern(field: Node<'_>) -> Diagnostic {
    let message = "an input does not match values: this takes any value, and drops it; use a variable and an `if`";
    Diagnostic::warning("no-effect", field.range(), message)
}

pub(super) fn repeated(binders: &[Node<'_>]) -> Vec<Diagnostic> {
    let mut seen = rustc_hash::FxHashSet::default();
    let again = binders.iter().filter(|name| name.kind() == RccsKind::Name && !seen.insert(name.to_string()));
    let warn = |name: &Node<'_>| {
        Diagnostic::warning(
            "shadowed-name",
            name.range(),
            format!("`{name}` is repeated, and the first one wins; rename one"),
        )
    };
    again.map(warn).collect()
}

pub(super) fn in_process(node: Node<'_>) -> Option<Diagnostic> {
    match node.kind() {
        RccsKind::Composition => {
            let first = node.tokens().next()?;
            let (position, other) = node.tokens().enumerate().find(|(_, token)| token.kind() != first.kind())?;
            let (first, second) = (first.text(), other.text());
            let message =
                format!("`++` and `||` share one level, so this is `(A {first} B) {second} C`; add parentheses");
            Some(precedence(
                other.range(),
                message,
                node.range().intersect(TextRange::up_to(node.children().nth(position)?.range().end()))?,
            ))
        }
        RccsKind::Conditional => {
            let otherwise = node.children().nth(2)?;
            let start = otherwise.tokens_in(otherwise.range()).next()?;
            match otherwise.tokens().next().filter(|_| otherwise.kind() == RccsKind::Composition) {
                Some(operator) => {
                    let message = format!(
                        "the second branch of the `if` goes on past this `{}`; add parentheses",
                        operator.text()
                    );
                    Some(precedence(operator.range(), message, otherwise.range()))
                }
                None => (start.kind() == RccsKind::Tilde).then(|| {
                    not_portable(start.range(), "needs parentheses around a second branch that starts with `~`")
                }),
            }
        }
        RccsKind::Restriction | RccsKind::Relabelling => {
            let body = node.children().next().filter(|body| body.kind() == RccsKind::Prefix)?;
            let opening = node.tokens().next()?;
            let message = "this covers the whole chain of prefixes before it, and not only its end; add parentheses";
            Some(precedence(TextRange::new(opening.range().start(), node.range().end()), message, body.range()))
        }
        _ => None,
    }
}

pub(super) fn in_expression(node: Node<'_>) -> Option<Diagnostic> {
    let (operator, left) = (node.tokens().next()?, node.children().next());
    let is = |operand: Node<'_>, kind, operator| operand.kind() == kind && operator_of(operand) == Some(operator);
    let message = match (node.kind(), operator.kind()) {
        (RccsKind::Literal, RccsKind::Text) => return in_string(node),
        (RccsKind::Literal, RccsKind::Number) => {
            return operator
                .text()
                .parse::<i32>()
                .is_err()
                .then(|| not_portable(node.range(), "has integers of 32 bits"));
        }
        (RccsKind::Unary, RccsKind::Minus) => {
            return Some(not_portable(operator.range(), "has no `-x`; write `0 - x`"));
        }
        (RccsKind::Binary, RccsKind::And) if is(left?, RccsKind::Binary, RccsKind::Or) => {
            "`&` and `|` share one level, so this is `(a | b) & c`; add parentheses"
        }
        _ if is_comparison(node) && is_comparison(left?) => {
            "comparisons group to the left, so this compares the 0 or 1 of the one before it; join two with `&`"
        }
        _ if is_comparison(node) && is(left?, RccsKind::Unary, RccsKind::Bang) => {
            "`!` binds tightest, so this is `(!a) = b`; to negate the comparison, put that in parentheses"
        }
        _ => return None,
    };
    Some(precedence(operator.range(), message, left?.range()))
}

fn in_string(node: Node<'_>) -> Option<Diagnostic> {
    let literal = node.to_string();
    let mut characters = literal[1..literal.len() - 1].chars();
    while let Some(character) = characters.next() {
        if character == '/' {
            characters.next();
        } else if !character.is_ascii_alphanumeric() && !" _~.,:<>-".contains(character) {
            return Some(not_portable(node.range(), &format!("refuses `{}` in a string", character.escape_debug())));
        }
    }
    (literal.len() > LONGEST_NHK_STRING + 2).then(|| not_portable(node.range(), "has strings of at most 2048 bytes"))
}
