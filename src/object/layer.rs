//! The coating layer: the empty nodes next to the object that the depot is connected to.

use rustc_hash::FxHashMap;

use super::brick;
use super::node_set::NodeSet;
use crate::lattice::Node;

/// The nodes to be tiled, numbered breadth first from the depot, which has index 0.
#[derive(Clone, Debug)]
pub struct Layer {
    nodes: Vec<Node>,
    /// Each node's distance from the depot, within the layer.
    distances: Vec<u32>,
    ranks: Ranks,
    /// For each rank, the index of that node, or `OUTSIDE`.
    indices: Vec<u32>,
}

/// The index of an empty node that is next to the object, but in another layer.
const OUTSIDE: u32 = u32::MAX;

/// Numbers the nodes of a set brick by brick. It is much smaller than a map with an entry for each node.
#[derive(Clone, Debug)]
struct Ranks {
    /// The bits of each brick, and the rank of its first node.
    bricks: FxHashMap<Node, (u64, u32)>,
}

impl Ranks {
    fn of(set: &NodeSet) -> Self {
        let mut next = 0;
        let ranked = set.sorted_bricks().into_iter().map(|(brick, bits)| {
            let first = next;
            next += bits.count_ones();
            (brick, (bits, first))
        });
        Self { bricks: ranked.collect() }
    }

    fn get(&self, node: Node) -> Option<usize> {
        let (brick, bit) = brick::locate(node);
        let &(bits, first) = self.bricks.get(&brick)?;
        (bits & bit != 0).then(|| (first + (bits & (bit - 1)).count_ones()) as usize)
    }
}

impl Layer {
    /// `border` holds every empty node next to the object.
    pub(super) fn within(border: &NodeSet, depot: Node) -> Self {
        let (ranks, indices) = (Ranks::of(border), vec![OUTSIDE; border.len()]);
        let (nodes, distances) = (Vec::with_capacity(border.len()), Vec::with_capacity(border.len()));
        let mut layer = Self { nodes, distances, ranks, indices };
        layer.reach(depot, 0);
        let mut next = 0;
        while let Some(&node) = layer.nodes.get(next) {
            node.neighbours().for_each(|neighbour| layer.reach(neighbour, layer.distances[next] + 1));
            next += 1;
        }
        layer
    }

    /// Adds a node, if it is next to the object and new.
    fn reach(&mut self, node: Node, distance: u32) {
        if let Some(rank) = self.ranks.get(node).filter(|&rank| self.indices[rank] == OUTSIDE) {
            self.indices[rank] = self.nodes.len() as u32;
            self.nodes.push(node);
            self.distances.push(distance);
        }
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
        let index = self.indices[self.ranks.get(node)?];
        (index != OUTSIDE && node.is_on_lattice()).then_some(index as usize)
    }

    pub fn contains(&self, node: Node) -> bool {
        self.index_of(node).is_some()
    }

    /// The fewest steps in which an agent that knows the layer, and stays in it, can coat it: a round
    /// trip to each node but the farthest, from which it need not return; a `take` and a `place` for
    /// each; and the `halt`.
    pub fn lower_bound(&self) -> u64 {
        let distances = || self.distances.iter().map(|&distance| u64::from(distance));
        2 * distances().sum::<u64>() - distances().max().unwrap_or(0) + 2 * (self.len() as u64 - 1) + 1
    }
}
