//! Where a model stands in a MagicaVoxel scene.

use std::array;

use itertools::Itertools;

use crate::files::Result;
use crate::lattice::Node;
use crate::object::limits::checked_point;

/// A rotation or reflection, and then a shift.
#[derive(Clone, Copy)]
pub struct Placement {
    /// Coordinate `i` of the result is coordinate `axes[i]` times `signs[i]`.
    axes: [usize; 3],
    signs: [i64; 3],
    shift: [i64; 3],
}

impl Placement {
    pub const IDENTITY: Self = Self { axes: [0, 1, 2], signs: [1; 3], shift: [0; 3] };

    /// `None` if the position or the rotation is malformed.
    pub fn of(position: Option<&str>, rotation: Option<&str>) -> Option<Self> {
        let mut placement = Self::IDENTITY;
        if let Some(position) = position {
            let [x, y, z] = position.split_whitespace().map(|word| word.parse::<i32>().ok()).next_array()?;
            placement.shift = [x?, y?, z?].map(i64::from);
        }
        if let Some(byte) = rotation {
            let byte: usize = byte.parse().ok()?;
            let (first, second) = (byte & 3, byte >> 2 & 3);
            let third = (0..3).filter(|&axis| axis != first && axis != second).exactly_one().ok()?;
            placement.axes = [first, second, third];
            placement.signs = [4, 5, 6].map(|bit| if byte >> bit & 1 == 0 { 1 } else { -1 });
        }
        Some(placement)
    }

    fn turn(self, vector: [i64; 3]) -> [i64; 3] {
        array::from_fn(|i| self.signs[i] * vector[self.axes[i]])
    }

    /// First `inner`, then this.
    pub fn around(self, inner: Self) -> Self {
        let turned = self.turn(inner.shift);
        Self {
            axes: self.axes.map(|axis| inner.axes[axis]),
            signs: self.turn(inner.signs),
            shift: array::from_fn(|i| turned[i] + self.shift[i]),
        }
    }

    /// A model turns about the voxel corner at half its size, rounded down.
    pub fn voxels(self, size: [u32; 3], voxels: &[[u8; 4]]) -> impl Iterator<Item = Result<Node>> {
        let pivot = size.map(|side| i64::from(side / 2));
        voxels.iter().map(move |&[x, y, z, _colour]| {
            let index = [x, y, z].map(i64::from);
            let doubled_centre = self.turn(array::from_fn(|i| 2 * (index[i] - pivot[i]) + 1));
            checked_point(array::from_fn(|i| doubled_centre[i].div_euclid(2) + self.shift[i]))
        })
    }
}
