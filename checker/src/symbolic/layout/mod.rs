//! Gives each bit of each cell its levels in the diagrams.
//!
//! Copy 0 of a cell is its value in the state. Further copies hold what a step chooses for it, and
//! its value inside a call. The copies of a bit are adjacent, and each is followed by its next value.

mod cells;
mod flow;
mod footprint;
mod order;

use std::collections::BTreeSet;

pub(super) use self::cells::{Cell, Cells};
use self::flow::Flow;
pub(super) use self::footprint::{Copies, free_cells};
use self::footprint::{Footprint, raise};
use super::diagrams::Level;
use super::watch::Watch;
use crate::budget::Stop;
use crate::interpreter::Valuation;
use crate::model::{Command, Expr, Model};

/// Counting all copies. Operations recurse once for each, and must fit in the stack.
pub(super) const MAX_BITS: usize = 32_768;

pub(super) struct Layout {
    pub(super) cells: Cells,
    /// For each cell, the level of copy 0 of each bit, the least significant first.
    levels: Vec<Vec<Level>>,
    /// For each level of a state, in order, its cell and bit.
    state_bits: Vec<(Cell, usize)>,
    pub(super) state_levels: Vec<Level>,
    pub(super) level_count: Level,
    /// For each procedure, the cells other than its locals that it may write.
    pub(super) results: Vec<BTreeSet<Cell>>,
}

impl Layout {
    /// `None` if the model needs more than [`MAX_BITS`]. `questions` are the conditions to be asked.
    pub(super) fn new(model: &Model, questions: &[&Expr], watch: &Watch<'_>) -> Result<Option<Self>, Stop> {
        let cells = Cells::new(model, watch.budget);
        if cells.all().map(|cell| cells.width(cell)).sum::<usize>() > MAX_BITS {
            return Ok(None);
        }
        let mut uses = Uses {
            cells: &cells,
            watch,
            flow: Flow::new(&cells),
            ties: Vec::new(),
            selectors: Vec::new(),
            callees: Vec::new(),
        };
        let copies = uses.add_model(model)?;
        let fairness = model.fairness.iter().map(|fairness| &fairness.condition);
        questions.iter().copied().chain(fairness).for_each(|condition| uses.flow.add_condition(condition));
        let copies_of = |cell: Cell| 1 + copies.get(&cell).unwrap_or(&0);
        if cells.all().map(|cell| cells.width(cell) * copies_of(cell)).sum::<usize>() > MAX_BITS {
            return Ok(None);
        }

        let mut levels: Vec<Vec<Level>> = cells.all().map(|cell| vec![0; cells.width(cell)]).collect();
        let (mut state_bits, mut state_levels, mut level_count) = (Vec::new(), Vec::new(), 0);
        for group in order::arrange(&cells, &uses.flow, &uses.ties, &uses.selectors, watch)? {
            for bit in (0..i32::BITS as usize).rev() {
                for &cell in group.iter().filter(|&&cell| bit < cells.width(cell)) {
                    levels[cell][bit] = level_count;
                    if cells.of_state().contains(&cell) {
                        state_bits.push((cell, bit));
                        state_levels.push(level_count);
                    }
                    level_count += 2 * copies_of(cell) as Level;
                }
            }
        }
        let results = uses.callees.into_iter().map(|callee| callee.written).collect();
        Ok(Some(Self { cells, levels, state_bits, state_levels, level_count, results }))
    }

    /// Those of one copy of a cell, the least significant first.
    pub(super) fn levels(&self, cell: Cell, copy: usize) -> impl Iterator<Item = Level> {
        self.levels[cell].iter().map(move |level| level + 2 * copy as Level)
    }

    pub(super) fn bit_at(&self, level: Level, state: &[i32]) -> bool {
        self.bit_of(level).is_some_and(|(cell, bit)| state[cell] >> bit & 1 == 1)
    }

    /// The state in which just these levels are 1.
    pub(super) fn decode(&self, ones: &[Level]) -> Valuation {
        let mut codes = vec![0; self.cells.of_state().len()];
        ones.iter().filter_map(|&level| self.bit_of(level)).for_each(|(cell, bit)| codes[cell] |= 1 << bit);
        let value = |(cell, code): (Cell, i64)| {
            let min = i64::from(self.cells.range(cell).min);
            (min + (code - min).rem_euclid(1 << self.cells.width(cell))) as i32
        };
        codes.into_iter().enumerate().map(value).collect()
    }

    fn bit_of(&self, level: Level) -> Option<(Cell, usize)> {
        self.state_levels.binary_search(&level).ok().map(|position| self.state_bits[position])
    }
}

/// Gathers how a model uses its cells.
struct Uses<'a> {
    cells: &'a Cells,
    watch: &'a Watch<'a>,
    flow: Flow<'a>,
    ties: Vec<BTreeSet<Cell>>,
    selectors: Vec<(Cell, BTreeSet<Cell>)>,
    callees: Vec<Footprint>,
}

impl Uses<'_> {
    /// Gives the spare copies that a step may need.
    fn add_model(&mut self, model: &Model) -> Result<Copies, Stop> {
        for procedure in &model.procedures {
            let commands = procedure.commands.iter().map(|(command, _)| self.add_command(command, None));
            let commands = commands.collect::<Result<Vec<_>, _>>()?;
            self.callees.push(Footprint::of_procedure(procedure, &commands, self.cells));
            procedure.start.conditions.iter().for_each(|condition| self.add_condition(condition));
        }
        let mut copies = Copies::new();
        for (number, stage) in model.stages.iter().enumerate() {
            let selector = Some(self.cells.selector(number)).filter(|&cell| self.cells.width(cell) > 0);
            let mut most: Copies = selector.map(|cell| (cell, 1)).into_iter().collect();
            let mut written = BTreeSet::new();
            for command in &stage.commands {
                let footprint = self.add_command(command, selector)?;
                footprint.copies.into_iter().for_each(|(cell, count)| raise(&mut most, cell, count));
                written.extend(footprint.written);
            }
            self.selectors.extend(selector.map(|cell| (cell, written)));
            most.into_iter().for_each(|(cell, count)| *copies.entry(cell).or_default() += count);
        }
        model.start.conditions.iter().for_each(|condition| self.add_condition(condition));
        Ok(copies)
    }

    fn add_command(&mut self, command: &Command, selector: Option<Cell>) -> Result<Footprint, Stop> {
        self.watch.poll()?;
        self.flow.add_command(command);
        let footprint = Footprint::of_command(command, self.cells, &self.callees);
        let written: BTreeSet<Cell> = footprint.written.iter().copied().chain(selector).collect();
        let touched = &written | &footprint.read;
        self.ties.extend([written, touched]);
        Ok(footprint)
    }

    fn add_condition(&mut self, condition: &Expr) {
        self.flow.add_condition(condition);
        let mut footprint = Footprint::default();
        footprint.add_reads(condition, self.cells);
        self.ties.push(footprint.read);
    }
}
