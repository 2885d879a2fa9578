//! From a diagram to TikZ, in the conventions of the `automata` library. Graphviz gives the positions.

use itertools::Itertools;

use super::arrange::arrange;
use super::dot::{cluster_id, node_id};
use super::graph::{Graph, Node, Shape};
use super::graphviz::{Placed, Point};
use super::style::{CAPTION_FONT, EDGE_FONT, Look, NODE_FONT, Stroke, Style};
use super::{tex, text};
use crate::files::{Error, Result};

/// TeX has no length of 16,384 points or more.
const MAX_POINTS: f64 = 16_000.0;

pub fn write(graph: &Graph) -> Result<String> {
    let (graph, layout) = arrange(&graph.clone().with_text(tex::printable))?;
    let style = Style::of(&graph);
    if layout.page.corners()?[1].iter().any(|&length| length > MAX_POINTS) {
        return Err(Error::new(
            "this diagram is larger than TeX can measure; narrow it with --procedure NAME or --state NAME",
        ));
    }
    let mut commands = Vec::new();
    for (position, name) in graph.phases().keys().enumerate() {
        let cluster = layout.object(&cluster_id(position))?;
        let [low, high] = cluster.corners()?;
        commands.push(format!("\\path[phase] {} rectangle {};", at(low), at(high)));
        let title = tex::escaped(&text::title(name));
        commands.push(format!("\\node at {} {{{title}}};", at(cluster.label_centre()?)));
    }
    for (position, node) in graph.nodes.values().enumerate() {
        let (id, placed) = (node_id(position), layout.object(&node_id(position))?);
        let options = node_options(node, placed, &style, graph.is_sideways)?.join(", ");
        let text = lines(&node.text().into_iter().chain(node.count()).collect_vec());
        commands.push(format!("\\node[{options}] ({id}) at {} {{{text}}};", at(placed.centre()?)));
    }
    for (position, (from, to, edge)) in graph.numbered_edges().enumerate() {
        let (from, to) = (node_id(from), node_id(to));
        let placed = layout.edge(&from, &to)?;
        let options = look_options(style.edge(edge)).chain([route(&placed.curve()?)]).join(", ");
        commands.push(format!("\\path[->] ({from}) edge[{options}] ({to});"));
        if !edge.labels.is_empty() {
            let text = lines(&graph.padded_text(position));
            commands.push(format!("\\node[rule] at {} {{{text}}};", at(placed.label_centre()?)));
        }
    }
    let caption = text::caption(&graph.caption);
    if !caption.is_empty() {
        let [x, _] = layout.page.label_centre()?;
        commands.push(format!("\\node[caption] at {} {{{}}};", at([x, 0.0]), lines(&caption)));
    }
    Ok(format!("{}  {}\n\\end{{tikzpicture}}%\n", opening(), commands.join("\n  ")))
}

fn opening() -> String {
    // The operators of TeX's fonts are wider than those that Graphviz measured, so the type is a point smaller.
    let font =
        |size: u8| format!("\\sffamily\\frenchspacing\\fontsize{{{}}}{{{}}}\\selectfont", size - 1, size + 1);
    let (node, edge, caption) = (font(NODE_FONT), font(EDGE_FONT), font(CAPTION_FONT));
    format!(
        "% A diagram by rhombot. The preamble needs \\usepackage{{tikz}} and \\usetikzlibrary{{automata}}.
\\begin{{tikzpicture}}[x=1bp, y=1bp, >=stealth, line width=0.5bp, font={node},
    initial text=, initial distance=14bp,
    box/.style={{rectangle, draw, rounded corners=1bp, fill=white, inner sep=2bp, align=left}},
    condition/.style={{box, rounded corners=6bp}},
    every state/.append style={{fill=white, inner sep=1bp, align=center}},
    wide/.style={{rectangle, rounded corners=6bp}},
    phase/.style={{draw=black!30, fill=black!6, rounded corners=8bp}},
    accepting/.append style={{double distance=1.5bp, outer sep=1.2bp}},
    rule/.style={{inner sep=0bp, align=left, font={edge}}},
    caption/.style={{above, inner sep=0bp, align=left, font={caption}}},
    via/.style={{to path={{#1 (\\tikztotarget)}}}}]
"
    )
}

fn node_options(node: &Node, placed: &Placed, style: &Style, is_sideways: bool) -> Result<Vec<String>> {
    let shape = match node.shape {
        Shape::State if style.has_circles => "state",
        Shape::State | Shape::Stuck => "state, wide",
        Shape::Statement => "box",
        Shape::Condition => "condition",
        Shape::Return => "box, accepting",
        Shape::Halt => "state, accepting",
    };
    let mut options = vec![shape.to_owned()];
    if let Some(label) = &node.start {
        options.push(if is_sideways { "initial" } else { "initial, initial where=above" }.into());
        options.extend((!label.is_empty()).then(|| format!("initial text={{{}}}", tex::escaped(label))));
    }
    let [width, height] = placed.size()?;
    options.push(format!("minimum width={width:.0}bp, minimum height={height:.0}bp"));
    options.extend(look_options(style.node(node)));
    Ok(options)
}

/// The two ends are left to TikZ, so that an edge still meets its nodes in another font.
fn route(curve: &[Point]) -> String {
    let pieces = curve[1..].chunks_exact(3).with_position().map(|(position, piece)| {
        let end = if position.is_last() { String::new() } else { format!(" {}", at(piece[2])) };
        format!(".. controls {} and {} ..{end}", at(piece[0]), at(piece[1]))
    });
    format!("via={{{}}}", pieces.format(" "))
}

fn look_options(Look { stroke, width, grey }: Look) -> impl Iterator<Item = String> {
    let stroke = (stroke != Stroke::Solid).then(|| stroke.name().into());
    let width = width.map(|width| format!("line width={width:.1}bp"));
    [stroke, width, (grey > 0).then(|| format!("fill=black!{grey}"))].into_iter().flatten()
}

fn at([x, y]: Point) -> String {
    format!("({x:.1},{y:.1})")
}

fn lines(lines: &[String]) -> String {
    lines.iter().map(|line| if line.is_empty() { "\\strut".into() } else { tex::escaped(line) }).join("\\\\")
}
