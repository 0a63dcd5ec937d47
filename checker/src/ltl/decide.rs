//! Checks a formula on a model: which searches run, and what their paths prove.

use std::ops::ControlFlow;
use std::time::Duration;

use super::automaton::Automaton;
use super::formula::{Formula, Unary};
use super::product::Product;
use super::word::Word;
use crate::acceptance::{self, Witness};
use crate::budget::{Budget, Stop};
use crate::check::{Context, Decision, READS_OBSERVER};
use crate::cluster::Team;
use crate::fairness::Demands;
use crate::interpreter::{Fault, Interpreter, Valuation};
use crate::model::{Model, Scope};
use crate::packed::PackedModel;
use crate::reduction::{Preserved, Reduction};
use crate::replay::{Claim, Flaw, Replayer, or_internal_error};
use crate::report::{Counts, Outcome, Verdict};
use crate::search::breadth_first::Goal;
use crate::search::lasso::Lasso;
use crate::space::{Quest, Space};
use crate::system::StateList;

/// The search for a finite violation may store at least this many states, if it is optional.
const PREFIX_STATES: u64 = 2_000_000;
const DECISIVE: Goal = Goal::Predicate(0);

pub(crate) fn decide(model: &Model, formula: &Formula, team: Option<&Team<'_>>, context: Context<'_>) -> Decision {
    let refuse = |reason| Outcome::inconclusive(reason, Counts::default()).into();
    if formula.atoms().iter().any(|atom| model.reads_observer(atom)) {
        return refuse(READS_OBSERVER.to_owned());
    }
    let translated = (formula.with_fused_conditions())
        .and_then(|formula| Ok((Automaton::translate(&formula, context.budget)?, formula)));
    // One rank may have reached a limit that the others have not.
    let own_end = if translated.is_ok() { Ok(()) } else { context.budget.poll().and(Err(Stop::OutOfMemory)) };
    let (automaton, formula) = match (translated, team.map_or(Ok(()), |team| team.agree(own_end))) {
        (Ok(translated), Ok(())) => translated,
        (Err(error), _) => return refuse(error.to_string()),
        (_, Err(stop)) => return refuse(stop.cause()),
    };
    let Product { model: product, decisive } = Product::new(model, &automaton, &formula.atoms());
    let may_end_early = !decisive.is_empty();
    let product = &PackedModel::new(&product, vec![decisive.clone()], context.options.engine, context.budget);
    let system = &Interpreter::new(model);
    let control = system.initial().len();
    let check = |reduction: Option<&Reduction>| {
        let space = &Space::new(product, Scope::Product, reduction, team, context);
        let check = Check { formula: &formula, automaton: &automaton, product, space, may_end_early, system, control };
        check.run().reduced_if(space.is_reduced())
    };

    let may_reduce = context.options.reduce && Demands::of(model, context.options).are_none() && !has_next(&formula);
    let reduction = may_reduce.then(|| Reduction::new(product, vec![decisive], Preserved::Runs, context.budget));
    let decision = check(reduction.flatten().as_ref());
    // Stuttering can decide whether the automaton enters a sink before a fault ends the run.
    let Outcome { is_reduced, verdict, .. } = decision.outcome;
    if is_reduced && verdict == Verdict::Holds && may_end_early && decision.fault.is_some() {
        return check(None);
    }
    decision
}

fn has_next(formula: &Formula) -> bool {
    match formula {
        Formula::Atom(_) => false,
        Formula::Unary(op, operand) => *op == Unary::Next || has_next(operand),
        Formula::Binary(_, left, right) => has_next(left) || has_next(right),
    }
}

struct Check<'a> {
    formula: &'a Formula,
    automaton: &'a Automaton,
    product: &'a PackedModel<'a>,
    space: &'a Space<'a>,
    /// Whether any state can be decisive.
    may_end_early: bool,
    system: &'a Interpreter<'a>,
    /// The cell of the product that holds the automaton's state, after those of the system.
    control: usize,
}

impl Check<'_> {
    fn run(&self) -> Decision {
        let budget = self.space.context.budget;
        if self.prefixes_count() && !self.automaton.accepts_outside_sinks() {
            return self.search_prefixes(budget);
        }
        let search = acceptance::search(self.space, self.demands());
        let (counts, met_fault) = (search.counts, search.path_to_fault.is_some());
        let fault = search.path_to_fault.and_then(|path| self.fault(&path, counts));
        let outcome = match search.found {
            // No cycle passes a fault, so a decisive state can hide there.
            Ok(None) if met_fault && self.may_end_early => {
                let decision = self.search_prefixes(budget);
                return Decision { fault: decision.fault.or(fault), ..decision };
            }
            Ok(None) => return Decision { outcome: Outcome::new(Verdict::Holds, counts), fault },
            Ok(Some(witness)) => or_internal_error(self.prove_lasso(witness, counts), counts),
            Err(stop) => Outcome::stopped(stop, counts),
        };
        let optional = budget.narrowed(PREFIX_STATES.max(2 * counts.states), Duration::MAX);
        let finite =
            (self.prefixes_count() && self.automaton.has_sink()).then(|| self.search_prefixes(&optional).outcome);
        Decision { outcome: finite.filter(|finite| finite.verdict == Verdict::Violated).unwrap_or(outcome), fault }
    }

    /// Looks for a nearest decisive state, and says "holds" if there is none.
    fn search_prefixes(&self, budget: &Budget<'_>) -> Decision {
        let search = self.space.explore(Quest { goals: &[DECISIVE], is_exhaustive: false }, budget);
        let counts = search.counts;
        let outcome = match (search.of(DECISIVE), search.end) {
            (Some(found), _) => or_internal_error(self.prove_prefix(found.path.clone(), counts), counts),
            (None, Ok(())) => Outcome::new(Verdict::Holds, counts),
            (None, Err(stop)) => Outcome::stopped(stop, counts),
        };
        Decision { outcome, fault: search.of(Goal::Fault).and_then(|found| self.fault(&found.path, found.counts)) }
    }

    fn demands(&self) -> Demands<'_> {
        Demands::of(self.system.model, self.space.context.options)
    }

    /// Whether a finite run can be a violation. Weak fairness always leaves it a fair way on.
    fn prefixes_count(&self) -> bool {
        self.system.model.fairness.is_empty()
    }

    fn replayer(&self) -> Replayer<'_, '_> {
        Replayer { interpreter: self.system, scope: Scope::System }
    }

    fn system_part(&self, state: &[u64]) -> Valuation {
        let mut valuation = self.product.layout.unpack(state);
        valuation.truncate(self.control);
        valuation
    }

    /// `None` if only the formula faults at the end of `path`.
    fn fault(&self, path: &StateList, counts: Counts) -> Option<Outcome> {
        let last = self.system_part(path.iter().last()?);
        let is_fault = |faults| if faults { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        self.system.for_each_move(Scope::System, &last, &mut |step| is_fault(step.target.is_err())).break_value()?;
        Some(self.replayer().outcome(path.iter().map(|state| self.system_part(state)), Claim::Fault, counts))
    }

    /// Takes the automaton out of `path`, and ends it at a deadlock. Tells whether it met one.
    fn project(&self, path: &mut StateList) -> bool {
        path.iter_mut().for_each(|state| _ = self.product.layout.take(state, self.control));
        let deadlock = path.iter().position(|state| self.system.is_deadlock(Scope::System, &self.system_part(state)));
        deadlock.inspect(|position| path.truncate(position + 1)).is_some()
    }

    fn prove_prefix(&self, mut path: StateList, counts: Counts) -> Result<Outcome, Flaw> {
        let last = path.iter().last().ok_or("it is empty")?;
        let unevaluable = self.unevaluable(&self.product.layout.unpack(last));
        let ends_in_deadlock = self.project(&mut path);
        let mut word = Word::new(self.formula);
        let states = path.iter().map(|state| self.system_part(state)).inspect(|state| word.push(self.system, state));
        let (trace, _) = self.replayer().run(states)?;
        let outcome = match unevaluable {
            Some(reason) => Outcome::inconclusive(reason, counts),
            None if word.confirms_violation(ends_in_deadlock.then_some(trace.steps.len())) => {
                Outcome::new(Verdict::Violated, counts)
            }
            None => return Err("it does not violate the formula"),
        };
        Ok(Outcome { trace: Some(trace), ..outcome })
    }

    /// What faults in the guards of the automaton, unless it can enter a sink all the same.
    fn unevaluable(&self, state: &[i32]) -> Option<String> {
        let (atoms, mut reason) = (self.formula.atoms(), None::<Fault>);
        for edge in &self.automaton.states[state[self.control] as usize].edges {
            let mut literals = edge.guard.iter().map(|literal| {
                let value = self.system.evaluate(atoms[literal.atom as usize], state, &[])?;
                Ok((value != 0) == literal.positive)
            });
            match literals.find(|holds| *holds != Ok(true)) {
                None if self.prefixes_count() && self.automaton.is_sink(edge.target) => return None,
                Some(Err(fault)) => reason = reason.or(Some(fault)),
                _ => {}
            }
        }
        let fault = reason?.describe(self.system.model);
        Some(format!("the formula cannot be evaluated at the end of the trace: {fault}"))
    }

    fn prove_lasso(&self, mut witness: Witness, counts: Counts) -> Result<Outcome, Flaw> {
        let Lasso { path, cycle_start } = &mut witness.lasso;
        let in_sink = |state| self.automaton.is_sink(self.product.layout.read(state, self.control) as usize);
        if let Some(position) = path.iter().position(in_sink).filter(|_| self.prefixes_count()) {
            path.truncate(position.max(1));
            return self.prove_prefix(witness.lasso.path, counts);
        }
        if self.project(path) {
            *cycle_start = path.len() - 1;
        } else {
            witness.tighten();
        }

        let Lasso { path, cycle_start } = &witness.lasso;
        // The last state is the entry of the cycle again, unless it is a deadlock that repeats.
        let positions = (path.len() - 1).max(cycle_start + 1);
        let mut word = Word::new(self.formula);
        path.iter().take(positions).for_each(|state| word.push(self.system, &self.system_part(state)));
        if !word.confirms_violation(Some(*cycle_start)) {
            return Err("it does not violate the formula");
        }
        let trace = witness.replay(&self.replayer(), |state| self.system_part(state), self.demands())?;
        Ok(Outcome { trace: Some(trace), ..Outcome::new(Verdict::Violated, counts) })
    }
}
