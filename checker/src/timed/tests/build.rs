//! Short ways to write networks, and to ask about them.

use crate::model::{BinaryOp, ModelError, Origin, Range, Variable, VariableId};
use crate::timed::*;
use crate::{Monitor, Options, Outcome, Property, Report, System, Verdict};

pub(super) fn read(variable: VariableId) -> Expr {
    Expr::Read(variable.into())
}

pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
    Expr::Binary(op, Box::new((left, right)))
}

pub(super) fn assign(place: impl Into<Place>, value: Expr) -> Expr {
    Expr::Assign(Box::new((place.into(), value)))
}

pub(super) fn set(variable: VariableId, value: i32) -> Expr {
    assign(variable, Expr::Constant(value))
}

pub(super) fn increment(place: impl Into<Place>) -> Expr {
    Expr::Modify { op: BinaryOp::Add, operands: Box::new((place.into(), Expr::Constant(1))), yields_old: true }
}

pub(super) fn element(array: impl Into<Place>, length: u32, index: Expr) -> Place {
    Place { subscripts: vec![Subscript { index, first: 0, length, stride: 1 }], ..array.into() }
}

pub(super) fn is(variable: VariableId, value: i32) -> Condition {
    Condition::Data(binary(BinaryOp::Equal, read(variable), Expr::Constant(value)))
}

pub(super) fn not(condition: Condition) -> Condition {
    Condition::Not(Box::new(condition))
}

pub(super) fn all<const N: usize>(parts: [Condition; N]) -> Condition {
    Condition::All(parts.into())
}

pub(super) fn clock(clock: VariableId, op: BinaryOp, bound: i32) -> Condition {
    Condition::Clock(Box::new(ClockTest { clock: clock.into(), minus: None, op, bound: Expr::Constant(bound) }))
}

pub(super) fn difference(clock: VariableId, minus: VariableId, op: BinaryOp, bound: i32) -> Condition {
    let (minus, bound) = (Some(minus.into()), Expr::Constant(bound));
    Condition::Clock(Box::new(ClockTest { clock: clock.into(), minus, op, bound }))
}

pub(super) fn rate(clock: VariableId, rate: i32) -> Condition {
    Condition::Rate(Box::new((clock.into(), Expr::Constant(rate))))
}

impl Edge {
    pub(super) fn when(&mut self, guard: Condition) -> &mut Self {
        self.guard = guard;
        self
    }

    pub(super) fn then(&mut self, update: Expr) -> &mut Self {
        self.update.push(update);
        self
    }

    pub(super) fn on(&mut self, channel: impl Into<Place>, direction: Direction) -> &mut Self {
        self.synchronisation = Some((channel.into(), direction));
        self
    }
}

impl Network {
    pub(super) fn integer(&mut self, name: &str, max: i32) -> VariableId {
        self.add_variable(Variable::scalar(name, Range::new(0, max), 0), Role::State)
    }

    pub(super) fn local(&mut self, name: &str, max: i32) -> VariableId {
        self.add_variable(Variable::scalar(name, Range::new(0, max), 0), Role::Local)
    }

    pub(super) fn clock(&mut self, name: &str) -> VariableId {
        self.add_variable(Variable::scalar(name, Range::new(0, 0), 0), Role::Clock)
    }

    pub(super) fn channel(&mut self, channel: Channel) -> VariableId {
        self.add_variable(Variable::scalar("c", Range::new(0, 0), 0), Role::Channel(channel))
    }

    /// Adds a process, which later calls fill. It starts in location 0.
    pub(super) fn process(&mut self, locations: usize) -> VariableId {
        let names = (0..locations).map(|location| format!("l{location}")).collect();
        let variable = self.add_location_variable(&format!("P{}", self.processes.len()), names, 0);
        self.processes.push(Process { locations: vec![Location::default(); locations], ..Process::new(variable) });
        variable
    }

    pub(super) fn at(&mut self, location: usize) -> &mut Location {
        &mut self.processes.last_mut().unwrap().locations[location]
    }

    /// Origins count the edges from 0.
    pub(super) fn edge(&mut self, source: u32, target: u32) -> &mut Edge {
        let origin = Origin(self.edges().count() as u32);
        self.processes.last_mut().unwrap().edges.push_mut(Edge::new(origin, source, target))
    }

    pub(super) fn report(&self, properties: &[Property], options: &Options) -> Result<Report, ModelError> {
        System::Timed(self.clone()).check(properties, options, &Monitor::default())
    }

    pub(super) fn outcome(&self, property: Property) -> Outcome {
        self.report(&[property], &Options::default()).unwrap().outcomes.remove(0)
    }

    pub(super) fn holds(&self, query: Query) -> bool {
        let outcome = self.outcome(Property::Timed(query));
        assert_ne!(outcome.verdict, Verdict::Inconclusive, "{:?}", outcome.reason);
        outcome.verdict == Verdict::Holds
    }

    pub(super) fn reaches(&self, goal: Condition) -> bool {
        self.holds(Query::Possibly(goal))
    }

    pub(super) fn refusal(&self, property: Property) -> String {
        match self.report(&[property], &Options::default()) {
            Err(ModelError::Unsupported(what)) => what,
            other => panic!("not refused: {other:?}"),
        }
    }
}

pub(super) fn delays(outcome: &Outcome) -> Vec<String> {
    outcome.trace.as_ref().unwrap().steps.iter().map(|step| step.delay.as_ref().unwrap().to_string()).collect()
}

/// Fischer's protocol, with the location variables. It is safe if entering takes `Greater`.
pub(super) fn fischer(processes: i32, entering: BinaryOp) -> (Network, Vec<VariableId>) {
    let mut network = Network::default();
    let owner = network.integer("owner", processes);
    let mut locations = Vec::new();
    for me in 1..=processes {
        let x = network.clock(&format!("x{me}"));
        locations.push(network.process(4));
        network.at(1).invariant = clock(x, BinaryOp::LessOrEqual, 2);
        network.edge(0, 1).when(is(owner, 0)).then(set(x, 0));
        network.edge(1, 2).then(set(x, 0)).then(set(owner, me));
        network.edge(2, 1).when(is(owner, 0)).then(set(x, 0));
        network.edge(2, 3).when(all([clock(x, entering, 2), is(owner, me)]));
        network.edge(3, 0).then(set(owner, 0));
    }
    (network, locations)
}
