//! How often a run used each state and each rule.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;

use crate::interpret::{EVERY_STEP, Observer, Pass, Step};
use crate::machine::StateId;
use crate::world::World;

/// Without a run, every count is zero and nothing is shaded.
#[derive(Default)]
pub struct Usage {
    /// The run in words, for the caption.
    pub run: Option<String>,
    /// By state, and by the position of the rule or resumed exit; `None` for the state itself.
    counts: FxHashMap<(StateId, Option<usize>), u64>,
}

impl Usage {
    pub(super) fn of_way(&self, state: StateId, way: usize) -> u64 {
        self.counts.get(&(state, Some(way))).copied().unwrap_or(0)
    }

    pub(super) fn of_state(&self, state: StateId) -> u64 {
        self.counts.get(&(state, None)).copied().unwrap_or(0)
    }
}

impl Observer for Usage {
    fn window(&self) -> Range<u64> {
        EVERY_STEP
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        for &pass in step.passed {
            if let Pass::Rule { state, .. } | Pass::Call { state } = pass {
                *self.counts.entry((state, None)).or_default() += 1;
            }
            if let Pass::Rule { state, case: way } | Pass::Resume { state, entry: way } = pass {
                *self.counts.entry((state, Some(way))).or_default() += 1;
            }
        }
        ControlFlow::Continue(())
    }
}
