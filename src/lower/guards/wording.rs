//! The shortest condition for a set of values of one cell.

use std::ops::{Range, RangeInclusive};

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::lattice::{Kind, TileType};
use crate::machine::{CellBitPattern, Condition, Decision, Decisions, Pattern, TileNames, TypeTest, showing};

/// Values of a cell: empty, object, a tile of each type, and then the depot with each type.
pub type CellSet = FixedBitSet;

/// A list of more ranges than this is given by its bits instead, if they can say the same.
const MAX_RANGES: usize = 2;

pub struct Wording<'a> {
    pub tile_types: usize,
    pub names: &'a TileNames,
}

impl Wording<'_> {
    pub fn no_cell(&self) -> CellSet {
        CellSet::with_capacity(2 + 2 * self.tile_types)
    }

    /// Where the cells of one kind stand in a set.
    fn positions(&self, kind: Kind) -> Range<usize> {
        match kind {
            Kind::Empty | Kind::Object => kind as usize..kind as usize + 1,
            Kind::Tile => 2..2 + self.tile_types,
            Kind::Depot => 2 + self.tile_types..2 + 2 * self.tile_types,
        }
    }

    /// Adds the cells of one kind whose type, if they have one, shows `value` under `mask`.
    pub fn add_cells(&self, set: &mut CellSet, kind: Kind, mask: usize, value: usize) {
        let cells = self.positions(kind);
        if mask == 0 {
            set.insert_range(cells)
        } else {
            set.extend(showing(mask, value, cells.len()).map(|number| cells.start + number))
        }
    }

    /// One condition, or two where the depot goes by other types than the tiles.
    pub fn conditions(&self, set: &CellSet) -> Vec<Condition> {
        let mut complement = set.clone();
        complement.toggle_range(..);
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
        if let Some(best) = self.plainly(set).into_iter().chain(negated).min_by_key(cost) {
            return vec![best];
        }
        let (mut others, mut depot) = (set.clone(), set.clone());
        others.remove_range(self.positions(Kind::Depot));
        depot.remove_range(..self.positions(Kind::Depot).start);
        [others, depot].iter().filter_map(|part| self.plainly(part)).collect()
    }

    /// Without `not`, if tiles and depot go by the same types.
    fn plainly(&self, set: &CellSet) -> Option<Condition> {
        let counts = Kind::ALL.map(|kind| set.count_ones(self.positions(kind)));
        let kinds = counts.iter().positions(|&count| count > 0).map(|kind| 1 << kind).sum();
        let [tiles, depots] = [Kind::Tile, Kind::Depot].map(|kind| counts[kind as usize]);
        let (count, has_both) = (tiles.max(depots), tiles > 0 && depots > 0);
        if has_both && tiles != depots {
            return None;
        }
        let mut tests = Vec::new();
        if (1..self.tile_types).contains(&count) {
            let start = self.positions(if tiles > 0 { Kind::Tile } else { Kind::Depot }).start;
            let cells = || set.ones().skip_while(|&cell| cell < start).take(count);
            if has_both && !cells().all(|cell| set[cell + self.tile_types]) {
                return None;
            }
            let types = cells().map(|cell| (cell - start) as TileType).collect_vec();
            tests = self.by_fields(&types).unwrap_or_else(|| vec![self.by_number(&types)]);
        }
        Some(Condition { is_negated: false, kinds, tests })
    }

    /// If these types, which ascend, are all the combinations of some values of each field.
    fn by_fields(&self, types: &[TileType]) -> Option<Vec<TypeTest>> {
        let names = self.names;
        if names.is_enum() || u32::from(types[types.len() - 1]) >= names.count() {
            return None;
        }
        let all = || (0..self.tile_types).map(|tile_type| tile_type as TileType);
        let digits = |types: &mut dyn Iterator<Item = TileType>, field| {
            types.map(|tile_type| names.digit(tile_type, field)).sorted().dedup().collect_vec()
        };
        let tests = (0..names.fields.len()).filter_map(|field| {
            let (held, possible) = (digits(&mut types.iter().copied(), field), digits(&mut all(), field));
            (held.len() < possible.len()).then(|| self.among(Some(field), &held, possible.len()))
        });
        let condition =
            Condition { is_negated: false, kinds: CellBitPattern::TILED.kinds, tests: tests.collect() };
        let holding =
            all().filter(|&tile_type| condition.holds(crate::lattice::Cell::Tile(tile_type), names));
        holding.eq(types.iter().copied()).then_some(condition.tests)
    }

    fn by_number(&self, types: &[TileType]) -> TypeTest {
        let listed = self.among(None, types, self.tile_types);
        let varying = types.iter().fold(0, |varying, tile_type| varying | (tile_type ^ types[0]));
        let mask = !varying & (self.tile_types.next_power_of_two() - 1) as TileType;
        let value = types[0] & mask;
        let has_their_bits = showing(mask.into(), value.into(), self.tile_types).count() == types.len();
        match &listed {
            TypeTest::Among { ranges, .. }
                if ranges.len() > MAX_RANGES && has_their_bits && !self.names.is_enum() =>
            {
                TypeTest::Bits { mask, value }
            }
            _ => listed,
        }
    }

    /// These values, which ascend, among `0..count`: by themselves, or by the others if that is shorter.
    fn among(&self, field: Option<usize>, values: &[u16], count: usize) -> TypeTest {
        // A range of names would send the reader to their list.
        let are_numbers = self.names.values_of(field).iter().all(|name| name.parse::<i32>().is_ok());
        let ranges = |values: &[u16]| -> Vec<RangeInclusive<u16>> {
            values
                .chunk_by(|a, b| are_numbers && a + 1 == *b)
                .map(|run| run[0]..=run[run.len() - 1])
                .collect()
        };
        let mut held = values.iter().peekable();
        let others = (0..count).map(|value| value as u16).filter(|value| held.next_if_eq(&value).is_none());
        let (included, excluded) = (ranges(values), ranges(&others.collect_vec()));
        let excludes = excluded.len() < included.len();
        TypeTest::Among { field, excludes, ranges: if excludes { excluded } else { included } }
    }

    /// Conditions that format version 1 can hold, of which a cell meets one just if it meets this.
    pub fn in_version_1(&self, condition: &Condition) -> Vec<Condition> {
        if condition.as_bit_pattern().is_some() {
            return vec![condition.clone()];
        }
        let (tile_types, mut decisions) = (self.tile_types as u32, Decisions::default());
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
