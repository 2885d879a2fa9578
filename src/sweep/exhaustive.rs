//! What a sweep over whole families has shown.

use serde::Serialize;

use super::{Depots, Shard, Summary, Sweep};

/// No run failed on any object of these sizes.
#[derive(Serialize)]
pub struct Exhaustive {
    /// Numbers of nodes, in ascending order.
    pub sizes: Vec<usize>,
    pub objects: u64,
    /// The further objects of these sizes, which the machine does not promise to coat.
    pub skipped: u64,
    every_start: bool,
    checked: bool,
}

impl Sweep<'_> {
    /// `None` unless some family was run as a whole, as it is, and without a failure.
    pub fn exhaustive(&self, summary: &Summary) -> Option<Exhaustive> {
        if self.shard != Shard::WHOLE || self.genus.is_some() || self.reading.repair || self.is_interrupted()
        {
            return None;
        }
        let passed = || summary.families.iter().filter(|(_, members)| members.run > 0 && !members.any_failed);
        let found = Exhaustive {
            sizes: passed().map(|(&size, _)| size).collect(),
            objects: passed().map(|(_, members)| members.run).sum(),
            skipped: passed().map(|(_, members)| members.skipped).sum(),
            every_start: self.depots == Depots::All,
            checked: self.check,
        };
        (!found.sizes.is_empty()).then_some(found)
    }
}
