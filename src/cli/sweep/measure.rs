//! One run of a sweep, with its check.

use std::ops::ControlFlow;

use super::Options;
use crate::cli::run::judge;
use crate::cli::terminal::grouped;
use crate::interpret::{Event, Observer};
use crate::lattice::Action;
use crate::machine::Machine;
use crate::object::{Layer, Object};
use crate::sweep::Measurement;
use crate::trial::setup::Trial;
use crate::trial::{Cache, Outcome};
use crate::world::World;

/// Counts placements outside the layer, which the world forgets once the tile is taken up again.
struct Outside<'a> {
    layer: &'a Layer,
    laid: u64,
}

impl Observer for Outside<'_> {
    /// Until a tile has been laid outside, none of the edits that are repeated can do so.
    fn needs_every_edit(&self) -> bool {
        self.laid > 0
    }

    fn event(&mut self, event: &Event, _: &World) -> ControlFlow<()> {
        self.laid += u64::from(matches!(event.action, Action::Place(_)) && !self.layer.contains(event.node));
        ControlFlow::Continue(())
    }
}

pub fn measure(
    options: &Options,
    machine: &Machine,
    object: &Object,
    layer: &Layer,
    cache: &mut Cache,
) -> Measurement {
    let mut trial = Trial::new(machine, object, Some(layer.depot())).expect("the depot is that of a layer");
    trial.max_steps = options.max_steps.unwrap_or(trial.max_steps);
    let mut outside = Outside { layer, laid: 0 };
    let mut judge = options.check.then(|| judge(&trial));
    let report = match &mut judge {
        Some(judge) => trial.run_with(cache, &mut [&mut outside, judge]),
        None => trial.run_with(cache, &mut [&mut outside]),
    };
    let verdict = judge.map(|judge| judge.verdict());
    let detail = match verdict.and_then(|verdict| verdict.fault) {
        Some(fault) => fault.to_string(),
        None if report.outcome == Outcome::Coated => String::new(),
        None => {
            let (tiled, layer) = (grouped(report.tiled), grouped(report.layer));
            let strays =
                if report.stray > 0 { format!(" and {} outside", report.stray) } else { String::new() };
            format!("with {tiled} of {layer} nodes tiled{strays}, {}", report.ending.describe(machine))
        }
    };
    Measurement {
        outcome: report.outcome,
        steps: report.steps,
        tile_types: report.tile_types,
        laid_outside: outside.laid,
        check: verdict.map_or("", |verdict| verdict.result()),
        detail,
    }
}
