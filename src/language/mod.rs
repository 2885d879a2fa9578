//! The agent language: from source text to a checked [`Program`].

mod check;
pub mod library;
mod names;
#[cfg(test)]
pub mod oracle;
mod parse;
pub mod program;
mod source;
mod statement_text;
mod syntax;
mod token;

use std::path::Path;

pub use check::check;
pub use names::{Declaration, Mention, NameKind, Names};
pub use program::Program;
pub use source::{Diagnostic, Source, Span};
pub use statement_text::read_statement;
pub use token::{KEYWORDS, on_one_line};

use crate::files::{self, Result};

const MAX_SOURCE_BYTES: u64 = 1 << 20;

/// Reads a program or a module from a file.
pub fn read(path: &Path) -> Result<Source> {
    Ok(Source { path: path.into(), text: files::read_text(path, MAX_SOURCE_BYTES)? })
}
