//! Shrinks an object on which a machine fails, by delta debugging.
//!
//! Slices of the object are cut away, thick ones first, for as long as the failure stays. Nothing
//! depends on time or threads, so the same failure always shrinks to the same object.

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::lattice::Node;
use crate::object::{Layer, Object};

/// Shrinking stops with what it has once its runs have taken this many steps together.
const STEP_BUDGET: u64 = 2_000_000_000;
/// What a node costs of that budget when a candidate is built, whether or not it is then run.
const STEPS_A_NODE: u64 = 200;
/// A cut changes the whole run, so a rare failure often survives it only from another depot. Each
/// round tries this many of the depots nearest to the present one.
const DEPOTS_BY_ROUND: [usize; 3] = [1, 16, 128];
/// Depots that are run side by side. A fixed number keeps the budget independent of the threads.
const BATCH: usize = 8;

pub struct Trial {
    /// The run fails in the way that is to be kept.
    pub fails: bool,
    pub steps: u64,
}

struct Shrinker<'a> {
    object: Object,
    depot: Node,
    allowed: &'a (dyn Fn(&Object, &Layer) -> bool + Sync),
    trial: &'a (dyn Fn(&Object, &Layer) -> Trial + Sync),
    spent: u64,
}

/// A part of `object` that is `allowed`, and a depot from which the `trial` still fails on it.
pub fn shrink(
    object: Object,
    depot: Node,
    allowed: &(dyn Fn(&Object, &Layer) -> bool + Sync),
    trial: &(dyn Fn(&Object, &Layer) -> Trial + Sync),
) -> (Object, Node) {
    let mut shrinker = Shrinker { object, depot, allowed, trial, spent: 0 };
    for depots in DEPOTS_BY_ROUND {
        while shrinker.pass(depots) {}
    }
    (shrinker.object, shrinker.depot)
}

impl Shrinker<'_> {
    /// Tries slices of every thickness across every axis, and tells whether any could go.
    fn pass(&mut self, depots: usize) -> bool {
        let before = self.object.nodes().len();
        let mut tried = FxHashSet::default();
        let thicknesses = std::iter::successors(Some(before / 2), |&nodes| Some(nodes * 2 / 3));
        for (thickness, axis) in thicknesses.take_while(|&nodes| nodes > 0).cartesian_product(0..3) {
            let across = |node: &Node| [0, 1, 2].map(|turn| node.coordinates()[(axis + turn) % 3]);
            let nodes = self.object.nodes().iter().copied().sorted_by_key(across).collect_vec();
            for slice in nodes.chunks(thickness) {
                if self.spent >= STEP_BUDGET {
                    return false;
                }
                if tried.insert(slice.iter().copied().sorted().collect_vec()) {
                    self.try_without(slice, depots);
                }
            }
        }
        self.object.nodes().len() < before
    }

    fn try_without(&mut self, slice: &[Node], depots: usize) {
        let mut rest: FxHashSet<Node> = self.object.nodes().iter().copied().collect();
        self.spent += STEPS_A_NODE * rest.len() as u64;
        for node in slice {
            rest.remove(node);
        }
        if rest.len() == self.object.nodes().len() {
            return;
        }
        for part in parts(rest) {
            if let Some(depot) = self.failing_depot(&part, depots) {
                (self.object, self.depot) = (part, depot);
                return;
            }
        }
    }

    fn failing_depot(&mut self, object: &Object, count: usize) -> Option<Node> {
        let outer = object.layer(None).ok().filter(|outer| (self.allowed)(object, outer))?;
        let distance =
            |node: Node| (node - self.depot).coordinates().map(|c| i64::from(c).pow(2)).iter().sum::<i64>();
        let depots = outer.nodes().iter().copied().k_smallest_by_key(count, |&node| (distance(node), node));
        for batch in depots.collect_vec().chunks(BATCH) {
            let run =
                |&depot: &Node| (self.trial)(object, &object.layer(Some(depot)).expect("it is in a layer"));
            let trials: Vec<Trial> = batch.par_iter().map(run).collect();
            self.spent +=
                trials.iter().map(|trial| trial.steps + STEPS_A_NODE * outer.len() as u64).sum::<u64>();
            if let Some(failed) = trials.iter().position(|trial| trial.fails) {
                return Some(batch[failed]);
            }
            if self.spent >= STEP_BUDGET {
                break;
            }
        }
        None
    }
}

/// The connected parts, smallest first.
fn parts(mut nodes: FxHashSet<Node>) -> Vec<Object> {
    let mut parts = Vec::new();
    for first in nodes.iter().copied().sorted() {
        let (mut part, mut pending) = (Vec::new(), vec![first]);
        while let Some(node) = pending.pop() {
            if nodes.remove(&node) {
                part.push(node);
                pending.extend(node.neighbours());
            }
        }
        if !part.is_empty() {
            parts.extend(Object::from_nodes(part).ok());
        }
    }
    parts.sort_by_key(|part| part.nodes().len());
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shrunk(shape: &str, fails: impl Fn(&Object, &Layer) -> bool + Sync) -> Object {
        let object = Object::load(shape).unwrap();
        let depot = object.default_depot();
        let allowed = |object: &Object, _: &Layer| object.narrow_holes().is_empty();
        let trial = |object: &Object, layer: &Layer| Trial { fails: fails(object, layer), steps: 1 };
        let (object, depot) = shrink(object, depot, &allowed, &trial);
        let layer = object.layer(Some(depot)).unwrap();
        assert!(allowed(&object, &layer) && fails(&object, &layer));
        object
    }

    #[test]
    fn it_keeps_only_what_the_failure_needs() {
        let ends = [Node::new(-2, 0, 0), Node::new(2, 0, 0)];
        let object = shrunk("ball:4", |object, _| ends.iter().all(|&end| object.contains(end)));
        assert!(object.nodes().len() <= 7, "{:?}", object.nodes());
    }

    #[test]
    fn a_failure_that_needs_a_tunnel_keeps_one() {
        let object = shrunk("pretzel:2", |object, layer| object.surface(layer).unwrap().genus() > 0);
        assert!(object.nodes().len() <= 20, "{:?}", object.nodes());
    }
}
