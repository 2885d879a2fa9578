//! The observer that counts what one run uses.

use std::ops::{ControlFlow, Range};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::follower::{Follower, Part};
use super::{Usage, add_counts};
use crate::interpret::{EVERY_STEP, Ending, Observer, Pass, Step};
use crate::machine::{LineId, Machine};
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
        let mut lines: FxHashSet<_> = self.follower.lines().collect();
        for (part, count) in self.parts {
            add_counts(&mut usage.edges, part.edges(annotated).map(|edge| (edge, count)));
            lines.extend(part.lines(annotated));
        }
        let machine = annotated.machine;
        let counted = lines
            .into_iter()
            .map(|line| if annotated.has_trails() { statement_at(machine, line) } else { line });
        usage.lines = counted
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

/// A look may stand on a later line of its statement, which counts by its first.
fn statement_at(machine: &Machine, line: LineId) -> LineId {
    let is_before = |&first: &LineId| {
        machine[first].number <= machine[line].number && machine[first].procedure == machine[line].procedure
    };
    machine.flowchart.statements.iter().map(|statement| statement.line).rfind(is_before).unwrap_or(line)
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
