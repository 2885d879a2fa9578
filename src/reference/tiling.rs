//! A partly tiled triangulation, and the paper's terms for it: links, segments and ranges.

use super::triangulation::{Triangulation, Turn, Vertex};

/// The turn of the left-hand rule, which leads away from the start node.
pub const LEFT: Turn = Turn::Clockwise;
/// The turn of the right-hand rule, which leads back.
pub const RIGHT: Turn = Turn::Anticlockwise;

/// Where the agent stands, and the tiled neighbour on which it keeps its hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stance {
    pub at: Vertex,
    pub anchor: Vertex,
}

#[derive(Clone, Debug)]
pub struct Tiling {
    pub surface: Triangulation,
    /// The start node s⁰, with the depot as its anchor.
    pub start: Stance,
    tiled: Vec<bool>,
    /// Kept up to date, because every round asks for each node of a long path.
    link: Vec<bool>,
    link_count: usize,
}

impl Tiling {
    /// A surface on which only the depot, `start.anchor`, is tiled.
    pub fn new(surface: Triangulation, start: Stance) -> Self {
        let nothing = vec![false; surface.vertices().len()];
        let mut tiling = Self { surface, start, tiled: nothing.clone(), link: nothing, link_count: 0 };
        tiling.place(start.anchor);
        tiling
    }

    pub fn place(&mut self, v: Vertex) {
        self.tiled[v] = true;
        for &w in self.surface.ring(v).iter().chain([&v]) {
            let is_link = self.is_empty(w) && self.empty_arcs(w, None) > 1;
            self.link_count = self.link_count + usize::from(is_link) - usize::from(self.link[w]);
            self.link[w] = is_link;
        }
    }

    pub fn is_empty(&self, v: Vertex) -> bool {
        !self.tiled[v]
    }

    pub fn empty_neighbours(&self, v: Vertex) -> impl Iterator<Item = Vertex> + '_ {
        self.surface.ring(v).iter().copied().filter(|&w| self.is_empty(w))
    }

    /// The number of stretches into which tiles cut the ring of `v`, were `also_tiled` one of them.
    /// Rings have no chords, so these are the components of its empty boundary.
    pub fn empty_arcs(&self, v: Vertex, also_tiled: Option<Vertex>) -> usize {
        let ring = self.surface.ring(v);
        let empty = |w: Vertex| self.is_empty(w) && Some(w) != also_tiled;
        ring.iter().zip(ring.iter().cycle().skip(1)).filter(|&(&a, &b)| !empty(a) && empty(b)).count()
    }

    pub fn is_link(&self, v: Vertex) -> bool {
        self.link[v]
    }

    pub fn link_count(&self) -> usize {
        self.link_count
    }

    pub fn is_link_or_start(&self, v: Vertex) -> bool {
        self.is_link(v) || v == self.start.at
    }

    /// Whether a tile at `v` would turn a neighbour into a link.
    pub fn is_generator(&self, v: Vertex) -> bool {
        self.empty_neighbours(v).any(|w| !self.is_link(w) && self.empty_arcs(w, Some(v)) > 1)
    }

    /// One move along the tiles, unless no neighbour is empty.
    pub fn follow(&self, from: Stance, hand: Turn) -> Option<Stance> {
        let mut anchor = from.anchor;
        for at in self.surface.around(from.at, from.anchor, hand) {
            if self.is_empty(at) {
                return Some(Stance { at, anchor });
            }
            anchor = at;
        }
        None
    }

    /// The nodes that `hand` leads to while the anchor stays the same, at most once around it.
    fn along_anchor(&self, from: Stance, hand: Turn) -> impl Iterator<Item = Vertex> + '_ {
        // Turning one way at the agent takes it the other way around its anchor.
        let turn = if hand == LEFT { RIGHT } else { LEFT };
        self.surface.around(from.anchor, from.at, turn).take_while(|&v| self.is_empty(v))
    }

    /// The successors of a node in its segment. The boundary path ends at the start node, and so do they.
    pub fn successors(&self, of: Stance) -> impl Iterator<Item = Vertex> + '_ {
        self.along_anchor(of, LEFT).take_while(|&v| v != self.start.at)
    }

    /// The first node of a segment. The boundary path begins at the start node, so none precedes that.
    pub fn tail(&self, of: Stance) -> Vertex {
        let mut tail = of.at;
        for v in self.along_anchor(of, RIGHT) {
            if tail == self.start.at {
                break;
            }
            tail = v;
        }
        tail
    }

    /// The range R₃(p, q), with repeats. `q` bars the way, but is no anchor.
    pub fn range(&self, p: Vertex, q: Vertex) -> Vec<Vertex> {
        let (mut near, mut searched) = (Vec::with_capacity(64), 0);
        near.push(p);
        for _ in 0..3 {
            for index in std::mem::replace(&mut searched, near.len())..near.len() {
                for w in self.empty_neighbours(near[index]) {
                    if w != q && !near.contains(&w) {
                        near.push(w);
                    }
                }
            }
        }
        let mut range = Vec::with_capacity(256);
        for at in near {
            for &anchor in self.surface.ring(at).iter().filter(|&&w| !self.is_empty(w)) {
                range.push(at);
                for hand in [LEFT, RIGHT] {
                    range.extend(self.along_anchor(Stance { at, anchor }, hand).take_while(|&v| v != q));
                }
            }
        }
        range
    }
}
