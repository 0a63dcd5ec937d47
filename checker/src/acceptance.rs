//! Looks for a cycle that an observer accepts, among all cycles or among the fair ones.

use crate::budget::Stop;
use crate::check::{Context, Decision};
use crate::cluster::Team;
use crate::fairness::{self, Audit, Demands, Movers};
use crate::graph::labelled::Label;
use crate::interpreter::Valuation;
use crate::model::Scope;
use crate::packed::PackedModel;
use crate::reduction::{Preserved, Reduction, ignores_stuttering};
use crate::replay::{Claim, Flaw, Replayer, or_internal_error};
use crate::report::{Counts, Outcome, Verdict};
use crate::search::breadth_first::{BreadthFirst, Goal};
use crate::search::cycles::CycleSearch;
use crate::search::lasso::{self, Lasso};
use crate::space::Space;
use crate::system::{StateList, TransitionSystem};
use crate::trace::Trace;

pub(crate) struct Witness {
    pub(crate) lasso: Lasso<StateList>,
    /// Who takes each step of the cycle. Empty if any step between the same states will do.
    pub(crate) movers: Vec<Movers>,
}

pub(crate) struct Search {
    pub(crate) found: Result<Option<Witness>, Stop>,
    pub(crate) counts: Counts,
    pub(crate) path_to_fault: Option<StateList>,
}

impl Search {
    pub(crate) fn never_started(stop: Stop) -> Self {
        Self { found: Err(stop), counts: Counts::default(), path_to_fault: None }
    }
}

/// Decides whether the model's own observer accepts a run.
pub(crate) fn decide(model: &PackedModel<'_>, team: Option<&Team<'_>>, context: Context<'_>) -> Decision {
    let demands = Demands::weak_if(context.options.fair);
    let may_reduce = context.options.reduce && demands.are_none() && ignores_stuttering(model.interpreter.model);
    let reduction = may_reduce.then(|| Reduction::new(model, Vec::new(), Preserved::Runs, context.budget)).flatten();
    let space = Space::new(model, Scope::Product, reduction.as_ref(), team, context);
    let Search { found, counts, path_to_fault } = search(&space, demands);
    let replayer = Replayer { interpreter: &model.interpreter, scope: Scope::Product };
    let unpack = |state: &[u64]| model.layout.unpack(state);
    let outcome = match found {
        Ok(Some(witness)) => {
            or_internal_error(witness.prove_accepting(&replayer, unpack, context.options.fair, counts), counts)
        }
        Ok(None) => Outcome::new(Verdict::Holds, counts),
        Err(stop) => Outcome::stopped(stop, counts),
    };
    let fault = path_to_fault.map(|path| replayer.outcome(path.iter().map(unpack), Claim::Fault, counts));
    Decision { outcome, fault }.reduced_if(space.is_reduced())
}

/// With any demands, the space must be whole and in this process.
pub(crate) fn search(space: &Space<'_>, demands: Demands<'_>) -> Search {
    let (model, context, plain) = (space.model, space.context, space.search_cycles());
    // The plain search stores no steps and stops early, so it goes first, and often settles it.
    let replayer = Replayer { interpreter: &model.interpreter, scope: Scope::Product };
    let is_fair = |witness: &Witness| witness.replay(&replayer, |state| model.layout.unpack(state), demands).is_ok();
    match &plain.found {
        Ok(Some(witness)) if !demands.are_none() && !is_fair(witness) => {
            let fair = fairness::search::search(model, demands, context);
            Search { path_to_fault: fair.path_to_fault.or(plain.path_to_fault), ..fair }
        }
        _ => plain,
    }
}

pub(crate) fn search_all_cycles(
    system: &impl TransitionSystem,
    Context { budget, crew, .. }: Context<'_>,
) -> Result<Search, Stop> {
    let mut search = CycleSearch::new(system, crew)?;
    let found = search.run(budget).map(|found| {
        found.map(|found| Witness { lasso: lasso::shorten(system, &search.store, found, budget), movers: Vec::new() })
    });
    let (counts, path_to_fault) = (search.counts(), search.path_to_fault().map(|path| search.store.states(path)));
    drop(search);
    // The depth-first path stands if the budget does not last for a shortest one.
    let shortest = || {
        let mut nearest = BreadthFirst::new(system, vec![Goal::Fault], crew).ok()?;
        let _ = nearest.explore(budget, |search| search.finding(Goal::Fault).is_some());
        Some(nearest.path_to(nearest.finding(Goal::Fault)?.state))
    };
    Ok(Search { found, counts, path_to_fault: path_to_fault.map(|path| shortest().unwrap_or(path)) })
}

impl Witness {
    pub(crate) fn prove_accepting(
        &self,
        replayer: &Replayer<'_, '_>,
        unpack: impl Fn(&[u64]) -> Valuation,
        must_be_fair: bool,
        counts: Counts,
    ) -> Result<Outcome, Flaw> {
        let mut cycle = self.lasso.path.iter().skip(self.lasso.cycle_start + 1);
        if !cycle.any(|state| replayer.interpreter.is_accepting(&unpack(state))) {
            return Err("its cycle has no accepting state");
        }
        let trace = self.replay(replayer, unpack, Demands::weak_if(must_be_fair))?;
        Ok(Outcome { trace: Some(trace), ..Outcome::new(Verdict::Violated, counts) })
    }

    /// Proves that the lasso is a fair run.
    pub(crate) fn replay(
        &self,
        replayer: &Replayer<'_, '_>,
        unpack: impl Fn(&[u64]) -> Valuation,
        demands: Demands<'_>,
    ) -> Result<Trace, Flaw> {
        let Lasso { path, cycle_start } = &self.lasso;
        let mut audit = Audit::new(replayer.interpreter, replayer.scope, demands);
        let (trace, last) = replayer.follow(
            path.iter().map(unpack),
            Some(*cycle_start),
            |step, commands| {
                let wanted = step.checked_sub(*cycle_start).and_then(|step| self.movers.get(step));
                wanted.is_none_or(|wanted| *wanted == Movers::of_step(commands))
            },
            |step, source, commands| {
                if step >= *cycle_start {
                    audit.add_step(source, &Movers::of_step(commands));
                }
            },
        )?;
        if *cycle_start == trace.steps.len() {
            audit.add_step(&last, &Movers::idle());
        }
        if audit.is_fair() { Ok(trace) } else { Err("its cycle is not fair") }
    }

    /// Writes the same infinite run in the fewest steps.
    pub(crate) fn tighten(&mut self) {
        let Self { lasso: Lasso { path, cycle_start }, movers } = self;
        let steps = path.len() - 1 - *cycle_start;
        let step = |at: usize| (path.get(*cycle_start + at), movers.get(at));
        let repeats_after =
            |period: &usize| steps.is_multiple_of(*period) && (*period..steps).all(|at| step(at) == step(at - period));
        let period = (1..steps).find(repeats_after).unwrap_or(steps);
        movers.truncate(period);

        let overlap = (0..*cycle_start).rev().take_while(|&at| path.get(at) == path.get(at + period)).count();
        *cycle_start -= overlap;
        path.truncate(*cycle_start + period + 1);
        if !movers.is_empty() {
            movers.rotate_right(overlap % period);
        }
    }
}
