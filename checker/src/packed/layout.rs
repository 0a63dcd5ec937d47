//! Where each cell lives in a packed state.

use super::placement::{Item, place};
use crate::interpreter::Valuation;
use crate::model::{Model, Range, Statement, VariableId};

/// The bits of one variable. Cell `i` holds its value less `range.min`, in `bits` bits from bit
/// `offset + i * bits`, and never crosses a word. A variable that cannot change has no bits,
/// and nor has a local.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub(crate) range: Range,
    pub(crate) offset: usize,
    pub(crate) bits: usize,
    pub(crate) spans_words: bool,
}

impl Field {
    pub(crate) fn mask(self) -> u64 {
        (1 << self.bits) - 1
    }

    /// The word and the shift of a cell.
    pub(crate) fn position(self, cell: usize) -> (usize, usize) {
        let bit = self.offset + cell * self.bits;
        (bit / 64, bit % 64)
    }
}

/// How to read one cell.
struct CellReader {
    word: usize,
    shift: u32,
    mask: u64,
    base: i32,
}

pub(crate) struct Layout {
    /// In words, and at least 1.
    pub(crate) width: usize,
    bits: usize,
    fields: Vec<Field>,
    cells: Vec<CellReader>,
}

impl Layout {
    pub(crate) fn new(model: &Model, ranges: &[Range]) -> Self {
        let mut fields: Vec<Field> =
            ranges.iter().map(|&range| Field { range, offset: 0, bits: 0, spans_words: false }).collect();
        let effects = model.all_commands().chain(model.procedure_commands()).flat_map(|command| &command.effect);
        let mut varies = vec![false; model.variables.len()];
        effects
            .filter_map(Statement::written)
            .chain(model.start.free.iter().copied())
            .for_each(|id| varies[id.index()] = true);
        model.locals().into_iter().for_each(|id| varies[id.index()] = false);
        for id in model.variable_ids().filter(|id| varies[id.index()]) {
            let field = &mut fields[id.index()];
            field.bits = (u32::BITS - field.range.max.abs_diff(field.range.min).leading_zeros()) as usize;
            field.spans_words = field.bits * model.variable(id).cells() > 64;
            if field.spans_words {
                field.bits = field.bits.next_power_of_two();
            }
        }

        let stored: Vec<Item> = (model.variables.iter().zip(&fields).enumerate())
            .map(|(position, (variable, field))| Item {
                position,
                cell: field.bits,
                bits: field.bits * variable.cells(),
            })
            .filter(|item| item.bits > 0)
            .collect();
        let (offsets, width) = place(&stored);
        stored.iter().zip(offsets).for_each(|(item, offset)| fields[item.position].offset = offset);

        let cells = model.variables.iter().zip(&fields).zip(varies).flat_map(|((variable, &field), varies)| {
            (0..variable.cells()).map(move |cell| {
                let (word, shift) = field.position(cell);
                let base = if varies { field.range.min } else { variable.initial_value(cell) };
                CellReader { word, shift: shift as u32, mask: field.mask(), base }
            })
        });
        Self { width: width.max(1), bits: stored.iter().map(|item| item.bits).sum(), cells: cells.collect(), fields }
    }

    pub(crate) fn field(&self, variable: VariableId) -> Field {
        self.fields[variable.index()]
    }

    /// How many bits of a state are in use.
    pub(crate) fn bits(&self) -> usize {
        self.bits
    }

    pub(crate) fn pack(&self, valuation: &[i32], state: &mut [u64]) {
        state.fill(0);
        for (cell, value) in self.cells.iter().zip(valuation) {
            let stored = u64::from(value.wrapping_sub(cell.base) as u32);
            assert!(stored <= cell.mask, "the range analysis missed a value");
            state[cell.word] |= stored << cell.shift;
        }
    }

    /// The cell at this position of a valuation.
    pub(crate) fn read(&self, state: &[u64], cell: usize) -> i32 {
        self.cells[cell].read(state)
    }

    /// Reads a cell and clears its bits.
    #[inline]
    pub(crate) fn take(&self, state: &mut [u64], cell: usize) -> i32 {
        let cell = &self.cells[cell];
        let value = cell.read(state);
        state[cell.word] &= !(cell.mask << cell.shift);
        value
    }

    pub(crate) fn unpack_into(&self, state: &[u64], valuation: &mut Valuation) {
        valuation.clear();
        valuation.extend(self.cells.iter().map(|cell| cell.read(state)));
    }

    pub(crate) fn unpack(&self, state: &[u64]) -> Valuation {
        self.cells.iter().map(|cell| cell.read(state)).collect()
    }
}

impl CellReader {
    fn read(&self, state: &[u64]) -> i32 {
        self.base.wrapping_add((state[self.word] >> self.shift & self.mask) as i32)
    }
}
