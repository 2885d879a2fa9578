//! The coating layer: the empty nodes next to the object that the depot is connected to.

use rustc_hash::FxHashMap;

use super::node_set::NodeSet;
use crate::lattice::Node;

/// The nodes to be tiled, numbered breadth first from the depot, which has index 0.
#[derive(Clone, Debug)]
pub struct Layer {
    nodes: Vec<Node>,
    distances: Vec<u32>,
    indices: FxHashMap<Node, u32>,
}

impl Layer {
    /// `border` holds every empty node next to the object.
    pub(super) fn within(mut border: NodeSet, depot: Node) -> Self {
        border.remove(depot);
        let (mut nodes, mut distances) = (vec![depot], vec![0]);
        let mut next = 0;
        while let Some(&node) = nodes.get(next) {
            nodes.extend(node.neighbours().filter(|&neighbour| border.remove(neighbour)));
            distances.resize(nodes.len(), distances[next] + 1);
            next += 1;
        }
        Self { indices: nodes.iter().copied().zip(0..).collect(), nodes, distances }
    }

    pub fn depot(&self) -> Node {
        self.nodes[0]
    }

    /// The number of nodes, with the depot.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn index_of(&self, node: Node) -> Option<usize> {
        self.indices.get(&node).map(|&index| index as usize)
    }

    pub fn contains(&self, node: Node) -> bool {
        self.indices.contains_key(&node)
    }

    /// Each node's distance from the depot, within the layer.
    pub fn distances(&self) -> &[u32] {
        &self.distances
    }

    /// The fewest steps in which an agent that knows the layer, and stays in it, can coat it: a round
    /// trip to each node but the farthest, from which it need not return; a `take` and a `place` for
    /// each; and the `halt`.
    pub fn lower_bound(&self) -> u64 {
        let distances = || self.distances().iter().map(|&distance| u64::from(distance));
        2 * distances().sum::<u64>() - distances().max().unwrap_or(0) + 2 * (self.len() as u64 - 1) + 1
    }
}
