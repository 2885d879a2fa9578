//! Runs Graphviz, for a picture or for the positions of a layout.

use std::io::ErrorKind;

use graphviz_rust::cmd::Format;
use itertools::Itertools;
use serde::Deserialize;

use super::dot;
use super::graph::{Graph, MAX_LAYOUT_EDGES, MAX_LAYOUT_NODES};
use crate::files::{Error, Result};

/// In points, from the lower left corner.
pub type Point = [f64; 2];

/// What Graphviz writes as JSON. Every number is a string there.
#[derive(Deserialize)]
pub struct Layout {
    #[serde(flatten)]
    pub page: Placed,
    /// The clusters, then the nodes.
    #[serde(default)]
    objects: Vec<Placed>,
    #[serde(default)]
    edges: Vec<Placed>,
}

/// The page, a cluster, a node or an edge.
#[derive(Deserialize, Default)]
#[serde(default)]
pub struct Placed {
    name: String,
    pos: String,
    bb: String,
    lp: String,
    width: String,
    height: String,
    /// The ends of an edge, as positions in [`Layout::objects`].
    tail: usize,
    head: usize,
}

/// One run of Graphviz takes all the graphs, since starting it costs more than a small layout.
pub fn render(graphs: &[Graph], format: Format) -> Result<Vec<u8>> {
    if let Some(graph) = graphs.iter().find(|graph| !graph.can_be_laid_out()) {
        return Err(Error::new(format!(
            "this diagram has {} nodes and {} edges, and at most {MAX_LAYOUT_NODES} and {MAX_LAYOUT_EDGES} can be \
             laid out; narrow it with --procedure NAME or --state NAME, or write DOT for another tool",
            graph.nodes.len(),
            graph.edges.len(),
        )));
    }
    graphviz_rust::exec_dot(graphs.iter().map(dot::write).collect(), vec![format.into()]).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::new(
            "pictures and TikZ need Graphviz, whose `dot` was not found; install it (`apt install graphviz`, \
             `brew install graphviz` or `winget install graphviz`), or write DOT with `-o FILE.dot`",
        ),
        _ => failure(error),
    })
}

fn failure(reason: impl std::fmt::Display) -> Error {
    Error::new(format!("Graphviz failed: {reason}; write DOT with `-o FILE.dot` to look into it"))
}

impl Layout {
    /// One for each graph.
    pub fn of(graphs: &[Graph]) -> Result<Vec<Self>> {
        let json = render(graphs, Format::Json0)?;
        let layouts: Vec<_> =
            serde_json::Deserializer::from_slice(&json).into_iter().try_collect().map_err(failure)?;
        if layouts.len() == graphs.len() { Ok(layouts) } else { Err(failure("it gave no layout")) }
    }

    /// A node or a cluster.
    pub fn object(&self, id: &str) -> Result<&Placed> {
        self.objects.iter().find(|object| object.name == id).ok_or_else(|| failure(format!("it lost {id}")))
    }

    pub fn edge(&self, from: &str, to: &str) -> Result<&Placed> {
        let is = |end: usize, id| self.objects.get(end).is_some_and(|object| object.name == id);
        let found = self.edges.iter().find(|edge| is(edge.tail, from) && is(edge.head, to));
        found.ok_or_else(|| failure(format!("it lost the edge from {from} to {to}")))
    }
}

impl Placed {
    pub fn centre(&self) -> Result<Point> {
        numbers(&self.pos)
    }

    pub fn label_centre(&self) -> Result<Point> {
        numbers(&self.lp)
    }

    /// Of a node.
    pub fn size(&self) -> Result<Point> {
        const POINTS_PER_INCH: f64 = 72.0;
        let ([width], [height]) = (numbers(&self.width)?, numbers(&self.height)?);
        Ok([width * POINTS_PER_INCH, height * POINTS_PER_INCH])
    }

    /// The lower left and the upper right corner of the page or a cluster.
    pub fn corners(&self) -> Result<[Point; 2]> {
        numbers(&self.bb).map(|[left, bottom, right, top]| [[left, bottom], [right, top]])
    }

    /// The start of an edge, then two controls and an end for each of its cubic curves. The last
    /// ends at the tip of the arrow.
    pub fn curve(&self) -> Result<Vec<Point>> {
        let (tip, rest) = self.pos.strip_prefix("e,").and_then(|pos| pos.split_once(' ')).unwrap_or_default();
        let mut points: Vec<Point> = rest.split_whitespace().map(numbers).try_collect()?;
        points.pop();
        points.push(numbers(tip)?);
        Ok(points)
    }
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N]> {
    let parsed = text.split(',').map(|number| number.parse().ok()).collect::<Option<Vec<_>>>();
    parsed
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| failure(format!("`{text}` is no position")))
}
