//! Lists the state space with the price of each step, and has the optimal cycle found and replayed.

use super::howard::{self, MAX_TOTAL, Ratio};
use super::{Price, ratio_of};
use crate::budget::{Budget, Stop};
use crate::check::{Context, Decision};
use crate::fraction::Fraction;
use crate::graph::labelled::{Label, LabelledModel};
use crate::graph::{Edge, Graph, IDLE, join};
use crate::interpreter::Interpreter;
use crate::model::{Model, Scope};
use crate::packed::PackedModel;
use crate::replay::{Claim, Replayer, or_internal_error};
use crate::report::{Counts, Optimum, Outcome, Verdict};
use crate::search::breadth_first::{BreadthFirst, Goal};
use crate::search::lasso::Lasso;
use crate::store::StateId;
use crate::system::TransitionSystem;

const NO_CYCLE: &str = "the model has no cycle, so it has no mean";
const NO_ACCEPTING_CYCLE: &str = "the model has no accepting cycle, so it has no mean";
const ZERO_TIME: &str = "a cycle takes zero time, so its mean is undefined";
const OVERFLOW: &str = "the costs and times are too large for exact arithmetic; use smaller numbers or denominators";

enum Answer {
    /// With no value if the cycle takes no time.
    Cycle(Vec<Edge>, Option<Fraction>),
    Nothing(&'static str),
}

pub(crate) fn decide(model: &Model, optimum: Optimum, Context { budget, crew, options }: Context<'_>) -> Decision {
    let labelled = LabelledModel::<Price>::new(model);
    let packed = PackedModel::new(&labelled.model, Vec::new(), options.engine, budget);
    let system = labelled.system(&packed, Scope::Product);
    let mut search = match BreadthFirst::new(&system, vec![Goal::Fault], crew) {
        Ok(search) => search,
        Err(stop) => return Outcome::stopped(stop, Counts::default()).into(),
    };
    let end = search.explore(budget, |_| false);
    let (counts, prices) = (search.counts(), labelled.labels());
    let answer = end.and_then(|()| {
        let mut graph = search.graph(budget)?;
        if model.observer.is_some() {
            let is_accepting = |id| system.is_accepting(search.store.states(&[id]).get(0));
            if !keep_accepting_components(&mut graph, is_accepting, budget)? {
                return Ok(Answer::Nothing(NO_ACCEPTING_CYCLE));
            }
        }
        solve(&graph, &prices, optimum, budget)
    });

    let replayer = Replayer { interpreter: &Interpreter::new(model), scope: Scope::Product };
    let cells = replayer.interpreter.initial().len();
    let unpack = |state: &[u64]| packed.layout.unpack(state)[..cells].to_vec();
    let prove = |mut cycle: Vec<Edge>, value: Option<Fraction>| {
        let entry = cycle.iter().map(|edge| edge.target).min().ok_or("its cycle is empty")?;
        let Lasso { path, cycle_start } = join(search.ids_to(entry), &mut cycle);
        let mut paid = Vec::new();
        let (trace, _) = replayer.follow(
            search.store.states(&path).iter().map(unpack),
            Some(cycle_start),
            |step, commands| {
                step < cycle_start || prices[cycle[step - cycle_start].label as usize] == Price::of_step(commands)
            },
            |step, _, commands| paid.extend((step >= cycle_start).then(|| Price::of_step(commands))),
        )?;
        let outcome = match value {
            Some(_) if ratio_of(&paid) == value => Outcome::new(Verdict::Holds, counts),
            None if paid.iter().all(|price| price.time == 0) => Outcome::inconclusive(ZERO_TIME.to_owned(), counts),
            _ => return Err("its cycle has another mean"),
        };
        Ok(Outcome { trace: Some(trace), value, ..outcome })
    };
    let outcome = match answer {
        Ok(Answer::Cycle(cycle, value)) => or_internal_error(prove(cycle, value), counts),
        Ok(Answer::Nothing(reason)) => Outcome::inconclusive(reason.to_owned(), counts),
        Err(stop) => Outcome::stopped(stop, counts),
    };
    let fault = search.finding(Goal::Fault).map(|finding| {
        replayer.outcome(search.path_to(finding.state).iter().map(unpack), Claim::Fault, finding.counts)
    });
    Decision { outcome, fault }
}

/// Makes every other state a dead end, deadlocks too. Tells whether any state is left.
fn keep_accepting_components(
    graph: &mut Graph<'_>,
    is_accepting: impl Fn(StateId) -> bool,
    budget: &Budget<'_>,
) -> Result<bool, Stop> {
    let components = graph.components(|edge| edge.label != IDLE, budget)?;
    let mut accepts = vec![false; components.count()];
    for state in graph.states() {
        budget.poll_at(state)?;
        if let Some(component) = components.of(state) {
            accepts[component] = accepts[component] || is_accepting(state);
        }
    }
    for (state, edges) in (0..).zip(&mut graph.0) {
        if !components.of(state).is_some_and(|component| accepts[component]) {
            *edges = &[];
        }
    }
    Ok(accepts.contains(&true))
}

fn solve(graph: &Graph<'_>, prices: &[Price], optimum: Optimum, budget: &Budget<'_>) -> Result<Answer, Stop> {
    if let Some(cycle) = timeless_cycle(graph, prices, budget)? {
        return Ok(Answer::Cycle(cycle, None));
    }
    let sign = if optimum == Optimum::Min { 1 } else { -1 };
    let Some((weights, scale)) = whole_weights(prices, sign, graph.len()) else { return Ok(Answer::Nothing(OVERFLOW)) };
    let Some((Ratio { cost, time }, cycle)) = howard::least_cycle(graph, &weights, budget)? else {
        return Ok(Answer::Nothing(NO_CYCLE));
    };
    let value = Fraction::new((sign * cost).into(), time.into()).and_then(|scaled| scaled.checked_div(scale));
    Ok(if value.is_some() { Answer::Cycle(cycle, value) } else { Answer::Nothing(OVERFLOW) })
}

fn timeless_cycle(graph: &Graph<'_>, prices: &[Price], budget: &Budget<'_>) -> Result<Option<Vec<Edge>>, Stop> {
    if prices[IDLE as usize + 1..].iter().all(|price| price.time > 0) {
        return Ok(None);
    }
    let is_instant = |edge: &Edge| prices[edge.label as usize].time == 0;
    let components = graph.components(is_instant, budget)?;
    let start = graph.states().find(|&state| components.of(state).is_some());
    start.map(|start| graph.walk(start, is_instant, |state| state == start, budget)).transpose()
}

/// The prices with their costs over a common denominator, and that denominator, if they fit.
fn whole_weights(prices: &[Price], sign: i64, states: usize) -> Option<(Vec<Ratio>, i128)> {
    let scale = prices.iter().try_fold(1, |scale, price| price.cost?.common_denominator(scale))?;
    let bounded = |value: i128| (value.unsigned_abs() <= MAX_TOTAL / states.max(1) as u128).then_some(value as i64);
    let weight = |price: &Price| {
        Some(Ratio { cost: sign * bounded(price.cost?.scaled_by(scale)?)?, time: bounded(price.time.into())? })
    };
    Some((prices.iter().map(weight).collect::<Option<_>>()?, scale))
}
