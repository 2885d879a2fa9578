//! How many runs reached each source line, in the format that editors and genhtml read.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::{Coverage, Usage};
use crate::files::Result;
use crate::language::{self, Source, library};
use crate::machine::SourceLine;
use crate::source_map::{Compiled, SourceFile};

/// The runs of machines that share a source file are added up.
#[derive(Default)]
pub struct Lcov {
    files: BTreeMap<PathBuf, BTreeMap<u32, u64>>,
    /// The names of the files that were not found, and so have no folder.
    pub missing: Vec<String>,
}

impl Lcov {
    /// `origin` is where the machine was loaded from.
    pub fn add(&mut self, origin: &Path, machine: &Compiled, usage: &Usage) -> Result<()> {
        for lines in Coverage::of(machine, usage).lines.chunk_by(|one, next| one.0.file == next.0.file) {
            let name = &lines[0].0.file;
            let path = match machine.source_map.files.iter().find(|file| file.name == *name) {
                Some(SourceFile { path: Some(path), .. }) => Some(path.clone()),
                Some(file) => Some(library::cached(&Source { path: name.into(), text: file.text.clone() })?),
                None => source_of_table(origin, lines)?,
            };
            self.missing.extend(path.is_none().then(|| name.clone()));
            let path = path.map_or_else(|| name.into(), |path| fs::canonicalize(&path).unwrap_or(path));
            let counts = self.files.entry(path).or_default();
            lines.iter().for_each(|(line, runs)| *counts.entry(line.number).or_default() += runs);
        }
        Ok(())
    }

    pub fn text(&self) -> String {
        let record = |(source, counts): (&PathBuf, &BTreeMap<u32, u64>)| {
            // The format has no way to quote a line break.
            let source = in_usual_form(&source.to_string_lossy()).replace(char::is_control, "?");
            let lines = counts.iter().map(|(number, runs)| format!("DA:{number},{runs}\n")).join("");
            let (found, hit) = (counts.len(), counts.values().filter(|&&runs| runs > 0).count());
            format!("TN:\nSF:{source}\n{lines}LF:{found}\nLH:{hit}\nend_of_record\n")
        };
        self.files.iter().map(record).join("")
    }
}

/// On Windows, a canonical path begins with `\\?\`, which many tools cannot read.
fn in_usual_form(path: &str) -> String {
    match path.strip_prefix(r"\\?\UNC\") {
        Some(on_a_server) => format!(r"\\{on_a_server}"),
        None => path.strip_prefix(r"\\?\").unwrap_or(path).into(),
    }
}

/// A table knows only the name of the file with these lines. It is looked for where the compiler
/// looks for a module, and known by its text.
fn source_of_table(table: &Path, lines: &[(&SourceLine, u64)]) -> Result<Option<PathBuf>> {
    let (name, folder) = (&lines[0].0.file, table.parent().unwrap_or(table));
    let has_the_lines = |source: &Source| {
        let text = source.text.lines().collect_vec();
        let text_at = |number: u32| Some(text.get((number as usize).checked_sub(1)?)?.trim());
        lines.iter().all(|(line, _)| text_at(line.number) == Some(line.text.trim()))
    };
    let own =
        [folder.join(name), folder.join("modules").join(name)].into_iter().filter(|path| path.is_file());
    if let Some(source) = own.filter_map(|path| language::read(&path).ok()).find(has_the_lines) {
        return Ok(Some(source.path));
    }
    let built_in = [library::MACHINES, library::MODULES]
        .map(|among| library::find(among, name.trim_end_matches(".agent")));
    built_in.into_iter().flatten().find(has_the_lines).map(|source| library::cached(&source)).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_canonical_path_of_windows_is_written_as_tools_expect_it() {
        for (path, usual) in [(r"\\?\C:\m.agent", r"C:\m.agent"), (r"\\?\UNC\lab\m.agent", r"\\lab\m.agent")]
        {
            let lcov = Lcov { files: [(path.into(), BTreeMap::new())].into(), ..Lcov::default() };
            assert!(lcov.text().contains(&format!("SF:{usual}\n")), "{path}");
        }
    }
}
