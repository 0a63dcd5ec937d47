//! Random models get the same answers from both engines and from the naive evaluator.

use fastrand::Rng;

use super::branching::{branching_generator, fair_diagram, random_bit, random_ctl};
use super::naive_ctl::NaiveCtl;
use super::oracle::Graph;
use super::random::Generator;
use super::{on, run};
use crate::model::{Model, Scope};
use crate::{Counts, Engine, Options, Outcome, Property, Report, Verdict, Warning};

/// Stages in lock step that all make random calls can have huge diagrams, so two are enough.
fn with_choices(seed: u64) -> Generator {
    let mut generator = branching_generator(seed);
    generator.model.stages.truncate(2);
    generator
}

fn on_both(model: &Model, properties: &[Property], options: Options) -> [Report; 2] {
    [Engine::Symbolic, Engine::Interpreter].map(|engine| run(model, properties, &Options { engine, ..options.clone() }))
}

fn length(outcome: &Outcome) -> Option<usize> {
    outcome.trace.as_ref().map(|trace| trace.steps.len())
}

#[test]
fn safety_counts_and_surveys_agree() {
    let (mut compared, mut long_traces, mut with_calls, mut in_lock_step) = (0, 0, 0, 0);
    for seed in 0..400 {
        let mut generator = if seed % 3 == 0 { Generator::new(seed, true) } else { with_choices(seed) };
        generator.model.observer = None;
        let properties = [
            Property::Count,
            Property::DeadlockFree,
            Property::Invariant(vec![(None, generator.expr(2, 0)), (None, generator.expr(1, 0))]),
            Property::Reachable(generator.expr(2, 0)),
            Property::FaultFree,
        ];
        let (model, properties) = (&generator.model, &properties[..4 + seed as usize % 2]);
        let Some(graph) = Graph::small(model, Scope::System) else { continue };
        let [symbolic, explicit] = on_both(model, properties, Options { survey: true, ..on(Engine::Tiered) });

        // However many ways a call has to fault, the symbolic engine counts one.
        let comparable = |counts: Counts| match model.procedures.is_empty() {
            true => counts,
            false => Counts { faults: counts.faults.min(1), ..counts },
        };
        assert_eq!(comparable(symbolic.outcomes[0].counts), comparable(graph.counts()), "seed {seed}");
        assert_eq!(comparable(symbolic.outcomes[0].counts), comparable(explicit.outcomes[0].counts), "seed {seed}");
        assert_eq!(length(&symbolic.outcomes[1]), graph.distance(|node| node.is_deadlock()), "seed {seed}");
        for ((ours, theirs), property) in symbolic.outcomes.iter().zip(&explicit.outcomes).zip(properties) {
            assert_eq!(length(ours), length(theirs), "seed {seed} {:?}", ours.reason);
            // Among the nearest goals, one may meet the condition while another makes it fault.
            let is_tie = matches!(property, Property::Reachable(_))
                && length(ours).is_some()
                && [ours.verdict, theirs.verdict].contains(&Verdict::Inconclusive);
            assert!(ours.verdict == theirs.verdict || is_tie, "seed {seed}");
            long_traces += usize::from(length(ours) > Some(1));
        }
        assert_eq!(symbolic.fault.as_ref().map(length), explicit.fault.as_ref().map(length), "seed {seed}");
        assert_eq!(symbolic.survey, explicit.survey, "seed {seed}");
        compared += 1;
        with_calls += usize::from(!model.procedures.is_empty());
        in_lock_step += usize::from(model.stages.len() > 1);
    }
    let coverage = [compared, long_traces, with_calls, in_lock_step];
    assert!(compared > 250 && coverage.iter().all(|&count| count > 20), "{coverage:?}");
}

#[test]
fn ctl_verdicts_and_warnings_agree_under_fairness() {
    let warnings = |outcome: &Outcome| -> Vec<(u8, usize)> {
        let summary = |warning: &Warning| match warning {
            Warning::Deadlock(trace) => (0, trace.steps.len()),
            Warning::NoFairPath(_) => (1, 0),
            Warning::Vacuous { subformula } => (2, *subformula),
            Warning::UnsetGuard(_) => unreachable!("no formula gives this warning"),
        };
        outcome.warnings.iter().map(summary).collect()
    };
    let (mut verdicts, mut lassos) = ([0; 3], 0);
    for seed in 0..450 {
        let rng = &mut Rng::with_seed(seed);
        let mut generator = seed.is_multiple_of(4).then(|| with_choices(seed));
        let model = generator.as_ref().map_or_else(|| fair_diagram(rng), |generator| generator.model.clone());
        let mut atom = |rng: &mut Rng| generator.as_mut().map_or_else(|| random_bit(rng), |it| it.expr(2, 0));
        let formulas: Vec<_> = (1..7).map(|operators| random_ctl(rng, operators, &mut atom)).collect();
        let Some(graph) = Graph::small(&model, Scope::System) else { continue };
        let fair = rng.u8(..3) == 0;
        let naive = NaiveCtl::new(&model, &graph, fair);
        let properties: Vec<_> = formulas.iter().cloned().map(Property::Ctl).collect();
        let [symbolic, explicit] = on_both(&model, &properties, Options { fair, ..on(Engine::Tiered) });
        for ((formula, ours), theirs) in formulas.iter().zip(&symbolic.outcomes).zip(&explicit.outcomes) {
            assert_eq!(ours.verdict, naive.verdict(formula), "seed {seed} {formula:?} {:?}", ours.reason);
            assert_eq!((ours.verdict, warnings(ours)), (theirs.verdict, warnings(theirs)), "seed {seed}");
            assert!(ours.verdict == Verdict::Holds || ours.trace.is_some(), "seed {seed} {:?}", ours.reason);
            verdicts[ours.verdict as usize] += 1;
            lassos += usize::from(ours.trace.as_ref().is_some_and(|trace| trace.cycle_start.is_some()));
        }
    }
    assert!(verdicts.iter().all(|&count| count > 20) && lassos > 100, "{verdicts:?} {lassos}");
}
