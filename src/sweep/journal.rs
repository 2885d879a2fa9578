//! The CSV file of a sweep, which is also its memory.
//!
//! Each row is appended as its run ends, so even a killed sweep keeps it. A finished sweep writes
//! the file anew, in an order that does not depend on the threads.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use itertools::Itertools;

use super::Run;
use super::row::{Digest, Key, Row};
use crate::files::{self, Error, Result};

const MAX_FILE_BYTES: u64 = 1 << 30;

const HEADER: &str = "machine,object,depot,layer,genus,outcome,steps,lower_bound,steps_over_bound,\
                      tile_types,laid_outside,check,detail,fingerprint\n";

/// The default is no file at all.
#[derive(Default)]
pub struct Journal {
    path: Option<PathBuf>,
    /// A pipe or a device has none, and gets all rows at the end.
    appender: Option<Mutex<File>>,
    earlier: HashMap<Key, Vec<Row>>,
}

impl Journal {
    pub fn open(path: &Path) -> Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file() && !found.is_dir()) {
            return Ok(Self { path: Some(path.into()), ..Self::default() });
        }
        let mut rows = Vec::new();
        if existing.is_some_and(|found| found.is_file()) {
            claim(path)?;
            rows = read(path)?;
        }
        // A torn last line would otherwise run into the first new one.
        files::write(path, text(&rows))?;
        let appender = claim(path)?;
        let earlier = rows.into_iter().into_group_map_by(Row::key);
        Ok(Self { path: Some(path.into()), appender: Some(Mutex::new(appender)), earlier })
    }

    /// The row that an earlier sweep made from the same inputs.
    pub(super) fn find(&self, key: &Key, inputs: impl Fn() -> Digest) -> Option<Row> {
        self.earlier.get(key)?.iter().find(|&row| row.clone().sealed(inputs()) == *row).cloned()
    }

    pub(super) fn record(&self, row: Row, inputs: impl Fn() -> Digest) -> Result<Row> {
        let Some(path) = &self.path else { return Ok(row) };
        let row = row.sealed(inputs());
        if let Some(appender) = &self.appender {
            let mut file = appender.lock().expect("no thread panics while it writes");
            file.write_all(&lines([&row])).map_err(|error| files::unwritable(path, error))?;
        }
        Ok(row)
    }

    /// Writes these runs and then the earlier rows of any others, whose number it returns.
    ///
    /// They may have taken hours, and be missing from this sweep only through a typing slip.
    pub fn finish(mut self, runs: &[Run]) -> Result<usize> {
        drop(self.appender);
        runs.iter().for_each(|run| _ = self.earlier.remove(&run.row.key()));
        if let Some(path) = &self.path {
            let others =
                self.earlier.iter().sorted_by_key(|&(key, _)| key).filter_map(|(_, rows)| rows.last());
            files::write(path, text(runs.iter().map(|run| &run.row).chain(others)))?;
        }
        Ok(self.earlier.len())
    }
}

/// Opens the file for appending, unless another sweep has. A file system without locks is trusted.
fn claim(path: &Path) -> Result<File> {
    let file = File::options().append(true).open(path).map_err(|error| files::unwritable(path, error))?;
    if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        return Err(Error::in_file(path, "another sweep is writing it; give each shard its own --csv file"));
    }
    Ok(file)
}

/// Passes over lines that are no rows: a torn one, or the header of another shard.
fn read(path: &Path) -> Result<Vec<Row>> {
    let text = files::read_text(path, MAX_FILE_BYTES)?;
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(text.as_bytes());
    let is_ours = reader.headers().is_ok_and(|names| names.iter().eq(HEADER.trim_end().split(',')));
    if !is_ours && !text.trim().is_empty() {
        return Err(Error::in_file(
            path,
            "line 1 is not the comma-separated header of a sweep, so this file is neither resumed nor \
             overwritten; move it away or give --csv another name",
        ));
    }
    Ok(reader.deserialize().flatten().collect())
}

fn text<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<u8> {
    [HEADER.as_bytes(), &lines(rows)].concat()
}

fn lines<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
    rows.into_iter().for_each(|row| writer.serialize(row).expect("a row is plain data"));
    writer.into_inner().expect("memory takes every write")
}
