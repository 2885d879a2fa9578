//! How large an object may be.

use super::node_set::NodeSet;
use crate::files::{Error, Result};
use crate::lattice::Node;

pub const MAX_NODES: usize = 20_000_000;

/// The most nodes with an empty neighbour. This bounds the layer, which costs more than the inside.
pub const MAX_EXPOSED: usize = 1_000_000;

/// Leaves room in an `i32` for the difference of two nodes, and for steps beyond them.
pub const MAX_COORDINATE: i64 = 1_000_000_000;

/// The largest `--size`.
pub const MAX_SIZE: u32 = 1000;

pub fn check_node_count(count: usize) -> Result<()> {
    check_count(count, MAX_NODES, "nodes")
}

/// Refuses a set that is empty, or beyond either limit on nodes.
pub fn check_set(set: &NodeSet) -> Result<()> {
    if set.len() == 0 {
        return Err(Error::new("the object has no nodes; give at least one, such as `0 0 0`"));
    }
    check_node_count(set.len())?;
    if set.len() <= MAX_EXPOSED { Ok(()) } else { check_exposed_count(set.exposed_count()) }
}

pub fn check_exposed_count(count: usize) -> Result<()> {
    check_count(count, MAX_EXPOSED, "nodes on its surface")
}

fn check_count(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        let millions = limit / 1_000_000;
        return Err(Error::new(format!(
            "the object would have more than the limit of {millions} million {what}; make it smaller"
        )));
    }
    Ok(())
}

/// The point with these coordinates, whatever their sum, if they are within the limit.
pub fn checked_point(coordinates: [i64; 3]) -> Result<Node> {
    if coordinates.iter().any(|c| !(-MAX_COORDINATE..=MAX_COORDINATE).contains(c)) {
        return Err(Error::new(format!(
            "a coordinate is beyond the limit of ±{MAX_COORDINATE}; move the object nearer to the origin"
        )));
    }
    Ok(coordinates.map(|c| c as i32).into())
}

/// The lattice node with these coordinates, if there is one within the limit.
pub fn checked_node(coordinates: [i64; 3]) -> Result<Node> {
    let node = checked_point(coordinates)?;
    if !node.is_on_lattice() {
        return Err(Error::new(format!(
            "{node} has an odd sum, but x + y + z is even at every lattice node"
        )));
    }
    Ok(node)
}
