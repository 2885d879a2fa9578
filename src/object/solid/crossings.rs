//! Where the lattice's columns, which run along z, pass through a triangle.

use itertools::Itertools;

use super::mesh::sign;
use super::vector::{Triangle, sides, span};

/// Columns stand this far off their nodes, so that none meets a vertex or an edge.
pub const COLUMN_OFFSET: [f64; 2] = [std::f64::consts::E / 20_000.0, std::f64::consts::PI / 10_000.0];

#[derive(Clone, Copy)]
pub struct Crossing {
    pub column: [i32; 2],
    pub height: f32,
    /// 1 if the triangle faces up, −1 if it faces down.
    pub sign: i32,
}

pub fn crossings(triangle: Triangle) -> impl Iterator<Item = Crossing> {
    let (left, right) = span(triangle.map(|corner| corner[0]));
    let cuts = columns(left, right, 0).filter_map(move |x| Some((x, cut(triangle, x)?)));
    cuts.flat_map(|(x, [(near, sign), (far, _)])| {
        columns(near[0], far[0], 1).map(move |y| {
            let part = (f64::from(y) + COLUMN_OFFSET[1] - near[0]) / (far[0] - near[0]);
            Crossing { column: [x, y], height: (near[1] + part * (far[1] - near[1])) as f32, sign }
        })
    })
}

fn columns(low: f64, high: f64, axis: usize) -> std::ops::Range<i32> {
    (low - COLUMN_OFFSET[axis]).ceil() as i32..(high - COLUMN_OFFSET[axis]).ceil() as i32
}

/// The (y, z) at which two sides pass the columns with this x, in order of y, each with the sign of
/// its direction along x.
fn cut(triangle: Triangle, x: i32) -> Option<[([f64; 2], i32); 2]> {
    let x = f64::from(x) + COLUMN_OFFSET[0];
    let passing = sides(triangle).into_iter().filter(|[from, to]| (from[0] < x) != (to[0] < x));
    let points = passing.map(|[from, to]| {
        // Always from the left, so that both faces at an edge round alike.
        let (left, right) = if from[0] < x { (from, to) } else { (to, from) };
        let part = (x - left[0]) / (right[0] - left[0]);
        ([1, 2].map(|axis| left[axis] + part * (right[axis] - left[axis])), sign(from[0] < x))
    });
    let [a, b] = points.collect_array()?;
    Some(if a.0[0] <= b.0[0] { [a, b] } else { [b, a] })
}
