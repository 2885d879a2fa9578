//! From a triangle mesh, however untidy, to the lattice nodes of a solid.

mod crossings;
mod mesh;
mod orient;
mod rim;
mod shell;
#[cfg(test)]
mod tests;
pub mod vector;
mod winding;

use itertools::Itertools;

use super::limits::check_node_count;
use super::node_set::{NodeSet, nodes_between};
use crate::files::Result;
use crate::lattice::Node;
use mesh::Mesh;
pub use mesh::{MAX_TRIANGLES, NO_POSITION, Soup};

/// The nodes that the surface passes through, winds around or encloses, with the mesh scaled so
/// that its longest side is `size` and its least corner is the origin. Also the spacing of the columns
/// from which the inside was found, which is 1 unless the mesh is badly torn.
pub fn sample(soup: Soup, size: u32) -> Result<(NodeSet, usize)> {
    let mut mesh = Mesh::fitted(soup, size)?;
    let mut set = NodeSet::default();
    for triangle in mesh.triangles() {
        shell::add(triangle, &mut set);
        check_node_count(set.len())?;
    }
    orient::orient(&mut mesh);
    let spacing = winding::add_inside(&mesh, &mut set)?;
    fill_cavities(&mut set)?;
    Ok((set, spacing))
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
    let mut enclosed = gaps.clone();
    for node in gaps.iter() {
        if enclosed.contains(node)
            && node.neighbours().any(|next| !gaps.contains(next) && !set.contains(next))
        {
            enclosed.take_part(node);
        }
    }
    set.extend(enclosed.iter());
    check_node_count(set.len())
}
