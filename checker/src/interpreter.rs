//! The plain statement of a model's semantics. Native code is tested against it, and it replays
//! every trace, so it shares nothing with the packed layout or the range analysis.

use std::ops::ControlFlow;

use crate::model::{BinaryOp, Command, Expr, Index, Model, Origin, Place, Scope, Stage, Statement, VariableId};

/// The value of every cell, in the order of the variables.
pub(crate) type Valuation = Vec<i32>;

/// A run-time error in the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    OutOfRange { variable: VariableId, cell: usize, value: i32 },
    BadIndex { variable: VariableId, index: i32 },
    DivisionByZero,
    BadShift(i32),
}

impl Fault {
    pub(crate) fn describe(self, model: &Model) -> String {
        match self {
            Fault::OutOfRange { variable, cell, value } => {
                let variable = model.variable(variable);
                let index = variable.length.map(|_| format!("[{cell}]")).unwrap_or_default();
                let (name, range) = (&variable.name, variable.range);
                format!("{value} does not fit in `{name}{index}`, which holds {}..{}", range.min, range.max)
            }
            Fault::BadIndex { variable, index } => {
                let variable = model.variable(variable);
                format!("index {index} is outside `{}`, whose indices are 0..{}", variable.name, variable.cells() - 1)
            }
            Fault::DivisionByZero => "division by zero".to_owned(),
            Fault::BadShift(count) => format!("the shift count {count} is outside 0..31"),
        }
    }
}

/// One step out of a state.
pub(crate) struct Move<'a, 'm> {
    /// In the order that they ran, up to a fault.
    pub(crate) commands: &'a [&'m Command],
    pub(crate) target: Result<&'a [i32], Fault>,
}

/// The commands of a stage that a state lets run, each with the fault of its guard, if it has one.
type Choices<'m> = Vec<(&'m Command, Option<Fault>)>;

pub(crate) struct Interpreter<'m> {
    pub(crate) model: &'m Model,
    first_cell: Vec<usize>,
}

impl<'m> Interpreter<'m> {
    pub(crate) fn new(model: &'m Model) -> Self {
        let mut cells = 0;
        let first_cell = model.variables.iter().map(|variable| {
            cells += variable.cells();
            cells - variable.cells()
        });
        Self { model, first_cell: first_cell.collect() }
    }

    pub(crate) fn initial(&self) -> Valuation {
        let variables = self.model.variables.iter();
        variables.flat_map(|variable| (0..variable.cells()).map(|cell| variable.initial_value(cell))).collect()
    }

    pub(crate) fn first_cell(&self, variable: VariableId) -> usize {
        self.first_cell[variable.index()]
    }

    /// Calls `visit` on every step out of `source`, until it breaks.
    pub(crate) fn for_each_move<B>(
        &self,
        scope: Scope,
        source: &[i32],
        visit: &mut impl FnMut(Move<'_, 'm>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut stages: Vec<_> = self.model.stages.iter().map(|stage| self.choices(stage, source)).collect();
        if stages.iter().any(Vec::is_empty) {
            stages.clear();
        }
        if let (Scope::Product, Some(observer)) = (scope, &self.model.observer) {
            stages.insert(0, self.choices(&observer.stage, source));
        }
        if stages.is_empty() {
            return ControlFlow::Continue(());
        }
        self.combine(&stages, source, &mut Vec::new(), visit)
    }

    pub(crate) fn is_deadlock(&self, scope: Scope, state: &[i32]) -> bool {
        self.for_each_move(scope, state, &mut |_| ControlFlow::Break(())).is_continue()
    }

    /// The commands of a step but for the observer's.
    pub(crate) fn system_commands<'a>(&self, scope: Scope, step: &Move<'a, 'm>) -> &'a [&'m Command] {
        &step.commands[usize::from(scope == Scope::Product && self.model.observer.is_some())..]
    }

    /// Those of the system's commands, then the observer's.
    pub(crate) fn origins(&self, scope: Scope, step: &Move<'_, 'm>) -> Vec<Origin> {
        let system = self.system_commands(scope, step);
        let observer = &step.commands[..step.commands.len() - system.len()];
        system.iter().chain(observer).flat_map(|command| command.origins.iter().copied()).collect()
    }

    fn choices(&self, stage: &'m Stage, source: &[i32]) -> Choices<'m> {
        let restricted = self.any_holds(&stage.priority, source);
        let in_place = stage.commands.iter().filter(|command| {
            (command.prioritised || !restricted) && command.at.iter().all(|&test| self.holds(test, source))
        });
        in_place
            .filter_map(|command| {
                let mut guards = command.guards.iter().map(|guard| self.evaluate(guard, source, &[]));
                match guards.find(|value| matches!(value, Ok(0) | Err(_))) {
                    None => Some((command, None)),
                    Some(Err(fault)) => Some((command, Some(fault))),
                    Some(Ok(_)) => None,
                }
            })
            .collect()
    }

    fn combine<B>(
        &self,
        stages: &[Choices<'m>],
        so_far: &[i32],
        taken: &mut Vec<&'m Command>,
        visit: &mut impl FnMut(Move<'_, 'm>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let Some((choices, later)) = stages.split_first() else {
            return visit(Move { commands: taken, target: Ok(so_far) });
        };
        let mut state = so_far.to_vec();
        for &(command, guard_fault) in choices {
            state.copy_from_slice(so_far);
            taken.push(command);
            match guard_fault.map_or_else(|| self.execute(&command.effect, &mut state), Err) {
                Ok(()) => self.combine(later, &state, taken, visit)?,
                Err(fault) => visit(Move { commands: taken, target: Err(fault) })?,
            }
            taken.pop();
        }
        ControlFlow::Continue(())
    }

    fn execute(&self, effect: &[Statement], state: &mut [i32]) -> Result<(), Fault> {
        let mut temporaries = Vec::new();
        for statement in effect {
            match statement {
                Statement::Assign(place, value) => {
                    let cell = self.locate(place, state, &temporaries)?;
                    let value = self.evaluate(value, state, &temporaries)?;
                    if !self.model.variable(place.variable).range.contains(value) {
                        return Err(Fault::OutOfRange { variable: place.variable, cell, value });
                    }
                    state[self.first_cell(place.variable) + cell] = value;
                }
                Statement::Remember(value) => temporaries.push(self.evaluate(value, state, &temporaries)?),
                Statement::ShiftDown(variable) => {
                    let cells = &mut state[self.first_cell(*variable)..][..self.model.variable(*variable).cells()];
                    cells[0] = 0;
                    cells.rotate_left(1);
                }
            }
        }
        Ok(())
    }

    pub(crate) fn evaluate(&self, expr: &Expr, state: &[i32], temporaries: &[i32]) -> Result<i32, Fault> {
        match expr {
            Expr::Constant(value) => Ok(*value),
            Expr::Read(place) => Ok(state[self.first_cell(place.variable) + self.locate(place, state, temporaries)?]),
            Expr::Temporary(number) => Ok(temporaries[*number as usize]),
            Expr::Unary(op, operand) => Ok(op.apply(self.evaluate(operand, state, temporaries)?)),
            Expr::Binary(op, sides) => {
                let left = self.evaluate(&sides.0, state, temporaries)?;
                if let Some(value) = op.short_circuit(left) {
                    return Ok(value);
                }
                let right = self.evaluate(&sides.1, state, temporaries)?;
                op.apply(left, right).ok_or(match op {
                    BinaryOp::ShiftLeft | BinaryOp::ShiftRight => Fault::BadShift(right),
                    _ => Fault::DivisionByZero,
                })
            }
        }
    }

    fn locate(&self, place: &Place, state: &[i32], temporaries: &[i32]) -> Result<usize, Fault> {
        match &place.index {
            Index::Fixed(cell) => Ok(*cell as usize),
            Index::Computed(index) => {
                let index = self.evaluate(index, state, temporaries)?;
                usize::try_from(index)
                    .ok()
                    .filter(|&cell| cell < self.model.variable(place.variable).cells())
                    .ok_or(Fault::BadIndex { variable: place.variable, index })
            }
        }
    }

    pub(crate) fn is_accepting(&self, state: &[i32]) -> bool {
        self.model.observer.as_ref().is_some_and(|observer| self.any_holds(&observer.accepting, state))
    }

    fn any_holds(&self, tests: &[(VariableId, i32)], state: &[i32]) -> bool {
        tests.iter().any(|&test| self.holds(test, state))
    }

    fn holds(&self, (variable, value): (VariableId, i32), state: &[i32]) -> bool {
        state[self.first_cell(variable)] == value
    }
}
