//! From a diagram to DOT.
//!
//! Nodes are called `n0`, `n1` and so on, since the library would split a name at its spaces. Every
//! edge is written from its source to its target.

use graphviz_rust::dot_structures::{self as ast, Attribute, GraphAttributes, Id, NodeId, Stmt};
use graphviz_rust::printer::{DotPrinter, PrinterContext};
use itertools::Itertools;

use super::graph::{Edge, Graph, Node, Shape};
use super::style::{CAPTION_FONT, EDGE_FONT, Look, NODE_FONT, Stroke, Style};
use super::text;

/// Graphviz's ends for a line of a label.
const CENTRED: &str = "\\n";
const FLUSH_LEFT: &str = "\\l";
const FLUSH_RIGHT: &str = "\\r";

pub fn node_id(position: usize) -> String {
    format!("n{position}")
}

pub fn cluster_id(position: usize) -> String {
    format!("cluster{position}")
}

pub fn write(graph: &Graph) -> String {
    let style = Style::of(graph);
    let mut stmts = defaults(graph);
    let node = |at: usize| declare(node_id(at), node_attributes(&graph.nodes[at], &style));
    stmts.extend(graph.nodes.values().positions(|node| node.phase.is_none()).map(node));
    for (position, (phase, members)) in graph.phases().into_iter().enumerate() {
        let mut look = settings(&[("style", "rounded,filled"), ("fillcolor", "gray94"), ("color", "gray70")]);
        look.extend(font(NODE_FONT));
        look.extend(settings(&[
            ("labelloc", "t"),
            ("labeljust", "l"),
            ("label", &escaped(&text::title(phase))),
        ]));
        let members =
            [Stmt::GAttribute(GraphAttributes::Graph(look))].into_iter().chain(members.into_iter().map(node));
        stmts.push(Stmt::Subgraph(ast::Subgraph {
            id: Id::Plain(cluster_id(position)),
            stmts: members.collect(),
        }));
    }
    for (position, node) in graph.nodes.values().enumerate() {
        if let Some(label) = &node.start {
            let nowhere = format!("start{position}");
            let label = (!label.is_empty()).then(|| setting("label", &format!(" {} ", escaped(label))));
            let point =
                settings(&[("shape", "point"), ("style", "invis"), ("width", "0.01"), ("height", "0.01")]);
            stmts.push(declare(nowhere.clone(), point));
            stmts.push(arrow(nowhere, node_id(position), label.into_iter().collect()));
        }
    }
    for (position, (from, to, edge)) in graph.numbered_edges().enumerate() {
        stmts.push(arrow(
            node_id(from),
            node_id(to),
            edge_attributes(edge, &graph.padded_text(position), &graph.nodes[from], &style),
        ));
    }
    let graph = ast::Graph::DiGraph { id: Id::Plain("machine".into()), strict: false, stmts };
    graph.print(&mut PrinterContext::default()) + "\n"
}

fn defaults(graph: &Graph) -> Vec<Stmt> {
    let direction = if graph.is_sideways { "LR" } else { "TB" };
    let mut page = settings(&[("rankdir", direction), ("nodesep", "0.25"), ("ranksep", "0.25")]);
    // Without this, Graphviz places each phase as a block, and not in the order of the program.
    page.extend((!graph.phases().is_empty()).then(|| setting("newrank", "true")));
    page.extend(font(CAPTION_FONT));
    let caption = text::caption(&graph.caption);
    page.extend(
        (!caption.is_empty())
            .then(|| setting("label", &format!("{FLUSH_LEFT}{}", label(&caption, FLUSH_LEFT)))),
    );
    let mut nodes =
        settings(&[("shape", "box"), ("width", "0.3"), ("height", "0.25"), ("margin", "0.09,0.05")]);
    nodes.extend(settings(&[("style", "filled"), ("fillcolor", "white"), ("penwidth", "0.7")]));
    nodes.extend(font(NODE_FONT));
    let mut edges = settings(&[("arrowsize", "0.6"), ("penwidth", "0.7")]);
    edges.extend(font(EDGE_FONT));
    [GraphAttributes::Graph(page), GraphAttributes::Node(nodes), GraphAttributes::Edge(edges)]
        .map(Stmt::GAttribute)
        .into()
}

fn node_attributes(node: &Node, style: &Style) -> Vec<Attribute> {
    let (end, end_of_count) =
        if node.is_flush_left() { (FLUSH_LEFT, FLUSH_RIGHT) } else { (CENTRED, CENTRED) };
    let text = label(&node.text(), end) + &label(node.count().as_slice(), end_of_count);
    // A line without an end is centred too.
    let mut attributes = vec![setting("label", text.strip_suffix(CENTRED).unwrap_or(&text))];
    let Look { stroke, width, grey } = style.node(node);
    let mut styles = vec!["filled"];
    match node.shape {
        Shape::State if style.has_circles => {
            attributes.extend(settings(&[("shape", "circle"), ("margin", "0.02")]))
        }
        Shape::State | Shape::Condition | Shape::Stuck => styles.push("rounded"),
        Shape::Statement => {}
        Shape::Return => attributes.push(setting("peripheries", "2")),
        Shape::Halt => attributes.extend(settings(&[("shape", "doublecircle"), ("margin", "0.02")])),
    }
    styles.extend((stroke != Stroke::Solid).then_some(stroke.name()));
    attributes.extend((styles.len() > 1).then(|| setting("style", &styles.join(","))));
    attributes.extend((grey > 0).then(|| setting("fillcolor", &format!("gray{}", 100 - grey))));
    attributes.extend(width.map(pen));
    if !node.tooltip.is_empty() {
        attributes.push(setting(
            "tooltip",
            &node.tooltip.iter().map(|line| escaped(&text::title(line))).join(CENTRED),
        ));
    }
    attributes
}

fn edge_attributes(edge: &Edge, text: &[String], source: &Node, style: &Style) -> Vec<Attribute> {
    // The spaces keep a label off its own edge and off the next.
    let lines = text.iter().map(|line| format!(" {line} ")).collect_vec();
    let Look { stroke, width, .. } = style.edge(edge);
    let mut attributes =
        Vec::from_iter((!lines.is_empty()).then(|| setting("label", &label(&lines, FLUSH_LEFT))));
    attributes.extend((stroke != Stroke::Solid).then(|| setting("style", stroke.name())));
    attributes.extend(width.map(pen));
    // The outcomes of a condition belong right below it.
    attributes.extend((source.shape == Shape::Condition).then(|| setting("weight", "3")));
    attributes
}

fn declare(id: String, attributes: Vec<Attribute>) -> Stmt {
    Stmt::Node(ast::Node::new(NodeId(Id::Plain(id), None), attributes))
}

fn arrow(from: String, to: String, attributes: Vec<Attribute>) -> Stmt {
    let [from, to] = [from, to].map(|id| ast::Vertex::N(NodeId(Id::Plain(id), None)));
    Stmt::Edge(ast::Edge { ty: ast::EdgeTy::Pair(from, to), attributes })
}

fn font(size: u8) -> Vec<Attribute> {
    settings(&[("fontname", "Helvetica,Arial,sans-serif"), ("fontsize", &size.to_string())])
}

fn pen(width: f64) -> Attribute {
    setting("penwidth", &format!("{width:.1}"))
}

fn settings(pairs: &[(&str, &str)]) -> Vec<Attribute> {
    pairs.iter().map(|(name, value)| setting(name, value)).collect()
}

/// Users' text must have been [`escaped`].
fn setting(name: &str, value: &str) -> Attribute {
    Attribute(Id::Plain(name.into()), Id::Escaped(format!("\"{value}\"")))
}

fn label(lines: &[String], end: &str) -> String {
    lines.iter().map(|line| escaped(line) + end).collect()
}

/// The library escapes nothing, and Graphviz reads both backslashes and entities in a label.
fn escaped(text: &str) -> String {
    let is_unprintable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(is_unprintable, " ")
}
