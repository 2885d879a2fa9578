//! The edges of all trees of questions, packed into 32 bits each.
//!
//! A sweep spends most of its time waiting for the next edge to come from memory. The two edges below a
//! question share one word, so the processor fetches both while it works out the answer.

use crate::lattice::{Direction, VIEW_CELLS};
use crate::machine::StateId;

/// Where an edge of a tree leads. `answers` is the index of the edge for 0 or no, which is even. The edge for
/// 1 or yes follows it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Unexplored,
    /// Asks for one bit of a cell's word.
    Question {
        cell: u8,
        bit: u8,
        answers: usize,
    },
    IsDepot {
        cell: u8,
        answers: usize,
    },
    /// The most common transition fits into the edge, which spares a load from memory.
    Move(Direction, StateId),
    /// An index into `Transitions::leaves`.
    Leaf(usize),
}

// From its lowest bit up, a packed edge has a tag, a small number and a large number. The tag of a question
// is its cell.
const TAG_BITS: u32 = 4;
const SMALL_BITS: u32 = 5;
const IS_DEPOT: u8 = VIEW_CELLS as u8;
const MOVE: u8 = IS_DEPOT + 1;
const END: u8 = MOVE + 1;

/// An edge can name states, leaves and pairs of edges below this number.
pub const LARGE_LIMIT: usize = 1 << (u32::BITS - TAG_BITS - SMALL_BITS);

impl Edge {
    fn pack(self) -> u32 {
        let (tag, small, large) = match self {
            Self::Question { cell, bit, answers } => (cell, bit, answers / 2),
            Self::IsDepot { cell, answers } => (IS_DEPOT, cell, answers / 2),
            Self::Move(direction, next) => (MOVE, direction.index() as u8, next.index()),
            Self::Unexplored => (END, 0, 0),
            Self::Leaf(leaf) => (END, 1, leaf),
        };
        assert!(large < LARGE_LIMIT, "the trees start afresh before they grow so large");
        ((large as u32) << SMALL_BITS | u32::from(small)) << TAG_BITS | u32::from(tag)
    }
}

#[derive(Clone, Copy)]
pub struct PackedEdge(u32);

impl PackedEdge {
    #[inline]
    pub fn unpack(self) -> Edge {
        let tag = (self.0 % (1 << TAG_BITS)) as u8;
        let small = ((self.0 >> TAG_BITS) % (1 << SMALL_BITS)) as u8;
        let large = (self.0 >> (TAG_BITS + SMALL_BITS)) as usize;
        match tag {
            ..IS_DEPOT => Edge::Question { cell: tag, bit: small, answers: 2 * large },
            IS_DEPOT => Edge::IsDepot { cell: small, answers: 2 * large },
            MOVE => Edge::Move(Direction::with_index(small), StateId::new(large)),
            _ if small == 0 => Edge::Unexplored,
            _ => Edge::Leaf(large),
        }
    }
}

#[derive(Default)]
pub struct Edges {
    pairs: Vec<u64>,
}

impl Edges {
    pub fn len(&self) -> usize {
        2 * self.pairs.len()
    }

    /// Appends an even number of unexplored edges, and gives the index of the first.
    pub fn add(&mut self, count: usize) -> usize {
        let (first, unexplored) = (self.len(), u64::from(Edge::Unexplored.pack()));
        self.pairs.resize((first + count) / 2, unexplored << u32::BITS | unexplored);
        first
    }

    #[inline]
    pub fn get(&self, index: usize) -> PackedEdge {
        self.answer(index, index as u32 % 2)
    }

    /// The edge for the answer 0 or 1 to a question.
    #[inline]
    pub fn answer(&self, answers: usize, answer: u32) -> PackedEdge {
        PackedEdge((self.pairs[answers / 2] >> (u32::BITS * answer)) as u32)
    }

    pub fn set(&mut self, index: usize, edge: Edge) {
        let change = self.get(index).0 ^ edge.pack();
        self.pairs[index / 2] ^= u64::from(change) << (u32::BITS * (index as u32 % 2));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_edge_of_each_kind_comes_back_beside_any_other() {
        let large = LARGE_LIMIT - 1;
        let all = [
            Edge::Unexplored,
            Edge::Question { cell: 12, bit: 16, answers: 2 * large },
            Edge::IsDepot { cell: 12, answers: 2 * large },
            Edge::Move(Direction::with_index(11), StateId::new(large)),
            Edge::Leaf(0),
            Edge::Leaf(large),
        ];
        let mut edges = Edges::default();
        edges.add(2);
        for (no, yes) in itertools::iproduct!(all, all) {
            edges.set(0, no);
            edges.set(1, yes);
            assert_eq!([0, 1].map(|answer| edges.answer(0, answer).unpack()), [no, yes]);
        }
    }
}
