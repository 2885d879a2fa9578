//! Reading and writing users' files, and the error for input that cannot be used.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use tempfile::NamedTempFile;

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

/// Writes a whole file; see [`Output`].
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let mut output = Output::create(path)?;
    output.append(contents.as_ref())?;
    output.finish()
}

/// Tries a path before the work that will fill it. A pipe would take that for the whole file.
pub fn require_writable(path: &Path) -> Result<()> {
    if path.is_dir() || path.is_file() || !path.exists() { Output::create(path).map(drop) } else { Ok(()) }
}

/// The error for a failed write to `path`.
pub fn unwritable(path: &Path, error: io::Error) -> Error {
    // The full message would name the temporary file.
    let reason = match error.kind() {
        io::ErrorKind::NotFound => "no such folder".to_owned(),
        kind => kind.to_string(),
    };
    Error::in_file(
        path,
        format!("cannot write it: {reason}; choose a file in a folder that you can write to"),
    )
    .or_kind(ErrorKind::Io)
}

/// In lower case; empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Refuses a name that promises another format. One without an extension, such as a pipe's, passes.
pub fn require_format(path: &Path, extensions: &[&str]) -> Result<()> {
    if path.extension().is_none() || extensions.contains(&extension(path).as_str()) {
        return Ok(());
    }
    let (format, wanted) = (extensions[0].to_uppercase(), extensions[0]);
    Err(Error::in_file(path, format!("this is written as {format}; give it a name that ends in .{wanted}")))
}

/// Refuses an output that would replace one of a command's inputs, or another of its outputs.
///
/// Any `.agent` file counts as an input, since a program may use it as a module.
pub fn require_distinct<'a>(
    inputs: &[&Path],
    outputs: impl IntoIterator<Item = &'a Option<PathBuf>>,
) -> Result<()> {
    let mut taken: Vec<_> = inputs.iter().filter_map(|input| fs::canonicalize(input).ok()).collect();
    // A device or a pipe loses nothing, however often it is named.
    for output in outputs.into_iter().flatten().filter(|output| output.is_file() || !output.exists()) {
        let destination = destination(output).map_err(|error| unwritable(output, error))?;
        if taken.contains(&destination) {
            return Err(Error::in_file(
                output,
                "this command already reads or writes that file; choose another name",
            ));
        }
        if extension(output) == "agent" {
            return Err(Error::in_file(output, "that is the name of a program; choose another extension"));
        }
        taken.push(destination);
    }
    Ok(())
}

/// The file that a path stands for. Writing goes through a symbolic link, not over it.
fn destination(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path))
}

/// Whether the path can only be added to: a pipe, a device, or a file that the shell's `>>` has opened.
pub fn is_stream(path: &Path, metadata: &fs::Metadata) -> bool {
    let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|name| path.starts_with(name));
    !metadata.is_file() || is_descriptor && metadata.len() > 0
}

/// A file that takes its name only on [`Output::finish`], so that a failure loses nothing.
pub struct Output {
    path: PathBuf,
    writer: BufWriter<File>,
    /// The temporary file and the name that it will take. Devices and pipes have none: a rename
    /// would replace them.
    pending: Option<(NamedTempFile, PathBuf)>,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        if path == "-" {
            return Err(Error::new("`-` is not taken for standard output; name a file, or /dev/stdout"));
        }
        Self::open(path).map_err(|error| unwritable(path, error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| is_stream(path, metadata)) {
            let writer = BufWriter::new(File::options().append(true).open(path)?);
            return Ok(Self { path: path.into(), writer, pending: None });
        }
        let destination = destination(path)?;
        let temporary = tempfile::Builder::new()
            .prefix(".rhombot-")
            .make_in(destination.parent().unwrap_or(&destination), |name| File::create_new(name))?;
        if let Some(metadata) = existing {
            temporary.as_file().set_permissions(metadata.permissions())?;
        }
        let writer = BufWriter::new(temporary.as_file().try_clone()?);
        Ok(Self { path: path.into(), writer, pending: Some((temporary, destination)) })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes).map_err(|error| unwritable(&self.path, error))
    }

    pub fn finish(mut self) -> Result<()> {
        self.writer.flush().map_err(|error| unwritable(&self.path, error))?;
        if let Some((temporary, destination)) = self.pending {
            temporary.persist(destination).map_err(|failure| unwritable(&self.path, failure.error))?;
        }
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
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

    #[test]
    fn an_unfinished_output_leaves_the_old_file_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.txt");
        write(&path, "old").unwrap();
        Output::create(&path).unwrap().write_all(b"new").unwrap();
        assert_eq!(read_text(&path, 3).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert!(read_text(&path, 2).unwrap_err().to_string().contains("limit"));
    }
}
