//! Successors from native code, compiled with Cranelift.

mod cells;
mod commands;
mod expressions;
mod footprint;
mod jit;
mod memo;

use std::time::Duration;

use self::commands::most_targets;
use self::jit::{Code, Compiler, Memo, PredicateFunction, Records, StepChain};
use crate::budget::{Budget, Stop};
use crate::model::{Command, Model, Scope, Stage, Statement};
use crate::packed::layout::Layout;
use crate::packed::{PackedModel, Predicate};
use crate::system::{Expansion, MAX_SUCCESSOR_WORDS, StateList};

/// Commands go into functions of about this many expression nodes. That keeps the compiler's memory
/// small and its time linear in the size of the model, and lets a limit interrupt it.
const FUNCTION_SIZE: usize = 1_000;

fn size_of(command: &Command) -> usize {
    const PER_STATEMENT: usize = 3;
    let effect = command.effect.iter().map(|statement| match statement {
        Statement::Assign(_, value)
        | Statement::Remember(value)
        | Statement::Assume(value)
        | Statement::Assert(_, value) => value.size() + PER_STATEMENT,
        Statement::ShiftDown(_) | Statement::Choose(_) | Statement::Call(_) => PER_STATEMENT,
    });
    PER_STATEMENT + effect.chain(command.guards.iter().map(|guard| guard.size())).sum::<usize>()
}

/// The most room that the choices of a compiled command may need, in words. The interpreter takes
/// wider choices, since it can rule out whole ranges of values.
const CHOICE_WORDS: usize = 1 << 12;

fn is_compiled(model: &Model, layout: &Layout, command: &Command) -> bool {
    let count =
        |is_counted: fn(&Statement) -> bool| command.effect.iter().filter(|statement| is_counted(statement)).count();
    let choices = count(|statement| matches!(statement, Statement::Choose(_)));
    count(|statement| matches!(statement, Statement::Call(_))) == 0
        && (choices == 0 || most_targets(model, command).max(choices).saturating_mul(layout.width) <= CHOICE_WORDS)
}

pub(crate) fn estimated_compile_time(model: &Model) -> Duration {
    let nodes: usize = model.all_commands().map(size_of).sum();
    Duration::from_micros(2_000 + 4 * nodes as u64)
}

struct NativeStage {
    chains: Vec<StepChain>,
    /// Its position in [`Model::all_stages`], and those of its commands that have no code.
    number: usize,
    interpreted: Vec<usize>,
}

pub(crate) struct NativeModel {
    code: Code,
    stages: Vec<NativeStage>,
    observer: Option<NativeStage>,
    predicates: Vec<PredicateFunction>,
}

/// What one thread needs in order to run the code.
pub(crate) struct Scratch {
    memo: Memo,
    buffers: Buffers,
}

/// For steps of several stages.
struct Buffers {
    /// States to which some of the stages have been applied.
    partial: StateList,
    next: StateList,
    ignored_marks: Vec<u8>,
}

impl Scratch {
    pub(crate) fn new(width: usize, origin_count: usize) -> Self {
        let (partial, next) = (StateList::new(width), StateList::new(width));
        Self { memo: Memo::default(), buffers: Buffers { partial, next, ignored_marks: vec![0; origin_count] } }
    }
}

impl NativeModel {
    /// `None` if this machine has no code generator, if the model cannot have one, or if the budget
    /// runs out first.
    pub(crate) fn compile(
        model: &Model,
        layout: &Layout,
        predicates: &[Predicate],
        origin_count: usize,
        budget: &Budget<'_>,
    ) -> Option<Self> {
        // Native code asks each stage alone whether it can move, which an earlier stage could change.
        if model.stages.len() > 1 && model.can_drop_steps() {
            return None;
        }
        let mut compiler = Compiler::new(model, layout, origin_count)?;
        let mut compile_stage = |(number, stage): (usize, &Stage)| -> Option<NativeStage> {
            let mut chains = Vec::new();
            let (compiled, interpreted): (Vec<usize>, Vec<usize>) =
                (0..stage.commands.len()).partition(|&at| is_compiled(model, layout, &stage.commands[at]));
            let compiled: Vec<&Command> = compiled.into_iter().map(|at| &stage.commands[at]).collect();
            let mut rest = &compiled[..];
            while !rest.is_empty() {
                budget.poll().ok()?;
                let mut size = 0;
                let fitting = rest.iter().take_while(|command| {
                    let fits = size < FUNCTION_SIZE;
                    size += size_of(command) + layout.width / 4 + most_targets(model, command) / 16;
                    fits
                });
                let (commands, later) = rest.split_at(fitting.count());
                compiler.add_step_function(stage, commands, &mut chains)?;
                rest = later;
            }
            Some(NativeStage { chains, number, interpreted })
        };
        let stages = model.stages.iter().enumerate().map(&mut compile_stage).collect::<Option<_>>()?;
        let observer = match &model.observer {
            Some(observer) => Some(compile_stage((model.stages.len(), &observer.stage))?),
            None => None,
        };
        let predicates =
            predicates.iter().map(|predicate| compiler.predicate_function(predicate)).collect::<Option<_>>()?;
        Some(Self { code: compiler.finish()?, stages, observer, predicates })
    }

    pub(crate) fn matches(&self, predicate: usize, state: &[u64]) -> bool {
        self.code.test(self.predicates[predicate], state)
    }

    #[inline(always)]
    pub(crate) fn expand(
        &self,
        packed: &PackedModel<'_>,
        scope: Scope,
        source: &[u64],
        fired: &mut [u8],
        scratch: &mut Scratch,
        targets: &mut StateList,
    ) -> Result<Expansion, Stop> {
        let records = &mut Records { marks: fired, memo: &mut scratch.memo };
        match (self.observer.as_ref().filter(|_| scope == Scope::Product), &self.stages[..]) {
            (None, [only]) => self.run(packed, only, source, source, records, targets),
            (observer, _) => self.expand_in_stages(packed, observer, source, records, &mut scratch.buffers, targets),
        }
    }

    fn expand_in_stages(
        &self,
        packed: &PackedModel<'_>,
        observer: Option<&NativeStage>,
        source: &[u64],
        records: &mut Records<'_>,
        Buffers { partial, next, ignored_marks }: &mut Buffers,
        targets: &mut StateList,
    ) -> Result<Expansion, Stop> {
        let mut faults = 0;
        partial.clear();
        match observer {
            Some(observer) => faults += self.run(packed, observer, source, source, records, partial)?.faults,
            None => partial.push(source),
        }

        // No effect may run, or fault, unless every stage can move. One stage shows that by moving.
        let mut stuck = false;
        if self.stages.len() > 1 {
            // With several stages, nothing is remembered.
            let ignored = &mut Records { marks: ignored_marks, memo: records.memo };
            for stage in &self.stages {
                next.clear();
                stuck |= self.run(packed, stage, source, source, ignored, next)?.is_deadlock();
            }
        }
        for stage in &self.stages {
            let mut moved = Expansion::default();
            next.clear();
            for base in partial.iter().filter(|_| !stuck) {
                moved += self.run(packed, stage, source, base, records, next)?;
                if next.word_count() > MAX_SUCCESSOR_WORDS {
                    return Err(Stop::Branching);
                }
            }
            if moved.is_deadlock() {
                // An observer moves alone in a deadlock.
                if observer.is_none() {
                    partial.clear();
                }
                break;
            }
            faults = faults.saturating_add(moved.faults);
            std::mem::swap(partial, next);
        }
        targets.append(partial);
        Ok(Expansion { targets: partial.len() as u32, faults })
    }

    /// Appends a copy of `base` with the effect applied, for each command that `source` enables.
    #[inline(always)]
    fn run(
        &self,
        packed: &PackedModel<'_>,
        stage: &NativeStage,
        source: &[u64],
        base: &[u64],
        records: &mut Records<'_>,
        targets: &mut StateList,
    ) -> Result<Expansion, Stop> {
        let mut expansion = Expansion::default();
        for &chain in &stage.chains {
            expansion += self.code.step(chain, source, base, records, targets);
            if expansion.targets as usize * source.len() > MAX_SUCCESSOR_WORDS {
                return Err(Stop::Branching);
            }
        }
        if !stage.interpreted.is_empty() {
            expansion +=
                packed.interpret_commands(stage.number, &stage.interpreted, (source, base), records.marks, targets)?;
        }
        Ok(expansion)
    }
}
