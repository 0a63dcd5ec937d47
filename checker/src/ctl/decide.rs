//! Decides a formula on any engine, and has the interpreter confirm what explains the verdict.

use super::explain::{Explanation, explain};
use super::formula::Formula;
use super::labelling::Labelling;
use super::nodes::{Node, nodes_of};
use super::structure::Structure;
use super::vacuity;
use crate::budget::Stop;
use crate::fairness::{Audit, Demands, Movers};
use crate::graph::labelled::Label;
use crate::interpreter::{Interpreter, Valuation};
use crate::model::{Model, Scope};
use crate::options::Options;
use crate::replay::{Flaw, Replayer, or_internal_error};
use crate::report::{Counts, Outcome, Verdict, Warning};

/// `structure` must take as fair the paths that `model` and `options` do.
///
/// Where no fairness is assumed, a finite path counts even if every way on from it faults. So
/// `AG condition` is then the same as an invariant.
pub(crate) fn decide<S: Structure>(
    structure: &S,
    model: &Model,
    formula: &Formula,
    options: &Options,
    counts: Counts,
) -> Outcome {
    if formula.atoms().iter().any(|atom| model.reads_observer(atom)) {
        return Outcome::inconclusive(crate::check::READS_OBSERVER.to_owned(), counts);
    }
    let replayer = Replayer { interpreter: &Interpreter::new(model), scope: Scope::System };
    let check = Check { structure, replayer, nodes: &nodes_of(formula), demands: Demands::of(model, options), counts };
    check.run().unwrap_or_else(|stop| Outcome::stopped(stop, counts))
}

struct Check<'a, S> {
    structure: &'a S,
    replayer: Replayer<'a, 'a>,
    nodes: &'a [Node<'a>],
    demands: Demands<'a>,
    counts: Counts,
}

impl<S: Structure> Check<'_, S> {
    fn run(&self) -> Result<Outcome, Stop> {
        let structure = self.structure;
        let fair = if self.demands.are_none() { structure.all() } else { structure.fair_within(&structure.all())? };
        let labelling = Labelling::new(structure, self.nodes, fair)?;
        let failing = structure.and(&structure.initial(), labelling.truth(0).surely(false))?;
        let proof = if structure.any(&failing).is_some() {
            self.prove(explain(&labelling, false, failing)?, Verdict::Violated)
        } else if labelling.holds_initially(labelling.truth(0))? {
            match explain(&labelling, true, structure.initial()) {
                Ok(witness) if witness.shows_path => self.prove(witness, Verdict::Holds),
                _ => Ok(Outcome::new(Verdict::Holds, self.counts)),
            }
        } else {
            self.prove_unevaluable(self.path_to_faulty_atom(&labelling)?)
        };
        let mut outcome = or_internal_error(proof, self.counts);
        // The verdict stands even if the budget does not last for all the warnings.
        let _ = self.warn(&labelling, &mut outcome);
        Ok(outcome)
    }

    fn warn(&self, labelling: &Labelling<'_, S>, outcome: &mut Outcome) -> Result<(), Stop> {
        let structure = self.structure;
        if let Some(path) = self.path_to(&structure.deadlocks()?)? {
            outcome.warnings.extend(self.replayer.deadlock_warning(path.into_iter()));
        }
        if let Some(state) = structure.any(&structure.and(&structure.initial(), &structure.not(&labelling.fair)?)?) {
            let replayed = self.replayer.run([state].into_iter());
            outcome.warnings.extend(replayed.map(|(trace, _)| Warning::NoFairPath(trace)));
        }
        if outcome.verdict == Verdict::Holds { vacuity::warn(labelling, &mut outcome.warnings) } else { Ok(()) }
    }

    fn path_to(&self, goal: &S::Set) -> Result<Option<Vec<Valuation>>, Stop> {
        let structure = self.structure;
        structure.any(goal).map_or(Ok(None), |_| structure.path(&structure.initial(), &structure.all(), goal))
    }

    /// Goes from an initial state without a value through operands without one, down to an atom.
    fn path_to_faulty_atom(&self, labelling: &Labelling<'_, S>) -> Result<(Vec<Valuation>, usize), Stop> {
        let structure = self.structure;
        let unknown = |subformula| {
            let truth = labelling.truth(subformula);
            structure.not(&structure.or(truth.surely(false), truth.surely(true))?)
        };
        let mut path = Vec::from_iter(structure.any(&structure.and(&structure.initial(), &unknown(0)?)?));
        let mut subformula = 0;
        'descent: while let Some(last) = path.last() {
            let (here, node) = (structure.single(last)?, self.nodes[subformula]);
            let through =
                if matches!(node, Node::Path { .. }) { structure.all() } else { structure.not(&structure.all())? };
            for operand in node.operands() {
                if let Some(steps) = structure.path(&here, &through, &unknown(operand)?)? {
                    path.extend(steps.into_iter().skip(1));
                    subformula = operand;
                    continue 'descent;
                }
            }
            break;
        }
        Ok((path, subformula))
    }

    fn prove_unevaluable(&self, (path, subformula): (Vec<Valuation>, usize)) -> Result<Outcome, Flaw> {
        let (interpreter, (trace, last)) = (self.replayer.interpreter, self.replayer.run(path.into_iter())?);
        let Node::Atom(condition) = self.nodes[subformula] else { return Err("it leads to no atom") };
        let fault = interpreter.evaluate(condition, &last, &[]).err().ok_or("its last atom does not fault")?;
        let reason =
            format!("the formula cannot be evaluated at the end of the trace: {}", fault.describe(interpreter.model));
        Ok(Outcome { trace: Some(trace), ..Outcome::inconclusive(reason, self.counts) })
    }

    fn prove(&self, explanation: Explanation, verdict: Verdict) -> Result<Outcome, Flaw> {
        let Explanation { mut path, cycle_start, stutters, findings, .. } = explanation;
        let interpreter = self.replayer.interpreter;
        for finding in &findings {
            if let Node::Atom(condition) = self.nodes[finding.subformula]
                && interpreter.evaluate(condition, &path[finding.steps], &[]).map(|value| value != 0)
                    != Ok(finding.holds)
            {
                return Err("an atom has another value");
            }
        }
        let cycle_start = cycle_start.or_else(|| stutters.then(|| path.len() - 1));
        let (start, mut schedule) = (cycle_start.unwrap_or(path.len()), Vec::new());
        let mut audit = Audit::new(interpreter, Scope::System, self.demands);
        match path.get(start..).unwrap_or_default().to_vec().as_slice() {
            [] => {}
            [deadlock] => {
                audit.add_step(deadlock, &Movers::idle());
                audit.is_fair().then_some(()).ok_or("its deadlock is not fair")?;
            }
            cycle => {
                schedule = audit.schedule(cycle).ok_or("its cycle is not fair")?;
                path.extend(cycle[1..].iter().cycle().take(schedule.len() + 1 - cycle.len()).cloned());
            }
        }
        let (trace, _) = self.replayer.follow(
            path.into_iter(),
            cycle_start,
            |step, commands| step < start || schedule[step - start] == Movers::of_step(commands),
            |_, _, _| {},
        )?;
        Ok(Outcome { trace: Some(trace), findings, ..Outcome::new(verdict, self.counts) })
    }
}
