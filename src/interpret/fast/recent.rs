//! The transitions for views that came up lately, which spare a long series of questions.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::lattice::CellSet;
use crate::machine::StateId;
use crate::world::{FixedCells, Neighbourhood, TileBits};

/// A state with a whole view, in a machine whose words have at most eight bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key {
    state: StateId,
    fixed: FixedCells,
    /// A byte for each cell: first the agent's own and five more, then the other seven.
    words: [u64; 2],
}

impl Key {
    #[inline]
    pub fn new(state: StateId, fixed: FixedCells, around: &Neighbourhood, tiles: &TileBits) -> Self {
        let word = |site| u64::from(tiles.field(site, 0, tiles.word_width()).1);
        let joined =
            |sites: &[_]| sites.iter().copied().map(word).fold(0, |joined, word| joined << u8::BITS | word);
        Self { state, fixed, words: [joined(&around.sites[..6]), joined(&around.sites[6..])] }
    }
}

/// What the tree of questions gave.
#[derive(Clone, Copy)]
pub struct Answer {
    pub leaf: u32,
    /// The cells that it asked about.
    pub cells: CellSet,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Slot {
    key: Key,
    answer: Answer,
}

/// A hash picks the slot for a key, and a slot keeps its latest use.
pub struct RecentViews {
    slots: Vec<Slot>,
    slot_bits: u32,
}

impl RecentViews {
    pub fn new(slot_bits: u32) -> Self {
        Self { slots: Vec::new(), slot_bits }
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<Answer> {
        self.slots.get(self.slot(key)).filter(|slot| slot.key == key).map(|slot| slot.answer)
    }

    pub fn insert(&mut self, key: Key, answer: Answer) {
        // The first answer fills all slots. It is true wherever it stands, so none need be vacant.
        self.slots.resize(1 << self.slot_bits, Slot { key, answer });
        let slot = self.slot(key);
        self.slots[slot] = Slot { key, answer };
    }

    #[inline]
    fn slot(&self, Key { state, words: [first, second], .. }: Key) -> usize {
        // The last multiplication lets every bit of the hash reach the high ones.
        let hash = FxBuildHasher.hash_one((state, first, second)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (hash >> (u64::BITS - self.slot_bits)) as usize
    }
}
