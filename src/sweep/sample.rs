//! The runs whose usage is counted, unless every run's is asked for.
//!
//! Counting needs every step, and the fast engine skips nearly all steps of a long run. So a sweep
//! repeats its runs under a counter only if they are short. Otherwise it repeats just the beginning
//! of its list of runs, sorted by their steps, which gives a lower bound.

use std::collections::BTreeMap;

use super::{Job, Position};

/// Runs that take this many steps together are all counted, in a second or two.
const WHOLE_STEPS: u64 = 2_000_000;

/// How many steps are counted of runs that take more.
const PARTIAL_STEPS: u64 = 200_000;

/// What a run costs at least, in steps, which bounds the number of objects that are kept.
const LEAST_COST: u64 = 100;

/// Holds the same runs in whichever order they are offered.
#[derive(Default)]
pub struct Sample {
    /// Each with its steps, by cost.
    runs: BTreeMap<(u64, Position), (Job, u64)>,
    /// The cost of these runs.
    cost: u64,
    is_partial: bool,
}

impl Sample {
    pub(super) fn offer(&mut self, run: &Job, steps: u64) {
        let cost = steps.max(run.on.object.node_count() as u64).clamp(LEAST_COST, WHOLE_STEPS + 1);
        self.runs.insert((cost, run.position), (run.clone(), steps));
        self.cost += cost;
        self.is_partial |= self.cost > WHOLE_STEPS;
        while self.is_partial
            && let Some(last) = self.runs.last_entry()
            && self.cost - last.key().0 >= PARTIAL_STEPS
        {
            self.cost -= last.key().0;
            last.remove();
        }
    }

    /// Whether it lacks any step that was offered.
    pub(super) fn is_partial(&self) -> bool {
        self.is_partial
    }

    /// The runs, each with the most steps of it that are to be counted.
    pub(super) fn runs(&self) -> Vec<(&Job, u64)> {
        let mut left = if self.is_partial { PARTIAL_STEPS } else { u64::MAX };
        let mut runs = Vec::new();
        for ((cost, _), (run, steps)) in &self.runs {
            // A run that fits gets no limit, for the step in which it fails is not among its steps.
            runs.push((run, if *steps <= left { u64::MAX } else { left }));
            left = left.saturating_sub(*cost);
        }
        runs
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use itertools::Itertools;

    use super::*;
    use crate::object::Object;
    use crate::sweep::NamedObject;

    #[test]
    fn the_shortest_runs_are_kept_in_whichever_order_they_end() {
        let object = Object::load("line:1").unwrap();
        let start = object.default_depot();
        let on = Arc::new(NamedObject { index: 0, name: "".into(), object, genus: None, family: None });
        let steps = [WHOLE_STEPS, PARTIAL_STEPS / 2, 0, PARTIAL_STEPS * 2 / 3, PARTIAL_STEPS * 3 / 4];
        for order in (0..steps.len()).permutations(steps.len()) {
            let mut sample = Sample::default();
            for object in order {
                let position = Position { object, start: 0, entrant: 0 };
                sample.offer(&Job { position, on: on.clone(), start }, steps[object]);
            }
            let kept = sample.runs().into_iter().map(|(run, steps)| (run.position.object, steps));
            assert_eq!(
                kept.collect_vec(),
                [(2, u64::MAX), (1, u64::MAX), (3, PARTIAL_STEPS / 2 - LEAST_COST)]
            );
        }
    }
}
