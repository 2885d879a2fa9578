//! Patterns of kinds and bits: the paths of a decision, and all that format version 1 can say.

use crate::lattice::{Cell, Kind, TileType, VIEW_CELLS, View};

/// The cells of some kinds whose type, if they have one, shows `value` under `mask`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CellBitPattern {
    /// The kinds that match: 1 for empty, plus 2 for object, 4 for tile and 8 for depot.
    pub kinds: u8,
    /// Zero unless `kinds` holds only tile and depot.
    pub mask: TileType,
    /// Zero outside the mask.
    pub value: TileType,
}

impl CellBitPattern {
    pub(crate) const ANY: Self = Self::of_kinds(0b1111);
    pub(crate) const TILED: Self = Self::of_kinds(1 << Kind::Tile as u8 | 1 << Kind::Depot as u8);

    pub(crate) const fn of_kinds(kinds: u8) -> Self {
        Self { kinds, mask: 0, value: 0 }
    }

    pub(crate) const fn allows(self, kind: Kind) -> bool {
        self.kinds >> kind as u8 & 1 == 1
    }

    /// Whether the cell is one of these.
    pub fn matches(self, cell: Cell) -> bool {
        self.allows(cell.kind()) && cell.tile_type().unwrap_or(0) & self.mask == self.value
    }
}

/// The views whose cells all match, in the order of a [`View`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BitPattern(pub [CellBitPattern; VIEW_CELLS]);

impl BitPattern {
    pub(crate) const ANY: Self = Self([CellBitPattern::ANY; VIEW_CELLS]);

    /// Whether a machine with this many tile types has a view that matches.
    pub(crate) fn is_possible(&self, tile_types: u32) -> bool {
        self.0.iter().all(|cell| u32::from(cell.value) < tile_types)
    }

    /// Whether the view is one of these.
    pub fn matches(&self, view: &View) -> bool {
        self.0.iter().zip(view).all(|(pattern, &cell)| pattern.matches(cell))
    }
}
