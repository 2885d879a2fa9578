//! What the runs of a sweep used of each machine: in words, as JSON, and as an LCOV file.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::{Value, json};

use super::report::counted;
use crate::cli::terminal::{self, grouped};
use crate::files::{self, Error, Result};
use crate::language::{self, library};
use crate::machine::SourceLine;
use crate::sweep::{Entrant, Summary};
use crate::usage::{Coverage, Line, Share};

fn coverage<'m>(entrant: &'m Entrant, summary: &Summary) -> Coverage<'m> {
    Coverage::new(&summary.usage, &entrant.machine, entrant.with_trails.as_ref())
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
    if entrant.with_trails.is_none() && !coverage.lines.is_empty() {
        text.push(
            "These are only the lines that have states, and a state counts for all that were merged into it."
                .into(),
        );
        text.push("Sweep the .agent program for exact lines.".into());
    }
    if !is_exact {
        let (counted, all) = (grouped(summary.usage.steps), grouped(summary.steps));
        text.push(format!(
            "Counted in {counted} of {all} steps, shortest runs first. --coverage FILE counts all, and lists unreached lines."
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
        "lines_from": if entrant.with_trails.is_some() { "program" } else { "states" },
        "unreached": summary.usage_is_exact().then(|| coverage.unreached().map(line).collect_vec()),
    })
}

/// Writes one record for each source file. The runs of machines that share a file are added up.
pub fn write_lcov(path: &Path, entrants: &[Entrant], summaries: &[Summary]) -> Result<()> {
    let mut files = BTreeMap::<PathBuf, BTreeMap<u32, u64>>::new();
    for (entrant, summary) in entrants.iter().zip(summaries) {
        let coverage = coverage(entrant, summary);
        for lines in coverage.lines.chunk_by(|one, next| one.source.file == next.source.file) {
            let counts = files.entry(source_path(entrant, lines, path)?).or_default();
            lines.iter().for_each(|line| *counts.entry(line.source.number).or_default() += line.runs);
        }
    }
    let record = |(source, counts): (&PathBuf, &BTreeMap<u32, u64>)| {
        // The format has no way to quote a line break.
        let source = source.to_string_lossy().replace(char::is_control, "?");
        let lines = counts.iter().map(|(number, runs)| format!("DA:{number},{runs}\n")).join("");
        let (found, hit) = (counts.len(), counts.values().filter(|&&runs| runs > 0).count());
        format!("TN:\nSF:{source}\n{lines}LF:{found}\nLH:{hit}\nend_of_record\n")
    };
    files::write(path, files.iter().map(record).join(""))
}

/// Where the file with these lines is. A machine knows only its name, so it is looked for where the
/// compiler looks for a module, and known by its text. A built-in source is copied to `LCOV.sources`.
fn source_path(entrant: &Entrant, lines: &[Line], lcov: &Path) -> Result<PathBuf> {
    let name = &lines[0].source.file;
    let has_the_lines = |source: &language::Source| {
        let text = source.text.lines().collect_vec();
        let text_at = |number: u32| Some(text.get((number as usize).checked_sub(1)?)?.trim());
        lines.iter().all(|line| text_at(line.source.number) == Some(line.source.text.trim()))
    };
    let absolute = |path: PathBuf| fs::canonicalize(&path).unwrap_or(path);

    let is_built_in = library::find(library::MACHINES, &entrant.name).is_some();
    let folder = Path::new(&entrant.name).parent().filter(|_| !is_built_in);
    let mut own =
        folder.into_iter().flat_map(|folder| [folder.join(name), folder.join("modules").join(name)]);
    if let Some(path) =
        own.find(|path| path.is_file() && language::read(path).is_ok_and(|it| has_the_lines(&it)))
    {
        return Ok(absolute(path));
    }
    let stem = name.trim_end_matches(".agent");
    let built_in =
        [library::MACHINES, library::MODULES].into_iter().filter_map(|among| library::find(among, stem));
    let is_beside_a_file = lcov.is_file() || !lcov.exists();
    let Some(source) = built_in.into_iter().find(has_the_lines).filter(|_| is_beside_a_file) else {
        let lcov = lcov.display();
        terminal::note(format_args!(
            "note: {lcov} names {name} without a folder, since no file holds that source"
        ));
        return Ok(name.into());
    };
    let folder = lcov.with_added_extension("sources");
    fs::create_dir_all(&folder).map_err(|error| {
        Error::in_file(&folder, format!("cannot make this folder: {error}; give --coverage another name"))
    })?;
    let copy = folder.join(&source.path);
    files::write(&copy, source.text)?;
    Ok(absolute(copy))
}
