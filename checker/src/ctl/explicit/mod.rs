//! Checks formulas on the explicit engine. They share one search, which keeps its steps unless
//! every formula is an invariant.

mod invariant;
mod structure;

use std::cell::OnceCell;

use self::invariant::Invariants;
use self::structure::Explicit;
use super::formula::Formula;
use super::nodes::nodes_of;
use crate::budget::Stop;
use crate::check::Context;
use crate::fairness::cycles::FairGraph;
use crate::fairness::{Demands, Movers};
use crate::graph::labelled::{LabelledModel, LabelledSystem};
use crate::graph::stored::StoredStates;
use crate::graph::{Edge, Graph, IDLE};
use crate::interpreter::Interpreter;
use crate::model::{Model, Scope};
use crate::packed::PackedModel;
use crate::replay::Replayer;
use crate::report::{Counts, Outcome};
use crate::search::breadth_first::BreadthFirst;
use crate::store::StateId;
use crate::survey::{Survey, survey};

pub(crate) struct Decisions {
    /// One for each formula.
    pub(crate) outcomes: Vec<Outcome>,
    pub(crate) fault: Option<Outcome>,
    /// If one was asked for and the search was complete.
    pub(crate) survey: Option<Survey>,
}

pub(crate) fn decide(model: &Model, formulas: &[&Formula], context: Context<'_>) -> Decisions {
    let replayer = Replayer { interpreter: &Interpreter::new(model), scope: Scope::System };
    let invariants = Invariants::among(formulas, &replayer, Demands::of(model, context.options));
    let check = Check { model, formulas, invariants, context };
    let decisions = check.without_graph().and_then(|quick| quick.map_or_else(|| check.with_graph(), Ok));
    decisions.unwrap_or_else(|stop| Decisions {
        outcomes: vec![Outcome::stopped(stop, Counts::default()); formulas.len()],
        fault: None,
        survey: None,
    })
}

struct Check<'a> {
    model: &'a Model,
    formulas: &'a [&'a Formula],
    invariants: Invariants<'a>,
    context: Context<'a>,
}

impl Check<'_> {
    /// `None` if some formula needs the graph.
    fn without_graph(&self) -> Result<Option<Decisions>, Stop> {
        let (invariants, Context { budget, crew, options }) = (&self.invariants, self.context);
        if !invariants.are_all() {
            return Ok(None);
        }
        let packed = PackedModel::new(self.model, invariants.predicates(), options.engine, budget);
        let system = packed.scoped(Scope::System);
        let mut search = BreadthFirst::new(&system, invariants.goals(), crew)?;
        let end = search.explore(budget, |search| invariants.are_all_broken(search));
        let outcomes = (0..self.formulas.len()).map(|position| invariants.outcome(position, &packed, &search, end));
        Ok(outcomes.collect::<Option<_>>().map(|outcomes| Decisions {
            outcomes,
            fault: invariants.fault(&packed, &search),
            survey: (options.survey && search.is_complete()).then(|| survey(&packed, &search, crew, budget)),
        }))
    }

    fn with_graph(&self) -> Result<Decisions, Stop> {
        let (invariants, Context { budget, crew, options }) = (&self.invariants, self.context);
        let labelled = LabelledModel::<Movers>::new(self.model);
        let packed = PackedModel::new(&labelled.model, invariants.predicates(), options.engine, budget);
        let system = labelled.system(&packed, Scope::System);
        let mut search = BreadthFirst::new(&system, invariants.goals(), crew)?;
        let end = search.explore(budget, |_| false);
        let survey = (options.survey && search.is_complete()).then(|| survey(&packed, &search, crew, budget));

        let mut outcomes: Vec<_> =
            (0..self.formulas.len()).map(|position| invariants.outcome(position, &packed, &search, end)).collect();
        let end = end.and_then(|()| self.decide_rest(&packed, &search, labelled.labels(), &mut outcomes));
        let stopped = || end.err().map(|stop| Outcome::stopped(stop, search.counts()));
        let outcomes = outcomes.into_iter().filter_map(|outcome| outcome.or_else(stopped)).collect();
        Ok(Decisions { outcomes, fault: invariants.fault(&packed, &search), survey })
    }

    /// Fills in every outcome that is missing, unless it fails.
    fn decide_rest<'a>(
        &self,
        packed: &PackedModel<'_>,
        search: &BreadthFirst<'a, LabelledSystem<'a, Movers>>,
        labels: Vec<Movers>,
        outcomes: &mut [Option<Outcome>],
    ) -> Result<(), Stop> {
        let (Context { budget, options, .. }, counts) = (self.context, search.counts());
        // Two sets for each subformula and constraint, and the steps once more, reversed.
        let subformulas = self.formulas.iter().map(|formula| nodes_of(formula).len()).max().unwrap_or(0);
        let sets = 2 * (subformulas + self.model.fairness.len()) * search.store.reserved().div_ceil(8);
        let graph = search.graph_beside(sets as u64 + counts.transitions * size_of::<StateId>() as u64, budget)?;
        let states = StoredStates::new(packed, search, self.context);

        let is_stuck = |id| {
            let valuation = || packed.layout.unpack(search.store.states(&[id]).get(0));
            graph.edges(id).is_empty()
                && (counts.faults == 0 || packed.interpreter.is_deadlock(Scope::System, &valuation()))
        };
        let deadlocks = states.set_of(states.all.iter().filter(|&id| is_stuck(id)));
        budget.poll()?;
        let stutters: Vec<Edge> = deadlocks.iter().map(|target| Edge { target, label: IDLE }).collect();
        let mut graph = Graph(graph.0);
        stutters.iter().for_each(|edge| graph.0[edge.target as usize] = std::slice::from_ref(edge));

        let structure = Explicit {
            fairness: FairGraph::new(&graph, labels, &states, Demands::of(self.model, options))?,
            reversed: OnceCell::new(),
            initial: states.set_of(states.all.iter().filter(|&id| search.is_initial(id))),
            deadlocks,
            cells: self.model.cells(),
            states: &states,
        };
        for (outcome, formula) in outcomes.iter_mut().zip(self.formulas) {
            outcome.get_or_insert_with(|| super::decide::decide(&structure, self.model, formula, options, counts));
        }
        Ok(())
    }
}
