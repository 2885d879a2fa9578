//! Writing users' files so that nothing is lost, neither in a failure nor between two outputs.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::destination::{self, Destination};
use super::{Error, ErrorKind, Result, extension};

/// Writes a whole file; see [`Output`].
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let mut output = Output::create(path)?;
    output.append(contents.as_ref())?;
    output.finish()
}

/// Removes the file of an output for which there is nothing to write this time, so that nobody mistakes an
/// older file for the new result.
pub fn remove(path: &Path) -> Result<()> {
    match Destination::of(path) {
        Ok(Destination::File(file)) if file.exists() => {
            fs::remove_file(file).map_err(|error| unwritable(path, error))
        }
        _ => Ok(()),
    }
}

/// Checks that the path can be written, before the work that will fill it begins.
pub fn require_writable(path: &Path) -> Result<()> {
    match Destination::of(path) {
        // Opening and closing a named pipe as a test would tell its reader that the output has ended.
        Ok(Destination::Device) => Ok(()),
        _ => Output::create(path).map(drop),
    }
}

/// Whether the path can only be added to: a pipe, a device, or whatever the shell has opened for us.
pub fn is_stream(path: &Path) -> bool {
    matches!(Destination::of(path), Ok(Destination::Inherited(_) | Destination::Device))
}

/// Whether the path is standard output, or another descriptor that the shell has opened for writing.
pub fn is_inherited(path: &Path) -> bool {
    matches!(Destination::of(path), Ok(Destination::Inherited(_)))
}

/// The error for a failed write to `path`.
pub fn unwritable(path: &Path, error: io::Error) -> Error {
    // The full message of a system's error would name the temporary file.
    let reason = match (error.get_ref(), error.kind()) {
        (Some(own_words), io::ErrorKind::InvalidInput) => own_words.to_string(),
        (_, io::ErrorKind::NotFound) => "no such folder".to_owned(),
        (_, kind) => kind.to_string(),
    };
    Error::in_file(
        path,
        format!("cannot write it: {reason}; choose a file in a folder that you can write to"),
    )
    .or_kind(ErrorKind::Io)
}

/// Refuses a name that promises another format. One without an extension, such as a pipe's, passes.
pub fn require_format(path: &Path, extensions: &[&str]) -> Result<()> {
    if path.extension().is_none() || extensions.contains(&extension(path).as_str()) {
        return Ok(());
    }
    let (format, wanted) = (extensions[0].to_uppercase(), extensions[0]);
    Err(Error::in_file(path, format!("this is written as {format}; give it a name that ends in .{wanted}")))
}

/// Refuses an output that would spoil one of a command's inputs, or replace another of its outputs.
///
/// Any `.agent` file counts as an input, since a program may use it as a module.
pub fn require_distinct<'a>(
    inputs: &[&Path],
    outputs: impl IntoIterator<Item = &'a Option<PathBuf>>,
) -> Result<()> {
    let mut taken: Vec<_> = inputs.iter().filter_map(|input| fs::canonicalize(input).ok()).collect();
    // Several outputs may share a file that the shell has opened, since each only adds to that file.
    let mut added_to = Vec::new();
    for output in outputs.into_iter().flatten() {
        let (file, is_replaced) = match Destination::of(output).map_err(|error| unwritable(output, error))? {
            Destination::File(file) => (file, true),
            Destination::Inherited(_) if output != "-" && output.is_file() => {
                (fs::canonicalize(output).unwrap_or_else(|_| output.clone()), false)
            }
            Destination::Inherited(_) | Destination::Device => continue,
        };
        let is_among = |files: &[PathBuf]| files.iter().any(|other| destination::is_same(other, &file));
        if is_among(&taken) || is_replaced && is_among(&added_to) {
            return Err(Error::in_file(
                output,
                "this command already reads or writes that file; choose another name",
            ));
        }
        if extension(output) == "agent" || extension(&file) == "agent" {
            return Err(Error::in_file(output, "that is the name of a program; choose another extension"));
        }
        if is_replaced { taken.push(file) } else { added_to.push(file) }
    }
    Ok(())
}

/// A file that takes its name only on [`Output::finish`], so that a failure loses nothing. A
/// [stream](is_stream) is written directly.
pub struct Output {
    path: PathBuf,
    writer: BufWriter<Box<dyn Write + Send>>,
    /// The temporary file and the name that it will take.
    pending: Option<(NamedTempFile, PathBuf)>,
}

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        Self::open(path).map_err(|error| unwritable(path, error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let (writer, pending): (Box<dyn Write + Send>, _) = match Destination::of(path)? {
            Destination::Inherited(writer) => (writer, None),
            Destination::Device => (Box::new(File::options().append(true).open(path)?), None),
            Destination::File(file) if file.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Destination::File(file) => {
                let temporary = tempfile::Builder::new()
                    .prefix(".rhombot-")
                    .make_in(file.parent().unwrap_or(&file), |name| File::create_new(name))?;
                if let Ok(existing) = fs::metadata(&file) {
                    temporary.as_file().set_permissions(existing.permissions())?;
                }
                (Box::new(temporary.as_file().try_clone()?), Some((temporary, file)))
            }
        };
        Ok(Self { path: path.into(), writer: BufWriter::new(writer), pending })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let written = self.writer.write_all(bytes);
        self.check(written)
    }

    pub fn finish(self) -> Result<()> {
        self.finish_after(Ok(()))
    }

    /// Like [`Self::finish`], for an output that was filled through [`Write`] with this result.
    pub fn finish_after(mut self, written: io::Result<()>) -> Result<()> {
        // Unlike `NamedTempFile::persist`, this rename can replace a file that is open on Windows.
        let finished = written.and_then(|()| self.writer.flush()).and_then(|()| {
            self.pending.as_ref().map_or(Ok(()), |(temporary, file)| fs::rename(temporary, file))
        });
        self.check(finished)
    }

    fn check(&self, written: io::Result<()>) -> Result<()> {
        match written {
            // A reader such as `head` has seen enough.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            _ => written.map_err(|error| unwritable(&self.path, error)),
        }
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
    use crate::files::read_text;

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
