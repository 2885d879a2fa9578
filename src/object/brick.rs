//! Bricks: boxes of 4 × 4 × 8 points, whose 64 nodes are the bits of one word.
//!
//! A brick has 4 × 4 columns of 4 nodes each. The node in column (x, y) at height z is bit
//! 16x + 4y + z/2, so the bits are in lexicographic order. A brick is named by its coordinates among
//! the bricks, which may have any sum.

use std::array;
use std::sync::LazyLock;

use crate::lattice::Node;

pub const FULL: u64 = u64::MAX;

/// The columns in which x + y is even, and so z is too.
const EVEN_COLUMNS: u64 = 0xf0f0_0f0f_f0f0_0f0f;

/// The brick that holds a node, and the node's bit.
pub fn locate(node: Node) -> (Node, u64) {
    let Node { x, y, z } = node;
    (Node::new(x >> 2, y >> 2, z >> 3), 1 << ((x & 3) << 4 | (y & 3) << 2 | (z & 7) >> 1))
}

pub fn node_at(brick: Node, position: u32) -> Node {
    let position = position as i32;
    let (x, y) = (position >> 4, position >> 2 & 3);
    Node::new(brick.x << 2 | x, brick.y << 2 | y, brick.z << 3 | (position & 3) << 1 | (x ^ y) & 1)
}

/// The nodes of a brick that have these bits, in lexicographic order.
pub fn nodes(brick: Node, bits: u64) -> impl Iterator<Item = Node> {
    positions(bits).map(move |position| node_at(brick, position))
}

/// The bits of the column at this x and y.
pub fn column(x: i32, y: i32) -> u64 {
    0xf << ((x & 3) << 4 | (y & 3) << 2)
}

fn positions(mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(position)
    })
}

/// The bits of a brick and of the 26 around it.
#[derive(Clone, Copy)]
pub struct Surroundings([u64; 27]);

/// For each position in a brick, its twelve neighbours.
static NEIGHBOURS: LazyLock<[Surroundings; 64]> = LazyLock::new(|| {
    array::from_fn(|position| {
        let neighbours = || node_at(Node::default(), position as u32).neighbours().map(locate);
        Surroundings::from_fn(|offset| neighbours().filter(|&(at, _)| at == offset).map(|(_, bit)| bit).sum())
    })
});

static NEIGHBOURS_OF_FULL: LazyLock<Surroundings> = LazyLock::new(|| Surroundings::neighbours_of_each(FULL));

impl Surroundings {
    /// Takes the bits of each brick from its offset to the middle one.
    pub fn from_fn(mut bits_at: impl FnMut(Node) -> u64) -> Self {
        Self(array::from_fn(|index| bits_at(Self::offset(index))))
    }

    fn offset(index: usize) -> Node {
        const OFFSETS: [Node; 27] = {
            let mut offsets = [Node::new(0, 0, 0); 27];
            let mut index = 0;
            while index < 27 {
                offsets[index as usize] = Node::new(index / 9 - 1, index / 3 % 3 - 1, index % 3 - 1);
                index += 1;
            }
            offsets
        };
        OFFSETS[index]
    }

    /// All neighbours of some nodes of the middle brick.
    pub fn neighbours_of(bits: u64) -> Self {
        if bits == FULL { *NEIGHBOURS_OF_FULL } else { Self::neighbours_of_each(bits) }
    }

    fn neighbours_of_each(bits: u64) -> Self {
        let mut all = [0; 27];
        for position in positions(bits) {
            all.iter_mut().zip(&NEIGHBOURS[position as usize].0).for_each(|(all, one)| *all |= one);
        }
        Self(all)
    }

    /// The offset and the bits of each brick that holds a node.
    pub fn occupied(&self) -> impl Iterator<Item = (Node, u64)> {
        (0..27).filter(|&index| self.0[index] != 0).map(|index| (Self::offset(index), self.0[index]))
    }

    /// The positions of the middle brick from which this offset, of at most two steps, leads to a node.
    pub fn having(&self, Node { x, y, z }: Node) -> u64 {
        let bits_at = |x, y, z| self.0[(9 * x + 3 * y + z + 13) as usize];
        let risen = |rise| slide(16, x, |i| slide(4, y, |j| slide(1, rise, |k| bits_at(i, j, k))));
        // The nodes of an odd column stand half a position higher than those of an even one.
        if z % 2 == 0 {
            risen(z / 2)
        } else {
            risen((z - 1) / 2) & EVEN_COLUMNS | risen((z + 1) / 2) & !EVEN_COLUMNS
        }
    }
}

/// The brick that lies `distance` positions along a row of bricks, on the axis whose positions are
/// `stride` bits apart.
#[inline(always)]
fn slide(stride: i32, distance: i32, brick_at: impl Fn(i32) -> u64) -> u64 {
    if distance == 0 {
        return brick_at(0);
    }
    let (first, dropped) = (distance.div_euclid(4), stride * distance.rem_euclid(4));
    let kept = 4 * stride - dropped;
    let row_starts = FULL / (FULL >> (64 - 4 * stride));
    let from_first = row_starts * ((1 << kept) - 1);
    brick_at(first) >> dropped & from_first | brick_at(first + 1) << kept & !from_first
}
