//! From a diagram to DOT, and through Graphviz to a picture.

use std::io::ErrorKind;
use std::path::Path;

use graphviz_rust::cmd::Format;
use graphviz_rust::dot_structures::{self as ast, Attribute, GraphAttributes, Id, NodeId, Stmt};
use graphviz_rust::printer::{DotPrinter, PrinterContext};
use itertools::Itertools;

use super::graph::{Edge, Graph, Key, MAX_LAYOUT, Node};
use crate::files::{self, Error, Result};

const FONT: &str = "Helvetica";
const CAPTION_COLUMNS: usize = 84;
const LABEL_COLUMNS: usize = 56;
/// A label is cut after this many lines.
const LABEL_LINES: usize = 8;

/// A picture format that Graphviz writes.
#[derive(Clone, Copy)]
pub struct Picture(Format);

impl Picture {
    /// The format that a file's extension asks for; `None` for DOT.
    pub fn for_file(path: &Path) -> Result<Option<Self>> {
        Ok(Some(Self(match files::extension(path).as_str() {
            "svg" => Format::Svg,
            "png" => Format::Png,
            "pdf" => Format::Pdf,
            "dot" | "gv" | "txt" | "" => return Ok(None),
            _ => {
                return Err(Error::in_file(
                    path,
                    "that is no format for a diagram; end the name in .svg, .png, .pdf or .dot",
                ));
            }
        })))
    }

    pub fn render(self, graph: &Graph) -> Result<Vec<u8>> {
        if !graph.can_be_laid_out() {
            return Err(Error::new(format!(
                "this diagram has {} nodes and {} edges, and at most {} and {} can be laid out; narrow it with \
                 --procedure NAME or --state NAME, or write DOT for another tool",
                graph.nodes.len(),
                graph.edges.len(),
                MAX_LAYOUT.0,
                MAX_LAYOUT.1
            )));
        }
        graphviz_rust::exec_dot(dot(graph), vec![self.0.into()]).map_err(|error| match error.kind() {
            ErrorKind::NotFound => Error::new(
                "pictures need Graphviz, whose `dot` was not found; install it (`apt install graphviz`, \
                 `brew install graphviz` or `winget install graphviz`), or write DOT with `-o FILE.dot`",
            ),
            _ => {
                Error::new(format!("Graphviz failed: {error}; write DOT with `-o FILE.dot` to look into it"))
            }
        })
    }
}

pub fn dot(graph: &Graph) -> String {
    let direction = if graph.is_sideways { "LR" } else { "TB" };
    let mut page = settings(&[
        ("fontname", FONT),
        ("fontsize", "10"),
        ("rankdir", direction),
        ("nodesep", "0.3"),
        ("ranksep", "0.35"),
    ]);
    page.push(label(std::iter::once(String::new()).chain(wrapped(&graph.caption, CAPTION_COLUMNS))));
    let boxes =
        [("shape", "box"), ("style", "rounded,filled"), ("fillcolor", "white"), ("margin", "0.14,0.08")];
    let mut stmts = vec![
        Stmt::GAttribute(GraphAttributes::Graph(page)),
        Stmt::GAttribute(GraphAttributes::Node(
            [settings(&[("fontname", FONT), ("fontsize", "11")]), settings(&boxes)].concat(),
        )),
        Stmt::GAttribute(GraphAttributes::Edge(settings(&[
            ("fontname", FONT),
            ("fontsize", "10"),
            ("arrowsize", "0.7"),
        ]))),
    ];
    let most = graph.nodes.values().map(|node| node.uses).max().unwrap_or(0).max(1);
    let share = |uses: u64| graph.is_shaded.then(|| ((uses as f64).ln_1p() / (most as f64).ln_1p()).min(1.0));
    let mut clusters = indexmap::IndexMap::<_, Vec<_>>::new();
    for (index, (key, node)) in graph.nodes.iter().enumerate() {
        let drawn = Stmt::Node(ast::Node::new(id("n", index), node_attributes(key, node, share(node.uses))));
        node.cluster.as_ref().map_or(&mut stmts, |name| clusters.entry(name).or_default()).push(drawn);
    }
    for (index, (name, mut members)) in clusters.into_iter().enumerate() {
        let mut look =
            settings(&[("style", "rounded,filled"), ("fillcolor", "#e8eef5"), ("color", "#7c8da0")]);
        look.extend(settings(&[
            ("fontname", "Helvetica-Bold"),
            ("fontsize", "13"),
            ("labelloc", "t"),
            ("labeljust", "l"),
        ]));
        look.push(label(short([name])));
        members.insert(0, Stmt::GAttribute(GraphAttributes::Graph(look)));
        stmts.push(Stmt::Subgraph(ast::Subgraph { id: id("cluster", index).0, stmts: members }));
    }
    for index in graph.nodes.values().positions(|node| node.is_start) {
        let point = settings(&[("shape", "point"), ("style", "invis"), ("width", "0.01")]);
        stmts.extend([
            Stmt::Node(ast::Node::new(id("start", index), point)),
            arrow(id("start", index), id("n", index), Vec::new()),
        ]);
    }
    for ((from, to), edge) in &graph.edges {
        let is_upwards = graph.nodes[to].line.zip(graph.nodes[from].line).is_some_and(|(to, from)| to < from);
        let [tail, head] = if is_upwards { [to, from] } else { [from, to] }
            .map(|key| id("n", graph.nodes.get_index_of(key).expect("an edge joins nodes")));
        let mut attributes = edge_attributes(edge, share(edge.uses));
        if is_upwards {
            attributes.extend(settings(&[("dir", "back")]));
        }
        stmts.push(arrow(tail, head, attributes));
    }
    ast::Graph::DiGraph { id: Id::Plain("machine".into()), strict: false, stmts }
        .print(&mut PrinterContext::default())
        + "\n"
}

fn node_attributes(key: &Key, node: &Node, share: Option<f64>) -> Vec<Attribute> {
    let mut attributes = match key {
        Key::Halt => return settings(&[("label", "halt"), ("shape", "doublecircle"), ("margin", "0.02")]),
        Key::Stuck => return settings(&[("label", "stuck"), ("shape", "octagon"), ("style", "dashed")]),
        Key::Return => return settings(&[("label", "return"), ("shape", "plaintext")]),
        Key::State(_) | Key::Group(_) => vec![label(short(&node.label))],
    };
    if node.is_centre {
        attributes.extend(settings(&[("penwidth", "2.5")]));
    }
    match share {
        Some(0.0) => attributes.extend(settings(&[("style", "rounded,filled,dotted")])),
        // Never so dark that black text is hard to read.
        Some(share) => {
            attributes.extend(settings(&[("fillcolor", &format!("gray{:.0}", 98.0 - 36.0 * share))]))
        }
        None => {}
    }
    attributes
}

fn edge_attributes(edge: &Edge, share: Option<f64>) -> Vec<Attribute> {
    // The spaces keep a label off its own edge and off the next.
    let text = short(&edge.labels).into_iter().map(|line| format!(" {line} "));
    let mut attributes = if edge.labels.is_empty() { Vec::new() } else { vec![label(text)] };
    match share {
        Some(0.0) => attributes.extend(settings(&[("style", "dotted")])),
        _ if edge.is_call => attributes.extend(settings(&[("style", "dashed")])),
        _ => {}
    }
    if let Some(share) = share {
        attributes.extend(settings(&[("penwidth", &format!("{:.1}", 0.8 + 2.5 * share))]));
    }
    attributes
}

/// Ids are generated, since the library would split a name at its spaces.
fn id(prefix: &str, index: usize) -> NodeId {
    NodeId(Id::Plain(format!("{prefix}{index}")), None)
}

fn arrow(from: NodeId, to: NodeId, attributes: Vec<Attribute>) -> Stmt {
    Stmt::Edge(ast::Edge { ty: ast::EdgeTy::Pair(ast::Vertex::N(from), ast::Vertex::N(to)), attributes })
}

/// For values of our own. Users' text goes through [`label`].
fn settings(pairs: &[(&str, &str)]) -> Vec<Attribute> {
    pairs
        .iter()
        .map(|(name, value)| Attribute(Id::Plain((*name).into()), Id::Escaped(format!("\"{value}\""))))
        .collect()
}

/// The library escapes nothing, and Graphviz reads both backslashes and entities in a label.
fn label(lines: impl IntoIterator<Item = String>) -> Attribute {
    let is_unprintable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let escape = |line: String| {
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(is_unprintable, " ")
    };
    settings(&[("label", &lines.into_iter().map(escape).join("\\n"))]).remove(0)
}

fn short<'a>(parts: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    let mut lines = parts.into_iter().flat_map(|part| wrapped(part, LABEL_COLUMNS)).collect_vec();
    if lines.len() > LABEL_LINES {
        let cut = lines.split_off(LABEL_LINES - 1).len();
        lines.push(format!("… and {cut} more lines"));
    }
    lines
}

fn wrapped(text: &str, columns: usize) -> Vec<String> {
    // Graphviz cannot read a string of more than 16 KB.
    let text: String = text.chars().take(2_000).collect();
    textwrap::wrap(&text, columns).into_iter().map(String::from).collect()
}
