//! Sizes, greys and strokes, in DOT and in TikZ alike. Nothing relies on colour.

use super::graph::{Edge, Graph, Key, Node, Shape};

/// In points, for all text, before a figure is scaled to its page.
pub const FONT: f64 = 10.0;
pub const LINE_HEIGHT: f64 = 11.0;

/// A state whose name is no longer than this fits into a circle.
const MAX_CIRCLE_COLUMNS: usize = 7;

/// A statechart has no room to spare for large circles.
const MAX_CIRCLE_COLUMNS_IN_STATECHART: usize = 5;

pub struct Look {
    /// `dashed` or `dotted`, for which DOT and TikZ use the same words.
    pub stroke: Option<&'static str>,
    /// In points, if it is not the usual one.
    pub width: Option<f64>,
    /// The share of black in a node's fill, in percent.
    pub grey: u8,
}

pub struct Style {
    most_uses: u64,
    /// States are circles, as in a textbook, if they all fit.
    has_circles: bool,
    /// The longest answer that gets a double circle, and not a double box.
    max_answer_columns: usize,
}

impl Style {
    pub fn of(graph: &Graph) -> Self {
        let uses =
            graph.nodes.values().map(|node| node.uses).chain(graph.edges.values().map(|edge| edge.uses));
        let fits = |(key, node): (&Key, &Node)| {
            matches!(key, Key::State(_)) && fits_a_circle(node, MAX_CIRCLE_COLUMNS)
        };
        Self {
            most_uses: uses.flatten().max().unwrap_or(0).max(1),
            has_circles: graph.nodes.iter().filter(|(_, node)| node.shape == Shape::State).all(fits),
            max_answer_columns: if graph.is_statechart() {
                MAX_CIRCLE_COLUMNS_IN_STATECHART
            } else {
                MAX_CIRCLE_COLUMNS
            },
        }
    }

    pub fn is_circle(&self, node: &Node) -> bool {
        node.shape == Shape::State && self.has_circles
            || node.shape == Shape::Halt && fits_a_circle(node, self.max_answer_columns)
    }

    pub fn node(&self, node: &Node) -> Look {
        Look {
            stroke: stroke(node.uses, node.shape == Shape::Stuck),
            width: node.is_centre.then_some(2.0),
            // Never so dark that black text is hard to read.
            grey: node.uses.filter(|&uses| uses > 0).map_or(0, |uses| 4 + (32.0 * self.share(uses)) as u8),
        }
    }

    pub fn edge(&self, edge: &Edge) -> Look {
        let width = edge.uses.map(|uses| 0.6 + 2.0 * self.share(uses));
        Look { stroke: stroke(edge.uses, edge.is_call), width, grey: 0 }
    }

    fn share(&self, uses: u64) -> f64 {
        (uses as f64).ln_1p() / (self.most_uses as f64).ln_1p()
    }
}

fn fits_a_circle(node: &Node, columns: usize) -> bool {
    matches!(&node.lines[..], [name] if name.chars().count() <= columns) && node.counts.is_empty()
}

fn stroke(uses: Option<u64>, is_dashed: bool) -> Option<&'static str> {
    if uses == Some(0) { Some("dotted") } else { is_dashed.then_some("dashed") }
}
