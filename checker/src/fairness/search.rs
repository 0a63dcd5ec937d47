//! Finds a fair accepting cycle, by looking at the graph now and then while it grows.

use super::cycles::FairGraph;
use super::{Demands, Movers};
use crate::acceptance::{Search, Witness};
use crate::check::Context;
use crate::graph::join;
use crate::graph::labelled::LabelledModel;
use crate::graph::stored::StoredStates;
use crate::model::Scope;
use crate::packed::PackedModel;
use crate::search::breadth_first::{BreadthFirst, Goal};
use crate::search::lasso::Lasso;
use crate::system::{StateList, TransitionSystem};

/// The graph is first examined at this many states, and again each time it has grown fourfold.
const FIRST_LOOK: u64 = if cfg!(test) { 8 } else { 1024 };

/// Its paths are in the layout of `plain`.
pub(crate) fn search(plain: &PackedModel<'_>, demands: Demands<'_>, context: Context<'_>) -> Search {
    let Context { budget, crew, options } = context;
    let labelled = LabelledModel::<Movers>::new(plain.interpreter.model);
    let packed = PackedModel::new(&labelled.model, Vec::new(), options.engine, budget);
    let system = labelled.system(&packed, Scope::Product);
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
        let states = StoredStates::new(&packed, &search, context);
        let fairness = FairGraph::new(&graph, labels.clone(), &states, demands)?;
        let cycles = fairness.cycles(|_| true)?;
        let is_accepting = |id| system.is_accepting(search.store.states(&[id]).get(0));
        if let Some(start) = graph.states().find(|&id| cycles.pass(id) && is_accepting(id)) {
            let mut cycle = cycles.cycle_from(start)?;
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
