//! From a diagram to TikZ, in the conventions of the `automata` library. Graphviz gives the positions.

use itertools::Itertools;

use super::figure::{Figure, Rectangle, Spot, distance};
use super::graph::{Node, Shape};
use super::style::{FONT, LINE_HEIGHT, Look, Style};
use super::{tex, text};
use crate::files::{Error, Result};

/// TeX has no length of 16,384 points or more.
const MAX_POINTS: f64 = 16_000.0;

/// The figure's text must be [`tex::printable`].
pub fn write(figure: &Figure) -> Result<String> {
    let Figure { graph, columns, curves, .. } = figure;
    let (style, bounds) = (Style::of(graph), figure.bounds());
    if bounds.size.iter().any(|&length| length > MAX_POINTS) {
        return Err(Error::new(
            "this diagram is larger than TeX can measure; narrow it with --procedure NAME or --state NAME",
        ));
    }
    let mut commands = vec![format!("\\useasboundingbox {};", rectangle(bounds))];
    let put = |options: &str, place: Rectangle, text: &[String]| {
        let text = text.iter().map(|line| tex::escaped(line)).join("\\\\");
        format!("\\node{options} at {} {{{text}}};", at(place.centre))
    };
    for (name, &[frame, place]) in graph.frames().keys().zip(&figure.frames) {
        commands
            .extend([format!("\\path[phase] {};", rectangle(frame)), put("", place, &[text::title(name)])]);
    }
    for (position, node) in graph.nodes.values().enumerate().filter(|(_, node)| !node.is_start()) {
        let place @ Rectangle { size: [width, height], .. } = figure.nodes[position];
        let start =
            graph.numbered_edges().position(|(from, to, _)| to == position && graph.nodes[from].is_start());
        let options = [shape(node, &style).into()]
            .into_iter()
            .chain(start.map(|start| initial(&curves[start])))
            .chain([format!("minimum width={width:.0}pt, minimum height={height:.0}pt")])
            .chain(look_options(style.node(node)));
        let options = format!("[{}] ({})", options.format(", "), graph.node_id(position));
        commands.push(put(&options, place, &node.text(columns[position])));
    }
    for (position, (from, to, edge)) in graph.numbered_edges().enumerate() {
        if !graph.nodes[from].is_start() {
            let options = look_options(style.edge(edge)).chain([route(&figure.curves[position])]).join(", ");
            commands.push(format!(
                "\\path[->] ({}) edge[{options}] ({});",
                graph.node_id(from),
                graph.node_id(to)
            ));
        }
        commands.extend(figure.labels[position].map(|place| put("[rule]", place, &edge.text(columns[from]))));
    }
    commands.extend(
        figure.caption.iter().map(|(place, lines)| {
            put("[caption]", Rectangle { centre: place.corners()[0], ..*place }, lines)
        }),
    );
    Ok(format!("{}  {}\n\\end{{tikzpicture}}\\endgroup%\n", opening(figure), commands.join("\n  ")))
}

fn opening(figure: &Figure) -> String {
    // Graphviz's points, like those of PDF, are a little larger than TeX's.
    let scale = figure.scale * 72.27 / 72.0;
    let plain = "!\"',-.:;<=>?".bytes().map(|code| format!("\\catcode{code} 12")).join("");
    format!(
        "% A diagram by rhombot. The preamble needs \\usepackage{{tikz}} and \\usetikzlibrary{{automata}}.
% Some languages of babel make commands of punctuation, which the next line undoes for this picture.
\\begingroup{plain}\\relax
\\begin{{tikzpicture}}[x=1pt, y=1pt, scale={scale:.5}, transform shape, >=stealth, line width=0.5pt,
    font=\\sffamily\\frenchspacing\\fontsize{{{FONT}}}{{{LINE_HEIGHT}}}\\selectfont,
    initial text=,
    box/.style={{rectangle, draw, rounded corners=1pt, fill=white, inner sep=1pt, align=left}},
    condition/.style={{box, rounded corners=4pt}},
    every state/.append style={{fill=white, inner sep=1pt, align=center}},
    wide/.style={{rectangle, rounded corners=4pt}},
    phase/.style={{draw=black!30, fill=black!6, rounded corners=6pt}},
    accepting/.append style={{double distance=1.5pt, outer sep=1.2pt}},
    rule/.style={{inner sep=0pt, align=left}},
    caption/.style={{rule, above right}}]
"
    )
}

fn shape(node: &Node, style: &Style) -> &'static str {
    match node.shape {
        Shape::State if style.is_circle(node) => "state",
        Shape::State if node.has_code => "state, wide, align=left",
        Shape::State | Shape::Stuck | Shape::Start => "state, wide",
        Shape::Statement => "box",
        Shape::Condition => "condition",
        Shape::Return => "box, accepting",
        Shape::Halt if style.is_circle(node) => "state, accepting",
        Shape::Halt => "state, wide, accepting",
    }
}

/// The arrow from nowhere, as long as Graphviz made it, since a label may stand beside it.
fn initial(curve: &[Spot]) -> String {
    let (tail, tip) = (curve[0], curve[curve.len() - 1]);
    let side = if (tip[0] - tail[0]).abs() > (tip[1] - tail[1]).abs() { "left" } else { "above" };
    format!("initial, initial where={side}, initial distance={:.0}pt", distance(tail, tip))
}

/// The two ends are left to TikZ, so that an edge still meets its nodes in another font. The path is
/// spelt out, since a style would need a parameter, and beamer refuses those within a frame.
fn route(curve: &[Spot]) -> String {
    let pieces = curve[1..].chunks_exact(3).with_position().map(|(position, piece)| {
        let end = if position.is_last() { String::new() } else { format!(" {}", at(piece[2])) };
        format!(".. controls {} and {} ..{end}", at(piece[0]), at(piece[1]))
    });
    format!("to path={{{} (\\tikztotarget)}}", pieces.format(" "))
}

fn look_options(Look { stroke, width, grey }: Look) -> impl Iterator<Item = String> {
    let width = width.map(|width| format!("line width={width:.1}pt"));
    [stroke.map(String::from), width, (grey > 0).then(|| format!("fill=black!{grey}"))].into_iter().flatten()
}

fn at([x, y]: Spot) -> String {
    format!("({x:.1},{y:.1})")
}

fn rectangle(rectangle: Rectangle) -> String {
    rectangle.corners().map(at).join(" rectangle ")
}
