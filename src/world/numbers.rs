//! A map from nodes to their sites, which keeps neighbours together in memory.

use rustc_hash::FxHashMap;

use super::sites::Site;
use crate::lattice::Node;

/// A *block* is a box of 4 × 4 × 8 points, of which 64 are nodes.
const NODES_A_BLOCK: usize = 64;

/// Stands for a node that has no number.
const VACANT: Site = Site::MAX;

/// No block has these coordinates, since those of a block are at most a quarter of a node's.
const NO_BLOCK: Node = Node::new(i32::MAX, 0, 0);

pub struct Numbers {
    /// Where each block begins in `sites`.
    blocks: FxHashMap<Node, u32>,
    /// The entries of `blocks` that were used last, which spares most hashing. Blocks that are near each
    /// other have different slots.
    recent: [(Node, u32); 64],
    sites: Vec<Site>,
}

impl Default for Numbers {
    fn default() -> Self {
        Self { blocks: FxHashMap::default(), recent: [(NO_BLOCK, 0); _], sites: Vec::new() }
    }
}

impl Numbers {
    pub fn get(&self, node: Node) -> Option<Site> {
        let (block, place) = locate(node);
        let site = self.sites[*self.blocks.get(&block)? as usize + place];
        (site != VACANT && node.is_on_lattice()).then_some(site)
    }

    /// `node` must be on the lattice.
    #[inline]
    pub fn get_or_insert_with(&mut self, node: Node, number: impl FnOnce() -> Site) -> Site {
        let (block, place) = locate(node);
        let slot = ((block.x & 3) << 4 | (block.y & 3) << 2 | block.z & 3) as usize;
        if self.recent[slot].0 != block {
            self.recent[slot] = (block, self.find_or_add(block));
        }
        let site = &mut self.sites[self.recent[slot].1 as usize + place];
        if *site == VACANT {
            *site = number();
        }
        *site
    }

    #[cold]
    fn find_or_add(&mut self, block: Node) -> u32 {
        *self.blocks.entry(block).or_insert_with(|| {
            let first = self.sites.len();
            self.sites.resize(first + NODES_A_BLOCK, VACANT);
            first as u32
        })
    }
}

/// The block of a node, and its place in that. The lowest bit of z follows from x and y.
#[inline]
fn locate(Node { x, y, z }: Node) -> (Node, usize) {
    (Node::new(x >> 2, y >> 2, z >> 3), ((x & 3) << 4 | (y & 3) << 2 | (z & 7) >> 1) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_node_keeps_its_own_number_and_other_points_have_none() {
        let points = itertools::iproduct!(-9..9, -9..9, -9..9).map(|(x, y, z)| Node::new(x, y, z));
        let is_numbered = |point: Node| point.is_on_lattice() && point.x != 2;
        let mut numbers = Numbers::default();
        for (point, number) in points.clone().zip(0..).filter(|&(point, _)| is_numbered(point)) {
            assert_eq!(numbers.get_or_insert_with(point, || number), number);
        }
        for (point, number) in points.zip(0..) {
            assert_eq!(numbers.get(point), is_numbered(point).then_some(number));
        }
    }
}
