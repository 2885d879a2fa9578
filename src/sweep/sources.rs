//! From the OBJECT arguments of a sweep to single files and shapes.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::Span;
use crate::files::{Error, Result};
use crate::object::is_object_file;

const MAX_OBJECTS: usize = 1_000_000;

/// Opens folders and spells out ranges. `csv` is the sweep's own output, and so is no object.
pub fn sources(arguments: &[PathBuf], csv: Option<&Path>) -> Result<Vec<PathBuf>> {
    let csv = csv.and_then(|csv| fs::canonicalize(csv).ok());
    let mut sources = Vec::new();
    for argument in arguments {
        let room = MAX_OBJECTS.saturating_sub(sources.len());
        let found = match argument.to_str().and_then(|text| text.split_once(':')) {
            _ if argument.is_dir() => files_in(argument, csv.as_deref()),
            Some((name, ranges)) if is_range(name, ranges) && !argument.exists() => {
                shapes(name, ranges, room)
            }
            _ => Ok(vec![argument.clone()]),
        };
        sources.extend(found.map_err(|error| Error::in_file(argument, error))?);
    }
    Ok(sources.into_iter().unique().collect())
}

fn is_range(name: &str, parameters: &str) -> bool {
    // A single letter is a drive.
    name.len() > 1 && name.chars().all(|c| c.is_ascii_alphabetic()) && parameters.contains("..")
}

fn shapes(name: &str, ranges: &str, room: usize) -> Result<Vec<PathBuf>> {
    let spans: Vec<Span> = ranges.split(',').map(str::parse).try_collect()?;
    if spans.iter().map(|span| span.len()).fold(1, u64::saturating_mul) > room as u64 {
        return Err(Error::new(format!(
            "this takes the sweep past its limit of {MAX_OBJECTS} objects; use shorter ranges"
        )));
    }
    let values = spans.into_iter().map(Span::values).multi_cartesian_product();
    Ok(values.map(|values| format!("{name}:{}", values.iter().join(",")).into()).collect())
}

fn files_in(folder: &Path, csv: Option<&Path>) -> Result<Vec<PathBuf>> {
    let entries: Vec<_> = fs::read_dir(folder)
        .and_then(Iterator::collect)
        .map_err(|error| Error::new(format!("cannot list this folder: {error}; check its permissions")))?;
    let visible = entries.into_iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
    let is_output = |path: &Path| csv.is_some_and(|csv| fs::canonicalize(path).is_ok_and(|path| path == csv));
    let paths = visible.map(|entry| entry.path());
    let files = paths.filter(|path| is_object_file(path) && path.is_file() && !is_output(path)).sorted();
    if files.len() == 0 {
        return Err(Error::new(
            "this folder holds no object file, such as NAME.txt or NAME.stl; name its subfolders or files instead",
        ));
    }
    Ok(files.collect())
}
