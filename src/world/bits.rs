//! All that can change in the cells, as one array of bits.
//!
//! Each site has a *word*: the bits of its tile's type, and above them a bit that says whether it
//! has a tile. Words lie side by side in *chunks* of 32 bits. With one tile type a chunk holds 32
//! sites, so that the fast engine can compare or change them with one instruction.
//!
//! A site without a tile has the word 0.

use super::sites::Site;
use crate::lattice::{TileType, type_width};

/// How many of the latest changes are remembered by their chunk.
const RECENT_CHANGES: usize = 256;

/// Some of the bits of one chunk.
#[derive(Clone, Copy, Debug)]
pub struct Bits {
    pub chunk: u32,
    pub mask: u32,
}

/// A copy of all bits.
pub struct Snapshot {
    chunks: Vec<u32>,
    checksum: u64,
}

pub struct TileBits {
    /// This is also the position of the bit that says whether there is a tile.
    pub type_width: u8,
    /// The distance between two words is a power of two, so that none lies across two chunks.
    stride: u32,
    chunks: Vec<u32>,
    /// A weighted sum of the chunks, which tells nearly all different arrays apart at once.
    checksum: u64,
    /// The number of changes so far.
    version: u64,
    /// Change number `n` was made to the chunk `recent[n % RECENT_CHANGES]`.
    recent: [u32; RECENT_CHANGES],
}

impl TileBits {
    pub(super) fn new(tile_types: u32) -> Self {
        let type_width = type_width(tile_types);
        let stride = u32::from(type_width + 1).next_power_of_two();
        Self { type_width, stride, chunks: Vec::new(), checksum: 0, version: 0, recent: [0; _] }
    }

    #[inline]
    fn word_width(&self) -> u8 {
        self.type_width + 1
    }

    /// Grows to hold this many sites. The new ones have no tile.
    pub(super) fn make_room(&mut self, sites: Site) {
        self.chunks.resize((sites * self.stride).div_ceil(u32::BITS) as usize, 0);
    }

    /// Finds one bit of a site's word, and gives its value.
    #[inline]
    pub fn bit(&self, site: Site, bit: u8) -> (Bits, u32) {
        self.field(site, bit, 1)
    }

    /// Finds `width` bits of a site's word, from bit `first` up, and gives their value.
    #[inline]
    fn field(&self, site: Site, first: u8, width: u8) -> (Bits, u32) {
        let (chunk, shift) = self.locate(site, first);
        let ones = (1 << width) - 1;
        (Bits { chunk, mask: ones << shift }, self.chunks[chunk as usize] >> shift & ones)
    }

    /// All bits of a site.
    #[inline]
    pub fn word(&self, site: Site) -> Bits {
        let (chunk, shift) = self.locate(site, 0);
        Bits { chunk, mask: ((1 << self.word_width()) - 1) << shift }
    }

    #[inline]
    fn locate(&self, site: Site, bit: u8) -> (u32, u32) {
        let position = site * self.stride + u32::from(bit);
        (position / u32::BITS, position % u32::BITS)
    }

    /// The sites in whose words these bits lie.
    #[inline]
    pub(super) fn sites_of(&self, Bits { chunk, mut mask }: Bits) -> impl Iterator<Item = Site> {
        std::iter::from_fn(move || {
            let position = (mask != 0).then(|| chunk * u32::BITS + mask.trailing_zeros())?;
            let site = position >> self.stride.trailing_zeros();
            mask &= !self.word(site).mask;
            Some(site)
        })
    }

    /// The value of some bits, where they stand in their chunk.
    #[inline]
    pub fn get(&self, bits: Bits) -> u32 {
        self.chunks[bits.chunk as usize] & bits.mask
    }

    #[inline]
    pub(super) fn tile(&self, site: Site) -> Option<TileType> {
        let ((_, word), tiled) = (self.field(site, 0, self.word_width()), 1 << self.type_width);
        (word & tiled != 0).then_some((word & !tiled) as TileType)
    }

    pub(super) fn set_tile(&mut self, site: Site, tile: Option<TileType>) {
        let (bits, old) = self.field(site, 0, self.word_width());
        let new = tile.map_or(0, |tile_type| u32::from(tile_type) | 1 << self.type_width);
        if new != old {
            self.flip(Bits { mask: (old ^ new) << bits.mask.trailing_zeros(), ..bits });
        }
    }

    #[inline]
    pub(super) fn flip(&mut self, Bits { chunk, mask }: Bits) {
        let old = self.chunks[chunk as usize];
        self.chunks[chunk as usize] = old ^ mask;
        let weight = u64::from(chunk + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29) | 1;
        let growth = u64::from(old ^ mask).wrapping_sub(old.into());
        self.checksum = self.checksum.wrapping_add(weight.wrapping_mul(growth));
        self.recent[self.version as usize % RECENT_CHANGES] = chunk;
        self.version += 1;
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    /// The chunk of each change since an earlier version, if there were no more than `most`.
    #[inline]
    pub fn changes_since(&self, version: u64, most: usize) -> Option<impl Iterator<Item = u32>> {
        (self.version - version <= most.min(RECENT_CHANGES) as u64)
            .then(|| (version..self.version).map(|change| self.recent[change as usize % RECENT_CHANGES]))
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { chunks: self.chunks.clone(), checksum: self.checksum }
    }

    /// Whether all tiles are as they were at an earlier time.
    pub fn equals(&self, earlier: &Snapshot) -> bool {
        let (old, added) = self.chunks.split_at(earlier.chunks.len());
        self.checksum == earlier.checksum && old == earlier.chunks && added.iter().all(|&chunk| chunk == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_latest_changes_are_given_exactly_or_not_at_all() {
        let mut bits = TileBits::new(1);
        bits.make_room(32 * 1_000);
        (0..1_000).for_each(|chunk| bits.flip(Bits { chunk, mask: 1 }));
        let oldest = 1_000 - RECENT_CHANGES as u32;
        assert!(bits.changes_since(oldest.into(), usize::MAX).unwrap().eq(oldest..1_000));
        assert!(bits.changes_since(u64::from(oldest) - 1, usize::MAX).is_none());
    }
}
