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

#[cfg(test)]
pub use check::built_in_names;
pub use check::{Examined, check, check_with_question, examine};
pub use names::{Declaration, NameKind, Names};
pub use program::Program;
pub use source::{Diagnostic, Source, Sources, Span, in_source_order};
pub use statement_text::read_statement;
pub use token::{CONTEXT_WORDS, KEYWORDS, on_one_line, tokens_before_word, word_at};

use crate::files::{self, Error, Result};

const MAX_SOURCE_BYTES: u64 = 1 << 20;

/// Reads a program or a module from a file.
pub fn read(path: &Path) -> Result<Source> {
    Ok(Source { path: path.into(), text: files::read_text(path, MAX_SOURCE_BYTES)? })
}

/// Like [`read`], for the text that an editor holds.
pub fn unsaved(path: &Path, text: &str) -> Result<Source> {
    if text.len() as u64 > MAX_SOURCE_BYTES {
        let limit = MAX_SOURCE_BYTES >> 20;
        return Err(Error::in_file(
            path,
            format!("it is larger than the limit of {limit} MB; split it into modules"),
        ));
    }
    Ok(Source { path: path.into(), text: files::decode(text.as_bytes()) })
}
