//! The virtual graph of Theorem 3, which cuts each face into nine.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::tiling::{Stance, Tiling};
use super::triangulation::{Triangulation, Vertex};

/// A virtual node, by the real vertices that it lies on or between.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Virtual {
    Corner(Vertex),
    /// On the edge between two vertices, nearer to the first.
    Edge(Vertex, Vertex),
    /// Inside a face, whose corners run clockwise from the least.
    Face([Vertex; 3]),
}

impl Virtual {
    fn face(a: Vertex, b: Vertex, c: Vertex) -> Self {
        Self::Face([a, b, c].min([b, c, a]).min([c, a, b]))
    }

    fn ring(self, real: &Triangulation) -> Vec<Self> {
        use Virtual::{Corner, Edge, Face};
        match self {
            Corner(u) => real.ring(u).iter().map(|&w| Edge(u, w)).collect(),
            Edge(u, w) => {
                let (ring, place) = (real.ring(u), real.place_in_ring(u, w));
                let [before, after] = [ring.len() - 1, 1].map(|turned| ring[(place + turned) % ring.len()]);
                let [face_before, face_after] = [Self::face(u, before, w), Self::face(u, w, after)];
                vec![Corner(u), Edge(u, before), face_before, Edge(w, u), face_after, Edge(u, after)]
            }
            Face([u, v, w]) => vec![Edge(u, v), Edge(v, u), Edge(v, w), Edge(w, v), Edge(w, u), Edge(u, w)],
        }
    }
}

/// The virtual initial configuration, and what each of its vertices is. Every corner is tiled, and s⁰ is
/// next to the depot on the edge towards the real s⁰. The corners come first, and so keep their numbers.
pub fn subdivide(real: &Triangulation, depot: Vertex, start: Vertex) -> (Tiling, Vec<Virtual>) {
    let mut nodes: IndexSet<_, FxBuildHasher> = real.vertices().map(Virtual::Corner).collect();
    for u in real.vertices() {
        for (&v, &w) in real.ring(u).iter().circular_tuple_windows() {
            nodes.extend([Virtual::Edge(u, v), Virtual::face(u, v, w)]);
        }
    }
    let number = |node| nodes.get_index_of(&node).expect("every corner, edge and face is listed");
    let rings = nodes.iter().map(|node| node.ring(real).into_iter().map(number).collect()).collect();
    let surface = Triangulation::new(rings).expect("subdividing keeps a surface closed");
    let mut tiling = Tiling::new(surface, Stance { at: number(Virtual::Edge(depot, start)), anchor: depot });
    real.vertices().for_each(|corner| tiling.place(corner));
    (tiling, nodes.into_iter().collect())
}
