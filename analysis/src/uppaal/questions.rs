//! Queries, and the conditions that flags and the debugger ask about.

use std::borrow::Cow;

use statelens_checker::Property;
use statelens_checker::timed::{Condition, Expr, Query};
use statelens_syntax::uppaal::{parse_expression, parse_query, unescape};
use text_size::TextRange;

use super::findings::Findings;
use super::model::Model;
use super::reader::{Context, Reader, Scope};
use super::tree::{self, Kind, Node, Parse};
use super::types::Type;
use super::values::Value;
use super::world::World;
use crate::checks::{Ask, DeclaredCheck};
use crate::diagnostic::{Diagnostic, Severity};
use crate::frontend::{Asked, Resolved};

/// A query that a file states.
pub(super) struct Stated {
    pub(super) range: TextRange,
    /// On one line, without escapes.
    pub(super) text: String,
    /// What it has that cannot be checked, as a noun in the plural.
    pub(super) unsupported: Option<&'static str>,
}

impl Stated {
    pub(super) fn check(&self) -> DeclaredCheck {
        DeclaredCheck::new(self.text.clone(), vec![self.range], Ask::Query(self.text.clone()))
    }

    pub(super) fn remark(&self) -> Option<Diagnostic> {
        let message = format!("statelens does not check {}, so `check` leaves this out", self.unsupported?);
        Some(Diagnostic::new(Severity::Information, "unchecked", self.range, message))
    }
}

/// For a problem in a query inside a model.
pub(super) fn as_warning(diagnostic: Diagnostic) -> Diagnostic {
    Diagnostic { severity: diagnostic.severity.max(Severity::Warning), ..diagnostic }
}

fn reader<'a>(parse: &'a Parse, world: &'a World, first_symbol: usize) -> Reader<'a> {
    let mut reader = Reader::new(parse, Cow::Borrowed(world), Context::Query);
    reader.findings.first_symbol = first_symbol as u32;
    reader
}

/// `first_symbol` is the number of symbols that the model has.
pub(super) fn read_all<'t>(
    parse: &Parse,
    world: &World,
    first_symbol: usize,
    nodes: impl Iterator<Item = Node<'t>>,
) -> (Vec<Stated>, Findings) {
    let mut reader = reader(parse, world, first_symbol);
    let read = |node| {
        reader.query(node);
        let unsupported = reader.findings.unsupported.drain(..).next().map(|(_, what)| what);
        Stated { range: tree::code_range(node), text: tree::one_line(node), unsupported }
    };
    (nodes.map(read).collect(), reader.findings)
}

/// The kind of a query that has a part which was read over.
fn other_kind(query: Node<'_>) -> &'static str {
    let words = Vec::from_iter(tree::code_tokens(query).map(|token| token.text()));
    let has = |word| words.contains(&word);
    match words.first().copied().unwrap_or_default() {
        "strategy" | "saveStrategy" | "loadStrategy" | "minE" | "maxE" | "minPr" | "maxPr" => "strategies",
        _ if has("control") || has("control_t") => "games",
        "sup" | "inf" | "bounds" => "`sup`, `inf` and `bounds` queries",
        "simulate" => "`simulate` queries",
        "sat" => "live sequence charts",
        _ if has("under") => "strategies",
        "Pr" if words[1..].contains(&"Pr") => "comparisons of probabilities",
        "Pr" | "Pmax" => "probabilities of other formulas than `<> p` and `[] p`",
        "E" if has("max") || has("min") => "expected values",
        _ => "until formulas and nested path quantifiers",
    }
}

impl Reader<'_> {
    fn query(&mut self, node: Node<'_>) -> Option<Query> {
        let conditions = Vec::from_iter(tree::operands(node).map(|operand| self.condition(operand)));
        let time = node.child(Kind::RunBound).map(|bound| self.time_bound(bound));
        if node.child(Kind::Skipped).is_some() {
            self.findings.unsupported.clear();
            return self.unsupported(node.range(), other_kind(node));
        }
        if node.child(Kind::Threshold).is_some() {
            return self.unsupported(node.range(), "tests of a probability against a threshold");
        }
        let start = node.child(Kind::PathQuantifier).map(|start| tree::one_line(start).replace(' ', ""));
        self.allow_rates(node, time.is_some() || matches!(start.as_deref(), Some("A[]" | "E<>")))?;
        let mut conditions = conditions.into_iter();
        let condition = conditions.next()??;
        let Some(quantifier) = node.child(Kind::PathQuantifier) else {
            return Some(Query::LeadsTo(condition, conditions.next()??));
        };
        let is_eventually = quantifier.token(Kind::Diamond).is_some();
        Some(match (time, tree::word(quantifier) == "A", is_eventually) {
            (Some(time), _, true) => Query::ProbablyEventually { time: time?, condition },
            (Some(time), _, false) => Query::ProbablyAlways { time: time?, condition },
            (None, true, true) => Query::Eventually(condition),
            (None, true, false) => Query::Invariantly(condition),
            (None, false, true) => Query::Possibly(condition),
            (None, false, false) => Query::PotentiallyAlways(condition),
        })
    }

    /// With clock rates, a search can only tell which states are reachable.
    fn allow_rates(&mut self, node: Node<'_>, is_about_states: bool) -> Option<()> {
        let is_decided = || is_about_states && tree::code_tokens(node).all(|token| token.kind() != Kind::Deadlock);
        if !self.world.has_rates || is_decided() { Some(()) } else { self.unsupported(node.range(), RATES) }
    }

    fn time_bound(&mut self, bound: Node<'_>) -> Option<u32> {
        let parts = Vec::from_iter(tree::operands(bound));
        let is_on_time = bound.token(Kind::Hash).is_none();
        let unsupported = match parts[..] {
            [time] if is_on_time => match self.fixed(time)? {
                value if value.is_double() => "bounds that are no integers",
                value => {
                    let limit = self.known_cells(value, &Type::INT, time.range())?[0];
                    let negative = "a bound on time cannot be negative";
                    return u32::try_from(limit)
                        .ok()
                        .or_else(|| self.fail("value-out-of-range", time.range(), negative));
                }
            },
            _ if bound.token(Kind::Semicolon).is_some() => "probabilities over a given number of runs",
            _ => "probabilities that are bounded by steps or by a clock",
        };
        parts.into_iter().for_each(|part| _ = self.value(part));
        self.unsupported(bound.range(), unsupported)
    }
}

const RATES: &str = "`deadlock`, `A<>`, `E[]` and `-->` where clocks have rates";

/// Reads a text outside the model. `read` gets its one node.
fn outside<T>(
    model: &Model,
    parse: &Parse,
    read: impl FnOnce(&mut Reader<'_>, Node<'_>) -> Option<T>,
) -> (Option<T>, Resolved) {
    let mut reader = reader(parse, &model.world, model.findings.symbols.len());
    let found = parse.root().children().next().and_then(|node| read(&mut reader, node));
    let findings = reader.findings;
    let mut diagnostics = Vec::from_iter(parse.errors.iter().map(Diagnostic::from));
    diagnostics.extend(findings.problems(parse, |use_| use_.error.clone()));
    let is_sound = diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error);
    let text = tree::one_line(parse.root());
    let refusal = match findings.unsupported.first() {
        _ if !is_sound => None,
        Some((_, what)) => Some(format!("`{text}`: statelens does not check {what}")),
        None => found.is_none().then(|| format!("`{text}` has no meaning in this model")),
    };
    let references = findings.references.into_iter().filter(|reference| reference.symbol.0 < findings.first_symbol);
    let is_unsupported = !findings.unsupported.is_empty();
    let resolved =
        Resolved { refusal, is_unsupported, diagnostics, references: references.collect(), properties: Vec::new() };
    (found.filter(|_| is_sound && !is_unsupported), resolved)
}

/// `None` for what every kind of system can be asked.
pub(super) fn resolve(model: &Model, ask: &Ask) -> Option<Resolved> {
    let about_states = |flag: &str, text: &str, query: fn(Condition) -> Query| {
        let read = |reader: &mut Reader<'_>, node: Node<'_>| {
            let condition = reader.condition(node)?;
            reader.allow_rates(node, true).map(|()| query(condition))
        };
        (format!("{flag} {}", unescape(text.trim())), outside(model, &parse_expression(text), read))
    };
    let (name, (query, resolved)) = match ask {
        Ask::Query(text) => {
            let parse = parse_query(text);
            (tree::one_line(parse.root()), outside(model, &parse, |reader, node| reader.query(node)))
        }
        Ask::Invariant(text) => about_states("invariant", text, Query::Invariantly),
        Ask::Reach(text) => about_states("reach", text, Query::Possibly),
        Ask::Ltl(_) | Ask::Stated { .. } | Ask::Ctl(_) => {
            let advice = "use `--query` with `A[] p`, `E<> p`, `A<> p`, `E[] p` or `p --> q`";
            return Some(Resolved::refused(format!("timed automata are not checked against LTL or CTL; {advice}")));
        }
        Ask::Mean(_) => {
            let advice = "for an estimate, use `--query 'Pr[<=T](<> p)'`";
            return Some(Resolved::refused(format!(
                "timed automata have no costs, so `--mean` has no meaning; {advice}"
            )));
        }
        _ => return None,
    };
    let properties = Vec::from_iter(query.map(|query| Asked::new(name, Property::Timed(query))));
    Some(Resolved { properties, ..resolved })
}

/// An expression for the debugger, which sees the names of `process` too.
pub(super) fn watch(model: &Model, text: &str, process: Option<usize>) -> Result<Condition, Vec<Diagnostic>> {
    let read = |reader: &mut Reader<'_>, node: Node<'_>| {
        if let Some(instance) = process.and_then(|process| model.world.instances.get(process)) {
            reader.scopes.push(Scope { names: instance.locals.clone(), range: node.range() });
        }
        match reader.value(node)? {
            Value::Place(located) if !located.ty.is_compound() && !matches!(located.ty, Type::Channel { .. }) => {
                Some(Condition::Data(Expr::Read(located.place)))
            }
            Value::Computed(expr, ty) if ty.is_number() => Some(Condition::Data(expr)),
            value => reader.condition_of(value, node.range()),
        }
    };
    let (condition, Resolved { mut diagnostics, refusal, .. }) = outside(model, &parse_expression(text), read);
    diagnostics.extend(refusal.map(|reason| Diagnostic::error("unsupported", TextRange::default(), reason)));
    condition.ok_or(diagnostics)
}
