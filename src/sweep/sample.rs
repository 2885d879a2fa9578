//! The runs whose usage is counted when not all can be.
//!
//! Counting needs every step, and the fast engine skips nearly all steps of a long run. So a sweep
//! repeats only its shortest runs under a counter, up to a fixed number of steps in all.

use std::collections::BTreeMap;

use super::{Position, Run};

/// A second or so of counting.
const STEP_BUDGET: u64 = 2_000_000;

/// What a run costs of the budget at least, which bounds the number of objects that are kept.
const LEAST_COST: u64 = 100;

/// Holds the same runs in whichever order they are offered.
#[derive(Default)]
pub struct Sample {
    /// Each with its steps, by cost. Only the last may reach past the budget.
    runs: BTreeMap<(u64, Position), (Run, u64)>,
    cost: u64,
}

impl Sample {
    pub(super) fn offer(&mut self, run: &Run, steps: u64) {
        let cost = steps.max(run.on.object.node_count() as u64).clamp(LEAST_COST, STEP_BUDGET);
        self.runs.insert((cost, run.position), (run.clone(), steps));
        self.cost += cost;
        while let Some(last) = self.runs.last_entry().filter(|last| self.cost - last.key().0 >= STEP_BUDGET) {
            self.cost -= last.key().0;
            last.remove();
        }
    }

    /// The runs, each with the most steps of it that are to be counted.
    pub(super) fn take(&mut self) -> Vec<(Run, u64)> {
        let mut left = STEP_BUDGET;
        let allot = |((cost, _), (run, steps)): ((u64, Position), (Run, u64))| {
            // A run that fits gets no limit, for the step in which it fails is not among its steps.
            let limit = if steps <= left { u64::MAX } else { left };
            left = left.saturating_sub(cost);
            (run, limit)
        };
        std::mem::take(self).runs.into_iter().map(allot).collect()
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
        let steps = [STEP_BUDGET * 9, STEP_BUDGET / 2, 0, STEP_BUDGET * 2 / 3, STEP_BUDGET * 3 / 4];
        for order in (0..steps.len()).permutations(steps.len()) {
            let mut sample = Sample::default();
            for object in order {
                let position = Position { object, start: 0, entrant: 0 };
                sample.offer(&Run { position, on: on.clone(), start }, steps[object]);
            }
            let kept = sample.take().into_iter().map(|(run, steps)| (run.position.object, steps));
            assert_eq!(kept.collect_vec(), [(2, u64::MAX), (1, u64::MAX), (3, STEP_BUDGET / 2 - LEAST_COST)]);
        }
    }
}
