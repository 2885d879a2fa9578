//! The numbers on the lines of a list, and how they group into nodes.

use std::borrow::Cow;

use itertools::Itertools;

use crate::files::{Error, Result};
use crate::object::import::messages::excerpt;

pub const OPENING: [char; 3] = ['(', '[', '{'];
pub const CLOSING: [char; 3] = [')', ']', '}'];
pub const QUOTES: [char; 2] = ['"', '\''];

/// Between the cells of a table, the likeliest first: a comma may also be a decimal mark.
pub const DELIMITERS: [char; 4] = ['\t', ';', '|', ','];

pub fn fields(content: &str) -> impl Iterator<Item = &str> {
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

/// Removes what NumPy prints around numbers: `array(…, dtype=int32)` and `np.int64(…)`.
pub fn without_numpy(text: &str) -> Cow<'_, str> {
    if !text.contains("array(") && !text.contains("np.") {
        return text.into();
    }
    let mut plain = String::new();
    for piece in text.split_inclusive(')') {
        let scalar = piece.rsplit_once("np.").and_then(|(before, call)| {
            let (name, argument) = call.strip_suffix(')')?.split_once('(')?;
            (name.chars().all(char::is_alphanumeric) && number(argument).is_some())
                .then_some([before, argument])
        });
        let with_type = piece.rsplit_once("dtype=").filter(|(_, name)| !name.contains('\n'));
        plain.extend(scalar.unwrap_or(with_type.map_or([piece, ""], |(before, _)| [before, ")"])));
    }
    plain.replace("np.array(", "(").replace("array(", "(").into()
}

/// Hides the line breaks and the marks of comments within quoted cells, where they are text. Blank lines
/// after the row make up for the breaks, so that later lines keep their numbers.
pub fn with_flat_cells(text: &str) -> Cow<'_, str> {
    if !text.contains('"') {
        return text.into();
    }
    let (mut flat, mut rest, mut breaks) = (String::new(), text, 0);
    let (mut starts_row, mut is_comment) = (true, false);
    while !rest.is_empty() {
        // Quotes around a whole row, or a whole list, make no cell.
        let is_cell = |&length: &usize| !starts_row || rest[length..].starts_with(DELIMITERS);
        let (quoted, after) =
            rest.split_at(quoted_length(rest).filter(is_cell).filter(|_| !is_comment).unwrap_or(0));
        let end = after.find(|c| c == '\n' || DELIMITERS.contains(&c)).map_or(after.len(), |at| at + 1);
        let plain = &after[..end];
        // A spreadsheet puts a comment in quotes if it holds a delimiter.
        is_comment |= rest.trim_start_matches([' ', '"']).starts_with(if starts_row {
            &['#', '/', '%'][..]
        } else {
            &['#']
        }) || plain.contains('#')
            || plain.contains("//");
        breaks += quoted.matches('\n').count();
        let quoted = quoted.replace('\n', " ");
        flat += &if is_comment { quoted } else { quoted.replace('#', "_").replace("//", "__") };
        flat += plain;
        (starts_row, rest) = (plain.ends_with('\n'), &after[end..]);
        if starts_row {
            flat += &"\n".repeat(breaks);
            (breaks, is_comment) = (0, false);
        }
    }
    flat.into()
}

/// The length of the quoted cell with which the text begins, if a quote ends that cell too.
fn quoted_length(text: &str) -> Option<usize> {
    let mut rest = text.trim_start_matches(' ').strip_prefix('"')?.split_once('"')?.1;
    while let Some(after_doubled_quote) = rest.strip_prefix('"') {
        rest = after_doubled_quote.split_once('"')?.1;
    }
    let next = rest.trim_start_matches(' ').chars().next();
    next.is_none_or(|c| c == '\n' || DELIMITERS.contains(&c)).then_some(text.len() - rest.len())
}

/// Spreadsheets can write −4 as `(4)`, which must not pass for 4.
pub fn check_signs(content: &str) -> Result<()> {
    let mut bracketed = content.split('(').skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
    match bracketed.find(|inner| number(inner.trim()).is_some()) {
        Some(inner) => Err(Error::new(format!(
            "{} is alone in brackets; write it bare, or with a minus sign",
            excerpt(inner)
        ))),
        None => Ok(()),
    }
}

pub fn number(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| field.replace(['−', '–'], "-").replace(',', ".").parse().ok())
}

/// A number in any spelling that a coordinate may have.
pub fn unambiguous_number(field: &str) -> Option<f64> {
    number(field).filter(|_| !may_have_thousands(field))
}

fn may_have_thousands(field: &str) -> bool {
    field.rsplit_once(',').is_some_and(|(_, digits)| digits.len() == 3)
}

fn coordinate(field: &str) -> Result<i64> {
    if may_have_thousands(field) {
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

pub fn point([x, y, z]: [&str; 3]) -> Result<[i64; 3]> {
    Ok([coordinate(x)?, coordinate(y)?, coordinate(z)?])
}

pub fn not_a_node(content: &str) -> Error {
    Error::new(format!(
        "{} is not three numbers; write one node a line, such as `1 -1 0`, \
         or name the columns x, y and z in a header",
        excerpt(content)
    ))
}

/// The fields of one node. They end with a bracket, or with the line unless a bracket awaits more.
#[derive(Default)]
pub struct Group<'a> {
    fields: Vec<&'a str>,
    is_open: bool,
}

impl<'a> Group<'a> {
    pub fn read(&mut self, content: &'a str, add: &mut impl FnMut([i64; 3]) -> Result<()>) -> Result<()> {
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

    pub fn finish(&mut self, add: &mut impl FnMut([i64; 3]) -> Result<()>) -> Result<()> {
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
