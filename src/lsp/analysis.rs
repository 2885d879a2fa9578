//! What is known of one file together with the modules that it uses.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lsp_types::Uri;

use super::compilation::Compilation;
use super::documents::{Documents, Identity};
use super::findings::Findings;
use super::uri;
use crate::language::{self, Diagnostic, Examined, Names, Program, Source, Sources, Span, library};

/// How long after the last edit a program is compiled.
const PAUSE: Duration = Duration::from_millis(150);

pub struct Analysis {
    pub program: Program,
    pub errors: Vec<Diagnostic>,
    pub is_module: bool,
    /// One for each of the program's sources.
    pub files: Vec<File>,
    pub table: Table,
}

pub struct File {
    pub identity: Identity,
    pub uri: Uri,
    pub is_standard: bool,
}

/// How far the work on a program's table has come.
pub enum Table {
    /// The file is a module, or the checker has found errors.
    Impossible,
    Due(Instant),
    Compiling(Compilation),
    Done(Findings),
}

impl Analysis {
    /// Checks the file at `path`. Of a file that is open, it reads the editor's text and not the disk.
    pub fn new(path: &Path, documents: &Documents) -> Self {
        let unsaved = |path: &Path| documents.get(&Identity::of(path)).map(|document| document.source());
        let (source, unreadable) = match unsaved(path).unwrap_or_else(|| language::read(path)) {
            Ok(source) => (source, None),
            Err(error) => (Source { path: path.into(), text: String::new() }, Some(error)),
        };
        let Examined { program, mut errors, is_module } =
            language::examine(source, folder_of(path), &unsaved);
        errors.extend(
            unreadable.map(|error| Diagnostic::new(Span::default(), "this file cannot be read", error)),
        );

        let file = |(position, source): (usize, &Source)| {
            // The user's own modules have absolute paths, so one with a relative path is a standard module.
            let is_standard = position > 0 && source.path.is_relative();
            let path = if is_standard { library::cache_path(source) } else { source.path.clone() };
            let identity = Identity::of(&path);
            let uri = documents.get(&identity).map_or_else(|| uri::of_path(&path), |open| open.uri.clone());
            File { identity, uri, is_standard }
        };
        let files = program.sources.files().iter().enumerate().map(file).collect();
        let table = if is_module || !errors.is_empty() {
            Table::Impossible
        } else {
            Table::Due(Instant::now() + PAUSE)
        };
        Self { program, errors, is_module, files, table }
    }

    pub const fn sources(&self) -> &Sources {
        &self.program.sources
    }

    pub const fn names(&self) -> &Names {
        &self.program.names
    }

    /// The folder in which the program's own modules are.
    pub fn folder(&self) -> Option<PathBuf> {
        folder_of(&self.sources().file(0).path).map(PathBuf::from)
    }

    pub fn position_of(&self, identity: &Identity) -> Option<usize> {
        self.files.iter().position(|file| file.identity == *identity)
    }

    pub const fn findings(&self) -> Option<&Findings> {
        if let Table::Done(findings) = &self.table { Some(findings) } else { None }
    }

    pub const fn awaits_table(&self) -> bool {
        matches!(self.table, Table::Due(_) | Table::Compiling(_))
    }
}

pub fn folder_of(path: &Path) -> Option<&Path> {
    path.parent().filter(|_| path.is_absolute())
}
