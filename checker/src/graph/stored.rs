//! Evaluates a condition in all the states that a search has stored.

use crate::bits::{Bits, ones};
use crate::budget::Stop;
use crate::check::Context;
use crate::model::{Expr, Index};
use crate::packed::PackedModel;
use crate::search::breadth_first::BreadthFirst;
use crate::store::{StateId, Store};
use crate::system::TransitionSystem;

/// A thread gets at least this many words of a set, since waking it takes longer than fewer.
const WORDS_PER_THREAD: usize = if cfg!(test) { 4 } else { 256 };

pub(crate) struct StoredStates<'a> {
    pub(crate) model: &'a PackedModel<'a>,
    pub(crate) store: &'a Store,
    pub(crate) all: Bits,
    pub(crate) context: Context<'a>,
}

impl<'a> StoredStates<'a> {
    pub(crate) fn new(
        model: &'a PackedModel<'a>,
        search: &'a BreadthFirst<'_, impl TransitionSystem>,
        context: Context<'a>,
    ) -> Self {
        let all = Bits::of(search.store.reserved(), search.stored().into_iter().flatten());
        Self { model, store: &search.store, all, context }
    }

    pub(crate) fn set_of(&self, members: impl IntoIterator<Item = StateId>) -> Bits {
        Bits::of(self.all.0.len() * 64, members)
    }

    /// The states where `condition` is true, and those where it faults.
    pub(crate) fn evaluate(&self, condition: &Expr, temporaries: &[i32]) -> Result<(Bits, Bits), Stop> {
        let (PackedModel { interpreter, layout, .. }, Context { budget, crew, .. }) = (self.model, self.context);
        let mut cells = Vec::new();
        condition.for_each_read(&mut |place| match place.index {
            Index::Fixed(cell) => cells.push(interpreter.first_cell(place.variable) + cell as usize),
            Index::Computed(_) => cells.extend(interpreter.cells_of(place.variable)),
        });
        cells.sort_unstable();
        cells.dedup();

        let (mut holds, mut faults) = (self.set_of([]), self.set_of([]));
        if cells.is_empty() {
            return Ok(match interpreter.evaluate(condition, &[], temporaries) {
                Ok(0) => (holds, faults),
                Ok(_) => (self.all.clone(), faults),
                Err(_) => (holds, self.all.clone()),
            });
        }
        let share = self.all.0.len().div_ceil(crew.size()).max(WORDS_PER_THREAD);
        let mut parts: Vec<_> = holds.0.chunks_mut(share).zip(faults.0.chunks_mut(share)).enumerate().collect();
        crew.run(&mut parts, |(part, (holds, faults))| {
            let (mut state, mut valuation) = (vec![0; layout.width], interpreter.initial());
            for offset in (0..holds.len()).take_while(|_| budget.poll().is_ok()) {
                let word = *part * share + offset;
                for bit in ones(self.all.0[word]) {
                    self.store.read(word as StateId * 64 + bit, &mut state);
                    cells.iter().for_each(|&cell| valuation[cell] = layout.read(&state, cell));
                    match interpreter.evaluate(condition, &valuation, temporaries) {
                        Ok(value) => holds[offset] |= u64::from(value != 0) << bit,
                        Err(_) => faults[offset] |= 1 << bit,
                    }
                }
            }
        });
        budget.poll().map(|()| (holds, faults))
    }
}
