//! The parts of guards, and which changes of a cell can make each true or false.

use super::values::Values;
use crate::interpreter::Bounds;
use crate::model::{BinaryOp, Expr, Place, UnaryOp};
use crate::packed::interval::{ANY, BOOLEAN};

/// Below this depth of a condition, any change of a cell is taken to matter.
const MAX_DEPTH: usize = 32;

/// How the value of a whole condition follows that of a part.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sense {
    Same,
    Opposite,
    Either,
}

impl Sense {
    fn flipped(self) -> Self {
        match self {
            Sense::Same => Sense::Opposite,
            Sense::Opposite => Sense::Same,
            Sense::Either => Sense::Either,
        }
    }
}

/// One way in which a condition depends on a cell.
pub(super) struct Watch {
    pub(super) cell: usize,
    /// The condition can become true when the cell goes from the first set to the second, and false
    /// when it goes back. `None` if any write can do either.
    pub(super) sides: Option<[Values; 2]>,
}

/// Part of a guard. It is *met* where it is true or faults, since a step that faults is a step too.
pub(super) struct Condition {
    pub(super) expr: Expr,
    pub(super) watches: Vec<Watch>,
    /// If it depends on one cell and never faults: the cell, and the values that meet it.
    pub(super) exact: Option<(usize, Values)>,
    pub(super) may_fault: bool,
}

impl Condition {
    /// `bounds` must hold in every reachable state.
    pub(super) fn new(expr: Expr, bounds: &mut Bounds<'_>) -> Self {
        let exact = exact_values(&expr, bounds);
        let may_fault = exact.is_none() && bounds.estimate(&expr).may_fault;
        let mut watcher = Watcher { bounds, watches: Vec::new() };
        match &exact {
            Some((cell, values)) => watcher.watch_values(*cell, values.clone(), Sense::Same),
            None if may_fault => watcher.watch_everything(&expr),
            None => watcher.truth(&expr, Sense::Same, 0),
        }
        Self { watches: watcher.watches, expr, exact, may_fault }
    }
}

/// Appends parts that are all true exactly when `expr` has the wanted truth, in the order of evaluation.
pub(super) fn conjuncts(expr: &Expr, wanted: bool, parts: &mut Vec<Expr>) {
    let (sides, left_wanted) = match (expr, wanted) {
        (Expr::Unary(UnaryOp::Not, operand), _) => return conjuncts(operand, !wanted, parts),
        (Expr::Binary(BinaryOp::And, sides), true) | (Expr::Binary(BinaryOp::Imply, sides), false) => (sides, true),
        (Expr::Binary(BinaryOp::Or, sides), false) => (sides, false),
        (_, true) => return parts.push(expr.clone()),
        (_, false) => return parts.push(Expr::unary(UnaryOp::Not, expr.clone())),
    };
    conjuncts(&sides.0, left_wanted, parts);
    conjuncts(&sides.1, wanted, parts);
}

/// The cells that `expr` may read, in order.
pub(super) fn cells_read(expr: &Expr, bounds: &Bounds<'_>) -> Vec<usize> {
    let mut spans = Vec::new();
    expr.for_each_read(&mut |place: &Place| spans.push(bounds.locate(place).0));
    spans.sort_unstable_by_key(|span| span.start);
    let mut cells: Vec<usize> = Vec::new();
    for span in spans {
        let unseen = cells.last().map_or(0, |last| last + 1);
        cells.extend(span.start.max(unseen)..span.end);
    }
    cells
}

fn exact_values(condition: &Expr, bounds: &mut Bounds<'_>) -> Option<(usize, Values)> {
    let mut cells = cells_read(condition, bounds);
    cells.retain(|&cell| bounds.cells[cell].size() > 1);
    let [cell] = cells[..] else { return None };
    Some((cell, Values::satisfying(condition, cell, bounds)?))
}

/// Walks an expression that never faults.
struct Watcher<'a, 'b> {
    bounds: &'a mut Bounds<'b>,
    watches: Vec<Watch>,
}

impl Watcher<'_, '_> {
    /// For a part of which only the truth matters.
    fn truth(&mut self, expr: &Expr, sense: Sense, depth: usize) {
        use BinaryOp::*;
        if let Some((cell, values)) = exact_values(expr, self.bounds) {
            return self.watch_values(cell, values, sense);
        }
        let depth = depth + 1;
        match expr {
            _ if depth > MAX_DEPTH => self.watch_everything(expr),
            Expr::Unary(UnaryOp::Not, operand) => self.truth(operand, sense.flipped(), depth),
            Expr::Binary(op @ (And | Or | Imply), sides) => {
                self.truth(&sides.0, if *op == Imply { sense.flipped() } else { sense }, depth);
                self.truth(&sides.1, sense, depth);
            }
            Expr::Binary(op, sides) if op.is_comparison() => {
                let left = match op {
                    Greater | GreaterOrEqual => sense,
                    Less | LessOrEqual => sense.flipped(),
                    _ => Sense::Either,
                };
                self.number(&sides.0, left, depth);
                self.number(&sides.1, left.flipped(), depth);
            }
            _ => self.watch_everything(expr),
        }
    }

    fn number(&mut self, expr: &Expr, sense: Sense, depth: usize) {
        let values = self.bounds.estimate(expr).values.unwrap_or(ANY);
        match expr {
            // A sum that can wrap around has no bounds.
            Expr::Binary(BinaryOp::Add, sides) if values != ANY && depth <= MAX_DEPTH => {
                self.number(&sides.0, sense, depth + 1);
                self.number(&sides.1, sense, depth + 1);
            }
            _ if BOOLEAN.covers(values) => self.truth(expr, sense, depth),
            _ => self.watch_everything(expr),
        }
    }

    fn watch_values(&mut self, cell: usize, inside: Values, sense: Sense) {
        let outside = inside.complement(self.bounds.cells[cell]);
        if sense != Sense::Same {
            self.watches.push(Watch { cell, sides: Some([inside.clone(), outside.clone()]) });
        }
        if sense != Sense::Opposite {
            self.watches.push(Watch { cell, sides: Some([outside, inside]) });
        }
    }

    fn watch_everything(&mut self, expr: &Expr) {
        self.watches.extend(cells_read(expr, self.bounds).into_iter().map(|cell| Watch { cell, sides: None }));
    }
}
