//! The random numbers of seeded shapes.

use crate::lattice::{Node, cell_offset};

/// The SplitMix64 generator. A library's generator could change its numbers with a new release.
pub struct Dice(u64);

impl Dice {
    pub fn new(size: usize, seed: u64) -> Self {
        // Mixing the size in keeps a small object from being part of the larger ones of its seed.
        Self(Self(seed).roll() ^ size as u64)
    }

    fn roll(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.roll() % bound as u64) as usize
    }

    pub fn vector(&mut self) -> Node {
        cell_offset(1 + self.below(12))
    }
}
