//! The files that are open in the editor.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use lsp_types::Uri;

use super::uri;
use crate::files::Result;
use crate::language::{self, Source};

/// An open file, as the message `textDocument/didOpen` describes it.
#[derive(serde::Deserialize)]
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

impl Document {
    /// The file's path, as the editor spells it. For a text that was never saved this is its URI, and so
    /// not absolute.
    pub fn path(&self) -> PathBuf {
        path_of(&self.uri)
    }

    pub fn source(&self) -> Result<Source> {
        language::unsaved(&self.path(), &self.text)
    }
}

/// What tells files apart: a path without symbolic links. An editor and the compiler may reach one file
/// by different paths.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Identity(PathBuf);

impl Identity {
    pub fn of(path: &Path) -> Self {
        let in_its_folder = || Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
        Self(fs::canonicalize(path).ok().or_else(in_its_folder).unwrap_or_else(|| path.into()))
    }

    pub fn of_uri(uri: &Uri) -> Self {
        Self::of(&path_of(uri))
    }
}

pub type Documents = BTreeMap<Identity, Document>;

fn path_of(uri: &Uri) -> PathBuf {
    uri::to_path(uri).unwrap_or_else(|| uri.0.as_str().into())
}
