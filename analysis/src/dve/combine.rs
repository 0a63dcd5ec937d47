//! Writes a model with the automaton of a formula as its property process, for other tools.

use statelens_checker::ltl::{Automaton, Edge};
use statelens_syntax::dve::DveKind;
use text_size::TextRange;

use super::Analysed;
use crate::diagnostic::TextEdit;

/// `atoms` has the text of each atom. Any property process that the model has is left out.
pub(super) fn with_property(file: Analysed<'_>, automaton: &Automaton, atoms: &[String]) -> String {
    let known = file.declarations;
    let old = known.property.map(|process| known.symbol(known.processes[process].symbol));
    let is_free = |name: &String| !known.globals.contains_key(name) || old.is_some_and(|old| old.name == *name);
    let name =
        (0..).map(|underscores| format!("LTL_property{}", "_".repeat(underscores))).find(is_free).unwrap_or_default();

    let states = |accepting_only: bool| {
        let chosen = automaton.states.iter().enumerate().filter(|(_, state)| state.accepting || !accepting_only);
        Vec::from_iter(chosen.map(|(number, _)| format!("q{number}"))).join(", ")
    };
    let transition = |from: usize, edge: &Edge| {
        let literals = edge
            .guard
            .iter()
            .map(|literal| format!("{}({})", if literal.positive { "" } else { "not " }, atoms[literal.atom as usize]));
        let guard = Vec::from_iter(literals).join(" and ");
        format!(
            "\n        q{from} -> q{} {}",
            edge.target,
            if guard.is_empty() { "{}".to_owned() } else { format!("{{ guard {guard}; }}") }
        )
    };
    let transitions =
        automaton.states.iter().enumerate().flat_map(|(from, state)| state.edges.iter().map(move |edge| (from, edge)));
    let clauses = [
        ("state ", states(false)),
        ("init ", format!("q{}", Automaton::INITIAL)),
        ("accept ", states(true)),
        ("trans", Vec::from_iter(transitions.map(|(from, edge)| transition(from, edge))).join(",")),
    ];
    let body = String::from_iter(
        clauses.iter().filter(|(_, list)| !list.is_empty()).map(|(word, list)| format!("    {word}{list};\n")),
    );
    let text = format!(
        "process {name} {{\n{body}}}\n\nsystem {} property {name};\n",
        if known.is_synchronous { "sync" } else { "async" }
    );

    let replaced = file.tree().0.children().filter(|item| {
        matches!(item.kind(), DveKind::SystemLine | DveKind::FormulaDefinition)
            || old.is_some_and(|old| old.range == item.range())
    });
    let removals = Vec::from_iter(
        replaced.map(|item| item.range()).map(|range: TextRange| TextEdit { range, text: String::new() }),
    );
    format!("{}\n\n{text}", TextEdit::apply(file.text, &removals).trim_end())
}
