//! A set of lattice nodes that is small for solids and for long thin objects alike.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::lattice::Node;

/// Lattice nodes as bits. Space is cut into bricks of 4 × 4 × 8 points, 64 of which have an even
/// sum, and only bricks that hold a node are stored. A point with an odd sum must not be passed in.
#[derive(Clone, Debug, Default)]
pub struct NodeSet {
    bricks: FxHashMap<Node, u64>,
    len: usize,
}

fn brick_and_bit(node: Node) -> (Node, u64) {
    let Node { x, y, z } = node;
    (Node::new(x >> 2, y >> 2, z >> 3), 1 << ((x & 3) << 4 | (y & 3) << 2 | (z & 7) >> 1))
}

fn node_at(brick: Node, position: i32) -> Node {
    let (x, y) = (position >> 4, position >> 2 & 3);
    Node::new(brick.x << 2 | x, brick.y << 2 | y, brick.z << 3 | (position & 3) << 1 | (x ^ y) & 1)
}

impl NodeSet {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn contains(&self, node: Node) -> bool {
        let (brick, bit) = brick_and_bit(node);
        self.bricks.get(&brick).is_some_and(|bits| bits & bit != 0)
    }

    /// Returns whether the node is new.
    pub fn insert(&mut self, node: Node) -> bool {
        debug_assert!(node.is_on_lattice());
        let (brick, bit) = brick_and_bit(node);
        let bits = self.bricks.entry(brick).or_default();
        let is_new = *bits & bit == 0;
        *bits |= bit;
        self.len += usize::from(is_new);
        is_new
    }

    /// The nodes in an order that no result may depend on.
    pub fn iter(&self) -> impl Iterator<Item = Node> {
        self.bricks.iter().flat_map(|(&brick, &bits)| {
            std::iter::successors(Some(bits), |&rest| Some(rest & (rest - 1)).filter(|&rest| rest != 0))
                .map(move |rest| node_at(brick, rest.trailing_zeros() as i32))
        })
    }

    pub fn sorted(&self) -> Vec<Node> {
        let mut nodes = Vec::with_capacity(self.len);
        nodes.extend(self.iter());
        nodes.sort_unstable();
        nodes
    }

    /// Bit `i` tells whether the neighbour in direction `i` is in the set.
    pub fn neighbour_bits(&self, node: Node) -> u16 {
        node.neighbours().enumerate().map(|(i, neighbour)| u16::from(self.contains(neighbour)) << i).sum()
    }

    /// Whether some neighbour of the node is in the set.
    pub fn touches(&self, node: Node) -> bool {
        node.neighbours().any(|neighbour| self.contains(neighbour))
    }

    /// Whether some neighbour of the node is not in the set.
    pub fn is_exposed(&self, node: Node) -> bool {
        !node.neighbours().all(|neighbour| self.contains(neighbour))
    }

    /// The connected part that holds `start`.
    pub fn part_with(&self, start: Node) -> Self {
        let mut part = Self::default();
        self.flood(start, &mut part);
        part
    }

    /// The largest connected part, and the number of parts. Of equals, the one with the least node.
    pub fn largest_part(self) -> (Self, usize) {
        let mut seen = Self::default();
        let mut parts = Vec::new();
        for node in self.sorted() {
            if !seen.contains(node) {
                let before = seen.len;
                self.flood(node, &mut seen);
                parts.push((seen.len - before, node));
            }
        }
        match parts.iter().rev().max_by_key(|(size, _)| size) {
            Some(&(_, start)) if parts.len() > 1 => (self.part_with(start), parts.len()),
            _ => (self, parts.len()),
        }
    }

    /// Adds the part that holds `start` to `seen`.
    pub fn flood(&self, start: Node, seen: &mut Self) {
        seen.insert(start);
        let mut queue = VecDeque::from([start]);
        while let Some(node) = queue.pop_front() {
            queue.extend(node.neighbours().filter(|&next| self.contains(next) && seen.insert(next)));
        }
    }
}

impl Extend<Node> for NodeSet {
    fn extend<I: IntoIterator<Item = Node>>(&mut self, nodes: I) {
        nodes.into_iter().for_each(|node| _ = self.insert(node));
    }
}

impl FromIterator<Node> for NodeSet {
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Self {
        let mut set = Self::default();
        set.extend(nodes);
        set
    }
}

/// The lattice nodes of a box, with both corners included.
pub fn nodes_between(low: Node, high: Node) -> impl Iterator<Item = Node> {
    (low.x..=high.x).cartesian_product(low.y..=high.y).flat_map(move |(x, y)| {
        (low.z + ((x ^ y ^ low.z) & 1)..=high.z).step_by(2).map(move |z| Node::new(x, y, z))
    })
}

/// The least and the greatest corner of the box around some points.
pub fn bounds(points: impl IntoIterator<Item = Node>) -> Option<(Node, Node)> {
    let each = |a: Node, b: Node, pick: fn(i32, i32) -> i32| {
        Node::new(pick(a.x, b.x), pick(a.y, b.y), pick(a.z, b.z))
    };
    points
        .into_iter()
        .map(|point| (point, point))
        .reduce(|(low, high), (point, _)| (each(low, point, i32::min), each(high, point, i32::max)))
}
