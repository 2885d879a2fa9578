//! What the runs of a sweep used of each machine, in words and as JSON.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::cli::load;
use crate::files::{self, Result};
use crate::machine::SourceLine;
use crate::numbers::{counted, grouped};
use crate::sweep::{Entrant, Summary, Sweep};
use crate::usage::{Coverage, Share};

/// A linked machine with more states takes seconds to compile once more with its trails. That is put
/// off until it is known that the counts will be exact.
const QUICKLY_COMPILED_STATES: usize = 10_000;

fn is_slow_to_compile(Entrant { machine, .. }: &Entrant) -> bool {
    machine.call_depth() > 0 && machine.states.len() > QUICKLY_COMPILED_STATES
}

fn compile_trails(entrant: &Entrant) -> Result<()> {
    if let Some(with_trails) = load::machine_with_trails(&entrant.name)? {
        entrant.with_trails.get_or_init(|| with_trails);
    }
    Ok(())
}

/// Before the runs, during which the user may well edit the program. Unless its lines are needed, a
/// program that is too large with its trails is swept without them.
pub fn prepare(entrant: &Entrant, needs_lines: bool) -> Result<()> {
    if needs_lines {
        return compile_trails(entrant);
    }
    if !is_slow_to_compile(entrant) {
        let _ = compile_trails(entrant);
    }
    Ok(())
}

/// After the runs.
pub fn count(sweep: &Sweep, summaries: &mut [Summary]) {
    for (entrant, summary) in sweep.entrants.iter().zip(summaries).filter(|(_, summary)| summary.runs > 0) {
        if is_slow_to_compile(entrant) && summary.usage_is_exact() && entrant.with_trails.get().is_none() {
            let _ = compile_trails(entrant);
        }
        sweep.count_sample(entrant, summary);
    }
}

/// Whether the lines are only those that have states.
fn goes_by_states(entrant: &Entrant, summary: &Summary) -> bool {
    let is_table = files::extension(entrant.name.as_ref()) == "toml";
    entrant.with_trails.get().is_none() && (is_table || summary.usage_is_exact())
}

pub fn coverage<'m>(entrant: &'m Entrant, summary: &Summary) -> Coverage<'m> {
    let (usage, machine) = (&summary.usage, &entrant.machine);
    match entrant.with_trails.get() {
        Some(with_trails) => Coverage::of_program(usage, machine, with_trails),
        None if goes_by_states(entrant, summary) => Coverage::of_table(usage, machine),
        None => Coverage::lower_bound(usage, machine),
    }
}

pub fn in_words(entrant: &Entrant, summary: &Summary) -> String {
    let coverage = coverage(entrant, summary);
    let share = |(Share { used, total }, noun): (Share, &str)| {
        // Rounding down keeps 100% for the whole.
        let percent = (1000 * used / total) as f64 / 10.0;
        format!("{} of {} ({percent}%)", grouped(used), counted(total as u64, noun))
    };
    let shares = [(coverage.states, "state"), (coverage.rules, "rule"), (coverage.share_of_lines(), "line")];
    let shares = shares.into_iter().filter(|(share, _)| share.total > 0).map(share).join(", ");
    let is_exact = summary.usage_is_exact();
    let mut text =
        vec![format!("{} used {}{shares}.", entrant.name, if is_exact { "" } else { "at least " })];
    if goes_by_states(entrant, summary) && !coverage.lines.is_empty() {
        text.push(
            "A table has only the lines that have states, and a merged state counts for all its lines."
                .into(),
        );
    }
    if !is_exact {
        let (counted, all) = (grouped(summary.usage.steps), grouped(summary.steps));
        text.push(format!(
            "Counted in {counted} of {all} steps; --coverage FILE counts all, and lists unreached lines."
        ));
    } else if coverage.unreached().next().is_some() {
        let width = coverage.unreached().map(|line| line.place().chars().count()).max().unwrap_or(0);
        let listed = |line: &SourceLine| format!("  {:<width$}  {}", line.place(), line.text.trim());
        text.push("No run reached:".into());
        text.extend(coverage.unreached().map(listed));
    }
    text.join("\n  ")
}

pub fn json(entrant: &Entrant, summary: &Summary) -> Value {
    let coverage = coverage(entrant, summary);
    let line =
        |line: &SourceLine| json!({ "file": line.file, "line": line.number, "text": line.text.trim() });
    json!({
        "exact": summary.usage_is_exact(),
        "steps_counted": summary.usage.steps,
        "states": coverage.states,
        "rules": coverage.rules,
        "lines": coverage.share_of_lines(),
        "lines_from": if goes_by_states(entrant, summary) { "states" } else { "program" },
        "unreached": summary.usage_is_exact().then(|| coverage.unreached().map(line).collect_vec()),
    })
}
