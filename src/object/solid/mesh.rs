//! Triangles as a file gives them, and the same fitted to the lattice.

use std::array;

use earcut::Earcut;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::vector::{Triangle, Vector, dot, length, minus, normal, plus, sides, span, times};
use crate::files::{Error, Result};
use crate::lattice::Node;

pub const MAX_TRIANGLES: usize = 5_000_000;

/// Cutting a concave polygon into triangles can take quadratic time.
const MAX_CORNERS: usize = 100_000;

/// Keeps differences and their products finite.
const MAX_VERTEX_COORDINATE: f64 = 1e30;

/// What is wrong with a vertex that [`Soup::allows`] refuses.
pub const NO_POSITION: &str = "is not three finite numbers within the limit of ±1e30";

/// The most lattice nodes in the box around a mesh, all of which are visited.
const MAX_BOX_NODES: usize = 50_000_000;

/// The most area, in lattice units. Thin triangles count as an eighth of a unit wide.
const MAX_AREA: f64 = 30_000_000.0;

/// Vertices are rounded to this fraction of a unit. That joins the triangles of a file that has no
/// indices, and puts a face that rounding errors have moved back on its lattice plane.
const GRID: f64 = 64.0;

/// Unconnected triangles, in the file's own units.
#[derive(Default)]
pub struct Soup(Vec<Triangle>);

impl Soup {
    /// Whether a vertex may be here. NaN is no coordinate.
    pub fn allows(position: &Vector) -> bool {
        position.iter().all(|coordinate| coordinate.abs() <= MAX_VERTEX_COORDINATE)
    }

    /// Adds a polygon, which need not be convex. Points and lines add nothing.
    pub fn add(&mut self, corners: &[Vector]) -> Result<()> {
        if let Some([x, y, z]) = corners.iter().find(|corner| !Self::allows(corner)) {
            return Err(Error::new(format!("the vertex ({x:e}, {y:e}, {z:e}) {NO_POSITION}; remove it")));
        }
        if corners.len() > MAX_CORNERS || self.0.len() + corners.len() > MAX_TRIANGLES + 2 {
            return Err(Error::new(format!(
                "the mesh is beyond the limit of {MAX_TRIANGLES} triangles, or of {MAX_CORNERS} corners \
                 in one face; simplify it"
            )));
        }
        let Some((&hub, others)) = corners.split_first() else { return Ok(()) };
        let fan = || others.iter().tuple_windows().map(|(&b, &c)| [hub, b, c]);
        let facing = fan().map(normal).fold([0.0; 3], plus);
        if fan().all(|triangle| dot(normal(triangle), facing) >= 0.0) {
            self.0.extend(fan());
        } else {
            self.add_concave(corners, facing);
        }
        Ok(())
    }

    fn add_concave(&mut self, corners: &[Vector], facing: Vector) {
        let depth = facing.map(f64::abs).into_iter().position_max_by(f64::total_cmp).unwrap_or(0);
        let flat = corners.iter().map(|corner| [corner[(depth + 1) % 3], corner[(depth + 2) % 3]]);
        let mut indices: Vec<u32> = Vec::new();
        Earcut::new().earcut(flat, &[], &mut indices);
        for (a, b, c) in indices.into_iter().map(|index| corners[index as usize]).tuples() {
            self.0.push(if dot(normal([a, b, c]), facing) >= 0.0 { [a, b, c] } else { [a, c, b] });
        }
    }
}

/// Triangles in lattice coordinates, none of them negative. Equal vertices have one index.
pub struct Mesh {
    pub vertices: Vec<Vector>,
    pub faces: Vec<[u32; 3]>,
}

impl Mesh {
    pub fn fitted(Soup(triangles): Soup, size: u32) -> Result<Self> {
        if triangles.is_empty() {
            return Err(Error::new("the mesh has no faces; export a surface, not points or lines"));
        }
        let spans: [_; 3] =
            array::from_fn(|axis| span(triangles.iter().flatten().map(|corner| corner[axis])));
        let (_, longest) = span(spans.map(|(low, high)| high - low));
        let scale = f64::from(size) * GRID / longest;
        if !scale.is_finite() {
            return Err(Error::new("all vertices of the mesh are at one point; export it at a larger scale"));
        }
        let mut points = IndexSet::<[i32; 3], FxBuildHasher>::default();
        let mut index_of = |corner| {
            let point = times(minus(corner, spans.map(|(low, _)| low)), scale).map(|c| c.round() as i32);
            points.insert_full(point).0 as u32
        };
        let faces = triangles.iter().map(|triangle| triangle.map(&mut index_of)).collect();
        let vertices = points.iter().map(|point| point.map(|c| f64::from(c) / GRID)).collect();
        let mesh = Self { vertices, faces };
        mesh.check_cost(size)?;
        Ok(mesh)
    }

    fn check_cost(&self, size: u32) -> Result<()> {
        let area = |triangle| {
            let (_, longest_side) = span(sides(triangle).map(|[from, to]| length(minus(to, from))));
            (length(normal(triangle)) / 2.0).max(longest_side / 8.0)
        };
        let excess = if self.box_nodes() > MAX_BOX_NODES {
            format!("{MAX_BOX_NODES} nodes in its bounding box")
        } else if self.triangles().map(area).sum::<f64>() > MAX_AREA {
            format!("{MAX_AREA} square units of faces")
        } else {
            return Ok(());
        };
        Err(Error::new(format!("at size {size} the mesh is beyond the limit of {excess}; lower --size")))
    }

    pub fn triangle(&self, face: [u32; 3]) -> Triangle {
        face.map(|index| self.vertices[index as usize])
    }

    pub fn triangles(&self) -> impl Iterator<Item = Triangle> {
        self.faces.iter().map(|&face| self.triangle(face))
    }

    /// The greatest whole coordinates within the mesh's box.
    pub fn far_corner(&self) -> Node {
        array::from_fn(|axis| span(self.vertices.iter().map(|vertex| vertex[axis])).1 as i32).into()
    }

    pub fn box_nodes(&self) -> usize {
        (self.far_corner().coordinates().iter().map(|&c| c as u64 + 1).product::<u64>() / 2) as usize
    }

    /// Every side of every face, with those that join the same two vertices together.
    pub fn sorted_sides(&self) -> Vec<Side> {
        let of_face = |(face, &corners)| {
            sides(corners).map(|[from, to]: [u32; 2]| Side {
                ends: [from.min(to), from.max(to)],
                face,
                ascends: from < to,
            })
        };
        (0..).zip(&self.faces).flat_map(of_face).sorted_unstable().collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Side {
    /// The lesser vertex first.
    pub ends: [u32; 2],
    pub face: u32,
    /// Whether the face runs along it from the lesser vertex to the greater.
    pub ascends: bool,
}

/// 1 or −1.
pub fn sign(is_positive: bool) -> i32 {
    if is_positive { 1 } else { -1 }
}
