//! The recursive operations, on oxidd's nodes and cache. Its own cannot be interrupted, and these
//! poll as they go. The image also renames as it goes, which saves a pass.

use std::cell::Cell;

use oxidd_core::util::{EdgeDropGuard, Ref};
use oxidd_core::{ApplyCache, DiagramRules, HasApplyCache, HasLevel, Manager, Node};
use oxidd_rules_bdd::complement_edge::{BCDDOp, EdgeTag};

use super::{Direction, Level};
use crate::budget::Stop;
use crate::symbolic::watch::Watch;

const STEPS_PER_POLL: u32 = 4096;
pub(super) const LEAF: Level = Level::MAX;

#[derive(Clone, Copy)]
pub(super) enum Operation {
    /// The third operand is ignored.
    And,
    IfThenElse,
    /// The third operand is the conjunction of the variables to quantify.
    AndExists,
    /// Of a set, a relation, and the conjunction of the variables that the relation changes.
    Image(Direction),
}

pub(super) trait Nodes: Manager<EdgeTag = EdgeTag, InnerNode: HasLevel> + HasApplyCache<Self, BCDDOp> {}

impl<M: Manager<EdgeTag = EdgeTag, InnerNode: HasLevel> + HasApplyCache<M, BCDDOp>> Nodes for M {}

pub(super) type Edge<'e, M> = Ref<'e, <M as Manager>::Edge>;
/// Fails with [`Stop::OutOfMemory`] when no node is free.
pub(super) type Built<'a, M> = Result<EdgeDropGuard<'a, M>, Stop>;

pub(super) struct Recursion<'a, M: Nodes> {
    pub(super) manager: &'a M,
    pub(super) yes: Edge<'a, M>,
    pub(super) watch: &'a Watch<'a>,
    pub(super) steps: &'a Cell<u32>,
}

pub(super) fn level<M: Nodes>(manager: &M, f: Edge<'_, M>) -> Level {
    manager.get_node(f).level()
}

/// What is left of `f` when the variable at `top` is 0, and when it is 1.
pub(super) fn split<'e, M: Nodes>(manager: &'e M, f: Edge<'e, M>, top: Level) -> [Edge<'e, M>; 2] {
    match manager.get_node(f) {
        Node::Inner(node) if node.level() == top => {
            [M::Rules::cofactor(f.tag(), node, 1), M::Rules::cofactor(f.tag(), node, 0)]
        }
        _ => [f, f],
    }
}

pub(super) fn not<E: oxidd_core::Edge<Tag = EdgeTag>>(f: Ref<'_, E>) -> Ref<'_, E> {
    f.with_tag(!f.tag())
}

impl<'a, M: Nodes> Recursion<'a, M> {
    pub(super) fn apply(&self, operation: Operation, [f, g, h]: [Edge<'_, M>; 3]) -> Built<'a, M> {
        self.tick()?;
        match operation {
            Operation::And => self.and(f, g),
            Operation::IfThenElse => self.if_then_else(f, g, h),
            Operation::AndExists => self.and_exists(f, g, h),
            Operation::Image(direction) => self.image(direction, f, g, h),
        }
    }

    pub(super) fn and(&self, f: Edge<'_, M>, g: Edge<'_, M>) -> Built<'a, M> {
        if self.are_plainly_disjoint(f, g) {
            return self.keep(not(self.yes));
        } else if f == self.yes || f == g {
            return self.keep(g);
        } else if g == self.yes {
            return self.keep(f);
        }
        self.cached(BCDDOp::And, &[f.min(g), f.max(g)], || {
            let top = self.level(f).min(self.level(g));
            let ([f0, f1], [g0, g1]) = (self.split(f, top), self.split(g, top));
            self.node(top, self.and(f0, g0)?, self.and(f1, g1)?)
        })
    }

    pub(super) fn or(&self, f: EdgeDropGuard<'a, M>, g: EdgeDropGuard<'a, M>) -> Built<'a, M> {
        let neither = self.and(not(f.borrowed()), not(g.borrowed()))?.into_edge();
        let tag = !neither.tag();
        Ok(EdgeDropGuard::new(self.manager, neither.with_tag(tag)))
    }

    fn if_then_else(&self, f: Edge<'_, M>, g: Edge<'_, M>, h: Edge<'_, M>) -> Built<'a, M> {
        if f == self.yes || g == h {
            return self.keep(g);
        } else if f == not(self.yes) {
            return self.keep(h);
        } else if h == not(self.yes) {
            return self.and(f, g);
        } else if g == not(self.yes) {
            return self.and(not(f), h);
        }
        self.cached(BCDDOp::Ite, &[f, g, h], || {
            let top = self.level(f).min(self.level(g)).min(self.level(h));
            let ([f0, f1], [g0, g1], [h0, h1]) = (self.split(f, top), self.split(g, top), self.split(h, top));
            self.node(top, self.if_then_else(f0, g0, h0)?, self.if_then_else(f1, g1, h1)?)
        })
    }

    fn and_exists(&self, f: Edge<'_, M>, g: Edge<'_, M>, variables: Edge<'_, M>) -> Built<'a, M> {
        let top = self.level(f).min(self.level(g));
        if top == LEAF || self.are_plainly_disjoint(f, g) {
            return self.and(f, g);
        }
        let variables = self.skip_to(variables, top);
        if variables == self.yes {
            return self.and(f, g);
        }
        self.cached(BCDDOp::ExistAnd, &[f.min(g), f.max(g), variables], || {
            let ([f0, f1], [g0, g1]) = (self.split(f, top), self.split(g, top));
            let low = self.and_exists(f0, g0, variables)?;
            if self.level(variables) != top {
                self.node(top, low, self.and_exists(f1, g1, variables)?)
            } else if low.borrowed() == self.yes {
                Ok(low)
            } else {
                self.or(low, self.and_exists(f1, g1, variables)?)
            }
        })
    }

    /// A variable has an even level, and its next value the level after.
    fn image(&self, way: Direction, set: Edge<'_, M>, relation: Edge<'_, M>, changed: Edge<'_, M>) -> Built<'a, M> {
        let first = self.level(set).min(self.level(relation));
        if first == LEAF || set == not(self.yes) || relation == not(self.yes) {
            return self.and(set, relation);
        }
        let top = first & !1;
        let changed = self.skip_to(changed, top);
        if changed == self.yes {
            return self.and(set, relation);
        }
        // The cache has no keys for images, so they take those of two operations that never run.
        let key = if way == Direction::Forward { BCDDOp::UniqueAnd } else { BCDDOp::UniqueXor };
        self.cached(key, &[set, relation, changed], || {
            let (sets, relations) = (self.split(set, top), self.split(relation, top));
            let below = |set, relation| self.image(way, set, relation, changed);
            if self.level(changed) != top {
                return self.node(top, below(sets[0], relations[0])?, below(sets[1], relations[1])?);
            }
            let steps = relations.map(|from| self.split(from, top + 1));
            let side = |bit: usize| {
                let [with_0, with_1] = if way == Direction::Forward { steps.map(|to| to[bit]) } else { steps[bit] };
                self.or(below(sets[0], with_0)?, below(sets[1], with_1)?)
            };
            self.node(top, side(0)?, side(1)?)
        })
    }

    fn are_plainly_disjoint(&self, f: Edge<'_, M>, g: Edge<'_, M>) -> bool {
        f == not(self.yes) || g == not(self.yes) || f == not(g)
    }

    /// The rest of a conjunction of variables, from `top` down.
    fn skip_to<'e>(&'e self, mut variables: Edge<'e, M>, top: Level) -> Edge<'e, M> {
        while self.level(variables) < top {
            variables = self.split(variables, self.level(variables))[1];
        }
        variables
    }

    #[inline(always)]
    fn cached(&self, key: BCDDOp, operands: &[Edge<'_, M>], build: impl FnOnce() -> Built<'a, M>) -> Built<'a, M> {
        let cache = self.manager.apply_cache();
        if let Some(known) = cache.get(self.manager, key, operands) {
            return Ok(EdgeDropGuard::new(self.manager, known));
        }
        self.tick()?;
        let built = build()?;
        cache.add(self.manager, key, operands, built.borrowed());
        Ok(built)
    }

    pub(super) fn tick(&self) -> Result<(), Stop> {
        let steps = self.steps.replace(self.steps.get().wrapping_add(1));
        if steps.is_multiple_of(STEPS_PER_POLL) { self.watch.poll() } else { Ok(()) }
    }

    pub(super) fn node(&self, level: Level, low: EdgeDropGuard<'a, M>, high: EdgeDropGuard<'a, M>) -> Built<'a, M> {
        let reduced = M::Rules::reduce(self.manager, level, [high.into_edge(), low.into_edge()]);
        let edge = reduced.then_insert(self.manager, level).map_err(|_| Stop::OutOfMemory)?;
        Ok(EdgeDropGuard::new(self.manager, edge))
    }

    pub(super) fn keep(&self, f: Edge<'_, M>) -> Built<'a, M> {
        Ok(EdgeDropGuard::new(self.manager, self.manager.clone_edge(f)))
    }

    pub(super) fn level(&self, f: Edge<'_, M>) -> Level {
        level(self.manager, f)
    }

    pub(super) fn split<'e>(&'e self, f: Edge<'e, M>, top: Level) -> [Edge<'e, M>; 2] {
        split(self.manager, f, top)
    }
}
