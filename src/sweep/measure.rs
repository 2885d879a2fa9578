//! One run of a sweep, with its check.

use std::ops::ControlFlow;

use super::Measurement;
use crate::interpret::{Event, Observer};
use crate::lattice::Action;
use crate::numbers::grouped;
use crate::object::Layer;
use crate::reference::Check;
use crate::trial::{Cache, Report, Trial};
use crate::world::World;

/// Counts placements outside the layer, which the world forgets once the tile is taken up again.
struct Outside<'a> {
    layer: Option<&'a Layer>,
    laid: u64,
}

impl Observer for Outside<'_> {
    /// Until a tile has been laid outside, none of the edits that are repeated can do so.
    fn needs_every_edit(&self) -> bool {
        self.laid > 0
    }

    fn event(&mut self, event: &Event, _: &World) -> ControlFlow<()> {
        let is_outside = |layer: &Layer| !layer.contains(event.node);
        self.laid +=
            u64::from(matches!(event.action, Action::Place(_)) && self.layer.is_some_and(is_outside));
        ControlFlow::Continue(())
    }
}

pub fn measure(trial: &Trial, cache: &mut Cache, observer: &mut dyn Observer, check: bool) -> Measurement {
    let mut outside = Outside { layer: trial.layer(), laid: 0 };
    let mut check = check.then(|| Check::of_run(&trial.machine.name, trial.object, trial.layer()));
    let report = match &mut check {
        Some(check) => trial.run_with(cache, &mut [observer, &mut outside, check]),
        None => trial.run_with(cache, &mut [observer, &mut outside]),
    };
    let verdict = check.map(|check| check.verdict());
    let detail = match verdict.and_then(|verdict| verdict.fault) {
        Some(fault) => fault.to_string(),
        None if report.conclusion.is_success() => String::new(),
        None if trial.machine.task.starts_from_heap() => report.reason(trial.machine),
        None => format!("with {}, {}", tiled(&report), report.ending.describe(trial.machine)),
    };
    let check = verdict.map_or("", |verdict| verdict.result());
    Measurement { report, laid_outside: outside.laid, check, detail }
}

fn tiled(report: &Report) -> String {
    let strays = if report.stray > 0 { format!(" and {} outside", report.stray) } else { String::new() };
    format!("{} of {} nodes tiled{strays}", grouped(report.tiled), grouped(report.layer))
}
