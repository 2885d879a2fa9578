//! Text with its directions taken out.

use itertools::Itertools;

use super::directions::Directions;
use crate::lattice::{Direction, cell_name};
use crate::machine::{Pattern, TileNames, is_in_word};

/// `move N now` is the words `move ` and ` now`, with the slot `N` between them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Phrase {
    /// One more than there are slots.
    pub words: Vec<String>,
    pub slots: Vec<Directions>,
}

impl Phrase {
    /// Each direction gets a slot, but a list in their own order, such as `[N, S]`, takes only one.
    pub fn of(text: &str) -> Self {
        let mut phrase = Self { words: vec![String::new()], slots: Vec::new() };
        for piece in pieces(text) {
            match (Directions::named(piece), &phrase.words[..], phrase.slots.last_mut()) {
                (None, ..) => phrase.push_words(piece),
                (Some(next), [.., opening, comma], Some(list))
                    if opening.ends_with('[') && comma == ", " && next > *list =>
                {
                    *list = [*list, next].into_iter().collect();
                    phrase.words.last_mut().into_iter().for_each(String::clear);
                }
                (Some(direction), ..) => phrase.push_slot(direction),
            }
        }
        phrase
    }

    /// A guard, with one slot for all the neighbours that have the same condition. Patterns and
    /// clauses are sorted by their words, since their order in the table depends on the directions.
    pub fn of_patterns(patterns: &[Pattern], names: &TileNames) -> Self {
        let pattern = |Pattern(conditions): &Pattern| {
            let by_condition =
                conditions.iter().into_group_map_by(|(cell, condition)| (*cell == 0, condition));
            let clauses = by_condition.into_iter().map(|((is_here, condition), cells)| {
                let mut clause = Self::of(if is_here { cell_name(0) } else { "" });
                if !is_here {
                    clause.push_slot(
                        cells.iter().flat_map(|(cell, _)| Direction::named(cell_name(*cell))).collect(),
                    );
                }
                clause.append(" ", Self::of(&names.condition_in_words(condition)));
                clause
            });
            Self::joined(clauses, ", ")
                .unwrap_or_else(|| Self::of(&names.pattern_in_words(&Pattern::default())))
        };
        Self::joined(patterns.iter().map(pattern), " | ").unwrap_or_else(|| Self::of(""))
    }

    fn joined(parts: impl Iterator<Item = Self>, separator: &str) -> Option<Self> {
        parts.sorted().reduce(|mut whole, part| {
            whole.append(separator, part);
            whole
        })
    }

    fn append(&mut self, separator: &str, other: Self) {
        self.push_words(separator);
        self.push_words(&other.words[0]);
        self.words.extend(other.words.into_iter().skip(1));
        self.slots.extend(other.slots);
    }

    fn push_words(&mut self, words: &str) {
        self.words.last_mut().into_iter().for_each(|last| last.push_str(words));
    }

    fn push_slot(&mut self, directions: Directions) {
        self.slots.push(directions);
        self.words.push(String::new());
    }

    /// The text again. `fill` gets the position of a slot, and what separates the directions there.
    pub fn filled(&self, mut fill: impl FnMut(usize, &str) -> String) -> String {
        let mut text = self.words[0].clone();
        for (slot, words) in self.words[1..].iter().enumerate() {
            text += &fill(slot, if text.ends_with('[') { ", " } else { " " });
            text += words;
        }
        text
    }
}

/// Identifiers, and the text between them.
pub fn pieces(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let piece;
        (piece, rest) =
            rest.split_at(rest.find(|c| is_in_word(c) != is_in_word(first)).unwrap_or(rest.len()));
        Some(piece)
    })
}
