//! Random processes that seldom touch each other, so that there is much to reduce.

use fastrand::Rng;

use crate::ltl::{Binary, Formula, Unary};
use crate::model::BinaryOp::*;
use crate::model::*;
use crate::tests::random::Generator;

const COMPARISONS: [BinaryOp; 6] = [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual];
const PLACES: i32 = 3;

pub(crate) struct Network {
    pub(crate) rng: Rng,
    pub(crate) model: Model,
    /// The location and the local variable of each process.
    processes: Vec<(VariableId, VariableId)>,
    shared: [VariableId; 2],
    /// It is shorter than the values of a local.
    array: VariableId,
    /// The length and the messages.
    queue: (VariableId, VariableId),
    may_fault: bool,
}

fn read(variable: VariableId) -> Expr {
    Expr::Read(Place::scalar(variable))
}

fn with(op: BinaryOp, left: Expr, right: i32) -> Expr {
    Expr::binary(op, left, Expr::Constant(right))
}

fn store(variable: VariableId, value: Expr) -> Statement {
    Statement::Assign(Place::scalar(variable), value)
}

impl Network {
    pub(crate) fn new(seed: u64) -> Self {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::default());
        let mut add = |length: Option<u32>, max: i32| {
            let scalar = Variable::scalar(format!("v{}", model.variables.len()), Range::new(0, max), 0);
            model.add_variable(Variable { length, ..scalar })
        };
        let processes = (0..rng.usize(2..5)).map(|_| (add(None, PLACES - 1), add(None, 2))).collect();
        let (shared, array, queue) = ([add(None, 2), add(None, 1)], add(Some(2), 1), (add(None, 2), add(Some(2), 1)));
        let may_fault = rng.bool();
        let mut network = Self { rng, model, processes, shared, array, queue, may_fault };

        let mut stage = Stage::default();
        for process in 0..network.processes.len() {
            for number in 0..network.rng.i32(2..5) {
                let to = if network.rng.u8(..4) == 0 { network.rng.i32(0..PLACES) } else { (number + 1) % PLACES };
                stage.commands.push(network.command(process, number % PLACES, to));
            }
        }
        if network.rng.u8(..6) == 0 {
            let committed = (network.processes[0].0, network.rng.i32(1..PLACES));
            stage.commands.iter_mut().for_each(|command| command.prioritised = command.at.contains(&committed));
            stage.priority.push(committed);
        }
        (0..).zip(&mut stage.commands).for_each(|(number, command)| command.origins.push(Origin(number)));
        network.model.stages.push(stage);
        if network.rng.u8(..8) == 0 {
            network.model.start.free.push(shared[1]);
        }
        network
    }

    fn command(&mut self, process: usize, from: i32, to: i32) -> Command {
        let (location, local) = self.processes[process];
        let mut command = Command { at: vec![(location, from)], ..Command::default() };
        command.effect.extend((from != to).then(|| store(location, Expr::Constant(to))));
        let partner = self.rng.usize(..self.processes.len() * 6);
        if let Some(&(location, receiver)) = self.processes.get(partner).filter(|_| partner != process) {
            command.at.push((location, self.rng.i32(0..PLACES)));
            let moves = store(location, Expr::Constant(self.rng.i32(0..PLACES)));
            command.effect.extend([Statement::Remember(read(local)), moves, store(receiver, Expr::Temporary(0))]);
        }
        for _ in 0..[0, 0, 0, 1, 1, 2][self.rng.usize(..6)] {
            let guard = self.guard(local, 1);
            command.guards.push(guard);
        }
        for _ in 0..[0, 0, 1, 1, 2][self.rng.usize(..5)] {
            self.add_statement(&mut command, local);
        }
        command
    }

    fn variable(&mut self, local: VariableId) -> VariableId {
        if self.rng.u8(..3) == 0 { self.shared[self.rng.usize(..2)] } else { local }
    }

    fn element(&mut self, local: VariableId) -> Place {
        let index = match self.rng.u8(..3) {
            0 if self.may_fault => read(self.variable(local)),
            0 | 1 => with(Remainder, read(self.variable(local)), 2),
            _ => Expr::Constant(self.rng.i32(0..2)),
        };
        Place::element(self.array, 2, index)
    }

    fn add_statement(&mut self, command: &mut Command, local: VariableId) {
        let (target, (length, messages)) = (self.variable(local), self.queue);
        let max = self.model.variable(target).range.max;
        let fitted = |value| with(Remainder, value, max + 1);
        let is_first_store = |variable| command.effect.iter().all(|statement| statement.written() != Some(variable));
        let statements = match self.rng.u8(..14) {
            0 if self.may_fault => vec![store(target, with(Add, read(target), 1))],
            1 if self.may_fault => vec![Statement::Assert(Origin(0), with(Less, read(target), max))],
            2 | 3 if is_first_store(target) => {
                let (test, limit, op) = if self.rng.bool() { (Less, max, Add) } else { (Greater, 0, Subtract) };
                command.guards.push(with(test, read(target), limit));
                vec![store(target, with(op, read(target), 1))]
            }
            4 => vec![store(target, fitted(with(Add, read(target), 1)))],
            5 => vec![store(target, fitted(read(self.variable(local))))],
            6 => vec![store(target, Expr::Read(self.element(local)))],
            7 => vec![Statement::Assign(self.element(local), Expr::Constant(self.rng.i32(0..2)))],
            8 => vec![Statement::Choose(Place::scalar(target)), Statement::Assume(self.guard(local, 0))],
            9 if is_first_store(length) => {
                command.guards.push(with(Less, read(length), 2));
                let slot = Place::element(messages, 2, read(length));
                vec![Statement::Assign(slot, with(BitAnd, read(local), 1)), store(length, with(Add, read(length), 1))]
            }
            10 if is_first_store(length) => {
                command.guards.push(with(Greater, read(length), 0));
                let shorter = store(length, with(Subtract, read(length), 1));
                vec![store(target, read(messages)), Statement::ShiftDown(messages), shorter]
            }
            _ => vec![store(target, Expr::Constant(self.rng.i32(0..=max)))],
        };
        command.effect.extend(statements);
    }

    fn is_somewhere(&mut self) -> Expr {
        let (location, _) = self.processes[self.rng.usize(..self.processes.len())];
        with(Equal, read(location), self.rng.i32(0..PLACES))
    }

    fn guard(&mut self, local: VariableId, depth: u32) -> Expr {
        let comparison = COMPARISONS[self.rng.usize(..6)];
        match self.rng.u8(..if depth == 0 { 9 } else { 13 }) {
            0 => Expr::binary(comparison, read(local), read(self.variable(local))),
            1 => with(comparison, Expr::Read(self.element(local)), self.rng.i32(0..2)),
            2 => self.is_somewhere(),
            3 => with(comparison, Expr::binary(Add, self.is_somewhere(), self.is_somewhere()), 1),
            4 if self.may_fault => {
                let mut wild = Generator::new(self.rng.u64(..), true);
                (wild.model, wild.data) = (self.model.clone(), vec![local, self.shared[0], self.array]);
                wild.expr(2, 0)
            }
            4..9 => with(comparison, read(self.variable(local)), self.rng.i32(0..3)),
            9 => Expr::unary(UnaryOp::Not, self.guard(local, depth - 1)),
            _ => {
                let op = [And, Or, Imply][self.rng.usize(..3)];
                Expr::binary(op, self.guard(local, depth - 1), self.guard(local, depth - 1))
            }
        }
    }

    /// About any of the processes.
    pub(crate) fn condition(&mut self) -> Expr {
        let mut part = || {
            let (_, local) = self.processes[self.rng.usize(..self.processes.len())];
            if self.rng.bool() { self.is_somewhere() } else { self.guard(local, 1) }
        };
        let parts = [part(), part(), part()];
        Expr::conjunction(&parts[..self.rng.usize(1..4)])
    }

    /// Without `Next`.
    pub(crate) fn formula(&mut self, operators: usize) -> Formula {
        use Binary::*;
        if operators == 0 {
            return Formula::Atom(if self.rng.u8(..3) == 0 { self.condition() } else { self.is_somewhere() });
        }
        if self.rng.u8(..3) > 0 {
            let op = [Unary::Not, Unary::Eventually, Unary::Always, Unary::Always][self.rng.usize(..4)];
            return Formula::unary(op, self.formula(operators - 1));
        }
        let (op, left) =
            ([And, Or, Implies, Until, WeakUntil, Release][self.rng.usize(..6)], self.rng.usize(..operators));
        Formula::binary(op, self.formula(left), self.formula(operators - 1 - left))
    }

    /// The model with a small observer, which may well count steps.
    pub(crate) fn observed(&mut self) -> Model {
        let (mut model, atom, states) = (self.model.clone(), self.is_somewhere(), self.rng.i32(2..4));
        let control = model.add_variable(Variable::scalar("observer", Range::new(0, states - 1), 0));
        let guards = [vec![], vec![atom.clone()], vec![Expr::unary(UnaryOp::Not, atom)]];
        let mut stage = Stage::default();
        for (from, to) in (0..states).flat_map(|from| (0..states).map(move |to| (from, to))) {
            if let Some(guards) = guards.get(self.rng.usize(..if to < from { 9 } else { 3 })).cloned() {
                let effect = vec![store(control, Expr::Constant(to))];
                stage.commands.push(Command { at: vec![(control, from)], guards, effect, ..Command::default() });
            }
        }
        model.observer = Some(Observer::new(stage, vec![(control, self.rng.i32(0..states))], vec![control]));
        model
    }
}
