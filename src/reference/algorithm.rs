//! Algorithm 1, by an agent that sees the whole surface. Line numbers are those of the paper.

use super::tiling::{LEFT, RIGHT, Stance, Tiling};
use super::triangulation::{Turn, Vertex};

/// How Algorithm 1 ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CoatingEnd {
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
    pub ending: Option<CoatingEnd>,
}

impl Coating {
    /// Phase INIT needs no code: with no link yet, lines 14 and 15 make the same single move.
    pub fn new(tiling: Tiling) -> Self {
        Self { tiling, skip: false, ending: None }
    }

    /// Tiles one more vertex, unless the run has ended.
    pub fn round(&mut self, walks: &mut impl Walks) -> Option<Vertex> {
        if self.ending.is_some() {
            return None;
        }
        let start = self.tiling.start.at;
        // Line 13.
        if self.tiling.empty_neighbours(start).next().is_none() {
            self.tiling.place(start);
            self.ending = Some(CoatingEnd::Halts);
            return Some(start);
        }
        let Some(p) = walks.out(&self.tiling).and_then(|p| self.choose(p)) else {
            self.ending = Some(CoatingEnd::Lost);
            return None;
        };
        self.tiling.place(p.at);
        if p.at == start || !walks.back(&self.tiling, p) {
            self.ending = Some(CoatingEnd::Lost);
        }
        Some(p.at)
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

/// The definition of the algorithm, which makes every move.
impl Iterator for Coating {
    type Item = Vertex;

    fn next(&mut self) -> Option<Vertex> {
        self.round(&mut MoveByMove)
    }
}

/// The two long walks of a round.
pub trait Walks {
    /// Lines 14 and 15: from the start node to just beyond the last link.
    fn out(&mut self, tiling: &Tiling) -> Option<Stance>;

    /// Line 11: whether the agent returns to the start node from the tile that it has just laid.
    fn back(&mut self, tiling: &Tiling, from: Stance) -> bool;
}

struct MoveByMove;

impl Walks for MoveByMove {
    fn out(&mut self, tiling: &Tiling) -> Option<Stance> {
        walk(tiling, tiling.start, LEFT, |p| is_beyond_links(tiling, p))
    }

    fn back(&mut self, tiling: &Tiling, from: Stance) -> bool {
        walk(tiling, from, RIGHT, |p| p.at == tiling.start.at).is_some()
    }
}

/// Where the loop of line 14 ends.
pub fn is_beyond_links(tiling: &Tiling, p: Stance) -> bool {
    !tiling.is_link_or_start(p.at) && !tiling.successors(p).any(|v| tiling.is_link(v))
}

/// Follows the tiles until `arrived`, or returns `None` if it never will.
pub fn walk(tiling: &Tiling, from: Stance, hand: Turn, arrived: impl Fn(Stance) -> bool) -> Option<Stance> {
    // A move between empty nodes can be undone, so a walk that repeats itself repeats the first of those.
    let (mut p, mut first) = (from, None);
    while !arrived(p) {
        let next = tiling.follow(p, hand).filter(|&next| Some(next) != first)?;
        first = first.or(tiling.is_empty(p.at).then_some(next));
        p = next;
    }
    Some(p)
}
