//! The transitions for views that came up lately, which spare a long series of questions.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::lattice::CellSet;
use crate::machine::StateId;
use crate::world::{Neighbourhood, Scenery, TileBits};

/// More slots would not fit the processor's cache.
const SLOTS: usize = if cfg!(test) { 1 << 4 } else { 1 << 15 };

/// A state and a whole view, in a machine whose words have at most eight bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Situation {
    state: StateId,
    scenery: Scenery,
    /// A byte for each cell: first the agent's own and five more, then the other seven.
    words: [u64; 2],
}

impl Situation {
    #[inline]
    pub fn new(state: StateId, scenery: Scenery, around: &Neighbourhood, tiles: &TileBits) -> Self {
        let word = |site| u64::from(tiles.field(site, 0, tiles.word_size().bits()).1);
        let joined =
            |sites: &[_]| sites.iter().copied().map(word).fold(0, |joined, word| joined << u8::BITS | word);
        Self { state, scenery, words: [joined(&around.sites[..6]), joined(&around.sites[6..])] }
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
    situation: Situation,
    answer: Answer,
}

/// A hash picks the slot for a situation, and a slot keeps its latest use.
#[derive(Default)]
pub struct RecentViews(Vec<Slot>);

impl RecentViews {
    #[inline]
    pub fn get(&self, situation: Situation) -> Option<Answer> {
        self.0.get(slot(situation)).filter(|slot| slot.situation == situation).map(|slot| slot.answer)
    }

    pub fn insert(&mut self, situation: Situation, answer: Answer) {
        // The first answer fills all slots. It is true wherever it stands, so none need be vacant.
        self.0.resize(SLOTS, Slot { situation, answer });
        self.0[slot(situation)] = Slot { situation, answer };
    }
}

#[inline]
fn slot(Situation { state, words: [first, second], .. }: Situation) -> usize {
    // The last multiplication lets every bit of the hash reach the high ones.
    let hash = FxBuildHasher.hash_one((state, first, second)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (hash >> (u64::BITS - SLOTS.ilog2())) as usize
}
