//! Decides which searches answer the properties, runs them, and has their traces replayed.

use std::time::Duration;

use crate::budget::{Budget, Stop};
use crate::interpreter::Interpreter;
use crate::model::{Expr, Model, ModelError, Scope, UnaryOp};
use crate::options::{Monitor, Options};
use crate::packed::{PackedModel, Predicate};
use crate::replay::{Claim, Replayer};
use crate::report::{Counts, Outcome, Property, Report, Verdict};
use crate::search::breadth_first::{BreadthFirst, Goal};
use crate::search::crew::Crew;
use crate::survey::{Survey, survey};
use crate::system::StateList;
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

    let budget = Budget::new(options, monitor);
    crate::engines::run(model, properties, options, &budget)
}

pub(crate) fn check_explicitly(
    model: &Model,
    properties: &[Property],
    options: &Options,
    budget: &Budget<'_>,
) -> Result<Report, ModelError> {
    if Interpreter::within(model, budget).initial_states().next() == Ok(None) {
        return Err(ModelError::NoInitialState);
    }
    let predicates: Vec<Predicate> = properties.iter().map(predicate_of).collect();
    let scopes: Vec<Scope> =
        properties.iter().zip(&predicates).map(|(property, predicate)| scope_of(model, property, predicate)).collect();
    let mut checker = Checker {
        model: &PackedModel::new(model, predicates, options.engine, budget),
        crew: &Crew::new(options.threads),
        budget,
        properties,
        outcomes: vec![None; properties.len()],
        fault: None,
        survey: None,
    };
    let (cyclic, safety): (Vec<usize>, Vec<usize>) =
        (0..properties.len()).partition(|&at| is_about_cycles(&properties[at]));
    let (on_system, on_product): (Vec<usize>, Vec<usize>) =
        safety.into_iter().partition(|&at| scopes[at] == Scope::System);

    checker.decide(&on_system, |checker| checker.search_states(Scope::System, &on_system, options.survey));
    checker.decide(&on_product, |checker| checker.search_states(Scope::Product, &on_product, false));
    let (branching, linear): (Vec<usize>, Vec<usize>) =
        cyclic.into_iter().partition(|&at| matches!(properties[at], Property::Ctl(_)));
    checker.decide_ctl(&branching, options);
    linear.into_iter().for_each(|at| checker.search_cycles(at, options));
    if options.survey && on_system.is_empty() && checker.survey.is_none() {
        // A survey that gets no memory is simply left out.
        let _ = checker.search_states(Scope::System, &[], true);
    }

    let outcomes: Vec<Outcome> = checker.outcomes.into_iter().flatten().collect();
    let fault_is_reported =
        outcomes.iter().any(|outcome| outcome.trace.as_ref().is_some_and(|trace| trace.ends_in_fault));
    Ok(Report { outcomes, fault: checker.fault.filter(|_| !fault_is_reported), survey: checker.survey })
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

impl From<Outcome> for Decision {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, fault: None }
    }
}

struct Checker<'a, 'm> {
    model: &'a PackedModel<'m>,
    crew: &'a Crew,
    budget: &'a Budget<'m>,
    properties: &'a [Property],
    outcomes: Vec<Option<Outcome>>,
    fault: Option<Outcome>,
    survey: Option<Survey>,
}

impl<'a> Checker<'a, '_> {
    /// Runs the search for some properties. It fails only if it cannot even start.
    fn decide(&mut self, positions: &[usize], search: impl FnOnce(&mut Self) -> Result<(), Stop>) {
        if !positions.is_empty()
            && let Err(stop) = search(self)
        {
            positions.iter().for_each(|&at| self.outcomes[at] = Some(Outcome::stopped(stop, Counts::default())));
        }
    }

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

    fn search_states(&mut self, scope: Scope, positions: &[usize], with_survey: bool) -> Result<(), Stop> {
        let system = self.model.scoped(scope);
        let wanted: Vec<_> = positions.iter().map(|&at| self.goal_of(at)).collect();
        let goals = wanted.iter().flatten().map(|&(goal, _)| goal).chain([Goal::Fault]);
        let mut search = BreadthFirst::new(&system, goals.collect(), self.crew)?;
        let end = search.explore(self.budget, |search| {
            wanted.iter().all(|goal| goal.is_some_and(|(goal, _)| search.finding(goal).is_some()))
        });

        let found = |(goal, claim): (Goal, Claim<'_>)| {
            search
                .finding(goal)
                .map(|finding| self.replay(scope, &search.path_to(finding.state), claim, finding.counts))
        };
        let outcomes: Vec<Outcome> = (wanted.iter())
            .map(|&goal| {
                goal.and_then(found).unwrap_or_else(|| match (end, goal) {
                    (Err(stop), _) => Outcome::stopped(stop, search.counts()),
                    (Ok(()), Some((_, Claim::Reaches(_)))) => Outcome::new(Verdict::Violated, search.counts()),
                    (Ok(()), _) => Outcome::new(Verdict::Holds, search.counts()),
                })
            })
            .collect();
        if self.fault.is_none() {
            self.fault = found((Goal::Fault, Claim::Fault));
        }
        positions.iter().zip(outcomes).for_each(|(&at, outcome)| self.outcomes[at] = Some(outcome));

        if with_survey {
            if end.is_ok() {
                // The survey itself says whether this got to the end.
                let _ = search.explore(&self.budget.narrowed(SURVEY_STATES, SURVEY_TIME), |_| false);
            }
            self.survey = Some(survey(self.model, &search, self.crew, self.budget));
        }
        Ok(())
    }

    fn decide_ctl(&mut self, positions: &[usize], options: &Options) {
        let formula_at =
            |&at: &usize| if let Property::Ctl(formula) = &self.properties[at] { Some(formula) } else { None };
        let formulas: Vec<_> = positions.iter().filter_map(formula_at).collect();
        if formulas.is_empty() {
            return;
        }
        let context = Context { budget: self.budget, crew: self.crew, options };
        let decisions = ctl::explicit::decide(self.model.interpreter.model, &formulas, context);
        positions.iter().zip(decisions.outcomes).for_each(|(&at, outcome)| self.outcomes[at] = Some(outcome));
        self.fault = self.fault.take().or(decisions.fault);
        self.survey = decisions.survey.or(self.survey.take());
    }

    fn search_cycles(&mut self, position: usize, options: &Options) {
        let (model, property) = (self.model.interpreter.model, &self.properties[position]);
        let context = Context { budget: self.budget, crew: self.crew, options };
        let Decision { outcome, fault } = match property {
            Property::Ltl(formula) => ltl::decide::decide(model, formula, context),
            Property::Mean(optimum) => mean::decide::decide(model, *optimum, context),
            _ => acceptance::decide(self.model, context),
        };
        self.outcomes[position] = Some(outcome);
        self.fault = self.fault.take().or(fault);
    }

    fn replay(&self, scope: Scope, path: &StateList, claim: Claim<'_>, counts: Counts) -> Outcome {
        let valuations = path.iter().map(|state| self.model.layout.unpack(state));
        Replayer { interpreter: &self.model.interpreter, scope }.outcome(valuations, claim, counts)
    }
}
