//! Binary decision diagrams whose every operation keeps to the limits of the check.

mod capacity;
mod inspect;
mod recursion;
mod saturation;

use std::cell::Cell;

use oxidd::bcdd::{BCDDFunction, BCDDManagerRef};
use oxidd::{BooleanFunction, Function, Manager, ManagerRef};

use self::capacity::Capacity;
pub(super) use self::inspect::Amount;
use self::recursion::{Operation, Recursion};
pub(super) use self::saturation::Layers;
use super::watch::Watch;
use crate::budget::Stop;

/// Garbage is not worth collecting among fewer nodes, since a collection also empties the cache.
const FIRST_COLLECTION: usize = 1 << 20;

/// A Boolean variable, by its place in the order. Level 0 is at the root.
pub(super) type Level = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Bdd(BCDDFunction);

impl Bdd {
    pub(super) fn not(&self) -> Self {
        self.0
            .with_manager_shared(|manager, edge| Self(BCDDFunction::from_edge_ref(manager, edge.with_tag(!edge.tag()))))
    }

    pub(super) fn is_false(&self) -> bool {
        !self.0.satisfiable()
    }
}

pub(super) struct Diagrams<'a> {
    manager: BCDDManagerRef,
    pub(super) watch: &'a Watch<'a>,
    capacity: Capacity,
    yes: Bdd,
    no: Bdd,
    steps: Cell<u32>,
    next_collection: Cell<usize>,
    /// How many relations have been put in [`Layers`].
    layered: Cell<u32>,
}

impl<'a> Diagrams<'a> {
    pub(super) fn new(levels: Level, watch: &'a Watch<'a>) -> Result<Self, Stop> {
        let capacity = Capacity::within(watch.budget, levels)?;
        let manager = oxidd::bcdd::new_manager(capacity.nodes, capacity.cache_entries, 1);
        let yes = manager.with_manager_exclusive(|manager| {
            manager.add_vars(levels);
            Bdd(BCDDFunction::t(manager))
        });
        let next_collection = Cell::new(FIRST_COLLECTION.min(capacity.nodes / 2));
        Ok(Self {
            manager,
            watch,
            capacity,
            no: yes.not(),
            yes,
            steps: Cell::new(0),
            next_collection,
            layered: Cell::new(0),
        })
    }

    pub(super) fn constant(&self, value: bool) -> Bdd {
        if value { self.yes.clone() } else { self.no.clone() }
    }

    pub(super) fn variable(&self, level: Level) -> Result<Bdd, Stop> {
        self.with_room(|| {
            let variable = self.manager.with_manager_shared(|manager| BCDDFunction::var(manager, level));
            variable.map(Bdd).map_err(|_| Stop::OutOfMemory)
        })
    }

    /// The conjunction of variables, which is how a set of them is passed.
    pub(super) fn variables(&self, levels: impl IntoIterator<Item = Level>) -> Result<Bdd, Stop> {
        self.assignment(levels.into_iter().map(|level| (level, true)))
    }

    pub(super) fn assignment(&self, values: impl IntoIterator<Item = (Level, bool)>) -> Result<Bdd, Stop> {
        let mut values: Vec<_> = values.into_iter().collect();
        values.sort_unstable();
        values.into_iter().try_rfold(self.constant(true), |below, (level, value)| {
            let variable = self.variable(level)?;
            self.and(&if value { variable } else { variable.not() }, &below)
        })
    }

    pub(super) fn and(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.apply(Operation::And, [f, g, g])
    }

    pub(super) fn and_not(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.and(f, &g.not())
    }

    pub(super) fn or(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        Ok(self.and(&f.not(), &g.not())?.not())
    }

    pub(super) fn xor(&self, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.select(f, &g.not(), g)
    }

    pub(super) fn select(&self, condition: &Bdd, then: &Bdd, otherwise: &Bdd) -> Result<Bdd, Stop> {
        self.apply(Operation::IfThenElse, [condition, then, otherwise])
    }

    /// Joins halves, so that a long list does not rebuild one growing diagram for each member.
    pub(super) fn all(&self, members: &[Bdd]) -> Result<Bdd, Stop> {
        match members {
            [] => Ok(self.constant(true)),
            [only] => Ok(only.clone()),
            _ => {
                let (first, second) = members.split_at(members.len() / 2);
                self.and(&self.all(first)?, &self.all(second)?)
            }
        }
    }

    pub(super) fn exists(&self, variables: &Bdd, f: &Bdd) -> Result<Bdd, Stop> {
        self.and_exists(variables, f, &self.yes)
    }

    pub(super) fn and_exists(&self, variables: &Bdd, f: &Bdd, g: &Bdd) -> Result<Bdd, Stop> {
        self.apply(Operation::AndExists, [f, g, variables])
    }

    /// Where `relation` leads from `set`, or from where it leads into it. It gives next values to the
    /// `changed` variables only, each at the level below its own, and the others keep theirs.
    pub(super) fn image(&self, direction: Direction, set: &Bdd, relation: &Bdd, changed: &Bdd) -> Result<Bdd, Stop> {
        self.apply(Operation::Image(direction), [set, relation, changed])
    }

    fn apply(&self, operation: Operation, operands: [&Bdd; 3]) -> Result<Bdd, Stop> {
        self.with_room(|| {
            self.yes.0.with_manager_shared(|manager, yes| {
                self.collect_if_due(manager);
                let recursion = Recursion { manager, yes, watch: self.watch, steps: &self.steps };
                let built = recursion.apply(operation, operands.map(|operand| operand.0.as_edge(manager)))?;
                Ok(Bdd(BCDDFunction::from_edge(manager, built.into_edge())))
            })
        })
    }

    fn with_room(&self, build: impl Fn() -> Result<Bdd, Stop>) -> Result<Bdd, Stop> {
        match build() {
            Err(Stop::OutOfMemory) => {
                // Exclusive access waits for a collection that oxidd has begun by itself.
                self.manager.with_manager_exclusive(|manager| self.collect_garbage(manager));
                build().map_err(|stop| if stop == Stop::OutOfMemory { self.capacity.when_full } else { stop })
            }
            built => built,
        }
    }

    fn collect_if_due(&self, manager: &impl Manager) {
        if manager.approx_num_inner_nodes() > self.next_collection.get() {
            self.collect_garbage(manager);
        }
    }

    fn collect_garbage(&self, manager: &impl Manager) {
        manager.gc();
        let live = manager.num_inner_nodes();
        self.next_collection.set((3 * live).max(FIRST_COLLECTION).min(live.midpoint(self.capacity.nodes)));
    }
}
