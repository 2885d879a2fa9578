//! One run of a sweep, with its check.

use std::ops::ControlFlow;

use super::row::Key;
use super::{Entrant, Figures, Interruption, NamedObject, Pool, Row, Sweep};
use crate::interpret::{Event, Observer};
use crate::lattice::{Action, Node};
use crate::machine::Task;
use crate::numbers::grouped;
use crate::object::{Layer, Object};
use crate::reference::Check;
use crate::trial::{Record, Report};
use crate::usage::blame_refused_action;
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

impl Sweep<'_> {
    /// Makes a run, and its record if that is needed. `object` is that of `on`, or a part of it.
    pub(super) fn measure(
        &self,
        entrant: &Entrant,
        pool: &Pool,
        on: &NamedObject,
        object: &Object,
        start: Node,
    ) -> (Row, Option<Record>) {
        let (machine, trial) = (&entrant.machine, self.trial(entrant, object, start));
        let mut outside = Outside { layer: trial.layer(), laid: 0 };
        let mut check = self.check.then(|| Check::new(trial.algorithm_name(), object, trial.layer()));
        let interruption = &mut Interruption(self.interrupted);
        let mut report = pool.lend(|cache| match &mut check {
            Some(check) => trial.run_with(cache, &mut [interruption, &mut outside, check]),
            None => trial.run_with(cache, &mut [interruption, &mut outside]),
        });
        let verdict = check.map(|check| check.verdict());
        let detail = match verdict.and_then(|verdict| verdict.fault) {
            Some(fault) => fault.to_string(),
            None if report.conclusion.is_success() => String::new(),
            None => {
                // This may repeat the run, so it is done only where its result is printed.
                blame_refused_action(machine, &trial, &mut report);
                match machine.task {
                    Task::Coat => format!("with {}, {}", tiled(&report), report.happened(machine)),
                    _ => report.reason(machine),
                }
            }
        };
        let figures = match report.heap_at_start.zip(report.heap_at_end) {
            Some((start, end)) => {
                Figures::Heap { diameter_at_start: start.diameter, diameter_at_end: end.diameter }
            }
            None => Figures::Object {
                genus: on.genus,
                lower_bound: (machine.task == Task::Coat).then_some(report.lower_bound),
                laid_outside: outside.laid,
            },
        };
        let is_needed = self.keeps_records || self.judge.is_some() && report.conclusion.is_success();
        let record = is_needed.then(|| Record::new(&entrant.name, &on.name, &trial, &report));
        let row = Row {
            key: Key::new(&entrant.name, &on.name, start),
            size: trial.nodes().len(),
            outcome: report.conclusion.name().into(),
            answer: report.answer,
            steps: report.steps,
            tile_types: report.tile_types,
            figures,
            check: verdict.map_or("", |verdict| verdict.result()).into(),
            detail,
        };
        (row, record)
    }
}

fn tiled(report: &Report) -> String {
    let strays = if report.stray > 0 { format!(" and {} outside", report.stray) } else { String::new() };
    format!("{} of {} nodes tiled{strays}", grouped(report.tiled), grouped(report.layer))
}
