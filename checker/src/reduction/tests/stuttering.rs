//! The test for stuttering, against doubling letters in every short lasso.

use super::models::Network;
use crate::ltl::Automaton;
use crate::model::{Expr, Model, Place, Statement, UnaryOp};
use crate::reduction::ignores_stuttering;
use crate::{Monitor, Options};

/// The edges of an observer from [`Network::observed`]: the source, the letter if only one will do, the target.
fn edges(model: &Model) -> Vec<(i32, Option<bool>, i32)> {
    let commands = model.observer.iter().flat_map(|observer| &observer.stage.commands);
    let edges = commands.map(|edge| {
        let [Statement::Assign(_, Expr::Constant(to))] = edge.effect[..] else { unreachable!() };
        (edge.at[0].1, edge.guards.first().map(|guard| !matches!(guard, Expr::Unary(UnaryOp::Not, _))), to)
    });
    edges.collect()
}

/// Whether the observer can follow `word`, and whether it accepts it with a cycle from `start`.
fn judge(edges: &[(i32, Option<bool>, i32)], accepting: i32, word: &[bool], start: usize) -> (bool, bool) {
    let next = |(state, position): (i32, usize)| {
        let fitting =
            edges.iter().filter(move |edge| edge.0 == state && edge.1.is_none_or(|only| only == word[position]));
        fitting.map(move |edge| (edge.2, if position + 1 == word.len() { start } else { position + 1 }))
    };
    let reach = |from| {
        let (mut seen, mut pending) = (Vec::new(), Vec::from_iter(next(from)));
        while let Some(node) = pending.pop() {
            if !seen.contains(&node) {
                seen.push(node);
                pending.extend(next(node));
            }
        }
        seen
    };
    let nodes = reach((0, 0));
    let follows = nodes.iter().chain(&[(0, 0)]).any(|&node| node.1 + 1 == word.len() && next(node).count() > 0);
    (follows, nodes.iter().any(|&node| node.0 == accepting && reach(node).contains(&node)))
}

#[test]
fn an_observer_ignores_stuttering_exactly_if_no_doubled_letter_matters() {
    let mut answers = [0; 2];
    for seed in 0..300 {
        let model = Network::new(seed).observed();
        let (edges, accepting) = (edges(&model), model.observer.as_ref().unwrap().accepting[0].1);
        let mut is_blind = true;
        for (length, bits) in (1..6).flat_map(|length| (0..1 << length).map(move |bits| (length, bits))) {
            let word: Vec<bool> = (0..length).map(|at| bits >> at & 1 != 0).collect();
            for (start, doubled) in (0..length).flat_map(|start| (0..length).map(move |doubled| (start, doubled))) {
                let longer = [&word[..=doubled], &word[doubled..]].concat();
                let later_start = start + usize::from(doubled < start);
                is_blind = is_blind
                    && judge(&edges, accepting, &word, start) == judge(&edges, accepting, &longer, later_start);
            }
        }
        assert_eq!(ignores_stuttering(&model), is_blind, "seed {seed}: {edges:?}");
        answers[usize::from(is_blind)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}

/// LTL relies on this without a test of its own automaton.
#[test]
fn the_automaton_of_a_formula_without_next_ignores_stuttering() {
    for seed in 0..200 {
        let mut network = Network::new(seed);
        let formula = network.formula(1 + seed as usize % 4);
        let automaton = Automaton::for_violations_of(&formula, &Options::default(), &Monitor::default()).unwrap();
        let mut model = network.observed();
        let observer = model.observer.as_mut().unwrap();
        let control = observer.variables[0];
        model.variables[control.index()].range.max = automaton.states.len() as i32;
        (observer.accepting, observer.stage.commands) = (Vec::new(), Vec::new());
        for (from, state) in (0..).zip(&automaton.states) {
            observer.accepting.extend(state.accepting.then_some((control, from)));
            for edge in &state.edges {
                let guards = edge.guard.iter().map(|literal| {
                    let atom = Expr::Read(Place::scalar(crate::model::VariableId(literal.atom)));
                    if literal.positive { atom } else { Expr::unary(UnaryOp::Not, atom) }
                });
                let effect = vec![Statement::Assign(Place::scalar(control), Expr::Constant(edge.target as i32))];
                let at = vec![(control, from)];
                observer.stage.commands.push(crate::model::Command {
                    at,
                    guards: guards.collect(),
                    effect,
                    ..Default::default()
                });
            }
        }
        assert!(ignores_stuttering(&model), "seed {seed}");
    }
}
