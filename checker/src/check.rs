//! Decides which searches answer the properties, runs them, and has their traces replayed.

use std::time::Duration;

use crate::budget::Budget;
use crate::cluster::Team;
use crate::interpreter::Interpreter;
use crate::model::{Expr, Model, ModelError, Scope, UnaryOp};
use crate::options::{Monitor, Options};
use crate::packed::{PackedModel, Predicate};
use crate::reduction::{Preserved, Reduction};
use crate::replay::{Claim, Replayer};
use crate::report::{Outcome, Property, Report, Verdict};
use crate::search::breadth_first::{BreadthFirst, Goal};
use crate::search::crew::Crew;
use crate::space::{Exploration, Quest, Space};
use crate::survey::{Survey, survey};
use crate::{acceptance, ctl, ltl, mean};

/// How far a search goes on for the survey alone, once the verdicts are known.
const SURVEY_STATES: u64 = 2_000_000;
const SURVEY_TIME: Duration = Duration::from_secs(1);

pub(crate) const READS_OBSERVER: &str = "the formula reads the model's own property automaton, which takes no part";

/// Checks `properties`, sharing one search among as many as it can.
pub fn check(
    model: &Model,
    properties: &[Property],
    options: &Options,
    monitor: &Monitor,
) -> Result<Report, ModelError> {
    validate(model, properties)?;
    crate::engines::run(model, properties, options, &Budget::new(options, monitor))
}

pub(crate) fn validate(model: &Model, properties: &[Property]) -> Result<(), ModelError> {
    model.validate()?;
    let predicates: Vec<Predicate> = properties.iter().map(predicate_of).collect();
    predicates.iter().flatten().try_for_each(|expr| model.validate_expr(expr, 0))?;
    for property in properties {
        let atoms = match property {
            Property::Ltl(formula) => formula.atoms(),
            Property::Ctl(formula) => formula.atoms(),
            Property::Terms(_) | Property::Timed(_) => return Err(ModelError::Malformed(crate::kinds::OTHER_KIND)),
            _ => Vec::new(),
        };
        atoms.into_iter().try_for_each(|atom| model.validate_expr(atom, 0))?;
    }
    Ok(())
}

/// With a `team`, the properties must be ones that it distributes, and no survey can be asked for.
pub(crate) fn check_explicitly(
    model: &Model,
    properties: &[Property],
    options: &Options,
    budget: &Budget<'_>,
    team: Option<&Team<'_>>,
) -> Result<Report, ModelError> {
    if Interpreter::within(model, budget).initial_states().next() == Ok(None) {
        return Err(ModelError::NoInitialState);
    }
    let predicates: Vec<Predicate> = properties.iter().map(predicate_of).collect();
    let scopes: Vec<Scope> =
        properties.iter().zip(&predicates).map(|(property, predicate)| scope_of(model, property, predicate)).collect();
    let mut checker = Checker {
        model: &PackedModel::new(model, predicates, options.engine, budget),
        context: Context { budget, crew: &Crew::new(options.threads), options },
        team,
        properties,
        outcomes: vec![None; properties.len()],
        fault: None,
        survey: None,
    };
    let (cyclic, safety): (Vec<usize>, Vec<usize>) =
        (0..properties.len()).partition(|&at| is_about_cycles(&properties[at]));
    let (on_system, on_product): (Vec<usize>, Vec<usize>) =
        safety.into_iter().partition(|&at| scopes[at] == Scope::System);

    if !on_system.is_empty() {
        checker.search_states(Scope::System, &on_system);
    }
    if !on_product.is_empty() {
        checker.search_states(Scope::Product, &on_product);
    }
    let (branching, linear): (Vec<usize>, Vec<usize>) =
        cyclic.into_iter().partition(|&at| matches!(properties[at], Property::Ctl(_)));
    checker.decide_ctl(&branching);
    linear.into_iter().for_each(|at| checker.search_cycles(at));
    // Whoever asks for a reduction does not want all states listed for the survey's sake.
    let is_reduced = checker.outcomes.iter().flatten().any(|outcome| outcome.is_reduced);
    if options.survey && on_system.is_empty() && checker.survey.is_none() && !is_reduced {
        checker.search_states(Scope::System, &[]);
    }
    Ok(report(checker.outcomes.into_iter().flatten().collect(), checker.fault, checker.survey))
}

/// Leaves `fault` out if an outcome shows one.
pub(crate) fn report(outcomes: Vec<Outcome>, fault: Option<Outcome>, survey: Option<Survey>) -> Report {
    let is_shown = outcomes.iter().any(|outcome| outcome.trace.as_ref().is_some_and(|trace| trace.ends_in_fault));
    Report { outcomes, fault: fault.filter(|_| !is_shown), survey }
}

fn is_about_cycles(property: &Property) -> bool {
    matches!(property, Property::NoAcceptingCycle | Property::Ltl(_) | Property::Mean(_) | Property::Ctl(_))
}

/// The states that decide the property, if a condition describes them.
pub(crate) fn predicate_of(property: &Property) -> Predicate {
    match property {
        Property::Invariant(conditions) => {
            conditions.iter().map(|(_, holds)| Expr::unary(UnaryOp::Not, holds.clone())).collect()
        }
        Property::Reachable(condition) => vec![condition.clone()],
        _ => Vec::new(),
    }
}

pub(crate) fn scope_of(model: &Model, property: &Property, predicate: &Predicate) -> Scope {
    let involves_observer = matches!(property, Property::Count | Property::NoAcceptingCycle | Property::Mean(_))
        || predicate.iter().any(|expr| model.reads_observer(expr));
    if involves_observer && model.observer.is_some() { Scope::Product } else { Scope::System }
}

/// What the searches of one check share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) budget: &'a Budget<'a>,
    pub(crate) crew: &'a Crew,
    pub(crate) options: &'a Options,
}

/// The outcome of one property, and a fault of the model that its search met.
pub(crate) struct Decision {
    pub(crate) outcome: Outcome,
    pub(crate) fault: Option<Outcome>,
}

impl Decision {
    pub(crate) fn reduced_if(self, is_reduced: bool) -> Self {
        let mark = |outcome| Outcome { is_reduced, ..outcome };
        Self { outcome: mark(self.outcome), fault: self.fault.map(mark) }
    }
}

impl From<Outcome> for Decision {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, fault: None }
    }
}

struct Checker<'a> {
    model: &'a PackedModel<'a>,
    context: Context<'a>,
    team: Option<&'a Team<'a>>,
    properties: &'a [Property],
    outcomes: Vec<Option<Outcome>>,
    fault: Option<Outcome>,
    survey: Option<Survey>,
}

impl<'a> Checker<'a> {
    /// What to look for, and what finding it claims. Counting looks for nothing.
    fn goal_of(&self, position: usize) -> Option<(Goal, Claim<'a>)> {
        match &self.properties[position] {
            Property::DeadlockFree => Some((Goal::Deadlock, Claim::Deadlock)),
            Property::FaultFree => Some((Goal::Fault, Claim::Fault)),
            Property::Invariant(conditions) => Some((Goal::Predicate(position), Claim::Breaks(conditions))),
            Property::Reachable(condition) => Some((Goal::Predicate(position), Claim::Reaches(condition))),
            _ => None,
        }
    }

    fn search_states(&mut self, scope: Scope, positions: &[usize]) {
        let Context { budget, crew, options } = self.context;
        let goals: Vec<Goal> = positions.iter().filter_map(|&at| Some(self.goal_of(at)?.0)).collect();
        let quest = Quest { goals: &goals, is_exhaustive: goals.len() < positions.len() };
        let reduction = if options.reduce && scope == Scope::System { self.reduction_for(positions) } else { None };
        if !options.survey || scope != Scope::System || reduction.is_some() {
            let space = Space::new(self.model, scope, reduction.as_ref(), self.team, self.context);
            let exploration = space.explore(quest, budget);
            return self.conclude(scope, positions, &exploration, space.is_reduced());
        }

        let system = self.model.scoped(scope);
        let mut search = match BreadthFirst::new(&system, quest.goals_and_fault(), crew) {
            Ok(search) => search,
            Err(stop) => return self.conclude(scope, positions, &Exploration::never_started(stop), false),
        };
        let exploration = Exploration::by(&mut search, quest, budget);
        self.conclude(scope, positions, &exploration, false);
        if exploration.end.is_ok() {
            // The survey itself says whether this got to the end.
            let _ = search.explore(&budget.narrowed(SURVEY_STATES, SURVEY_TIME), |_| false);
        }
        self.survey = Some(survey(self.model, &search, crew, budget));
    }

    fn reduction_for(&self, positions: &[usize]) -> Option<Reduction> {
        let asked: Vec<&Property> = positions.iter().map(|&at| &self.properties[at]).collect();
        if asked.is_empty() || asked.contains(&&Property::Count) {
            return None;
        }
        let predicates = self.properties.iter().map(predicate_of).collect();
        Reduction::new(self.model, predicates, Preserved::Safety(&asked), self.context.budget)
    }

    fn conclude(&mut self, scope: Scope, positions: &[usize], exploration: &Exploration, is_reduced: bool) {
        let (layout, replayer) = (&self.model.layout, Replayer { interpreter: &self.model.interpreter, scope });
        let replay = |(goal, claim): (Goal, Claim<'_>)| {
            let found = exploration.of(goal)?;
            Some(replayer.outcome(found.path.iter().map(|state| layout.unpack(state)), claim, found.counts))
        };
        for &at in positions {
            let goal = self.goal_of(at);
            let outcome = goal.and_then(replay).unwrap_or_else(|| match (exploration.end, goal) {
                (Err(stop), _) => Outcome::stopped(stop, exploration.counts),
                (Ok(()), Some((_, Claim::Reaches(_)))) => Outcome::new(Verdict::Violated, exploration.counts),
                (Ok(()), _) => Outcome::new(Verdict::Holds, exploration.counts),
            });
            self.outcomes[at] = Some(Outcome { is_reduced, ..outcome });
        }
        if self.fault.is_none() {
            self.fault = replay((Goal::Fault, Claim::Fault)).map(|fault| Outcome { is_reduced, ..fault });
        }
    }

    fn decide_ctl(&mut self, positions: &[usize]) {
        let formula_at =
            |&at: &usize| if let Property::Ctl(formula) = &self.properties[at] { Some(formula) } else { None };
        let formulas: Vec<_> = positions.iter().filter_map(formula_at).collect();
        if formulas.is_empty() {
            return;
        }
        let decisions = ctl::explicit::decide(self.model.interpreter.model, &formulas, self.context);
        positions.iter().zip(decisions.outcomes).for_each(|(&at, outcome)| self.outcomes[at] = Some(outcome));
        self.fault = self.fault.take().or(decisions.fault);
        self.survey = decisions.survey.or(self.survey.take());
    }

    fn search_cycles(&mut self, position: usize) {
        let model = self.model.interpreter.model;
        let Decision { outcome, fault } = match &self.properties[position] {
            Property::Ltl(formula) => ltl::decide::decide(model, formula, self.team, self.context),
            Property::Mean(optimum) => mean::decide::decide(model, *optimum, self.context),
            _ => acceptance::decide(self.model, self.team, self.context),
        };
        self.outcomes[position] = Some(outcome);
        self.fault = self.fault.take().or(fault);
    }
}
