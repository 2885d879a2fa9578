//! The CSV file of a sweep, which is also its memory.
//!
//! Each row is appended as its run ends, so even a killed sweep keeps it. A finished sweep writes
//! the file anew, in an order that does not depend on the threads. The rows stay on disk all the
//! while, since there can be many millions: memory holds only where each one is.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use csv::StringRecord;
use itertools::Itertools;

use super::row::{self, Key, Row};
use super::{Digest, Position, locked};
use crate::files::{self, Error, Output, Result};

/// The default is no file at all.
#[derive(Default)]
pub struct Journal(Option<Mutex<Store>>);

struct Store {
    path: PathBuf,
    header: String,
    /// The CSV file itself or, for a pipe or a device, a temporary file.
    file: File,
    length: u64,
    /// The rows that the file held at the start, sorted by key and then by their place in it.
    earlier: Vec<EarlierRow>,
    /// The rows of this sweep.
    own: Vec<(Position, Range<u64>)>,
}

struct EarlierRow {
    key: Digest,
    bytes: Range<u64>,
    /// This sweep has a row with the same key.
    is_replaced: bool,
}

impl Journal {
    pub fn open(path: &Path, is_on_heaps: bool) -> Result<Self> {
        let header = format!("{}\n", row::header(is_on_heaps));
        let existing = fs::metadata(path).ok();
        let (file, earlier) = if existing.as_ref().is_some_and(|found| !found.is_file() && !found.is_dir()) {
            (
                tempfile::tempfile().map_err(|error| files::unwritable(&std::env::temp_dir(), error))?,
                Vec::new(),
            )
        } else {
            let old = existing.filter(|found| found.is_file()).map(|_| claim(path)).transpose()?;
            let earlier = keep_whole_rows(path, old, &header)?;
            (claim(path)?, earlier)
        };
        let length = file.metadata().map_err(|error| files::unwritable(path, error))?.len();
        Ok(Self(Some(Mutex::new(Store {
            path: path.into(),
            header,
            file,
            length,
            earlier,
            own: Vec::new(),
        }))))
    }

    /// The row that an earlier sweep made from the same inputs, which becomes a row of this one.
    pub(super) fn resume(
        &self,
        position: Position,
        key: &Key,
        inputs: impl Fn() -> Digest,
    ) -> Result<Option<Row>> {
        let Some(store) = &self.0 else { return Ok(None) };
        let key = digest(key);
        let candidates = locked(store).earlier_with(key).iter().map(|row| row.bytes.clone()).collect_vec();
        for bytes in candidates {
            let text = locked(store).read(bytes.clone())?;
            let row = reader(&text[..]).records().next().and_then(|cells| Row::read(&cells.ok()?));
            if let Some(row) = row.filter(|row| sealed(row, inputs()) == text) {
                locked(store).adopt(position, key, bytes);
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    pub(super) fn record(&self, position: Position, row: &Row, inputs: impl Fn() -> Digest) -> Result<()> {
        let Some(store) = &self.0 else { return Ok(()) };
        let (text, key) = (sealed(row, inputs()), digest(&row.key));
        let mut store = locked(store);
        store.file.write_all(&text).map_err(|error| files::unwritable(&store.path, error))?;
        let bytes = store.length..store.length + text.len() as u64;
        store.length = bytes.end;
        store.adopt(position, key, bytes);
        Ok(())
    }

    /// Writes this sweep's rows and then the earlier rows of any other runs, whose number it returns.
    ///
    /// They may have taken hours, and be missing from this sweep only through a typing slip.
    pub fn finish(self) -> Result<usize> {
        let Some(store) = &self.0 else { return Ok(0) };
        let mut store = locked(store);
        let latest = store.earlier.chunk_by(|one, next| one.key == next.key).filter_map(<[_]>::last);
        let others = latest.filter(|row| !row.is_replaced).map(|row| row.bytes.clone());
        let others = others.sorted_by_key(|bytes| bytes.start);
        let count = others.len();
        let own =
            std::mem::take(&mut store.own).into_iter().sorted_unstable_by_key(|&(position, _)| position);

        let (path, mut output) = (store.path.clone(), Output::create(&store.path)?);
        let mut write = |text: &[u8]| output.write_all(text).map_err(|error| files::unwritable(&path, error));
        write(store.header.as_bytes())?;
        for bytes in own.map(|(_, bytes)| bytes).chain(others) {
            write(&store.read(bytes)?)?;
        }
        output.finish()?;
        Ok(count)
    }
}

impl Store {
    fn earlier_with(&mut self, key: Digest) -> &mut [EarlierRow] {
        let first = self.earlier.partition_point(|row| row.key < key);
        let end = self.earlier.partition_point(|row| row.key <= key);
        &mut self.earlier[first..end]
    }

    fn adopt(&mut self, position: Position, key: Digest, bytes: Range<u64>) {
        self.earlier_with(key).iter_mut().for_each(|row| row.is_replaced = true);
        self.own.push((position, bytes));
    }

    fn read(&mut self, bytes: Range<u64>) -> Result<Vec<u8>> {
        let mut text = vec![0; (bytes.end - bytes.start) as usize];
        let read = self.file.seek(SeekFrom::Start(bytes.start)).and_then(|_| self.file.read_exact(&mut text));
        read.map_err(|error| unreadable(&self.path, error))?;
        Ok(text)
    }
}

/// Opens the file for appending, unless another sweep has. A file system without locks is trusted.
fn claim(path: &Path) -> Result<File> {
    let opened = File::options().read(true).append(true).open(path);
    let file = opened.map_err(|error| files::unwritable(path, error))?;
    if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        return Err(Error::in_file(path, "another sweep is writing it; give each shard its own --csv file"));
    }
    Ok(file)
}

/// Writes the file anew without the lines that are no rows: the header of another shard, or a torn
/// last line, which would run into the first new one.
fn keep_whole_rows(path: &Path, old: Option<File>, header: &str) -> Result<Vec<EarlierRow>> {
    let mut output = Output::create(path)?;
    let mut write = |text: &[u8]| output.write_all(text).map_err(|error| files::unwritable(path, error));
    write(header.as_bytes())?;
    let (mut rows, mut length, mut columns) = (Vec::new(), header.len() as u64, None);
    for record in old.into_iter().flat_map(|file| reader(file).into_byte_records()) {
        let cells =
            StringRecord::from_byte_record_lossy(record.map_err(|error| unreadable(path, error.into()))?);
        if columns.is_none() && !cells.as_slice().trim().is_empty() {
            columns = Some(require_header(path, &cells, header)?);
        } else if let Some(row) = Row::read(&cells).filter(|_| Some(cells.len()) == columns) {
            let text = line(&cells);
            write(&text)?;
            let bytes = length..length + text.len() as u64;
            length = bytes.end;
            rows.push(EarlierRow { key: digest(&row.key), bytes, is_replaced: false });
        }
    }
    output.finish()?;
    rows.sort_unstable_by_key(|row| (row.key, row.bytes.start));
    Ok(rows)
}

/// Gives the number of columns.
fn require_header(path: &Path, cells: &StringRecord, header: &str) -> Result<usize> {
    let found = cells.iter().join(",");
    let problem = match found {
        _ if found == header.trim_end() => return Ok(cells.len()),
        _ if found == row::header(true) => "it holds runs on heaps, and these machines coat",
        _ if found == row::header(false) => "it holds coatings, and these machines start from heaps",
        _ => "line 1 is not the comma-separated header of a sweep",
    };
    let remedy = "move it away or give --csv another name";
    Err(Error::in_file(path, format!("{problem}, so this file is neither resumed nor overwritten; {remedy}")))
}

fn unreadable(path: &Path, error: io::Error) -> Error {
    Error::in_file(path, format!("cannot read it: {error}; give --csv a file that nothing else changes"))
}

fn reader<R: Read>(text: R) -> csv::Reader<R> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text)
}

fn digest(Key { machine, object, start }: &Key) -> Digest {
    Digest::of([machine, object, start].iter().join("\0"))
}

/// The row's line. Its fingerprint covers the inputs and the other cells, so that a stale, torn or
/// edited row is never reused.
fn sealed(row: &Row, inputs: Digest) -> Vec<u8> {
    let mut cells = row.cells();
    // The letter keeps a spreadsheet from reading it as a number.
    cells.push_field(&format!("f{}", inputs.and(line(&cells)).hex(8)));
    line(&cells)
}

fn line(cells: &StringRecord) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    writer.write_record(cells).ok().and_then(|()| writer.into_inner().ok()).expect("memory takes every write")
}
