//! The states that a search goes through: all or a reduced set, in this process or across a cluster.

use crate::acceptance::{self, Search};
use crate::budget::{Budget, Stop};
use crate::check::Context;
use crate::cluster::{self, Team};
use crate::model::Scope;
use crate::packed::PackedModel;
use crate::reduction::{ReducedSystem, Reduction};
use crate::report::Counts;
use crate::search::breadth_first::{BreadthFirst, Goal};
use crate::system::{StateList, TransitionSystem};

/// What a breadth-first search looks for. It notes a fault on its way, too.
#[derive(Clone, Copy)]
pub(crate) struct Quest<'a> {
    pub(crate) goals: &'a [Goal],
    /// Whether to go on when all goals are found.
    pub(crate) is_exhaustive: bool,
}

impl Quest<'_> {
    pub(crate) fn goals_and_fault(self) -> Vec<Goal> {
        self.goals.iter().copied().chain([Goal::Fault]).collect()
    }

    pub(crate) fn is_done(self, is_found: impl Fn(Goal) -> bool) -> bool {
        !self.is_exhaustive && self.goals.iter().copied().all(is_found)
    }
}

/// A path to a nearest state of some goal, with the counts at the end of its level.
pub(crate) struct Found {
    pub(crate) goal: Goal,
    pub(crate) path: StateList,
    pub(crate) counts: Counts,
}

pub(crate) struct Exploration {
    pub(crate) found: Vec<Found>,
    /// If it is `Ok`, no reachable state meets a goal that was asked for and not found.
    pub(crate) end: Result<(), Stop>,
    pub(crate) counts: Counts,
}

impl Exploration {
    pub(crate) fn never_started(stop: Stop) -> Self {
        Self { found: Vec::new(), end: Err(stop), counts: Counts::default() }
    }

    /// Runs a search that was made for [`Quest::goals_and_fault`].
    pub(crate) fn by(
        search: &mut BreadthFirst<'_, impl TransitionSystem>,
        quest: Quest<'_>,
        budget: &Budget<'_>,
    ) -> Self {
        let end = search.explore(budget, |search| quest.is_done(|goal| search.finding(goal).is_some()));
        let found = quest.goals_and_fault().into_iter().filter_map(|goal| {
            search.finding(goal).map(|finding| Found {
                goal,
                path: search.path_to(finding.state),
                counts: finding.counts,
            })
        });
        Self { found: found.collect(), end, counts: search.counts() }
    }

    pub(crate) fn of(&self, goal: Goal) -> Option<&Found> {
        self.found.iter().find(|found| found.goal == goal)
    }
}

/// Its searches give paths as `model` packs them. In a cluster, every rank must make the same calls.
pub(crate) struct Space<'a> {
    pub(crate) model: &'a PackedModel<'a>,
    pub(crate) context: Context<'a>,
    scope: Scope,
    reduced: Option<ReducedSystem<'a>>,
    team: Option<&'a Team<'a>>,
}

impl<'a> Space<'a> {
    pub(crate) fn new(
        model: &'a PackedModel<'a>,
        scope: Scope,
        reduction: Option<&'a Reduction>,
        team: Option<&'a Team<'a>>,
        context: Context<'a>,
    ) -> Self {
        let reduce = |reduction| ReducedSystem::new(reduction, scope, context.options.engine, context.budget);
        Self { model, context, scope, reduced: reduction.map(reduce), team }
    }

    /// Whether a search has left a step out.
    pub(crate) fn is_reduced(&self) -> bool {
        let here = self.reduced.as_ref().is_some_and(ReducedSystem::has_left_steps_out);
        match self.team {
            Some(team) => team.sum(Ok(()), here.into()).map_or(self.reduced.is_some(), |ranks| ranks > 0),
            None => here,
        }
    }

    pub(crate) fn explore(&self, quest: Quest<'_>, budget: &Budget<'_>) -> Exploration {
        let Some(reduced) = &self.reduced else {
            return self.explore_in(&self.model.scoped(self.scope), quest, budget);
        };
        let mut exploration = self.explore_in(reduced, quest, budget);
        for Found { path, .. } in &mut exploration.found {
            *path = reduced.restore(path, self.model);
        }
        exploration
    }

    /// Looks for an accepting cycle, whether fair or not.
    pub(crate) fn search_cycles(&self) -> Search {
        let Some(reduced) = &self.reduced else { return self.search_cycles_in(&self.model.scoped(self.scope)) };
        let mut search = self.search_cycles_in(reduced);
        let lasso = search.found.iter_mut().flatten().map(|witness| &mut witness.lasso.path);
        for path in lasso.chain(&mut search.path_to_fault) {
            *path = reduced.restore(path, self.model);
        }
        search
    }

    fn explore_in(&self, system: &impl TransitionSystem, quest: Quest<'_>, budget: &Budget<'_>) -> Exploration {
        let exploration = match self.team {
            Some(team) => cluster::explore(system, quest, team, budget),
            None => BreadthFirst::new(system, quest.goals_and_fault(), self.context.crew)
                .map(|mut search| Exploration::by(&mut search, quest, budget)),
        };
        exploration.unwrap_or_else(Exploration::never_started)
    }

    fn search_cycles_in(&self, system: &impl TransitionSystem) -> Search {
        let search = match self.team {
            Some(team) => cluster::search_cycles(system, team, self.context.budget),
            None => acceptance::search_all_cycles(system, self.context),
        };
        search.unwrap_or_else(Search::never_started)
    }
}
