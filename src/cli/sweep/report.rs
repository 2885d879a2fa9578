//! What a sweep prints.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::cli::terminal::{self, grouped};
use crate::files::Error;
use crate::object::Reading;
use crate::sweep::{Entrant, Results, Summary, Sweep};

/// The most notes, and errors, on single objects that are printed.
const NOTES_SHOWN: usize = 10;

pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// Says on standard error what was changed, left out or not run again.
pub fn notes(sweep: &Sweep, results: &Results) {
    let note = |text: String| terminal::note(format_args!("note: {text}"));
    results.notes.iter().take(NOTES_SHOWN).cloned().for_each(note);
    if results.notes.len() > NOTES_SHOWN {
        note(format!("and {} on reading objects", counted(results.notes.len() - NOTES_SHOWN, "more note")));
    }
    if results.other_genus > 0 {
        note(format!("--genus left out {}", counted(results.other_genus, "object")));
    }
    for (index, entrant) in sweep.entrants.iter().enumerate() {
        let misfits = results.misfits.iter().filter(|misfit| misfit.entrant == index).collect_vec();
        if let Some(first) = misfits.first() {
            note(format!(
                "{} skipped {} that it does not promise to coat, the first being {}: {}; --force runs it anyway",
                entrant.name,
                counted(misfits.len(), "object"),
                sweep.sources[first.source].display(),
                first.reason
            ));
        }
    }
    let resumed = results.runs.iter().filter(|run| run.resumed).count();
    if resumed > 0 {
        note(format!(
            "took {} of {} from the CSV file",
            grouped(resumed),
            counted(results.runs.len(), "run")
        ));
    }
    for error in results.unreadable.iter().take(NOTES_SHOWN) {
        terminal::note(format_args!("error: {error}"));
    }
    if results.unreadable.len() > NOTES_SHOWN {
        note(format!("and {}", counted(results.unreadable.len() - NOTES_SHOWN, "more error")));
    }
}

pub fn nothing_ran(results: &Results) -> Error {
    let remedy = if !results.misfits.is_empty() {
        "choose other objects, or add --force"
    } else if results.other_genus > 0 {
        "choose other objects, or widen --genus"
    } else {
        "name an object that can be read"
    };
    Error::new(format!("nothing was left to run; {remedy}"))
}

pub fn table(entrants: &[Entrant], summaries: &[Summary]) -> String {
    let header =
        ["machine", "states", "runs", "failed", "skipped", "tile types", "steps/bound", "range", "exponent"];
    let ratio = |ratio: f64| if ratio < 100.0 { format!("{ratio:.2}") } else { grouped(ratio.round()) };
    let row = |(entrant, summary): (&Entrant, &Summary)| {
        let ratios = summary.steps_over_bound();
        [
            Some(entrant.name.clone()),
            Some(grouped(entrant.machine.states.len())),
            Some(grouped(summary.runs)),
            Some(grouped(summary.failed)),
            Some(grouped(summary.skipped)),
            summary.tile_types().map(grouped),
            ratios.map(|[_, median, _]| ratio(median)),
            ratios.map(|[least, _, most]| format!("{} to {}", ratio(least), ratio(most))),
            summary.fit().map(|fit| format!("{:.2}", fit.exponent)),
        ]
        .map(|cell| cell.unwrap_or_else(|| "-".into()))
    };
    let rows =
        [header.map(String::from)].into_iter().chain(entrants.iter().zip(summaries).map(row)).collect_vec();
    let padded = |(column, cell): (usize, &String)| {
        let width = rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        if column == 0 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
    };
    rows.iter().map(|row| row.iter().enumerate().map(padded).join("  ") + "\n").collect()
}

pub fn json(entrants: &[Entrant], summaries: &[Summary]) -> Value {
    let rounded = |value: f64| (value * 1000.0).round() / 1000.0;
    let machines = entrants.iter().zip(summaries).map(|(entrant, summary)| {
        json!({
            "machine": entrant.name,
            "states": entrant.machine.states.len(),
            "runs": summary.runs,
            "failed": summary.failed,
            "skipped": summary.skipped,
            "tile_types": summary.tile_types(),
            "steps_over_bound": summary.steps_over_bound().map(|[least, median, most]| {
                json!({ "min": least, "median": rounded(median), "max": most })
            }),
            "exponent": summary.fit().map(|fit| rounded(fit.exponent)),
        })
    });
    json!({ "machines": machines.collect_vec() })
}

/// The options that make `run` read an object in the same way.
pub fn reading_flags(reading: Reading) -> Vec<String> {
    let Reading { size, repair, voxels, skewed } = reading;
    let switches = [(repair, "--repair"), (voxels, "--voxels"), (skewed, "--skewed")];
    let set = switches.into_iter().filter(|&(set, _)| set).map(|(_, flag)| flag.to_owned());
    size.map(|size| format!("--size {size}")).into_iter().chain(set).collect()
}
