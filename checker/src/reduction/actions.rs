//! The commands of a model, each as the conditions that it needs and the effect that it has.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::conditions::{Condition, conjuncts};
use super::effects::Effect;
use super::values::Values;
use crate::budget::Budget;
use crate::interpreter::Bounds;
use crate::model::{BinaryOp, Command, Expr, Place, Range, Stage, UnaryOp, VariableId};
use crate::packed::PackedModel;

/// The relations take memory for each pair of actions, and for each action and condition.
const MAX_ACTIONS: usize = 1 << 13;
const MAX_CONDITIONS: usize = 1 << 14;
/// The most cells that all actions and conditions together may touch.
const MAX_TOUCHES: usize = 1 << 20;

/// A command, or a goal. A goal is a command without an effect, which is enabled where the goal is met.
pub(super) struct Action {
    /// It takes a step, or faults, only where all of these are met.
    pub(super) conditions: Vec<usize>,
    /// What its exact conditions allow, for each cell that they test.
    pub(super) required: BTreeMap<usize, Values>,
    pub(super) effect: Effect,
    pub(super) may_fault: bool,
}

pub(super) struct Actions<'a> {
    /// The commands in their order, then the goals.
    pub(super) all: Vec<Action>,
    pub(super) conditions: Vec<Condition>,
    /// For each cell, the actions that may write it.
    pub(super) writers: Vec<Vec<usize>>,
    /// For each cell, what it can hold in a reachable state.
    pub(super) ranges: Vec<Range>,
    numbers: FxHashMap<Expr, usize>,
    /// The same as `ranges`, except while an action is being added.
    bounds: Bounds<'a>,
    touches: usize,
}

impl<'a> Actions<'a> {
    /// `None` if they are too many, or the budget runs out.
    pub(super) fn new(packed: &'a PackedModel<'a>, stage: &Stage, budget: &Budget<'_>) -> Option<Self> {
        let model = packed.interpreter.model;
        let of_cells = |id| std::iter::repeat_n(packed.layout.field(id).range, model.variable(id).cells());
        let ranges: Vec<Range> = model.variable_ids().flat_map(of_cells).collect();
        let mut actions = Self {
            all: Vec::new(),
            conditions: Vec::new(),
            writers: vec![Vec::new(); ranges.len()],
            numbers: FxHashMap::default(),
            bounds: Bounds { interpreter: &packed.interpreter, cells: ranges.clone(), temporaries: Vec::new() },
            ranges,
            touches: 0,
        };
        for command in &stage.commands {
            budget.poll().ok()?;
            actions.add(command, if command.prioritised { &[] } else { &stage.priority })?;
        }
        Some(actions)
    }

    /// Adds actions of which one is enabled wherever `goal` is true or faults.
    pub(super) fn add_goal(&mut self, goal: &Expr) -> Option<()> {
        let mut ways = Vec::new();
        conjuncts(goal, false, &mut ways);
        ways.into_iter().try_for_each(|missed| {
            self.add(&Command { guards: vec![Expr::unary(UnaryOp::Not, missed)], ..Command::default() }, &[])
        })
    }

    pub(super) fn condition(&mut self, expr: &Expr) -> Option<usize> {
        if let Some(&number) = self.numbers.get(expr) {
            return Some(number);
        }
        let condition = Condition::new(expr.clone(), &mut self.bounds);
        self.touches += condition.watches.len();
        self.numbers.insert(expr.clone(), self.conditions.len());
        self.conditions.push(condition);
        (self.conditions.len() <= MAX_CONDITIONS && self.touches <= MAX_TOUCHES).then(|| self.conditions.len() - 1)
    }

    /// The actions that can make a condition met, or with `to_met` false, unmet.
    pub(super) fn changers(&self, condition: usize, to_met: bool) -> FixedBitSet {
        let mut changers = FixedBitSet::with_capacity(self.all.len());
        for watch in &self.conditions[condition].watches {
            changers.extend(self.writers[watch.cell].iter().copied().filter(|&action| {
                let write = &self.all[action].effect.writes[&watch.cell];
                match &watch.sides {
                    Some([unmet, met]) if to_met => write.can_move(unmet, met),
                    Some([unmet, met]) => write.can_move(met, unmet),
                    None => true,
                }
            }));
        }
        changers
    }

    fn add(&mut self, command: &Command, blocked_at: &[(VariableId, i32)]) -> Option<()> {
        let test = |op, &(variable, value): &(VariableId, i32)| {
            Expr::binary(op, Expr::Read(Place::scalar(variable)), Expr::Constant(value))
        };
        let mut parts: Vec<Expr> = command.at.iter().map(|at| test(BinaryOp::Equal, at)).collect();
        parts.extend(blocked_at.iter().map(|at| test(BinaryOp::NotEqual, at)));
        command.guards.iter().for_each(|guard| conjuncts(guard, true, &mut parts));
        let mut conditions = parts.iter().map(|part| self.condition(part)).collect::<Option<Vec<_>>>()?;

        let (required, first_unsafe) = self.narrow(&conditions);
        let is_possible = required.values().all(|values| values.hull().is_some());
        let effect = Effect::of(if is_possible { &command.effect } else { &[] }, &required, &mut self.bounds);
        for &cell in required.keys().chain(effect.writes.keys()) {
            self.bounds.cells[cell] = self.ranges[cell];
        }
        // A false condition does not keep an earlier one from faulting, so those count only as a whole.
        if let Some(first) = first_unsafe {
            conditions.truncate(first + 1);
            conditions.push(self.condition(&Expr::conjunction(&parts[first..]))?);
        }

        self.touches += conditions.len() + effect.reads.len() + effect.writes.len();
        effect.writes.keys().for_each(|&cell| self.writers[cell].push(self.all.len()));
        let may_fault = effect.may_fault || first_unsafe.is_some();
        self.all.push(Action { conditions, required, effect, may_fault });
        (self.all.len() <= MAX_ACTIONS && self.touches <= MAX_TOUCHES).then_some(())
    }

    /// Narrows the bounds by the exact conditions, up to the first that may fault, whose position it tells.
    fn narrow(&mut self, conditions: &[usize]) -> (BTreeMap<usize, Values>, Option<usize>) {
        let mut required: BTreeMap<usize, Values> = BTreeMap::new();
        for (position, &number) in conditions.iter().enumerate() {
            let Condition { expr, exact, may_fault, .. } = &self.conditions[number];
            if let Some((cell, values)) = exact {
                let allowed = required.get(cell).map_or_else(|| values.clone(), |earlier| earlier.and(values));
                let hull = allowed.hull();
                required.insert(*cell, allowed);
                let Some(hull) = hull else { break };
                self.bounds.cells[*cell] = hull;
            } else if *may_fault && self.bounds.estimate(expr).may_fault {
                return (required, Some(position));
            }
        }
        (required, None)
    }
}
