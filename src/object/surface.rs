//! The triangulation of the layer of an object that obeys the hole-width rule.
//!
//! The lattice cuts space into tetrahedra and octahedra. Each of these cells adds faces according
//! to which of its corners are object nodes:
//!
//! | Cell | Object corners | Faces |
//! |---|---|---|
//! | tetrahedron | one | the triangle opposite it |
//! | octahedron | one | the square around it, as two triangles |
//! | octahedron | two that are adjacent | the two triangles at the opposite edge |
//! | octahedron | three that form a triangle | the triangle opposite them |
//!
//! A square that is perpendicular to x is cut along y, one perpendicular to y along z, and one
//! perpendicular to z along x. That the faces close up, with degree at most 8, is tested on random objects.

use std::array;
use std::cell::RefCell;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::layer::Layer;
use super::node_set::NodeSet;
use crate::lattice::{Node, cell_offset};

/// The vectors that an edge of the surface can have, in the paper's order π: the twelve
/// directions, then the diagonals of the octahedra.
pub const EDGE_VECTORS: [Node; 18] = {
    let mut vectors = [Node::new(0, 0, 0); 18];
    let mut index = 0;
    while index < 18 {
        let length = if index % 2 == 0 { 2 } else { -2 };
        vectors[index] = match index {
            0..12 => cell_offset(index + 1),
            12..14 => Node::new(length, 0, 0),
            14..16 => Node::new(0, length, 0),
            _ => Node::new(0, 0, length),
        };
        index += 1;
    }
    vectors
};

/// The largest degree that a smooth surface may have.
const SMOOTH_DEGREE: u32 = 6;

/// A closed triangulation. Its nodes are the indices of a [`Layer`].
#[derive(Clone, Debug)]
pub struct Surface {
    /// All rings, one after the other.
    neighbours: Vec<u32>,
    /// Where each ring begins in `neighbours`, and where the last ends.
    ring_starts: Vec<u32>,
    start: usize,
}

impl Surface {
    pub(super) fn of(object: &NodeSet, layer: &Layer) -> Self {
        let index_of = |node| layer.index_of(node).expect("the surface stays within the layer");
        let mut neighbours = Vec::with_capacity(6 * layer.len());
        let mut ring_starts = vec![0];
        for &node in layer.nodes() {
            with_ring(object, node, |ring| {
                neighbours.extend(ring.iter().map(|&offset| index_of(node + offset) as u32));
            });
            ring_starts.push(neighbours.len() as u32);
        }
        Self { neighbours, ring_starts, start: index_of(start_node(object, layer.depot())) }
    }

    /// A node's neighbours, clockwise as seen from outside, from the edge that comes first in π.
    pub fn ring(&self, node: usize) -> &[u32] {
        &self.neighbours[self.ring_starts[node] as usize..self.ring_starts[node + 1] as usize]
    }

    /// The start node s⁰.
    pub fn start(&self) -> usize {
        self.start
    }

    /// The number of tunnels, by Euler's formula: V − E + F = 2 − 2g, where 3F = 2E.
    pub fn genus(&self) -> u32 {
        let (nodes, edges) = (self.ring_starts.len() - 1, self.neighbours.len() / 2);
        ((2 + edges / 3 - nodes) / 2) as u32
    }

    pub fn max_degree(&self) -> u32 {
        self.ring_starts.windows(2).map(|ends| ends[1] - ends[0]).max().unwrap_or(0)
    }

    pub fn is_smooth(&self) -> bool {
        self.max_degree() <= SMOOTH_DEGREE
    }
}

/// Hands over the offsets from a node to its ring. They depend only on which of the edge vectors lead
/// into the object, and few such patterns occur, so they are cached.
fn with_ring(object: &NodeSet, node: Node, use_ring: impl FnOnce(&[Node])) {
    thread_local! {
        static RINGS: RefCell<FxHashMap<u32, Vec<Node>>> = RefCell::default();
    }
    let is_object = |offset| object.contains(node + offset);
    let pattern = EDGE_VECTORS.iter().fold(0, |pattern, &vector| pattern << 1 | u32::from(is_object(vector)));
    RINGS.with_borrow_mut(|rings| {
        use_ring(rings.entry(pattern).or_insert_with(|| Corners::around(is_object).ring().collect()));
    });
}

/// The depot's first empty neighbour that shares an object neighbour with it.
fn start_node(object: &NodeSet, depot: Node) -> Node {
    let supports = depot.neighbours().filter(|&node| object.contains(node)).collect_vec();
    depot
        .neighbours()
        .find(|&node| !object.contains(node) && node.neighbours().any(|shared| supports.contains(&shared)))
        .expect("a depot enclosed by the object would be a narrow hole")
}

/// The faces at the origin, each as its other two corners in clockwise order.
struct Corners(Vec<(Node, Node)>);

const ORIGIN: Node = Node::new(0, 0, 0);

impl Corners {
    fn around(is_object: impl Fn(Node) -> bool) -> Self {
        let mut corners = Self(Vec::with_capacity(8));
        for (x, y, z) in iproduct!([1, -1], [1, -1], [1, -1]) {
            let mut others = [Node::new(x, y, 0), Node::new(x, 0, z), Node::new(0, y, z)];
            others.sort_by_key(|&corner| is_object(corner));
            if let [a, b, solid] = others
                && is_object(solid)
                && !is_object(b)
            {
                corners.add([ORIGIN, a, b], solid);
            }
        }
        for (axis, sign) in iproduct!(0..3, [1, -1]) {
            corners.add_octahedron(unit(axis, sign), &is_object);
        }
        corners
    }

    fn add_octahedron(&mut self, centre: Node, is_object: impl Fn(Node) -> bool) {
        // The object's corner on each axis, as an offset from the centre.
        let mut solid = [None; 3];
        for (axis, sign) in iproduct!(0..3, [1, -1]) {
            let offset = unit(axis, sign);
            if is_object(centre + offset) && solid[axis].replace(offset).is_some() {
                return;
            }
        }
        for axis in 0..3 {
            let (next, last) = (unit((axis + 1) % 3, 1), unit((axis + 2) % 3, 1));
            let mut add =
                |face: [Node; 3], solid| self.add(face.map(|offset| centre + offset), centre + solid);
            match array::from_fn(|turn| solid[(axis + turn) % 3]) {
                [Some(a), None, None] => [last, -last].into_iter().for_each(|tip| add([next, -next, tip], a)),
                [Some(a), Some(b), None] => [last, -last].into_iter().for_each(|tip| add([-a, -b, tip], a)),
                [Some(a), Some(b), Some(c)] if axis == 0 => add([-a, -b, -c], a),
                _ => {}
            }
        }
    }

    /// Adds a face if it is at the origin. `solid` is an object corner of its cell.
    fn add(&mut self, face: [Node; 3], solid: Node) {
        if let Some((a, b)) = face.into_iter().filter(|&corner| corner != ORIGIN).collect_tuple() {
            self.0.push(if determinant(a, b, solid) > 0 { (a, b) } else { (b, a) });
        }
    }

    fn ring(&self) -> impl Iterator<Item = Node> {
        let after = |corner: &Node| self.0.iter().find(|(from, _)| from == corner).map(|&(_, to)| to);
        let first = EDGE_VECTORS.into_iter().find(|vector| after(vector).is_some());
        std::iter::successors(first, after).take(self.0.len())
    }
}

fn unit(axis: usize, sign: i32) -> Node {
    array::from_fn(|other| if other == axis { sign } else { 0 }).into()
}

pub(super) fn determinant(a: Node, b: Node, c: Node) -> i32 {
    a.x * (b.y * c.z - b.z * c.y) + a.y * (b.z * c.x - b.x * c.z) + a.z * (b.x * c.y - b.y * c.x)
}
