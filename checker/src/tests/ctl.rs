//! Whole checks of CTL formulas, against the naive evaluator.

use fastrand::Rng;

use super::branching::{branching_generator, fair_diagram, random_bit, random_ctl};
use super::formulas::{always, eventually, next, read};
use super::naive_ctl::NaiveCtl;
use super::oracle::{Graph, rerun};
use super::random::{arrow, counters, diagram};
use super::start::compare;
use crate::ctl::Formula::{self, Always, And, Atom, Eventually, Next, Not, Or, Release, Until};
use crate::ctl::Quantifier::All;
use crate::model::{BinaryOp, Command, Expr, Fairness, Model, ProcessId, Scope};
use crate::{Engine, Monitor, Options, Outcome, Property, Simulator, Verdict, Warning, check, ltl};

fn outcomes(model: &Model, formulas: &[Formula], options: &Options) -> Vec<Outcome> {
    let properties: Vec<_> = formulas.iter().cloned().map(Property::Ctl).collect();
    check(model, &properties, options, &Monitor::default()).unwrap().outcomes
}

fn outcome(model: &Model, formula: Formula) -> Outcome {
    outcomes(model, &[formula], &Options::default()).remove(0)
}

fn is(variable: u32, value: i32) -> Box<Formula> {
    Atom(compare(BinaryOp::Equal, variable, value)).into()
}

/// The subformula with this number, and whether it stands under an even number of negations.
fn subformula<'f>(formula: &'f mut Formula, number: &mut usize, is_positive: bool) -> Option<(&'f mut Formula, bool)> {
    let Some(later) = number.checked_sub(1) else { return Some((formula, is_positive)) };
    *number = later;
    match formula {
        Atom(_) => None,
        Not(a) => subformula(a, number, !is_positive),
        Next(_, a) | Eventually(_, a) | Always(_, a) => subformula(a, number, is_positive),
        And(a, b) | Or(a, b) | Until(_, a, b) | Release(_, a, b) => {
            subformula(a, number, is_positive).or_else(|| subformula(b, number, is_positive))
        }
    }
}

fn assert_findings(
    model: &Model,
    graph: &Graph,
    naive: &NaiveCtl<'_>,
    formula: &Formula,
    outcome: &Outcome,
    weak: bool,
) {
    let Some(trace) = &outcome.trace else { return assert_eq!(outcome.verdict, Verdict::Holds) };
    let mut simulator = Simulator::new(model, &Property::Ctl(formula.clone())).unwrap();
    assert!(simulator.start_like(&trace.initial.iter().cloned().map(Some).collect::<Vec<_>>()));
    let run = rerun(&simulator, trace);
    assert!(!weak || trace.cycle_start.is_none_or(|start| simulator.is_fair(&run, start)));
    let states: Vec<_> =
        [simulator.initial()].into_iter().chain(run.iter().flat_map(|step| step.target.clone())).collect();
    let judged = simulator.judge(&Property::Ctl(formula.clone()), &run, trace.cycle_start).filter(|_| !weak);
    assert!(judged.is_none() || outcome.verdict == Verdict::Violated);
    for finding in outcome.findings.iter().chain(judged.iter().flat_map(|judged| &judged.findings)) {
        let node = graph.nodes.iter().position(|node| node.state == states[finding.steps].0).unwrap();
        let mut copy = formula.clone();
        let (part, _) = subformula(&mut copy, &mut finding.subformula.clone(), true).unwrap();
        assert_eq!(naive.states(part, !finding.holds)[node], finding.holds, "{finding:?} {formula:?}");
    }
    assert_eq!(outcome.findings.is_empty(), outcome.verdict == Verdict::Inconclusive);
    assert!(outcome.findings.is_sorted_by_key(|finding| finding.steps));
}

fn assert_warnings(graph: &Graph, naive: &NaiveCtl<'_>, formula: &Formula, outcome: &Outcome) {
    let (mut deadlock, mut is_unfair, mut vacuous) = (None, false, Vec::new());
    for warning in &outcome.warnings {
        match warning {
            Warning::Deadlock(trace) => deadlock = Some(trace.steps.len()),
            Warning::NoFairPath(_) => is_unfair = true,
            Warning::Vacuous { subformula } => vacuous.push(*subformula),
            Warning::UnsetGuard(_) => unreachable!("no formula gives this warning"),
        }
    }
    assert_eq!(deadlock, graph.distance(|node| node.is_deadlock()));
    assert_eq!(is_unfair, graph.nodes.iter().zip(&naive.fair).any(|(node, fair)| node.depth == 0 && !fair));
    let (mut expected, mut number) = (Vec::new(), 0);
    while let mut copy = formula.clone()
        && let Some((part, is_positive)) = subformula(&mut copy, &mut number.clone(), true)
    {
        let mut part = std::mem::replace(part, Atom(Expr::Constant((!is_positive).into())));
        let is_constant = part.atoms().iter().all(|atom| atom.as_constant().is_some());
        if outcome.verdict == Verdict::Holds && !is_constant && naive.verdict(&copy) == Verdict::Holds {
            expected.push(number);
            number += (1..).take_while(|inner| subformula(&mut part, &mut inner.clone(), true).is_some()).count();
        }
        number += 1;
    }
    assert_eq!(vacuous, expected, "{formula:?}");
}

#[test]
fn verdicts_findings_and_warnings_agree_with_the_naive_evaluator() {
    let (mut verdicts, mut lassos, mut vacuous) = ([0; 3], 0, 0);
    for seed in 0..1_200 {
        let rng = &mut Rng::with_seed(seed);
        let mut generator = seed.is_multiple_of(6).then(|| branching_generator(seed));
        let mut model = generator.as_ref().map_or_else(|| fair_diagram(rng), |generator| generator.model.clone());
        model.fairness.retain(|_| !seed.is_multiple_of(5));
        let mut atom =
            |rng: &mut Rng| generator.as_mut().map_or_else(|| random_bit(rng), |generator| generator.expr(2, 0));
        let formulas: Vec<_> = (1..7).map(|operators| random_ctl(rng, operators, &mut atom)).collect();
        let Some(graph) = Graph::small(&model, Scope::System) else { continue };
        let engine = if seed % 16 == 0 { Engine::Native } else { Engine::Interpreter };
        let options = Options { fair: rng.u8(..3) == 0, engine, threads: Some(rng.usize(1..3)), ..Options::default() };
        let naive = NaiveCtl::new(&model, &graph, options.fair);
        for (formula, outcome) in formulas.iter().zip(outcomes(&model, &formulas, &options)) {
            assert_eq!(outcome.verdict, naive.verdict(formula), "seed {seed} {formula:?} {:?}", outcome.reason);
            assert_findings(&model, &graph, &naive, formula, &outcome, options.fair);
            assert_warnings(&graph, &naive, formula, &outcome);
            verdicts[outcome.verdict as usize] += 1;
            lassos += usize::from(outcome.trace.is_some_and(|trace| trace.cycle_start.is_some()));
            vacuous += usize::from(matches!(outcome.warnings.last(), Some(Warning::Vacuous { .. })));
        }
    }
    assert!(
        verdicts.iter().all(|&count| count > 30) && lassos > 300 && vacuous > 300,
        "{verdicts:?} {lassos} {vacuous}"
    );
}

#[test]
fn ltl_respects_fairness_constraints_as_ctl_does() {
    let mut violated = 0;
    for seed in 0..800 {
        let rng = &mut Rng::with_seed(seed);
        let (model, p, q) = (fair_diagram(rng), random_bit(rng), random_bit(rng));
        let (linear, branching) =
            (|atom: &Expr| ltl::Formula::Atom(atom.clone()), |atom: &Expr| Box::new(Atom(atom.clone())));
        let response = ltl::Formula::binary(ltl::Binary::Or, linear(&p), eventually(linear(&q)));
        let (linear, branching) = match seed % 4 {
            0 => (always(linear(&p)), Always(All, branching(&p))),
            1 => (next(linear(&p)), Next(All, branching(&p))),
            2 => (eventually(linear(&p)), Eventually(All, branching(&p))),
            _ => (always(response), Always(All, Or(branching(&p), Eventually(All, branching(&q)).into()).into())),
        };
        let properties = [Property::Ltl(linear), Property::Ctl(branching)];
        let options = Options { fair: rng.bool(), threads: Some(1), ..Options::default() };
        let outcomes = check(&model, &properties, &options, &Monitor::default()).unwrap().outcomes;
        assert_eq!(outcomes[0].verdict, outcomes[1].verdict, "seed {seed} {:?}", outcomes[0].reason);
        let Some(trace) = &outcomes[0].trace else { continue };
        let mut simulator = Simulator::new(&model, &properties[0]).unwrap();
        assert!(simulator.start_like(&[Some(trace.initial[0].clone())]));
        for property in &properties {
            assert!(simulator.judge(property, &rerun(&simulator, trace), trace.cycle_start).is_some(), "seed {seed}");
        }
        violated += 1;
    }
    assert!((200..700).contains(&violated), "{violated}");
}

#[test]
fn a_nested_violation_goes_to_the_state_and_on_into_a_fair_lasso() {
    let of = |process, command| Command { processes: vec![ProcessId(process)], ..command };
    let mut model = diagram(3, vec![arrow(0, 0, 1), of(0, arrow(1, 1, 1)), of(1, arrow(2, 1, 1)), arrow(3, 1, 2)]);
    model.fairness = [0, 1].map(|id| Fairness { process: Some(ProcessId(id)), condition: Expr::Temporary(0) }).to_vec();
    let formula = Always(All, Or(Not(is(0, 1)).into(), Eventually(All, is(0, 2)).into()).into());
    let Outcome { findings, trace, .. } = outcome(&model, formula.clone());
    let findings: Vec<_> = findings.iter().map(|finding| (finding.steps, finding.subformula, finding.holds)).collect();
    assert_eq!(findings, [(0, 0, false), (1, 1, false), (1, 2, false), (1, 3, true), (1, 4, false), (1, 5, false)]);
    let trace = trace.unwrap();
    assert_eq!(
        (trace.steps.iter().map(|step| step.origins[0].0).collect(), trace.cycle_start),
        (vec![0, 1, 2], Some(1))
    );

    let property = Property::Ctl(formula);
    let simulator = Simulator::new(&model, &property).unwrap();
    let run = rerun(&simulator, &trace);
    assert_eq!(simulator.judge(&property, &run, Some(1)).unwrap().trace, Some(trace));
    assert_eq!(simulator.judge(&property, &run[..2], Some(1)), None);
}

#[test]
fn an_invariant_is_refuted_without_the_whole_state_space() {
    let invariant = Always(All, Atom(compare(BinaryOp::Less, 0, 2)).into());
    let (model, options) = (counters(12, 100), Options { max_states: Some(5_000), ..Options::default() });
    let alone = outcomes(&model, std::slice::from_ref(&invariant), &options).remove(0);
    assert_eq!((alone.verdict, alone.findings[1].steps), (Verdict::Violated, 2));
    let both = outcomes(&model, &[Eventually(All, is(0, 1)), invariant], &options);
    assert_eq!([both[0].verdict, both[1].verdict], [Verdict::Inconclusive, Verdict::Violated]);
}

#[test]
fn an_invariant_that_faults_is_inconclusive() {
    let risky =
        Expr::binary(BinaryOp::Divide, Expr::Constant(6), Expr::binary(BinaryOp::Subtract, read(0), Expr::Constant(2)));
    let outcome = outcome(&counters(1, 3), Always(All, Atom(risky).into()));
    assert_eq!((outcome.verdict, outcome.trace.unwrap().steps.len()), (Verdict::Inconclusive, 2));
    assert!(outcome.reason.unwrap().ends_with("division by zero"));
}

#[test]
fn a_parallel_search_gives_the_verdict_the_fault_and_the_survey() {
    let mut model = counters(5, 7);
    model.stages[0].commands[0].guards.clear();
    let property = Property::Ctl(Always(All, Eventually(crate::ctl::Quantifier::Some, is(4, 7)).into()));
    let options = Options { threads: Some(3), survey: true, ..Options::default() };
    let report = check(&model, &[property], &options, &Monitor::default()).unwrap();
    assert_eq!((report.outcomes[0].verdict, report.outcomes[0].counts.states), (Verdict::Holds, 8u64.pow(5)));
    assert_eq!(report.fault.unwrap().trace.unwrap().steps.len(), 8);
    let survey = report.survey.unwrap();
    assert_eq!((survey.complete, survey.columns.len(), survey.fired.len()), (true, 5, 5));
}
