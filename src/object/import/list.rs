//! Lists of `x y z`, as people type them and as spreadsheets and scripts save them.

use itertools::Itertools;

use super::{at_line, counted, excerpt};
use crate::files::{Error, Result};
use crate::lattice::Node;
use crate::object::limits::{check_node_count, checked_node, checked_point};
use crate::object::node_set::NodeSet;

pub fn nodes(text: &str, notes: &mut Vec<String>) -> Result<NodeSet> {
    let mut set = NodeSet::default();
    read(text, notes, |point| {
        checked_point(point)?;
        let advice = |error| Error::new(format!("{error}; if the list holds cubic voxels, pass --voxels"));
        set.insert(checked_node(point).map_err(advice)?);
        check_node_count(set.len())
    })?;
    Ok(set)
}

pub fn voxels(text: &str, notes: &mut Vec<String>) -> Result<Vec<Node>> {
    let mut voxels = Vec::new();
    read(text, notes, |point| {
        voxels.push(checked_point(point)?);
        check_node_count(voxels.len())
    })?;
    voxels.sort_unstable();
    voxels.dedup();
    Ok(voxels)
}

const OPENING: [char; 3] = ['(', '[', '{'];
const CLOSING: [char; 3] = [')', ']', '}'];
const QUOTES: [char; 2] = ['"', '\''];

/// Between the cells of a table, the likeliest first: a comma may also be a decimal mark.
const DELIMITERS: [char; 4] = ['\t', ';', '|', ','];

/// What a spreadsheet writes for a formula that failed. Taken as a comment, it would drop a node.
const FAILED_CELLS: [&str; 7] = ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];

fn read(text: &str, notes: &mut Vec<String>, mut add: impl FnMut([i64; 3]) -> Result<()>) -> Result<()> {
    if text.contains('\0') {
        return Err(Error::new(
            "this is no list of nodes, and its name does not end in .stl, .obj, .ply, .vox or .xml; \
             convert it to one of these",
        ));
    }
    let mut lines = (1..)
        .zip(text.lines().map(without_comment))
        .filter(|(_, content)| !content.is_empty() && !is_rule(content))
        .peekable();
    let preamble = lines.peeking_take_while(|(_, content)| is_title(content)).collect_vec();
    let header = preamble.iter().rev().find_map(|(_, content)| Header::of(content));
    let is_words = |content: &str| fields(content).next().is_some() && Header::of(content).is_none();
    let titles = preamble.iter().filter(|(_, content)| is_words(content)).collect_vec();
    let has_digits = |(_, content): &&(usize, &str)| content.contains(|c: char| c.is_ascii_digit());
    if lines.peek().is_none()
        && let Some((line, content)) = titles.first().copied().or(preamble.iter().find(has_digits))
    {
        return Err(at_line(*line, not_a_node(content)));
    }
    if let Some((_, title)) = titles.first() {
        notes.push(format!("skipped {} as a title: {}", counted(titles.len(), "line"), excerpt(title)));
    }
    let mut unfinished = Group::default();
    let mut last = 0;
    for (line, content) in lines {
        last = line;
        check_signs(content).map_err(|error| at_line(line, error))?;
        match &header {
            // Files that were joined repeat their header.
            Some(header) if header.line == content => Ok(()),
            Some(header) if !header.is_plain() => {
                header.point(content).and_then(|p| p.map_or(Ok(()), &mut add))
            }
            _ => unfinished.read(content, &mut add),
        }
        .map_err(|error| at_line(line, error))?;
    }
    unfinished.finish(&mut add).map_err(|error| at_line(last, error))
}

fn without_comment(line: &str) -> &str {
    let is_comment = |&at: &usize| !FAILED_CELLS.iter().any(|cell| line[at..].starts_with(cell));
    let end = [line.find('#').filter(is_comment), line.find("//")]
        .into_iter()
        .flatten()
        .min()
        .unwrap_or(line.len());
    let content = &line[..end];
    if content.trim().is_empty() || content.trim_start().starts_with('%') { "" } else { content }
}

/// Whether the line only underlines a header or fences a block of code.
fn is_rule(content: &str) -> bool {
    content.starts_with("```") || content.contains("--") && content.chars().all(|c| "-|:+ \t".contains(c))
}

fn fields(content: &str) -> impl Iterator<Item = &str> {
    // Joined files leave byte-order marks within, and DOS ends a file with Ctrl-Z.
    let separates = |c: char| match c {
        '0'..='9' => false,
        '\u{feff}' | '\u{200b}' | '\u{1a}' => true,
        _ => {
            c.is_whitespace()
                || [&DELIMITERS[..], &OPENING, &CLOSING, &QUOTES].iter().any(|set| set.contains(&c))
        }
    };
    content.split(separates).filter(|field| !field.is_empty())
}

/// Whether a line before the first node is words. One that is mostly numbers is a mistyped node.
fn is_title(content: &str) -> bool {
    let is_numeric = |field: &&str| number(field).is_some();
    let opens_node = content.trim_end().ends_with(OPENING) && fields(content).next().is_none();
    !opens_node
        && 2 * fields(content).filter(is_numeric).count() <= fields(content).count()
        && !fields(content).take(3).collect_array::<3>().is_some_and(|first| first.iter().all(is_numeric))
}

/// Spreadsheets can write −4 as `(4)`, which must not pass for 4.
fn check_signs(content: &str) -> Result<()> {
    let mut bracketed = content.split('(').skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    match bracketed.find(|inner| number(inner.trim()).is_some()) {
        Some(inner) => Err(Error::new(format!(
            "{} is alone in brackets; write it bare, or with a minus sign",
            excerpt(inner)
        ))),
        None => Ok(()),
    }
}

fn number(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| field.replace(['−', '–'], "-").replace(',', ".").parse().ok())
}

fn coordinate(field: &str) -> Result<i64> {
    if field.rsplit_once(',').is_some_and(|(_, digits)| digits.len() == 3) {
        let field = excerpt(field);
        return Err(Error::new(format!("the comma in {field} may mark thousands or decimals; leave it out")));
    }
    // The cast saturates, and the caller checks the limit.
    number(field).filter(|value| value.fract() == 0.0).map(|value| value as i64).ok_or_else(|| {
        Error::new(format!(
            "{} is not a whole number; write each node as three, such as `1 -1 0`",
            excerpt(field)
        ))
    })
}

fn point([x, y, z]: [&str; 3]) -> Result<[i64; 3]> {
    Ok([coordinate(x)?, coordinate(y)?, coordinate(z)?])
}

fn not_a_node(content: &str) -> Error {
    Error::new(format!(
        "{} is not three numbers; write one node a line, such as `1 -1 0`, \
         or name the columns x, y and z in a header",
        excerpt(content)
    ))
}

/// The fields of one node. They end with a bracket, or with the line unless a bracket awaits more.
#[derive(Default)]
struct Group<'a> {
    fields: Vec<&'a str>,
    is_open: bool,
}

impl<'a> Group<'a> {
    fn read(&mut self, content: &'a str, add: &mut impl FnMut([i64; 3]) -> Result<()>) -> Result<()> {
        if let Some(cells) = with_decimal_commas(content) {
            return add(point(cells)?);
        }
        for piece in content.split_inclusive(CLOSING) {
            self.is_open = (self.is_open || piece.contains(OPENING)) && !piece.ends_with(CLOSING);
            self.fields.extend(fields(piece).take(20));
            if !self.is_open || self.fields.len() >= 3 {
                self.finish(add)?;
            }
        }
        Ok(())
    }

    fn finish(&mut self, add: &mut impl FnMut([i64; 3]) -> Result<()>) -> Result<()> {
        match self.fields[..] {
            [] => {}
            [x, y, z] => {
                add(point([x, y, z])?)?;
                self.is_open = false;
            }
            _ => return Err(not_a_node(&self.fields.join(" "))),
        }
        self.fields.clear();
        Ok(())
    }
}

/// The cells of a line such as `2,0;0,0;-4,0`.
fn with_decimal_commas(content: &str) -> Option<[&str; 3]> {
    if !content.contains(',') {
        return None;
    }
    let cells =
        content.split([';', '\t', ' ']).map(|cell| cell.trim_matches(QUOTES)).filter(|cell| !cell.is_empty());
    let is_number = |cell: &&str| number(cell).is_some() && !cell.starts_with(',') && !cell.ends_with(',');
    cells.collect_array().filter(|cells: &[&str; 3]| cells.iter().all(is_number))
}

/// A line that names the columns x, y and z, in any order and among any others.
struct Header<'a> {
    line: &'a str,
    delimiter: Option<char>,
    columns: [usize; 3],
    width: usize,
}

impl<'a> Header<'a> {
    fn of(line: &'a str) -> Option<Self> {
        let delimiter = DELIMITERS.into_iter().find(|&delimiter| line.trim().contains(delimiter));
        let names = cells(line, delimiter);
        let column = |axis| {
            names.iter().position(|name| fields(name).next().is_some_and(|n| n.eq_ignore_ascii_case(axis)))
        };
        Some(Self {
            line,
            delimiter,
            columns: [column("x")?, column("y")?, column("z")?],
            width: names.len(),
        })
    }

    /// Whether it says no more than a list without a header does.
    fn is_plain(&self) -> bool {
        self.columns == [0, 1, 2] && self.width == 3
    }

    /// `None` for an empty row.
    fn point(&self, row: &str) -> Result<Option<[i64; 3]>> {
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
                excerpt(self.line)
            ))),
        }
    }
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
