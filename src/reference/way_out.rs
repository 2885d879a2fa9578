//! The walks of Algorithm 1 without the part that repeats the last round.
//!
//! The way out leads through a corridor of links that grows with the tiles, and a round changes only its
//! far end. So the way is kept, cut back to the first stance that the new tile can affect, and resumed.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::algorithm::{Walks, is_beyond_links, walk};
use super::tiling::{LEFT, RIGHT, Stance, Tiling};
use super::triangulation::Vertex;

#[derive(Default)]
pub struct WayOut {
    /// The way out from the start node, as far as it is known, without the stance at which it ends.
    pub passed: IndexSet<Stance, FxBuildHasher>,
    /// The empty vertices on which it depends, each with the first place in `passed` that does.
    consulted: IndexMap<Vertex, usize, FxBuildHasher>,
}

impl WayOut {
    /// A tile changes its own vertex, and the rings of its neighbours.
    fn cut_back(&mut self, tiling: &Tiling, tiled: Vertex) {
        let changed = tiling.empty_neighbours(tiled).chain([tiled]);
        if let Some(&kept) = changed.filter_map(|v| self.consulted.get(&v)).min() {
            self.passed.truncate(kept);
            self.consulted.truncate(self.consulted.partition_point(|_, &place| place < kept));
        }
    }
}

impl Walks for WayOut {
    fn out(&mut self, tiling: &Tiling) -> Option<Stance> {
        loop {
            let p = self.passed.last().map_or(Some(tiling.start), |&last| tiling.follow(last, LEFT))?;
            if is_beyond_links(tiling, p) {
                return Some(p);
            }
            let (place, true) = self.passed.insert_full(p) else { return None };
            for v in tiling.successors(p).chain([p.at]) {
                self.consulted.entry(v).or_insert(place);
            }
        }
    }

    fn back(&mut self, tiling: &Tiling, from: Stance) -> bool {
        self.cut_back(tiling, from.at);
        // The right hand undoes the moves of the left, so from the way out it leads to the start node.
        let is_on_way_out = |p: Stance| {
            tiling.is_empty(p.at)
                && tiling
                    .follow(p, LEFT)
                    .is_some_and(|next| next != tiling.start && self.passed.contains(&next))
        };
        walk(tiling, from, RIGHT, |p| p.at == tiling.start.at || is_on_way_out(p)).is_some()
    }
}
