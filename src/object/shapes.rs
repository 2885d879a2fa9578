//! The built-in shapes, written `NAME:PARAMETERS`.

use std::ops::RangeInclusive;

use itertools::{Itertools, iproduct};

use super::family::{Family, MAX_FAMILY_SIZE, MAX_PLANAR_FAMILY_SIZE};
use super::node_set::NodeSet;
use super::{heap, holes, limits, tangle};
use crate::files::{Error, Result, suggestion};
use crate::lattice::Node;

struct Shape {
    name: &'static str,
    parameters: &'static [(&'static str, RangeInclusive<u64>)],
    /// Takes values that are within their ranges.
    build: fn(&[u64]) -> Result<NodeSet>,
}

const SIZE_AND_SEED: &[(&str, RangeInclusive<u64>)] = &[("SIZE", 1..=100_000), ("SEED", 0..=u64::MAX)];
const HEAP_SIZE_AND_SEED: &[(&str, RangeInclusive<u64>)] = &[("N", 1..=1_000_000), ("SEED", 0..=u64::MAX)];

// The greatest values keep each shape within the limits on nodes.
const SHAPES: [Shape; 13] = [
    Shape {
        name: "ball",
        parameters: &[("R", 0..=200)],
        build: |values| centred(values[0], |[x, y, z], r| x * x + y * y + z * z <= r * r),
    },
    Shape { name: "cube", parameters: &[("R", 0..=150)], build: |values| centred(values[0], |_, _| true) },
    Shape {
        name: "octahedron",
        parameters: &[("R", 0..=300)],
        build: |values| centred(values[0], |[x, y, z], r| x.abs() + y.abs() + z.abs() <= r),
    },
    Shape {
        name: "line",
        parameters: &[("K", 1..=1_000_000)],
        build: |values| Ok((0..values[0] as i32).map(|i| Node::new(i, i, 0)).collect()),
    },
    Shape {
        name: "serpentine",
        parameters: &[("ROWS", 1..=500)],
        build: |values| Ok(serpentine(values[0] as i32)),
    },
    Shape {
        name: "torus",
        parameters: &[("R", 4..=1000), ("r", 1..=100)],
        build: |values| torus(values[0] as i32, values[1] as i32),
    },
    Shape {
        name: "pretzel",
        parameters: &[("GENUS", 1..=10_000)],
        build: |values| pretzel(values[0] as i32),
    },
    Shape {
        name: "tangle",
        parameters: SIZE_AND_SEED,
        build: |values| tangle::tangle(values[0] as usize, values[1]),
    },
    Shape {
        name: "scatter",
        parameters: SIZE_AND_SEED,
        build: |values| Ok(tangle::scatter(values[0] as usize, values[1])),
    },
    Shape {
        name: "heap",
        parameters: HEAP_SIZE_AND_SEED,
        build: |values| Ok(heap::spatial(values[0] as usize, values[1])),
    },
    Shape {
        name: "planar-heap",
        parameters: HEAP_SIZE_AND_SEED,
        build: |values| Ok(heap::planar(values[0] as usize, values[1])),
    },
    Shape {
        name: "every",
        // The range of I depends on N, so the family checks it.
        parameters: &[("N", 1..=MAX_FAMILY_SIZE), ("I", 0..=u64::MAX)],
        build: |values| Family::new(values[0])?.member(values[1]),
    },
    Shape {
        name: "every-planar",
        parameters: &[("N", 1..=MAX_PLANAR_FAMILY_SIZE), ("I", 0..=u64::MAX)],
        build: |values| Family::within(true, values[0])?.member(values[1]),
    },
];

impl Shape {
    fn usage(&self) -> String {
        format!("{}:{}", self.name, self.parameters.iter().map(|(name, _)| name).join(","))
    }

    fn values(&self, text: &str) -> Result<Vec<u64>> {
        let fields = text.split(',').map(str::trim).collect_vec();
        if fields.len() != self.parameters.len() || text.is_empty() {
            return Err(Error::new(format!("write this shape as {}", self.usage())));
        }
        let value = |(field, (name, range)): (&str, &(&str, RangeInclusive<u64>))| {
            field.parse().ok().filter(|value| range.contains(value)).ok_or_else(|| {
                let (usage, least, limit) = (self.usage(), range.start(), range.end());
                Error::new(match *name {
                    "I" => format!("in {usage}, I is a whole number from 1 to the number of such objects"),
                    _ => format!("in {usage}, {name} is a whole number from {least} to the limit of {limit}"),
                })
            })
        };
        fields.into_iter().zip(self.parameters).map(value).collect()
    }
}

/// Builds the shape that `text` names. `None` if it does not begin with a shape's name.
pub fn build(text: &str) -> Option<Result<NodeSet>> {
    if let Some(family) = Family::parse(text) {
        return Some(family.and_then(|family| Err(family.refusal())));
    }
    let (name, values) = text.split_once(':').unwrap_or((text, ""));
    let shape = SHAPES.iter().find(|shape| shape.name.eq_ignore_ascii_case(name))?;
    if values.contains("..") {
        let message = format!("a range is several objects; name one, or use `rhombot sweep MACHINE {text}`");
        return Some(Err(Error::new(message)));
    }
    Some(shape.values(values).and_then(|values| (shape.build)(&values)))
}

/// The error for text that is neither a file nor a shape.
pub fn unknown(text: &str) -> Error {
    let name = text.split(':').next().unwrap_or(text);
    Error::new(format!(
        "there is no such file or shape; the shapes are {}{}",
        SHAPES.iter().map(Shape::usage).join("  "),
        suggestion(name, SHAPES.iter().map(|shape| shape.name))
    ))
}

fn centred(radius: u64, is_inside: fn([i64; 3], i64) -> bool) -> Result<NodeSet> {
    let reach = radius as i32;
    sampled(Node::new(reach, reach, reach), |point| is_inside(point, radius as i64))
}

/// The nodes of a solid whose every column along z is one stretch, with its middle at z = 0.
fn sampled(corner: Node, is_inside: impl Fn([i64; 3]) -> bool) -> Result<NodeSet> {
    let heights = (0..=corner.z).collect_vec();
    let mut set = NodeSet::default();
    for (x, y) in iproduct!(-corner.x..=corner.x, -corner.y..=corner.y) {
        let top = heights.partition_point(|&z| is_inside([x, y, z].map(i64::from))) as i32 - 1;
        set.insert_box(Node::new(x, y, -top), Node::new(x, y, top));
    }
    holes::fill(&mut set)?;
    Ok(set)
}

/// A thread that winds to and fro over a square. Its rows lie so close that their layers touch, and
/// just far enough apart for the hole-width rule.
fn serpentine(rows: i32) -> NodeSet {
    const SPACING: i32 = 3;
    let length = SPACING * rows;
    let is_on_thread = |&(across, along): &(i32, i32)| {
        let bend = if across / SPACING % 2 == 0 { length } else { 0 };
        across % SPACING == 0 || along == bend
    };
    let places = iproduct!(0..=length - SPACING, 0..=length).filter(is_on_thread);
    places.map(|(across, along)| Node::new(along + across, along - across, 0)).collect()
}

fn torus(major: i32, minor: i32) -> Result<NodeSet> {
    if major < minor + 3 {
        return Err(Error::new("in torus:R,r, R must be at least r + 3, or no tunnel is left"));
    }
    let (big, small) = (i64::from(major), i64::from(minor));
    // Low estimates from the volume and the area, to refuse before the work is done.
    limits::check_exposed_count((24 * big * small) as usize)?;
    limits::check_node_count((9 * big * small * small) as usize)?;
    sampled(Node::new(major + minor, major + minor, minor), |[x, y, z]| {
        (x * x + y * y + z * z + big * big - small * small).pow(2) <= 4 * big * big * (x * x + y * y)
    })
}

/// A row of thin rings, each of which shares a side with the next.
fn pretzel(genus: i32) -> Result<NodeSet> {
    let ring = torus(4, 1)?;
    let mut set =
        (0..genus).flat_map(|i| ring.iter().map(move |node| node + Node::new(8 * i, 0, 0))).collect();
    holes::fill(&mut set)?;
    Ok(set)
}
