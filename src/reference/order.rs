//! The order in which Algorithm 1 tiles the layer of an object.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::algorithm::Coating;
use super::invariants::{self, Invariant, TestedPath};
use super::subdivision::{Virtual, subdivide};
use super::tiling::{Stance, Tiling};
use super::triangulation::Triangulation;
use super::way_out::WayOut;
use crate::lattice::Node;
use crate::object::{EDGE_VECTORS, Layer, Surface};

/// A layer numbers its nodes from the depot.
const DEPOT: usize = 0;

/// The graph on which Algorithm 1 runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The surface itself (Theorem 2).
    Direct,
    /// Its subdivision (Theorem 3).
    Emulated,
}

impl Mode {
    /// The mode that a machine claims by its name, if it is one of the paper's.
    pub fn claimed_by(machine: &str) -> Option<Self> {
        match machine {
            "simple" | "smooth" => Some(Self::Direct),
            "universal" => Some(Self::Emulated),
            _ => None,
        }
    }

    /// The graph as the algorithm finds it and, for each vertex, the lattice node whose tile holds it.
    pub(super) fn initial_tiling(self, layer: &Layer, surface: &Surface) -> (Tiling, Vec<Node>) {
        let rings = (0..layer.len()).map(|v| surface.ring(v).iter().map(|&w| w as usize).collect()).collect();
        let real = Triangulation::new(rings).expect("a surface is closed and has no chords");
        match self {
            Self::Direct => {
                (Tiling::new(real, Stance { at: surface.start(), anchor: DEPOT }), layer.nodes().to_vec())
            }
            Self::Emulated => {
                let (tiling, nodes) = subdivide(&real, DEPOT, surface.start());
                (tiling, nodes.into_iter().map(|node| holder(node, layer.nodes())).collect())
            }
        }
    }
}

/// Works out one tile at a time, so that checking a short run of a large object is quick.
pub struct Order {
    coating: Coating,
    way_out: WayOut,
    tested: TestedPath,
    holders: Vec<Node>,
    tiled: FxHashSet<Node>,
    /// Theorem 1 applies, so the invariants are checked after every round.
    pub coatable: bool,
}

impl Order {
    pub fn new(mode: Mode, layer: &Layer, surface: &Surface) -> Self {
        let (tiling, holders) = mode.initial_tiling(layer, surface);
        let coatable = invariants::is_coatable(&tiling);
        Self {
            coating: Coating::new(tiling),
            way_out: WayOut::default(),
            tested: TestedPath::default(),
            holders,
            tiled: FxHashSet::from_iter([layer.depot()]),
            coatable,
        }
    }

    /// The next lattice node to get a tile, or else an invariant that broke on the way there.
    pub fn next_tile(&mut self) -> Result<Option<Node>, (Invariant, Node)> {
        while let Some(vertex) = self.coating.round(&mut self.way_out) {
            if self.coatable
                && !self.tested.confirms(&self.coating, &mut self.way_out)
                && let Some((invariant, witness)) = invariants::breach(&self.coating)
            {
                return Err((invariant, self.holders[witness]));
            }
            if self.tiled.insert(self.holders[vertex]) {
                return Ok(Some(self.holders[vertex]));
            }
        }
        Ok(None)
    }
}

/// The paper's map R. A face goes to the corner u with the least π(u − w) over its other corners w.
fn holder(node: Virtual, nodes: &[Node]) -> Node {
    match node {
        Virtual::Corner(u) | Virtual::Edge(u, _) => nodes[u],
        Virtual::Face(corners) => {
            let corners = corners.map(|corner| nodes[corner]);
            let mut candidates = EDGE_VECTORS.into_iter().cartesian_product(corners);
            candidates.find(|&(vector, u)| corners.contains(&(u - vector))).expect("a face has edges").1
        }
    }
}
