//! The open files, and the programs that they belong to.
//!
//! A module has no table of its own, and the names after its `needs` mean something only in a program.
//! So an open module is shown as part of a program that uses it: an open one if there is one, and else
//! one from its folder. Only a module that no such program uses is checked on its own.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use itertools::Itertools;
use lsp_types::{Location, Position, Range, Uri};

use super::analysis::{Analysis, Table, folder_of};
use super::compilation::{Compilation, Finished};
use super::documents::{Documents, Identity};
use super::positions::Unit;
use crate::files;
use crate::language::{Span, library};

#[derive(Default)]
pub struct Workspace {
    pub documents: Documents,
    pub unit: Unit,
    /// Each analysis, by the file from which it starts: a program, or a module that no program uses.
    pub analyses: BTreeMap<Identity, Analysis>,
    /// For each open file: the analysis in which it is shown, and its position among the sources there.
    homes: BTreeMap<Identity, (Identity, usize)>,
    /// For open modules: the program on the disk that was found to use it. That search checks a whole
    /// folder, so it is not repeated for each keystroke.
    pub users_on_disk: BTreeMap<Identity, Option<PathBuf>>,
}

/// One file of an analysis.
#[derive(Clone, Copy)]
pub struct InFile<'w> {
    pub analysis: &'w Analysis,
    pub file: usize,
    pub unit: Unit,
}

impl Workspace {
    pub fn file(&self, uri: &Uri) -> Option<InFile<'_>> {
        self.open_file(&Identity::of_uri(uri))
    }

    pub fn open_file(&self, identity: &Identity) -> Option<InFile<'_>> {
        let (home, file) = self.homes.get(identity)?;
        Some(InFile { analysis: self.analyses.get(home)?, file: *file, unit: self.unit })
    }

    /// Checks all open files again. The work on a table is dropped only if its program has changed.
    pub fn check(&mut self) {
        let mut earlier = std::mem::take(&mut self.analyses);
        self.homes.clear();
        let mut modules = Vec::new();
        for (identity, document) in &self.documents {
            let analysis = Analysis::new(&document.path(), &self.documents);
            if analysis.is_module {
                modules.push((identity.clone(), analysis));
            } else {
                self.homes.insert(identity.clone(), (identity.clone(), 0));
                self.analyses.insert(identity.clone(), analysis);
            }
        }
        for (module, alone) in modules {
            let home = self.find_user(&module).unwrap_or_else(|| {
                self.analyses.insert(module.clone(), alone);
                (module.clone(), 0)
            });
            self.homes.insert(module, home);
        }
        for (identity, analysis) in &mut self.analyses {
            let is_same = |old: &Analysis| {
                old.sources().files() == analysis.sources().files() && old.errors == analysis.errors
            };
            if let Some(old) = earlier.remove(identity).filter(is_same) {
                analysis.table = old.table;
            }
        }
    }

    /// Finds a program that uses an open module, with exactly the text that the editor shows. Gives that
    /// program, and the module's position among its sources.
    fn find_user(&mut self, module: &Identity) -> Option<(Identity, usize)> {
        let document = &self.documents[module];
        let text = document.source().ok()?.text;
        let position_in = |user: &Analysis| {
            user.position_of(module).filter(|&file| !user.is_module && user.sources().file(file).text == text)
        };
        let known = self.analyses.iter().find_map(|(user, it)| Some((user.clone(), position_in(it)?)));
        if known.is_some() {
            return known;
        }
        let candidates = match self.users_on_disk.get(module) {
            Some(user) => user.iter().cloned().collect(),
            None => programs_around(&document.path()),
        };
        let found = candidates.into_iter().find_map(|path| {
            let user = Analysis::new(&path, &self.documents);
            Some((path, position_in(&user)?, user))
        });
        self.users_on_disk.insert(module.clone(), found.as_ref().map(|(path, ..)| path.clone()));
        let (path, file, user) = found?;
        self.analyses.insert(Identity::of(&path), user);
        Some((Identity::of(&path), file))
    }

    /// The time at which the next program is due to be compiled.
    pub fn next_due(&self) -> Option<Instant> {
        let due = |analysis: &Analysis| if let Table::Due(at) = analysis.table { Some(at) } else { None };
        self.analyses.values().filter_map(due).min()
    }

    /// Starts to compile the programs whose pause has ended.
    pub fn start_due(&mut self, report: impl Fn(Finished) + Clone + Send + 'static) {
        for analysis in self.analyses.values_mut() {
            if matches!(analysis.table, Table::Due(at) if at <= Instant::now()) {
                analysis.table = Table::Compiling(Compilation::start(analysis, report.clone()));
            }
        }
    }

    /// Keeps the result of a compilation, unless its program has been edited since. Tells whether it was
    /// kept.
    pub fn accept(&mut self, Finished { number, findings }: Finished) -> bool {
        let mut tables = self.analyses.values_mut().map(|analysis| &mut analysis.table);
        let waiting = tables.find(|table| matches!(table, Table::Compiling(it) if it.number == number));
        waiting.map(|table| *table = Table::Done(findings)).is_some()
    }
}

/// The files from which `use` can reach the module at `path`.
fn programs_around(path: &Path) -> Vec<PathBuf> {
    let own = folder_of(path);
    let above = own.filter(|folder| folder.ends_with("modules")).and_then(Path::parent);
    let entries = own.into_iter().chain(above).flat_map(fs::read_dir).flatten().flatten();
    let paths = entries.map(|entry| entry.path());
    paths.filter(|other| files::extension(other) == "agent" && other.is_file()).sorted().collect()
}

impl InFile<'_> {
    pub fn offset(self, position: Position) -> u32 {
        self.unit.offset(self.analysis.sources(), self.file, position)
    }

    pub fn range(self, span: Span) -> Range {
        self.unit.range(self.analysis.sources(), span)
    }

    /// The span may be in any file of the analysis. An editor can open only files, so a standard module
    /// is written to the cache.
    pub fn location(self, span: Span) -> files::Result<Location> {
        let file = &self.analysis.files[span.file];
        if file.is_standard {
            library::cached(self.analysis.sources().file(span.file))?;
        }
        Ok(Location { uri: file.uri.clone(), range: self.range(span) })
    }
}
