//! What the summary of a failed run says about where to look.

use itertools::Itertools;
use serde_json::json;

use super::Summary;
use super::follower::Follower;
use crate::cli::load;
use crate::files::Result;
use crate::interpret::{End, Ending};
use crate::machine::SourceLine;
use crate::numbers::grouped;
use crate::trial::{Report, Trial};

/// Of the untiled nodes and of the stray ones, the summary names this many.
const NODES_SHOWN: usize = 5;

/// `machine` is the MACHINE argument of the trial.
pub fn explain(machine: &str, trial: &Trial, report: &Report, summary: &mut Summary) -> Result<()> {
    let line = last_line(machine, trial, &report.ending)?;
    if let Some(line) = &line {
        summary.row("last line", format_args!("{}  {}", line.place(), line.text.trim()));
    }
    summary.json["last_line"] =
        json!(line.map(|line| json!({ "file": line.file, "line": line.number, "text": line.text.trim() })));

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
    Ok(())
}

/// The line of the last action where the program is at hand, and otherwise that of the last state.
fn last_line(machine: &str, trial: &Trial, ending: &Ending) -> Result<Option<SourceLine>> {
    let last_step = match ending.end {
        End::Stuck(Some(line)) => return Ok(Some(trial.machine[line].clone())),
        End::Halted => Some(ending.steps),
        End::Refused(..) => Some(ending.steps + 1),
        // No line is to blame for the end of such a run, so a second run would be a waste of time.
        _ => None,
    };
    if let Some(step) = last_step
        && let Some(program) = load::machine_with_trails(machine)?
    {
        let mut follower = Follower::before(step, &program, trial);
        follower.see(&ending.view);
        if let Some(line) = follower.last_line() {
            return Ok(Some(line.clone()));
        }
    }
    Ok(trial.machine[ending.state].origin.lines.first().map(|&line| trial.machine[line].clone()))
}
