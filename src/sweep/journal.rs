//! The CSV file of a sweep, which is also its memory.
//!
//! Each row is appended as its run ends, so even a killed sweep keeps it. A finished sweep writes
//! the file anew, in an order that does not depend on the threads. No line of the old file is lost: it
//! stays as it is, unless its run has been made again with another result. Then it moves to a second file.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use csv::ByteRecord;
use itertools::Itertools;

use super::layout::{self, Layout};
use super::row::{Key, Row};
use super::{Digest, Position, Spool, locked};
use crate::files::{self, Error, Output, Result};
use crate::machine::Task;

pub struct Journal {
    path: PathBuf,
    layout: Layout,
    /// The old file stopped in the middle of a row, which has been set aside.
    was_torn: bool,
    store: Mutex<Store>,
}

struct Store {
    /// On the CSV file itself or, for a stream such as standard output, on a temporary file.
    spool: Spool,
    /// The lines that the file held at the start, sorted by key and then by their place in it.
    earlier: Vec<EarlierLine>,
}

struct EarlierLine {
    /// A line that is no row of a sweep has none.
    key: Option<Digest>,
    bytes: Range<u64>,
    fate: Fate,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// This sweep has no run with its key.
    Kept,
    /// It has become a row of this sweep.
    Used,
    /// This sweep has another row with its key.
    Replaced,
}

/// How many lines of the old file a sweep has not used.
pub struct Unused {
    /// Rows of other runs, which stay.
    pub other_runs: usize,
    /// Lines that are no row of a sweep, which stay too.
    pub foreign: usize,
    /// Rows that are now in the file [`replaced_rows`].
    pub replaced: usize,
}

impl Journal {
    pub fn open(path: &Path, task: Task, has_answers: bool) -> Result<Self> {
        let is_stream = files::is_stream(path);
        if is_stream {
            files::require_writable(path)?;
        }
        let old = (!is_stream && path.is_file()).then(|| claim(path)).transpose()?;
        let unreadable = |error| Error::in_file(path, format!("cannot read it: {error}; check the file"));
        let mut lines = old.iter().flat_map(layout::lines).map(|line| line.map_err(unreadable)).peekable();
        let layout = Layout::new(lines.next().transpose()?, task, has_answers).map_err(|problem| {
            let remedy = "move it away or give --csv another name";
            Error::in_file(
                path,
                format!("{problem}, so this file is neither resumed nor overwritten; {remedy}"),
            )
        })?;
        let (mut earlier, mut was_torn) = (Vec::new(), false);
        let spool = if is_stream {
            Spool::temporary()?
        } else {
            // The file is written anew, so that it has the right header and ends with a whole line.
            let mut output = Output::create(path)?;
            output.append(&layout.header)?;
            let mut length = layout.header.len() as u64;
            while let Some(line) = lines.next().transpose()? {
                let text = layout.kept(&line);
                if lines.peek().is_none() && layout.is_torn(&line) {
                    set_aside(path, &layout, [Ok(text)].into_iter())?;
                    was_torn = true;
                } else if !layout.is_header(&line) {
                    output.append(&text)?;
                    let key = layout.row(&line.cells).map(|row| digest(&row.key));
                    earlier.push(EarlierLine {
                        key,
                        bytes: length..length + text.len() as u64,
                        fate: Fate::Kept,
                    });
                    length += text.len() as u64;
                }
            }
            output.finish()?;
            Spool::new(path, claim(path)?)?
        };
        earlier.sort_unstable_by_key(|line| (line.key, line.bytes.start));
        Ok(Self { path: path.into(), layout, was_torn, store: Mutex::new(Store { spool, earlier }) })
    }

    /// The row that an earlier sweep made from the same inputs, which becomes a row of this one.
    pub(super) fn resume(&self, position: Position, key: &Key, inputs: Digest) -> Result<Option<Row>> {
        let key = digest(key);
        let found = self.find(key, |cells, row| self.layout.is_current(cells, row, inputs))?;
        let Some((bytes, _, row)) = found else { return Ok(None) };
        let mut store = locked(&self.store);
        store.settle(key, Some(&bytes));
        store.spool.adopt(position, bytes);
        Ok(Some(row))
    }

    /// An earlier row that says the same keeps its cells, with those that its user has added.
    pub(super) fn record(&self, position: Position, row: &Row, inputs: Digest) -> Result<()> {
        let key = digest(&row.key);
        let same = self.find(key, |_, earlier| earlier == row)?;
        let text = self.layout.line(row, inputs, same.as_ref().map(|(_, cells, _)| cells));
        let mut store = locked(&self.store);
        store.spool.append(position, &text)?;
        store.settle(key, same.as_ref().map(|(bytes, ..)| bytes));
        Ok(())
    }

    /// Sets aside the rows that this sweep has added, so that no later one takes them for results.
    pub(super) fn retract(&self) -> Result<()> {
        let Store { spool, earlier } = &mut *locked(&self.store);
        let start = earlier.iter().map(|line| line.bytes.end).fold(self.layout.header.len() as u64, u64::max);
        if spool.path != self.path || spool.length == start {
            return Ok(());
        }
        set_aside(&self.path, &self.layout, [spool.read(start..spool.length)].into_iter())?;
        spool.file.set_len(start).map_err(|error| files::unwritable(&self.path, error))
    }

    /// The first earlier row with this key that is wanted, with its place and its cells.
    fn find(
        &self,
        key: Digest,
        is_wanted: impl Fn(&ByteRecord, &Row) -> bool,
    ) -> Result<Option<(Range<u64>, ByteRecord, Row)>> {
        let places =
            locked(&self.store).earlier_with(key).iter().map(|line| line.bytes.clone()).collect_vec();
        for bytes in places {
            let text = locked(&self.store).spool.read(bytes.clone())?;
            let cells = layout::line_of(&text).cells;
            if let Some(row) = self.layout.row(&cells).filter(|row| is_wanted(&cells, row)) {
                return Ok(Some((bytes, cells, row)));
            }
        }
        Ok(None)
    }

    /// Writes this sweep's rows, and then the earlier lines that are kept.
    ///
    /// They may have taken hours, and be missing from this sweep only through a typing slip.
    pub fn finish(self) -> Result<Unused> {
        let Store { spool, earlier } = &mut *locked(&self.store);
        let state = |found: fs::Metadata| (found.len(), found.modified().ok());
        let expected = spool.file.metadata().map(|own| (spool.length, state(own).1)).ok();
        if spool.path == self.path && fs::metadata(&self.path).map(state).ok() != expected {
            return Err(Error::in_file(
                &self.path,
                "something else changed it during the sweep, so it is left as it is; \
                 give the same command again to complete it",
            ));
        }
        earlier.sort_unstable_by_key(|line| line.bytes.start);
        let with = |fate| earlier.iter().filter(move |line| line.fate == fate);
        let replaced = with(Fate::Replaced).count();
        if replaced > 0 {
            set_aside(
                &self.path,
                &self.layout,
                with(Fate::Replaced).map(|line| spool.read(line.bytes.clone())),
            )?;
        }
        spool.write(
            &self.path,
            &self.layout.header,
            with(Fate::Kept).map(|line| line.bytes.clone()).collect(),
        )?;
        let foreign = with(Fate::Kept).filter(|line| line.key.is_none()).count();
        let other_runs = with(Fate::Kept).count() - foreign;
        Ok(Unused { other_runs, foreign, replaced: replaced + usize::from(self.was_torn) })
    }
}

impl Store {
    fn earlier_with(&mut self, key: Digest) -> &mut [EarlierLine] {
        let first = self.earlier.partition_point(|line| line.key < Some(key));
        let end = self.earlier.partition_point(|line| line.key <= Some(key));
        &mut self.earlier[first..end]
    }

    /// Notes that this sweep has a row with the key, which may come from one of the earlier ones.
    fn settle(&mut self, key: Digest, used: Option<&Range<u64>>) {
        for line in self.earlier_with(key) {
            line.fate = if Some(&line.bytes) == used { Fate::Used } else { Fate::Replaced };
        }
    }
}

/// The file that collects the rows which have left a CSV file.
pub fn replaced_rows(csv: &Path) -> PathBuf {
    csv.with_added_extension("replaced")
}

/// Comes before the lines leave the CSV file, so that a kill at worst leaves them in both.
fn set_aside(csv: &Path, layout: &Layout, lines: impl Iterator<Item = Result<Vec<u8>>>) -> Result<()> {
    let path = replaced_rows(csv);
    let unwritable = |error| files::unwritable(&path, error);
    let mut file = File::options().append(true).create(true).open(&path).map_err(unwritable)?;
    let mut lines = [Ok(layout.header.clone())].into_iter().chain(lines);
    lines.try_for_each(|line| file.write_all(&line?).map_err(unwritable))
}

/// Opens the file for writing, unless another sweep has. A file system without locks is trusted.
fn claim(path: &Path) -> Result<File> {
    // Windows cannot shorten a file that was opened only to append.
    let opened = File::options().read(true).write(true).open(path);
    let file = opened.map_err(|error| files::unwritable(path, error))?;
    if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        return Err(Error::in_file(path, "another sweep is writing it; give each shard its own --csv file"));
    }
    Ok(file)
}

fn digest(Key { machine, object, start }: &Key) -> Digest {
    Digest::of([machine, object, start].iter().join("\0"))
}
