//! From a triangle mesh, however untidy, to the lattice nodes of a solid.

mod crossings;
mod mesh;
mod orient;
mod rim;
mod shell;
#[cfg(test)]
mod tests;
mod vector;

use itertools::{Itertools, iproduct};

use super::limits::check_node_count;
use super::node_set::{NodeSet, nodes_between};
use crate::files::{Error, Result};
use crate::lattice::Node;
use crossings::{Crossing, crossings};
use mesh::Mesh;
pub use mesh::{MAX_TRIANGLES, Soup};
use rim::Rim;

/// Just under a half, which is the winding number in the plane of a flat opening.
const INSIDE: f64 = 0.495;

/// The rim's share is computed at about this many heights of a column, and between them only in doubt.
const STATIONS: usize = 8;

/// The most solid angles that the rim of an open mesh may be expected to cost.
const MAX_RIM_WORK: usize = 1_000_000_000;

/// The nodes that the surface passes through, winds around or encloses, with the mesh scaled so
/// that its longest side is `size` and its least corner is the origin.
pub fn sample(soup: Soup, size: u32) -> Result<NodeSet> {
    let mut mesh = Mesh::fitted(soup, size)?;
    let mut set = NodeSet::default();
    for triangle in mesh.triangles() {
        shell::add(triangle, &mut set);
        check_node_count(set.len())?;
    }
    orient::orient(&mut mesh);
    add_inside(&mesh, &mut set)?;
    fill_cavities(&mut set)?;
    Ok(set)
}

/// Adds the nodes whose generalised winding number is at least a half, of either sign.
///
/// That number is the signed count of the triangles above a node, plus a share that depends on the
/// mesh's rim alone. A closed mesh has no rim; for an open one the share cancels the streaks that
/// counting alone would leave under each opening.
fn add_inside(mesh: &Mesh, set: &mut NodeSet) -> Result<()> {
    let far = mesh.far_corner();
    let rim = Rim::of(mesh);
    let stride = (far.z as usize / 2 / STATIONS).clamp(1, 8);
    if rim.seen_from([far.x / 2, far.y / 2]).len() * mesh.box_nodes() / stride > MAX_RIM_WORK {
        return Err(Error::new("the mesh has too many open edges for this size; close it, or lower --size"));
    }
    let mut all: Vec<Crossing> = mesh.triangles().flat_map(crossings).collect();
    all.sort_unstable_by(|a, b| a.column.cmp(&b.column).then(a.height.total_cmp(&b.height)));
    let mut rest = all.as_slice();
    for (x, y) in iproduct!(0..=far.x, 0..=far.y) {
        let mut above = rest.split_off(..rest.partition_point(|c| c.column == [x, y])).unwrap_or_default();
        let mut count: i32 = above.iter().map(|crossing| crossing.sign).sum();
        let edges = rim.seen_from([x, y]);
        let column = nodes_between(Node::new(x, y, 0), Node::new(x, y, far.z)).collect_vec();
        let Some(bottom) = column.first() else { continue };
        let mut upper = rim::share(&edges, bottom.z);
        for stretch in column.chunks(stride) {
            let lower = std::mem::replace(&mut upper, rim::share(&edges, stretch[0].z + 2 * stride as i32));
            for (position, &node) in stretch.iter().enumerate() {
                while let Some(passed) = above.first().filter(|crossing| crossing.height < node.z as f32) {
                    count -= passed.sign;
                    above = &above[1..];
                }
                let mut winding =
                    f64::from(count) + lower + (upper - lower) * position as f64 / stride as f64;
                if (upper - lower).abs() > 0.2 || (winding.abs() - INSIDE).abs() < 0.15 {
                    winding = f64::from(count) + rim::share(&edges, node.z);
                }
                if winding.abs() >= INSIDE {
                    set.insert(node);
                }
            }
        }
        check_node_count(set.len())?;
    }
    Ok(())
}

/// Adds the empty nodes that are cut off from the outside. This also fills what has no winding
/// number to go by, such as a closed mesh whose every face is there twice, back to back.
fn fill_cavities(set: &mut NodeSet) -> Result<()> {
    let up = Node::new(0, 0, 2);
    // Only a node with the object both below and above it can be enclosed.
    let ends =
        set.iter().filter(|&node| !set.contains(node + up) || !set.contains(node - up)).sorted_unstable();
    let gaps: NodeSet = ends
        .tuple_windows()
        .filter(|&(low, high)| (low.x, low.y) == (high.x, high.y) && !set.contains(low + up))
        .flat_map(|(low, high)| nodes_between(low + up, high - up))
        .collect();
    let mut open = NodeSet::default();
    for node in gaps.iter() {
        if !open.contains(node) && node.neighbours().any(|next| !gaps.contains(next) && !set.contains(next)) {
            gaps.flood(node, &mut open);
        }
    }
    set.extend(gaps.iter().filter(|&node| !open.contains(node)));
    check_node_count(set.len())
}
