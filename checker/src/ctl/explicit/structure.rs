//! The operations of CTL on a stored graph. Each takes time linear in its size.

use std::cell::OnceCell;

use crate::bits::Bits;
use crate::budget::{Budget, Stop};
use crate::ctl::structure::Structure;
use crate::fairness::cycles::FairGraph;
use crate::graph::reversed::Reversed;
use crate::graph::stored::StoredStates;
use crate::graph::{Graph, join};
use crate::interpreter::Valuation;
use crate::model::Expr;
use crate::search::lasso::{Lasso, shortest_path};
use crate::store::StateId;

pub(super) struct Explicit<'a> {
    pub(super) states: &'a StoredStates<'a>,
    /// In it, a deadlock has a step to itself.
    pub(super) fairness: FairGraph<'a>,
    pub(super) reversed: OnceCell<Result<Reversed, Stop>>,
    pub(super) initial: Bits,
    pub(super) deadlocks: Bits,
    /// Those of the model. The labels of steps come after them.
    pub(super) cells: usize,
}

impl Explicit<'_> {
    fn graph(&self) -> &Graph<'_> {
        self.fairness.graph
    }

    fn budget(&self) -> &Budget<'_> {
        self.states.context.budget
    }

    fn id_of(&self, valuation: &Valuation) -> Option<StateId> {
        let layout = &self.states.model.layout;
        let mut state = vec![0; layout.width];
        layout.pack(valuation, &mut state);
        self.states.store.find(&state)
    }

    fn valuation_of(&self, id: StateId) -> Valuation {
        self.states.model.layout.unpack(self.states.store.states(&[id]).get(0))[..self.cells].to_vec()
    }

    fn targets(&self, state: StateId) -> impl Iterator<Item = StateId> {
        self.graph().edges(state).iter().map(|edge| edge.target)
    }

    fn select(&self, among: &Bits, is_member: impl Fn(StateId) -> bool) -> Result<Bits, Stop> {
        let mut members = self.states.set_of([]);
        for (visits, state) in (0..).zip(among.iter()) {
            self.budget().poll_at(visits)?;
            members.set(state, is_member(state));
        }
        Ok(members)
    }

    fn ids_on_path(
        &self,
        from: &[StateId],
        through: &Bits,
        is_goal: impl Fn(StateId) -> bool,
    ) -> Result<Option<Vec<StateId>>, Stop> {
        let path = shortest_path(from, is_goal, |state| {
            self.budget().poll_at(state).ok()?;
            Some(if through.get(state) { self.targets(state).collect() } else { Vec::new() })
        });
        self.budget().poll().map(|()| path)
    }
}

impl Structure for Explicit<'_> {
    type Set = Bits;

    fn all(&self) -> Bits {
        self.states.all.clone()
    }

    fn initial(&self) -> Bits {
        self.initial.clone()
    }

    fn deadlocks(&self) -> Result<Bits, Stop> {
        Ok(self.deadlocks.clone())
    }

    fn evaluate(&self, condition: &Expr) -> Result<(Bits, Bits), Stop> {
        self.states.evaluate(condition, &[])
    }

    fn single(&self, state: &Valuation) -> Result<Bits, Stop> {
        Ok(self.states.set_of(self.id_of(state)))
    }

    fn and(&self, a: &Bits, b: &Bits) -> Result<Bits, Stop> {
        self.budget().poll().map(|()| a.combine(b, |a, b| a & b))
    }

    fn or(&self, a: &Bits, b: &Bits) -> Result<Bits, Stop> {
        Ok(a.combine(b, |a, b| a | b))
    }

    fn not(&self, set: &Bits) -> Result<Bits, Stop> {
        Ok(self.states.all.combine(set, |all, set| all & !set))
    }

    fn contains(&self, set: &Bits, state: &Valuation) -> bool {
        self.id_of(state).is_some_and(|id| set.get(id))
    }

    fn any(&self, set: &Bits) -> Option<Valuation> {
        set.iter().next().map(|id| self.valuation_of(id))
    }

    fn before(&self, goal: &Bits) -> Result<Bits, Stop> {
        self.select(&self.states.all, |state| self.targets(state).any(|target| goal.get(target)))
    }

    fn until(&self, through: &Bits, goal: &Bits) -> Result<Bits, Stop> {
        if goal.iter().next().is_none() {
            return Ok(goal.clone());
        }
        let reversed = self.reversed.get_or_init(|| Reversed::new(self.graph(), self.budget()));
        reversed.as_ref().map_err(|&stop| stop)?.reaching(through, goal, self.budget())
    }

    fn fair_within(&self, within: &Bits) -> Result<Bits, Stop> {
        let cycles = self.fairness.cycles(|state| within.get(state))?;
        self.until(within, &self.select(within, |state| cycles.pass(state))?)
    }

    fn after(&self, sources: &Bits) -> Result<Bits, Stop> {
        Ok(self.states.set_of(sources.iter().flat_map(|state| self.targets(state))))
    }

    fn path(&self, from: &Bits, through: &Bits, goal: &Bits) -> Result<Option<Vec<Valuation>>, Stop> {
        let ids = self.ids_on_path(&from.iter().collect::<Vec<_>>(), through, |state| goal.get(state))?;
        Ok(ids.map(|ids| ids.into_iter().map(|id| self.valuation_of(id)).collect()))
    }

    fn fair_lasso(&self, from: &Valuation, within: &Bits) -> Result<(Vec<Valuation>, usize), Stop> {
        let cycles = self.fairness.cycles(|state| within.get(state))?;
        let stem =
            self.ids_on_path(self.id_of(from).as_slice(), within, |state| cycles.pass(state))?.unwrap_or_default();
        let Lasso { path, cycle_start } = match stem.last() {
            Some(&entry) if !self.deadlocks.get(entry) => join(stem, &mut cycles.cycle_from(entry)?),
            _ => Lasso { cycle_start: stem.len().saturating_sub(1), path: stem },
        };
        Ok((path.into_iter().map(|id| self.valuation_of(id)).collect(), cycle_start))
    }
}
