//! Owns the generated machine code, and is the only place that calls it.
#![allow(unsafe_code)]

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use cranelift_codegen::Context;
use cranelift_codegen::ir::{AbiParam, InstBuilder, Value, types};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

use super::commands::{StepArguments, most_targets};
use super::expressions::Emitter;
use super::memo::MemoPlan;
use crate::model::{Command, Model, Stage};
use crate::packed::Predicate;
use crate::packed::layout::Layout;
use crate::system::{Expansion, StateList};

/// Takes the source, the base, room for the targets, the origins' marks, the memo and a tally.
/// Returns the new tally: the number of targets in the low half and of faults in the high half.
type StepEntry = unsafe extern "C" fn(*const u64, *const u64, *mut u64, *mut u8, *mut u64, u64) -> u64;
type PredicateEntry = unsafe extern "C" fn(*const u64) -> u64;

/// Functions that are called one after another, on one room for their targets.
#[derive(Clone, Copy)]
pub(super) struct StepChain(usize);

#[derive(Clone, Copy)]
pub(super) struct PredicateFunction(usize);

/// One thread's tables of remembered steps. A step that is repeated from them marks no origin, so a
/// memo must stay with one set of marks.
#[derive(Default)]
pub(super) struct Memo {
    /// The number of the code that filled it, or 0.
    owner: u64,
    words: Vec<u64>,
}

/// Frees the code when dropped.
struct Memory(Option<JITModule>);

// SAFETY: a shared `Memory` gives no access to the module; only its owner uses or drops it.
unsafe impl Sync for Memory {}

impl Drop for Memory {
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: the entry points are private to the `Code` that is being dropped with this.
            unsafe { module.free_memory() }
        }
    }
}

pub(super) struct Compiler<'a> {
    model: &'a Model,
    layout: &'a Layout,
    origin_count: usize,
    memory: Memory,
    context: Context,
    builder_context: FunctionBuilderContext,
    tables: Vec<Vec<i32>>,
    memo: Option<MemoPlan>,
    /// Each with the most targets that it can write.
    chains: Vec<(Vec<FuncId>, usize)>,
    predicates: Vec<FuncId>,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(model: &'a Model, layout: &'a Layout, origin_count: usize) -> Option<Self> {
        let mut flags = settings::builder();
        flags.set("opt_level", "speed").ok()?;
        flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }).ok()?;
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        if isa.pointer_type() != types::I64 {
            return None;
        }
        let module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
        let mut constants = layout.unpack(&vec![0; layout.width]).into_iter();
        let tables = model.variable_ids().map(|id| {
            let values = constants.by_ref().take(model.variable(id).cells());
            values.filter(|_| layout.field(id).bits == 0).collect()
        });
        Some(Self {
            model,
            layout,
            origin_count,
            context: module.make_context(),
            memory: Memory(Some(module)),
            builder_context: FunctionBuilderContext::new(),
            tables: tables.collect(),
            memo: MemoPlan::new(model, layout),
            chains: Vec::new(),
            predicates: Vec::new(),
        })
    }

    /// Compiles a function into the last of `chains`, or into a new one.
    pub(super) fn add_step_function(
        &mut self,
        stage: &Stage,
        commands: &[&Command],
        chains: &mut Vec<StepChain>,
    ) -> Option<()> {
        /// Room is made for all that a chain could write, so it must not be long.
        const CHAIN_WORDS: usize = 1 << 16;
        assert!(
            commands.iter().flat_map(|command| &command.origins).all(|origin| (origin.0 as usize) < self.origin_count)
        );
        let id = self.define(|emitter, [source, base, targets, marks, memo, tally]| {
            emitter.step_function(stage, commands, StepArguments { source, base, targets, marks, memo, tally })
        })?;
        let targets: usize = commands.iter().map(|command| most_targets(self.model, command)).sum();
        match chains.last().map(|chain| &mut self.chains[chain.0]) {
            Some((ids, room)) if (*room + targets) * self.layout.width <= CHAIN_WORDS => {
                ids.push(id);
                *room += targets;
            }
            _ => {
                chains.push(StepChain(self.chains.len()));
                self.chains.push((vec![id], targets));
            }
        }
        Some(())
    }

    pub(super) fn predicate_function(&mut self, predicate: &Predicate) -> Option<PredicateFunction> {
        let id = self.define(|emitter, [state]| emitter.predicate_function(predicate, state))?;
        self.predicates.push(id);
        Some(PredicateFunction(self.predicates.len() - 1))
    }

    /// Compiles a function of `N` words that returns the value that `body` gives.
    fn define<const N: usize>(&mut self, body: impl FnOnce(&mut Emitter<'_>, [Value; N]) -> Value) -> Option<FuncId> {
        let module = self.memory.0.as_mut()?;
        module.clear_context(&mut self.context);
        let signature = &mut self.context.func.signature;
        signature.params = vec![AbiParam::new(types::I64); N];
        signature.returns = vec![AbiParam::new(types::I64)];
        let id = module.declare_anonymous_function(signature).ok()?;

        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder_context);
        let entry = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let arguments = builder.block_params(entry).try_into().ok()?;
        let mut emitter =
            Emitter { builder, model: self.model, layout: self.layout, tables: &self.tables, memo: &mut self.memo };
        let result = body(&mut emitter, arguments);
        let mut builder = emitter.builder;
        builder.ins().return_(&[result]);
        builder.seal_all_blocks();
        builder.finalize(module.target_config());

        let defined = module.define_function(id, &mut self.context);
        debug_assert!(defined.is_ok(), "{defined:?}");
        defined.ok().map(|()| id)
    }

    pub(super) fn finish(mut self) -> Option<Code> {
        static NEXT_NUMBER: AtomicU64 = AtomicU64::new(1);
        let module = self.memory.0.as_mut()?;
        module.finalize_definitions().ok()?;
        let step_entry = |&id: &FuncId| {
            // SAFETY: `define` gave it six words, a word as its result, and the C convention.
            unsafe { std::mem::transmute::<*const u8, StepEntry>(module.get_finalized_function(id)) }
        };
        let chains =
            self.chains.iter().map(|(ids, most_targets)| (ids.iter().map(step_entry).collect(), *most_targets));
        let predicates = self.predicates.iter().map(|&id| {
            // SAFETY: likewise, with one pointer.
            unsafe { std::mem::transmute::<*const u8, PredicateEntry>(module.get_finalized_function(id)) }
        });
        Some(Code {
            number: NEXT_NUMBER.fetch_add(1, Relaxed),
            memo_words: self.memo.map_or(0, |plan| plan.words),
            chains: chains.collect(),
            predicates: predicates.collect(),
            width: self.layout.width,
            origin_count: self.origin_count,
            _tables: self.tables,
            _memory: self.memory,
        })
    }
}

/// What steps leave behind in a thread's workspace.
pub(super) struct Records<'a> {
    pub(super) marks: &'a mut [u8],
    pub(super) memo: &'a mut Memo,
}

pub(super) struct Code {
    number: u64,
    memo_words: usize,
    chains: Vec<(Vec<StepEntry>, usize)>,
    predicates: Vec<PredicateEntry>,
    width: usize,
    origin_count: usize,
    /// The code holds the addresses of these.
    _tables: Vec<Vec<i32>>,
    _memory: Memory,
}

impl Code {
    #[inline(always)]
    pub(super) fn step(
        &self,
        chain: StepChain,
        source: &[u64],
        base: &[u64],
        Records { marks, memo }: &mut Records<'_>,
        targets: &mut StateList,
    ) -> Expansion {
        let (ref entries, most_targets) = self.chains[chain.0];
        let room = targets.room_for(most_targets);
        assert!(source.len() == self.width && base.len() == self.width);
        assert!(room.len() == most_targets * self.width && marks.len() >= self.origin_count);
        if memo.owner != self.number {
            self.adopt(memo);
        }
        let (room, marks, memo) = (room.as_mut_ptr(), marks.as_mut_ptr(), memo.words.as_mut_ptr());
        let mut tally = 0;
        for entry in entries {
            // SAFETY: the code reads `width` words of each state, writes after the targets of the
            // tally at most one for each way through the choices of its commands, and marks origins
            // below `origin_count`. Each computed index is checked against its array, or proved
            // inside it from the bit width of what it reads. The memo has `memo_words` words, which
            // only this code has written, and an entry of it gives no more targets than its commands can.
            tally = unsafe { entry(source.as_ptr(), base.as_ptr(), room, marks, memo, tally) };
        }
        let expansion = Expansion { targets: tally as u32, faults: (tally >> 32) as u32 };
        targets.keep(expansion.targets as usize);
        expansion
    }

    #[cold]
    fn adopt(&self, memo: &mut Memo) {
        *memo = Memo { owner: self.number, words: vec![0; self.memo_words] };
    }

    #[inline]
    pub(super) fn test(&self, function: PredicateFunction, state: &[u64]) -> bool {
        assert!(state.len() == self.width);
        // SAFETY: the code only reads, within the `width` words of the state.
        unsafe { self.predicates[function.0](state.as_ptr()) != 0 }
    }
}
