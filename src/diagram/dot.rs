//! From a diagram to DOT.
//!
//! Nodes are called `n0`, `n1` and so on, since the library would split a name at its spaces. Every
//! edge is written from its source to its target.

use graphviz_rust::dot_structures::{self as ast, Attribute, GraphAttributes, Id, NodeId, Stmt};
use graphviz_rust::printer::{DotPrinter, PrinterContext};
use itertools::Itertools;

use super::figure::{Arrangement, Figure, Rectangle, Spot};
use super::graph::{Edge, Graph, Node, Shape};
use super::style::{FONT, Look, Style};
use super::text;

/// Graphviz's ends for a line of a label.
const CENTRED: &str = "\\n";
const FLUSH_LEFT: &str = "\\l";

/// It is a single name, since the WebAssembly builds of Graphviz measure Times when they get a list.
const PORTABLE_FONT: &str = "Helvetica";

/// On Linux, Graphviz looks the bare name up in a table of its own, and often ends up with the much wider
/// DejaVu Sans. With the space it asks the system, which knows fonts that have the widths of Helvetica.
const MEASURED_FONT: &str = "Helvetica ";

pub fn cluster_id(position: usize) -> String {
    format!("cluster{position}")
}

pub fn edge_id(position: usize) -> String {
    format!("edge{position}")
}

/// For any Graphviz to lay out.
pub fn write_plain(graph: &Graph) -> String {
    write_in(PORTABLE_FONT, graph, &Arrangement { is_sideways: graph.is_sideways, ..Arrangement::PLAIN })
}

/// For the Graphviz of this computer to lay out.
pub fn write(graph: &Graph, arrangement: &Arrangement) -> String {
    write_in(MEASURED_FONT, graph, arrangement)
}

fn write_in(font: &str, graph: &Graph, arrangement: &Arrangement) -> String {
    let &Arrangement { is_sideways, is_stacked, gap, row_gap, width, .. } = arrangement;
    let mut page = fixed(if is_sideways { "rankdir=LR" } else { "rankdir=TB" });
    page.extend(settings(&[("nodesep", &gap.to_string()), ("ranksep", &row_gap.to_string())]));
    if let Some(width) = width {
        page.extend(settings(&[("ratio", "compress"), ("size", &format!("{:.2},999", width / 72.0))]));
    }
    // Without this, Graphviz places each phase as a block, and not in the order of the program.
    page.extend((!graph.frames().is_empty()).then(|| setting("newrank", "true")));
    let caption = text::caption(&graph.whole_caption());
    page.extend((!caption.is_empty()).then(|| setting("label", &label(&caption, FLUSH_LEFT))));
    let mut stmts = statements(graph, arrangement, None);
    for (above, below) in graph.frames().values().tuple_windows().filter(|_| is_stacked) {
        let goes_on = |node| {
            graph.numbered_edges().any(|(from, to, _)| from == node && to > from && above.contains(&to))
        };
        let unseen = fixed("style=invis weight=0");
        let last = above.iter().filter(|&&node| !goes_on(node));
        stmts.extend(last.map(|&node| arrow(graph.node_id(node), graph.node_id(below[0]), unseen.clone())));
    }
    digraph(font, page, stmts)
}

/// With all positions, so that Graphviz only draws it.
pub fn write_figure(figure: &Figure) -> String {
    let ([width, height], centre) = (figure.size().map(f64::ceil), at(figure.bounds().centre));
    let viewport = format!("{width},{height},{},{centre}", figure.scale);
    let page =
        settings(&[("layout", "nop2"), ("notranslate", "true"), ("margin", "0"), ("viewport", &viewport)]);
    let mut stmts = statements(&figure.graph, &Arrangement::PLAIN, Some(figure));
    stmts.extend(figure.caption.iter().map(|(place, lines)| {
        let (position, text) = (at(place.centre), label(lines, FLUSH_LEFT));
        declare(
            "caption".into(),
            settings(&[("label", &text), ("shape", "plain"), ("style", ""), ("pos", &position)]),
        )
    }));
    digraph(MEASURED_FONT, page, stmts)
}

/// A graph that has nothing but these lines as its label.
pub fn write_lines(lines: &[String]) -> String {
    digraph(MEASURED_FONT, vec![setting("label", &label(lines, FLUSH_LEFT))], Vec::new())
}

fn digraph(font: &str, page: Vec<Attribute>, stmts: Vec<Stmt>) -> String {
    let font = settings(&[("fontname", font), ("fontsize", &FONT.to_string())]);
    let with_font = |attributes: Vec<Attribute>| [attributes, font.clone()].concat();
    let mut nodes = fixed("shape=box width=0.2 height=0.1 margin=0.07,0.03");
    nodes.extend(fixed("style=filled fillcolor=white penwidth=0.7"));
    let defaults = [
        GraphAttributes::Graph(with_font(page)),
        GraphAttributes::Node(with_font(nodes)),
        GraphAttributes::Edge(with_font(fixed("arrowsize=0.5 penwidth=0.7"))),
    ];
    let stmts = defaults.map(Stmt::GAttribute).into_iter().chain(stmts).collect();
    let graph = ast::Graph::DiGraph { id: Id::Plain("machine".into()), strict: false, stmts };
    graph.print(&mut PrinterContext::default()) + "\n"
}

fn statements(graph: &Graph, arrangement: &Arrangement, figure: Option<&Figure>) -> Vec<Stmt> {
    let style = Style::of(graph);
    let columns = |node: usize| figure.map_or(arrangement.columns, |figure| figure.columns[node]);
    let node = |position: usize| {
        let mut attributes = node_attributes(&graph.nodes[position], columns(position), &style);
        attributes.push(setting("id", &graph.node_id(position)));
        attributes.extend(figure.map(|figure| setting("pos", &at(figure.nodes[position].centre))));
        declare(graph.node_id(position), attributes)
    };
    let mut stmts = graph.nodes.values().positions(|node| node.frame.is_none()).map(node).collect_vec();
    for (position, (heading, members)) in graph.frames().into_iter().enumerate() {
        let (name, id) = (format!(" {} ", escaped(&text::title(heading))), cluster_id(position));
        let mut look = fixed("style=rounded,filled fillcolor=gray94 color=gray70");
        look.extend(fixed("margin=4 labelloc=t labeljust=l"));
        look.extend(settings(&[("label", &name), ("id", &id)]));
        // The name then gets no row of its own, and moves to a free corner.
        look.extend((arrangement.is_tight && figure.is_none()).then(|| setting("fontsize", "1")));
        if let Some([frame, Rectangle { centre, .. }]) = figure.map(|figure| figure.frames[position]) {
            look.extend(settings(&[("bb", &frame.corners().map(at).join(",")), ("lp", &at(centre))]));
        }
        let look = Stmt::GAttribute(GraphAttributes::Graph(look));
        let members = [look].into_iter().chain(members.into_iter().map(node)).collect();
        stmts.push(Stmt::Subgraph(ast::Subgraph { id: Id::Plain(id), stmts: members }));
    }
    for (position, (from, to, edge)) in graph.numbered_edges().enumerate() {
        let is_outcome = graph.nodes[from].is_condition();
        let needs_room = !(is_outcome && arrangement.is_tight && figure.is_none());
        let mut attributes = edge_attributes(edge, columns(from), needs_room, &style);
        // A start belongs right above its node, and the outcomes of a condition right below it.
        attributes.extend(graph.nodes[from].is_start().then(|| setting("weight", "20")));
        attributes.extend(is_outcome.then(|| setting("weight", "3")));
        let further_rows = arrangement.lengthened.iter().filter(|&&edge| edge == position).count();
        attributes.extend((further_rows > 0).then(|| setting("minlen", &(1 + further_rows).to_string())));
        attributes.push(setting("id", &edge_id(position)));
        if let Some(figure) = figure {
            let mut points = figure.curves[position].iter().copied().map(at).collect_vec();
            points.rotate_right(1);
            attributes.push(setting("pos", &format!("e,{}", points.join(" "))));
            attributes.extend(figure.labels[position].map(|label| setting("lp", &at(label.centre))));
        }
        stmts.push(arrow(graph.node_id(from), graph.node_id(to), attributes));
    }
    stmts
}

fn node_attributes(node: &Node, columns: usize, style: &Style) -> Vec<Attribute> {
    if node.is_start() {
        return fixed("shape=point style=invis width=0.01 height=0.01");
    }
    let text = label(&node.text(columns), if node.is_flush_left() { FLUSH_LEFT } else { CENTRED });
    // A line without an end is centred too.
    let mut attributes = vec![setting("label", text.strip_suffix(CENTRED).unwrap_or(&text))];
    attributes.extend(fixed(match (node.shape, style.is_circle(node)) {
        (Shape::Halt, true) => "shape=doublecircle margin=0.01",
        (_, true) => "shape=circle margin=0.02",
        (Shape::Halt | Shape::Return, _) => "peripheries=2",
        _ => "",
    }));
    let Look { stroke, width, grey } = style.node(node);
    let is_rounded = !style.is_circle(node) && !matches!(node.shape, Shape::Statement | Shape::Return);
    let styles = is_rounded.then_some("rounded").into_iter().chain(stroke).join(",");
    attributes.extend((!styles.is_empty()).then(|| setting("style", &format!("filled,{styles}"))));
    attributes.extend((grey > 0).then(|| setting("fillcolor", &format!("gray{}", 100 - grey))));
    attributes.extend(width.map(pen));
    let tooltip = node.tooltip.iter().map(|line| escaped(&text::title(line))).join(CENTRED);
    attributes.extend((!tooltip.is_empty()).then(|| setting("tooltip", &tooltip)));
    attributes
}

fn edge_attributes(edge: &Edge, columns: usize, needs_room: bool, style: &Style) -> Vec<Attribute> {
    // The spaces keep a label off its edge.
    let lines = edge.text(columns).iter().map(|line| format!(" {line} ")).collect_vec();
    let text = setting(if needs_room { "label" } else { "xlabel" }, &label(&lines, FLUSH_LEFT));
    let Look { stroke, width, .. } = style.edge(edge);
    let stroke = stroke.map(|stroke| setting("style", stroke));
    [(!lines.is_empty()).then_some(text), stroke, width.map(pen)].into_iter().flatten().collect()
}

fn declare(id: String, attributes: Vec<Attribute>) -> Stmt {
    Stmt::Node(ast::Node::new(NodeId(Id::Plain(id), None), attributes))
}

fn arrow(from: String, to: String, attributes: Vec<Attribute>) -> Stmt {
    let [from, to] = [from, to].map(|id| ast::Vertex::N(NodeId(Id::Plain(id), None)));
    Stmt::Edge(ast::Edge { ty: ast::EdgeTy::Pair(from, to), attributes })
}

fn at([x, y]: Spot) -> String {
    format!("{x:.1},{y:.1}")
}

fn pen(width: f64) -> Attribute {
    setting("penwidth", &format!("{width:.1}"))
}

/// Attributes that never change, as `name=value name=value`.
fn fixed(pairs: &str) -> Vec<Attribute> {
    settings(&pairs.split(' ').filter_map(|pair| pair.split_once('=')).collect_vec())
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
