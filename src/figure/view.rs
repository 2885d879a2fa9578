//! How a picture looks at the object: from where, and with which axis upwards.

use std::array;
use std::str::FromStr;

use itertools::Itertools;

use crate::files::Error;
use crate::object::vector::{Vector, cross, dot, length};

/// In the axes of [`Up::frame`]. From here the camera looks down on the object, along no symmetry of the lattice.
const USUAL_VIEWPOINT: Vector = [3.0, -1.0, 2.0];

/// The direction from the object to the viewer.
#[derive(Clone, Copy, Debug)]
pub struct Viewpoint(Vector);

impl FromStr for Viewpoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
        numbers
            .and_then(|numbers| Vector::try_from(numbers).ok())
            .filter(|&vector| dot(vector, vector).is_normal())
            .map(Self)
            .ok_or_else(|| Error::new("write a direction as three numbers, not all 0, such as 3,-1,2"))
    }
}

/// The axis that points upwards in a picture.
#[derive(Clone, Copy, Debug)]
pub struct Up {
    axis: usize,
    sign: f64,
}

impl Up {
    pub const Y: Self = Self { axis: 1, sign: 1.0 };
    pub const Z: Self = Self { axis: 2, sign: 1.0 };

    /// The axes that take the places of x, y and z. They form a rotation, so that no picture is a mirror image.
    fn frame(self) -> [Vector; 3] {
        let along =
            |turn, length| array::from_fn(|axis| if axis == (self.axis + turn) % 3 { length } else { 0.0 });
        [along(1, 1.0), along(2, self.sign), along(0, self.sign)]
    }
}

impl FromStr for Up {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (axis, _) = (["x", "y", "z"].iter().find_position(|axis| axis.eq_ignore_ascii_case(name)))
            .ok_or_else(|| Error::new("write x, y or z, or -x, -y or -z"))?;
        Ok(Self { axis, sign: if text.starts_with('-') { -1.0 } else { 1.0 } })
    }
}

/// The place of the camera, in the object's coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub viewpoint: Vector,
    /// Two level axes, and the one that points up.
    pub frame: [Vector; 3],
    /// Whether cells are drawn as hexagons.
    pub is_flat: bool,
}

impl Pose {
    pub fn new(from: Option<Viewpoint>, up: Up) -> Self {
        let frame = up.frame();
        let usual = array::from_fn(|axis| dot(USUAL_VIEWPOINT, frame.map(|vector| vector[axis])));
        Self { viewpoint: from.map_or(usual, |Viewpoint(from)| from), frame, is_flat: false }
    }

    /// Looks down on the plane of the six level directions, with north up.
    pub fn flat() -> Self {
        let [east, north, up] = [[2.0, -1.0, -1.0], [0.0, 1.0, -1.0], [1.0; 3]];
        Self { viewpoint: up, frame: [east, north, up].map(unit), is_flat: true }
    }

    /// Right, up and towards the viewer.
    pub fn axes(self) -> [Vector; 3] {
        let towards = unit(self.viewpoint);
        let level = cross(self.frame[2], towards);
        // Seen from straight above or below, every level axis would do.
        let right = if dot(level, level).is_normal() { unit(level) } else { self.frame[0] };
        [right, cross(towards, right), towards]
    }
}

pub fn unit(vector: Vector) -> Vector {
    vector.map(|c| c / length(vector))
}
