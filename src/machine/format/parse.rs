//! Reads the words of guards, views and effects. An error is a message that lacks only its place.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::words::{KINDS, REST_EMPTY};
use crate::files::suggestion;
use crate::lattice::{Cell, Direction, Kind, TileType, VIEW_CELLS, View, cell_name};
use crate::machine::{CellBitPattern, Condition, Effect, Guard, Pattern, TileNames, TypeTest};

type Parsed<T> = Result<T, String>;

fn kind(word: &str) -> Parsed<u8> {
    KINDS.iter().find(|&&(known, _)| known == word).map(|&(_, kinds)| kinds).ok_or_else(|| {
        format!("`{word}` is no kind of cell: write one of {}", KINDS.map(|(word, _)| word).join(", "))
    })
}

/// The mask and the value of a word such as `1??0`.
fn bits(word: &str) -> Parsed<(TileType, TileType)> {
    if word.len() > TileType::BITS as usize || !word.chars().all(|digit| "01?".contains(digit)) {
        return Err(format!("`{word}` is not up to 16 bits of a type: write them like `1??0`"));
    }
    Ok(word.chars().fold((0, 0), |(mask, value), digit| {
        (mask << 1 | TileType::from(digit != '?'), value << 1 | TileType::from(digit == '1'))
    }))
}

impl TileNames {
    /// A guard from its patterns.
    pub fn parse_guard(&self, alternatives: &[&str]) -> Parsed<Guard> {
        match alternatives {
            [only] if only.trim() == "otherwise" => Ok(Guard::Otherwise),
            _ => alternatives.iter().map(|text| self.parse_pattern(text)).try_collect().map(Guard::AnyOf),
        }
    }

    fn parse_pattern(&self, text: &str) -> Parsed<Pattern> {
        let mut conditions = Vec::<(usize, Condition)>::new();
        match text.trim() {
            "any" => return Ok(Pattern::default()),
            word @ ("else" | "default" | "_" | "otherwise") => {
                return Err(format!(
                    "`{word}` is no pattern: rules have no order, so each names its own views, as in \
                     `S not empty`. With `version = 2`, one rule may have the whole guard `otherwise`"
                ));
            }
            _ => {}
        }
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
            let condition = self.parse_condition(&words[cells.len()..])?;
            for cell in cells {
                if conditions.iter().any(|&(named, _)| named == cell) {
                    return Err(format!("the pattern names {} twice: keep one", cell_name(cell)));
                }
                conditions.push((cell, condition.clone()));
            }
        }
        conditions.retain(|(_, condition)| *condition != Condition::of_kinds(CellBitPattern::ANY.kinds));
        conditions.sort_by_key(|&(cell, _)| cell);
        Ok(Pattern(conditions))
    }

    fn parse_condition(&self, all_words: &[&str]) -> Parsed<Condition> {
        let malformed = || {
            let fields = if self.fields.is_empty() {
                ""
            } else {
                "; test a field like `tiled f=A or B` or `tiled f!=A nor B`"
            };
            format!(
                "`{}` is no condition on a cell: write it like `empty`, `not object`, `empty or tile`, \
                 `tiled type 3` or `tile bits 1??0`, with commas between cells{fields}",
                all_words.join(" ")
            )
        };
        let (is_negated, words) =
            all_words.strip_prefix(&["not"]).map_or((false, all_words), |rest| (true, rest));
        let (first, words) = words.split_first().ok_or_else(malformed)?;
        let (kinds, mut words) = alternatives(first, words, "or");
        let kinds = kinds.into_iter().try_fold(0, |kinds, word| kind(word).map(|more| kinds | more))?;
        let mut tests = Vec::new();
        while !words.is_empty() {
            let (field, excludes, first, rest) = match words {
                ["bits", word, rest @ ..] => {
                    let (mask, value) = bits(word)?;
                    tests.extend((mask != 0).then_some(TypeTest::Bits { mask, value }));
                    words = rest;
                    continue;
                }
                ["type", "not", first, rest @ ..] => (None, true, *first, rest),
                ["type", first, rest @ ..] => (None, false, *first, rest),
                _ => {
                    let (name, first) = words[0].split_once('=').ok_or_else(malformed)?;
                    let field = self.field_named(name.strip_suffix('!').unwrap_or(name))?;
                    (Some(field), name.ends_with('!'), first, &words[1..])
                }
            };
            let (values, rest) = alternatives(first, rest, if excludes { "nor" } else { "or" });
            let ranges = values.into_iter().map(|word| self.range(field, word)).try_collect()?;
            tests.push(TypeTest::Among { field, excludes, ranges });
            words = rest;
        }
        match (tests.is_empty(), is_negated) {
            (true, true) => Ok(Condition::of_kinds(kinds ^ CellBitPattern::ANY.kinds)),
            (false, _) if kinds & CellBitPattern::TILED.kinds == 0 => {
                Err(format!("`{}`: only `tile`, `depot` and `tiled` have a type", all_words.join(" ")))
            }
            _ => Ok(Condition { is_negated, kinds, tests }),
        }
    }

    fn field_named(&self, name: &str) -> Parsed<usize> {
        self.fields.iter().position(|field| field.name == name).ok_or_else(|| {
            let close = suggestion(name, self.fields.iter().map(|field| field.name.as_str()));
            format!("the tiles have no field `{name}`: name one from `tile_fields`{close}")
        })
    }

    fn range(&self, field: Option<usize>, word: &str) -> Parsed<RangeInclusive<u16>> {
        let (first, last) = word.split_once("..").unwrap_or((word, word));
        let range = self.value(field, first)?..=self.value(field, last)?;
        if range.is_empty() { Err(format!("`{word}` is empty: put the lower end first")) } else { Ok(range) }
    }

    /// The position of a value in its field, or without a field the number of a type.
    fn value(&self, field: Option<usize>, word: &str) -> Parsed<u16> {
        let names = self.values_of(field);
        let named = names.iter().position(|name| name == word).map(|position| position as u16);
        named.or_else(|| word.parse().ok().filter(|_| field.is_none())).ok_or_else(|| {
            let close = suggestion(word, names.iter().map(String::as_str));
            match field {
                Some(field) => {
                    format!(
                        "`{word}` is no value of `{}`: name one from `tile_fields`{close}",
                        self.fields[field].name
                    )
                }
                None => format!("`{word}` is no tile type: write a number from 0 to 65535{close}"),
            }
        })
    }

    /// Reads [`Self::view_in_words`]. Cells that are not named are empty, and a type or a field
    /// that is not given is the first.
    pub fn parse_view(&self, text: &str) -> Parsed<View> {
        let mut view = View::default();
        for (cell, condition) in self.parse_pattern(text.trim().trim_end_matches(REST_EMPTY))?.0 {
            let said = format!("`{} {}`", cell_name(cell), self.condition_in_words(&condition));
            let kinds = Kind::ALL.into_iter().filter(|&kind| condition.allows(kind));
            let kind = kinds.exactly_one().ok().filter(|_| !condition.is_negated);
            let kind =
                kind.ok_or_else(|| format!("{said} leaves a choice: write empty, object, tile or depot"))?;
            let mut cells = (0..=TileType::MAX).map(|tile_type| Cell::new(kind, tile_type));
            let held = cells.find(|&held| condition.holds(held, self));
            view[cell] = held.ok_or_else(|| format!("no type fits {said}: leave one of its tests out"))?;
        }
        Ok(view)
    }

    pub fn parse_effect(&self, text: &str) -> Parsed<Effect> {
        let every_field = ((1_u32 << self.fields.len()) - 1) as u16;
        match text.split_whitespace().collect_vec()[..] {
            ["move", name] => Direction::named(name).map(Effect::Move).ok_or_else(|| {
                format!("`{name}` is no direction: write one of {}", Direction::all().format(" "))
            }),
            ["take"] => Ok(Effect::Take),
            ["retype", "bits", word] => bits(word).map(|(clear, set)| Effect::Retype { set, clear }),
            [verb @ ("place" | "retype"), ref words @ ..] if text.contains('=') => {
                match (verb, self.field_values(words)?) {
                    ("retype", (fields, to)) => Ok(Effect::RetypeFields { fields, to }),
                    (_, (fields, tile_type)) if fields == every_field => Ok(Effect::Place(tile_type)),
                    _ => Err(format!("`{}` leaves a field out: give a value to each", text.trim())),
                }
            }
            ["place", word] => self.value(None, word).map(Effect::Place),
            ["retype", word] => {
                self.value(None, word).map(|set| Effect::Retype { set, clear: TileType::MAX })
            }
            _ => Err(format!(
                "`{}` is no action: write it like `move N`, `place 0`, `take`, `retype 3` or `retype bits 1?0`",
                text.trim()
            )),
        }
    }

    /// The fields that words such as `flag=Retired` name, and the least type with those values.
    fn field_values(&self, words: &[&str]) -> Parsed<(u16, TileType)> {
        let (mut fields, mut tile_type) = (0, 0);
        for word in words {
            let pair = word.split_once('=').filter(|_| !word.contains(','));
            let (name, value) =
                pair.ok_or_else(|| format!("`{word}`: write FIELD=VALUE, with only spaces between fields"))?;
            let field = self.field_named(name)?;
            if fields >> field & 1 == 1 {
                return Err(format!("the action names `{name}` twice: keep one"));
            }
            fields |= 1 << field;
            tile_type += u32::from(self.value(Some(field), value)?) * self.stride(field);
        }
        Ok((fields, tile_type as TileType))
    }
}

/// `first` and the words that `joint` joins to it, and what follows them.
fn alternatives<'a, 'w>(
    first: &'w str,
    mut rest: &'a [&'w str],
    joint: &str,
) -> (Vec<&'w str>, &'a [&'w str]) {
    let mut words = vec![first];
    while let [between, word, later @ ..] = rest
        && *between == joint
    {
        words.push(word);
        rest = later;
    }
    (words, rest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::TileField;

    fn names(fields: &[(&str, &str)]) -> TileNames {
        let field = |&(name, values): &(&str, &str)| TileField {
            name: name.into(),
            values: values.split(' ').map(String::from).collect(),
        };
        TileNames { fields: fields.iter().map(field).collect() }
    }

    #[test]
    fn words_are_read_back_as_they_were_written() {
        let (numbers, colours) = (names(&[]), names(&[("type", "Red nor Blue")]));
        let digits = names(&[("type", "3 03 0")]);
        let record = names(&[("parent", "none N S"), ("depth", "-1 0 1 2")]);
        for (names, guard, effects, view) in [
            (
                &numbers,
                "HERE tiled type 3, UNE N object, NW tile bits 1??0, S empty or depot, SE not object | \
                 N not tiled type 1 or 4..9, S empty or tiled type not 2 nor 5",
                "move DSW, place 7, take, retype 0, retype bits 0?1, retype bits ?",
                "HERE empty, UW depot, N S tile type 5, the rest empty",
            ),
            (
                &colours,
                "N tiled type Red or nor, S tile type not nor nor Blue",
                "place Blue, retype Red, retype 3",
                "HERE depot type Red, the rest empty",
            ),
            (&digits, "N tiled type 0 or 003", "retype 003, place 3", "HERE tile type 003, the rest empty"),
            (
                &record,
                "N tiled parent=N or S depth!=-1..1, S not depot depth=2",
                "place parent=S depth=-1, retype depth=0",
                "HERE tile parent=S depth=1, the rest empty",
            ),
        ] {
            assert_eq!(
                names.guard_in_words(&names.parse_guard(&guard.split('|').collect_vec()).unwrap()),
                guard
            );
            for effect in effects.split(", ") {
                assert_eq!(names.effect_in_words(names.parse_effect(effect).unwrap()), effect);
            }
            assert_eq!(names.view_in_words(&names.parse_view(view).unwrap()), view);
        }
        for kinds in 1..15 {
            let pattern = Pattern(vec![(3, Condition::of_kinds(kinds))]);
            assert_eq!(numbers.parse_pattern(&numbers.pattern_in_words(&pattern)), Ok(pattern));
        }
    }

    #[test]
    fn unclear_words_are_refused() {
        let record = names(&[("a", "0 1"), ("b", "0 1")]);
        let guards = "|N|n empty|N empty, N tile|N empty S tile|N empty type 1|N tile bits 2|N tile type 3..1|\
                      N tile type not 1 or 2|N tile c=1|N tile a=2|N tile a|else";
        for text in guards.split('|') {
            assert!(record.parse_pattern(text).is_err(), "{text}");
        }
        for text in ["place a=1", "retype a=1 a=0", "retype a=1 b", "retype a!=1"] {
            assert!(record.parse_effect(text).is_err(), "{text}");
        }
        assert!(record.parse_view("N tiled").is_err() && record.parse_view("N tile a=0 a=1").is_err());
    }
}
