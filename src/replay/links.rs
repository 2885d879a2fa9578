//! The paper's links on the real surface, kept up to date as tiles come and go.

use itertools::Itertools;

use crate::lattice::Node;
use crate::object::{Layer, Surface};

/// A link is an empty node of the layer whose ring has two or more stretches of empty nodes.
pub struct Links<'a> {
    layer: &'a Layer,
    surface: Surface,
    tiled: Vec<bool>,
    link: Vec<bool>,
}

impl<'a> Links<'a> {
    /// Nothing is tiled yet, not even the depot.
    pub fn new(layer: &'a Layer, surface: Surface) -> Self {
        Self { layer, surface, tiled: vec![false; layer.len()], link: vec![false; layer.len()] }
    }

    /// Takes in which nodes are now tiled or empty, and lists those that begin or cease to be links.
    pub fn update(&mut self, changes: impl IntoIterator<Item = (Node, bool)>) -> Vec<Node> {
        let mut affected = Vec::new();
        for (node, tiled) in changes {
            if let Some(index) = self.layer.index_of(node).filter(|&index| self.tiled[index] != tiled) {
                self.tiled[index] = tiled;
                affected.push(index);
                affected.extend(self.surface.ring(index).iter().map(|&neighbour| neighbour as usize));
            }
        }
        affected.retain(|&index| {
            let is_link = self.is_link(index);
            std::mem::replace(&mut self.link[index], is_link) != is_link
        });
        affected.into_iter().map(|index| self.layer.nodes()[index]).collect()
    }

    fn is_link(&self, index: usize) -> bool {
        let ring = self.surface.ring(index).iter().map(|&neighbour| self.tiled[neighbour as usize]);
        let stretches = ring.circular_tuple_windows().filter(|&(before, tiled)| before && !tiled);
        !self.tiled[index] && stretches.count() >= 2
    }
}
