//! What `run` prints at the end, in words or as JSON.

use std::fmt::Display;

use serde_json::{Value, json};

use crate::cli::Status;
use crate::cli::terminal;
use crate::files::Result;
use crate::interpret::End;
use crate::machine::{Machine, Task};
use crate::numbers::grouped;
use crate::trial::{HeapSize, Refusal, Report};

/// Attachments may add rows and keys, and may fail the command.
pub struct RunSummary {
    text: String,
    pub json: Value,
    pub status: Status,
}

impl RunSummary {
    pub fn new(machine: &Machine, report: &Report) -> Self {
        let &Report { conclusion, steps, tile_types, lower_bound, seconds, .. } = report;
        let remedy = if report.ending.end == End::StepLimit { "; --max-steps raises it" } else { "" };
        let reason = report.reason(machine) + remedy;
        let mut summary = Self {
            text: format!("{conclusion}: {reason}\n"),
            json: json!({ "outcome": conclusion.name(), "reason": reason }),
            status: if conclusion.is_success() { Status::Success } else { Status::Failure },
        };
        summary.json["answer"] = report.answer.clone().into();
        if let Some(answer) = &report.answer {
            summary.row("answer", answer);
        }
        let heap = report.heap_at_start.zip(report.heap_at_end);
        match heap {
            Some((start, end)) => summary.add_heap(start, end, [machine.starts_carrying, report.carrying]),
            None => summary.add_layer(machine.task, report),
        }
        summary.row("steps", grouped(steps));
        summary.json["steps"] = steps.into();
        summary.json["tile_types"] = tile_types.into();
        if machine.task == Task::Coat {
            let bound =
                format!("{} steps, for an agent that knows the layer and stays in it", grouped(lower_bound));
            summary.row("lower bound", bound);
            summary.json["lower_bound"] = lower_bound.into();
        }
        summary.row("tile types", format_args!("{} used", grouped(tile_types)));
        summary.row("time", format_args!("{seconds:.3} s"));
        summary.json["seconds"] = seconds.into();
        summary
    }

    fn add_layer(&mut self, task: Task, &Report { layer, tiled, stray, units, carrying, .. }: &Report) {
        self.row(
            "tiled",
            format_args!("{} of the {} nodes around the object", grouped(tiled), grouped(layer)),
        );
        if stray > 0 {
            let name = if task == Task::Coat { "stray tiles" } else { "other tiles" };
            self.row(name, format_args!("{} elsewhere", grouped(stray)));
        }
        if task == Task::Build {
            self.json["carrying"] = carrying.into();
        }
        self.json["layer"] = layer.into();
        self.json["tiled"] = tiled.into();
        self.json["stray"] = stray.into();
        self.json["units"] = units.into();
    }

    fn add_heap(&mut self, start: HeapSize, end: HeapSize, [starts_carrying, carrying]: [bool; 2]) {
        let helper = if starts_carrying { " and 1 in hand" } else { "" };
        let carried = if carrying { ", and 1 in the agent's hands" } else { "" };
        let [before, after] = [start, end].map(|heap| grouped(heap.tiles));
        self.row("tiles", format_args!("{before}{helper} at the start, {after} at the end{carried}"));
        let [before, after] = [start, end].map(|heap| heap.diameter.map_or("none".into(), grouped));
        let apart = if end.diameter.is_none() { ", where the tiles are not connected" } else { "" };
        self.row("diameter", format_args!("{before} at the start, {after} at the end{apart}"));
        for (key, heap) in [("start", start), ("end", end)] {
            self.json[key] = json!({ "tiles": heap.tiles, "diameter": heap.diameter });
        }
        self.json["carrying"] = carrying.into();
    }

    /// There is no answer for a run that did not do its task.
    pub fn add_judge(&mut self, answer: Option<Option<Refusal>>) {
        match answer {
            Some(None) => self.row("judge", "ok"),
            None => self.row("judge", "not asked, since the run did not do its task"),
            Some(Some(_)) => {}
        }
        self.json["judge"] = answer.map(|refusal| refusal.map_or("ok".into(), |Refusal(words)| words)).into();
    }

    pub fn row(&mut self, name: &str, value: impl Display) {
        self.text += &format!("  {name:<13}{value}\n");
    }

    pub fn print(self, as_json: bool) -> Result<Status> {
        if as_json { terminal::print_json(&self.json) } else { terminal::print(self.text) }?;
        Ok(self.status)
    }
}
