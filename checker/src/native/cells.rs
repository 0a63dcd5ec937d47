//! Code that reads and writes the cells of a packed state.
//!
//! All access is by whole words, so that the hash of a fresh target never waits on a narrow store.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};

use super::expressions::{Emitter, Operand};
use crate::model::{Range, VariableId};
use crate::packed::interval::exactly;
use crate::packed::layout::Field;

/// A state in memory.
#[derive(Clone, Copy)]
pub(super) struct StateRef {
    pub(super) address: Value,
    /// Whether nothing writes it, so that equal loads can be merged.
    pub(super) frozen: bool,
}

impl StateRef {
    fn flags(self) -> MemFlagsData {
        if self.frozen { MemFlagsData::trusted().with_readonly() } else { MemFlagsData::trusted() }
    }
}

/// A cell that is known to be inside its variable.
#[derive(Clone, Copy)]
pub(super) enum Cell {
    Fixed(usize),
    Computed(Value),
}

/// A word in memory, and the place of a cell in it.
struct Position {
    address: Value,
    offset: i32,
    shift: Value,
}

impl Emitter<'_> {
    pub(super) fn read(&mut self, state: StateRef, variable: VariableId, cell: Cell) -> Operand {
        let field = self.layout.field(variable);
        if field.bits == 0 {
            return self.read_constant(variable, cell);
        }
        let stored = self.read_bits(state, field, cell);
        let value = self.builder.ins().iadd_imm_s(stored, i64::from(field.range.min));
        // Bounded by the bits rather than by the analysis, so that memory safety does not rest on it.
        let max = i32::try_from(i64::from(field.range.min) + field.mask() as i64);
        Operand { value, range: max.map_or(crate::packed::interval::ANY, |max| Range::new(field.range.min, max)) }
    }

    fn read_constant(&mut self, variable: VariableId, cell: Cell) -> Operand {
        let table = &self.tables[variable.index()];
        match cell {
            Cell::Fixed(cell) => self.constant(table[cell]),
            Cell::Computed(index) => {
                let range = table.iter().map(|&value| exactly(value)).fold(exactly(table[0]), Range::union);
                let index = self.builder.ins().uextend(types::I64, index);
                let offset = self.builder.ins().ishl_imm_u(index, 2);
                let address = self.builder.ins().iadd_imm_s(offset, table.as_ptr().expose_provenance() as i64);
                Operand { value: self.builder.ins().load(types::I32, MemFlagsData::trusted(), address, 0), range }
            }
        }
    }

    fn read_bits(&mut self, state: StateRef, field: Field, cell: Cell) -> Value {
        let position = self.position(state, field, cell);
        let word = self.builder.ins().load(types::I64, state.flags(), position.address, position.offset);
        let shifted = self.builder.ins().ushr(word, position.shift);
        let low = self.builder.ins().ireduce(types::I32, shifted);
        self.builder.ins().band_imm_u(low, field.mask() as i64)
    }

    /// Stores a value that is inside the variable's declared range.
    pub(super) fn write(&mut self, state: StateRef, variable: VariableId, cell: Cell, value: Value) {
        let field = self.layout.field(variable);
        if field.bits == 0 {
            return;
        }
        let Position { address, offset, shift } = self.position(state, field, cell);
        let stored = self.builder.ins().iadd_imm_s(value, i64::from(field.range.min.wrapping_neg()));
        let stored = self.builder.ins().uextend(types::I64, stored);
        let stored = self.builder.ins().ishl(stored, shift);
        let mask = self.builder.ins().iconst(types::I64, field.mask() as i64);
        let mask = self.builder.ins().ishl(mask, shift);
        let keep = self.builder.ins().bnot(mask);
        let word = self.builder.ins().load(types::I64, state.flags(), address, offset);
        let word = self.builder.ins().band(word, keep);
        let word = self.builder.ins().bor(word, stored);
        self.builder.ins().store(state.flags(), word, address, offset);
    }

    pub(super) fn shift_down(&mut self, state: StateRef, variable: VariableId) {
        const LONGEST_UNROLLED: usize = 8;
        let last = self.model.variable(variable).cells() - 1;
        if last <= LONGEST_UNROLLED {
            for cell in 0..last {
                let next = self.read(state, variable, Cell::Fixed(cell + 1));
                self.write(state, variable, Cell::Fixed(cell), next.value);
            }
        } else {
            self.repeat(last, |emitter, cell| {
                let after = emitter.builder.ins().iadd_imm_u(cell, 1);
                let next = emitter.read(state, variable, Cell::Computed(after));
                emitter.write(state, variable, Cell::Computed(cell), next.value);
            });
        }
        let zero = self.constant(0);
        self.write(state, variable, Cell::Fixed(last), zero.value);
    }

    pub(super) fn load_from(&mut self, state: StateRef, word: usize) -> Value {
        self.builder.ins().load(types::I64, state.flags(), state.address, word as i32 * 8)
    }

    pub(super) fn copy(&mut self, from: StateRef, to: StateRef) {
        const WIDEST_UNROLLED: usize = 16;
        let copy_word = |emitter: &mut Self, source: Value, target: Value, offset: i32| {
            let word = emitter.builder.ins().load(types::I64, from.flags(), source, offset);
            emitter.builder.ins().store(to.flags(), word, target, offset);
        };
        if self.layout.width <= WIDEST_UNROLLED {
            (0..self.layout.width as i32).for_each(|word| copy_word(self, from.address, to.address, word * 8));
        } else {
            self.repeat(self.layout.width, |emitter, word| {
                let (source, target) = (emitter.word_address(from, word), emitter.word_address(to, word));
                copy_word(emitter, source, target, 0);
            });
        }
    }

    fn position(&mut self, state: StateRef, field: Field, cell: Cell) -> Position {
        match cell {
            Cell::Fixed(cell) => {
                let (word, shift) = field.position(cell);
                let shift = self.builder.ins().iconst(types::I32, shift as i64);
                Position { address: state.address, offset: word as i32 * 8, shift }
            }
            Cell::Computed(index) => {
                // Cranelift takes a shift count modulo the width, so the bit number will do.
                let bit = self.builder.ins().imul_imm_u(index, field.bits as i64);
                let shift = self.builder.ins().iadd_imm_u(bit, field.offset as i64 % 64);
                let address = if field.spans_words {
                    let word = self.builder.ins().ushr_imm_u(shift, 6);
                    self.word_address(state, word)
                } else {
                    state.address
                };
                Position { address, offset: (field.offset / 64) as i32 * 8, shift }
            }
        }
    }

    fn word_address(&mut self, state: StateRef, word: Value) -> Value {
        let word = self.builder.ins().uextend(types::I64, word);
        let offset = self.builder.ins().ishl_imm_u(word, 3);
        self.builder.ins().iadd(state.address, offset)
    }

    /// Runs `body` for each number below `count`, which is at least 1.
    pub(super) fn repeat(&mut self, count: usize, body: impl FnOnce(&mut Self, Value)) {
        use cranelift_codegen::ir::condcodes::IntCC;
        let (head, done) = (self.builder.create_block(), self.builder.create_block());
        let number = self.builder.append_block_param(head, types::I32);
        let zero = self.constant(0).value;
        self.builder.ins().jump(head, &[zero.into()]);
        self.builder.switch_to_block(head);
        body(self, number);
        let next = self.builder.ins().iadd_imm_u(number, 1);
        let more = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, next, count as i64);
        self.builder.ins().brif(more, head, &[next.into()], done, &[]);
        self.builder.switch_to_block(done);
    }
}
