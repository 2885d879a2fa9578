//! The net effect of a series of edits, with which the fast engine repeats them all at once.

use std::cell::Cell;

use super::bits::Bits;
use super::sites::Site;
use super::{Totals, World};

pub struct Change {
    /// The bits that differ between the start and the end.
    pub flips: Box<[Bits]>,
    growth: Totals,
    carrying: bool,
    /// The tiles that were placed and are still there, each with the number of its placement,
    /// counted from the start of the change.
    placed: Box<[(Site, u64)]>,
    /// The world's placements before the latest repetition, until [`World::settle`] is called.
    unsettled: Cell<Option<u64>>,
}

impl Change {
    pub fn placed_sites(&self) -> impl ExactSizeIterator<Item = Site> {
        self.placed.iter().map(|&(site, _)| site)
    }
}

impl World<'_> {
    pub(crate) fn totals(&self) -> Totals {
        self.totals
    }

    /// Describes the edits since the totals were `before`, which flipped these bits and placed
    /// tiles on these sites. Changes that were repeated in that time must have been settled.
    pub(crate) fn change_since(&self, before: Totals, flips: Box<[Bits]>, placed: &[Site]) -> Change {
        let still_there = placed.iter().filter(|&&site| self.bits.tile(site).is_some());
        Change {
            flips,
            growth: Totals {
                placements: self.totals.placements - before.placements,
                material: self.totals.material - before.material,
            },
            carrying: self.carrying,
            placed: still_there.map(|&site| (site, self.placed[site as usize] - before.placements)).collect(),
            unsettled: Cell::new(None),
        }
    }

    /// Makes a change again. The cells that it edits, and the agent's hands, must be as they were
    /// the first time. The order of the tiles stays wrong until the change is settled, so that many
    /// repetitions pay for it once.
    #[inline]
    pub(crate) fn repeat(&mut self, change: &Change) {
        for &bits in &change.flips {
            self.bits.flip(bits);
            for site in self.bits.sites_of(bits) {
                self.cells[site as usize] = self.sites.cell_with(site, self.bits.tile(site));
            }
        }
        change.unsettled.set(Some(self.totals.placements));
        self.totals.placements += change.growth.placements;
        self.totals.material += change.growth.material;
        self.carrying = change.carrying;
    }

    /// Enters the latest repetition of a change in the order of the tiles.
    pub(crate) fn settle(&mut self, change: &Change) {
        if let Some(before) = change.unsettled.take() {
            for &(site, placement) in &change.placed {
                let latest = &mut self.placed[site as usize];
                *latest = (before + placement).max(*latest);
            }
        }
    }
}
