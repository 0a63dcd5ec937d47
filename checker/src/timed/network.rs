//! A network of timed automata, and the questions about it.

use super::code::{Expr, Function, Place};
use crate::model::{BinaryOp, Display, Origin, Range, Variable, VariableId};

/// Processes that run side by side, while all clocks advance together.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Network {
    /// Everything that a [`Place`] can name. Traces show the state and the clocks, unless hidden.
    pub variables: Vec<(Variable, Role)>,
    pub functions: Vec<Function>,
    /// The receivers of a broadcast run their updates in this order.
    pub processes: Vec<Process>,
    /// The channel priority of an edge that does not synchronise.
    pub default_priority: i32,
}

impl Network {
    pub fn add_variable(&mut self, variable: Variable, role: Role) -> VariableId {
        self.variables.push((variable, role));
        VariableId(self.variables.len() as u32 - 1)
    }

    /// Adds the variable for [`Process::location`], which shows each location by its name.
    pub fn add_location_variable(&mut self, process: &str, locations: Vec<String>, initial: u32) -> VariableId {
        let range = Range::new(0, locations.len() as i32 - 1);
        let variable = Variable::scalar(process, range, initial as i32);
        self.add_variable(variable.shown_as(Display::Names(locations)), Role::State)
    }
}

/// What the cells of a variable are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Role {
    State,
    /// Keeps its initial values.
    Constant,
    /// A parameter or local of a function, or what a selection or a quantifier binds. Functions
    /// do not recurse, so each needs only one.
    Local,
    /// Starts at 0. Its range and initial values are ignored.
    Clock,
    /// Its range and initial values are ignored.
    Channel(Channel),
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    pub is_urgent: bool,
    pub is_broadcast: bool,
    /// One for each cell; greater wins. Cells past its end have [`Network::default_priority`].
    pub priorities: Vec<i32>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Process {
    /// A scalar of the state, whose value is a position in `locations`. Expressions only read it.
    pub location: VariableId,
    pub locations: Vec<Location>,
    pub edges: Vec<Edge>,
    /// Greater wins, among steps of equal channel priority.
    pub priority: i32,
}

impl Process {
    pub fn new(location: VariableId) -> Self {
        Self { location, locations: Vec::new(), edges: Vec::new(), priority: 0 }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Location {
    pub kind: LocationKind,
    /// Once its integers are known, it must be a conjunction.
    pub invariant: Condition,
    /// The rate of the exponential delay in a random run, as a numerator and a denominator.
    pub exit_rate: Option<(Expr, Expr)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LocationKind {
    #[default]
    Ordinary,
    Urgent,
    Committed,
    /// A step that enters it goes on along one of its edges, so no process ever rests here. Those
    /// edges have no clock guard and no synchronisation, and lead to no branchpoint.
    Branchpoint,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edge {
    /// A step lists the sender's edge first, and a branch right after the edge into its branchpoint.
    pub origin: Origin,
    /// Positions in [`Process::locations`].
    pub source: u32,
    pub target: u32,
    /// Scalar locals. The edge exists once for each valuation of them within their ranges.
    pub selections: Vec<VariableId>,
    pub guard: Condition,
    pub synchronisation: Option<(Place, Direction)>,
    pub update: Vec<Expr>,
    /// Counts only on an edge out of a branchpoint. By default, 1.
    pub weight: Expr,
}

impl Edge {
    pub fn new(origin: Origin, source: u32, target: u32) -> Self {
        Self {
            origin,
            source,
            target,
            selections: Vec::new(),
            guard: Condition::default(),
            synchronisation: None,
            update: Vec::new(),
            weight: Expr::Constant(1),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Send,
    Receive,
}

/// A guard, an invariant or a formula about one state. By default, true.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    /// Involves no clock. A location is tested by reading [`Process::location`].
    Data(Expr),
    Clock(Box<ClockTest>),
    /// Only in an invariant, where it is true: the clock advances at this rate instead of 1.
    Rate(Box<(Place, Expr)>),
    /// Only in a query: no step is possible, now or after any delay.
    Deadlock,
    Not(Box<Condition>),
    /// Evaluated in order, up to the first that is false whatever the clocks are.
    All(Vec<Condition>),
    /// Evaluated in order, up to the first that is true whatever the clocks are.
    Any(Vec<Condition>),
    /// Over the range of a scalar local.
    Forall(VariableId, Box<Condition>),
    Exists(VariableId, Box<Condition>),
}

impl Default for Condition {
    fn default() -> Self {
        Self::All(Vec::new())
    }
}

/// `clock - minus op bound`, where `op` is one of the six comparisons.
#[derive(Clone, Debug, PartialEq)]
pub struct ClockTest {
    pub clock: Place,
    pub minus: Option<Place>,
    pub op: BinaryOp,
    pub bound: Expr,
}

/// A path is maximal if it has infinitely many steps, or ends in a delay without end, or ends in a
/// state that allows neither a step nor a delay.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Query {
    /// `E<> p`
    Possibly(Condition),
    /// `A[] p`
    Invariantly(Condition),
    /// `E[] p`: it is true all along some maximal path.
    PotentiallyAlways(Condition),
    /// `A<> p`
    Eventually(Condition),
    /// `p --> q`
    LeadsTo(Condition, Condition),
    /// `Pr[<=time](<> p)`
    ProbablyEventually { time: u32, condition: Condition },
    /// `Pr[<=time]([] p)`
    ProbablyAlways { time: u32, condition: Condition },
}
