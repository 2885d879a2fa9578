//! Sizes, greys and strokes, in DOT and in TikZ alike. Nothing relies on colour.

use super::graph::{Edge, Graph, Key, Node, Shape};

/// Sizes of type, in points.
pub const NODE_FONT: u8 = 10;
pub const EDGE_FONT: u8 = 9;
pub const CAPTION_FONT: u8 = 8;

/// A state whose name is no longer than this fits into a circle.
const MAX_CIRCLE_COLUMNS: usize = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stroke {
    Solid,
    Dashed,
    Dotted,
}

pub struct Look {
    pub stroke: Stroke,
    /// In points, if it is not the usual one.
    pub width: Option<f64>,
    /// The share of black in a node's fill, in percent.
    pub grey: u8,
}

pub struct Style {
    most_uses: u64,
    /// States are circles, as in a textbook, if they all fit.
    pub has_circles: bool,
}

impl Style {
    pub fn of(graph: &Graph) -> Self {
        let uses =
            graph.nodes.values().map(|node| node.uses).chain(graph.edges.values().map(|edge| edge.uses));
        let fits = |(key, node): (&Key, &Node)| {
            matches!((key, &node.lines[..]), (Key::State(_), [name]) if name.chars().count() <= MAX_CIRCLE_COLUMNS)
                && node.states.is_none()
        };
        Self {
            most_uses: uses.flatten().max().unwrap_or(0).max(1),
            has_circles: graph.nodes.iter().filter(|(_, node)| node.shape == Shape::State).all(fits),
        }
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

fn stroke(uses: Option<u64>, is_dashed: bool) -> Stroke {
    match (uses, is_dashed) {
        (Some(0), _) => Stroke::Dotted,
        (_, true) => Stroke::Dashed,
        (_, false) => Stroke::Solid,
    }
}

impl Stroke {
    /// DOT and TikZ use the same words.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Solid => "solid",
            Self::Dashed => "dashed",
            Self::Dotted => "dotted",
        }
    }
}
