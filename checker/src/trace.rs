//! A run of a model, as named values and the changes of each step.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::interpreter::{Interpreter, Journal};
use crate::model::{Display, Origin, Scope, VariableId};

/// One value that a trace shows: a scalar, a cell of an array or a slot of a queue.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Column {
    pub variable: VariableId,
    pub name: String,
    pub index: Option<u32>,
    cell_name: Option<String>,
}

impl Column {
    pub(crate) fn new(variable: VariableId, name: String, index: Option<u32>, cell_name: Option<String>) -> Self {
        Self { variable, name, index, cell_name }
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.index {
            _ if let Some(name) = &self.cell_name => f.write_str(name),
            Some(index) => write!(f, "{}[{index}]", self.name),
            None => f.write_str(&self.name),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    Number(i64),
    Name(String),
    /// A message of several fields.
    Tuple(Vec<i32>),
    /// A slot of a queue that holds no message.
    Empty,
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(number) => write!(f, "{number}"),
            Value::Name(name) => f.write_str(name),
            Value::Tuple(fields) => {
                let fields: Vec<String> = fields.iter().map(i32::to_string).collect();
                write!(f, "{{{}}}", fields.join(", "))
            }
            Value::Empty => f.write_str("empty"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// Those of the system's commands in the order that they ran, then the observer's.
    pub origins: Vec<Origin>,
    /// The new values, by position in [`Trace::columns`].
    pub changes: Vec<(usize, Value)>,
    /// The steps of the procedures that it calls, in order.
    pub inner: Vec<InnerStep>,
    /// In a timed system, the time that passes before it. A step without origins only waits.
    pub delay: Option<Value>,
    /// For an input of a term, the index of the step that sent the message.
    pub sent_in: Option<usize>,
}

impl Step {
    pub(crate) fn new(origins: Vec<Origin>) -> Self {
        Self { origins, changes: Vec::new(), inner: Vec::new(), delay: None, sent_in: None }
    }
}

/// A command that runs inside a call.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InnerStep {
    /// 1 in the procedure that the step itself calls.
    pub depth: usize,
    pub origins: Vec<Origin>,
    /// The new values, those of locals too.
    pub changes: Vec<(Column, Value)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trace {
    pub columns: Vec<Column>,
    /// One value for each column.
    pub initial: Vec<Value>,
    pub steps: Vec<Step>,
    /// In a lasso, the last step leads back to the state before the step with this index. If
    /// it is the number of steps, the run ends in a deadlock, whose state repeats for ever.
    pub cycle_start: Option<usize>,
    /// Whether the last step faults, and so leads to no state.
    pub ends_in_fault: bool,
}

/// Locals have none.
pub(crate) fn columns(interpreter: &Interpreter<'_>, scope: Scope) -> Vec<Column> {
    let mut columns = columns_with_locals(interpreter, scope);
    columns.retain(|column| !interpreter.is_local(column.variable));
    columns
}

/// The first step of a call shows all its locals, since they had no values before.
pub(crate) fn inner_steps(interpreter: &Interpreter<'_>, scope: Scope, journal: &Journal<'_>) -> Vec<InnerStep> {
    let way = journal.way();
    let columns = if way.is_empty() { Vec::new() } else { columns_with_locals(interpreter, scope) };
    let steps = way.into_iter().map(|entry| {
        let changes = columns.iter().filter_map(|column| {
            let value = value_of(interpreter, column, &entry.after);
            let is_new =
                entry.fresh.contains(&column.variable) || value != value_of(interpreter, column, &entry.before);
            is_new.then(|| (column.clone(), value))
        });
        InnerStep { depth: entry.depth, origins: entry.command.origins.clone(), changes: changes.collect() }
    });
    steps.collect()
}

fn columns_with_locals(interpreter: &Interpreter<'_>, scope: Scope) -> Vec<Column> {
    let model = interpreter.model;
    let mut columns = Vec::new();
    for id in model.variable_ids().filter(|&id| scope == Scope::Product || !model.belongs_to_observer(id)) {
        let variable = model.variable(id);
        let cell_name = |index: Option<u32>| variable.cell_names.get(index? as usize).cloned();
        let column = |index| Column::new(id, variable.name.clone(), index, cell_name(index));
        match (&variable.display, variable.length) {
            (Display::Hidden, _) => {}
            (Display::Queue(_), _) => columns.extend((0..variable.range.max as u32).map(Some).map(column)),
            (_, Some(length)) => columns.extend((0..length).map(Some).map(column)),
            (_, None) => columns.push(column(None)),
        }
    }
    columns
}

pub(crate) fn value_of(interpreter: &Interpreter<'_>, column: &Column, state: &[i32]) -> Value {
    let index = column.index.unwrap_or(0) as usize;
    let cell = |variable, index: usize| state[interpreter.first_cell(variable) + index];
    match &interpreter.model.variable(column.variable).display {
        Display::Number | Display::Hidden => Value::Number(cell(column.variable, index).into()),
        Display::Names(names) => Value::Name(names[cell(column.variable, index) as usize].clone()),
        Display::Queue(_) if index >= cell(column.variable, 0) as usize => Value::Empty,
        Display::Queue(fields) => match fields[..] {
            [only] => Value::Number(cell(only, index).into()),
            _ => Value::Tuple(fields.iter().map(|&field| cell(field, index)).collect()),
        },
    }
}
