//! Where a CSV file has its columns. Its user may have added some, or changed their order.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{self, Read};

use csv::ByteRecord;

use super::Digest;
use super::row::{self, ANSWER, FINGERPRINT, Row};
use crate::machine::Task;

/// A line of a CSV file, or several if a cell holds a line break.
pub struct Line {
    pub cells: ByteRecord,
    /// As it stands in the file, without its line end.
    pub text: Vec<u8>,
    /// Empty for a last line that has none.
    pub end: &'static [u8],
}

pub struct Layout {
    task: Task,
    names: Vec<String>,
    /// With its line end.
    pub header: Vec<u8>,
    line_end: &'static [u8],
    /// The number of columns that the file had, before `answer` was added.
    old_width: usize,
}

impl Layout {
    /// That of a file which begins with `first`, or of a new one. The error is a clause about the file.
    pub fn new(first: Option<Line>, task: Task, has_answers: bool) -> Result<Self, String> {
        let own = row::header(task);
        let Line { cells, mut text, end } = first.unwrap_or_else(|| line_of(own.as_bytes()));
        let mut names = names_in(&cells);
        let missing = |task| row::header(task).split(',').find(|&own| names.iter().all(|name| name != own));
        if let Some(name) = missing(task) {
            return Err(match name {
                _ if missing(Task::Halt).is_none() => {
                    "it holds runs on heaps, and these machines start at a depot".into()
                }
                _ if missing(Task::Coat).is_none() => {
                    "it holds runs on objects, and these machines start from heaps".into()
                }
                "machine" => "line 1 is not the header of a sweep, in UTF-8 and with commas".into(),
                _ => format!("its header lacks the column `{name}`"),
            });
        }
        let (old_width, line_end) = (names.len(), if end.is_empty() { b"\n" } else { end });
        if has_answers && names.iter().all(|name| name != ANSWER) {
            names.push(ANSWER.into());
            text.extend(format!(",{ANSWER}").bytes());
        }
        Ok(Self { task, names, header: [&text, line_end].concat(), line_end, old_width })
    }

    /// Whether the line is the header once more, as where the files of shards were joined.
    pub fn is_header(&self, line: &Line) -> bool {
        line.cells.len() >= self.old_width && self.names.starts_with(&names_in(&line.cells))
    }

    /// Whether the last line of a file stops in the middle of a row.
    pub fn is_torn(&self, last: &Line) -> bool {
        // Counting quotes would not do, since the one in `5" ball` opens no cell. Instead, see whether the
        // CSV reader would take a following line as a part of this one.
        let ends_within_quotes = lines(&*[&last.text, &b"\nnext"[..]].concat()).count() == 1;
        let is_own =
            |name: &String| name == ANSWER || row::header(self.task).split(',').any(|own| own == name);
        let last_own = self.names[..self.old_width].iter().rposition(is_own).unwrap_or(0);
        ends_within_quotes || last.end.is_empty() && last.cells.len() <= last_own
    }

    /// The line as it was, with an empty cell for a column that has been added.
    pub fn kept(&self, line: &Line) -> Vec<u8> {
        let added = if line.cells.len() == self.old_width { self.names.len() - self.old_width } else { 0 };
        [&line.text, &b","[..added], self.line_end].concat()
    }

    pub fn row(&self, cells: &ByteRecord) -> Option<Row> {
        Row::read(self.task, |name| self.cell(cells, name))
    }

    /// Whether the cells hold the fingerprint that their row has, if it comes from these inputs.
    pub fn is_current(&self, cells: &ByteRecord, row: &Row, inputs: Digest) -> bool {
        self.cell(cells, FINGERPRINT).is_some_and(|found| found.trim() == fingerprint(row, inputs))
    }

    /// The line for a row. Of `old`, which hold the same row, only the fingerprint changes.
    pub fn line(&self, row: &Row, inputs: Digest, old: Option<&ByteRecord>) -> Vec<u8> {
        let mut own = if old.is_none() { row.cells() } else { Vec::new() };
        own.push((FINGERPRINT, fingerprint(row, inputs)));
        let cell = |place: usize| {
            let own = own.iter().find(|(name, _)| self.names.get(place).is_some_and(|found| found == name));
            own.map(|(_, value)| value.as_bytes()).or_else(|| old?.get(place)).unwrap_or_default()
        };
        let width = self.names.len().max(old.map_or(0, ByteRecord::len));
        [&joined((0..width).map(cell)), self.line_end].concat()
    }

    fn cell<'c>(&self, cells: &'c ByteRecord, name: &str) -> Option<Cow<'c, str>> {
        cells.get(self.names.iter().position(|found| found == name)?).map(String::from_utf8_lossy)
    }
}

fn names_in(cells: &ByteRecord) -> Vec<String> {
    let name = |cell| String::from_utf8_lossy(cell).trim_start_matches('\u{feff}').trim().to_lowercase();
    cells.iter().map(name).collect()
}

/// Covers the inputs and the row's values, so that a stale or edited row is never reused.
fn fingerprint(row: &Row, inputs: Digest) -> String {
    let mut line = joined(row.cells().iter().map(|(_, value)| value.as_bytes()));
    line.push(b'\n');
    // The table, the object and the options settle a success, in every release. How a failure is told
    // may be corrected, so each release makes the failed runs again.
    if row.failed() {
        line.extend(env!("CARGO_PKG_VERSION").bytes());
    }
    // The letter keeps a spreadsheet from reading it as a number.
    format!("f{}", inputs.and(line).hex(8))
}

/// Without a line end.
fn joined<'c>(cells: impl Iterator<Item = &'c [u8]>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    let text = writer.write_record(cells).ok().and_then(|()| writer.into_inner().ok());
    let mut text = text.expect("memory takes every write");
    text.pop();
    text
}

pub fn line_of(text: &[u8]) -> Line {
    let empty = || Line { cells: ByteRecord::new(), text: Vec::new(), end: b"" };
    lines(text).flatten().next().unwrap_or_else(empty)
}

/// The lines that are not blank.
pub fn lines(file: impl Read) -> impl Iterator<Item = io::Result<Line>> {
    let file = Remembering { file, bytes: VecDeque::new() };
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(file);
    let mut next = move || {
        let (mut cells, start) = (ByteRecord::new(), reader.position().byte());
        if !reader.read_byte_record(&mut cells)? {
            return Ok(None);
        }
        let length = (reader.position().byte() - start) as usize;
        let is_break = |byte: &u8| b"\r\n".contains(byte);
        let mut text: Vec<u8> = reader.get_mut().bytes.drain(..length).skip_while(is_break).collect();
        let end: &[u8] =
            match text.split_off(text.len() - text.iter().rev().take_while(|b| is_break(b)).count())[..] {
                [] => b"",
                [b'\r', ..] => b"\r\n",
                _ => b"\n",
            };
        Ok(Some(Line { cells, text, end }))
    };
    let is_blank = |line: &Line| line.text.trim_ascii().is_empty();
    std::iter::from_fn(move || next().transpose()).filter(move |line| !line.as_ref().is_ok_and(is_blank))
}

/// Keeps what has been read, since the CSV reader gives only the cells.
struct Remembering<R> {
    file: R,
    bytes: VecDeque<u8>,
}

impl<R: Read> Read for Remembering<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        self.bytes.extend(&buffer[..length]);
        Ok(length)
    }
}
