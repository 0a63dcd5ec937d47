//! The greatest constants that each clock may yet be compared with, from each location.

use std::collections::{BTreeMap, BTreeSet};

use super::ranges::Ranges;
use crate::model::BinaryOp;
use crate::timed::discrete::{Kind, Layout};
use crate::timed::formula::{Bound, Constraint};
use crate::timed::halt::Halt;
use crate::timed::walk::Node;
use crate::timed::{ClockTest, Condition, Direction, Edge, Expr, Process};

/// Zones are split on each bound that a difference of clocks may have.
const MAX_DIFFERENCES: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::timed) enum Precision {
    /// Lower and upper bounds apart. This keeps what is reachable, but may add deadlocks.
    Coarse,
    /// The same ceiling for both, which keeps everything.
    Fine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::timed) struct Ceiling {
    /// The greatest `c` in `x > c` and `x >= c`.
    pub(in crate::timed) lower: i64,
    /// The greatest in `x < c` and `x <= c`.
    pub(in crate::timed) upper: i64,
}

impl Ceiling {
    /// Below every value of a clock.
    const NONE: Self = Self::both(-1);

    const fn both(value: i64) -> Self {
        Self { lower: value, upper: value }
    }

    /// Tells whether that changed it.
    fn raise(&mut self, other: Self) -> bool {
        let raised = Self { lower: self.lower.max(other.lower), upper: self.upper.max(other.upper) };
        std::mem::replace(self, raised) != raised
    }
}

type ByClock = BTreeMap<usize, Ceiling>;

pub(in crate::timed) struct Ceilings {
    everywhere: Vec<Ceiling>,
    /// For each process and location.
    local: Vec<Vec<Vec<(usize, Ceiling)>>>,
    /// All tests of a difference, or their negations.
    pub(in crate::timed) differences: Vec<Constraint>,
}

impl Ceilings {
    pub(in crate::timed) fn new(
        layout: &Layout<'_>,
        queried: &[&Condition],
        precision: Precision,
    ) -> Result<Self, Halt> {
        let ranges = Ranges::new(layout);
        let mut finder = Finder { layout, ranges, differences: BTreeSet::new() };
        // A move of higher priority blocks others where it is enabled, so its bounds count both ways.
        let is_symmetric = precision == Precision::Fine || layout.has_priorities;
        let processes = layout.network.processes.iter();
        let local = processes.map(|process| finder.of_process(process, is_symmetric)).collect::<Result<_, _>>()?;

        let mut shared = ByClock::new();
        queried.iter().try_for_each(|condition| finder.add(condition, None, &mut shared))?;
        let mut everywhere = vec![Ceiling::NONE; layout.dimension];
        shared.into_iter().for_each(|(clock, ceiling)| everywhere[clock] = ceiling);
        everywhere[0] = Ceiling::both(0);
        // Once one clock of a difference is set, the test is one of the other clock alone.
        let reset = if finder.differences.is_empty() { 0 } else { finder.greatest_reset() };
        for difference in &finder.differences {
            let ceiling = Ceiling::both(difference.bound.value().abs() + reset);
            everywhere[difference.left].raise(ceiling);
            everywhere[difference.right].raise(ceiling);
        }
        Ok(Self { everywhere, local, differences: finder.differences.into_iter().collect() })
    }

    /// Writes the ceiling of each clock.
    pub(in crate::timed) fn at(&self, layout: &Layout<'_>, state: &[i32], ceilings: &mut Vec<Ceiling>) {
        ceilings.clone_from(&self.everywhere);
        for (locations, &position) in self.local.iter().zip(&layout.locations) {
            for &(clock, ceiling) in &locations[state[position] as usize] {
                ceilings[clock].raise(ceiling);
            }
        }
    }
}

struct Finder<'a> {
    layout: &'a Layout<'a>,
    ranges: Ranges<'a>,
    differences: BTreeSet<Constraint>,
}

impl Finder<'_> {
    fn of_process(&mut self, process: &Process, is_symmetric: bool) -> Result<Vec<Vec<(usize, Ceiling)>>, Halt> {
        let sign = (!is_symmetric).then_some(true);
        let mut ceilings = vec![ByClock::new(); process.locations.len()];
        for (location, ceilings) in process.locations.iter().zip(&mut ceilings) {
            self.add(&location.invariant, sign, ceilings)?;
        }
        let mut incoming = vec![Vec::new(); ceilings.len()];
        for edge in &process.edges {
            self.add(
                &edge.guard,
                sign.filter(|_| !self.may_hear_broadcast(edge)),
                &mut ceilings[edge.source as usize],
            )?;
            let mut resets = Vec::new();
            edge.update.iter().for_each(|expr| self.add_certain_resets(expr, &mut resets));
            incoming[edge.target as usize].push((edge.source as usize, resets));
        }
        let mut pending: BTreeSet<usize> = (0..ceilings.len()).collect();
        while let Some(target) = pending.pop_last() {
            let ahead = ceilings[target].clone();
            for (source, resets) in &incoming[target] {
                for (&clock, &ceiling) in ahead.iter().filter(|(clock, _)| !resets.contains(clock)) {
                    if ceilings[*source].entry(clock).or_insert(Ceiling::NONE).raise(ceiling) {
                        pending.insert(*source);
                    }
                }
            }
        }
        Ok(ceilings.into_iter().map(Vec::from_iter).collect())
    }

    /// A broadcast passes a process by where its guards are false, so they count both ways.
    fn may_hear_broadcast(&self, edge: &Edge) -> bool {
        let Some((channel, Direction::Receive)) = &edge.synchronisation else { return false };
        let is_broadcast =
            |&address: &usize| matches!(self.layout.cells[address].kind, Kind::Channel { is_broadcast: true, .. });
        self.ranges.addresses(channel).is_none_or(|addresses| addresses.iter().any(is_broadcast))
    }

    fn add_certain_resets(&self, expr: &Expr, resets: &mut Vec<usize>) {
        match expr {
            Expr::Sequence(parts) => parts.iter().for_each(|part| self.add_certain_resets(part, resets)),
            Expr::Assign(operands) if self.ranges.addresses(&operands.0).is_some_and(|cells| cells.len() == 1) => {
                resets.extend(self.ranges.clocks(&operands.0));
            }
            _ => {}
        }
    }

    /// `sign` is false under a negation, and `None` where the condition counts both ways.
    fn add(&mut self, condition: &Condition, sign: Option<bool>, ceilings: &mut ByClock) -> Result<(), Halt> {
        match condition {
            Condition::Data(_) | Condition::Rate(_) | Condition::Deadlock => Ok(()),
            Condition::Clock(test) => self.add_test(test, sign, ceilings),
            Condition::Not(body) => self.add(body, sign.map(|sign| !sign), ceilings),
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().try_for_each(|part| self.add(part, sign, ceilings))
            }
            Condition::Forall(_, body) | Condition::Exists(_, body) => self.add(body, sign, ceilings),
        }
    }

    fn add_test(&mut self, test: &ClockTest, sign: Option<bool>, ceilings: &mut ByClock) -> Result<(), Halt> {
        let (clocks, range) = (self.ranges.clocks(&test.clock), self.ranges.of(&test.bound));
        if let Some(minus) = &test.minus {
            for right in self.ranges.clocks(minus) {
                for &left in clocks.iter().filter(|&&left| left != right) {
                    (range.min..=range.max)
                        .try_for_each(|value| self.add_difference(left, right, test.op, value.into()))?;
                }
            }
            return Ok(());
        }
        let greatest = range.max.into();
        let ceiling = match (test.op, sign) {
            (BinaryOp::Less | BinaryOp::LessOrEqual, Some(true))
            | (BinaryOp::Greater | BinaryOp::GreaterOrEqual, Some(false)) => {
                Ceiling { upper: greatest, ..Ceiling::NONE }
            }
            (BinaryOp::Equal | BinaryOp::NotEqual, _) | (_, None) => Ceiling::both(greatest),
            _ => Ceiling { lower: greatest, ..Ceiling::NONE },
        };
        for clock in clocks {
            ceilings.entry(clock).or_insert(Ceiling::NONE).raise(ceiling);
        }
        Ok(())
    }

    fn add_difference(&mut self, left: usize, right: usize, op: BinaryOp, value: i64) -> Result<(), Halt> {
        let cuts: &[Bound] = match op {
            BinaryOp::Less | BinaryOp::GreaterOrEqual => &[Bound::below(value)],
            BinaryOp::LessOrEqual | BinaryOp::Greater => &[Bound::at_most(value)],
            _ => &[Bound::below(value), Bound::at_most(value)],
        };
        let constraints = cuts.iter().map(|&bound| Constraint::new(left, right, bound));
        self.differences.extend(constraints.map(|constraint| constraint.min(constraint.negated())));
        if self.differences.len() > MAX_DIFFERENCES {
            return Err(Halt::unsupported(format!(
                "differences of clocks may be compared with more than {MAX_DIFFERENCES} bounds; \
                 give the variables in those bounds smaller ranges"
            )));
        }
        Ok(())
    }

    fn greatest_reset(&self) -> i64 {
        let network = self.layout.network;
        let bodies = network.functions.iter().flat_map(|function| &function.body).map(Node::Statement);
        let nodes = network.edges().flat_map(Edge::code).chain(bodies).flat_map(Node::descendants);
        let values = nodes.filter_map(|node| match node {
            Node::Expr(Expr::Assign(operands)) if !self.ranges.clocks(&operands.0).is_empty() => {
                Some(self.ranges.of(&operands.1).max)
            }
            _ => None,
        });
        values.fold(0, i32::max).into()
    }
}
