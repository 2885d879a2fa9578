//! Lines that are written as their runs end, and read back in the order of the sweep.
//!
//! They stay on disk all the while, since there can be many millions: memory holds only where each is.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::Position;
use crate::files::{self, Error, Output, Result};

pub struct Spool {
    pub path: PathBuf,
    pub file: File,
    /// Of the file, unless something else has written to it.
    pub length: u64,
    lines: Vec<(Position, Range<u64>)>,
}

impl Spool {
    /// `file` is open for reading and writing.
    pub fn new(path: &Path, file: File) -> Result<Self> {
        let length = file.metadata().map_err(|error| files::unwritable(path, error))?.len();
        Ok(Self { path: path.into(), file, length, lines: Vec::new() })
    }

    pub fn temporary() -> Result<Self> {
        let folder = std::env::temp_dir();
        Self::new(&folder, tempfile::tempfile().map_err(|error| files::unwritable(&folder, error))?)
    }

    pub fn append(&mut self, position: Position, line: &[u8]) -> Result<()> {
        let written = self.file.seek(SeekFrom::End(0)).and_then(|_| self.file.write_all(line));
        written.map_err(|error| files::unwritable(&self.path, error))?;
        let bytes = self.length..self.length + line.len() as u64;
        self.length = bytes.end;
        self.adopt(position, bytes);
        Ok(())
    }

    /// Takes a line that the file holds already.
    pub fn adopt(&mut self, position: Position, bytes: Range<u64>) {
        self.lines.push((position, bytes));
    }

    pub fn read(&mut self, bytes: Range<u64>) -> Result<Vec<u8>> {
        let mut text = vec![0; (bytes.end - bytes.start) as usize];
        let read = self.file.seek(SeekFrom::Start(bytes.start)).and_then(|_| self.file.read_exact(&mut text));
        read.map_err(|error| Error::in_file(&self.path, format!("cannot read it again: {error}")))?;
        Ok(text)
    }

    /// Writes a file with `first`, then the lines in their order, and then `others` of this file.
    pub fn write(&mut self, path: &Path, first: &[u8], others: Vec<Range<u64>>) -> Result<()> {
        let lines = std::mem::take(&mut self.lines).into_iter().sorted_unstable_by_key(|line| line.0);
        let mut output = Output::create(path)?;
        output.append(first)?;
        for bytes in lines.map(|(_, bytes)| bytes).chain(others) {
            output.append(&self.read(bytes)?)?;
        }
        output.finish()
    }
}
