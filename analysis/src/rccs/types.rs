//! Follows integers and strings through calls and channels, to find operations that are sure to fault.

use rustc_hash::FxHashMap;
use statelens_checker::terms::{Action, Datum, Expr, Name, Operator, Term, TermId};
use text_size::TextRange;

use super::channels::Classes;
use super::world::{World, message_of};
use crate::diagnostic::Diagnostic;
use crate::symbols::SymbolId;

/// A set of types.
type Types = u8;
const INTEGER: Types = 1;
const TEXT: Types = 2;

/// If the types have not settled by then, those of variables count as unknown.
const MOST_PASSES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Binder(SymbolId),
    /// A channel, the length of a message, and a position in it.
    Field(Name, usize, usize),
}

struct Inference<'w> {
    world: &'w World,
    classes: &'w Classes,
    known: FxHashMap<Holder, Types>,
    has_changed: bool,
    found: Vec<Diagnostic>,
}

pub(super) fn inspect(world: &mut World, classes: &Classes) {
    let mut inference =
        Inference { world, classes, known: FxHashMap::default(), has_changed: false, found: Vec::new() };
    let has_settled = (0..MOST_PASSES).any(|number| !inference.pass(number % 2 == 1));
    if !has_settled || world.is_partial {
        let binders = (0..world.symbols.len() as u32).map(|id| (Holder::Binder(SymbolId(id)), INTEGER | TEXT));
        inference.known.extend(binders);
        inference.pass(false);
    }
    let Inference { known, found, .. } = inference;
    world.diagnostics.extend(found);
    for (id, symbol) in (0..).map(SymbolId).zip(&mut world.symbols) {
        if let Some(&types @ (INTEGER | TEXT)) = known.get(&Holder::Binder(id)) {
            symbol.signature += if symbol.signature.contains(" ; ") { ", " } else { " ; " };
            symbol.signature += noun(types);
        }
    }
}

fn noun(types: Types) -> &'static str {
    match types {
        INTEGER => "an integer",
        TEXT => "a string",
        _ => "a value",
    }
}

fn result(operator: Operator, left: Types, right: Types) -> Types {
    let can_be = |wanted_left, wanted_right| left & wanted_left != 0 && right & wanted_right != 0;
    let gives_integer = can_be(INTEGER, INTEGER) || operator == Operator::Equal && can_be(TEXT, TEXT);
    let gives_text = match operator {
        Operator::Add => can_be(TEXT, TEXT),
        Operator::Subtract | Operator::Divide => can_be(TEXT, INTEGER),
        _ => false,
    };
    (INTEGER * u8::from(gives_integer)) | (TEXT * u8::from(gives_text))
}

impl Inference<'_> {
    fn of(&self, holder: Holder) -> Types {
        self.known.get(&holder).copied().unwrap_or(0)
    }

    fn add(&mut self, holder: Holder, types: Types) {
        let known = self.known.entry(holder).or_default();
        self.has_changed |= types & !*known != 0;
        *known |= types;
    }

    /// Whether it learnt anything.
    fn pass(&mut self, is_backwards: bool) -> bool {
        let world = self.world;
        (self.has_changed, self.found) = (false, Vec::new());
        for initial in &world.initials {
            let types = self.expression(None, &initial.value, &mut initial.nodes.iter());
            self.add(Holder::Binder(initial.symbol), types);
        }
        let last = world.terms.len().saturating_sub(1);
        (0..world.terms.len()).for_each(|id| self.term(if is_backwards { last - id } else { id }));
        self.has_changed
    }

    fn term(&mut self, id: TermId) {
        let (world, term, place) = (self.world, &self.world.terms[id], &self.world.places[id]);
        let mut nodes = place.nodes.iter();
        let values = Vec::from_iter(term.expressions().iter().map(|expr| self.expression(Some(id), expr, &mut nodes)));
        let field = message_of(term).map(|(channel, _, length)| (self.classes[channel as usize], length));
        for (position, &types) in values.iter().enumerate() {
            field.inspect(|&(class, length)| self.add(Holder::Field(class, length, position), types));
            let parameters =
                place.callees.iter().filter_map(|&callee| world.bodies[callee].parameters.as_ref()?.get(position));
            parameters.for_each(|&(_, parameter)| self.add(Holder::Binder(parameter), types));
        }
        for (position, binder) in place.binders.iter().enumerate() {
            let is_key = matches!(term, Term::Prefix { action: Action::Key(_), .. });
            let types = field
                .map_or(TEXT * u8::from(is_key), |(class, length)| self.of(Holder::Field(class, length, position)));
            binder.inspect(|&(_, symbol)| self.add(Holder::Binder(symbol), types));
        }
    }

    /// Outside a term, nothing is known of variables.
    fn expression(&mut self, term: Option<TermId>, expr: &Expr, nodes: &mut std::slice::Iter<'_, TextRange>) -> Types {
        let mut problem = None;
        let types = match expr {
            Expr::Constant(Datum::Text(_)) => TEXT,
            Expr::Variable(name) => match term.and_then(|term| self.world.reaching.get(&(term, *name))) {
                Some(binders) => binders.iter().fold(0, |types, &binder| types | self.of(Holder::Binder(binder))),
                None => INTEGER | TEXT,
            },
            Expr::Not(operand) => {
                if self.expression(term, operand, nodes) == TEXT {
                    problem = Some(("wrong-type", "`!` takes an integer, so this faults on a string".to_owned()));
                }
                INTEGER
            }
            Expr::Binary(operator, sides) => {
                let (left, right) = (self.expression(term, &sides.0, nodes), self.expression(term, &sides.1, nodes));
                let (types, spelling) = (result(*operator, left, right), operator.spelling());
                if types == 0 && left != 0 && right != 0 {
                    problem = Some((
                        "wrong-type",
                        format!("`{spelling}` cannot take {} and {}, so this faults", noun(left), noun(right)),
                    ));
                } else if left == INTEGER
                    && ["/", "%"].contains(&spelling)
                    && sides.1 == Expr::Constant(Datum::Integer(0))
                {
                    problem = Some(("division-by-zero", "this divides by zero, and so faults".to_owned()));
                }
                types
            }
            _ => INTEGER,
        };
        let range = nodes.next().filter(|_| term.is_none_or(|term| !self.world.places[term].is_damaged));
        self.found
            .extend(range.zip(problem).map(|(&range, (code, message))| Diagnostic::warning(code, range, message)));
        types
    }
}
