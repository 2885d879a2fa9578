//! What a sweep prints.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde_json::{Value, json};

use super::{coverage, failure};
use crate::cli::terminal;
use crate::files::Error;
use crate::machine::{Task, Terms};
use crate::numbers::{counted, grouped};
use crate::sweep::{Depots, Entrant, Exhaustive, Results, Summary, Sweep};

/// The most notes, and errors, on single objects that are printed.
const NOTES_SHOWN: usize = 10;

/// Says on standard error what was changed, left out or not run again.
pub fn notes(sweep: &Sweep, results: &Results) {
    let note = |text: String| terminal::note(format_args!("note: {text}"));
    let mut on_reading = results.notes.values().flatten().cloned();
    on_reading.by_ref().take(NOTES_SHOWN).for_each(note);
    if let more @ 1.. = on_reading.count() as u64 {
        note(format!("and {} on reading objects", counted(more, "more note")));
    }
    if results.other_genus > 0 {
        note(format!("--genus left out {}", counted(results.other_genus, "object")));
    }
    for (entrant, summary) in sweep.entrants.iter().zip(&results.summaries) {
        if let Some((first, reason)) = &summary.first_skipped {
            note(format!(
                "{} skipped {} that it does not promise to {}, the first being {}: {}; --force runs it anyway",
                entrant.name,
                counted(summary.skipped, "object"),
                entrant.machine.task.terms().to_do,
                first.name.display(),
                reason
            ));
        }
    }
    if results.resumed > 0 {
        note(format!(
            "took {} of {} from the CSV file",
            grouped(results.resumed),
            counted(results.runs(), "run")
        ));
    }
    if sweep.judge.is_some() && results.resumed_successes > 0 {
        note(format!(
            "the judge passed {} in an earlier sweep, and was not asked again; if a module that it imports \
             has changed since, give --csv a new file",
            counted(results.resumed_successes, "run")
        ));
    }
    let mut errors = results.unreadable.values();
    errors.by_ref().take(NOTES_SHOWN).for_each(|error| terminal::note(format_args!("error: {error}")));
    if let more @ 1.. = errors.count() as u64 {
        note(format!("and {}", counted(more, "more error")));
    }
}

pub fn nothing_ran(results: &Results) -> Error {
    let remedy = if results.summaries.iter().any(|summary| summary.skipped > 0) {
        "choose other objects, or add --force"
    } else if results.other_genus > 0 {
        "choose other objects, or widen --genus"
    } else {
        "name an object that can be read"
    };
    Error::new(format!("nothing was left to run; {remedy}"))
}

/// The table, then what each machine used, then what was shown exhaustively.
pub fn text(sweep: &Sweep, results: &Results) -> String {
    let ran = || sweep.entrants.iter().zip(&results.summaries).filter(|(_, summary)| summary.runs > 0);
    let used = ran()
        .filter(|_| !sweep.is_interrupted())
        .map(|(entrant, summary)| coverage::in_words(entrant, summary, sweep.counts_every_run));
    let shown = ran().flat_map(|(entrant, summary)| {
        sweep.exhaustive(summary).into_iter().map(|shown| exhaustive(sweep, entrant, &shown))
    });
    let answers = ran().filter_map(|(entrant, summary)| answers(entrant, summary)).join("\n");
    let paragraphs = [table(sweep, &results.summaries), answers, { used }.join("\n"), { shown }.join("\n")];
    paragraphs.iter().filter(|paragraph| !paragraph.is_empty()).join("\n\n") + "\n"
}

/// Also an answer that no run gave is counted.
fn answer_counts<'e>(entrant: &'e Entrant, summary: &Summary) -> BTreeMap<&'e str, u64> {
    let count = |answer| summary.answers.get(answer).copied().unwrap_or(0);
    entrant.machine.answers.iter().map(|answer| (&**answer, count(answer))).collect()
}

fn answers(entrant: &Entrant, summary: &Summary) -> Option<String> {
    let counts = answer_counts(entrant, summary);
    let silent = summary.runs - counts.values().sum::<u64>();
    let given = counts.iter().map(|(answer, &runs)| format!("`{answer}` in {}", counted(runs, "run")));
    let mut parts = given.chain((silent > 0).then(|| format!("nothing in {}", counted(silent, "run"))));
    (!counts.is_empty()).then(|| format!("{} answered {}.", entrant.name, parts.join(", ")))
}

fn exhaustive(sweep: &Sweep, entrant: &Entrant, shown: &Exhaustive) -> String {
    let Terms { does, to_do, whole, part, start, .. } = entrant.machine.task.terms();
    let sizes = match shown.sizes[..] {
        [only] => counted(only as u64, part),
        [1, .., last] if last == shown.sizes.len() => format!("up to {last} {part}s"),
        _ => format!("{} {part}s", shown.sizes.iter().join(" or ")),
    };
    let objects = match shown.skipped {
        0 => format!("({})", grouped(shown.objects)),
        skipped => {
            let (run, all) = (grouped(shown.objects), grouped(shown.objects + skipped));
            format!("that it promises to {to_do} ({run} of {all})")
        }
    };
    let starts = match sweep.depots {
        Depots::All => format!("every {start}"),
        Depots::Default => format!("the default {start} only"),
        Depots::Random(_) => format!("random {start}s only"),
    };
    let check = match (sweep.check, sweep.judge.is_some()) {
        (true, true) => "and passes --check and the judge",
        (true, false) => "and passes --check",
        (false, true) => "and passes the judge, without --check",
        (false, false) => "without --check",
    };
    let (machine, planar) = (&entrant.name, if shown.planar { "planar " } else { "" });
    format!(
        "Exhaustive: {machine} {does} every connected {planar}{whole} of {sizes} {objects}, from {starts}, {check}."
    )
}

fn table(sweep: &Sweep, summaries: &[Summary]) -> String {
    let on_heaps = sweep.task().starts_from_heap();
    let all_coat = sweep.entrants.iter().all(|entrant| entrant.machine.task == Task::Coat);
    let figure =
        |value: f64| if value < 100.0 && all_coat { format!("{value:.2}") } else { grouped(value.round()) };
    let cells = |(entrant, summary): (&Entrant, &Summary)| {
        let (cost, spread) = if all_coat {
            ("steps/bound", summary.spread_of_steps_over_bound())
        } else {
            ("steps", summary.spread_of_steps())
        };
        let mut cells = vec![
            ("machine", Some(entrant.name.clone())),
            ("states", Some(grouped(entrant.machine.states.len()))),
            ("runs", Some(grouped(summary.runs))),
            ("failed", Some(grouped(summary.failed))),
        ];
        cells.extend((!on_heaps).then(|| ("skipped", Some(grouped(summary.skipped)))));
        cells.extend([
            ("tile types", summary.tile_types.map(grouped)),
            (cost, spread.map(|spread| figure(spread.median))),
            (
                "range",
                spread.map(|spread| format!("{} to {}", figure(spread.least), figure(spread.greatest))),
            ),
            ("exponent", summary.fit().map(|fit| format!("{:.2}", fit.exponent))),
        ]);
        cells
    };
    let machines = sweep.entrants.iter().zip(summaries).map(cells).collect_vec();
    let header = machines[0].iter().map(|&(name, _)| name).collect_vec();
    let body =
        machines.iter().map(|cells| cells.iter().map(|(_, cell)| cell.as_deref().unwrap_or("-")).collect());
    let rows = [header].into_iter().chain(body).collect_vec();
    let padded = |(column, cell): (usize, &&str)| {
        let width = rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        if column == 0 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
    };
    rows.iter().map(|row| row.iter().enumerate().map(padded).join("  ")).join("\n")
}

pub fn json(sweep: &Sweep, results: &Results) -> Value {
    let rounded = |value: f64| (value * 1000.0).round() / 1000.0;
    let machines = sweep.entrants.iter().zip(&results.summaries).map(|(entrant, summary)| {
        let (cost, spread) = match entrant.machine.task {
            Task::Coat => ("steps_over_bound", summary.spread_of_steps_over_bound()),
            _ => ("steps", summary.spread_of_steps()),
        };
        json!({
            "machine": entrant.name,
            "states": entrant.machine.states.len(),
            "runs": summary.runs,
            "failed": summary.failed,
            "skipped": summary.skipped,
            "answers": answer_counts(entrant, summary),
            "tile_types": summary.tile_types,
            cost: spread.map(|spread| {
                json!({ "min": spread.least, "median": rounded(spread.median), "max": spread.greatest })
            }),
            "exponent": summary.fit().map(|fit| rounded(fit.exponent)),
            "coverage": (!sweep.is_interrupted()).then(|| coverage::json(entrant, summary)),
            "exhaustive": sweep.exhaustive(summary).first(),
            "smallest_failure": summary.smallest_failure.as_ref().map(|(run, row)| json!({
                "object": run.on.name.to_string_lossy(),
                "nodes": run.on.object.node_count(),
                "start": run.start.coordinates(),
                "detail": row.detail,
                "command": failure::command(sweep, run),
            })),
        })
    });
    json!({ "machines": machines.collect_vec(), "interrupted": sweep.is_interrupted() })
}
