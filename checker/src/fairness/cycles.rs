//! Finds the fair cycles of a graph.
//!
//! A strongly connected component holds one exactly if it settles every debt. A process is settled
//! where it is disabled, or moves without leaving the component; a constraint, where it is true of
//! such a step. So fairness adds no states, whatever the number of processes.

use super::{Demands, Movers};
use crate::bits::Bits;
use crate::budget::{Budget, Stop};
use crate::graph::components::Components;
use crate::graph::stored::StoredStates;
use crate::graph::{Edge, Graph};
use crate::model::ProcessId;
use crate::store::StateId;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Debt {
    Process(ProcessId),
    Constraint(usize),
}

/// The demands of fairness, in terms of the states and steps of a graph.
pub(crate) struct FairGraph<'a> {
    pub(crate) graph: &'a Graph<'a>,
    labels: Vec<Movers>,
    demands: Demands<'a>,
    /// For each constraint, the states where it is true if its process does not run, and if it does.
    truths: Vec<[Bits; 2]>,
    budget: &'a Budget<'a>,
}

impl<'a> FairGraph<'a> {
    pub(crate) fn new(
        graph: &'a Graph<'a>,
        labels: Vec<Movers>,
        states: &StoredStates<'a>,
        demands: Demands<'a>,
    ) -> Result<Self, Stop> {
        let truths = demands.constraints.iter().map(|constraint| {
            let [resting, running] = [0, 1].map(|runs| states.evaluate(&constraint.condition, &[runs]));
            Ok([resting?.0, running?.0])
        });
        Ok(Self { graph, labels, demands, truths: truths.collect::<Result<_, Stop>>()?, budget: states.context.budget })
    }

    /// Those that pass only states that `is_allowed` accepts.
    pub(crate) fn cycles(&self, is_allowed: impl Fn(StateId) -> bool) -> Result<FairCycles<'_>, Stop> {
        let components = self.graph.components(|edge| is_allowed(edge.target), self.budget)?;
        let mut cycles = FairCycles { fairness: self, debts: vec![None; components.count()], components };
        for state in self.graph.states() {
            self.budget.poll_at(state)?;
            if let Some(component) = cycles.components.of(state) {
                let mut debts = cycles.debts[component].take().unwrap_or_else(|| self.debts_at(state));
                debts.retain(|&debt| !cycles.settles(state, debt));
                cycles.debts[component] = Some(if debts.is_empty() { Vec::new() } else { debts });
            }
        }
        Ok(cycles)
    }

    /// What a cycle through `state` owes.
    fn debts_at(&self, state: StateId) -> Vec<Debt> {
        let edges = self.graph.edges(state).iter().filter(|_| self.demands.weak);
        let processes = edges.flat_map(|edge| self.labels[edge.label as usize].processes()).map(Debt::Process);
        let mut debts: Vec<Debt> = processes.chain((0..self.truths.len()).map(Debt::Constraint)).collect();
        debts.sort();
        debts.dedup();
        debts
    }

    fn pays(&self, source: StateId, edge: &Edge, debt: Debt) -> bool {
        let movers = &self.labels[edge.label as usize];
        match debt {
            Debt::Process(process) => movers.include(process),
            Debt::Constraint(number) => {
                self.truths[number][usize::from(movers.run(&self.demands.constraints[number]))].get(source)
            }
        }
    }

    /// Nothing is owed to a process that is disabled.
    fn waives(&self, state: StateId, debt: Debt) -> bool {
        matches!(debt, Debt::Process(_)) && !self.graph.edges(state).iter().any(|edge| self.pays(state, edge, debt))
    }
}

pub(crate) struct FairCycles<'a> {
    fairness: &'a FairGraph<'a>,
    components: Components,
    /// What each component leaves unsettled.
    debts: Vec<Option<Vec<Debt>>>,
}

impl FairCycles<'_> {
    pub(crate) fn pass(&self, state: StateId) -> bool {
        self.components.of(state).is_some_and(|component| self.debts[component].as_ref().is_some_and(Vec::is_empty))
    }

    /// A step that pays the debt and stays in the component.
    fn payment(&self, state: StateId, debt: Debt) -> Option<Edge> {
        let mut edges = self.fairness.graph.edges(state).iter().copied();
        edges.find(|edge| self.fairness.pays(state, edge, debt) && self.components.joins(state, edge.target))
    }

    fn settles(&self, state: StateId, debt: Debt) -> bool {
        self.fairness.waives(state, debt) || self.payment(state, debt).is_some()
    }

    /// Goes to the nearest state that settles a debt, until none is left, and returns.
    pub(crate) fn cycle_from(&self, start: StateId) -> Result<Vec<Edge>, Stop> {
        let fairness @ FairGraph { graph, budget, .. } = self.fairness;
        let stays = |edge: &Edge| self.components.joins(start, edge.target);
        let (mut cycle, mut here, mut owed) = (Vec::new(), start, fairness.debts_at(start));
        while !owed.is_empty() {
            let settles_some = |state| owed.iter().any(|&debt| self.settles(state, debt));
            let steps = match owed.iter().find_map(|&debt| self.payment(here, debt)) {
                Some(step) => vec![step],
                None => graph.walk(here, stays, settles_some, budget)?,
            };
            if steps.is_empty() {
                break;
            }
            for step in steps {
                owed.retain(|&debt| !fairness.pays(here, &step, debt) && !fairness.waives(step.target, debt));
                here = step.target;
                cycle.push(step);
            }
        }
        if cycle.is_empty() || here != start {
            cycle.extend(graph.walk(here, stays, |state| state == start, budget)?);
        }
        Ok(cycle)
    }
}
