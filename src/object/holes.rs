//! The hole-width rule: two object nodes with a common neighbour are adjacent, or have a common
//! neighbour in the object.

use std::array;
use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};
use std::sync::LazyLock;

use super::node_set::{NodeSet, bounds};
use super::{brick, limits};
use crate::files::Result;
use crate::lattice::{Direction, Node, cell_offset};

/// Two object nodes that break the rule.
pub type NarrowHole = [Node; 2];

/// The 42 offsets at distance two, in order, each with a bit for every direction that leads halfway there.
static TWO_STEPS: LazyLock<Vec<(Node, u16)>> = LazyLock::new(|| {
    let mut halfway = BTreeMap::new();
    for first in Direction::all() {
        for offset in first.vector().neighbours() {
            if offset != Node::default() && Direction::along(offset).is_none() {
                *halfway.entry(offset).or_default() |= 1 << first.index();
            }
        }
    }
    halfway.into_iter().collect()
});

/// The nodes with which `node` would form a narrow hole, each with its halfway directions.
fn partners(set: &NodeSet, node: Node) -> impl Iterator<Item = (Node, u16)> {
    let neighbours = set.neighbour_bits(node);
    let is_buried = neighbours.count_ones() == 12;
    let offsets = if is_buried { &[] } else { TWO_STEPS.as_slice() };
    offsets
        .iter()
        .filter(move |&&(offset, halfway)| neighbours & halfway == 0 && set.contains(node + offset))
        .map(move |&(offset, halfway)| (node + offset, halfway))
}

/// Visits each narrow hole once, with its lesser node first.
fn for_each(set: &NodeSet, mut visit: impl FnMut(NarrowHole)) {
    let rising = &TWO_STEPS[TWO_STEPS.len() / 2..];
    for (brick, bits) in set.outer_bricks() {
        let around = set.surroundings(brick);
        let neighbours: [u64; 12] = array::from_fn(|index| around.having(cell_offset(index + 1)));
        for &(offset, halfway) in rising {
            let bridged = (0..12).filter(|index| halfway >> index & 1 == 1).map(|index| neighbours[index]);
            let open = bits & !bridged.fold(0, |all, one| all | one);
            if open != 0 {
                brick::nodes(brick, open & around.having(offset))
                    .for_each(|node| visit([node, node + offset]));
            }
        }
    }
}

pub fn find(set: &NodeSet) -> Vec<NarrowHole> {
    let mut holes = Vec::new();
    for_each(set, |hole| holes.push(hole));
    holes.sort_unstable();
    holes
}

/// Adds nodes until the rule holds. Seeded shapes are built with this, so its choices are fixed for good.
pub fn fill(set: &mut NodeSet) -> Result<()> {
    let mut ends = NodeSet::default();
    for_each(set, |hole| ends.extend(hole));
    let mut suspects = VecDeque::from(ends.sorted());
    let Some((low, high)) = suspects.front().and_then(|_| set.bounds()) else { return Ok(()) };
    // Staying in a box ends the growth. One with no flat side has a halfway node for every pair in it.
    let high = high + Node::new(1, 1, 1);
    let is_in_box = |&node: &Node| bounds([low, high, node]) == Some((low, high));
    while let Some(&node) = suspects.front() {
        let Some((_, halfway)) = partners(set, node).next() else {
            suspects.pop_front();
            continue;
        };
        let plug = Direction::all()
            .filter(|direction| halfway >> direction.index() & 1 == 1)
            .map(|direction| node.step(direction))
            .filter(is_in_box)
            .min_by_key(|&plug| (partners(set, plug).count(), Reverse(set.neighbour_bits(plug).count_ones())))
            .expect("the box holds a halfway node");
        set.insert(plug);
        suspects.push_back(plug);
        limits::check_node_count(set.len())?;
    }
    Ok(())
}
