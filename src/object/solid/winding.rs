//! The inside of a mesh: where its generalised winding number is at least a half, of either sign.
//!
//! That number is the signed count of the triangles above a node, plus a share that depends on the
//! mesh's rim alone. A closed mesh has no rim; for an open one the share cancels the streaks that
//! counting alone would leave under each opening.

use std::collections::VecDeque;

use itertools::{Itertools, iproduct};

use super::crossings::{Crossing, crossings};
use super::mesh::Mesh;
use super::rim::{self, Rim, RimEdge};
use crate::files::Result;
use crate::lattice::Node;
use crate::object::limits::check_node_count;
use crate::object::node_set::{NodeSet, bounds, nodes_between};

/// Just under a half, which is the winding number in the plane of a flat opening.
const INSIDE: f64 = 0.495;

/// The share is computed at about this many heights of a column, and between them only in doubt.
const STATIONS: usize = 8;

/// The solid angles that a mesh may cost: so many for each node of its box, and so many more.
const WORK_PER_NODE: usize = 20;
const FREE_WORK: usize = 20_000_000;

/// Adds the inside to `set`, which holds the nodes that the surface passes through, and gives
/// the spacing of the columns that were computed.
pub fn add_inside(mesh: &Mesh, set: &mut NodeSet) -> Result<usize> {
    let far = mesh.far_corner();
    let rim = Rim::of(mesh);
    let stride = (far.z as usize / 2 / STATIONS).clamp(1, 8);
    let spacing = column_spacing(mesh, &rim, stride);
    let mut all = mesh.triangles().flat_map(crossings).collect_vec();
    all.sort_unstable_by(|a, b| a.column.cmp(&b.column).then(a.height.total_cmp(&b.height)));
    let mut known = VecDeque::new();
    let spaced = |last: i32| (last % spacing as i32 / 2..=last).step_by(spacing);
    for (x, y) in iproduct!(spaced(far.x), spaced(far.y)) {
        let from = &all[all.partition_point(|crossing| crossing.column < [x, y])..];
        let column = Column {
            nodes: nodes_between(Node::new(x, y, 0), Node::new(x, y, far.z)).collect(),
            crossings: &from[..from.partition_point(|crossing| crossing.column == [x, y])],
            edges: rim.seen_from([x, y]),
        };
        column.classify(stride, |node, is_inside| {
            if spacing > 1 && !set.contains(node) {
                known.push_back(node);
            }
            set.extend(is_inside.then_some(node));
        });
        check_node_count(set.len())?;
    }
    spread(known, far, set)?;
    Ok(spacing)
}

/// 1, unless the mesh is so torn that only every so many columns can be afforded.
fn column_spacing(mesh: &Mesh, rim: &Rim, stride: usize) -> usize {
    let far = mesh.far_corner();
    let probes = iproduct!(1..4, 1..4).map(|(i, j)| rim.seen_from([far.x * i / 4, far.y * j / 4]).len());
    let nodes = mesh.box_nodes() as f64;
    let work = probes.max().unwrap_or(0) as f64 * nodes / stride as f64;
    (work / (WORK_PER_NODE as f64 * nodes + FREE_WORK as f64)).sqrt().ceil().max(1.0) as usize
}

/// Gives each node of the box the verdict of the nearest computed node on its side of the surface.
fn spread(mut queue: VecDeque<Node>, far: Node, set: &mut NodeSet) -> Result<()> {
    let mut reached: NodeSet = queue.iter().copied().collect();
    let origin = Node::default();
    while let Some(node) = queue.pop_front() {
        let is_inside = set.contains(node);
        for next in node.neighbours().filter(|&next| bounds([origin, far, next]) == Some((origin, far))) {
            if reached.insert(next) && !set.contains(next) {
                set.extend(is_inside.then_some(next));
                queue.push_back(next);
            }
        }
        check_node_count(set.len())?;
    }
    Ok(())
}

struct Column<'a> {
    /// These and the crossings run upwards.
    nodes: Vec<Node>,
    crossings: &'a [Crossing],
    edges: Vec<RimEdge>,
}

impl Column<'_> {
    /// Tells of each node whether it is inside. The share has no jumps along a column, so it is
    /// interpolated over `stride` nodes where it changes little and cannot tip the verdict.
    fn classify(&self, stride: usize, mut verdict: impl FnMut(Node, bool)) {
        let Some(bottom) = self.nodes.first() else { return };
        let share = |z| rim::share(&self.edges, z);
        let mut count: i32 = self.crossings.iter().map(|crossing| crossing.sign).sum();
        let mut above = self.crossings.iter().peekable();
        let mut upper = share(bottom.z);
        for stretch in self.nodes.chunks(stride) {
            let lower = std::mem::replace(&mut upper, share(stretch[0].z + 2 * stride as i32));
            for (position, &node) in stretch.iter().enumerate() {
                while let Some(passed) = above.next_if(|crossing| crossing.height < node.z as f32) {
                    count -= passed.sign;
                }
                let guess = f64::from(count) + lower + (upper - lower) * position as f64 / stride as f64;
                let is_sure =
                    position == 0 || (upper - lower).abs() < 0.2 && (guess.abs() - INSIDE).abs() > 0.15;
                let winding = if is_sure { guess } else { f64::from(count) + share(node.z) };
                verdict(node, winding.abs() >= INSIDE);
            }
        }
    }
}
