//! Algorithm 1, by an agent that sees the whole surface. Line numbers are those of the paper.

use super::tiling::{LEFT, RIGHT, Stance, Tiling};
use super::triangulation::{Turn, Vertex};

/// How Algorithm 1 ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It tiles the start node and halts. Outside Theorem 1, empty nodes may be left.
    Halts,
    /// It is walled in or walks in a circle, which Theorem 1 rules out.
    Lost,
}

/// A run of Algorithm 1. It yields the vertices as it tiles them, and rests at the depot in between.
#[derive(Clone, Debug)]
pub struct Coating {
    pub tiling: Tiling,
    pub skip: bool,
    pub ending: Option<Ending>,
}

impl Coating {
    /// Phase INIT needs no code: with no link yet, lines 14 and 15 make the same single move.
    pub fn new(tiling: Tiling) -> Self {
        Self { tiling, skip: false, ending: None }
    }

    /// Follows the tiles until `arrived`, or returns `None` if it never will.
    fn walk(&self, from: Stance, hand: Turn, arrived: impl Fn(Stance) -> bool) -> Option<Stance> {
        // A move can be undone, so a walk that repeats itself repeats its first move.
        let (mut p, mut first) = (from, None);
        while !arrived(p) {
            p = self.tiling.follow(p, hand).filter(|&next| Some(next) != first)?;
            first.get_or_insert(p);
        }
        Some(p)
    }

    /// Lines 14 and 15: from the start node to just beyond the last link.
    fn walk_out(&self) -> Option<Stance> {
        let tiling = &self.tiling;
        self.walk(tiling.start, LEFT, |p| {
            !tiling.is_link_or_start(p.at) && !tiling.successors(p).any(|v| tiling.is_link(v))
        })
    }

    /// Lines 4 to 10: where the tile goes.
    fn choose(&mut self, p: Stance) -> Option<Stance> {
        let tiling = &self.tiling;
        let q = tiling.follow(p, RIGHT)?;
        if self.skip || !tiling.range(p.at, q.at).into_iter().any(|v| tiling.is_link_or_start(v)) {
            self.skip = false;
            return Some(p);
        }
        let p = if tiling.is_generator(q.at) { tiling.follow(q, RIGHT)? } else { q };
        self.skip = tiling.is_generator(p.at) && !tiling.is_link_or_start(tiling.follow(p, RIGHT)?.at);
        Some(p)
    }
}

impl Iterator for Coating {
    type Item = Vertex;

    fn next(&mut self) -> Option<Vertex> {
        if self.ending.is_some() {
            return None;
        }
        let start = self.tiling.start.at;
        // Line 13.
        if self.tiling.empty_neighbours(start).next().is_none() {
            self.tiling.place(start);
            self.ending = Some(Ending::Halts);
            return Some(start);
        }
        let Some(p) = self.walk_out().and_then(|p| self.choose(p)) else {
            self.ending = Some(Ending::Lost);
            return None;
        };
        self.tiling.place(p.at);
        // Line 11.
        if p.at == start || self.walk(p, RIGHT, |p| p.at == start).is_none() {
            self.ending = Some(Ending::Lost);
        }
        Some(p.at)
    }
}
