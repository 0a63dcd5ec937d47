//! Refuses a model that is too large or ill-formed, before anything is allocated or compiled for it.

use std::fmt;

use super::{Command, Display, Expr, Index, Model, Place, Start, Statement, Variable, VariableId};

/// The most cells that a state may have. An array has one for each element.
pub const MAX_CELLS: usize = 65_536;

/// Why a model cannot be checked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelError {
    /// A state has more than [`MAX_CELLS`] cells; `largest` has the most.
    TooWide { cells: u64, largest: VariableId },
    /// The code that built the model broke a rule of its types.
    Malformed(&'static str),
    /// No valuation meets the conditions of [`Model::start`].
    NoInitialState,
    /// A [`Simulator`](crate::Simulator) gave up looking for a valuation that meets them.
    StartTooHard,
    /// The model or the question needs something that the checker does not do. The text says what.
    Unsupported(String),
}

impl fmt::Display for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooWide { cells, .. } => {
                write!(f, "a state would hold {cells} values, and the limit on state width is {MAX_CELLS}")
            }
            Self::Malformed(problem) => write!(f, "malformed model: {problem}"),
            Self::Unsupported(what) => f.write_str(what),
            Self::NoInitialState => f.write_str("the model has no initial state"),
            Self::StartTooHard => f.write_str(&crate::budget::Stop::Start.cause()),
        }
    }
}

impl std::error::Error for ModelError {}

fn require(condition: bool, problem: &'static str) -> Result<(), ModelError> {
    if condition { Ok(()) } else { Err(ModelError::Malformed(problem)) }
}

impl Model {
    /// Checks the limit on state width, and that every reference in the model is valid.
    pub fn validate(&self) -> Result<(), ModelError> {
        let cells: u64 = self.variables.iter().map(|variable| variable.cells() as u64).sum();
        if cells > MAX_CELLS as u64
            && let Some(largest) = self.variable_ids().max_by_key(|&id| self.variable(id).cells())
        {
            return Err(ModelError::TooWide { cells, largest });
        }
        require(!self.stages.is_empty(), "it has no stage")?;
        self.variables.iter().try_for_each(|variable| self.validate_variable(variable))?;
        self.all_stages().try_for_each(|stage| self.validate_tests(&stage.priority))?;
        if let Some(observer) = &self.observer {
            self.validate_tests(&observer.accepting)?;
        }
        self.validate_start(&self.start)?;
        self.fairness.iter().try_for_each(|constraint| self.validate_expr(&constraint.condition, 1))?;
        for (earlier, procedure) in self.procedures.iter().enumerate() {
            self.validate_start(&procedure.start)?;
            procedure.commands.iter().try_for_each(|(command, _)| self.validate_command(command, earlier))?;
        }
        self.all_commands().try_for_each(|command| self.validate_command(command, self.procedures.len()))?;

        let locals = self.locals();
        let written = self.all_commands().flat_map(|command| &command.effect).filter_map(Statement::written);
        let mut changing = written.chain(self.start.free.iter().copied());
        require(changing.all(|id| locals.binary_search(&id).is_err()), "a local changes outside a call")
    }

    fn validate_start(&self, start: &Start) -> Result<(), ModelError> {
        require(start.free.iter().all(|&id| self.has_cell(id, 0)), "a free variable does not exist")?;
        start.conditions.iter().try_for_each(|condition| self.validate_expr(condition, 0))
    }

    fn validate_variable(&self, variable: &Variable) -> Result<(), ModelError> {
        let Variable { range, .. } = variable;
        require(variable.cells() > 0, "an array is empty")?;
        let starts_inside = (0..variable.cells()).all(|cell| range.contains(variable.initial_value(cell)));
        require(starts_inside, "an initial value is outside its range")?;
        match &variable.display {
            Display::Names(names) => {
                require(range.min >= 0 && (range.max as usize) < names.len(), "a value has no name")
            }
            Display::Queue(fields) => {
                let fit = fields.iter().all(|&field| self.has_cell(field, range.max.max(1) as u32 - 1));
                require(fit && range.min >= 0, "a queue is longer than its fields")
            }
            Display::Number | Display::Hidden => Ok(()),
        }
    }

    fn validate_command(&self, command: &Command, callable: usize) -> Result<(), ModelError> {
        self.validate_tests(&command.at)?;
        command.guards.iter().try_for_each(|guard| self.validate_expr(guard, 0))?;
        let mut temporaries = 0;
        for statement in &command.effect {
            match statement {
                Statement::Assign(place, value) => {
                    self.validate_expr(&Expr::Read(place.clone()), temporaries)?;
                    self.validate_expr(value, temporaries)?;
                }
                Statement::Remember(value) => {
                    self.validate_expr(value, temporaries)?;
                    temporaries += 1;
                }
                Statement::Choose(place) => self.validate_expr(&Expr::Read(place.clone()), temporaries)?,
                Statement::Assume(condition) | Statement::Assert(_, condition) => {
                    self.validate_expr(condition, temporaries)?;
                }
                Statement::Call(procedure) => require(*procedure < callable, "a call names no earlier procedure")?,
                Statement::ShiftDown(id) => require(
                    self.has_cell(*id, 0) && self.variable(*id).range.contains(0),
                    "a shifted array cannot hold 0",
                )?,
            }
        }
        Ok(())
    }

    fn validate_tests(&self, tests: &[(VariableId, i32)]) -> Result<(), ModelError> {
        require(tests.iter().all(|&(id, _)| self.has_cell(id, 0)), "a test names no variable")
    }

    pub(crate) fn validate_expr(&self, expr: &Expr, temporaries: u32) -> Result<(), ModelError> {
        let mut valid = true;
        expr.walk(&mut |part| {
            valid &= match part {
                Expr::Read(Place { variable, index: Index::Fixed(cell) }) => self.has_cell(*variable, *cell),
                Expr::Read(Place { variable, .. }) => self.has_cell(*variable, 0),
                Expr::Temporary(number) => *number < temporaries,
                _ => true,
            }
        });
        require(valid, "an expression names a cell or a temporary that does not exist")
    }

    fn has_cell(&self, id: VariableId, cell: u32) -> bool {
        self.variables.get(id.index()).is_some_and(|variable| (cell as usize) < variable.cells())
    }
}
