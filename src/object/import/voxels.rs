//! From cubic voxels to lattice nodes.

use crate::files::Result;
use crate::lattice::Node;
use crate::object::limits;
use crate::object::node_set::{NodeSet, bounds};

/// At this width a voxel is the lattice's cubic cell: eight corners and six face centres.
const NATURAL_WIDTH: i64 = 2;

/// The greatest size that a model is given unasked, so that it too is coated in seconds.
const LARGEST_DEFAULT_SIZE: u32 = 48;

/// The default size for a model that is too large at its natural width.
pub fn reduced_size(voxels: &[Node], notes: &mut Vec<String>) -> Option<u32> {
    let (low, high) = bounds(voxels.iter().copied())?;
    let natural = NATURAL_WIDTH * longest_side(low, high);
    (natural > LARGEST_DEFAULT_SIZE.into()).then(|| {
        notes.push(format!(
            "scaled down to size {LARGEST_DEFAULT_SIZE}; in full detail its size is {natural}"
        ));
        LARGEST_DEFAULT_SIZE
    })
}

/// The number of voxels along the longest side.
fn longest_side(low: Node, high: Node) -> i64 {
    (high - low).coordinates().into_iter().max().map_or(1, |span| i64::from(span) + 1)
}

/// The nodes in and on the voxels, scaled so that the longest side is `size`, with the least
/// corner at the origin.
///
/// Each voxel is rounded outwards to whole coordinates. So none vanishes, and voxels that touch,
/// if only at a corner, stay connected.
pub fn sample(voxels: &[Node], size: Option<u32>) -> Result<NodeSet> {
    let mut set = NodeSet::default();
    let Some((low, high)) = bounds(voxels.iter().copied()) else { return Ok(set) };
    let longest = longest_side(low, high);
    let size = size.map_or(NATURAL_WIDTH * longest, i64::from);
    let volume = (size as f64 / longest as f64).powi(3) * voxels.len() as f64;
    limits::check_node_count((volume / 2.0) as usize)?;
    for &voxel in voxels {
        let index = (voxel - low).coordinates().map(i128::from);
        let scaled =
            |index: i128, rounding| ((index * i128::from(size) + rounding) / i128::from(longest)) as i64;
        let from = limits::checked_point(index.map(|i| scaled(i, 0)))?;
        let to = limits::checked_point(index.map(|i| scaled(i + 1, i128::from(longest) - 1)))?;
        set.insert_box(from, to);
        limits::check_node_count(set.len())?;
    }
    Ok(set)
}
