//! Code for whole functions: the commands of a stage, or a predicate.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind, Value, types};
use cranelift_frontend::{Switch, Variable};

use super::cells::{Cell, StateRef};
use super::expressions::{Emitter, Environment, Operand};
use crate::model::{Command, Model, Place, Stage, Statement, VariableId};
use crate::packed::Predicate;

pub(super) struct StepArguments {
    pub(super) source: Value,
    pub(super) base: Value,
    pub(super) targets: Value,
    pub(super) marks: Value,
    pub(super) memo: Value,
    pub(super) tally: Value,
}

/// One for each way through its choices, up to `usize::MAX`.
pub(super) fn most_targets(model: &Model, command: &Command) -> usize {
    command.effect.iter().fold(1, |ways: usize, statement| match statement {
        Statement::Choose(place) => {
            ways.saturating_mul(usize::try_from(model.variable(place.variable).range.size()).unwrap_or(usize::MAX))
        }
        _ => ways,
    })
}

/// What the commands of one function share.
pub(super) struct Frame {
    pub(super) source: StateRef,
    pub(super) base: StateRef,
    pub(super) memo: Value,
    targets: Value,
    marks: Value,
    /// Targets in the low half, faults in the high half.
    pub(super) tally: Variable,
    /// Whether commands without priority may run, if the stage has priorities.
    unrestricted: Option<Value>,
}

/// The statements of a command that are left, and where they go on.
#[derive(Clone, Copy)]
struct Effect<'a> {
    command: &'a Command,
    frame: &'a Frame,
    rest: &'a [Statement],
    fault: Block,
    done: Block,
}

impl Emitter<'_> {
    pub(super) fn predicate_function(&mut self, predicate: &Predicate, state: Value) -> Value {
        let [matched, done] = [(); 2].map(|()| self.builder.create_block());
        let env = Environment { state: StateRef { address: state, frozen: true }, temporaries: &[], fault: matched };
        for expr in predicate {
            let next = self.builder.create_block();
            self.branch(expr, env, matched, next);
            self.builder.switch_to_block(next);
        }
        let result = self.builder.append_block_param(done, types::I64);
        for (answer, next) in [(0, matched), (1, done)] {
            let answer = self.builder.ins().iconst(types::I64, answer);
            self.builder.ins().jump(done, &[answer.into()]);
            self.builder.switch_to_block(next);
        }
        result
    }

    pub(super) fn step_function(&mut self, stage: &Stage, commands: &[&Command], arguments: StepArguments) -> Value {
        let source = StateRef { address: arguments.source, frozen: true };
        let tally = self.builder.declare_var(types::I64);
        self.builder.def_var(tally, arguments.tally);
        let unrestricted = stage.priority.iter().fold(None, |so_far, &test| {
            let absent = self.compare(source, test, IntCC::NotEqual);
            Some(so_far.map_or(absent, |so_far| self.builder.ins().band(so_far, absent)))
        });
        let base = StateRef { address: arguments.base, frozen: true };
        let StepArguments { targets, marks, memo, .. } = arguments;
        let frame = Frame { source, base, memo, targets, marks, tally, unrestricted };

        let mut groups: BTreeMap<Option<VariableId>, Vec<&Command>> = BTreeMap::new();
        for &command in commands {
            groups.entry(command.at.first().map(|&(variable, _)| variable)).or_default().push(command);
        }
        for (variable, commands) in groups {
            let run = |emitter: &mut Self| match variable {
                Some(variable) => emitter.jump_on(variable, &commands, &frame),
                None => commands.iter().for_each(|command| emitter.command(command, &frame)),
            };
            match self.table_for(stage, &commands) {
                Some(table) => self.remember(&table, &frame, run),
                None => run(self),
            }
        }
        self.builder.use_var(tally)
    }

    /// The variable is the first location of each command.
    fn jump_on(&mut self, variable: VariableId, commands: &[&Command], frame: &Frame) {
        let mut cases: BTreeMap<i32, Vec<&Command>> = BTreeMap::new();
        commands.iter().for_each(|&command| cases.entry(command.at[0].1).or_default().push(command));
        let done = self.builder.create_block();
        let mut switch = Switch::new();
        let blocks: Vec<Block> = cases.keys().map(|_| self.builder.create_block()).collect();
        for (&value, &block) in cases.keys().zip(&blocks) {
            switch.set_entry(u128::from(value as u32), block);
        }
        let location = self.read(frame.source, variable, Cell::Fixed(0)).value;
        switch.emit(&mut self.builder, location, done);
        for (commands, block) in cases.values().zip(blocks) {
            self.builder.switch_to_block(block);
            commands.iter().for_each(|command| self.command(command, frame));
            self.builder.ins().jump(done, &[]);
        }
        self.builder.switch_to_block(done);
    }

    /// The caller has tested the first of the command's locations.
    fn command(&mut self, command: &Command, frame: &Frame) {
        let [fault, done] = [(); 2].map(|()| self.builder.create_block());
        self.builder.set_cold_block(fault);
        if let Some(unrestricted) = frame.unrestricted.filter(|_| !command.prioritised) {
            self.continue_if(unrestricted, done);
        }
        for &test in command.at.iter().skip(1) {
            let there = self.compare(frame.source, test, IntCC::Equal);
            self.continue_if(there, done);
        }
        for guard in &command.guards {
            let next = self.builder.create_block();
            self.branch(guard, Environment { state: frame.source, temporaries: &[], fault }, next, done);
            self.builder.switch_to_block(next);
        }

        self.effect(Effect { command, frame, rest: &command.effect, fault, done }, frame.base, Vec::new());
        self.builder.switch_to_block(fault);
        self.finish_command(command, frame, 1 << 32, done);
        self.builder.switch_to_block(done);
    }

    pub(super) fn next_target(&mut self, frame: &Frame) -> StateRef {
        let tally = self.builder.use_var(frame.tally);
        let written = self.builder.ins().ireduce(types::I32, tally);
        let written = self.builder.ins().uextend(types::I64, written);
        let offset = self.builder.ins().imul_imm_u(written, self.layout.width as i64 * 8);
        StateRef { address: self.builder.ins().iadd(frame.targets, offset), frozen: false }
    }

    /// Runs the statements on a copy of `base` in the first free target. Ends the current block.
    fn effect(&mut self, effect: Effect<'_>, base: StateRef, mut temporaries: Vec<Operand>) {
        let Effect { command, frame, rest, fault, done } = effect;
        let state = self.next_target(frame);
        self.copy(base, state);
        for (position, statement) in rest.iter().enumerate() {
            let env = Environment { state, temporaries: &temporaries, fault };
            match statement {
                Statement::Assign(place, value) => {
                    let cell = self.locate(place, env);
                    let value = self.evaluate(value, env);
                    self.require_within(value, self.model.variable(place.variable).range, fault);
                    self.write(state, place.variable, cell, value.value);
                }
                Statement::Remember(value) => temporaries.push(self.evaluate(value, env)),
                Statement::ShiftDown(variable) => self.shift_down(state, *variable),
                Statement::Assume(condition) | Statement::Assert(_, condition) => {
                    let next = self.builder.create_block();
                    let otherwise = if matches!(statement, Statement::Assume(_)) { done } else { fault };
                    self.branch(condition, env, next, otherwise);
                    self.builder.switch_to_block(next);
                }
                Statement::Choose(place) => {
                    return self.choose(place, Effect { rest: &rest[position + 1..], ..effect }, env);
                }
                Statement::Call(_) => unreachable!("the interpreter runs calls"),
            }
        }
        self.finish_command(command, frame, 1, done);
    }

    /// A loop over the values. The state so far waits on the stack, since its target gets used.
    fn choose(&mut self, place: &Place, effect: Effect<'_>, env: Environment<'_>) {
        let (cell, range) = (self.locate(place, env), self.model.variable(place.variable).range);
        let room = StackSlotData::new(StackSlotKind::ExplicitSlot, self.layout.width as u32 * 8, 3);
        let slot = self.builder.create_sized_stack_slot(room);
        let saved = StateRef { address: self.builder.ins().stack_addr(types::I64, slot, 0), frozen: false };
        self.copy(env.state, saved);
        self.repeat(range.size() as usize, |emitter, number| {
            let [fault, done] = [(); 2].map(|()| emitter.builder.create_block());
            emitter.builder.set_cold_block(fault);
            let value = emitter.builder.ins().iadd_imm_s(number, i64::from(range.min));
            emitter.write(saved, place.variable, cell, value);
            emitter.effect(Effect { fault, done, ..effect }, saved, env.temporaries.to_vec());
            emitter.builder.switch_to_block(fault);
            emitter.finish_command(effect.command, effect.frame, 1 << 32, done);
            emitter.builder.switch_to_block(done);
        });
        self.builder.ins().jump(effect.done, &[]);
    }

    fn finish_command(&mut self, command: &Command, frame: &Frame, increment: i64, done: Block) {
        let mark = self.builder.ins().iconst(types::I8, 1);
        for origin in &command.origins {
            let address = self.builder.ins().iadd_imm_u(frame.marks, i64::from(origin.0));
            self.builder.ins().store(MemFlagsData::trusted(), mark, address, 0);
        }
        let tally = self.builder.use_var(frame.tally);
        let tally = self.builder.ins().iadd_imm_u(tally, increment);
        self.builder.def_var(frame.tally, tally);
        self.builder.ins().jump(done, &[]);
    }

    fn compare(&mut self, state: StateRef, (variable, value): (VariableId, i32), code: IntCC) -> Value {
        let actual = self.read(state, variable, Cell::Fixed(0)).value;
        self.builder.ins().icmp_imm_s(code, actual, i64::from(value))
    }
}
