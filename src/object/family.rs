//! The family `every:N`: every connected object of N nodes, up to translation. `every-planar:N`
//! holds those of them that lie in the plane of `planar-heap`.
//!
//! This is Redelmeier's method. An object grows from its least node, which is the origin. Each node
//! that is chosen appends to a list those of its neighbours that are greater than the origin and not
//! yet listed, in direction order, and the next node is chosen from further down that list. Every
//! object is thus one rising sequence of positions in the list, and the family is in the
//! lexicographic order of these sequences. An index stands for its object for good: a test pins it.

use super::Object;
use super::heap::is_in_plane;
use super::node_set::NodeSet;
use crate::files::{Error, Result};
use crate::lattice::Node;

/// There are 6.8 million objects of this size, and 81 million of the next.
pub const MAX_FAMILY_SIZE: u64 = 8;
/// There are 362,671 planar objects of this size.
pub const MAX_PLANAR_FAMILY_SIZE: u64 = 10;

/// Every connected object of one size, up to translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Family {
    /// Only those in the plane x + y + z = 0.
    pub is_planar: bool,
    pub size: usize,
}

impl Family {
    pub fn new(size: u64) -> Result<Self> {
        Self::within(false, size)
    }

    pub(super) fn within(is_planar: bool, size: u64) -> Result<Self> {
        let family = Self { is_planar, size: size as usize };
        let (limit, random) =
            if is_planar { (MAX_PLANAR_FAMILY_SIZE, "planar-heap") } else { (MAX_FAMILY_SIZE, "heap") };
        if !(1..=limit).contains(&size) {
            return Err(Error::new(format!(
                "in {}:N, N is a whole number from 1 to the limit of {limit}; \
                 for larger objects take random ones, such as {random}:N,SEED",
                family.shape()
            )));
        }
        Ok(family)
    }

    /// The family that text such as `every:4` names. `None` for one member, a range, or anything else.
    pub fn parse(text: &str) -> Option<Result<Self>> {
        let (name, size) = text.split_once(':')?;
        let is_planar = SHAPES.iter().position(|shape| shape.eq_ignore_ascii_case(name))? == 1;
        let is_family = !size.contains(',') && !size.contains("..");
        is_family.then(|| Self::within(is_planar, size.trim().parse().unwrap_or(0)))
    }

    fn shape(self) -> &'static str {
        SHAPES[usize::from(self.is_planar)]
    }

    /// The number of members. They are counted without being built.
    pub fn len(self) -> u64 {
        let mut members = self.members();
        members.advance(u64::MAX);
        members.passed
    }

    /// The members in order, each with its index, from 1.
    pub fn members(self) -> Members {
        let mut is_listed = vec![false; SIDE.pow(3)];
        is_listed[slot(ORIGIN)] = true;
        Members { family: self, listed: vec![ORIGIN], is_listed, chosen: Vec::new(), next: 0, passed: 0 }
    }

    /// The shape that names one member, such as `every:4,17`.
    pub fn name_of(self, index: u64) -> String {
        format!("{}:{},{index}", self.shape(), self.size)
    }

    pub(super) fn member(self, index: u64) -> Result<NodeSet> {
        index.checked_sub(1).and_then(|skipped| self.members().advance(skipped)).ok_or_else(|| {
            let (shape, size) = (self.shape(), self.size);
            Error::new(format!("in {shape}:{size},I, I is a whole number from 1 to {}", self.len()))
        })
    }

    /// The error for a family where one object is wanted.
    pub(super) fn refusal(self) -> Error {
        let (shape, size, first) = (self.shape(), self.size, self.name_of(1));
        let (members, names) = match self.len() {
            1 => ("1 object".into(), format!("name it as {first}")),
            last => (format!("{last} objects"), format!("name one, from {first} to {}", self.name_of(last))),
        };
        Error::new(format!(
            "this is a family of {members}; {names}, \
             or run the whole family with `rhombot sweep MACHINE {shape}:{size}`"
        ))
    }
}

const SHAPES: [&str; 2] = ["every", "every-planar"];

const ORIGIN: Node = Node::new(0, 0, 0);

/// The side of a cube around the origin that holds every listed node.
const SIDE: usize = 2 * MAX_PLANAR_FAMILY_SIZE as usize + 1;

fn slot(node: Node) -> usize {
    node.coordinates().iter().fold(0, |slot, &c| slot * SIDE + (c + MAX_PLANAR_FAMILY_SIZE as i32) as usize)
}

/// Builds one member at a time. `nth`, and so `skip` and `step_by`, pass members without building them.
#[derive(Clone)]
pub struct Members {
    family: Family,
    listed: Vec<Node>,
    is_listed: Vec<bool>,
    /// The last node of a member is not among these, since its neighbours need no listing.
    chosen: Vec<Choice>,
    /// The position in the list to choose next.
    next: usize,
    /// How many members have been built or skipped.
    passed: u64,
}

#[derive(Clone, Copy)]
struct Choice {
    position: usize,
    listed_before: usize,
}

impl Members {
    /// Skips some members, and gives the nodes of the one after them.
    fn advance(&mut self, skipped: u64) -> Option<NodeSet> {
        let wanted = self.passed.saturating_add(skipped);
        loop {
            if self.chosen.len() + 1 == self.family.size {
                // Each node that is left in the list completes one member.
                let passing = (wanted - self.passed).min((self.listed.len() - self.next) as u64);
                self.next += passing as usize;
                self.passed += passing;
                if let Some(&last) = self.listed.get(self.next) {
                    self.next += 1;
                    self.passed += 1;
                    let others = self.chosen.iter().map(|choice| self.listed[choice.position]);
                    return Some(others.chain([last]).collect());
                }
            }
            if self.next < self.listed.len() {
                self.choose_next();
            } else {
                self.backtrack()?;
            }
        }
    }

    fn choose_next(&mut self) {
        self.chosen.push(Choice { position: self.next, listed_before: self.listed.len() });
        let is_planar = self.family.is_planar;
        let may_join = |&node: &Node| node > ORIGIN && (!is_planar || is_in_plane(node));
        for neighbour in self.listed[self.next].neighbours().filter(may_join) {
            if !std::mem::replace(&mut self.is_listed[slot(neighbour)], true) {
                self.listed.push(neighbour);
            }
        }
        self.next += 1;
    }

    fn backtrack(&mut self) -> Option<()> {
        let Choice { position, listed_before } = self.chosen.pop()?;
        for node in self.listed.drain(listed_before..) {
            self.is_listed[slot(node)] = false;
        }
        self.next = position + 1;
        Some(())
    }
}

impl Iterator for Members {
    type Item = (u64, Object);

    fn next(&mut self) -> Option<Self::Item> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<Self::Item> {
        let set = self.advance(skipped as u64)?;
        Some((self.passed, Object::from_valid_set(set)))
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    fn family(size: u64) -> Family {
        Family::new(size).unwrap()
    }

    #[test]
    fn the_families_have_their_known_sizes() {
        let known = [(1, 1), (6, 6), (50, 50), (475, 403), (4881, 3117), (52_835, 23_743)];
        for (size, (all, obeying)) in (1..).zip(known) {
            let counts = family(size).members().counts_by(|(_, object)| object.narrow_holes().is_empty());
            assert_eq!((counts.values().sum(), counts[&true]), (all, obeying));
            assert_eq!(family(size).len(), all as u64);
        }
    }

    #[test]
    fn a_planar_family_holds_the_members_that_lie_in_the_plane() {
        let planar = |size| Family::within(true, size).unwrap();
        let known = [1, 3, 11, 44, 186, 814, 3652, 16_689, 77_359, 362_671];
        assert_eq!((1..=10).map(|size| planar(size).len()).collect_vec(), known);
        let nodes = |family: Family| family.members().map(|(_, object)| object.nodes().to_vec());
        let flat = nodes(family(5)).filter(|nodes| nodes.iter().all(|&node| is_in_plane(node)));
        assert_eq!(nodes(planar(5)).collect_vec(), flat.collect_vec());
    }

    #[test]
    fn the_members_are_connected_and_differ_by_more_than_a_translation() {
        let members = family(5).members().map(|(_, object)| object.nodes().to_vec()).collect_vec();
        assert!(members.iter().all_unique());
        for nodes in members {
            assert_eq!((nodes.len(), nodes[0]), (5, ORIGIN));
            Object::from_nodes(nodes).unwrap();
        }
    }

    #[test]
    fn skipping_and_naming_reach_the_same_member() {
        let all = family(4).members().collect_vec();
        for (index, object) in family(4).members().step_by(7) {
            let named = Object::load(&family(4).name_of(index)).unwrap();
            assert_eq!([named.nodes(), object.nodes()], [all[index as usize - 1].1.nodes(); 2]);
        }
        let last = family(8).len();
        assert_eq!(family(8).member(last).unwrap().len(), 8);
        assert!([0, last + 1].iter().all(|&index| family(8).member(index).is_err()));
    }
}
