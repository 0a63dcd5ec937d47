//! Guarded commands over a fixed set of bounded integer variables.

mod expr;
mod validate;

use serde::{Deserialize, Serialize};

use crate::fraction::Fraction;

pub use expr::{BinaryOp, Expr, Index, Place, UnaryOp};
pub use validate::{MAX_CELLS, ModelError};

/// A variable, by its position in [`Model::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct VariableId(pub u32);

impl VariableId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The caller's name for a piece of its source, such as a transition. Small numbers are best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Origin(pub u32);

/// The caller's name for a process, to which fairness is owed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ProcessId(pub u32);

/// What one transition costs, and how long it lasts. By default, 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weight {
    pub cost: Fraction,
    pub time: u32,
}

impl Default for Weight {
    fn default() -> Self {
        Self { cost: Fraction::ZERO, time: 1 }
    }
}

/// The integers from `min` to `max`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Range {
    pub min: i32,
    pub max: i32,
}

impl Range {
    pub const fn new(min: i32, max: i32) -> Self {
        Self { min, max }
    }

    pub fn contains(self, value: i32) -> bool {
        self.min <= value && value <= self.max
    }

    pub(crate) fn size(self) -> u64 {
        u64::from(self.max.abs_diff(self.min)) + 1
    }

    pub(crate) fn covers(self, other: Self) -> bool {
        self.min <= other.min && other.max <= self.max
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self::new(self.min.min(other.min), self.max.max(other.max))
    }
}

/// One cell or an array of cells. Storing a value outside `range` is a fault.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Variable {
    pub name: String,
    pub range: Range,
    /// The number of cells of an array; `None` for a scalar.
    pub length: Option<u32>,
    /// The first values. Cells past its end start at 0.
    pub initial: Vec<i32>,
    pub display: Display,
}

impl Variable {
    pub fn scalar(name: impl Into<String>, range: Range, initial: i32) -> Self {
        Self { length: None, ..Self::array(name, range, 1, vec![initial]) }
    }

    pub fn array(name: impl Into<String>, range: Range, length: u32, initial: Vec<i32>) -> Self {
        Self { name: name.into(), range, length: Some(length), initial, display: Display::Number }
    }

    pub fn shown_as(self, display: Display) -> Self {
        Self { display, ..self }
    }

    pub fn cells(&self) -> usize {
        self.length.unwrap_or(1) as usize
    }

    pub fn initial_value(&self, cell: usize) -> i32 {
        self.initial.get(cell).copied().unwrap_or(0)
    }
}

/// How a variable appears in a trace.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Display {
    Number,
    /// Value `n` is shown as the `n`-th name.
    Names(Vec<String>),
    /// The variable counts the messages in a queue, whose fields are in these arrays.
    Queue(Vec<VariableId>),
    Hidden,
}

/// One action of an effect. Each sees what the ones before it stored.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Statement {
    Assign(Place, Expr),
    /// Keeps a value for [`Expr::Temporary`]. The first one in an effect fills number 0, and so on.
    Remember(Expr),
    /// Moves each cell of an array down by one, and stores 0 in the last.
    ShiftDown(VariableId),
    /// Goes on once with each value of the variable's range stored in the place.
    Choose(Place),
    /// Where this is 0, the step does not exist.
    Assume(Expr),
    /// Where this is 0, the step faults, and the origin is the culprit.
    Assert(Origin, Expr),
    /// Goes on once with each distinct state in which this one of [`Model::procedures`] can return.
    Call(usize),
}

impl Statement {
    /// The variable that it stores in. What a call stores is up to the procedure's own statements.
    pub(crate) fn written(&self) -> Option<VariableId> {
        match self {
            Statement::Assign(place, _) | Statement::Choose(place) => Some(place.variable),
            Statement::ShiftDown(variable) => Some(*variable),
            Statement::Remember(_) | Statement::Assume(_) | Statement::Assert(..) | Statement::Call(_) => None,
        }
    }
}

/// A guarded command. Conditions read the state that the step starts from.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Command {
    pub origins: Vec<Origin>,
    /// Scalars that must have these values. Native code jumps on the first.
    pub at: Vec<(VariableId, i32)>,
    /// Evaluated in order, up to the first that is 0.
    pub guards: Vec<Expr>,
    pub effect: Vec<Statement>,
    /// See [`Stage::priority`].
    pub prioritised: bool,
    /// Those that take part: two in a rendezvous. Ignored in an observer.
    pub processes: Vec<ProcessId>,
    /// One for each transition that takes part; none stands for one default weight. A step costs the
    /// sum of all in its commands, and lasts as long as the longest. Ignored in an observer.
    pub weights: Vec<Weight>,
}

/// A choice of values: the free variables take every valuation that makes all conditions true.
/// A valuation in which a condition faults is none.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Start {
    pub free: Vec<VariableId>,
    pub conditions: Vec<Expr>,
}

/// Commands that run within one step. A run of them that gets stuck or never ends gives no step.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Procedure {
    /// Its free variables are the locals. Outside a call they keep their initial values, and nothing
    /// else reads or writes them.
    pub start: Start,
    /// Each with whether the procedure returns after it. They may call only earlier procedures.
    pub commands: Vec<(Command, bool)>,
}

/// A condition on a step, which reads the state that the step starts from. In it,
/// `Expr::Temporary(0)` is 1 if the process takes part in the step, and otherwise 0. It is false
/// where it faults.
#[derive(Clone, Debug, PartialEq)]
pub struct Fairness {
    pub process: Option<ProcessId>,
    pub condition: Expr,
}

/// A set of commands, of which a step takes one.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stage {
    pub commands: Vec<Command>,
    /// While any of these scalars has its value, only prioritised commands are enabled.
    pub priority: Vec<(VariableId, i32)>,
}

impl Stage {
    pub fn new(commands: Vec<Command>) -> Self {
        Self { commands, priority: Vec::new() }
    }
}

/// A Büchi automaton that moves with every step of the system, and alone when the system cannot.
/// Its effect runs first.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Observer {
    pub stage: Stage,
    /// A state is accepting if any of these scalars has its value.
    pub accepting: Vec<(VariableId, i32)>,
    /// The variables that belong to it, and mean nothing in a search of the system alone.
    pub variables: Vec<VariableId>,
}

impl Observer {
    pub fn new(stage: Stage, accepting: Vec<(VariableId, i32)>, variables: Vec<VariableId>) -> Self {
        Self { stage, accepting, variables }
    }
}

/// A system. A step takes one enabled command from every stage and runs their effects in order, so
/// interleaved processes share one stage and processes in lock step have one each.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Model {
    pub variables: Vec<Variable>,
    pub stages: Vec<Stage>,
    pub observer: Option<Observer>,
    /// The initial states. A variable that is not free starts with its own initial values.
    pub start: Start,
    pub procedures: Vec<Procedure>,
    /// `Ctl` and `Ltl` count only the paths on which each of these is true infinitely often.
    pub fairness: Vec<Fairness>,
}

impl Model {
    pub fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.variables.push(variable);
        VariableId(self.variables.len() as u32 - 1)
    }

    pub(crate) fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    /// The length of a valuation.
    pub(crate) fn cells(&self) -> usize {
        self.variables.iter().map(Variable::cells).sum()
    }

    pub(crate) fn variable_ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        (0..self.variables.len() as u32).map(VariableId)
    }

    /// The system's stages, then the observer's.
    pub(crate) fn all_stages(&self) -> impl Iterator<Item = &Stage> {
        self.stages.iter().chain(self.observer.as_ref().map(|observer| &observer.stage))
    }

    pub(crate) fn all_commands(&self) -> impl Iterator<Item = &Command> {
        self.all_stages().flat_map(|stage| &stage.commands)
    }

    pub(crate) fn procedure_commands(&self) -> impl Iterator<Item = &Command> {
        self.procedures.iter().flat_map(|procedure| &procedure.commands).map(|(command, _)| command)
    }

    /// Whether a command of the system can pass its guards and still give no step.
    pub(crate) fn can_drop_steps(&self) -> bool {
        let mut statements = self.stages.iter().flat_map(|stage| &stage.commands).flat_map(|command| &command.effect);
        statements.any(|statement| matches!(statement, Statement::Assume(_) | Statement::Call(_)))
    }

    /// Those of all procedures, in order.
    pub(crate) fn locals(&self) -> Vec<VariableId> {
        let mut locals: Vec<_> = self.procedures.iter().flat_map(|procedure| &procedure.start.free).copied().collect();
        locals.sort_unstable();
        locals.dedup();
        locals
    }

    pub(crate) fn reads_observer(&self, expr: &Expr) -> bool {
        let mut reads = false;
        expr.for_each_read(&mut |place| reads |= self.belongs_to_observer(place.variable));
        reads
    }

    pub(crate) fn belongs_to_observer(&self, variable: VariableId) -> bool {
        self.observer.as_ref().is_some_and(|observer| observer.variables.contains(&variable))
    }
}

/// Whether a search runs the system alone or together with its observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    System,
    Product,
}
