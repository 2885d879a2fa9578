//! Reading and writing users' files, and the error for input that cannot be used.

mod destination;
mod output;

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub use output::{
    Output, is_inherited, is_stream, remove, require_distinct, require_format, require_writable, unwritable,
    write,
};

/// Input that cannot be used. The message names the file, the place and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
}

/// Where a program or a table is faulty.
///
/// ```
/// let error = rhombot::compile("proc main() {\n    move UP\n}").unwrap_err();
/// let place = error.place().unwrap();
/// assert_eq!((place.line, place.column), (2, 10));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// There is none for a table that was given as text.
    pub file: Option<PathBuf>,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

impl Place {
    /// The place of the byte at `offset`.
    pub(crate) fn in_text(file: Option<&Path>, text: &str, offset: usize) -> Self {
        let before = &text[..text.floor_char_boundary(offset)];
        let column = 1 + before.chars().rev().take_while(|&character| character != '\n').count();
        Self { file: file.map(Path::to_owned), line: 1 + before.matches('\n').count(), column }
    }
}

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// An agent program is faulty, or beyond a limit of the compiler.
    Program,
    /// A table is malformed, or is no finite automaton.
    Table,
    /// A shape or an object's file is malformed, too large, or not connected.
    Object,
    /// A run cannot start where it was asked to.
    Start,
    /// No built-in machine, state or procedure has this name.
    UnknownName,
    /// A diagram could not be laid out: it is too large, or Graphviz is missing or failed.
    Layout,
    /// None of the above, such as a wrong use of the command line.
    Other,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(message: impl Display) -> Self {
        Self { kind: ErrorKind::Other, message: message.to_string(), place: None }
    }

    pub(crate) fn in_file(path: &Path, message: impl Display) -> Self {
        Self::new(format!("{}: {message}", path.display()))
    }

    /// Keeps as data the place that the message names.
    pub(crate) fn at(self, place: Option<Place>) -> Self {
        Self { place, ..self }
    }

    /// An error in some text, once it is known which file that text came from.
    pub(crate) fn within(self, path: &Path) -> Self {
        let place = self.place.map(|place| Place { file: Some(path.into()), ..place });
        Self { kind: self.kind, place, ..Self::in_file(path, self.message) }
    }

    /// Gives the error a kind, unless a step nearer to its cause has done so.
    pub(crate) fn or_kind(self, kind: ErrorKind) -> Self {
        Self { kind: if self.kind == ErrorKind::Other { kind } else { self.kind }, ..self }
    }

    /// What the error is about.
    pub const fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The place of the first fault in a program or a table, unless the whole is at fault.
    pub const fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }
}

/// The closest of `known` to a misspelt name, as a sentence to append; empty if none is close.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let typed = name.to_lowercase();
    known
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&typed, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= typed.len().div_ceil(3))
        .min()
        .map(|(_, candidate)| format!("; did you mean `{candidate}`?"))
        .unwrap_or_default()
}

/// Reads a file of at most `limit` bytes.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let unreadable = |error| {
        Error::in_file(path, format!("cannot read it: {error}; check the path")).or_kind(ErrorKind::Io)
    };
    let too_large = || {
        let message =
            format!("it is larger than the limit of {} MB for such a file; use a smaller one", limit >> 20);
        Error::in_file(path, message)
    };
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > limit {
        return Err(too_large());
    }
    // Pipes and devices report no length.
    let mut bytes = Vec::new();
    file.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    if bytes.starts_with(b"version https://git-lfs.github.com/spec/") {
        let message = "this is a Git LFS pointer, and not the file that it stands for; run `git lfs pull`";
        return Err(Error::in_file(path, message).or_kind(ErrorKind::Io));
    }
    Ok(bytes)
}

/// Reads a text file of at most `limit` bytes; see [`decode`].
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    Ok(decode(&read_bytes(path, limit)?))
}

/// Decodes UTF-8 or UTF-16 and ends every line with `\n`.
///
/// Bytes of other encodings become U+FFFD. That is harmless in a comment or a title, and no
/// reader takes it for a number or a name.
pub fn decode(bytes: &[u8]) -> String {
    let unmarked: &Encoding = match bytes {
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        _ => UTF_8,
    };
    let (text, _, _) = unmarked.decode(bytes);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() }
}

/// In lower case; empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        for bytes in
            [b"\xef\xbb\xbf1 1\r\n".to_vec(), b"1 1\r".to_vec(), utf16("\u{feff}1 1\r\n"), utf16("1 1\n")]
        {
            assert_eq!(decode(&bytes), "1 1\n");
        }
    }
}
