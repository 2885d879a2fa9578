//! Runs Graphviz, for a picture or for the positions of a layout.

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

use itertools::Itertools;
use rayon::prelude::*;
use serde::Deserialize;

use super::figure::{Arrangement, Figure, Rectangle, Spot};
use super::graph::{Graph, MAX_LAYOUT_EDGES, MAX_LAYOUT_NODES};
use super::style::{FONT, LINE_HEIGHT};
use super::{dot, text};
use crate::files::{Error, Result};
use crate::paper::text_width;

/// Starting Graphviz takes longer than laying out a small graph, so a process gets several.
const GRAPHS_IN_A_BATCH: usize = 8;

/// Whether a graph gets the same layout from a process that has laid out other graphs before it. Graphviz
/// orders frames by their addresses in memory, which vary from run to run in all graphs but its first.
pub fn can_follow_others(graph: &Graph) -> bool {
    graph.frames().len() < 2
}

/// What Graphviz writes as JSON.
#[derive(Deserialize, Default)]
#[serde(default)]
struct Json {
    #[serde(rename = "_ldraw_")]
    text: Vec<Written>,
    /// The clusters and the nodes.
    objects: Vec<Placed>,
    edges: Vec<Placed>,
}

/// A cluster, a node or an edge.
#[derive(Deserialize, Default)]
#[serde(default)]
struct Placed {
    id: String,
    pos: String,
    bb: String,
    #[serde(alias = "xlp")]
    lp: String,
    width: String,
    height: String,
    #[serde(rename = "_ldraw_")]
    text: Vec<Written>,
}

/// One step in writing a label. Those that write a line have these.
#[derive(Deserialize)]
struct Written {
    pt: Option<Spot>,
    width: Option<f64>,
    text: Option<String>,
}

/// `options` are those of the command `dot`.
pub fn run(source: &str, options: &[&str]) -> Result<Vec<u8>> {
    let mut command = Command::new("dot");
    command.args(options).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::new(
            "pictures, TikZ and --fit need Graphviz, whose `dot` was not found; install it (`apt install graphviz`, \
             `brew install graphviz` or `winget install graphviz`), or write DOT with `-o FILE.dot`",
        ),
        _ => failure(error),
    })?;
    let stdin = child.stdin.take();
    // Graphviz answers each graph before it reads the next, so writing must not hold up reading.
    let output = std::thread::scope(|scope| {
        // If Graphviz stops reading, its own message says why.
        scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(source.as_bytes())));
        child.wait_with_output().map_err(failure)
    })?;
    if !output.status.success() {
        return Err(failure(format!(
            "{} ({})",
            String::from_utf8_lossy(&output.stderr).trim(),
            output.status
        )));
    }
    Ok(output.stdout)
}

/// One picture for each graph in the source.
pub fn svg(source: &str) -> Result<String> {
    let svg = String::from_utf8_lossy(&run(source, &["-Tsvg"])?).into_owned();
    // Viewers drop the spaces that indent a line unless they are told, as only newer versions of Graphviz do.
    Ok(if svg.contains(" xml:space=\"") {
        svg
    } else {
        svg.replace("<text ", "<text xml:space=\"preserve\" ")
    })
}

fn failure(reason: impl std::fmt::Display) -> Error {
    Error::new(format!("Graphviz failed: {reason}; write DOT with `-o FILE.dot` to look into it"))
}

/// Each word of the caption, with its width in the font that Graphviz finds.
pub fn measure(graph: &Graph) -> Result<Vec<(String, f64)>> {
    let words = text::words(&graph.whole_caption());
    if words.is_empty() {
        return Ok(Vec::new());
    }
    let widths = json(&dot::write_lines(&words))?.text.into_iter().filter_map(|step| step.width);
    Ok(words.iter().cloned().zip(widths).collect())
}

/// The figure as Graphviz places it, without a caption.
pub fn lay_out(graph: &Graph, arrangement: &Arrangement) -> Result<Figure> {
    if !graph.can_be_laid_out() {
        return Err(Error::new(format!(
            "this diagram has {} nodes and {} edges, and at most {MAX_LAYOUT_NODES} and {MAX_LAYOUT_EDGES} can be \
             laid out; narrow it with --procedure NAME or --state NAME, or write DOT for another tool",
            graph.nodes.len(),
            graph.edges.len(),
        )));
    }
    figure(graph, arrangement, &json(&dot::write(graph, arrangement))?)
}

/// The figure for each of the arrangements, without those on which Graphviz gives up.
pub fn lay_out_each(graph: &Graph, arrangements: Vec<Arrangement>) -> Vec<(Arrangement, Figure)> {
    let size = if can_follow_others(graph) { GRAPHS_IN_A_BATCH } else { 1 };
    let batches = arrangements.par_chunks(size).flat_map_iter(|batch| {
        let output = run(&batch.iter().map(|each| dot::write(graph, each)).join(""), &["-Tjson"]);
        let placed = output.ok().and_then(|output| {
            serde_json::Deserializer::from_slice(&output)
                .into_iter()
                .collect::<serde_json::Result<Vec<Json>>>()
                .ok()
        });
        batch.iter().enumerate().filter_map(move |(position, arrangement)| {
            let figure = match placed.as_ref().and_then(|placed| placed.get(position)) {
                Some(placed) => figure(graph, arrangement, placed),
                None => lay_out(graph, arrangement),
            };
            Some((arrangement.clone(), figure.ok()?))
        })
    });
    batches.collect()
}

fn figure(graph: &Graph, arrangement: &Arrangement, all: &Json) -> Result<Figure> {
    let find = |id: String| {
        let found = all.objects.iter().chain(&all.edges).find(|placed| placed.id == id);
        found.ok_or_else(|| failure(format!("it lost {id}")))
    };
    let node = |position| {
        let Placed { pos, width, height, .. } = find(graph.node_id(position))?;
        let inches = numbers(&format!("{width},{height}"))?;
        Ok(Rectangle { centre: numbers(pos)?, size: inches.map(|length| 72.0 * length) })
    };
    let frame = |(position, heading): (usize, &&str)| {
        let [left, bottom, right, top] = numbers(&find(dot::cluster_id(position))?.bb)?;
        let size = size_of_heading(heading);
        Ok([Rectangle::around([[left, bottom], [right, top]]), Rectangle { centre: [left, top], size }])
    };
    let edges: Vec<_> = (0..graph.edges.len()).map(|position| find(dot::edge_id(position))).try_collect()?;
    let label = |edge: &&Placed| (!edge.lp.is_empty()).then(|| edge.label()).transpose();
    Ok(Figure {
        graph: graph.clone(),
        columns: vec![arrangement.columns; graph.nodes.len()],
        nodes: (0..graph.nodes.len()).map(node).collect::<Result<_>>()?,
        curves: edges.iter().map(|edge| edge.curve()).try_collect()?,
        labels: edges.iter().map(label).try_collect()?,
        label_lines: edges.iter().map(|edge| edge.label_lines()).collect(),
        frames: graph.frames().keys().enumerate().map(frame).collect::<Result<_>>()?,
        caption: None,
        scale: 1.0,
    })
}

pub fn size_of_heading(heading: &str) -> [f64; 2] {
    [FONT * (text_width(&text::title(heading)) + 0.5), LINE_HEIGHT + 1.0]
}

fn json(source: &str) -> Result<Json> {
    serde_json::from_slice(&run(source, &["-Tjson"])?).map_err(failure)
}

impl Placed {
    fn label(&self) -> Result<Rectangle> {
        let width = self.text.iter().filter_map(|step| step.width).fold(0.0, f64::max);
        let [_, between_lines] = Rectangle::around(self.text.iter().filter_map(|step| step.pt)).size;
        Ok(Rectangle { centre: numbers(&self.lp)?, size: [width, between_lines + LINE_HEIGHT + 1.0] })
    }

    /// The lines of a label are flush left, and have a space at their end.
    fn label_lines(&self) -> Vec<Rectangle> {
        const SPACE: f64 = 0.28 * FONT;
        let lines =
            self.text.iter().filter_map(|step| Some((step.width?, step.text.as_deref()?))).collect_vec();
        let left = -lines.iter().map(|line| line.0).fold(0.0, f64::max) / 2.0;
        let top = lines.len() as f64 * LINE_HEIGHT / 2.0;
        let letters = |(row, (width, text)): (usize, &(f64, &str))| {
            let (indent, top) =
                ((text.len() - text.trim_start().len()) as f64 * SPACE, top - row as f64 * LINE_HEIGHT);
            Rectangle::around([[left + indent, top - 1.0], [left + width - SPACE, top - LINE_HEIGHT + 1.0]])
        };
        lines.iter().enumerate().map(letters).collect()
    }

    fn curve(&self) -> Result<Vec<Spot>> {
        let (tip, rest) = self.pos.strip_prefix("e,").and_then(|pos| pos.split_once(' ')).unwrap_or_default();
        rest.split_whitespace().chain([tip]).map(numbers).collect()
    }
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N]> {
    let parsed = text.split(',').map(|number| number.parse().ok()).collect::<Option<Vec<_>>>();
    parsed
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| failure(format!("`{text}` is no position")))
}
