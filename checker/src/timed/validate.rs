//! Refuses a network that is too large or ill-formed, before anything is allocated for it.

use super::walk::Node;
use super::{Condition, Edge, Expr, LocationKind, Network, Place, Process, Role, Root, Statement};
use crate::model::{Display, MAX_CELLS, ModelError, Variable, VariableId};

/// Of all roles together.
const MAX_ADDRESSES: u64 = 4 << 20;
/// A zone grows with the square of this, and the work on it with the cube.
const MAX_CLOCKS: u64 = 1024;
const MAX_PROCESSES: usize = 4096;
const MAX_SELECTIONS: u64 = 1 << 20;
/// Of expressions and statements, through calls too.
const MAX_DEPTH: usize = 4096;

fn require(condition: bool, problem: &'static str) -> Result<(), ModelError> {
    if condition { Ok(()) } else { Err(ModelError::Malformed(problem)) }
}

fn limit(count: u64, most: u64, what: &str) -> Result<(), ModelError> {
    if count > most {
        return Err(ModelError::Unsupported(format!("the model has {count} {what}, and the limit is {most}")));
    }
    Ok(())
}

pub(super) struct Validator<'n> {
    network: &'n Network,
    /// Of each function so far.
    depths: Vec<usize>,
}

impl Network {
    pub(crate) fn validate(&self) -> Result<(), ModelError> {
        Validator::new(self).map(drop)
    }
}

impl<'n> Validator<'n> {
    /// Leaves out the processes.
    pub(super) fn for_functions(network: &'n Network) -> Result<Self, ModelError> {
        let mut validator = Self { network, depths: Vec::new() };
        validator.sizes()?;
        require(network.variables.iter().all(|(variable, _)| variable.cells() > 0), "an array is empty")?;
        for function in &network.functions {
            require(function.parameters.iter().all(|&id| validator.is_local(id)), "a parameter is no local")?;
            let depth = validator.deepest(function.body.iter().map(Node::Statement), 0)?;
            validator.depths.push(depth);
        }
        Ok(validator)
    }

    pub(super) fn new(network: &'n Network) -> Result<Self, ModelError> {
        let validator = Self::for_functions(network)?;
        network.variables.iter().try_for_each(|(variable, role)| validate_variable(variable, role))?;
        network.processes.iter().try_for_each(|process| validator.process(process))?;
        let mut locations: Vec<VariableId> = network.processes.iter().map(|process| process.location).collect();
        locations.sort();
        require(locations.windows(2).all(|pair| pair[0] != pair[1]), "two processes share a location variable")?;
        Ok(validator)
    }

    /// A condition of a query, or one that is watched.
    pub(super) fn question(&self, condition: &Condition) -> Result<(), ModelError> {
        self.depth(Node::Condition(condition), 0)?;
        require(!condition.sets_rates(), "a query sets the rate of a clock")
    }

    pub(super) fn expr(&self, expr: &Expr) -> Result<(), ModelError> {
        self.depth(Node::Expr(expr), 0).map(drop)
    }

    fn sizes(&self) -> Result<(), ModelError> {
        let variables = &self.network.variables;
        let with_role = |wanted: Role| (0..).zip(variables).filter(move |(_, (_, role))| *role == wanted);
        let cells_of = |role| with_role(role).map(|(_, (variable, _))| variable.cells() as u64).sum();
        let cells = cells_of(Role::State);
        if cells > MAX_CELLS as u64
            && let Some((largest, _)) = with_role(Role::State).max_by_key(|(_, (variable, _))| variable.cells())
        {
            return Err(ModelError::TooWide { cells, largest: VariableId(largest) });
        }
        limit(cells_of(Role::Clock), MAX_CLOCKS, "clocks")?;
        limit(self.network.processes.len() as u64, MAX_PROCESSES as u64, "processes")?;
        let addresses = variables.iter().map(|(variable, _)| variable.cells() as u64).sum();
        limit(addresses, MAX_ADDRESSES, "constants, variables and channels")
    }

    fn process(&self, process: &Process) -> Result<(), ModelError> {
        let Some((variable, Role::State)) = self.network.variables.get(process.location.index()) else {
            return Err(ModelError::Malformed("a location variable is not part of the state"));
        };
        let spans_locations = variable.range.min == 0 && variable.range.size() == process.locations.len() as u64;
        require(variable.length.is_none() && spans_locations, "a location variable does not fit its process")?;
        let initial = &process.locations[variable.initial_value(0) as usize];
        require(initial.kind != LocationKind::Branchpoint, "a process starts at a branchpoint")?;
        for location in &process.locations {
            self.deepest(location.code(), 0)?;
            require(!location.invariant.tests_deadlock(), "an invariant tests for deadlock")?;
        }
        process.edges.iter().try_for_each(|edge| self.edge(process, edge))
    }

    fn edge(&self, process: &Process, edge: &Edge) -> Result<(), ModelError> {
        let kind_of = |location: u32| process.locations.get(location as usize).map(|location| location.kind);
        require(kind_of(edge.source).is_some() && kind_of(edge.target).is_some(), "an edge names no location")?;
        require(edge.selections.iter().all(|&id| self.is_local(id)), "a selection binds no local")?;
        let sizes = edge.selections.iter().map(|id| self.network.variables[id.index()].0.range.size());
        limit(sizes.fold(1, u64::saturating_mul), MAX_SELECTIONS, "selections on one edge")?;
        self.deepest(edge.code(), 0)?;
        require(!edge.guard.tests_deadlock() && !edge.guard.sets_rates(), "a guard holds a rate or `deadlock`")?;
        if kind_of(edge.source) != Some(LocationKind::Branchpoint) {
            return Ok(());
        }
        let problem = match &edge.synchronisation {
            Some(_) => "synchronises",
            None if edge.guard.tests_clocks() => "has a clock guard",
            None if kind_of(edge.target) == Some(LocationKind::Branchpoint) => "leads to another branchpoint",
            None => return Ok(()),
        };
        Err(ModelError::Unsupported(format!("an edge out of a branchpoint that {problem} is not supported")))
    }

    fn is_local(&self, id: VariableId) -> bool {
        matches!(self.network.variables.get(id.index()), Some((_, Role::Local)))
    }

    fn deepest<'c>(&self, mut nodes: impl Iterator<Item = Node<'c>>, above: usize) -> Result<usize, ModelError> {
        nodes.try_fold(above, |deepest, node| Ok(deepest.max(self.depth(node, above)?)))
    }

    /// Checks the references in `node`, and gives the depth that its evaluation reaches.
    fn depth(&self, node: Node<'_>, above: usize) -> Result<usize, ModelError> {
        let mut reached = above + 1;
        match node {
            Node::Place(Place { root: Root::Variable(id), .. }) => {
                require(id.index() < self.network.variables.len(), "a place names no variable")?;
            }
            Node::Place(Place { root: Root::Reference(id), .. })
            | Node::Expr(Expr::Quantified(_, id, _))
            | Node::Statement(Statement::Each(id, _))
            | Node::Condition(Condition::Forall(id, _) | Condition::Exists(id, _)) => {
                require(self.is_local(*id), "a reference or a bound name is no local")?;
            }
            Node::Condition(Condition::Clock(test)) => {
                require(test.op.is_comparison(), "a clock test compares nothing")?
            }
            Node::Expr(Expr::Call(function, arguments)) => {
                require(*function < self.depths.len(), "a call names no earlier function")?;
                let parameters = &self.network.functions[*function].parameters;
                require(arguments.len() == parameters.len(), "a call has the wrong number of arguments")?;
                reached += self.depths[*function];
            }
            _ => {}
        }
        if reached > MAX_DEPTH {
            return Err(ModelError::Unsupported(format!("expressions and calls nest more than {MAX_DEPTH} deep")));
        }
        Ok(reached.max(self.deepest(node.children().into_iter(), above + 1)?))
    }
}

fn validate_variable(variable: &Variable, role: &Role) -> Result<(), ModelError> {
    let range = variable.range;
    match role {
        Role::Clock | Role::Channel(_) | Role::Constant => return Ok(()),
        Role::Local => return require(range.min <= range.max, "a range is empty"),
        Role::State => {}
    }
    let starts_inside = (0..variable.cells()).all(|cell| range.contains(variable.initial_value(cell)));
    require(starts_inside, "an initial value is outside its range")?;
    match &variable.display {
        Display::Names(names) => require(range.min >= 0 && (range.max as usize) < names.len(), "a value has no name"),
        Display::Queue(_) => Err(ModelError::Malformed("a network has no queues")),
        Display::Number | Display::Hidden => Ok(()),
    }
}
