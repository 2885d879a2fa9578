//! Guards, views and effects in words, as the TOML form and the messages write them.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use itertools::Itertools;

use crate::lattice::{Action, Cell, Kind, TileType, View, cell_name};
use crate::machine::{BitPattern, CellBitPattern, Condition, Effect, Guard, Pattern, TileNames, TypeTest};

/// The words for sets of kinds.
pub const KINDS: [(&str, u8); 5] =
    [("empty", 1), ("object", 2), ("tile", 4), ("depot", 8), ("tiled", CellBitPattern::TILED.kinds)];

pub const REST_EMPTY: &str = ", the rest empty";

fn kind_word(kinds: u8) -> Option<&'static str> {
    KINDS.iter().find(|&&(_, set)| set == kinds).map(|&(word, _)| word)
}

/// Some bits of a type, highest first, with `?` for those outside the mask.
fn bits_in_words(mask: TileType, value: TileType) -> String {
    let digit = |bit| if mask >> bit & 1 == 0 { '?' } else { ['0', '1'][usize::from(value >> bit & 1)] };
    (0..=mask.checked_ilog2().unwrap_or(0)).rev().map(digit).collect()
}

impl TileNames {
    pub fn guard_in_words(&self, guard: &Guard) -> String {
        self.alternatives_in_words(guard).join(" | ")
    }

    /// One for each pattern.
    pub fn alternatives_in_words(&self, guard: &Guard) -> Vec<String> {
        match guard {
            Guard::AnyOf(patterns) => patterns.iter().map(|pattern| self.pattern_in_words(pattern)).collect(),
            Guard::Otherwise => vec!["otherwise".into()],
        }
    }

    /// Cells with the same condition stand together, as in `UNE N object, S empty`.
    pub fn pattern_in_words(&self, Pattern(conditions): &Pattern) -> String {
        if conditions.is_empty() {
            return "any".into();
        }
        let clause = |condition| {
            let cells = conditions.iter().filter(|(_, other)| other == condition);
            format!(
                "{} {}",
                cells.map(|&(cell, _)| cell_name(cell)).format(" "),
                self.condition_in_words(condition)
            )
        };
        conditions.iter().map(|(_, condition)| condition).unique().map(clause).join(", ")
    }

    pub fn condition_in_words(&self, condition: &Condition) -> String {
        let Condition { is_negated, kinds, ref tests } = *condition;
        let complement = kind_word(kinds ^ CellBitPattern::ANY.kinds).filter(|_| tests.is_empty());
        let listed = match (kind_word(kinds), complement) {
            (Some(word), _) => word.to_owned(),
            (None, Some(word)) => format!("not {word}"),
            (None, None) => {
                let kinds = Kind::ALL.into_iter().filter(|&kind| condition.allows(kind));
                kinds.map(Kind::name).join(" or ").replace("tile or depot", "tiled")
            }
        };
        let tests = tests.iter().map(|test| self.test_in_words(test));
        is_negated.then(|| "not".to_owned()).into_iter().chain([listed]).chain(tests).join(" ")
    }

    fn test_in_words(&self, test: &TypeTest) -> String {
        let (field, excludes, ranges) = match test {
            TypeTest::Bits { mask, value } => return format!("bits {}", bits_in_words(*mask, *value)),
            TypeTest::Among { field, excludes, ranges } => (*field, *excludes, ranges),
        };
        let names = self.values_of(field);
        let value = |at: u16| names.get(usize::from(at)).cloned().unwrap_or_else(|| self.number_in_words(at));
        let in_words = |range: &RangeInclusive<u16>| match range.len() {
            1 => value(*range.start()),
            _ => format!("{}..{}", value(*range.start()), value(*range.end())),
        };
        let values = ranges.iter().map(in_words).join(if excludes { " nor " } else { " or " });
        match field {
            Some(field) => format!("{}{}={values}", self.fields[field].name, if excludes { "!" } else { "" }),
            None => format!("type {}{values}", if excludes { "not " } else { "" }),
        }
    }

    /// The condition that holds for this cell alone. The type 0 goes without saying if it has no name.
    fn condition_of(&self, cell: Cell) -> Condition {
        let value =
            |field, at| TypeTest::Among { field: Some(field), excludes: false, ranges: vec![at..=at] };
        let tests = match cell.tile_type() {
            Some(tile_type) if u32::from(tile_type) < self.count() && !self.is_enum() => {
                (0..self.fields.len()).map(|field| value(field, self.digit(tile_type, field))).collect()
            }
            Some(tile_type) if tile_type > 0 || self.is_enum() => vec![TypeTest::exactly(tile_type)],
            _ => Vec::new(),
        };
        Condition { is_negated: false, kinds: 1 << cell.kind() as u8, tests }
    }

    /// A view in the words of a pattern. Empty neighbours go without saying.
    pub fn view_in_words(&self, view: &View) -> String {
        let said = view.iter().enumerate().filter(|&(cell, &held)| cell == 0 || held != Cell::Empty);
        let pattern = Pattern(said.map(|(cell, &held)| (cell, self.condition_of(held))).collect());
        self.pattern_in_words(&pattern) + if view[1..].contains(&Cell::Empty) { REST_EMPTY } else { "" }
    }

    pub fn action_in_words(&self, action: Action) -> String {
        match action {
            Action::Place(tile_type) => format!("place {}", self.name(tile_type)),
            Action::Retype(tile_type) => format!("retype {}", self.name(tile_type)),
            other => other.to_string(),
        }
    }

    pub fn effect_in_words(&self, effect: Effect) -> String {
        match effect {
            Effect::Move(direction) => format!("move {direction}"),
            Effect::Place(tile_type) => format!("place {}", self.name(tile_type)),
            Effect::Take => "take".into(),
            Effect::Retype { set, clear: TileType::MAX } => format!("retype {}", self.name(set)),
            Effect::Retype { set, clear } => format!("retype bits {}", bits_in_words(set | clear, set)),
            Effect::RetypeFields { to, .. } if self.fields.is_empty() => format!("retype partly to {to}"),
            Effect::RetypeFields { fields, to } => format!("retype {}", self.values_in_words(to, fields)),
            Effect::Answer(answer) => format!("halt with answer {}", answer.0),
        }
    }
}

impl Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&TileNames::default().effect_in_words(*self))
    }
}

impl Display for CellBitPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &TileNames::default().condition_in_words(&Condition::of_bit_pattern(*self, 1 << TileType::BITS)),
        )
    }
}

impl Display for BitPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &TileNames::default().pattern_in_words(&Pattern::of_bit_pattern(self, 1 << TileType::BITS)),
        )
    }
}
