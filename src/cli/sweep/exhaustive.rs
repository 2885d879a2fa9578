//! What a sweep over whole families has shown.

use itertools::Itertools;
use serde::Serialize;

use super::Options;
use crate::machine::Task;
use crate::numbers::{counted, grouped};
use crate::sweep::{Depots, Entrant, Summary, Sweep};

/// No run failed on any object of these sizes.
#[derive(Serialize)]
pub struct Exhaustive {
    /// Numbers of nodes, in ascending order.
    sizes: Vec<usize>,
    objects: u64,
    /// The further objects of these sizes, which the machine does not promise to coat.
    skipped: u64,
    every_start: bool,
    checked: bool,
}

impl Exhaustive {
    /// `None` unless some family was run as a whole, as it is, and without a failure.
    pub fn of(options: &Options, sweep: &Sweep, summary: &Summary) -> Option<Self> {
        let is_whole = sweep.shard == crate::sweep::Shard::WHOLE && sweep.genus.is_none();
        if !is_whole || sweep.reading.repair || sweep.is_interrupted() {
            return None;
        }
        let passed = || summary.families.iter().filter(|(_, members)| members.run > 0 && !members.any_failed);
        let found = Self {
            sizes: passed().map(|(&size, _)| size).collect(),
            objects: passed().map(|(_, members)| members.run).sum(),
            skipped: passed().map(|(_, members)| members.skipped).sum(),
            every_start: sweep.depots == Depots::All,
            checked: options.check,
        };
        (!found.sizes.is_empty()).then_some(found)
    }

    pub fn in_words(&self, sweep: &Sweep, entrant: &Entrant) -> String {
        let [does, whole, part, start] = match entrant.machine.task {
            Task::Coat => ["coats", "object", "node", "depot"],
            Task::Line => ["aligns", "heap", "tile", "start tile"],
            Task::Halt => ["halts on", "heap", "tile", "start tile"],
        };
        let sizes = match self.sizes[..] {
            [only] => counted(only as u64, part),
            [1, .., last] if last == self.sizes.len() => format!("up to {last} {part}s"),
            _ => format!("{} {part}s", self.sizes.iter().join(" or ")),
        };
        let objects = match self.skipped {
            0 => format!("({})", grouped(self.objects)),
            skipped => {
                let (run, all) = (grouped(self.objects), grouped(self.objects + skipped));
                format!("that it promises to coat ({run} of {all})")
            }
        };
        let starts = match sweep.depots {
            Depots::All => format!("every {start}"),
            Depots::Default => format!("the default {start} only"),
            Depots::Random(_) => format!("random {start}s only"),
        };
        let check = if self.checked { "and passes --check" } else { "without --check" };
        let machine = &entrant.name;
        format!(
            "Exhaustive: {machine} {does} every connected {whole} of {sizes} {objects}, from {starts}, {check}."
        )
    }
}
