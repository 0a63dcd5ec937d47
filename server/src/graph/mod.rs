//! Pictures of a model: the automata of its processes, or its state space.

mod dot;
mod svg;

use std::collections::HashMap;

use statelens_analysis::runs::{Outset, Runnable, choices};
use statelens_analysis::{Automaton, Document};
use statelens_checker::State;

pub(crate) use self::dot::dot;
pub(crate) use self::svg::svg;
use crate::render::variables::variables;

const LABEL_WIDTH: usize = 36;
const MOST_LABEL_LINES: usize = 12;

pub(crate) struct Graph {
    title: String,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

#[derive(Default)]
struct Node {
    label: Vec<String>,
    is_initial: bool,
    is_accepting: bool,
    /// A deadlock or a fault.
    is_bad: bool,
}

struct Edge {
    from: usize,
    to: usize,
    label: Vec<String>,
}

/// Breaks between the items only.
fn wrapped(items: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for item in items.map(|item| item.replace(char::is_control, " ")) {
        match lines.last_mut() {
            Some(line) if line.len() + item.len() < LABEL_WIDTH && !line.ends_with(';') => *line += &format!(" {item}"),
            _ => lines.push(item),
        }
    }
    if lines.len() > MOST_LABEL_LINES {
        lines.splice(MOST_LABEL_LINES.., ["...".to_owned()]);
    }
    lines
}

/// Of the processes named, or of all.
pub(crate) fn automata(document: Document<'_>, names: &[String]) -> Result<Vec<Graph>, String> {
    let outline = document.outline();
    if let Some(unknown) = names.iter().find(|name| outline.automata.iter().all(|automaton| automaton.name != **name)) {
        let known = Vec::from_iter(outline.automata.iter().map(|automaton| automaton.name.as_str()));
        return Err(format!("there is no process `{unknown}`; the model has {}", known.join(", ")));
    }
    let graph = |(index, automaton): (usize, &Automaton)| {
        let nodes = automaton.states.iter().map(|state| Node {
            label: std::iter::once(state.name.clone())
                .chain(state.is_committed.then(|| "(committed)".to_owned()))
                .collect(),
            is_initial: state.is_initial,
            is_accepting: state.is_accepting,
            is_bad: false,
        });
        let edges = outline.transitions(index).map(|(origin, _, from, to)| {
            let text = document.text_of(origin);
            let body = text.split_once('{').and_then(|(_, body)| body.strip_suffix('}')).unwrap_or(&text);
            Edge { from, to, label: wrapped(body.split_whitespace().map(str::to_owned)) }
        });
        Graph { title: automaton.name.clone(), nodes: nodes.collect(), edges: edges.collect() }
    };
    Ok(outline
        .automata
        .iter()
        .enumerate()
        .filter(|(_, automaton)| names.is_empty() || names.contains(&automaton.name))
        .map(graph)
        .collect())
}

pub(crate) fn state_space(runnable: &Runnable<'_>, max_states: usize) -> Result<Graph, String> {
    let (simulator, outline) =
        (runnable.simulator(Outset::Seeded(0)).ok_or("the model has no initial state")?, runnable.document.outline());
    let mut targets: Vec<Result<State, String>> =
        simulator.initial_states(max_states.saturating_add(1)).into_iter().map(Ok).collect();
    let (initial, mut numbers) = (targets.len(), HashMap::<_, _>::from_iter(targets.iter().cloned().zip(0..)));
    let mut graph = Graph { title: "state space".to_owned(), nodes: Vec::new(), edges: Vec::new() };
    while let Some(target) = targets.get(graph.nodes.len()).cloned() {
        let from = graph.nodes.len();
        let steps = target.as_ref().map(|state| choices(&simulator, state)).unwrap_or_default();
        let label = match &target {
            Err(fault) => wrapped(format!("fault: {fault}").split(' ').map(str::to_owned)),
            Ok(state) => {
                let values = simulator.values(state);
                let shown = wrapped(
                    variables(simulator.columns(), &values)
                        .map(|variable| format!("{}={}", variable.name, variable.shown)),
                );
                steps.is_empty().then(|| "deadlock".to_owned()).into_iter().chain(shown).collect()
            }
        };
        graph.nodes.push(Node { label, is_initial: from < initial, is_accepting: false, is_bad: steps.is_empty() });
        for step in steps {
            let to = *numbers.entry(step.target).or_insert_with_key(|target| {
                targets.push(target.clone());
                targets.len() - 1
            });
            graph.edges.push(Edge {
                from,
                to,
                label: step.origins.iter().map(|&origin| outline.label(outline.site(origin))).collect(),
            });
        }
        if targets.len() > max_states {
            return Err(format!(
                "the model has more than {max_states} states; raise `--max-states`, or draw its automata"
            ));
        }
    }
    Ok(graph)
}
