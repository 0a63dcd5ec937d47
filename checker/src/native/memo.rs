//! Code that remembers what a group of commands did, such as those of one process.
//!
//! What they do depends only on the bits that they read or write, and the same few values of those
//! come up again and again. Looking the result up takes one branch, which is nearly always right,
//! where running the commands takes several that no processor can predict.
//!
//! An entry holds the words of the key, what the commands added to the tally, and for each target
//! the bits in which those words differ from the source.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};

use super::commands::{Frame, most_targets};
use super::expressions::Emitter;
use super::footprint::Footprint;
use crate::model::{Command, Model, Stage};
use crate::packed::layout::Layout;

/// A target is written whole from an entry, so wide states gain nothing.
const WIDEST_STATE: usize = 4;
// Tests take every group that is sound, and have tables so small that entries collide and overflow.
const FEWEST_COMMANDS: usize = if cfg!(test) { 1 } else { 3 };
/// The more of the state a key holds, the less often it comes again.
const LONGEST_KEY_PERCENT: usize = if cfg!(test) { 100 } else { 75 };
const ENTRY_BITS: u32 = if cfg!(test) { 4 } else { 11 };
const MOST_TARGETS: usize = if cfg!(test) { 3 } else { 16 };
/// For all the tables of one thread.
const MOST_WORDS: usize = 1 << 20;

/// The tables of a model, while it is compiled.
pub(super) struct MemoPlan {
    observer_writes: Footprint,
    /// What they take so far.
    pub(super) words: usize,
}

impl MemoPlan {
    /// `None` if no steps of this model are to be remembered.
    pub(super) fn new(model: &Model, layout: &Layout) -> Option<Self> {
        // Processes that meet each other mostly wait, which a processor predicts well as it is.
        let has_rendezvous = !cfg!(test) && model.all_commands().any(|command| command.at.len() > 1);
        let suits = model.stages.len() == 1 && layout.width <= WIDEST_STATE && !has_rendezvous;
        suits.then(|| Self { observer_writes: Footprint::of_observer(model, layout), words: 0 })
    }
}

/// The table of one group.
pub(super) struct Table {
    /// The words of a state that the group touches, each with its bits there.
    key: Vec<(usize, u64)>,
    /// A result with more than this is not remembered.
    targets: usize,
    entry_bits: u32,
    /// In words.
    start: usize,
}

impl Table {
    fn entry_words(&self) -> usize {
        self.key.len() * (1 + self.targets) + 1
    }

    fn tally_offset(&self) -> i32 {
        self.key.len() as i32 * 8
    }

    fn change_offset(&self, target: usize, key_word: usize) -> i32 {
        (self.key.len() * (1 + target) + 1 + key_word) as i32 * 8
    }
}

impl Emitter<'_> {
    /// Sets a table aside for commands that differ in their first location, if one is sound and is
    /// likely to pay.
    pub(super) fn table_for(&mut self, stage: &Stage, commands: &[&Command]) -> Option<Table> {
        let Self { model, layout, .. } = *self;
        let plan = self.memo.as_mut().filter(|_| commands.len() >= FEWEST_COMMANDS)?;
        let footprint = Footprint::of(model, layout, commands, &stage.priority);
        // Guards read the source and effects read what the observer made of it, so these must agree.
        let is_observer = !std::ptr::eq(stage, &model.stages[0]);
        if !is_observer && footprint.meets(&plan.observer_writes) {
            return None;
        }
        let key: Vec<(usize, u64)> = footprint.words().collect();
        if footprint.bits() * 100 > layout.bits() * LONGEST_KEY_PERCENT || key.first()?.1 == u64::MAX {
            return None;
        }

        let mut targets_at: BTreeMap<_, usize> = BTreeMap::new();
        for command in commands {
            *targets_at.entry(command.at.first()).or_default() += most_targets(model, command);
        }
        let targets = targets_at.into_values().max()?.min(MOST_TARGETS);
        let entry_bits = (footprint.bits() as u32 + 1).min(ENTRY_BITS);
        let table = Table { key, targets, entry_bits, start: plan.words };
        let end = table.start + (table.entry_words() << entry_bits);
        if end > MOST_WORDS {
            return None;
        }
        plan.words = end;
        Some(table)
    }

    /// Repeats what the entry for the source says, or else does `run` and fills that entry.
    pub(super) fn remember(&mut self, table: &Table, frame: &Frame, run: impl FnOnce(&mut Self)) {
        let [hit, miss, done] = [(); 3].map(|()| self.builder.create_block());
        self.builder.set_cold_block(miss);
        let (key, entry) = self.look_up(table, frame);
        let mut difference = self.builder.ins().iconst(types::I64, 0);
        for (position, &word) in key.iter().enumerate() {
            let stored = self.load_word(entry, position as i32 * 8);
            let differs = self.builder.ins().bxor(stored, word);
            difference = self.builder.ins().bor(difference, differs);
        }
        let (before, first_target) = (self.builder.use_var(frame.tally), self.next_target(frame).address);
        self.builder.ins().brif(difference, miss, &[], hit, &[]);

        self.builder.switch_to_block(hit);
        let added = self.load_word(entry, table.tally_offset());
        let after = self.builder.ins().iadd(before, added);
        self.builder.def_var(frame.tally, after);
        for target in 0..table.targets {
            // A target too many does no harm, and costs less than a branch that is often wrong.
            if target == 1 {
                let has_more = self.count_is(IntCC::UnsignedGreaterThan, added, target);
                self.continue_if(has_more, done);
            }
            self.repeat_target(table, frame, entry, first_target, target);
        }
        self.builder.ins().jump(done, &[]);

        self.builder.switch_to_block(miss);
        run(self);
        let after = self.builder.use_var(frame.tally);
        let added = self.builder.ins().isub(after, before);
        let fits = self.count_is(IntCC::UnsignedLessThanOrEqual, added, table.targets);
        self.continue_if(fits, done);
        self.store_word(added, entry, table.tally_offset());
        for (position, (&(word, _), &key_word)) in table.key.iter().zip(&key).enumerate() {
            self.store_word(key_word, entry, position as i32 * 8);
            let base = self.load_from(frame.base, word);
            for target in 0..table.targets {
                let written = self.load_word(first_target, (target * self.layout.width + word) as i32 * 8);
                let change = self.builder.ins().bxor(written, base);
                self.store_word(change, entry, table.change_offset(target, position));
            }
        }
        self.builder.ins().jump(done, &[]);
        self.builder.switch_to_block(done);
    }

    /// The key of the source, and the address of its entry. The bits outside a key are ones, so an
    /// entry of zeros has none.
    fn look_up(&mut self, table: &Table, frame: &Frame) -> (Vec<Value>, Value) {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let (mut key, mut hash) = (Vec::new(), self.builder.ins().iconst(types::I64, 0));
        for &(word, bits) in &table.key {
            let word = self.load_from(frame.source, word);
            let word = self.builder.ins().bor_imm_s(word, !bits as i64);
            key.push(word);
            let turned = self.builder.ins().rotl_imm_u(hash, 29);
            let mixed = self.builder.ins().bxor(turned, word);
            hash = self.builder.ins().imul_imm_s(mixed, ODD as i64);
        }
        let number = self.builder.ins().ushr_imm_u(hash, i64::from(u64::BITS - table.entry_bits));
        let offset = self.builder.ins().imul_imm_u(number, table.entry_words() as i64 * 8);
        let entry = self.builder.ins().iadd(frame.memo, offset);
        (key, self.builder.ins().iadd_imm_u(entry, table.start as i64 * 8))
    }

    fn repeat_target(&mut self, table: &Table, frame: &Frame, entry: Value, first_target: Value, target: usize) {
        for word in 0..self.layout.width {
            let mut value = self.load_from(frame.base, word);
            if let Some(position) = table.key.iter().position(|&(touched, _)| touched == word) {
                let change = self.load_word(entry, table.change_offset(target, position));
                value = self.builder.ins().bxor(value, change);
            }
            self.store_word(value, first_target, (target * self.layout.width + word) as i32 * 8);
        }
    }

    /// Compares the number of targets in a tally.
    fn count_is(&mut self, code: IntCC, tally: Value, count: usize) -> Value {
        let targets = self.builder.ins().ireduce(types::I32, tally);
        self.builder.ins().icmp_imm_u(code, targets, count as i64)
    }

    fn load_word(&mut self, address: Value, offset: i32) -> Value {
        self.builder.ins().load(types::I64, MemFlagsData::trusted(), address, offset)
    }

    fn store_word(&mut self, value: Value, address: Value, offset: i32) {
        self.builder.ins().store(MemFlagsData::trusted(), value, address, offset);
    }
}
