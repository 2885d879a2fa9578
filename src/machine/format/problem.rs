//! The faults of a table with their places, and the look-up of names, which finds most of them.

use std::fmt::Display;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::document::Text;
use crate::files::suggestion;

/// What is wrong, and at which byte of the file.
pub struct Problem(pub Option<usize>, pub String);

pub type Result<T> = std::result::Result<T, Problem>;

pub fn problem(span: Range<usize>, message: impl Display) -> Problem {
    Problem(Some(span.start), message.to_string())
}

/// The positions of the names of one sort of thing.
pub struct Names<'a> {
    sort: &'static str,
    positions: FxHashMap<&'a str, usize>,
    /// Lets a long text be ruled out without reading it.
    longest: usize,
}

impl<'a> Names<'a> {
    pub fn new(sort: &'static str, names: impl IntoIterator<Item = &'a String>) -> Self {
        let positions: FxHashMap<_, _> = names.into_iter().map(String::as_str).zip(0..).collect();
        Self { sort, longest: positions.keys().map(|name| name.len()).max().unwrap_or(0), positions }
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        let mut spellings = [name, name.trim()].into_iter().filter(|name| name.len() <= self.longest);
        spellings.find_map(|name| self.positions.get(name).copied())
    }

    /// Looks up `name`, which is a part of `place`.
    pub fn find(&self, name: &str, place: &Text) -> Result<usize> {
        self.position(name).ok_or_else(|| {
            let name = name.trim();
            let close = if name.len() < 100 {
                suggestion(name, self.positions.keys().copied())
            } else {
                String::new()
            };
            let remedy = if close.is_empty() { "; name one that the file declares" } else { &close };
            problem(place.span(), format!("unknown {} `{name}`{remedy}", self.sort))
        })
    }
}
