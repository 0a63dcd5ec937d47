//! The plain statement of a model's semantics. Native code is tested against it, and it replays
//! every trace, so it knows nothing of the packed layout or the inferred ranges.

mod bounds;
mod call;
mod effects;
mod moves;
mod start;

pub(crate) use self::bounds::{Bounds, halves};
pub(crate) use self::call::Journal;
pub(crate) use self::effects::MAX_CHOICES;
pub(crate) use self::moves::Move;
pub(crate) use self::start::MAX_ATTEMPTS;
use crate::budget::{Budget, Stop};
use crate::model::{BinaryOp, Expr, Index, Model, Origin, Place, VariableId};

/// The value of every cell, in the order of the variables.
pub(crate) type Valuation = Vec<i32>;

/// A run-time error in the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    OutOfRange {
        variable: VariableId,
        cell: usize,
        value: i32,
    },
    BadIndex {
        variable: VariableId,
        index: i32,
    },
    DivisionByZero,
    BadShift(i32),
    Assertion(Origin),
    /// No error of the model: it stands for the steps of a command that a limit left unlisted.
    Unfinished(Stop),
}

impl Fault {
    pub(crate) fn limit(self) -> Option<Stop> {
        if let Fault::Unfinished(stop) = self { Some(stop) } else { None }
    }

    pub(crate) fn culprit(self) -> Option<Origin> {
        if let Fault::Assertion(origin) = self { Some(origin) } else { None }
    }

    pub(crate) fn describe(self, model: &Model) -> String {
        match self {
            Fault::OutOfRange { variable, cell, value } => {
                let variable = model.variable(variable);
                let index = variable.length.map(|_| format!("[{cell}]")).unwrap_or_default();
                let name =
                    variable.cell_names.get(cell).cloned().unwrap_or_else(|| format!("{}{index}", variable.name));
                let range = variable.range;
                format!("{value} does not fit in `{name}`, which holds {}..{}", range.min, range.max)
            }
            Fault::BadIndex { variable, .. }
                if let [first, .., last] | [first @ last] = &model.variable(variable).cell_names[..] =>
            {
                format!("an index is outside the cells from `{first}` to `{last}`")
            }
            Fault::BadIndex { variable, index } => {
                let variable = model.variable(variable);
                format!("index {index} is outside `{}`, whose indices are 0..{}", variable.name, variable.cells() - 1)
            }
            Fault::DivisionByZero => "division by zero".to_owned(),
            Fault::BadShift(Expr::OVERFLOW) => "a result does not fit in 32 bits".to_owned(),
            Fault::BadShift(count) => format!("the shift count {count} is outside 0..31"),
            Fault::Assertion(_) => "an assertion is false".to_owned(),
            Fault::Unfinished(stop) => stop.cause(),
        }
    }
}

pub(crate) struct Interpreter<'m> {
    pub(crate) model: &'m Model,
    first_cell: Vec<usize>,
    /// Those of all procedures, in order.
    locals: Vec<VariableId>,
    budget: Option<Budget<'m>>,
}

impl<'m> Interpreter<'m> {
    pub(crate) fn new(model: &'m Model) -> Self {
        let mut cells = 0;
        let first_cell = model.variables.iter().map(|variable| {
            cells += variable.cells();
            cells - variable.cells()
        });
        Self { model, first_cell: first_cell.collect(), locals: model.locals(), budget: None }
    }

    /// One that gives up a long step when the check is cancelled or out of time.
    pub(crate) fn within(model: &'m Model, budget: &Budget<'m>) -> Self {
        Self { budget: Some(budget.clone()), ..Self::new(model) }
    }

    fn poll_at(&self, count: u32) -> Result<(), Stop> {
        self.budget.as_ref().map_or(Ok(()), |budget| budget.poll_at(count))
    }

    /// The variables' own initial values. That is an initial state if the model's start is empty.
    pub(crate) fn initial(&self) -> Valuation {
        let variables = self.model.variables.iter();
        variables.flat_map(|variable| (0..variable.cells()).map(|cell| variable.initial_value(cell))).collect()
    }

    pub(crate) fn first_cell(&self, variable: VariableId) -> usize {
        self.first_cell[variable.index()]
    }

    pub(crate) fn cells_of(&self, variable: VariableId) -> std::ops::Range<usize> {
        self.first_cell(variable)..self.first_cell(variable) + self.model.variable(variable).cells()
    }

    pub(crate) fn is_local(&self, variable: VariableId) -> bool {
        self.locals.binary_search(&variable).is_ok()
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
