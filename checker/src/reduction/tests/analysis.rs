//! Each claim of the analysis, in every reachable state.

use std::collections::{BTreeSet, HashMap};
use std::ops::ControlFlow;

use petgraph::algo::is_cyclic_directed;
use petgraph::graph::DiGraph;

use super::models::Network;
use crate::budget::Budget;
use crate::interpreter::{Interpreter, Valuation};
use crate::model::{Model, Scope};
use crate::packed::PackedModel;
use crate::reduction::actions::Actions;
use crate::reduction::proviso::sticky;
use crate::reduction::relations::Relations;
use crate::tests::oracle::Graph;
use crate::tests::random::Generator;
use crate::{Engine, Monitor, Options};

/// Where one command leads from one state. `None` stands for a fault.
type Results = BTreeSet<Option<usize>>;

struct Analysed<'a> {
    seed: u64,
    interpreter: &'a Interpreter<'a>,
    actions: &'a Actions<'a>,
    relations: &'a Relations,
    budget: &'a Budget<'a>,
    states: Vec<&'a Valuation>,
    /// By state, then by command.
    results: Vec<Vec<Results>>,
}

impl Analysed<'_> {
    /// Each as its source, its command and its target.
    fn steps(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.results.iter().enumerate().flat_map(|(source, commands)| {
            let commands = commands.iter().enumerate();
            commands.flat_map(move |(command, results)| results.iter().flatten().map(move |&to| (source, command, to)))
        })
    }

    fn is_met(&self, condition: usize, state: usize) -> bool {
        self.interpreter.evaluate(&self.actions.conditions[condition].expr, self.states[state], &[]) != Ok(0)
    }

    fn is_active(&self, command: usize, state: usize) -> bool {
        self.relations.needs[command].iter().all(|&condition| self.is_met(condition, state))
    }

    fn after_both(&self, state: usize, first: usize, second: usize) -> BTreeSet<usize> {
        let middles = self.results[state][first].iter().flatten();
        middles.flat_map(|&middle| self.results[middle][second].iter().flatten().copied()).collect()
    }
}

fn for_each_model(mut check: impl FnMut(&Analysed<'_>)) {
    for seed in 0..900 {
        let model = if seed % 3 == 0 { Generator::new(seed, true).model } else { Network::new(seed).model };
        let model = &Model { observer: None, ..model };
        let ([stage], Some(graph)) = (&model.stages[..], Graph::small(model, Scope::System)) else { continue };
        let monitor = Monitor::default();
        let budget = &Budget::new(&Options::default(), &monitor);
        let packed = PackedModel::new(model, Vec::new(), Engine::Interpreter, budget);
        let (interpreter, actions) = (&packed.interpreter, &Actions::new(&packed, stage, budget).unwrap());
        let locations = stage.commands.iter().flat_map(|command| &command.at).map(|at| interpreter.first_cell(at.0));
        let relations = &Relations::new(actions, locations.collect(), &mut Vec::new(), budget).unwrap();

        let states: Vec<&Valuation> = graph.nodes.iter().map(|node| &node.state).collect();
        let numbers: HashMap<&[i32], usize> = states.iter().map(|state| &state[..]).zip(0..).collect();
        let results_of = |state: &Valuation, command| {
            let mut results = Results::new();
            let _ = interpreter.for_each_result::<()>(stage, command, (state, state), &mut |step| {
                results.insert(step.target.ok().map(|target| numbers[target]));
                ControlFlow::Continue(())
            });
            results
        };
        let results =
            states.iter().map(|state| stage.commands.iter().map(|command| results_of(state, command)).collect());
        let results = results.collect();
        check(&Analysed { seed, interpreter, actions, relations, budget, states, results });
    }
}

#[test]
fn commands_without_a_conflict_commute() {
    let mut diamonds = 0;
    for_each_model(|model| {
        for (source, first, middle) in model.steps() {
            let others = (0..model.actions.all.len()).filter(|&other| other != first && model.is_active(other, source));
            for second in others.filter(|&other| !model.relations.conflicts[first].contains(other)) {
                let (before, after) = (&model.results[source][second], &model.results[middle][second]);
                assert!(model.is_active(second, middle), "seed {}", model.seed);
                assert_eq!(before.contains(&None), after.contains(&None), "seed {}", model.seed);
                let ends = [model.after_both(source, first, second), model.after_both(source, second, first)];
                assert_eq!(ends[0], ends[1], "seed {}", model.seed);
                diamonds += ends[0].len();
            }
        }
    });
    assert!(diamonds > 20_000, "only {diamonds}");
}

#[test]
fn a_command_needs_its_conditions_and_only_their_enablers_meet_them() {
    let mut changes = 0;
    for_each_model(|model| {
        for (state, commands) in model.results.iter().enumerate() {
            for (command, results) in commands.iter().enumerate().filter(|(_, results)| !results.is_empty()) {
                assert!(model.is_active(command, state), "seed {}", model.seed);
                assert!(model.actions.all[command].may_fault || !results.contains(&None), "seed {}", model.seed);
            }
        }
        for (source, command, target) in model.steps() {
            for (condition, enablers) in model.relations.enablers.iter().enumerate() {
                if !model.is_met(condition, source) && model.is_met(condition, target) {
                    assert!(enablers.contains(command), "seed {}", model.seed);
                    changes += 1;
                }
            }
            for location in &model.relations.locations {
                let [from, to] = [source, target].map(|state| model.states[state][location.cell]);
                assert!(from == to || location.leavers(from).contains(command), "seed {}", model.seed);
            }
        }
    });
    assert!(changes > 20_000, "only {changes}");
}

#[test]
fn every_cycle_runs_a_sticky_command() {
    let (mut spared, mut all) = (0, 0);
    for_each_model(|model| {
        let mut candidates = Vec::from_iter(0..model.actions.all.len());
        fastrand::Rng::with_seed(model.seed).shuffle(&mut candidates);
        let sticky = sticky(model.actions, &candidates, model.budget).unwrap();
        let steps = model.steps().filter(|&(_, command, _)| !sticky.contains(command));
        let graph = DiGraph::<(), (), usize>::from_edges(steps.map(|(source, _, target)| (source, target)));
        assert!(!is_cyclic_directed(&graph), "seed {}", model.seed);
        (spared, all) = (spared + graph.edge_count(), all + model.steps().count());
    });
    assert!(spared * 2 > all, "only {spared} of {all} steps are not sticky");
}
