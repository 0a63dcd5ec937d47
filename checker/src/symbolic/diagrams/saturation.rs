//! Backward reachability by saturation. A relation that starts low in the order is applied to the
//! low nodes alone, until they stop growing, so the nodes above are rebuilt seldom.

use oxidd::Function;
use oxidd::bcdd::BCDDFunction;
use oxidd_core::ApplyCache;
use oxidd_core::util::EdgeDropGuard;
use oxidd_rules_bdd::complement_edge::BCDDOp;

use super::recursion::{Built, Edge, Nodes, Operation, Recursion, level, not};
use super::{Bdd, Diagrams, Direction, Level};
use crate::budget::Stop;

/// The cache has no key for this, so it takes that of an operation that never runs.
const KEY: BCDDOp = BCDDOp::UniqueNand;

/// Relations, each with its changed variables, in the order of their first levels.
pub(crate) struct Layers {
    relations: Vec<(Level, [Bdd; 2])>,
    /// The cache knows the relations by numbers from this one on.
    first_number: u32,
}

impl Diagrams<'_> {
    /// The first level that a relation reads or changes.
    pub(crate) fn top(&self, relation: [&Bdd; 2]) -> Level {
        let [read, changed] = relation.map(|f| f.0.with_manager_shared(|manager, edge| level(manager, edge)));
        read.min(changed) & !1
    }

    pub(crate) fn layers(&self, relations: impl Iterator<Item = [Bdd; 2]>) -> Layers {
        let mut relations: Vec<_> = relations.map(|relation| (self.top(relation.each_ref()), relation)).collect();
        relations.sort_by_key(|&(top, _)| top);
        let first_number = self.layered.replace(self.layered.get() + relations.len() as u32);
        Layers { relations, first_number }
    }

    /// `goal`, and the states with a path through `through` into it.
    pub(crate) fn saturate(&self, layers: &Layers, through: &Bdd, goal: &Bdd) -> Result<Bdd, Stop> {
        let within = self.or(through, goal)?;
        self.with_room(|| {
            self.yes.0.with_manager_shared(|manager, yes| {
                let relations = layers.relations.iter();
                let saturation = Saturation {
                    recursion: Recursion { manager, yes, watch: self.watch, steps: &self.steps },
                    relations: relations
                        .map(|(top, pair)| (*top, pair.each_ref().map(|f| f.0.as_edge(manager))))
                        .collect(),
                    first_number: layers.first_number,
                    tidy: &|| self.collect_if_due(manager),
                };
                let built = saturation.close(goal.0.as_edge(manager), within.0.as_edge(manager), 0)?;
                Ok(Bdd(BCDDFunction::from_edge(manager, built.into_edge())))
            })
        })
    }
}

struct Saturation<'a, M: Nodes> {
    recursion: Recursion<'a, M>,
    relations: Vec<(Level, [Edge<'a, M>; 2])>,
    first_number: u32,
    tidy: &'a dyn Fn(),
}

impl<'a, M: Nodes> Saturation<'a, M> {
    /// Closes `set`, which lies in `within`, under the relations from position `first` on.
    fn close(&self, set: Edge<'_, M>, within: Edge<'_, M>, first: usize) -> Built<'a, M> {
        let (recursion, manager) = (&self.recursion, self.recursion.manager);
        if first == self.relations.len() || set == within || set == not(recursion.yes) {
            return recursion.keep(set);
        }
        let operands = (&[set, within][..], &[self.first_number + first as u32][..]);
        if let Some(([known], [])) = manager.apply_cache().get_extended(manager, KEY, operands) {
            return Ok(EdgeDropGuard::new(manager, known));
        }
        recursion.tick()?;
        let top = recursion.level(set).min(recursion.level(within));
        let closed = if top < self.relations[first].0 {
            let ([set0, set1], [within0, within1]) = (recursion.split(set, top), recursion.split(within, top));
            recursion.node(top, self.close(set0, within0, first)?, self.close(set1, within1, first)?)?
        } else {
            self.close_layer(set, within, first)?
        };
        manager.apply_cache().add_extended(manager, KEY, operands, (&[closed.borrowed()], &[]));
        Ok(closed)
    }

    fn close_layer(&self, set: Edge<'_, M>, within: Edge<'_, M>, first: usize) -> Built<'a, M> {
        let recursion = &self.recursion;
        let end = self.relations.partition_point(|&(top, _)| top <= self.relations[first].0);
        let mut set = recursion.keep(set)?;
        loop {
            (self.tidy)();
            let closed_below = self.close(set.borrowed(), within, end)?;
            set = recursion.keep(closed_below.borrowed())?;
            for &(_, [relation, changed]) in &self.relations[first..end] {
                let sources =
                    recursion.apply(Operation::Image(Direction::Backward), [set.borrowed(), relation, changed])?;
                set = recursion.or(set, recursion.and(sources.borrowed(), within)?)?;
            }
            if set.borrowed() == closed_below.borrowed() {
                return Ok(set);
            }
        }
    }
}
