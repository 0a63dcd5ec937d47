//! Shortest paths to the states of a lasso, also through states that its search never stored.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::breadth_first::{BreadthFirst, Goal};
use super::crew::Crew;
use super::lasso::Lasso;
use crate::budget::{Budget, Stop};
use crate::system::{Expansion, StateList, TransitionSystem};

/// About the most that each of the two searches may take.
const BYTES: u64 = 32 << 20;
const TIME: Duration = Duration::from_millis(500);

/// Replaces the cycle by a shortest one through one of its accepting states, and then the stem by a
/// shortest path to that cycle. Each stays as it is if its search does not get there.
pub(super) fn straighten<S: TransitionSystem>(
    system: &S,
    lasso: Lasso<StateList>,
    bytes_in_use: u64,
    budget: &Budget<'_>,
) -> Lasso<StateList> {
    if budget.allow_memory(bytes_in_use + BYTES).is_err() {
        return lasso;
    }
    let lasso = with_shortest_stem(system, &lasso.path, lasso.cycle_start, budget).unwrap_or(lasso);
    let turned =
        shortest_cycle(system, &lasso, budget).filter(|cycle| cycle.len() < lasso.path.len() - lasso.cycle_start);
    let shorter = turned.and_then(|cycle| with_shortest_stem(system, &cycle, 0, budget));
    shorter.filter(|shorter| shorter.path.len() < lasso.path.len()).unwrap_or(lasso)
}

/// It starts and ends with the first accepting state of the lasso's cycle.
fn shortest_cycle<S: TransitionSystem>(system: &S, lasso: &Lasso<StateList>, budget: &Budget<'_>) -> Option<StateList> {
    let accepting = lasso.path.iter().skip(lasso.cycle_start).find(|state| system.is_accepting(state))?;
    let (mut starts, mut cycle) = (StateList::new(system.width()), StateList::new(system.width()));
    system.expand(accepting, &mut system.workspace(), &mut starts).ok()?;
    cycle.push(accepting);
    cycle.append(&Route { system, starts: Some(starts), ends: FxHashMap::from_iter([(accepting, 0)]) }.find(budget)?);
    Some(cycle)
}

/// A lasso around the cycle that `path` has from `cycle_start` to its end.
fn with_shortest_stem<S: TransitionSystem>(
    system: &S,
    path: &StateList,
    cycle_start: usize,
    budget: &Budget<'_>,
) -> Option<Lasso<StateList>> {
    let ends = path.iter().enumerate().map(|(position, state)| (state, position)).skip(cycle_start).collect();
    let route = Route { system, starts: None, ends };
    let mut shorter = route.find(budget)?;
    let stem = shorter.len() - 1;
    let entry = route.ends[shorter.get(stem)];
    (entry + 1..path.len()).chain(cycle_start + 1..=entry).for_each(|position| shorter.push(path.get(position)));
    Some(Lasso { path: shorter, cycle_start: stem })
}

/// A system with its own goal, and perhaps its own initial states.
struct Route<'a, S> {
    system: &'a S,
    starts: Option<StateList>,
    /// Each with its position in a path.
    ends: FxHashMap<&'a [u64], usize>,
}

impl<S: TransitionSystem> Route<'_, S> {
    fn find(&self, budget: &Budget<'_>) -> Option<StateList> {
        const END: Goal = Goal::Predicate(0);
        const BYTES_BESIDE_STATE: u64 = 24;
        let states = BYTES / (self.width() as u64 * 8 + BYTES_BESIDE_STATE);
        let crew = Crew::new(Some(1));
        let mut search = BreadthFirst::new(self, vec![END], &crew).ok()?;
        // What it found stands, even if it then ran out of budget.
        let _ = search.explore(&budget.narrowed(states, TIME), |search| search.finding(END).is_some());
        Some(search.path_to(search.finding(END)?.state))
    }
}

impl<S: TransitionSystem> TransitionSystem for Route<'_, S> {
    type Workspace = S::Workspace;

    const KEEPS_STEPS: bool = false;

    fn width(&self) -> usize {
        self.system.width()
    }

    fn workspace(&self) -> S::Workspace {
        self.system.workspace()
    }

    fn initial_states(&self, visit: &mut dyn FnMut(&StateList) -> Result<(), Stop>) -> Result<(), Stop> {
        match &self.starts {
            Some(starts) => visit(starts),
            None => self.system.initial_states(visit),
        }
    }

    fn expand(&self, state: &[u64], workspace: &mut S::Workspace, targets: &mut StateList) -> Result<Expansion, Stop> {
        self.system.expand(state, workspace, targets)
    }

    fn matches(&self, _: usize, state: &[u64]) -> bool {
        self.ends.contains_key(state)
    }

    fn is_accepting(&self, state: &[u64]) -> bool {
        self.system.is_accepting(state)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Observer, Scope, Stage, VariableId};
    use crate::packed::PackedModel;
    use crate::tests::random::{arrow, counters};
    use crate::{Engine, Monitor, Options};

    #[test]
    fn a_lasso_that_wanders_becomes_the_shortest_one() {
        // A walk from 0 to 9 that turns back to 4, with short cuts from 0 to 6 and from 6 to 9.
        let mut model = counters(1, 9);
        model.stages[0].commands.extend([arrow(1, 9, 4), arrow(2, 0, 6), arrow(3, 6, 9)]);
        model.observer = Some(Observer::new(Stage::default(), vec![(VariableId(0), 9)], vec![]));
        let monitor = Monitor::default();
        let budget = Budget::new(&Options::default(), &monitor);
        let packed = PackedModel::new(&model, vec![], Engine::Interpreter, &budget);
        let mut path = StateList::new(1);
        for value in (0..=9).chain([4]) {
            packed.layout.pack(&[value], path.room_for(1));
            path.keep(1);
        }
        let lasso = straighten(&packed.scoped(Scope::System), Lasso { path, cycle_start: 4 }, 0, &budget);
        let values: Vec<i32> = lasso.path.iter().map(|state| packed.layout.read(state, 0)).collect();
        assert_eq!((values, lasso.cycle_start), (vec![0, 6, 9, 4, 5, 6], 1));
    }
}
