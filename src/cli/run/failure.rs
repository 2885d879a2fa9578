//! What the summary of a failed run says about where to look.

use itertools::Itertools;
use serde_json::json;

use super::RunSummary;
use crate::cli::terminal::line_as_json;
use crate::numbers::grouped;
use crate::source_map::Compiled;
use crate::trial::{Report, Trial};
use crate::usage::last_line;

/// Of the untiled nodes and of the stray ones, the summary names this many.
const NODES_SHOWN: usize = 5;

pub fn explain(machine: &Compiled, trial: &Trial, report: &Report, summary: &mut RunSummary) {
    let line = report.refused_line.as_ref().or_else(|| last_line(machine, trial, &report.ending));
    if let Some(line) = &line {
        summary.row("last line", format_args!("{}  {}", line.place(), line.text.trim()));
    }
    summary.json["last_line"] = json!(line.map(line_as_json));

    let flaws = trial.flaws(report);
    for (name, nodes) in [("untiled", flaws.untiled), ("stray", flaws.stray)] {
        let (shown, hidden) = nodes.split_at(nodes.len().min(NODES_SHOWN));
        if !shown.is_empty() {
            let more = if hidden.is_empty() {
                String::new()
            } else {
                format!(" and {} more", grouped(hidden.len()))
            };
            summary.row(&format!("{name} at"), format_args!("{}{more}", shown.iter().format(" ")));
        }
        summary.json[format!("first_{name}")] =
            json!(shown.iter().map(|node| node.coordinates()).collect_vec());
    }
}
