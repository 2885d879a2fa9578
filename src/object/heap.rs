//! Seeded random heaps, in space and in a plane. A seed stands for its heap for good: a test pins it.

use std::collections::VecDeque;

use super::dice::Dice;
use super::node_set::NodeSet;
use crate::lattice::Node;

const ORIGIN: Node = Node::new(0, 0, 0);

/// Exactly `size` connected nodes.
pub fn spatial(size: usize, seed: u64) -> NodeSet {
    Heap::grown(size, seed, ORIGIN.neighbours().collect())
}

/// The plane x + y + z = 0 holds N, NW and SW.
pub fn is_in_plane(Node { x, y, z }: Node) -> bool {
    x + y + z == 0
}

/// Exactly `size` connected nodes in that plane.
pub fn planar(size: usize, seed: u64) -> NodeSet {
    Heap::grown(size, seed, ORIGIN.neighbours().filter(|&node| is_in_plane(node)).collect())
}

struct Heap {
    nodes: NodeSet,
    size: usize,
    dice: Dice,
    /// The directions in which the heap grows.
    vectors: Vec<Node>,
}

impl Heap {
    fn grown(size: usize, seed: u64, vectors: Vec<Node>) -> NodeSet {
        let mut heap = Self { nodes: NodeSet::default(), size, dice: Dice::new(size, seed), vectors };
        match heap.dice.below(4) {
            0 => heap.lump(0),
            1 => {
                let pores = 10 + heap.dice.below(30);
                heap.lump(pores);
            }
            2 => heap.tree(),
            _ => heap.loops(),
        }
        heap.nodes
    }

    fn is_done(&self) -> bool {
        self.nodes.len() >= self.size
    }

    fn around(&self, node: Node) -> impl Iterator<Item = Node> {
        self.vectors.iter().map(move |&vector| node + vector)
    }

    /// Grows on all sides, and leaves about `pores` nodes in a hundred empty.
    fn lump(&mut self, pores: usize) {
        let (mut frontier, mut left_empty) = (VecDeque::from([ORIGIN]), VecDeque::new());
        let mut seen = NodeSet::from_iter([ORIGIN]);
        while !self.is_done() {
            // Pores can surround a small heap, which then grows through one of them.
            let is_surrounded = frontier.is_empty();
            let choices = if is_surrounded { &mut left_empty } else { &mut frontier };
            // Drawing from the oldest third keeps the lump round, so that pores become cavities.
            let oldest = choices.len().div_ceil(3);
            let node = choices.swap_remove_front(self.dice.below(oldest)).expect("it is in range");
            if !is_surrounded && node != ORIGIN && self.dice.below(100) < pores {
                left_empty.push_back(node);
            } else {
                self.nodes.insert(node);
                frontier.extend(self.around(node).filter(|&next| seen.insert(next)));
            }
        }
    }

    /// Grows branches that never touch. The frontier cannot run out: the greatest neighbour of the
    /// greatest node touches no other.
    fn tree(&mut self) {
        // The fewer of the latest nodes are drawn from, the longer the branches.
        let latest = self.vectors.len() << self.dice.below(4);
        let mut frontier = vec![ORIGIN];
        while !self.is_done() {
            let node = frontier.remove(frontier.len() - 1 - self.dice.below(latest.min(frontier.len())));
            let touched = self.around(node).filter(|&next| self.nodes.contains(next)).count();
            if touched <= 1 && self.nodes.insert(node) {
                frontier.extend(self.around(node));
            }
        }
    }

    /// Draws parallelograms, each from the far corner of the one before.
    fn loops(&mut self) {
        let mut at = ORIGIN;
        self.nodes.insert(at);
        while !self.is_done() {
            let [a, b] = [(); 2].map(|()| self.vectors[self.dice.below(self.vectors.len())]);
            let lengths = [(); 2].map(|()| 2 + self.dice.below(3));
            for (vector, &length) in [a, b, -a, -b, a, b].into_iter().zip(lengths.iter().cycle()) {
                for _ in 0..length {
                    at = at + vector;
                    if !self.is_done() {
                        self.nodes.insert(at);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::{Itertools, iproduct};

    use crate::object::{Object, diameter};

    #[test]
    fn a_heap_has_exactly_its_size_and_a_planar_one_is_flat() {
        for (size, seed) in iproduct!([1, 2, 3, 7, 200], 0..40) {
            let [spatial, planar] =
                ["heap", "planar-heap"].map(|name| Object::load(&format!("{name}:{size},{seed}")).unwrap());
            assert_eq!([spatial.nodes().len(), planar.nodes().len()], [size; 2]);
            assert!(planar.nodes().iter().all(|node| node.x + node.y + node.z == 0));
        }
    }

    #[test]
    fn heaps_are_compact_or_stringy_and_some_have_holes() {
        for (name, degree) in [("heap", 12), ("planar-heap", 6)] {
            let heaps =
                (0..60).map(|seed| Object::load(&format!("{name}:200,{seed}")).unwrap()).collect_vec();
            let diameters = heaps.iter().map(|heap| diameter(heap.nodes()).unwrap());
            let (least, greatest) = diameters.minmax().into_option().unwrap();
            assert!(greatest > 4 * least, "{name}: {least} to {greatest}");
            let has_hole = |heap: &&Object| {
                let mut empty = heap
                    .nodes()
                    .iter()
                    .flat_map(|node| node.neighbours())
                    .filter(|&node| !heap.contains(node));
                empty.any(|node| node.neighbours().filter(|&next| heap.contains(next)).count() == degree)
            };
            assert!((3..50).contains(&heaps.iter().filter(has_hole).count()), "{name}");
        }
    }
}
