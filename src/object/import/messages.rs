//! What the readers tell the user: places in a file, errors, and notes on what was skipped.

use std::fmt::{self, Display};

use indexmap::IndexMap;

use crate::files::Error;

/// Lines for the user about a file that loads. Skipped things of one kind share a line.
#[derive(Clone, Default)]
pub struct Notes {
    /// For each noun and its qualifier, how many were skipped and where the first is.
    skipped: IndexMap<(&'static str, &'static str), (usize, String)>,
    others: Vec<String>,
}

impl Notes {
    pub fn push(&mut self, note: impl Into<String>) {
        self.others.push(note.into());
    }

    /// Counts one more skipped thing, such as a `"face"` `"with fewer than three corners"`.
    pub fn skip(&mut self, noun: &'static str, qualifier: &'static str, place: impl Display) {
        self.skipped.entry((noun, qualifier)).or_insert_with(|| (0, place.to_string())).0 += 1;
    }

    pub fn into_lines(self) -> impl Iterator<Item = String> {
        let skipped = self.skipped.into_iter().map(|((noun, qualifier), (count, place))| {
            let first = if count == 1 { "" } else { "the first is " };
            format!("skipped {} {qualifier} ({first}{place})", counted(count, noun))
        });
        skipped.chain(self.others)
    }
}

/// A line of a text file, which displays with its number and its beginning.
#[derive(Clone, Copy, Default)]
pub struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    /// The error that quotes this line. `fault` continues the sentence.
    pub fn error(self, fault: impl Display) -> Error {
        Error::new(format!("{self} {fault}"))
    }
}

impl Display for Line<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.number, excerpt(self.text))
    }
}

pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    (1..).zip(text.lines()).map(|(number, text)| Line { number, text })
}

/// The error for a file that a program wrote, and that nobody would mend by hand.
pub fn damaged(fault: impl Display) -> Error {
    Error::new(format!("{fault}; export the file again"))
}

pub fn counted(count: usize, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "vertex") => format!("{count} vertices"),
        _ => format!("{count} {noun}s"),
    }
}

pub fn at_line(line: usize, message: impl Display) -> Error {
    Error::new(format!("line {line}: {message}"))
}

/// A piece of a user's file that is short and safe to print.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String =
        text.trim().chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.trim().chars().nth(LONGEST).is_some() { "…" } else { "" })
}
