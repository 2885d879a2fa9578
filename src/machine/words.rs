//! Patterns, views and effects in words, as the TOML form and the messages write them.

use std::fmt::{self, Display};
use std::str::FromStr;

use itertools::Itertools;

use super::{CellPattern, Effect, Pattern};
use crate::files::suggestion;
use crate::lattice::{Cell, Direction, Kind, TileType, VIEW_CELLS, View, cell_name};

const KIND_WORDS: [&str; 5] = ["empty", "object", "tile", "depot", "tiled"];

/// The sets of kinds that [`KIND_WORDS`] stand for.
const KIND_SETS: [u8; 5] = [1, 2, 4, 8, CellPattern::TILED.kinds];

fn kind_word(kinds: u8) -> Option<&'static str> {
    KIND_SETS.iter().position(|&set| set == kinds).map(|i| KIND_WORDS[i])
}

fn parse_kind(word: &str) -> Result<u8, String> {
    KIND_WORDS.iter().position(|&known| known == word).map(|i| KIND_SETS[i]).ok_or_else(|| {
        format!("`{word}` is no kind of cell: write one of {}", KIND_WORDS.iter().format(", "))
    })
}

/// Some bits of a type, highest first, with `?` for those outside the mask.
fn bits_in_words(mask: TileType, value: TileType) -> String {
    let digit = |bit| if mask >> bit & 1 == 0 { '?' } else { ['0', '1'][usize::from(value >> bit & 1)] };
    (0..=mask.checked_ilog2().unwrap_or(0)).rev().map(digit).collect()
}

/// The mask and the value of [`bits_in_words`].
fn parse_bits(word: &str) -> Result<(TileType, TileType), String> {
    if word.len() > TileType::BITS as usize || !word.chars().all(|digit| "01?".contains(digit)) {
        return Err(format!("`{word}` is not up to 16 bits of a type: write them like `1??0`"));
    }
    Ok(word.chars().fold((0, 0), |(mask, value), digit| {
        (mask << 1 | TileType::from(digit != '?'), value << 1 | TileType::from(digit == '1'))
    }))
}

fn parse_type(word: &str) -> Result<TileType, String> {
    word.parse().map_err(|_| format!("`{word}` is no tile type: write a number from 0 to 65535"))
}

impl Display for CellPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (kind_word(self.kinds), kind_word(self.kinds ^ Self::ANY.kinds)) {
            (Some(word), _) => f.write_str(word)?,
            (None, Some(word)) => write!(f, "not {word}")?,
            (None, None) => {
                let kinds = Kind::ALL.into_iter().filter(|&kind| self.allows(kind));
                write!(f, "{}", kinds.map(Kind::name).format(" or "))?;
            }
        }
        match self.mask {
            0 => Ok(()),
            TileType::MAX => write!(f, " type {}", self.value),
            mask => write!(f, " bits {}", bits_in_words(mask, self.value)),
        }
    }
}

fn parse_cell(words: &[&str]) -> Result<CellPattern, String> {
    let (kinds, (mask, value)) = match words {
        [kinds @ .., "type", number] => (kinds, (TileType::MAX, parse_type(number)?)),
        [kinds @ .., "bits", bits] => (kinds, parse_bits(bits)?),
        kinds => (kinds, (0, 0)),
    };
    let kinds = match kinds {
        ["not", kind] => parse_kind(kind)? ^ CellPattern::ANY.kinds,
        alternatives => alternatives.split(|&word| word == "or").try_fold(0, |kinds, part| match part {
            [kind] => Ok(kinds | parse_kind(kind)?),
            _ => Err(format!(
                "`{}` is no condition on a cell: write it like `empty`, `not object`, `empty or tile`, \
                 `tiled type 3` or `tile bits 1??0`, with commas between cells",
                words.join(" ")
            )),
        })?,
    };
    if mask != 0 && kinds & !CellPattern::TILED.kinds != 0 {
        return Err(format!("`{}`: only `tile`, `depot` and `tiled` have a type", words.join(" ")));
    }
    Ok(CellPattern { kinds, mask, value })
}

impl Display for Pattern {
    /// Cells with the same condition stand together, as in `N UNE object, S empty`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::ANY {
            return f.write_str("any");
        }
        let mut separator = "";
        for (first, condition) in self.0.iter().enumerate() {
            if *condition != CellPattern::ANY && !self.0[..first].contains(condition) {
                let cells = self.0.iter().positions(|other| other == condition).map(cell_name);
                write!(f, "{separator}{} {condition}", cells.format(" "))?;
                separator = ", ";
            }
        }
        Ok(())
    }
}

impl FromStr for Pattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut pattern = Self::ANY;
        if text.trim() == "any" {
            return Ok(pattern);
        }
        let mut named = [false; VIEW_CELLS];
        let cell_named = |word: &&str| (0..VIEW_CELLS).find(|&cell| cell_name(cell) == *word);
        for clause in text.split(',') {
            let words = clause.split_whitespace().collect_vec();
            let cells = words.iter().map_while(cell_named).collect_vec();
            if cells.is_empty() {
                let word = words.first().unwrap_or(&"");
                return Err(format!(
                    "`{word}` is no cell: a pattern is `any`, or names HERE or directions, as in `N S empty`{}",
                    suggestion(word, (0..VIEW_CELLS).map(cell_name))
                ));
            }
            let condition = parse_cell(&words[cells.len()..])?;
            for cell in cells {
                if std::mem::replace(&mut named[cell], true) {
                    return Err(format!("the pattern names {} twice: keep one", cell_name(cell)));
                }
                pattern.0[cell] = condition;
            }
        }
        Ok(pattern)
    }
}

/// A view in the words of a pattern. Empty neighbours and the type 0 go without saying.
pub fn view_in_words(view: &View) -> String {
    let pattern = Pattern(std::array::from_fn(|cell| {
        let value = view[cell].tile_type().unwrap_or(0);
        let mask = if value == 0 { 0 } else { TileType::MAX };
        let unsaid = cell > 0 && view[cell] == Cell::Empty;
        if unsaid {
            CellPattern::ANY
        } else {
            CellPattern { kinds: 1 << view[cell].kind() as u8, mask, value }
        }
    }));
    let rest = if view[1..].contains(&Cell::Empty) { REST_EMPTY } else { "" };
    format!("{pattern}{rest}")
}

const REST_EMPTY: &str = ", the rest empty";

/// Reads [`view_in_words`]. Cells that are not named are empty.
pub fn view_from_words(text: &str) -> Result<View, String> {
    let pattern: Pattern = text.trim().trim_end_matches(REST_EMPTY).parse()?;
    let mut view = View::default();
    for (cell, condition) in pattern.0.into_iter().enumerate().filter(|&(_, c)| c != CellPattern::ANY) {
        let kind =
            Kind::ALL.into_iter().filter(|&kind| condition.allows(kind)).exactly_one().map_err(|_| {
                format!(
                    "`{} {condition}` leaves a choice: write empty, object, tile or depot",
                    cell_name(cell)
                )
            })?;
        view[cell] = Cell::new(kind, condition.value);
    }
    Ok(view)
}

impl Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Move(direction) => write!(f, "move {direction}"),
            Self::Place(tile_type) => write!(f, "place {tile_type}"),
            Self::Take => f.write_str("take"),
            Self::Retype { set, clear: TileType::MAX } => write!(f, "retype {set}"),
            Self::Retype { set, clear } => write!(f, "retype bits {}", bits_in_words(set | clear, set)),
        }
    }
}

impl FromStr for Effect {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_whitespace().collect_vec()[..] {
            ["move", name] => Direction::named(name).map(Self::Move).ok_or_else(|| {
                format!("`{name}` is no direction: write one of {}", Direction::all().format(" "))
            }),
            ["place", number] => parse_type(number).map(Self::Place),
            ["take"] => Ok(Self::Take),
            ["retype", "bits", bits] => parse_bits(bits).map(|(clear, set)| Self::Retype { set, clear }),
            ["retype", number] => parse_type(number).map(|set| Self::Retype { set, clear: TileType::MAX }),
            _ => Err(format!(
                "`{}` is no action: write it like `move N`, `place 0`, `take`, `retype 3` or `retype bits 1?0`",
                text.trim()
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_read_back_as_they_were_written() {
        let text = "HERE tiled type 3, UNE N object, NW tile bits 1??0, S empty or depot, SE not object";
        assert_eq!(text.parse::<Pattern>().unwrap().to_string(), text);
        for kinds in 1..16 {
            let pattern = Pattern([CellPattern::of_kinds(kinds); VIEW_CELLS]);
            assert_eq!(pattern.to_string().parse(), Ok(pattern));
        }
        for text in ["move DSW", "place 7", "take", "retype 0", "retype bits 0?1", "retype bits ?"] {
            assert_eq!(text.parse::<Effect>().unwrap().to_string(), text);
        }
        let text = "HERE empty, UW depot, N S tile type 5, the rest empty";
        assert_eq!(view_in_words(&view_from_words(text).unwrap()), text);
    }

    #[test]
    fn unclear_words_are_refused() {
        for text in
            ["", "N", "n empty", "N empty, N tile", "N empty S tile", "N empty type 1", "N tile bits 2"]
        {
            assert!(text.parse::<Pattern>().is_err(), "{text}");
        }
        assert!(view_from_words("N tiled").is_err());
    }
}
