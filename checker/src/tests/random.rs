//! Random models that use every construct.

use std::sync::Arc;

use fastrand::Rng;

use crate::model::BinaryOp::*;
use crate::model::*;

pub(crate) const OPERATORS: [BinaryOp; 19] = [
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
    Imply,
];

pub(crate) struct Generator {
    pub(crate) rng: Rng,
    pub(crate) model: Model,
    pub(crate) data: Vec<VariableId>,
    pub(crate) origins: u32,
    /// Whether to keep values small, so that the whole state space can be listed.
    finite: bool,
}

impl Generator {
    pub(crate) fn new(seed: u64, finite: bool) -> Self {
        let mut generator =
            Self { rng: Rng::with_seed(seed), model: Model::default(), data: Vec::new(), origins: 0, finite };
        for _ in 0..generator.rng.usize(2..6) {
            generator.add_data();
        }
        let controls: Vec<_> = (0..generator.rng.usize(1..5)).map(|_| generator.add_control()).collect();
        generator.model.stages = match generator.rng.u8(..5) {
            0 => controls.iter().map(|&control| generator.stage(&[control], true)).collect(),
            _ => vec![generator.stage(&controls, true)],
        };
        if generator.rng.bool() {
            let control = generator.add_control();
            let has_effects = generator.rng.u8(..4) == 0;
            let stage = generator.stage(&[control], has_effects);
            generator.model.observer =
                Some(Observer::new(stage, vec![(control, generator.rng.i32(0..3))], vec![control]));
        }
        generator
    }

    fn add_data(&mut self) {
        let ranges = [(0, 3), (-2, 2), (0, 5), (0, 255), (-32768, 32767), (i32::MIN, i32::MAX)];
        let (min, max) = ranges[self.rng.usize(..if self.finite { 3 } else { 6 })];
        let name = format!("v{}", self.data.len());
        let initial = (0..2).map(|_| self.rng.i32(min.max(-3)..=max.min(3))).collect::<Vec<_>>();
        let variable = match self.rng.u8(..6) {
            0 | 1 => Variable::array(name, Range::new(min, max), self.rng.u32(2..4), initial),
            2 if !self.finite => Variable::array(name, Range::new(min, max), self.rng.u32(9..150), initial),
            _ => Variable::scalar(name, Range::new(min, max), initial[0]),
        };
        self.data.push(self.model.add_variable(variable));
    }

    fn add_control(&mut self) -> VariableId {
        let names = Display::Names(["a", "b", "c"].map(String::from).to_vec());
        let name = format!("P{}", self.model.variables.len());
        self.model.add_variable(Variable::scalar(name, Range::new(0, 2), 0).shown_as(names))
    }

    fn stage(&mut self, controls: &[VariableId], has_effects: bool) -> Stage {
        let commands = (0..self.rng.usize(4..9) * controls.len()).map(|_| self.command(controls, has_effects));
        let mut stage = Stage::new(commands.collect());
        if self.rng.u8(..4) == 0 {
            stage.priority.push((controls[0], 1));
        }
        stage
    }

    pub(crate) fn command(&mut self, controls: &[VariableId], has_effects: bool) -> Command {
        self.origins += 1;
        let mut command =
            Command { origins: vec![Origin(self.origins)], prioritised: self.rng.bool(), ..Command::default() };
        for _ in 0..[0, 1, 1, 1, 1, 1, 1, 2][self.rng.usize(..8)] {
            let control = controls[self.rng.usize(..controls.len())];
            command.at.push((control, self.rng.i32(0..3)));
            command.effect.push(Statement::Assign(Place::scalar(control), Expr::Constant(self.rng.i32(0..3))));
        }
        if self.rng.u8(..3) == 0 {
            command.guards.push(self.expr(3, 0));
        }
        let mut temporaries = 0;
        for _ in 0..self.rng.usize(0..4) * usize::from(has_effects) {
            let place = self.place(1, temporaries);
            let statement = match self.rng.u8(..10) {
                0 => Statement::ShiftDown(place.variable),
                1 => {
                    temporaries += 1;
                    Statement::Remember(self.expr(2, temporaries - 1))
                }
                // Guarded counters are what the range analysis narrows.
                2..6 if matches!(place.index, Index::Fixed(_)) => {
                    let (read, limit) = (Expr::Read(place.clone()), self.expr(0, 0));
                    command.guards.push(Expr::binary(OPERATORS[self.rng.usize(10..16)], read.clone(), limit));
                    Statement::Assign(place, Expr::binary(Add, read, Expr::Constant(self.rng.i32(-1..3))))
                }
                _ => Statement::Assign(place, self.expr(2, temporaries)),
            };
            command.effect.push(statement);
        }
        command
    }

    pub(crate) fn place(&mut self, depth: u32, temporaries: u32) -> Place {
        let id = self.data[self.rng.usize(..self.data.len())];
        match self.model.variable(id).length {
            Some(length) if depth > 0 && self.rng.bool() => {
                Place::element(id, length, self.expr(depth - 1, temporaries))
            }
            Some(length) => Place::element(id, length, Expr::Constant(self.rng.i32(0..length as i32))),
            None => Place::scalar(id),
        }
    }

    /// Not folded, so that folding can be tested against it.
    pub(crate) fn expr(&mut self, depth: u32, temporaries: u32) -> Expr {
        match self.rng.u8(..if depth == 0 { 5 } else { 14 }) {
            0 if self.rng.u8(..4) == 0 => Expr::Constant([i32::MIN, i32::MAX, 31, 32, 255, 70][self.rng.usize(..6)]),
            0 | 1 => Expr::Constant(self.rng.i32(-1..5)),
            2 if temporaries > 0 => Expr::Temporary(self.rng.u32(..temporaries)),
            2..=4 => Expr::Read(self.place(depth, temporaries)),
            5 => {
                let op = [UnaryOp::Negate, UnaryOp::BitNot, UnaryOp::Not][self.rng.usize(..3)];
                Expr::Unary(op, Arc::new(self.expr(depth - 1, temporaries)))
            }
            _ => {
                let sides = (self.expr(depth - 1, temporaries), self.expr(depth - 1, temporaries));
                Expr::Binary(OPERATORS[self.rng.usize(..OPERATORS.len())], Arc::new(sides))
            }
        }
    }
}

/// Counters that each step from 0 to `limit`, independently.
pub(crate) fn counters(count: usize, limit: i32) -> Model {
    let mut model = Model::default();
    let commands = (0..count).map(|number| {
        let place = Place::scalar(model.add_variable(Variable::scalar(format!("c{number}"), Range::new(0, limit), 0)));
        let read = Expr::Read(place.clone());
        Command {
            origins: vec![Origin(number as u32)],
            guards: vec![Expr::binary(Less, read.clone(), Expr::Constant(limit))],
            effect: vec![Statement::Assign(place, Expr::binary(Add, read, Expr::Constant(1)))],
            ..Command::default()
        }
    });
    let stage = Stage::new(commands.collect());
    model.stages.push(stage);
    model
}

/// A command that takes variable 0 from one value to another.
pub(crate) fn arrow(origin: u32, from: i32, to: i32) -> Command {
    let effect = vec![Statement::Assign(Place::scalar(VariableId(0)), Expr::Constant(to))];
    Command { origins: vec![Origin(origin)], at: vec![(VariableId(0), from)], effect, ..Command::default() }
}

/// A model whose one variable is a node of a graph.
pub(crate) fn diagram(nodes: i32, arrows: Vec<Command>) -> Model {
    let variables = vec![Variable::scalar("node", Range::new(0, nodes - 1), 0)];
    Model { variables, stages: vec![Stage::new(arrows)], ..Model::default() }
}

/// Each arrow belongs to one or two of three processes.
pub(crate) fn random_diagram(rng: &mut Rng, nodes: i32) -> Model {
    let arrows = (0..rng.u32(nodes as u32..=3 * nodes as u32)).map(|origin| Command {
        processes: (0..1 + rng.u8(..4) / 3).map(|_| ProcessId(rng.u32(..3))).collect(),
        ..arrow(origin, if origin == 0 { 0 } else { rng.i32(0..nodes) }, rng.i32(0..nodes))
    });
    diagram(nodes, arrows.collect())
}

/// Adds an observer that accepts the runs on which `condition` is true from some point on.
pub(crate) fn observe(mut model: Model, condition: Expr) -> Model {
    let control = model.add_variable(Variable::scalar("observer", Range::new(0, 1), 0));
    let edge = |from, to, guards| Command {
        at: vec![(control, from)],
        guards,
        effect: vec![Statement::Assign(Place::scalar(control), Expr::Constant(to))],
        ..Command::default()
    };
    let stage = Stage::new(vec![edge(0, 0, vec![]), edge(0, 1, vec![condition.clone()]), edge(1, 1, vec![condition])]);
    model.observer = Some(Observer::new(stage, vec![(control, 1)], vec![control]));
    model
}
