//! Graphs in the DOT language of Graphviz.

use super::Graph;

/// Escaped so that model text stays text: Graphviz reads backslashes and entities in a label.
fn quoted(lines: &[String]) -> String {
    let escaped = lines.iter().map(|line| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"));
    format!("\"{}\"", Vec::from_iter(escaped).join("\\n"))
}

pub(crate) fn dot(graphs: &[Graph]) -> String {
    let mut lines = vec!["digraph model {".to_owned(), "  node [shape=box, style=rounded];".to_owned()];
    for (number, graph) in graphs.iter().enumerate() {
        lines
            .push(format!("  subgraph cluster_{number} {{\n    label={};", quoted(std::slice::from_ref(&graph.title))));
        for (index, node) in graph.nodes.iter().enumerate() {
            let marks = [
                (node.is_accepting, ", peripheries=2"),
                (node.is_bad, ", style=\"rounded,filled\", fillcolor=\"#ffd6d6\", color=red"),
            ];
            let marks = String::from_iter(marks.into_iter().filter_map(|(is_set, mark)| is_set.then_some(mark)));
            lines.push(format!("    n{number}_{index} [label={}{marks}];", quoted(&node.label)));
            if node.is_initial {
                lines.push(format!("    start{number} [shape=point];\n    start{number} -> n{number}_{index};"));
            }
        }
        lines.extend(graph.edges.iter().map(|edge| {
            format!("    n{number}_{} -> n{number}_{} [label={}];", edge.from, edge.to, quoted(&edge.label))
        }));
        lines.push("  }".to_owned());
    }
    lines.join("\n") + "\n}\n"
}
