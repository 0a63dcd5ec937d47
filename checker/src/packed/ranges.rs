//! Finds bounds on what each variable can ever hold, so that it needs fewer bits than its type.

use super::interval::{self, all_ones, exactly, intersect};
use crate::budget::Budget;
use crate::interpreter::Interpreter;
use crate::model::{BinaryOp, Command, Expr, Index, Model, Place, Range, Statement, VariableId};

/// Bounds that have not settled by then give way to the declared ranges.
const MAX_ROUNDS: usize = 100;

/// For each variable, a range that holds all its cells in every reachable state, and in the middle
/// of every step.
pub(crate) fn infer(interpreter: &Interpreter<'_>, budget: &Budget<'_>) -> Vec<Range> {
    let (model, initial) = (interpreter.model, interpreter.initial_states());
    let at_first = |id: VariableId| {
        let cells = initial.ranges()[interpreter.cells_of(id)].iter().copied();
        cells.reduce(Range::union).filter(|_| !interpreter.is_local(id)).unwrap_or(model.variable(id).range)
    };
    let mut ranges: Vec<Range> = model.variable_ids().map(at_first).collect();
    // A guard reads the source state, which a later effect sees only where no earlier one writes.
    let guards_describe_effects = model.stages.len() == 1
        && model.observer.as_ref().is_none_or(|observer| {
            let mut effects = observer.stage.commands.iter().flat_map(|command| &command.effect);
            effects.all(|statement| {
                !matches!(statement, Statement::Call(_))
                    && statement.written().is_none_or(|id| observer.variables.contains(&id))
            })
        });

    'rounds: for _ in 0..MAX_ROUNDS {
        let mut settled = true;
        for command in model.all_commands().chain(model.procedure_commands()) {
            if budget.poll().is_err() {
                break 'rounds;
            }
            let mut facts = Facts { model, ranges: &ranges, known: Vec::new(), temporaries: Vec::new() };
            if guards_describe_effects {
                command.guards.iter().for_each(|guard| facts.assume(guard));
            }
            for (variable, stored) in facts.stores(command) {
                let range = &mut ranges[variable.index()];
                if !range.covers(stored) {
                    *range = widen(range.union(stored), model.variable(variable).range);
                    settled = false;
                }
            }
        }
        if settled {
            return ranges;
        }
    }
    model.variables.iter().map(|variable| variable.range).collect()
}

/// Rounds outward to whole bits, so that a counter settles in a few rounds.
fn widen(range: Range, declared: Range) -> Range {
    let min = if range.min >= 0 { 0 } else { !all_ones(!range.min) };
    Range::new(min.max(declared.min), all_ones(range.max.max(0)).min(declared.max))
}

/// What is known at one point of one command.
struct Facts<'a> {
    model: &'a Model,
    ranges: &'a [Range],
    /// Tighter bounds on single cells. The last entry for a cell counts.
    known: Vec<(VariableId, u32, Range)>,
    temporaries: Vec<Range>,
}

impl Facts<'_> {
    /// Keeps the cost of a huge guard linear.
    const MAX_KNOWN: usize = 64;

    fn bound(&self, expr: &Expr) -> Range {
        match expr {
            Expr::Constant(value) => exactly(*value),
            Expr::Read(place) => {
                let mut known = self.known.iter().rev();
                let entry = known.find(|(id, cell, _)| *id == place.variable && place.index == Index::Fixed(*cell));
                entry.map_or(self.ranges[place.variable.index()], |entry| entry.2)
            }
            Expr::Temporary(number) => self.temporaries[*number as usize],
            Expr::Unary(op, operand) => interval::unary(*op, self.bound(operand)),
            Expr::Binary(op, _) if op.is_logical() || op.is_comparison() => interval::BOOLEAN,
            Expr::Binary(op, sides) => interval::binary(*op, self.bound(&sides.0), self.bound(&sides.1)),
        }
    }

    fn assume(&mut self, guard: &Expr) {
        use BinaryOp::*;
        let Expr::Binary(op, sides) = guard else { return };
        let (left, right) = &**sides;
        match op {
            And => [left, right].into_iter().for_each(|side| self.assume(side)),
            Less | LessOrEqual => self.assume_below(left, right, *op == Less),
            Greater | GreaterOrEqual => self.assume_below(right, left, *op == Greater),
            Equal => {
                self.assume_below(left, right, false);
                self.assume_below(right, left, false);
            }
            NotEqual => {
                let bound = self.bound(left);
                match right.as_constant() {
                    Some(value) if value == bound.min => self.assume_below(right, left, true),
                    Some(value) if value == bound.max => self.assume_below(left, right, true),
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn assume_below(&mut self, low: &Expr, high: &Expr, strictly: bool) {
        let gap = i32::from(strictly);
        self.restrict(low, Range::new(i32::MIN, self.bound(high).max.saturating_sub(gap)));
        self.restrict(high, Range::new(self.bound(low).min.saturating_add(gap), i32::MAX));
    }

    fn restrict(&mut self, expr: &Expr, limit: Range) {
        if let Expr::Read(place) = expr
            && !self.model.belongs_to_observer(place.variable)
            && let Some(range) = intersect(self.bound(expr), limit)
        {
            self.learn(place, range);
        }
    }

    fn learn(&mut self, place: &Place, range: Range) {
        if let Index::Fixed(cell) = place.index
            && self.known.len() < Self::MAX_KNOWN
        {
            self.known.push((place.variable, cell, range));
        }
    }

    /// Bounds on what the command stores in each variable.
    fn stores(mut self, command: &Command) -> Vec<(VariableId, Range)> {
        let mut stores = Vec::new();
        for statement in &command.effect {
            match statement {
                Statement::Assign(place, value) => {
                    let declared = self.model.variable(place.variable).range;
                    // A value outside the declared range is a fault, and is never stored.
                    let Some(stored) = intersect(self.bound(value), declared) else { break };
                    self.known.retain(|entry| entry.0 != place.variable);
                    self.learn(place, stored);
                    stores.push((place.variable, stored));
                }
                Statement::Choose(place) => {
                    self.known.retain(|entry| entry.0 != place.variable);
                    stores.push((place.variable, self.model.variable(place.variable).range));
                }
                Statement::Assume(condition) | Statement::Assert(_, condition) => self.assume(condition),
                Statement::Call(_) => self.known.clear(),
                Statement::Remember(value) => self.temporaries.push(self.bound(value)),
                Statement::ShiftDown(variable) => {
                    self.known.retain(|entry| entry.0 != *variable);
                    stores.push((*variable, exactly(0)));
                }
            }
        }
        stores
    }
}
