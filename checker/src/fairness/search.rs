//! Finds a fair accepting cycle.
//!
//! A strongly connected component holds one exactly if it has an accepting state and excuses every
//! process: somewhere in it the process is disabled, or moves without leaving it. So fairness adds
//! no states, whatever the number of processes.

use super::Movers;
use crate::acceptance::{Search, Witness};
use crate::budget::{Budget, Stop};
use crate::check::Context;
use crate::graph::components::Components;
use crate::graph::labelled::LabelledModel;
use crate::graph::{Edge, Graph, join};
use crate::model::ProcessId;
use crate::packed::PackedModel;
use crate::search::breadth_first::{BreadthFirst, Goal};
use crate::search::lasso::Lasso;
use crate::store::StateId;
use crate::system::{StateList, TransitionSystem};

/// The graph is first examined at this many states, and again each time it has grown fourfold.
const FIRST_LOOK: u64 = if cfg!(test) { 8 } else { 1024 };

/// Its paths are in the layout of `plain`.
pub(crate) fn search(plain: &PackedModel<'_>, Context { budget, crew, options }: Context<'_>) -> Search {
    let labelled = LabelledModel::<Movers>::new(plain.interpreter.model);
    let packed = PackedModel::new(&labelled.model, Vec::new(), options.engine, budget);
    let system = labelled.system(&packed);
    let mut search = match BreadthFirst::new(&system, vec![Goal::Fault], crew) {
        Ok(search) => search,
        Err(stop) => return Search::never_started(stop),
    };
    let repack = |states: StateList| {
        let mut path = StateList::new(plain.layout.width);
        for state in states.iter() {
            plain.layout.pack(&packed.layout.unpack(state), path.room_for(1));
            path.keep(1);
        }
        path
    };

    let mut look = || loop {
        let next_look = FIRST_LOOK.max(4 * search.counts().states);
        let end = search.explore(budget, |search| search.counts().states >= next_look);
        let (graph, labels) = (search.graph(budget)?, labelled.labels());
        let components = graph.components(|_| true, budget)?;
        let fairness = Fairness { graph: &graph, labels: &labels, components: &components, budget };
        if let Some(start) = fairness.nearest_start(|id| system.is_accepting(search.store.states(&[id]).get(0)))? {
            let mut cycle = fairness.cycle_from(start)?;
            let Lasso { path, cycle_start } = join(search.ids_to(start), &mut cycle);
            let movers = cycle.iter().map(|edge| labels[edge.label as usize].clone()).collect();
            return Ok(Some(Witness {
                lasso: Lasso { path: repack(search.store.states(&path)), cycle_start },
                movers,
            }));
        }
        end?;
        if search.is_complete() {
            return Ok(None);
        }
    };
    let found = look();
    let path_to_fault = search.finding(Goal::Fault).map(|finding| repack(search.path_to(finding.state)));
    Search { found, counts: search.counts(), path_to_fault }
}

struct Fairness<'a> {
    graph: &'a Graph<'a>,
    labels: &'a [Movers],
    components: &'a Components,
    budget: &'a Budget<'a>,
}

impl Fairness<'_> {
    fn moves(&self, edge: &Edge, process: ProcessId) -> bool {
        self.labels[edge.label as usize].include(process)
    }

    fn enabled(&self, state: StateId) -> Vec<ProcessId> {
        let labels = self.graph.edges(state).iter().map(|edge| &self.labels[edge.label as usize]);
        let mut processes: Vec<ProcessId> = labels.flat_map(Movers::processes).collect();
        processes.sort();
        processes.dedup();
        processes
    }

    fn is_enabled(&self, state: StateId, process: ProcessId) -> bool {
        self.graph.edges(state).iter().any(|edge| self.moves(edge, process))
    }

    /// A step of `process` that stays in the component.
    fn inner_step(&self, state: StateId, process: ProcessId) -> Option<Edge> {
        let mut edges = self.graph.edges(state).iter().copied();
        edges.find(|edge| self.moves(edge, process) && self.components.joins(state, edge.target))
    }

    fn excuses(&self, state: StateId, process: ProcessId) -> bool {
        !self.is_enabled(state, process) || self.inner_step(state, process).is_some()
    }

    /// The first accepting state of a component that excuses every process.
    fn nearest_start(&self, is_accepting: impl Fn(StateId) -> bool) -> Result<Option<StateId>, Stop> {
        let mut unexcused: Vec<Option<Vec<ProcessId>>> = vec![None; self.components.count()];
        for state in self.graph.states() {
            self.budget.poll_at(state)?;
            if let Some(component) = self.components.of(state) {
                let processes = unexcused[component].get_or_insert_with(|| self.enabled(state));
                processes.retain(|&process| !self.excuses(state, process));
            }
        }
        let is_fair = |component: usize| unexcused[component].as_ref().is_some_and(Vec::is_empty);
        Ok(self.graph.states().find(|&state| self.components.of(state).is_some_and(is_fair) && is_accepting(state)))
    }

    /// Goes to the nearest excuse for a process that still needs one, until none does, and returns.
    fn cycle_from(&self, start: StateId) -> Result<Vec<Edge>, Stop> {
        let stays = |edge: &Edge| self.components.joins(start, edge.target);
        let (mut cycle, mut here, mut owed) = (Vec::new(), start, self.enabled(start));
        while !owed.is_empty() {
            let has_excuse = |state| owed.iter().any(|&process| self.excuses(state, process));
            let steps = match owed.iter().find_map(|&process| self.inner_step(here, process)) {
                Some(step) => vec![step],
                None => self.graph.walk(here, stays, has_excuse, self.budget)?,
            };
            let Some(last) = steps.last() else { break };
            here = last.target;
            for step in steps {
                owed.retain(|&process| !self.moves(&step, process) && self.is_enabled(step.target, process));
                cycle.push(step);
            }
        }
        if cycle.is_empty() || here != start {
            cycle.extend(self.graph.walk(here, stays, |state| state == start, self.budget)?);
        }
        Ok(cycle)
    }
}
