//! Looks for a layout in which no edge runs through a label.
//!
//! Graphviz routes edges without regard to the labels of loops and the names of clusters. Its layout
//! depends on the order of the nodes, so a small diagram that came out badly is tried in other orders.

use itertools::Itertools;

use super::dot::{cluster_id, node_id};
use super::graph::Graph;
use super::graphviz::{Layout, Point};
use super::style::{EDGE_FONT, NODE_FONT};
use super::text;
use crate::files::Result;

const FURTHER_ORDERS: u64 = 24;

/// With more edges, a layout takes too long to be made many times.
const MAX_EDGES: usize = 40;

/// The average width of a character, as a share of the size of the font.
const CHARACTER_WIDTH: f64 = 0.46;

/// How many points of each cubic curve are tested.
const SAMPLES: u8 = 24;

/// The graph with its nodes in the best order, and its layout.
pub fn arrange(graph: &Graph) -> Result<(Graph, Layout)> {
    let layout = Layout::of(std::slice::from_ref(graph))?.remove(0);
    let flow = points_forwards(graph, &layout)?;
    let mut best = (faults(graph, &layout)?, graph.clone(), layout);
    if best.0.strikes > 0 && graph.edges.len() <= MAX_EDGES {
        let others = (0..FURTHER_ORDERS).map(|seed| shuffled(graph, seed)).collect_vec();
        for (layout, other) in Layout::of(&others)?.into_iter().zip(others) {
            let faults = faults(&other, &layout)?;
            if faults < best.0 && points_forwards(&other, &layout)? == flow {
                best = (faults, other, layout);
            }
        }
    }
    Ok((best.1, best.2))
}

/// The first node stays first, since Graphviz draws it at the top.
fn shuffled(graph: &Graph, seed: u64) -> Graph {
    let mut nodes = graph.nodes.clone().into_iter().collect_vec();
    fastrand::Rng::with_seed(seed).shuffle(&mut nodes[1..]);
    Graph { nodes: nodes.into_iter().collect(), ..graph.clone() }
}

/// For each edge, whether it leads down the page, or to the right. The first layout follows the
/// program in this, and so another must agree with it.
fn points_forwards(graph: &Graph, layout: &Layout) -> Result<Vec<bool>> {
    let progress =
        |node| layout.object(&node_id(node))?.centre().map(|[x, y]| if graph.is_sideways { x } else { -y });
    graph.numbered_edges().map(|(from, to, _)| Ok(progress(from)? < progress(to)?)).collect()
}

/// The first field decides, and the second breaks a tie.
#[derive(PartialEq, PartialOrd)]
struct Faults {
    /// How often an edge runs through an obstacle.
    strikes: usize,
    length_of_edges: f64,
}

/// A rectangle around a label or a loop.
struct Obstacle {
    centre: Point,
    size: Point,
    /// The position of the edge that it belongs to.
    edge: Option<usize>,
}

fn faults(graph: &Graph, layout: &Layout) -> Result<Faults> {
    let (mut obstacles, mut curves) = (Vec::new(), Vec::new());
    for (position, (from, to, edge)) in graph.numbered_edges().enumerate() {
        let placed = layout.edge(&node_id(from), &node_id(to))?;
        let curve = samples(&placed.curve()?);
        if from == to {
            let extent = |axis: usize| curve.iter().map(|point| point[axis]).minmax().into_option();
            let extents = [0, 1].map(|axis| extent(axis).unwrap_or_default());
            let (centre, size) =
                (extents.map(|(low, high)| low.midpoint(high)), extents.map(|(low, high)| high - low));
            obstacles.push(Obstacle { centre, size, edge: Some(position) });
        }
        if !edge.labels.is_empty() {
            let [text, with_blank_lines] =
                [edge.text(), graph.padded_text(position)].map(|lines| size(&lines, EDGE_FONT));
            let [x, y] = placed.label_centre()?;
            let centre = [x, y + (with_blank_lines[1] - text[1]) / 2.0];
            obstacles.push(Obstacle { centre, size: text, edge: Some(position) });
        }
        curves.push(curve);
    }
    for (position, name) in graph.phases().keys().enumerate() {
        let centre = layout.object(&cluster_id(position))?.label_centre()?;
        obstacles.push(Obstacle { centre, size: size(&[text::title(name)], NODE_FONT), edge: None });
    }
    let strikes =
        obstacles.iter().cartesian_product(curves.iter().enumerate()).filter(|(obstacle, (edge, curve))| {
            obstacle.edge != Some(*edge) && curve.iter().any(|point| obstacle.contains(point))
        });
    let steps = curves.iter().flat_map(|curve| curve.iter().tuple_windows());
    Ok(Faults {
        strikes: strikes.count(),
        length_of_edges: steps.map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])).sum(),
    })
}

impl Obstacle {
    fn contains(&self, point: &Point) -> bool {
        (0..2).all(|axis| 2.0 * (point[axis] - self.centre[axis]).abs() < self.size[axis])
    }
}

fn size(lines: &[String], font: u8) -> Point {
    let columns = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
    [columns as f64 * CHARACTER_WIDTH, lines.len() as f64].map(|length| length * f64::from(font))
}

fn samples(curve: &[Point]) -> Vec<Point> {
    let pieces = curve.windows(4).step_by(3).cartesian_product(0..=SAMPLES);
    let point = |(controls, sample): (&[Point], u8)| {
        let (t, s) =
            (f64::from(sample) / f64::from(SAMPLES), f64::from(SAMPLES - sample) / f64::from(SAMPLES));
        let weights = [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t];
        [0, 1].map(|axis| controls.iter().zip(weights).map(|(control, weight)| control[axis] * weight).sum())
    };
    pieces.map(point).collect()
}
