//! A closed triangulation, given as the ring of neighbours around each vertex.

use itertools::Itertools;

/// A node of a triangulation. Unlike a node of the lattice, it has no coordinates.
pub type Vertex = usize;

/// Why some rings are not the triangulation that the paper assumes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error("the ring of vertex {0} is not a cycle of three or more other vertices")]
    NoCycle(Vertex),
    #[error("the corners of the face {0:?} do not agree on it")]
    OpenFace([Vertex; 3]),
    #[error("the ring of vertex {0} has a chord")]
    Chord(Vertex),
}

/// An oriented closed surface of triangles, in which no ring has a chord.
#[derive(Clone, Debug)]
pub struct Triangulation {
    rings: Vec<Vec<Vertex>>,
}

impl Triangulation {
    /// `rings[v]` lists the neighbours of `v` clockwise, from any of them.
    pub fn new(rings: Vec<Vec<Vertex>>) -> Result<Self, Flaw> {
        for (v, ring) in rings.iter().enumerate() {
            let is_other = |(i, &w): (usize, &Vertex)| w != v && w < rings.len() && !ring[..i].contains(&w);
            if ring.len() < 3 || !ring.iter().enumerate().all(is_other) {
                return Err(Flaw::NoCycle(v));
            }
        }
        let corners = |v: Vertex| {
            let ring = &rings[v];
            ring.windows(2).map(|pair| (pair[0], pair[1])).chain([(ring[ring.len() - 1], ring[0])])
        };
        for v in 0..rings.len() {
            for (a, b) in corners(v) {
                if !corners(a).contains(&(b, v)) {
                    return Err(Flaw::OpenFace([v, a, b]));
                }
                if rings[a].iter().filter(|w| rings[v].contains(w)).count() > 2 {
                    return Err(Flaw::Chord(v));
                }
            }
        }
        Ok(Self { rings })
    }

    pub fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.rings.len()
    }

    pub fn ring(&self, v: Vertex) -> &[Vertex] {
        &self.rings[v]
    }

    /// Where `neighbour` stands in the ring of `v`.
    pub fn place_in_ring(&self, v: Vertex, neighbour: Vertex) -> usize {
        self.rings[v].iter().position(|&w| w == neighbour).expect("the vertices are adjacent")
    }

    /// The neighbours of `v` other than `from`, in the order in which a turn from there meets them.
    pub fn around(&self, v: Vertex, from: Vertex, turn: Turn) -> impl Iterator<Item = Vertex> + Clone + '_ {
        let (ring, first) = (self.ring(v), self.place_in_ring(v, from));
        (1..ring.len()).map(move |turned| {
            let place = first + if turn == Turn::Clockwise { turned } else { ring.len() - turned };
            ring[if place < ring.len() { place } else { place - ring.len() }]
        })
    }
}

/// A sense of rotation, as seen from outside the surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Clockwise,
    Anticlockwise,
}

#[cfg(test)]
impl Triangulation {
    /// The triangular grid of `width` by `height` vertices, whose top is glued to its bottom
    /// `twist` columns further on. Every triangulated torus of degree 6 is one of these.
    pub fn flat_torus(width: usize, height: usize, twist: usize) -> Result<Self, Flaw> {
        let [width, height, twist] = [width, height, twist].map(|n| n as isize);
        let vertex = |x: isize, y: isize| {
            (y.rem_euclid(height) * width + (x + y.div_euclid(height) * twist).rem_euclid(width)) as Vertex
        };
        let ring = |(y, x)| {
            [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)].map(|(i, j)| vertex(x + i, y + j)).to_vec()
        };
        Self::new((0..height).cartesian_product(0..width).map(ring).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rings_that_are_no_chordless_closed_surface_are_refused() {
        assert_eq!(Triangulation::flat_torus(2, 5, 0).unwrap_err(), Flaw::NoCycle(0));
        assert_eq!(Triangulation::flat_torus(3, 5, 0).unwrap_err(), Flaw::Chord(0));
        let mut rings = Triangulation::flat_torus(5, 5, 0).unwrap().rings;
        rings[0].reverse();
        assert!(matches!(Triangulation::new(rings.clone()), Err(Flaw::OpenFace(_))));
        rings.pop();
        assert!(matches!(Triangulation::new(rings), Err(Flaw::NoCycle(_))));
    }
}
