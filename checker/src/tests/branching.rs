//! Random models with choices, calls, several initial states and fairness, and random CTL formulas.

use fastrand::Rng;

use super::oracle::initial_states;
use super::random::{Generator, random_diagram};
use crate::ctl::{Formula, Quantifier};
use crate::model::BinaryOp::*;
use crate::model::*;

/// It has an initial state and small ranges, but may have stages in lock step and an observer.
pub(crate) fn branching_generator(seed: u64) -> Generator {
    let mut generator = Generator::new(seed, true);
    (0..generator.rng.u8(..3)).for_each(|_| generator.add_procedure());
    let mut stages = std::mem::take(&mut generator.model.stages);
    for command in stages.iter_mut().flat_map(|stage| &mut stage.commands) {
        command.processes.push(ProcessId(generator.rng.u32(..3)));
        generator.add_branches(command);
    }
    generator.model.stages = stages;
    let free = generator.data.iter().copied().filter(|_| generator.rng.bool()).take(2).collect();
    generator.model.start =
        Start { free, conditions: (0..generator.rng.u8(..3)).map(|_| generator.expr(2, 0)).collect() };
    while initial_states(&generator.model).is_empty() {
        generator.model.start.conditions.pop();
    }
    for _ in 0..generator.rng.u8(..5).saturating_sub(2) {
        let condition = generator.expr(1, 0);
        generator.model.fairness.push(random_constraint(&mut generator.rng, condition));
    }
    generator
}

impl Generator {
    fn add_procedure(&mut self) {
        let name = format!("local{}", self.model.procedures.len());
        let local = self.model.add_variable(Variable::scalar(name, Range::new(-1, 2), 0));
        self.data.push(local);
        let conditions = (0..self.rng.u8(..2)).map(|_| self.expr(1, 0)).collect();
        let commands = (0..self.rng.u8(2..5)).map(|number| {
            let mut command = self.command(&[local], true);
            self.add_branches(&mut command);
            (command, number % 2 == 0)
        });
        let procedure = Procedure { commands: commands.collect(), start: Start { free: vec![local], conditions } };
        self.model.procedures.push(procedure);
        self.data.pop();
    }

    fn add_branches(&mut self, command: &mut Command) {
        for _ in 0..self.rng.u8(..4).saturating_sub(1) {
            let position = self.rng.usize(..=command.effect.len());
            let earlier = command.effect[..position].iter();
            let temporaries = earlier.filter(|statement| matches!(statement, Statement::Remember(_))).count() as u32;
            let statement = match (self.rng.u8(..8), self.model.procedures.len()) {
                (0 | 1, procedures @ 1..) => Statement::Call(self.rng.usize(..procedures)),
                (0..4, _) => Statement::Choose(self.place(1, temporaries)),
                (4..7, _) => Statement::Assume(self.expr(2, temporaries)),
                _ => {
                    self.origins += 1;
                    Statement::Assert(Origin(self.origins), self.expr(1, temporaries))
                }
            };
            command.effect.insert(position, statement);
        }
    }
}

fn random_constraint(rng: &mut Rng, condition: Expr) -> Fairness {
    let (process, running) = (Some(ProcessId(rng.u32(..3))), Expr::Temporary(0));
    match rng.u8(..5) {
        0 | 1 => Fairness { process, condition: running },
        2 => Fairness { process, condition: Expr::binary([And, Or, Imply][rng.usize(..3)], running, condition) },
        _ => Fairness { process: None, condition },
    }
}

/// Tests one of the three low bits of variable 0.
pub(crate) fn random_bit(rng: &mut Rng) -> Expr {
    Expr::binary(BitAnd, Expr::Read(Place::scalar(VariableId(0))), Expr::Constant(1 << rng.u32(..3)))
}

/// A small graph without faults, whose first few nodes are initial.
pub(crate) fn fair_diagram(rng: &mut Rng) -> Model {
    let nodes = rng.i32(2..9);
    let mut model = random_diagram(rng, nodes);
    let is_first = Expr::binary(Less, Expr::Read(Place::scalar(VariableId(0))), Expr::Constant(rng.i32(1..3)));
    model.start = Start { free: vec![VariableId(0)], conditions: vec![is_first] };
    for _ in 0..rng.u8(..3) {
        let condition = random_bit(rng);
        model.fairness.push(random_constraint(rng, condition));
    }
    model
}

pub(crate) fn random_ctl(rng: &mut Rng, operators: usize, atom: &mut dyn FnMut(&mut Rng) -> Expr) -> Formula {
    if operators == 0 {
        return Formula::Atom(atom(rng));
    }
    let (kind, quantifier) = (rng.u8(..9), if rng.bool() { Quantifier::All } else { Quantifier::Some });
    let left = rng.usize(..operators);
    let mut operand = |operators| Box::new(random_ctl(rng, operators, atom));
    match kind {
        0 => Formula::Not(operand(operators - 1)),
        1 => Formula::Next(quantifier, operand(operators - 1)),
        2 => Formula::Eventually(quantifier, operand(operators - 1)),
        3 | 4 => Formula::Always(quantifier, operand(operators - 1)),
        5 => Formula::And(operand(left), operand(operators - 1 - left)),
        6 => Formula::Or(operand(left), operand(operators - 1 - left)),
        7 => Formula::Until(quantifier, operand(left), operand(operators - 1 - left)),
        _ => Formula::Release(quantifier, operand(left), operand(operators - 1 - left)),
    }
}
