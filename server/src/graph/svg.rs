//! Graphs as SVG, laid out without Graphviz.

use std::collections::BTreeMap;

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation::TopToBottom;
use layout::core::color::Color;
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::{Graph, Node};

/// Past this, the layout is slow and the picture is of no use.
const MOST_EDGES: usize = 400;
const MARGIN: f64 = 110.0;
const FONT_SIZE: usize = 13;

pub(crate) fn svg(graphs: &[Graph]) -> Result<String, String> {
    if let Some(large) = graphs.iter().find(|graph| graph.edges.len().max(graph.nodes.len()) > MOST_EDGES) {
        return Err(format!(
            "{} is past the limit of {MOST_EDGES} states or transitions for SVG; use `--format dot`",
            large.title
        ));
    }
    let mut picture = VisualGraph::new(TopToBottom);
    for graph in graphs {
        let nodes = Vec::from_iter(graph.nodes.iter().map(|node| picture.add_node(element(node))));
        // The title, which points at the initial state.
        let title = picture.add_node(text_box(
            std::slice::from_ref(&graph.title),
            StyleAttr::new(Color::fast("white"), 0, None, 0, FONT_SIZE + 3),
        ));
        for (_, &initial) in graph.nodes.iter().zip(&nodes).filter(|(node, _)| node.is_initial) {
            picture.add_edge(arrow(""), title, initial);
        }
        // Parallel edges share an arrow, since loops would be drawn on top of each other.
        let mut labels: BTreeMap<(usize, usize), Vec<String>> = BTreeMap::new();
        graph.edges.iter().for_each(|edge| labels.entry((edge.from, edge.to)).or_default().push(edge.label.join("\n")));
        for ((from, to), labels) in labels {
            let is_alone = labels.len() == 1;
            let labels =
                Vec::from_iter(labels.iter().map(|label| if label.is_empty() && !is_alone { "{}" } else { label }));
            picture.add_edge(arrow(&labels.join("\nor\n")), nodes[from], nodes[to]);
        }
    }
    let mut writer = SVGWriter::new();
    picture.do_it(false, false, false, &mut writer);
    Ok(framed(&writer.finalize()))
}

/// The layout lets labels pass its edges and lie on lines, so this adds a margin and a halo.
fn framed(svg: &str) -> String {
    let Some((head, body)) = svg.split_once("<svg").and_then(|(_, rest)| rest.split_once('>')) else {
        return svg.to_owned();
    };
    let size =
        |name: &str| head.split_once(name).and_then(|(_, rest)| rest.split('"').nth(1)?.parse().ok()).unwrap_or(0.0);
    let (width, height): (f64, f64) = (size("width=") + 2.0 * MARGIN, size("height="));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"-{MARGIN} 0 {width:.0} {height:.0}\" style=\"background: white\">\n\
         <style>text {{ paint-order: stroke; stroke: white; stroke-width: 4px; }}</style>{body}\n"
    )
}

fn arrow(label: &str) -> Arrow {
    Arrow { look: StyleAttr::new(Color::fast("dimgray"), 1, None, 0, FONT_SIZE - 2), ..Arrow::simple(label) }
}

fn element(node: &Node) -> Element {
    let (line, fill) = if node.is_bad { ("red", "mistyrose") } else { ("black", "aliceblue") };
    text_box(
        &node.label,
        StyleAttr::new(
            Color::fast(line),
            if node.is_accepting { 4 } else { 1 },
            Some(Color::fast(fill)),
            10,
            FONT_SIZE,
        ),
    )
}

fn text_box(lines: &[String], style: StyleAttr) -> Element {
    let (longest, em) = (lines.iter().map(|line| line.chars().count()).max().unwrap_or(0), style.font_size as f64);
    let size = Point::new((longest as f64 * 0.55 + 2.0) * em, (lines.len() as f64 + 1.5) * em);
    Element::create(ShapeKind::new_box(&lines.join("\n")), style, TopToBottom, size)
}
