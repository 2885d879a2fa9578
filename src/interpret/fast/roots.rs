//! Finds the tree of a state and an arrangement of the fixed cells, without hashing.

use crate::machine::{Machine, StateId};
use crate::world::FixedCells;

/// The roots of this many consecutive states lie together, since a run tends to use them together.
pub const ROOTS_A_BLOCK: usize = 32;

/// A table with a row for each arrangement that has occurred, and a column for each block of states.
pub struct Roots {
    /// Where the row of each arrangement begins. All those that have not occurred share the first row.
    rows: Vec<u32>,
    /// The index of each block's first root among the edges, or 0 for a block that has not occurred.
    blocks: Vec<u32>,
    row_length: usize,
}

impl Roots {
    pub fn new(machine: &Machine) -> Self {
        let row_length = machine.states.len().div_ceil(ROOTS_A_BLOCK);
        Self { rows: vec![0; FixedCells::COUNT], blocks: vec![0; row_length], row_length }
    }

    /// The index of a root among the edges.
    #[inline]
    pub fn get(&self, fixed: FixedCells, state: StateId) -> usize {
        self.blocks[self.block(fixed, state)] as usize + state.index() % ROOTS_A_BLOCK
    }

    /// The same, after making sure that the block has edges of its own. `add_block` gives the first.
    pub fn get_or_add(
        &mut self,
        fixed: FixedCells,
        state: StateId,
        add_block: impl FnOnce() -> u32,
    ) -> usize {
        if self.rows[fixed.number()] == 0 {
            self.rows[fixed.number()] = self.blocks.len() as u32;
            self.blocks.resize(self.blocks.len() + self.row_length, 0);
        }
        let block = self.block(fixed, state);
        if self.blocks[block] == 0 {
            self.blocks[block] = add_block();
        }
        self.get(fixed, state)
    }

    /// The bytes of the rows that were added.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.blocks[self.row_length..])
    }

    #[inline]
    fn block(&self, fixed: FixedCells, state: StateId) -> usize {
        self.rows[fixed.number()] as usize + state.index() / ROOTS_A_BLOCK
    }
}
