//! The machine and its searches, against the naive rules.

use std::collections::{BTreeMap, BTreeSet};

use super::naive::{Naive, Thread, World};
use super::random;
use crate::ltl::{Binary, Formula, Unary};
use crate::model::{self, Command, Model, Place, Range, Stage, Statement, Variable};
use crate::terms::machine::{Configuration, Deed, Machine};
use crate::terms::*;
use crate::{Monitor, Options, Outcome, Property, System, Verdict};

const MOST_STATES: usize = 80;

/// For each state its steps: whether each is an input, and its target unless it faults.
struct Graph {
    worlds: Vec<World>,
    steps: Vec<Vec<(bool, Option<usize>)>>,
}

fn view(machine: &Machine<'_>, configuration: Configuration) -> World {
    let number = |datum: &Datum| if let Datum::Integer(number) = datum { *number } else { unreachable!() };
    let values = |bindings: &[(Name, Datum)]| bindings.iter().map(|(name, datum)| (*name, number(datum))).collect();
    let mut world = World { store: values(&machine.store(configuration.store)), ..World::default() };
    for member in machine.members(configuration) {
        let (thread, copy) =
            (machine.thread(&member), |own: u32| own.checked_sub(1).map_or(0, |at| member.copies[at as usize]));
        let meanings = thread.ports.iter().map(|&(name, port)| (name, (port.name, copy(port.copy)))).collect();
        world.threads.extend(vec![
            Thread { term: thread.term, values: values(&thread.values), meanings };
            member.count as usize
        ]);
    }
    for (port, stack) in machine.channels(configuration) {
        let messages = Vec::from_iter(machine.stack(stack).1.map(|message| Vec::from_iter(message.iter().map(number))));
        world.stacks.insert((port.name, port.copy), messages.into_iter().rev().collect());
    }
    world
}

/// Compares every state that it meets. `None` if the program is too large to finish, or faults at once.
fn compared_graph(program: &Program, seed: u64) -> Option<Graph> {
    let (mut machine, mut naive) = (Machine::new(program), Naive { program, last_copy: 1000 });
    let (mut states, first) = (vec![machine.initial(None)], naive.initial()?);
    let mut graph = Graph { worlds: vec![naive.canonical(&first)?], steps: Vec::new() };
    assert_eq!(naive.canonical(&view(&machine, states[0]))?, graph.worlds[0], "seed {seed}");
    while let Some(&state) = states.get(graph.steps.len()) {
        let mut moves = Vec::new();
        machine.moves(state, None, &mut moves).unwrap();
        let (mut found, mut wanted, mut steps) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
        for (origin, is_input, target) in naive.steps(&graph.worlds[graph.steps.len()], 0) {
            wanted.insert((
                origin,
                is_input,
                if let Some(target) = target { Some(naive.canonical(&target)?) } else { None },
            ));
        }
        for taken in moves {
            let is_input = matches!(taken.deed, Deed::Input(_));
            let Ok(target) = taken.target else {
                found.insert((taken.origin, is_input, None));
                steps.push((is_input, None));
                continue;
            };
            let world = naive.canonical(&view(&machine, target))?;
            found.insert((taken.origin, is_input, Some(world.clone())));
            if !states.contains(&target) {
                assert!(!graph.worlds.contains(&world), "seed {seed}: two forms of {world:?}");
                states.push(target);
                graph.worlds.push(world);
            }
            steps.push((is_input, states.iter().position(|&known| known == target)));
        }
        assert_eq!(found, wanted, "seed {seed}");
        graph.steps.push(steps);
        (states.len() <= MOST_STATES && graph.worlds.last()?.threads.len() < 8).then_some(())?;
    }
    Some(graph)
}

fn outcome(program: &Program, property: Property) -> Outcome {
    let report = System::Terms(program.clone()).check(&[property], &Options::default(), &Monitor::default());
    report.unwrap().outcomes.remove(0)
}

impl Graph {
    /// States are in breadth-first order.
    fn distance(&self, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let parent =
            |&state: &usize| (0..state).find(|&source| self.steps[source].iter().any(|step| step.1 == Some(state)));
        std::iter::successors((0..self.steps.len()).find(|&state| is_wanted(state)), parent).count().checked_sub(1)
    }

    /// The states that some steps without an input lead to.
    fn silently_after(&self, start: usize) -> BTreeSet<usize> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(state) = pending.pop() {
            let silent = self.steps[state].iter().filter(|step| !step.0).filter_map(|step| step.1);
            pending.extend(silent.filter(|&target| reached.insert(target)));
        }
        reached
    }

    /// A model whose runs are the traces: variable 0 is the state, or `ended`, and the others are its store.
    fn traces(&self) -> Model {
        let (mut model, ended) = (Model::default(), self.steps.len() as i32);
        let at = model.add_variable(Variable::scalar("at", Range::new(0, ended), 0));
        let store = BTreeMap::from_iter(
            (0..random::NAMES).map(|name| (name, model.add_variable(Variable::scalar("x", Range::new(0, 2), 0)))),
        );
        let assign =
            |variable, value: i64| Statement::Assign(Place::scalar(variable), model::Expr::Constant(value as i32));
        let mut commands = Vec::new();
        for source in 0..self.steps.len() {
            let mut add =
                |effect| commands.push(Command { at: vec![(at, source as i32)], effect, ..Command::default() });
            for state in self.silently_after(source).into_iter().chain([source]) {
                if self.steps[state].is_empty() || self.silently_after(state).contains(&state) {
                    add(vec![assign(at, ended.into())]);
                }
                for target in self.steps[state].iter().filter(|step| step.0).filter_map(|step| step.1) {
                    let values = self.worlds[target].store.iter().map(|(name, &value)| assign(store[name], value));
                    add(values.chain([assign(at, target as i64)]).collect());
                }
            }
        }
        model.stages.push(Stage::new(commands));
        model
    }
}

#[test]
fn random_terms_have_the_state_graph_of_the_naive_rules() {
    let (mut finished, mut private, mut stuck, mut faulty) = (0, 0, 0, 0);
    for seed in 0..1_500 {
        let program = random::program(seed, seed % 2 == 0);
        let Some(graph) = compared_graph(&program, seed) else { continue };
        let counts = outcome(&program, Property::Count).counts;
        let transitions = graph.steps.iter().flatten().filter(|step| step.1.is_some()).count();
        assert_eq!((counts.states, counts.transitions), (graph.steps.len() as u64, transitions as u64), "seed {seed}");

        let deadlock = graph.distance(|state| graph.steps[state].is_empty() && !graph.worlds[state].threads.is_empty());
        let fault =
            graph.distance(|state| graph.steps[state].iter().any(|step| step.1.is_none())).map(|steps| steps + 1);
        for (property, wanted) in [(Property::DeadlockFree, deadlock), (Property::FaultFree, fault)] {
            let found = outcome(&program, property);
            assert_ne!(found.verdict, Verdict::Inconclusive, "seed {seed}: {:?}", found.reason);
            assert_eq!(found.trace.map(|trace| trace.steps.len()), wanted, "seed {seed}");
        }
        finished += usize::from(graph.steps.len() > 5);
        private += usize::from(graph.worlds.iter().any(|world| world.stacks.keys().any(|channel| channel.1 != 0)));
        (stuck, faulty) = (stuck + usize::from(deadlock.is_some()), faulty + usize::from(fault.is_some()));
    }
    assert!(
        [finished, private, stuck, faulty].iter().all(|&cases| cases > 40),
        "{finished} {private} {stuck} {faulty}"
    );
}

/// The same formula over the model of the traces and over the store. Atom `n` is "variable `n` is not 0".
fn formula(random: &mut fastrand::Rng, depth: u32) -> [Formula; 2] {
    let unary = [Unary::Not, Unary::Next, Unary::Eventually, Unary::Always];
    let binary = [Binary::And, Binary::Or, Binary::Until, Binary::Release];
    match if depth == 0 { 8 } else { random.usize(..9) } {
        kind @ 0..6 => formula(random, depth - 1).map(|operand| Formula::unary(unary[kind % 4], operand)),
        6 | 7 => {
            let (op, [a, b], [c, d]) =
                (binary[random.usize(..4)], formula(random, depth - 1), formula(random, depth - 1));
            [Formula::binary(op, a, c), Formula::binary(op, b, d)]
        }
        _ => {
            let name = random.u32(..random::NAMES);
            [model::Expr::Read(Place::scalar(model::VariableId(name + 1))), model::Expr::Temporary(name)]
                .map(Formula::Atom)
        }
    }
}

#[test]
fn formulas_get_the_verdict_of_a_model_of_the_traces() {
    let (mut holding, mut finite, mut lassos) = (0, 0, 0);
    for seed in 0..1_500 {
        let program = random::program(seed, false);
        let varies = |graph: &Graph| graph.worlds.iter().any(|world| world.store != graph.worlds[0].store);
        let Some(graph) = compared_graph(&program, seed).filter(varies) else { continue };
        let (traces, mut random) = (graph.traces(), fastrand::Rng::with_seed(seed));
        for _ in 0..12 {
            let [plain, own] = formula(&mut random, 4);
            let wanted = crate::check(&traces, &[Property::Ltl(plain)], &Options::default(), &Monitor::default());
            let atoms = (0..random::NAMES).map(|name| Atom { expr: Expr::Variable(name), is_negated: false });
            let found = outcome(&program, Property::Terms(Question::new(own.clone(), atoms.collect())));
            assert_eq!(found.verdict, wanted.unwrap().outcomes[0].verdict, "seed {seed}: {own:?} {:?}", found.reason);
            *match found.trace.map(|trace| trace.cycle_start.is_some_and(|start| start < trace.steps.len())) {
                None => &mut holding,
                Some(false) => &mut finite,
                Some(true) => &mut lassos,
            } += 1;
        }
    }
    assert!([holding, finite, lassos].iter().all(|&cases| cases > 30), "{holding} {finite} {lassos}");
}
