//! From the OBJECT arguments of a sweep to single objects.

use std::fs;
use std::path::{Path, PathBuf};

use itertools::{Either, Itertools};

use super::Span;
use crate::files::{Error, Result};
use crate::object::{Family, Imported, Object, Reading, is_object_file};

/// The most files, shapes and families that the arguments may name. Members do not count.
const MAX_OBJECTS: usize = 1_000_000;

/// The objects of a sweep, none of which is built yet.
pub struct Sources(Vec<Entry>);

enum Entry {
    /// A file or a shape.
    Single(PathBuf),
    Family(Family),
}

/// One object.
pub struct Source {
    /// What `run` takes for it.
    pub name: PathBuf,
    member: Option<(Family, Object)>,
}

impl Sources {
    /// Opens folders and spells out ranges. `csv` is the sweep's own output, and so is no object.
    pub fn new(arguments: &[PathBuf], csv: Option<&Path>) -> Result<Self> {
        let csv = csv.and_then(|csv| fs::canonicalize(csv).ok());
        let mut names = Vec::new();
        for argument in arguments {
            let room = MAX_OBJECTS.saturating_sub(names.len());
            let found = match argument.to_str().and_then(|text| text.split_once(':')) {
                _ if argument.is_dir() => files_in(argument, csv.as_deref()),
                Some((name, ranges)) if is_range(name, ranges) && !argument.exists() => {
                    shapes(name, ranges, room)
                }
                _ => Ok(vec![argument.clone()]),
            };
            names.extend(found.map_err(|error| Error::in_file(argument, error))?);
        }
        let (mut entries, mut families) = (Vec::new(), Vec::new());
        for name in names.into_iter().unique() {
            match name.to_str().and_then(Family::parse).transpose() {
                Ok(None) => entries.push(Entry::Single(name)),
                Ok(Some(family)) if families.contains(&family) => {}
                Ok(Some(family)) => {
                    families.push(family);
                    entries.push(Entry::Family(family));
                }
                Err(error) => return Err(Error::in_file(&name, error)),
            }
        }
        // A member that is named beside its family would get two rows.
        let lengths = families.into_iter().map(|family| (family, family.len())).collect_vec();
        let is_member = |name: &Path| {
            let index = name.to_str().and_then(|name| name.rsplit(',').next()?.parse().ok()).unwrap_or(0);
            lengths.iter().any(|&(family, len)| (1..=len).contains(&index) && *name == *family.name_of(index))
        };
        entries.retain(|entry| !matches!(entry, Entry::Single(name) if is_member(name)));
        Ok(Self(entries))
    }

    pub fn len(&self) -> u64 {
        self.0.iter().map(|entry| if let Entry::Family(family) = entry { family.len() } else { 1 }).sum()
    }

    pub fn has_family(&self) -> bool {
        self.0.iter().any(|entry| matches!(entry, Entry::Family(_)))
    }

    /// The files and single shapes.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().filter_map(|entry| if let Entry::Single(path) = entry { Some(&**path) } else { None })
    }

    /// Builds the members of a family only as they are asked for.
    pub fn iter(&self) -> impl Iterator<Item = Source> {
        self.0.iter().flat_map(|entry| match *entry {
            Entry::Single(ref name) => {
                Either::Left(std::iter::once(Source { name: name.clone(), member: None }))
            }
            Entry::Family(family) => Either::Right(family.members().map(move |(index, object)| Source {
                name: family.name_of(index).into(),
                member: Some((family, object)),
            })),
        })
    }
}

impl Source {
    /// The family that it is swept with.
    pub(super) fn family(&self) -> Option<Family> {
        self.member.as_ref().map(|&(family, _)| family)
    }

    pub fn load(self, reading: Reading) -> Result<Imported> {
        match self.member {
            Some((_, object)) if !reading.repair || object.narrow_holes().is_empty() => {
                Ok(Imported { object, notes: Vec::new() })
            }
            _ => reading.load(self.name),
        }
    }
}

fn is_range(name: &str, parameters: &str) -> bool {
    // A single letter is a drive.
    name.len() > 1 && name.chars().all(|c| c.is_ascii_alphabetic() || c == '-') && parameters.contains("..")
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
