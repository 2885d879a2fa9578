//! The open edges of a mesh, and their share of the winding number.
//!
//! Hang a curtain from every open edge down to infinity. Mesh and curtains together are closed, so
//! their winding number is the count of crossings above a node, and no curtain is ever crossed. The
//! mesh's own winding number is that count less the curtains' solid angle.

use std::f64::consts::TAU;

use itertools::Itertools;

use super::crossings::COLUMN_OFFSET;
use super::mesh::{Mesh, sign};
use super::vector::{Vector, length, minus, plus, span, times};

/// From this many radii away, a cluster of edges is taken as one edge.
const FAR: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct RimEdge {
    ends: [Vector; 2],
    /// How many times it counts.
    weight: f64,
}

impl RimEdge {
    fn middle(&self) -> Vector {
        times(plus(self.ends[0], self.ends[1]), 0.5)
    }

    fn run(&self) -> Vector {
        times(minus(self.ends[1], self.ends[0]), self.weight)
    }
}

/// A binary tree of clusters of edges, in preorder.
pub struct Rim(Vec<Cluster>);

struct Cluster {
    /// Has the cluster's centre and its summed run, so it is exact for a straight stretch of rim.
    stand_in: RimEdge,
    radius: f64,
    /// A subtree with `n` edges has `2n − 1` clusters.
    edges: usize,
}

impl Rim {
    pub fn of(mesh: &Mesh) -> Self {
        let sides = mesh.sorted_sides();
        let unpaired = sides.chunk_by(|a, b| a.ends == b.ends).filter_map(|edge| {
            let net: i32 = edge.iter().map(|side| sign(side.ascends)).sum();
            (net != 0).then(|| RimEdge {
                ends: edge[0].ends.map(|end| mesh.vertices[end as usize]),
                weight: net.into(),
            })
        });
        let mut rim = Self(Vec::new());
        rim.add_cluster(&mut unpaired.collect_vec());
        rim
    }

    fn add_cluster(&mut self, edges: &mut [RimEdge]) {
        if edges.len() < 2 {
            self.0.extend(edges.iter().map(|&edge| Cluster { stand_in: edge, radius: 0.0, edges: 1 }));
            return;
        }
        let total: f64 = edges.iter().map(|edge| length(edge.run())).sum();
        let centre =
            edges.iter().map(|edge| times(edge.middle(), length(edge.run()) / total)).fold([0.0; 3], plus);
        let (_, radius) = span(edges.iter().flat_map(|edge| edge.ends).map(|end| length(minus(end, centre))));
        let run = edges.iter().map(RimEdge::run).fold([0.0; 3], plus);
        // Several edges side by side make a heavier edge, not one that leaves the cluster.
        let weight = (length(run) / (2.0 * radius)).max(1.0);
        let half = times(run, 0.5 / weight);
        let stand_in = RimEdge { ends: [minus(centre, half), plus(centre, half)], weight };
        self.0.push(Cluster { stand_in, radius, edges: edges.len() });

        let widths =
            [0, 1, 2].map(|axis| span(edges.iter().map(|edge| edge.middle()[axis]))).map(|(a, b)| b - a);
        let axis = widths.into_iter().position_max_by(f64::total_cmp).unwrap_or(0);
        edges.sort_by(|a, b| a.middle()[axis].total_cmp(&b.middle()[axis]));
        let (first, second) = edges.split_at_mut(edges.len() / 2);
        self.add_cluster(first);
        self.add_cluster(second);
    }

    /// The rim as offsets from the foot of a column, in less detail where it is far from the column.
    pub fn seen_from(&self, [x, y]: [i32; 2]) -> Vec<RimEdge> {
        let foot = [f64::from(x) + COLUMN_OFFSET[0], f64::from(y) + COLUMN_OFFSET[1], 0.0];
        let mut edges = Vec::new();
        let mut next = 0;
        while let Some(cluster) = self.0.get(next) {
            let edge =
                RimEdge { ends: cluster.stand_in.ends.map(|end| minus(end, foot)), ..cluster.stand_in };
            let [dx, dy, _] = edge.middle();
            if length([dx, dy, 0.0]) < FAR * cluster.radius {
                next += 1;
            } else {
                edges.extend(Some(edge).filter(|edge| edge.ends[0] != edge.ends[1]));
                next += 2 * cluster.edges - 1;
            }
        }
        edges
    }
}

/// What to add to the count of crossings at height `z` of the column that `edges` are seen from.
pub fn share(edges: &[RimEdge], z: i32) -> f64 {
    // Van Oosterom and Strackee's half solid angle of a triangle, with one corner straight down.
    let half_angle = |edge: &RimEdge| {
        let [a, b] = edge.ends.map(|end| minus(end, [0.0, 0.0, f64::from(z)]));
        let (to_a, to_b) = (length(a), length(b));
        edge.weight
            * (a[1] * b[0] - a[0] * b[1]).atan2((to_a - a[2]) * (to_b - b[2]) + a[0] * b[0] + a[1] * b[1])
    };
    edges.iter().map(half_angle).sum::<f64>() / TAU
}
