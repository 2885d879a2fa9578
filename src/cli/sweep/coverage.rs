//! What the runs of a sweep used of each machine: in words, as JSON and as LCOV.

use std::path::Path;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::cli::terminal::{self, line_as_json};
use crate::files::{self, Result};
use crate::language::library;
use crate::machine::SourceLine;
use crate::numbers::{counted, grouped};
use crate::sweep::{Entrant, Summary};
use crate::usage::lcov::Lcov;
use crate::usage::{Coverage, Share};

/// One line, and below it the lines that were missed, unless the machine is built in and nobody asked.
pub fn in_words(Entrant { name, machine, .. }: &Entrant, summary: &Summary, is_asked_for: bool) -> String {
    let (coverage, is_exact) = (Coverage::of(machine, &summary.usage), summary.usage_is_exact());
    let share = |(Share { used, total }, noun): (Share, &str)| {
        // Rounding down keeps 100% for the whole.
        let percent = (1000 * used / total) as f64 / 10.0;
        format!("{} of {} ({percent}%)", grouped(used), counted(total as u64, noun))
    };
    let shares = [(coverage.states, "state"), (coverage.rules, "rule"), (coverage.share_of_lines(), "line")];
    let shares = shares.into_iter().filter(|(share, _)| share.total > 0).map(share).join(", ");
    let mut text = format!("{name} used {}{shares}", if is_exact { "" } else { "at least " });
    if !machine.annotated().has_trails() && !coverage.lines.is_empty() {
        text += "; a table has only the lines that have states";
    }
    if !is_exact {
        text += "; --coverage FILE counts every step";
    }
    text += ".";
    if is_asked_for || library::find(library::MACHINES, name).is_none() {
        let unreached = if is_exact { coverage.unreached() } else { Vec::new() };
        text += &listed("No run reached", &unreached);
        text += &listed("Dead, since no sequence of views leads there", &coverage.dead);
        text += &listed("Never called", &coverage.uncalled);
    }
    text
}

fn listed(heading: &str, lines: &[&SourceLine]) -> String {
    let Some(width) = lines.iter().map(|line| line.place().chars().count()).max() else {
        return String::new();
    };
    let rows = lines.iter().map(|line| format!("\n    {:<width$}  {}", line.place(), line.text.trim()));
    format!("\n  {heading}:{}", rows.format(""))
}

pub fn json(entrant: &Entrant, summary: &Summary) -> Value {
    let coverage = Coverage::of(&entrant.machine, &summary.usage);
    let listed = |lines: &[&SourceLine]| lines.iter().copied().map(line_as_json).collect_vec();
    json!({
        "exact": summary.usage_is_exact(),
        "steps_counted": summary.usage.steps,
        "states": coverage.states,
        "rules": coverage.rules,
        "lines": coverage.share_of_lines(),
        "lines_from": if entrant.machine.annotated().has_trails() { "program" } else { "states" },
        "unreached": summary.usage_is_exact().then(|| listed(&coverage.unreached())),
        "dead": listed(&coverage.dead),
        "uncalled": listed(&coverage.uncalled),
    })
}

pub fn write_lcov(path: &Path, entrants: &[Entrant], summaries: &[Summary]) -> Result<()> {
    let mut lcov = Lcov::default();
    for (entrant, summary) in entrants.iter().zip(summaries) {
        if entrant.machine.lines.is_empty() {
            let name = &entrant.name;
            terminal::note(format_args!(
                "note: {name}: the table has no source lines to cover; sweep its program"
            ));
        }
        lcov.add(entrant.name.as_ref(), &entrant.machine, &summary.usage)?;
    }
    for name in &lcov.missing {
        let path = path.display();
        terminal::note(format_args!(
            "note: {path} names {name} without a folder, since no file holds that source"
        ));
    }
    let text = lcov.text();
    if !text.is_empty() {
        return files::write(path, text);
    }
    // genhtml fails on an empty file.
    terminal::note(format_args!(
        "note: there is no line to cover, so {} is not written, and an older one is removed",
        path.display()
    ));
    files::remove(path)
}
