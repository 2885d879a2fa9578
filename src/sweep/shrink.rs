//! Shrinks an object on which a machine fails, by delta debugging.
//!
//! Slices of the object are cut away, thick ones first, for as long as the failure stays. Nothing
//! depends on time or threads, so the same failure always shrinks to the same object.

use std::path::Path;

use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::panel::Panel;
use super::{Digest, Job, Pool, Row, Sweep};
use crate::files::Result;
use crate::lattice::Node;
use crate::object::Object;
use crate::trial::{Conclusion, Trial};

/// Shrinking stops with what it has once its runs have taken this many steps together.
const STEP_BUDGET: u64 = 2_000_000_000;
/// What a node costs of that budget when a candidate is built, whether or not it is then run.
const STEPS_A_NODE: u64 = 200;
/// A cut changes the whole run, so a rare failure often survives it only from another start. Each
/// round tries this many of the start nodes nearest to the present one.
const STARTS_BY_ROUND: [usize; 3] = [1, 16, 128];
/// Starts that are run side by side. A fixed number keeps the budget independent of the threads.
const BATCH: usize = 8;

/// A small case of a failure.
pub struct Shrunk {
    pub object: Object,
    pub start: Node,
    pub detail: String,
    /// Shrinking has used up its steps, so a further round may well cut more.
    pub is_unfinished: bool,
    /// Differs from case to case, so that shards and later sweeps can share a folder.
    pub file_name: String,
}

impl Sweep<'_> {
    /// A small object and a start on which the machine fails as it did in this run.
    pub fn shrink(&self, failed: &Job, row: &Row) -> Result<Shrunk> {
        let entrant = &self.entrants[failed.position.entrant];
        let starts = |object: &Object| {
            let trial = Trial::new(&entrant.machine, object, None).ok()?;
            // A narrow hole would make the paper's machines fail for a new and duller reason.
            let genus = trial.genus();
            let is_allowed = (genus.is_some() || failed.on.genus.is_none())
                && self.admits(genus)
                && self.misfit(entrant, &trial).is_none();
            is_allowed.then(|| trial.nodes().to_vec())
        };
        let pool = Pool::new(&entrant.machine);
        let panel = self.judge.filter(|_| row.did_its_task() || row.outcome == Conclusion::Refused.name());
        let panel = panel.map(Panel::<()>::start).transpose()?;
        let run = |object: &Object, start: Node| {
            let (mut found, record) = self.measure(entrant, &pool, &failed.on, object, start);
            if let Some((panel, record)) = panel.as_ref().zip(record).filter(|_| found.did_its_task())
                && let Some(refusal) = panel.ask(&record)?
            {
                found.refuse(&refusal);
            }
            Ok(found)
        };
        let attempt = |object: &Object, start: Node| {
            let found = run(object, start)?;
            Ok(Attempt {
                fails: found.outcome == row.outcome && found.check == row.check,
                steps: found.steps,
            })
        };
        let (object, start) = (failed.on.object.clone(), failed.start);
        let shrinker = Shrinker { object, start, starts: &starts, attempt: &attempt, spent: 0 };
        let (object, start, is_unfinished) = shrinker.shrink()?;
        let detail = run(&object, start)?.detail;
        panel.as_ref().map_or(Ok(()), Panel::dismiss)?;
        let tag = Digest::of_object(&object).and(start.to_string()).and(&entrant.name).hex(4);
        let stem = Path::new(&entrant.name).file_stem().unwrap_or_default().to_string_lossy();
        Ok(Shrunk { object, start, detail, is_unfinished, file_name: format!("{stem}-{tag}.txt") })
    }
}

struct Attempt {
    /// The run fails in the way that is to be kept.
    fails: bool,
    steps: u64,
}

/// The nodes on which a run on an object may start, or `None` if the object is not allowed.
type Starts<'a> = dyn Fn(&Object) -> Option<Vec<Node>> + Sync + 'a;

struct Shrinker<'a> {
    object: Object,
    start: Node,
    starts: &'a Starts<'a>,
    attempt: &'a (dyn Fn(&Object, Node) -> Result<Attempt> + Sync),
    spent: u64,
}

impl Shrinker<'_> {
    /// A part of the object, one of its starts from which the attempt still fails on it, and whether the
    /// budget is spent.
    fn shrink(mut self) -> Result<(Object, Node, bool)> {
        for count in STARTS_BY_ROUND {
            while self.pass(count)? {}
        }
        Ok((self.object, self.start, self.spent >= STEP_BUDGET))
    }

    /// Tries slices of every thickness across every axis, and tells whether any could go.
    fn pass(&mut self, starts: usize) -> Result<bool> {
        let before = self.object.nodes().len();
        let mut tried = FxHashSet::default();
        let thicknesses = std::iter::successors(Some(before / 2), |&nodes| Some(nodes * 2 / 3));
        for (thickness, axis) in thicknesses.take_while(|&nodes| nodes > 0).cartesian_product(0..3) {
            let across = |node: &Node| [0, 1, 2].map(|turn| node.coordinates()[(axis + turn) % 3]);
            let nodes = self.object.nodes().iter().copied().sorted_by_key(across).collect_vec();
            for slice in nodes.chunks(thickness) {
                if self.spent >= STEP_BUDGET {
                    return Ok(false);
                }
                if tried.insert(slice.iter().copied().sorted().collect_vec()) {
                    self.try_without(slice, starts)?;
                }
            }
        }
        Ok(self.object.nodes().len() < before)
    }

    fn try_without(&mut self, slice: &[Node], starts: usize) -> Result<()> {
        self.spent += STEPS_A_NODE * self.object.node_count() as u64;
        if !slice.iter().any(|&node| self.object.contains(node)) {
            return Ok(());
        }
        for part in self.object.parts_without(slice) {
            if let Some(start) = self.failing_start(&part, starts)? {
                (self.object, self.start) = (part, start);
                return Ok(());
            }
        }
        Ok(())
    }

    fn failing_start(&mut self, object: &Object, count: usize) -> Result<Option<Node>> {
        let Some(starts) = (self.starts)(object) else { return Ok(None) };
        let distance =
            |node: Node| (node - self.start).coordinates().map(|c| i64::from(c).pow(2)).iter().sum::<i64>();
        let nearest = starts.iter().copied().k_smallest_by_key(count, |&node| (distance(node), node));
        for batch in nearest.collect_vec().chunks(BATCH) {
            let attempts: Vec<_> =
                batch.par_iter().map(|&start| (self.attempt)(object, start)).collect::<Result<_>>()?;
            self.spent += attempts
                .iter()
                .map(|attempt| attempt.steps + STEPS_A_NODE * starts.len() as u64)
                .sum::<u64>();
            if let Some(failed) = attempts.iter().position(|attempt| attempt.fails) {
                return Ok(Some(batch[failed]));
            }
            if self.spent >= STEP_BUDGET {
                break;
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::object::Layer;

    fn shrunk(shape: &str, fails: impl Fn(&Object, &Layer) -> bool + Sync) -> Object {
        let object = Object::load(shape).unwrap();
        let depot = object.default_depot();
        let layer = |object: &Object, depot| object.layer(depot).unwrap();
        let starts =
            |object: &Object| object.narrow_holes().is_empty().then(|| layer(object, None).nodes().to_vec());
        let attempt = |object: &Object, depot| {
            Ok(Attempt { fails: fails(object, &layer(object, Some(depot))), steps: 1 })
        };
        let shrinker = Shrinker { object, start: depot, starts: &starts, attempt: &attempt, spent: 0 };
        let (object, depot, _) = shrinker.shrink().unwrap();
        assert!(starts(&object).is_some() && attempt(&object, depot).unwrap().fails);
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
