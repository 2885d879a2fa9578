//! What `run` prints at the end, in words or as JSON.

use std::fmt::Display;

use serde_json::{Value, json};

use crate::cli::Status;
use crate::cli::terminal::{self, grouped};
use crate::files::Result;
use crate::interpret::End;
use crate::machine::Machine;
use crate::trial::{Outcome, Report};

/// Attachments may add rows and keys, and may fail the command.
pub struct Summary {
    text: String,
    pub json: Value,
    pub status: Status,
}

impl Summary {
    pub fn new(machine: &Machine, report: &Report) -> Self {
        let &Report { outcome, layer, tiled, stray, steps, tile_types, lower_bound, seconds, .. } = report;
        let reason = reason(machine, report);
        let mut summary = Self {
            text: format!("{outcome}: {reason}\n"),
            json: json!({
                "outcome": outcome.to_string(),
                "reason": reason,
                "layer": layer,
                "tiled": tiled,
                "stray": stray,
                "steps": steps,
                "tile_types": tile_types,
                "lower_bound": lower_bound,
                "seconds": seconds,
            }),
            status: if outcome == Outcome::Coated { Status::Success } else { Status::Failure },
        };
        summary.row(
            "tiled",
            format_args!("{} of the {} nodes around the object", grouped(tiled), grouped(layer)),
        );
        if stray > 0 {
            summary.row("stray tiles", format_args!("{} elsewhere", grouped(stray)));
        }
        summary.row("steps", grouped(steps));
        summary.row(
            "lower bound",
            format_args!("{} steps, for an agent that knows the object", grouped(lower_bound)),
        );
        summary.row("tile types", format_args!("{} used", grouped(tile_types)));
        summary.row("time", format_args!("{seconds:.3} s"));
        summary
    }

    pub fn row(&mut self, name: &str, value: impl Display) {
        self.text += &format!("  {name:<13}{value}\n");
    }

    pub fn print(self, as_json: bool) -> Result<Status> {
        if as_json { terminal::print_json(&self.json) } else { terminal::print(self.text) }?;
        Ok(self.status)
    }
}

fn reason(machine: &Machine, report: &Report) -> String {
    let happened = report.ending.describe(machine);
    match report.ending.end {
        End::Halted if report.outcome == Outcome::Coated => {
            format!("`{}` covered the object with one layer of tiles, and halted", machine.name)
        }
        End::Halted if report.tiled < report.layer => format!("{happened} before the object was covered"),
        End::Halted => format!("{happened} and left tiles outside the layer around the object"),
        End::StepLimit => format!("{happened}; --max-steps raises it"),
        _ => happened,
    }
}
