//! A set of lattice nodes that is small for solids and for long thin objects alike.

#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::sync::OnceLock;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::brick::{self, FULL, Surroundings};
use crate::lattice::Node;

/// Lattice nodes as the bits of [bricks](brick). A point with an odd sum must not be passed in.
#[derive(Clone, Debug, Default)]
pub struct NodeSet {
    /// Only those that hold a node.
    bricks: FxHashMap<Node, u64>,
    len: usize,
    /// A cache for [`Self::outer_bricks`], which every change empties.
    outer: OnceLock<Vec<(Node, u64)>>,
}

impl NodeSet {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn contains(&self, node: Node) -> bool {
        let (brick, bit) = brick::locate(node);
        self.bits(brick) & bit != 0
    }

    /// Returns whether the node is new.
    pub fn insert(&mut self, node: Node) -> bool {
        debug_assert!(node.is_on_lattice());
        let (brick, bit) = brick::locate(node);
        self.add_bits(brick, bit) != 0
    }

    /// Adds the nodes of a box, with both corners included.
    pub fn insert_box(&mut self, low: Node, high: Node) {
        for (x, y) in (low.x..=high.x).cartesian_product(low.y..=high.y) {
            let mut z = low.z + ((x ^ y ^ low.z) & 1);
            while z <= high.z {
                let (brick, bit) = brick::locate(Node::new(x, y, z));
                let count = (high.z.min(z | 7) - z) / 2 + 1;
                self.add_bits(brick, bit * ((1 << count) - 1));
                z += 2 * count;
            }
        }
    }

    fn bits(&self, brick: Node) -> u64 {
        self.bricks.get(&brick).copied().unwrap_or(0)
    }

    /// Takes at least one bit, and returns those that are new.
    fn add_bits(&mut self, brick: Node, added: u64) -> u64 {
        let bits = self.bricks.entry(brick).or_default();
        let new = added & !*bits;
        *bits |= new;
        self.outer.take();
        self.len += new.count_ones() as usize;
        new
    }

    /// Removes the bits that `choose` picks, given those of the brick. Returns those that were there.
    fn take_bits(&mut self, brick: Node, choose: impl FnOnce(u64) -> u64) -> u64 {
        let Some(bits) = self.bricks.get_mut(&brick) else { return 0 };
        let taken = *bits & choose(*bits);
        *bits ^= taken;
        if *bits == 0 {
            self.bricks.remove(&brick);
        }
        self.outer.take();
        self.len -= taken.count_ones() as usize;
        taken
    }

    /// The nodes in an order that no result may depend on.
    pub fn iter(&self) -> impl Iterator<Item = Node> {
        self.bricks.iter().flat_map(|(&brick, &bits)| brick::nodes(brick, bits))
    }

    pub fn sorted_bricks(&self) -> Vec<(Node, u64)> {
        let mut bricks = self.bricks.iter().map(|(&brick, &bits)| (brick, bits)).collect_vec();
        bricks.sort_unstable_by_key(|&(brick, _)| brick);
        bricks
    }

    /// The nodes in lexicographic order. Only the bricks need sorting.
    pub fn sorted(&self) -> Vec<Node> {
        let bricks = self.sorted_bricks();
        let mut nodes = Vec::with_capacity(self.len);
        for wall in bricks.chunk_by(|(a, _), (b, _)| a.x == b.x) {
            for x in 0..4 {
                for stack in wall.chunk_by(|(a, _), (b, _)| a.y == b.y) {
                    for y in 0..4 {
                        for &(brick, bits) in stack {
                            nodes.extend(brick::nodes(brick, bits & brick::column(x, y)));
                        }
                    }
                }
            }
        }
        nodes
    }

    pub fn least(&self) -> Option<Node> {
        self.bricks.iter().map(|(&brick, bits)| brick::node_at(brick, bits.trailing_zeros())).min()
    }

    pub fn greatest(&self) -> Option<Node> {
        self.bricks.iter().map(|(&brick, bits)| brick::node_at(brick, bits.ilog2())).max()
    }

    /// The least and the greatest corner of the box around the nodes.
    pub fn bounds(&self) -> Option<(Node, Node)> {
        let (low, high) = bounds(self.bricks.keys().copied())?;
        let one = Node::new(1, 1, 1);
        let is_inner = |brick| bounds([low + one, high - one, brick]) == Some((low + one, high - one));
        let outermost = self.bricks.iter().filter(|&(&brick, _)| !is_inner(brick));
        bounds(outermost.flat_map(|(&brick, &bits)| brick::nodes(brick, bits)))
    }

    /// Bit `i` tells whether the neighbour in direction `i` is in the set.
    pub fn neighbour_bits(&self, node: Node) -> u16 {
        node.neighbours().enumerate().map(|(i, neighbour)| u16::from(self.contains(neighbour)) << i).sum()
    }

    /// Whether some neighbour of the node is in the set.
    pub fn touches(&self, node: Node) -> bool {
        node.neighbours().any(|neighbour| self.contains(neighbour))
    }

    /// The bricks with their bits, without the full ones that have only full ones around them.
    pub fn outer_bricks(&self) -> impl Iterator<Item = (Node, u64)> {
        let outer = self.outer.get_or_init(|| {
            let around_full = Surroundings::neighbours_of(FULL);
            let is_full = |brick| self.bits(brick) == FULL;
            // In order, the look-ups for one brick find much of their memory loaded for the one before.
            let mut bricks = self.sorted_bricks();
            bricks.retain(|&(brick, bits)| {
                bits != FULL || !around_full.occupied().all(|(offset, _)| is_full(brick + offset))
            });
            bricks
        });
        outer.iter().copied()
    }

    pub fn surroundings(&self, brick: Node) -> Surroundings {
        Surroundings::from_fn(|offset| self.bits(brick + offset))
    }

    /// The number of nodes that have a neighbour outside the set.
    pub fn exposed_count(&self) -> usize {
        let exposed = self.outer_bricks().map(|(brick, bits)| {
            let around = self.surroundings(brick);
            bits & !Node::default().neighbours().fold(FULL, |buried, vector| buried & around.having(vector))
        });
        exposed.map(|bits| bits.count_ones() as usize).sum()
    }

    /// The nodes outside the set that have a neighbour in it.
    pub fn border(&self) -> Self {
        let mut border = Self::default();
        for (brick, bits) in self.outer_bricks() {
            for (offset, touched) in Surroundings::neighbours_of(bits).occupied() {
                let empty = touched & !self.bits(brick + offset);
                if empty != 0 {
                    border.add_bits(brick + offset, empty);
                }
            }
        }
        border
    }

    /// Removes the connected part that holds `start`, and returns it.
    pub fn take_part(&mut self, start: Node) -> Self {
        let (brick, bit) = brick::locate(start);
        let mut part = Self::default();
        let mut queue = VecDeque::from([(brick, self.take_bits(brick, |_| bit))]);
        while let Some((brick, bits)) = queue.pop_front().filter(|&(_, bits)| bits != 0) {
            part.add_bits(brick, bits);
            for (offset, touched) in Surroundings::neighbours_of(bits).occupied() {
                // A full brick is connected, so it is taken at once.
                let taken = self.take_bits(brick + offset, |bits| if bits == FULL { FULL } else { touched });
                if taken != 0 {
                    queue.push_back((brick + offset, taken));
                }
            }
        }
        part
    }

    /// The largest connected part, and the number of parts. Of equals, the one with the least node.
    pub fn largest_part(mut self) -> (Self, usize) {
        let (mut largest, mut parts) = (Self::default(), 0);
        for brick in self.bricks.keys().copied().collect_vec() {
            while let Some(start) = brick::nodes(brick, self.bits(brick)).next() {
                let part = self.take_part(start);
                let rank = |part: &Self| (part.len, Reverse(part.least()));
                if part.len >= largest.len && rank(&part) > rank(&largest) {
                    largest = part;
                }
                parts += 1;
            }
        }
        (largest, parts)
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
