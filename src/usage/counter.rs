//! The observer that counts what one run uses.

use std::ops::{ControlFlow, Range};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::follower::{Follower, Part};
use super::{Usage, add_counts};
use crate::interpret::{EVERY_STEP, End, Ending, Observer, Pass, Step};
use crate::source_map::{Annotated, Compiled};
use crate::trial::Trial;
use crate::world::World;

pub struct Counter<'m> {
    machine: &'m Compiled,
    passes: FxHashMap<Pass, u64>,
    follower: Follower<'m>,
    parts: FxHashMap<Part, u64>,
}

impl<'m> Counter<'m> {
    pub fn new(machine: &'m Compiled) -> Self {
        let (passes, parts) = Default::default();
        Self { machine, passes, follower: Follower::new(machine.annotated()), parts }
    }

    /// What the run used, up to and with the step in which it failed.
    pub fn finish(mut self, trial: &Trial, ending: &Ending) -> Usage {
        if self.follower.see_failure(ending) {
            let mut table = Follower::before(ending.steps + 1, Annotated::of_table(self.machine), trial);
            table.see_failure(ending);
            self.count(table.passed());
        }
        let (annotated, mut usage) =
            (self.machine.annotated(), Usage { runs: 1, steps: ending.steps, ..Usage::default() });
        for (pass, count) in self.passes {
            let is_visit = !matches!(pass, Pass::Resume { .. });
            add_counts(&mut usage.states, is_visit.then_some((pass.state(), count)));
            usage.rules.extend(pass.position().map(|position| ((pass.state(), position), count)));
        }
        // A table has no trail to tell that the run has come to an assertion.
        let stuck_at = if let End::Stuck(line) = ending.end { line } else { None };
        let mut lines = FxHashSet::from_iter(stuck_at.filter(|_| !annotated.has_trails()));
        for (part, count) in self.parts {
            add_counts(&mut usage.edges, part.edges(annotated).map(|edge| (edge, count)));
            lines.extend(part.lines(annotated));
        }
        let machine = annotated.machine;
        usage.lines = lines
            .into_iter()
            .unique_by(|&line| (&machine[line].file, machine[line].number))
            .map(|line| (line, 1))
            .collect();
        usage
    }

    /// Counts the step that the follower has just seen, in which the table made these passes.
    fn count(&mut self, passed: &[Pass]) {
        add_counts(&mut self.passes, passed.iter().map(|&pass| (pass, 1)));
        add_counts(&mut self.parts, self.follower.parts().map(|part| (part, 1)));
    }
}

impl Observer for Counter<'_> {
    fn window(&self) -> Range<u64> {
        EVERY_STEP
    }

    fn step(&mut self, step: &Step, _: &World) -> ControlFlow<()> {
        self.follower.see(step.view);
        self.count(step.passed);
        ControlFlow::Continue(())
    }
}
