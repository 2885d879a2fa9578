//! The nodes that a surface passes through: those whose dodecahedron it cuts, not merely touches.
//!
//! They keep walls and wires that are thinner than a node, and they never stand out from a face
//! that lies on a lattice plane.

use std::ops::RangeInclusive;

use super::vector::{Triangle, Vector, cross, dot, minus, normal, sides, span, times};
use crate::lattice::Node;
use crate::object::node_set::NodeSet;

/// Shrinks the dodecahedron, so that touching it does not count.
const SHRINK: f64 = 1.0 - 1e-7;

const UP: Vector = [0.0, 0.0, 1.0];
const FACE_NORMALS: [Vector; 6] =
    [[1., 1., 0.], [1., -1., 0.], [1., 0., 1.], [1., 0., -1.], [0., 1., 1.], [0., 1., -1.]];
const EDGE_DIRECTIONS: [Vector; 4] = [[1., 1., 1.], [1., 1., -1.], [1., -1., 1.], [1., -1., -1.]];

/// The points `p` with `low ≤ axis · p ≤ high`. The last non-zero coordinate of the axis is 1.
struct Slab {
    axis: Vector,
    low: f64,
    high: f64,
}

/// Two convex bodies meet unless an axis separates them, and it is enough to try their face normals
/// and the products of their edges. Each such axis confines the nodes to a slab.
pub fn add(triangle: Triangle, set: &mut NodeSet) {
    let edges = sides(triangle).map(|[from, to]| minus(to, from));
    // The further axes decide nothing, but they narrow x and y before z is tried.
    let products =
        edges.iter().flat_map(|&edge| EDGE_DIRECTIONS.iter().chain([&UP]).map(move |&d| cross(edge, d)));
    let axes = [[1., 0., 0.], [0., 1., 0.], normal(triangle)].into_iter().chain(FACE_NORMALS).chain(products);
    let mut slabs: [Vec<Slab>; 3] = [4, 8, 24].map(Vec::with_capacity);
    for axis in axes {
        let Some(last) = axis.iter().rposition(|&c| c != 0.0) else { continue };
        let axis = times(axis, axis[last].recip());
        let [x, y, z] = axis.map(f64::abs);
        let reach = SHRINK * x.max(y).max(z).max((x + y + z) / 2.0);
        let (low, high) = span(triangle.map(|corner| dot(axis, corner)));
        slabs[last].push(Slab { axis, low: low - reach, high: high + reach });
    }
    for x in within(&slabs[0], 0, 0) {
        for y in within(&slabs[1], x, 0) {
            set.extend(
                within(&slabs[2], x, y).map(|z| Node::new(x, y, z)).filter(|node| node.is_on_lattice()),
            );
        }
    }
}

/// The values of the slabs' last coordinate, given those before it.
fn within(slabs: &[Slab], x: i32, y: i32) -> RangeInclusive<i32> {
    let (low, high) = slabs.iter().fold((f64::NEG_INFINITY, f64::INFINITY), |(low, high), slab| {
        let known = slab.axis[0] * f64::from(x) + slab.axis[1] * f64::from(y);
        (low.max(slab.low - known), high.min(slab.high - known))
    });
    low.ceil() as i32..=high.floor() as i32
}
