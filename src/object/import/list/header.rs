//! Headers, which say where x, y and z stand in the rows of a list.

use itertools::Itertools;

use super::fields::{CLOSING, DELIMITERS, OPENING, QUOTES, fields, number, point};
use crate::files::{Error, Result};
use crate::object::import::messages::{Line, excerpt};

/// What R and pandas call three columns that have no names.
const NUMBERED: [&[&str]; 4] =
    [&["V1", "V2", "V3"], &["X1", "X2", "X3"], &["[,1]", "[,2]", "[,3]"], &["", "0", "1", "2"]];

/// Words with which a comment may introduce the names of the columns.
const LABELS: [&str; 9] =
    ["columns", "column", "cols", "fields", "header", "format", "axes", "order", "coordinates"];

/// A line that names the columns x, y and z, in any order and among any others.
#[derive(Clone, Copy)]
pub struct ListHeader<'a> {
    pub line: Line<'a>,
    delimiter: Option<char>,
    pub columns: [usize; 3],
    type_column: Option<usize>,
    width: usize,
}

impl<'a> ListHeader<'a> {
    pub fn of(line: Line<'a>) -> Option<Self> {
        Self::numbered(line).or_else(|| {
            let delimiter = delimiter_of(line.text);
            let names = cells(line.text, delimiter);
            let type_column = names.iter().position(|name| name.eq_ignore_ascii_case("type"));
            Some(Self { line, delimiter, columns: columns(&names)?, type_column, width: names.len() })
        })
    }

    /// A header that only numbers three columns, perhaps after a nameless one with the names of the rows.
    pub fn numbered(line: Line<'a>) -> Option<Self> {
        let delimiter = delimiter_of(line.text).filter(|_| !line.text.contains('['));
        let names = match delimiter {
            Some(_) => cells(line.text, delimiter),
            None => line.text.split_whitespace().map(|name| name.trim_matches(QUOTES)).collect(),
        };
        let first = usize::from(names.len() == 4 && names[0].is_empty());
        let is_numbered = NUMBERED.contains(&&names[..]) || NUMBERED.contains(&&names[first..]);
        is_numbered.then(|| Self {
            line,
            delimiter,
            columns: [first, first + 1, first + 2],
            type_column: None,
            width: first + 3,
        })
    }

    /// The header in a comment, if it fits the row that follows. Prose that mentions the axes does not.
    pub fn in_comment(mut line: Line<'a>, row: &str) -> Option<Self> {
        let (label, rest) = line.text.trim().split_once([':', '=', ' ']).unwrap_or_default();
        if LABELS.iter().any(|known| known.eq_ignore_ascii_case(label)) {
            line.text = rest.trim_start_matches([':', '=', ' ']);
        }
        let header = Self::of(line)?.with_delimiter_of(row);
        let is_tabular = !row.contains(OPENING) && cells(row, header.delimiter).len() == header.width;
        let begins_with_axes = header.columns.iter().all(|&column| column < 3);
        if is_tabular {
            Some(header)
        } else {
            begins_with_axes.then_some(Self { type_column: None, width: 3, ..header })
        }
    }

    /// NumPy writes the header as it was given, whatever separates the numbers.
    pub fn with_delimiter_of(self, row: &str) -> Self {
        match self.delimiter {
            Some(delimiter) if !row.contains(delimiter) => Self { delimiter: delimiter_of(row), ..self },
            _ => self,
        }
    }

    /// The header for rows that begin with a name, for which it has no column: R writes tables so.
    pub fn with_row_names(self, rows: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        let first_row = rows.clone().next()?;
        let first_cells = cells(first_row, self.delimiter);
        if first_cells.len() != self.width + 1 || first_cells.last()?.is_empty() {
            return None;
        }
        // pandas counts from 0, and indents the header.
        let counts_from = |start: u32| {
            let names = rows.clone().map(|row| fields(row).next().and_then(number));
            rows.clone().nth(1).is_some()
                && names.zip(start..).all(|(name, count)| name == Some(count.into()))
        };
        let is_named = has_quoted_name(first_row)
            || number(first_cells[0]).is_none()
            || counts_from(1)
            || self.line.text.starts_with(' ') && counts_from(0);
        is_named.then(|| Self {
            columns: self.columns.map(|column| column + 1),
            type_column: self.type_column.map(|column| column + 1),
            width: self.width + 1,
            ..self
        })
    }

    /// For a list without a header whose rows begin with a name in quotes.
    pub fn for_named_rows(first: Line<'a>) -> Option<Self> {
        let delimiter = delimiter_of(first.text);
        let is_named = has_quoted_name(first.text) && cells(first.text, delimiter).len() == 4;
        is_named.then_some(Self { line: first, delimiter, columns: [1, 2, 3], type_column: None, width: 4 })
    }

    /// Whether a line is a row under this header, however many of its cells are words.
    pub fn fits(&self, line: &str) -> bool {
        let cells = cells(line, self.delimiter);
        let is_numeric = |column: usize| cells[column].trim_start_matches('-').starts_with(char::is_numeric);
        cells.len() == self.width && self.columns.into_iter().any(is_numeric)
    }

    /// Whether a row holds x, y and z alone, so that it can be read as in a list without a header.
    pub fn has_only_axes(&self) -> bool {
        self.width == 3
    }

    pub const fn has_types(&self) -> bool {
        self.type_column.is_some()
    }

    /// The named columns that are neither an axis nor `type`.
    pub fn other_columns(&self) -> Vec<&'a str> {
        let names = cells(self.line.text, delimiter_of(self.line.text));
        // A column with the names of the rows may have been added in front, for which the line has no name.
        let first = self.width.saturating_sub(names.len());
        let is_read = |column| self.columns.contains(&column) || self.type_column == Some(column);
        let named = (first..self.width).zip(names).filter(|(_, name)| !name.is_empty());
        named.filter(|&(column, _)| !is_read(column)).map(|(_, name)| name).collect()
    }

    /// The row's cell in the column `type`, unless that is empty.
    pub fn tile_type<'r>(&self, row: &'r str) -> Option<&'r str> {
        let column = self.type_column?;
        cells(row, self.delimiter).get(column).copied().filter(|cell| !cell.is_empty())
    }

    /// `None` for an empty row.
    pub fn point(&self, row: &str) -> Result<Option<[i64; 3]>> {
        if fields(row).next().is_none() {
            return Ok(None);
        }
        let cells = cells(row, self.delimiter);
        // Without a delimiter, a missing cell would shift the others unnoticed.
        let is_complete =
            if self.delimiter.is_some() { cells.len() <= self.width } else { cells.len() == self.width };
        match self.columns.map(|column| cells.get(column)) {
            [Some(x), Some(y), Some(z)] if is_complete => point([x, y, z]).map(Some),
            _ => Err(Error::new(format!(
                "{} does not fit the header {}; give one value for each column",
                excerpt(row),
                excerpt(self.line.text)
            ))),
        }
    }
}

/// Where x, y and z are among the names. Failing those, names such as `pos_x` do, if each axis has one.
pub fn columns(names: &[&str]) -> Option<[usize; 3]> {
    let words = || names.iter().map(|name| fields(name).next().unwrap_or_default());
    let exact = |axis| words().position(|word| word.eq_ignore_ascii_case(axis));
    let partial = |axis| {
        let has_axis = |word: &str| word.split(['_', '.']).any(|part| part.eq_ignore_ascii_case(axis));
        words().positions(has_axis).exactly_one().ok()
    };
    let all = |find: &dyn Fn(&'static str) -> Option<usize>| Some([find("x")?, find("y")?, find("z")?]);
    all(&exact).or_else(|| all(&partial)).filter(|columns| columns.iter().all_unique())
}

fn delimiter_of(line: &str) -> Option<char> {
    DELIMITERS.into_iter().find(|&delimiter| line.trim().contains(delimiter))
}

/// Whether the first cell of a row, and no other, is in quotes.
fn has_quoted_name(row: &str) -> bool {
    row.trim_start().starts_with('"') && !row.trim_end().ends_with('"') && row.matches('"').count() == 2
}

/// The cells of a row. A delimiter within double quotes is text.
fn cells(row: &str, delimiter: Option<char>) -> Vec<&str> {
    let Some(delimiter) = delimiter else { return fields(row).collect() };
    let mut is_quoted = false;
    let ends_cell = |c| {
        is_quoted ^= c == '"';
        c == delimiter && !is_quoted
    };
    let is_padding =
        |c: char| c.is_whitespace() || QUOTES.contains(&c) || OPENING.contains(&c) || CLOSING.contains(&c);
    row.split(ends_cell).map(|cell| cell.trim_matches(is_padding)).collect()
}
