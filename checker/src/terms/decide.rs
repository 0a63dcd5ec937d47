//! Checks a program: breadth first, since it may be infinite, with a look for cycles now and then.

use std::time::Duration;

use super::growth::Growth;
use super::machine::Observed;
use super::product::{Explored, IS_DECISIVE, Product, may_be_taken, unpack};
use super::program::Program;
use super::question::Question;
use super::stepper::{Steps, successor};
use crate::budget::{Budget, Stop};
use crate::check::Decision;
use crate::kinds::OTHER_KIND;
use crate::ltl::Automaton;
use crate::model::ModelError;
use crate::options::{Engine, Options};
use crate::replay::{Flaw, or_internal_error};
use crate::report::{Counts, Outcome, Property, Report, Verdict, Warning};
use crate::search::breadth_first::{BreadthFirst, Goal};
use crate::search::crew::Crew;
use crate::search::cycles::CycleSearch;
use crate::search::lasso::{self, Lasso};
use crate::simulator::{Stepper, Successor};
use crate::system::StateList;

/// The limit on states if the caller gives none, since many programs have no end.
const DEFAULT_STATES: u64 = 2_000_000;
const FIRST_LOOK_FOR_CYCLES: u64 = 1024;
/// How far a search goes for the survey alone.
const SURVEY_STATES: u64 = 200_000;
const SURVEY_TIME: Duration = Duration::from_secs(1);

pub(crate) fn check(
    program: &Program,
    properties: &[Property],
    options: &Options,
    budget: &Budget<'_>,
) -> Result<Report, ModelError> {
    program.validate_closed()?;
    if options.engine == Engine::Symbolic || options.fair {
        return Err(ModelError::Unsupported("terms are searched explicitly, and without fairness".to_owned()));
    }
    let mut budget = budget.clone();
    budget.max_states = budget.max_states.min(options.max_states.unwrap_or(DEFAULT_STATES));
    // The tables of terms are not shared between threads.
    let (steps, crew) = (Steps::new(program), Crew::new(Some(1)));
    let mut checker = Checker { steps: &steps, crew: &crew, budget: &budget, explored: None };
    let mut report = Report { outcomes: Vec::new(), fault: None, survey: None };
    for property in properties {
        let Decision { mut outcome, fault } = checker.decide(property)?;
        let unset = steps.machine().rules.unset_guards.clone();
        outcome.warnings.extend(unset.iter().map(|&(_, name)| Warning::UnsetGuard(program.name(name).to_owned())));
        report.outcomes.push(outcome);
        report.fault = report.fault.or(fault);
    }
    if report.outcomes.iter().any(|outcome| outcome.trace.as_ref().is_some_and(|trace| trace.ends_in_fault)) {
        report.fault = None;
    }
    if options.survey {
        let brief = budget.narrowed(SURVEY_STATES, SURVEY_TIME);
        let states = checker.explored.ok_or(()).or_else(|()| {
            let counting = Checker { budget: &brief, ..checker }.search(&Property::Count, Some(&[]), None).outcome;
            if counting.verdict == Verdict::Holds { Ok(counting.counts.states) } else { Err(counting.counts.states) }
        });
        report.survey = Some(super::survey::survey(&steps.machine(), states));
    }
    Ok(report)
}

struct Checker<'a, 'p> {
    steps: &'a Steps<'p>,
    crew: &'a Crew,
    budget: &'a Budget<'a>,
    /// The number of states, once a search of the program alone has finished.
    explored: Option<u64>,
}

impl Checker<'_, '_> {
    fn decide(&mut self, property: &Property) -> Result<Decision, ModelError> {
        Ok(match property {
            Property::Count => self.search(property, None, None),
            Property::DeadlockFree | Property::FaultFree => self.search(property, Some(&[]), None),
            Property::Invariant(assertions) if assertions.is_empty() => self.search(property, Some(&[]), None),
            Property::Terms(question) => {
                question.validate()?;
                match Automaton::translate(&question.formula, self.budget) {
                    Ok(automaton) => self.search(property, Some(&question.variables()), Some((question, &automaton))),
                    Err(error) => Outcome::inconclusive(error.to_string(), Counts::default()).into(),
                }
            }
            _ => return Err(ModelError::Malformed(OTHER_KIND)),
        })
    }

    fn search(
        &mut self,
        property: &Property,
        observed: Observed<'_>,
        watcher: Option<(&Question, &Automaton)>,
    ) -> Decision {
        self.steps.machine().growth = Growth::default();
        let product = &Product::new(self.steps, observed, watcher, self.budget);
        let goal = match property {
            Property::DeadlockFree => Goal::Deadlock,
            Property::FaultFree => Goal::Fault,
            _ => Goal::Predicate(IS_DECISIVE),
        };
        let mut search = match BreadthFirst::new(product, vec![goal, Goal::Fault], self.crew) {
            Ok(search) => search,
            Err(stop) => return Outcome::stopped(stop, Counts::default()).into(),
        };
        let mut next_look = if watcher.is_some() { FIRST_LOOK_FOR_CYCLES } else { u64::MAX };
        let end = loop {
            let end = search
                .explore(self.budget, |search| search.finding(goal).is_some() || search.counts().states >= next_look);
            if let Some(found) = search.finding(goal) {
                break Ok(Some((search.path_to(found.state), None)));
            }
            match (self.cycle(product, &search), end) {
                (Ok(Some(Lasso { path, cycle_start })), _) => break Ok(Some((path, Some(cycle_start)))),
                (_, Err(stop)) | (Err(stop), _) => break Err(stop),
                (Ok(None), Ok(())) if search.is_complete() => break Ok(None),
                (Ok(None), Ok(())) => next_look = search.counts().states * 4,
            }
        };

        let counts = Counts { states: search.counts().states, ..product.notes().counts };
        let outcome = match end {
            Ok(Some((path, cycle_start))) => self.prove(product, property, &path, cycle_start, counts),
            Ok(None) if watcher.is_some_and(|(question, _)| question.wants_witness) => {
                Outcome::new(Verdict::Violated, counts)
            }
            Ok(None) => Outcome::new(Verdict::Holds, counts),
            Err(stop) => {
                let cause = product.notes().limit.take().unwrap_or_else(|| stop.describe(counts.states));
                let machine = self.steps.machine();
                let growth = Some(machine.growth.describe(machine.rules.program)).filter(|_| stop != Stop::Cancelled);
                Outcome::inconclusive(cause + &growth.unwrap_or_default(), counts)
            }
        };
        if watcher.is_none() && search.is_complete() {
            self.explored = Some(counts.states);
        }
        let faulting = search.finding(Goal::Fault).map(|found| search.path_to(found.state));
        Decision { outcome, fault: faulting.map(|path| self.prove(product, &Property::FaultFree, &path, None, counts)) }
    }

    /// An accepting cycle among the states that are stored so far.
    fn cycle<'a>(
        &self,
        product: &'a Product<'a, '_>,
        search: &'a BreadthFirst<'_, Product<'_, '_>>,
    ) -> Result<Option<Lasso<StateList>>, Stop> {
        if !product.notes().has_accepted {
            return Ok(None);
        }
        let (explored, mut budget) = (Explored { product, store: &search.store }, self.budget.clone());
        budget.max_states = 2 * search.counts().states + FIRST_LOOK_FOR_CYCLES;
        let mut cycles = CycleSearch::new(&explored, self.crew)?;
        Ok(cycles.run(&budget)?.map(|found| lasso::shorten(&explored, &cycles.store, found, &budget)))
    }

    /// Takes the steps of `path` again, with the whole store, and has the run judged by itself.
    fn prove(
        &self,
        product: &Product<'_, '_>,
        property: &Property,
        path: &StateList,
        cycle_start: Option<usize>,
        counts: Counts,
    ) -> Outcome {
        let proof = self.follow(product, path, cycle_start).and_then(|(mut run, cycle_start)| {
            if *property == Property::FaultFree {
                let moves = self.steps.moves_after(&run).map_err(|_| "it passes a limit")?;
                run.push(successor(moves.iter().find(|taken| taken.target.is_err()).ok_or("it has no fault")?));
            }
            let outcome = self.steps.judge(property, &run, cycle_start).ok_or("it does not decide the property")?;
            Ok(Outcome { counts, ..outcome })
        });
        or_internal_error(proof, counts)
    }

    fn follow(
        &self,
        product: &Product<'_, '_>,
        path: &StateList,
        cycle_start: Option<usize>,
    ) -> Result<(Vec<Successor>, Option<usize>), Flaw> {
        let mut run = Vec::new();
        let take = |run: &mut Vec<Successor>, number: usize| -> Result<bool, Flaw> {
            let ((_, before), (wanted, after)) = (unpack(path.get(number)), unpack(path.get(number + 1)));
            let moves = self.steps.moves_after(run).map_err(|_| "it passes a limit")?;
            let mut machine = self.steps.machine();
            let found = moves.iter().find(|taken| {
                let Ok(mut target) = taken.target else { return false };
                target.store = machine.projected(target.store, product.observed);
                target == wanted && may_be_taken(taken.deed, before, after)
            });
            run.extend(found.map(successor));
            if found.is_some() || moves.is_empty() { Ok(found.is_some()) } else { Err("a step is not possible") }
        };
        for number in 0..path.len() - 1 {
            if !take(&mut run, number)? {
                let end = run.len();
                return Ok((run, Some(end)));
            }
        }
        let Some(mut start) = cycle_start else { return Ok((run, None)) };
        if !self.steps.closes(&run, start) {
            // The variables that the search left out have their lasting values after one turn.
            let turn = start..run.len();
            start = run.len();
            turn.into_iter().try_for_each(|number| take(&mut run, number).map(drop))?;
        }
        while start > 0 && run[start - 1] == run[run.len() - 1] && self.steps.closes(&run[..run.len() - 1], start - 1) {
            run.pop();
            start -= 1;
        }
        Ok((run, Some(start)))
    }
}
