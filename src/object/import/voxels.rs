//! From cubic voxels to lattice nodes.

use itertools::Itertools;

use super::messages::{Notes, counted};
use crate::files::Result;
use crate::lattice::Node;
use crate::object::Object;
use crate::object::limits::{self, MAX_SIZE};
use crate::object::node_set::{NodeSet, bounds, nodes_between};

/// At this width a voxel is the lattice's cubic cell: eight corners and six face centres.
const NATURAL_WIDTH: i64 = 2;

/// The greatest size that a model is given unasked, so that it too is coated in seconds.
const LARGEST_DEFAULT_SIZE: u32 = 48;

/// Repair rounds off the edges of a gap, and so closes one that is fewer units wide than this.
const OPEN_WIDTH: u32 = 6;

/// Voxels, scaled so that the longest side is `size`, with the least corner at the origin.
pub struct Voxels {
    /// Without duplicates, and with 0 as the least coordinate on each axis.
    voxels: Vec<[i32; 3]>,
    /// The number of voxels along the longest side.
    longest: i64,
    size: i64,
}

impl Voxels {
    /// Without a size, a voxel has its natural width.
    pub fn new(voxels: Vec<Node>, size: Option<u32>) -> Self {
        let (low, high) = bounds(voxels.iter().copied()).unwrap_or_default();
        let longest = 1 + (high - low).coordinates().into_iter().fold(0, i32::max) as i64;
        let voxels = voxels.into_iter().map(|voxel| (voxel - low).coordinates()).sorted_unstable().dedup();
        Self { voxels: voxels.collect(), longest, size: size.map_or(NATURAL_WIDTH * longest, i64::from) }
    }

    /// Scales down a model that is too large at its natural width.
    pub fn reduce(&mut self, notes: &mut Notes) {
        if self.size > LARGEST_DEFAULT_SIZE.into() {
            let natural = std::mem::replace(&mut self.size, LARGEST_DEFAULT_SIZE.into());
            notes.push(format!(
                "scaled down to size {LARGEST_DEFAULT_SIZE}; in full detail its size is {natural}"
            ));
        }
    }

    /// The nodes in and on the voxels.
    pub fn sample(&self) -> Result<NodeSet> {
        let volume = (self.size as f64 / self.longest as f64).powi(3) * self.voxels.len() as f64;
        limits::check_node_count((volume / 2.0) as usize)?;
        let mut set = NodeSet::default();
        for &voxel in &self.voxels {
            let (low, high) = self.corners(voxel, voxel)?;
            set.insert_box(low, high);
            limits::check_node_count(set.len())?;
        }
        Ok(set)
    }

    /// The box from one voxel to another, rounded outwards to whole coordinates. So no voxel vanishes,
    /// and voxels that touch, if only at a corner, stay connected.
    fn corners(&self, first: [i32; 3], last: [i32; 3]) -> Result<(Node, Node)> {
        let (size, longest) = (self.size as u64, self.longest as u64);
        let low = first.map(|index| (index as u64 * size / longest) as i64);
        let high = last.map(|index| ((index as u64 + 1) * size).div_ceil(longest) as i64);
        Ok((limits::checked_point(low)?, limits::checked_point(high)?))
    }

    /// Warns if the object has no empty node left in some gap: a row of empty voxels between two full ones.
    pub fn note_closed_gaps(mut self, object: &Object, notes: &mut Notes) -> Result<()> {
        let (mut gaps, mut closed, mut narrowest) = (0, 0, i32::MAX);
        for axis in 0..3 {
            let row = |voxel: &[i32; 3]| [voxel[(axis + 1) % 3], voxel[(axis + 2) % 3]];
            self.voxels.sort_unstable_by_key(|voxel| (row(voxel), voxel[axis]));
            for (mut first, mut last) in self.voxels.iter().copied().tuple_windows() {
                first[axis] += 1;
                last[axis] -= 1;
                if row(&first) == row(&last) && first[axis] <= last[axis] {
                    gaps += 1;
                    let (low, high) = self.corners(first, last)?;
                    if nodes_between(low, high).all(|node| object.contains(node)) {
                        closed += 1;
                        narrowest = narrowest.min(last[axis] - first[axis] + 1);
                    }
                }
            }
        }
        if closed > 0 {
            // A whole width for each voxel loses nothing to rounding.
            let open = i64::from(OPEN_WIDTH.div_ceil(narrowest as u32));
            let remedy = match open.max(self.size / self.longest + 1) * self.longest {
                size if size <= MAX_SIZE.into() => format!("--size {size} keeps them open"),
                size => format!("keeping them open takes size {size}, beyond the limit of {MAX_SIZE}"),
            };
            let (gaps, size) = (counted(gaps, "gap"), self.size);
            notes.push(format!("at size {size}, {closed} of the {gaps} between its voxels closed; {remedy}"));
        }
        Ok(())
    }
}
