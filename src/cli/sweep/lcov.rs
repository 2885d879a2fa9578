//! `--coverage`: how many runs reached each source line, in the format that editors and genhtml read.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::coverage::coverage;
use crate::cli::terminal;
use crate::files::{self, Error, Result};
use crate::language::{self, library};
use crate::sweep::{Entrant, Summary};
use crate::usage::Line;

/// Writes one record for each source file. The runs of machines that share a file are added up.
pub fn write(path: &Path, entrants: &[Entrant], summaries: &[Summary]) -> Result<()> {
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
