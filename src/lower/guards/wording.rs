//! The shortest condition for a set of values of one cell.

use std::ops::RangeInclusive;

use itertools::Itertools;

use crate::lattice::{Kind, TileType};
use crate::machine::{
    CellBitPattern, Condition, Decision, Decisions, Pattern, RangeSet, TileNames, TypeTest, showing,
};

/// A set of values of a cell: for each [`Kind`], the tile types that are in the set with that kind. A kind
/// without a type, such as `empty`, has either all types or none.
type Cells = [RangeSet; 4];

/// A list of more ranges than this is given by its bits instead, if they can say the same.
const MAX_RANGES: usize = 2;

pub struct Wording<'a> {
    pub tile_types: u32,
    names: &'a TileNames,
    /// For each field, whether all its values are numbers.
    are_numbers: Vec<bool>,
}

impl<'a> Wording<'a> {
    pub fn new(tile_types: u32, names: &'a TileNames) -> Self {
        let fields = names.fields.iter();
        let are_numbers = fields.map(|field| field.values.iter().all(|name| name.parse::<i32>().is_ok()));
        Self { tile_types, names, are_numbers: are_numbers.collect() }
    }

    /// One condition, or two where the depot goes by other types than the tiles.
    pub fn conditions(&self, cells: &Cells) -> Vec<Condition> {
        let complement = cells.each_ref().map(|types| types.complement(self.tile_types));
        let negated = self.plainly(&complement).filter(|condition| !condition.tests.is_empty());
        let negated = negated.map(|condition| Condition { is_negated: true, ..condition });
        // `not a or b` and `not … not` invite a wrong reading, and numbers say less than names.
        let cost = |condition: &Condition| {
            let words = self.names.condition_in_words(condition);
            let is_numbered =
                !self.names.fields.is_empty() && !self.names.is_enum() && words.contains(" type ");
            let excludes =
                condition.tests.iter().all(|test| matches!(test, TypeTest::Among { excludes: true, .. }));
            let is_unclear =
                condition.is_negated && (excludes || condition.kinds & !CellBitPattern::TILED.kinds != 0);
            (is_numbered, is_unclear, words.len())
        };
        if let Some(best) = self.plainly(cells).into_iter().chain(negated).min_by_key(cost) {
            return vec![best];
        }
        let (mut others, mut depot) = (cells.clone(), Cells::default());
        std::mem::swap(&mut others[Kind::Depot as usize], &mut depot[Kind::Depot as usize]);
        [others, depot].iter().filter_map(|part| self.plainly(part)).collect()
    }

    /// Without `not`, if tiles and depot go by the same types.
    fn plainly(&self, cells: &Cells) -> Option<Condition> {
        let kinds = cells.iter().positions(|types| !types.is_empty()).map(|kind| 1 << kind).sum();
        let typed = [Kind::Tile, Kind::Depot].map(|kind| &cells[kind as usize]);
        let types = typed.into_iter().filter(|types| !types.is_empty()).dedup().at_most_one().ok()?;
        let tests = types
            .filter(|types| types.count() < self.tile_types)
            .map(|types| self.by_fields(types).unwrap_or_else(|| vec![self.by_number(types)]));
        Some(Condition { is_negated: false, kinds, tests: tests.unwrap_or_default() })
    }

    /// Describes these types by tests of fields, such as `back=N or S done=true`. That is possible only if
    /// the types are all the combinations of some values of each field.
    fn by_fields(&self, types: &RangeSet) -> Option<Vec<TypeTest>> {
        let (names, all) = (self.names, RangeSet::of(0..self.tile_types));
        if names.is_enum() || types.ranges().last()?.end > names.count() {
            return None;
        }
        let tests = (0..names.fields.len()).filter_map(|field| {
            let (held, possible) = (types.digits(field, names), all.digits(field, names).count());
            (held.count() < possible).then(|| self.among(Some(field), &held, possible))
        });
        let tests = tests.collect_vec();
        (RangeSet::passing(&tests, self.tile_types, names, &mut 0) == *types).then_some(tests)
    }

    fn by_number(&self, types: &RangeSet) -> TypeTest {
        let listed = self.among(None, types, self.tile_types);
        if self.names.is_enum()
            || matches!(&listed, TypeTest::Among { ranges, .. } if ranges.len() <= MAX_RANGES)
        {
            return listed;
        }
        let first = types.ranges()[0].start;
        let varying = types.iter().fold(0, |varying, tile_type| varying | (tile_type ^ first));
        let mask = (!varying & (self.tile_types.next_power_of_two() - 1)) as TileType;
        let value = first as TileType & mask;
        let with_those_bits = showing(mask.into(), value.into(), self.tile_types as usize).count();
        if with_those_bits == types.count() as usize { TypeTest::Bits { mask, value } } else { listed }
    }

    /// A test for these values among `0..count`. It lists them, or excludes the other values if that is
    /// shorter.
    fn among(&self, field: Option<usize>, values: &RangeSet, count: u32) -> TypeTest {
        // A range of names would send the reader to their list.
        let are_numbers =
            field.or(self.names.is_enum().then_some(0)).is_none_or(|field| self.are_numbers[field]);
        let length = |set: &RangeSet| if are_numbers { set.ranges().len() } else { set.count() as usize };
        let others = values.complement(count);
        let excludes = length(&others) < length(values);
        let listed = if excludes { &others } else { values };
        let ranges: Vec<RangeInclusive<u16>> = if are_numbers {
            listed.ranges().iter().map(|range| range.start as u16..=(range.end - 1) as u16).collect()
        } else {
            listed.iter().map(|value| value as u16..=value as u16).collect()
        };
        TypeTest::Among { field, excludes, ranges }
    }

    /// Conditions that format version 1 can hold, of which a cell meets one just if it meets this.
    pub fn in_version_1(&self, condition: &Condition) -> Vec<Condition> {
        if condition.as_bit_pattern().is_some() {
            return vec![condition.clone()];
        }
        let (tile_types, mut decisions) = (self.tile_types, Decisions::default());
        let holds = condition.decision(0, tile_types, self.names, &mut decisions);
        let paths =
            holds.and_then(|holds| decisions.patterns(holds, usize::MAX)).expect("one cell takes few nodes");
        let holding = paths.into_iter().filter(|(path, value)| {
            Decision::constant(*value) == Decision::YES && path.is_possible(tile_types)
        });
        holding
            .flat_map(|(path, _)| Pattern::of_bit_pattern(&path, tile_types).0)
            .map(|(_, part)| part)
            .collect()
    }
}
