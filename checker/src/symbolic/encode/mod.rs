//! Runs the model's expressions and commands on all states at once, with the interpreter's meaning.

mod arithmetic;
mod calls;
mod effects;
mod expressions;
mod steps;
mod word;

use std::collections::BTreeMap;

pub(super) use self::effects::Run;
use self::word::Word;
use super::diagrams::{Bdd, Diagrams};
use super::layout::{Cell, Layout};
use crate::budget::Stop;
use crate::model::{Expr, Model, Range, Start};

const CONDITIONS_PER_BATCH: usize = 8;

/// The cells that no longer hold their value in the state.
type Store = BTreeMap<Cell, Word>;

pub(super) struct Encoder<'a> {
    pub(super) dd: &'a Diagrams<'a>,
    pub(super) model: &'a Model,
    pub(super) layout: &'a Layout,
    /// The value of each cell in the state.
    pub(super) state: Vec<Word>,
}

impl<'a> Encoder<'a> {
    pub(super) fn new(dd: &'a Diagrams<'a>, model: &'a Model, layout: &'a Layout) -> Result<Self, Stop> {
        let mut encoder = Self { dd, model, layout, state: Vec::new() };
        encoder.state = layout.cells.all().map(|cell| encoder.copy(cell, 0)).collect::<Result<_, _>>()?;
        Ok(encoder)
    }

    pub(super) fn initial(&self) -> Result<Bdd, Stop> {
        // A free variable that can have only one value takes no bits, but it is free all the same.
        let free = std::collections::BTreeSet::from_iter(&self.model.start.free);
        let mut facts = Vec::new();
        for id in self.model.variable_ids() {
            for (index, cell) in self.layout.cells.of_variable(id).enumerate() {
                facts.push(match free.contains(&id) {
                    true => self.is_valid(cell, 0)?,
                    false => self.state[cell].is(self.dd, self.model.variable(id).initial_value(index))?,
                });
            }
        }
        self.admitted(&self.model.start, &Store::new(), self.dd.all(&facts)?)
    }

    /// Where `condition` is true of the state, and where it faults. It may read `temporaries`.
    pub(super) fn condition(&self, condition: &Expr, temporaries: &[i32]) -> Result<(Bdd, Bdd), Stop> {
        let temporaries: Vec<Word> = temporaries.iter().map(|&value| Word::constant(self.dd, value)).collect();
        self.test(condition, &Store::new(), &temporaries)
    }

    fn admitted(&self, start: &Start, store: &Store, candidates: Bdd) -> Result<Bdd, Stop> {
        // Batches pass over the candidates less often, and earlier ones still restrain later ones.
        start.conditions.chunks(CONDITIONS_PER_BATCH).try_fold(candidates, |rest, batch| {
            let batch = batch.iter().map(|condition| Ok(self.test(condition, store, &[])?.0));
            self.dd.and(&rest, &self.dd.all(&batch.collect::<Result<Vec<_>, Stop>>()?)?)
        })
    }

    fn read<'s>(&'s self, store: &'s Store, cell: Cell) -> &'s Word {
        store.get(&cell).unwrap_or(&self.state[cell])
    }

    /// The value of one copy of a cell. Its high bits are those of one end of its range.
    fn copy(&self, cell: Cell, copy: usize) -> Result<Word, Stop> {
        let (dd, range) = (self.dd, self.layout.cells.range(cell));
        let code = self.code(cell, copy)?;
        let has_wrapped = self.compare_code(&code, range.min, false)?;
        Word::build(dd, range, |at| match code.get(at) {
            Some(bit) => Ok(bit.clone()),
            None => {
                dd.select(&has_wrapped, &dd.constant(range.max >> at & 1 == 1), &dd.constant(range.min >> at & 1 == 1))
            }
        })
    }

    /// Where the bits of one copy of a cell stand for a value of its range.
    fn is_valid(&self, cell: Cell, copy: usize) -> Result<Bdd, Stop> {
        let Range { min, max } = self.layout.cells.range(cell);
        let code = self.code(cell, copy)?;
        let (below, above) = (self.compare_code(&code, min, false)?, self.compare_code(&code, max, true)?);
        let wraps = i64::from(min) >> code.len() != i64::from(max) >> code.len();
        Ok(if wraps { self.dd.and(&below, &above)? } else { self.dd.or(&below, &above)? }.not())
    }

    fn code(&self, cell: Cell, copy: usize) -> Result<Vec<Bdd>, Stop> {
        self.layout.levels(cell, copy).map(|level| self.dd.variable(level)).collect()
    }

    /// Where `code` is above, or else below, the low bits of `value`.
    fn compare_code(&self, code: &[Bdd], value: i32, above: bool) -> Result<Bdd, Stop> {
        code.iter().enumerate().try_fold(self.dd.constant(false), |beyond, (at, bit)| {
            let leans = if above { bit.clone() } else { bit.not() };
            if (value >> at & 1 == 1) == above { self.dd.and(&leans, &beyond) } else { self.dd.or(&leans, &beyond) }
        })
    }
}
