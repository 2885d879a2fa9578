//! What a sweep over whole families has shown.

use itertools::Itertools;
use serde::Serialize;

use super::results::Members;
use super::{Depots, Shard, Summary, Sweep};
use crate::object::Family;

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
    judged: bool,
    /// Only the objects in the plane were run.
    pub planar: bool,
}

impl Sweep<'_> {
    /// The families in space, and then those in the plane, that were run as a whole, as they are, and
    /// without a failure.
    pub fn exhaustive(&self, summary: &Summary) -> Vec<Exhaustive> {
        if self.shard != Shard::WHOLE || self.genus.is_some() || self.reading.repair || self.is_interrupted()
        {
            return Vec::new();
        }
        let passed = summary.families.iter().filter(|(_, members)| members.run > 0 && !members.any_failed);
        let shown = |families: &[(&Family, &Members)]| Exhaustive {
            sizes: families.iter().map(|(family, _)| family.size).collect(),
            objects: families.iter().map(|(_, members)| members.run).sum(),
            skipped: families.iter().map(|(_, members)| members.skipped).sum(),
            every_start: self.depots == Depots::All,
            checked: self.check,
            judged: self.judge.is_some(),
            planar: families[0].0.is_planar,
        };
        passed.collect_vec().chunk_by(|one, next| one.0.is_planar == next.0.is_planar).map(shown).collect()
    }
}
