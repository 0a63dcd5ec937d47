//! Lists the valuations that a [`Start`] allows, one at a time.
//!
//! Each free cell has a range. Comparisons narrow the ranges, and where that does not settle a
//! conjunct, one of its cells is bisected. When every conjunct is sure to be true, all that is left
//! in the ranges is a solution.

use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::bounds::{Bounds, halves, related};
use super::{Interpreter, Valuation};
use crate::budget::Stop;
use crate::model::{BinaryOp, Expr, Range, Start};
use crate::packed::interval::{exactly, intersect};

/// The most ranges that may be tried between one solution and the next.
pub(crate) const MAX_ATTEMPTS: u32 = 1 << 22;

struct Conjunct<'a> {
    condition: &'a Expr,
    /// The cells that it may read and that had several values at first.
    cells: Vec<usize>,
}

/// The half of a range that is still to be tried.
struct Branch {
    cell: usize,
    range: Range,
    trail: usize,
    settled: usize,
}

pub(crate) struct Solutions<'a> {
    bounds: Bounds<'a>,
    /// Those of fewer cells come first, since they are cheaper to settle.
    conjuncts: Vec<Conjunct<'a>>,
    readers: FxHashMap<usize, Vec<usize>>,
    /// How many conjuncts, from the first, are sure to be true.
    settled: usize,
    /// Whether the ranges may hold a solution that has not been given.
    is_open: bool,
    /// The earlier range of each cell that was narrowed.
    trail: Vec<(usize, Range)>,
    branches: Vec<Branch>,
    current: Valuation,
    /// The cells of `current` that run through a range.
    counters: Vec<usize>,
    shuffler: Option<Rng>,
}

impl<'a> Solutions<'a> {
    /// Cells that are not free keep their values in `base`.
    pub(crate) fn new(interpreter: &'a Interpreter<'a>, start: &'a Start, base: &[i32]) -> Self {
        let mut bounds = Bounds::exactly(interpreter, base, &[]);
        for &variable in &start.free {
            bounds.cells[interpreter.cells_of(variable)].fill(interpreter.model.variable(variable).range);
        }
        let (mut conjuncts, mut pending) = (Vec::new(), start.conditions.iter().rev().collect::<Vec<_>>());
        while let Some(condition) = pending.pop() {
            if let Expr::Binary(BinaryOp::And, sides) = condition {
                pending.extend([&sides.1, &sides.0]);
                continue;
            }
            let mut cells = Vec::new();
            condition.for_each_read(&mut |place| cells.extend(bounds.locate(place).0));
            cells.retain(|&cell| bounds.cells[cell].size() > 1);
            cells.sort_unstable();
            cells.dedup();
            conjuncts.push(Conjunct { condition, cells });
        }
        conjuncts.sort_by_key(|conjunct| conjunct.cells.len());
        let mut readers = FxHashMap::<usize, Vec<usize>>::default();
        for (number, conjunct) in conjuncts.iter().enumerate() {
            conjunct.cells.iter().for_each(|&cell| readers.entry(cell).or_default().push(number));
        }
        let mut solutions = Self {
            bounds,
            conjuncts,
            readers,
            settled: 0,
            is_open: true,
            trail: Vec::new(),
            branches: Vec::new(),
            current: Vec::new(),
            counters: Vec::new(),
            shuffler: None,
        };
        solutions.is_open = solutions.propagate((0..solutions.conjuncts.len()).collect());
        solutions
    }

    /// For each cell, a range that holds its value in every solution. Only before the first one.
    pub(crate) fn ranges(&self) -> &[Range] {
        &self.bounds.cells
    }

    /// Keeps the solutions in which a cell has this value. Only before the first one.
    pub(crate) fn fix(&mut self, cell: usize, value: i32) {
        self.is_open = self.is_open && self.bounds.cells[cell].contains(value) && self.enter(cell, exactly(value));
    }

    /// A solution that depends on the seed. Each one has a chance, though not the same.
    pub(crate) fn pick(mut self, seed: u64) -> Result<Option<Valuation>, Stop> {
        let mut rng = Rng::with_seed(seed);
        self.shuffler = Some(rng.fork());
        let found = self.solve()?;
        Ok(found.then(|| self.bounds.cells.iter().map(|range| rng.i32(range.min..=range.max)).collect()))
    }

    pub(crate) fn next(&mut self) -> Result<Option<&[i32]>, Stop> {
        for &cell in self.counters.iter().rev() {
            let range = self.bounds.cells[cell];
            if self.current[cell] < range.max {
                self.current[cell] += 1;
                return Ok(Some(&self.current));
            }
            self.current[cell] = range.min;
        }
        self.counters.clear();
        if !self.solve()? {
            return Ok(None);
        }
        self.is_open = false;
        let cells = &self.bounds.cells;
        self.current = cells.iter().map(|range| range.min).collect();
        self.counters.extend((0..cells.len()).filter(|&cell| cells[cell].size() > 1));
        Ok(Some(&self.current))
    }

    /// Goes on to the next ranges that hold only solutions, if there are any.
    fn solve(&mut self) -> Result<bool, Stop> {
        for attempt in 1..=MAX_ATTEMPTS {
            self.bounds.interpreter.poll_at(attempt)?;
            if !self.is_open {
                let Some(Branch { cell, range, trail, settled }) = self.branches.pop() else { return Ok(false) };
                self.trail.drain(trail..).rev().for_each(|(cell, earlier)| self.bounds.cells[cell] = earlier);
                self.settled = settled;
                self.is_open = self.enter(cell, range);
                continue;
            }
            let is_true = |conjunct: &&Conjunct<'_>| self.bounds.estimate(conjunct.condition).is_always_true();
            self.settled += self.conjuncts[self.settled..].iter().take_while(is_true).count();
            let Some(conjunct) = self.conjuncts.get(self.settled) else { return Ok(true) };
            let size = |cell: &usize| self.bounds.cells[*cell].size();
            let widest = conjunct.cells.iter().copied().rev().max_by_key(size).filter(|cell| size(cell) > 1);
            self.is_open = widest.is_some_and(|cell| self.bisect(cell));
        }
        Err(Stop::Start)
    }

    fn bisect(&mut self, cell: usize) -> bool {
        let mut halves = halves(self.bounds.cells[cell]);
        if let Some(shuffler) = &mut self.shuffler {
            shuffler.shuffle(&mut halves);
        }
        self.branches.push(Branch { cell, range: halves[1], trail: self.trail.len(), settled: self.settled });
        self.enter(cell, halves[0])
    }

    /// Narrows a cell, and tells whether a solution may be left.
    fn enter(&mut self, cell: usize, range: Range) -> bool {
        let mut queue = VecDeque::new();
        self.narrow(cell, range, &mut queue);
        self.propagate(queue)
    }

    fn narrow(&mut self, cell: usize, range: Range, queue: &mut VecDeque<usize>) {
        if self.bounds.cells[cell] != range {
            self.trail.push((cell, std::mem::replace(&mut self.bounds.cells[cell], range)));
            queue.extend(self.readers.get(&cell).into_iter().flatten());
        }
    }

    fn propagate(&mut self, mut queue: VecDeque<usize>) -> bool {
        // Conjuncts such as `x < y` and `y < x` would narrow each other by one value at a time.
        for _ in 0..8 * self.conjuncts.len() {
            let Some(number) = queue.pop_front() else { break };
            let condition = self.conjuncts[number].condition;
            if self.bounds.estimate(condition).is_never_true() {
                return false;
            }
            let Expr::Binary(op, sides) = condition else { continue };
            for (op, side, other) in [(*op, &sides.0, &sides.1), (mirrored(*op), &sides.1, &sides.0)] {
                if let Expr::Read(place) = side
                    && op.is_comparison()
                    && let (cells, _) = self.bounds.locate(place)
                    && cells.len() == 1
                    && let Some(other) = self.bounds.estimate(other).values
                {
                    let Some(range) = intersect(self.bounds.cells[cells.start], related(op, other)) else {
                        return false;
                    };
                    self.narrow(cells.start, range, &mut queue);
                }
            }
        }
        true
    }
}

/// The comparison with its sides swapped.
fn mirrored(op: BinaryOp) -> BinaryOp {
    match op {
        BinaryOp::Less => BinaryOp::Greater,
        BinaryOp::LessOrEqual => BinaryOp::GreaterOrEqual,
        BinaryOp::Greater => BinaryOp::Less,
        BinaryOp::GreaterOrEqual => BinaryOp::LessOrEqual,
        other => other,
    }
}

impl Interpreter<'_> {
    pub(crate) fn initial_states(&self) -> Solutions<'_> {
        Solutions::new(self, &self.model.start, &self.initial())
    }

    pub(crate) fn is_initial(&self, state: &[i32]) -> bool {
        let (start, mut expected) = (&self.model.start, self.initial());
        if state.len() != expected.len() {
            return false;
        }
        for &variable in &start.free {
            let range = self.model.variable(variable).range;
            self.cells_of(variable).for_each(|cell| expected[cell] = state[cell].clamp(range.min, range.max));
        }
        let is_true = |condition| self.evaluate(condition, state, &[]).is_ok_and(|value| value != 0);
        state == expected && start.conditions.iter().all(is_true)
    }
}
