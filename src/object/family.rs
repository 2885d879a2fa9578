//! The family `every:N`: every connected object of N nodes, up to translation.
//!
//! This is Redelmeier's method. An object grows from its least node, which is the origin. Each node
//! that is chosen appends to a list those of its neighbours that are greater than the origin and not
//! yet listed, in direction order, and the next node is chosen from further down that list. Every
//! object is thus one rising sequence of positions in the list, and the family is in the
//! lexicographic order of these sequences. An index stands for its object for good: a test pins it.

use super::Object;
use super::node_set::NodeSet;
use crate::files::{Error, Result};
use crate::lattice::Node;

/// There are 6.8 million objects of this size, and 81 million of the next.
pub const MAX_FAMILY_SIZE: u64 = 8;

/// Every connected object of one size, up to translation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Family {
    size: usize,
}

impl Family {
    pub fn new(size: u64) -> Result<Self> {
        if !(1..=MAX_FAMILY_SIZE).contains(&size) {
            return Err(Error::new(format!(
                "in every:N, N is a whole number from 1 to the limit of {MAX_FAMILY_SIZE}; \
                 for larger objects take random ones, such as heap:N,SEED"
            )));
        }
        Ok(Self { size: size as usize })
    }

    /// The family that text such as `every:4` names. `None` for one member, a range, or anything else.
    pub fn parse(text: &str) -> Option<Result<Self>> {
        let (name, size) = text.split_once(':')?;
        let is_family = name.eq_ignore_ascii_case("every") && !size.contains(',') && !size.contains("..");
        is_family.then(|| Self::new(size.trim().parse().unwrap_or(0)))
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
        Members { size: self.size, listed: vec![ORIGIN], is_listed, chosen: Vec::new(), next: 0, passed: 0 }
    }

    /// The shape that names one member, such as `every:4,17`.
    pub fn name_of(self, index: u64) -> String {
        format!("every:{},{index}", self.size)
    }

    pub(super) fn member(self, index: u64) -> Result<NodeSet> {
        index.checked_sub(1).and_then(|skipped| self.members().advance(skipped)).ok_or_else(|| {
            Error::new(format!("in every:{},I, I is a whole number from 1 to {}", self.size, self.len()))
        })
    }

    /// The error for a family where one object is wanted.
    pub(super) fn refusal(self) -> Error {
        let (size, first) = (self.size, self.name_of(1));
        let (members, names) = match self.len() {
            1 => ("1 object".into(), format!("name it as {first}")),
            last => (format!("{last} objects"), format!("name one, from {first} to {}", self.name_of(last))),
        };
        Error::new(format!(
            "this is a family of {members}; {names}, \
             or run the whole family with `rhombot sweep MACHINE every:{size}`"
        ))
    }
}

const ORIGIN: Node = Node::new(0, 0, 0);

/// The side of a cube around the origin that holds every listed node.
const SIDE: usize = 2 * MAX_FAMILY_SIZE as usize + 1;

fn slot(node: Node) -> usize {
    node.coordinates().iter().fold(0, |slot, &c| slot * SIDE + (c + MAX_FAMILY_SIZE as i32) as usize)
}

/// Builds one member at a time. `nth`, and so `skip` and `step_by`, pass members without building them.
#[derive(Clone)]
pub struct Members {
    size: usize,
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
            if self.chosen.len() + 1 == self.size {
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
        for neighbour in self.listed[self.next].neighbours().filter(|&neighbour| neighbour > ORIGIN) {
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
