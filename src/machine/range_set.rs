//! Sets of numbers as lists of ranges, above all sets of tile types.
//!
//! A machine may have 65,536 types and a condition for each of them. So the work on one condition must
//! depend on the number of its ranges, and not on the number of types.

use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Decision, Decisions, Question, TileNames, TooIntricate, TypeTest, showing};
use crate::lattice::type_width;

/// The ranges ascend, and neither touch nor are empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct RangeSet(Vec<Range<u32>>);

impl FromIterator<Range<u32>> for RangeSet {
    /// The union of any ranges.
    fn from_iter<I: IntoIterator<Item = Range<u32>>>(ranges: I) -> Self {
        let mut ranges = ranges.into_iter().filter(|range| !range.is_empty()).collect_vec();
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|later, earlier| {
            let touches = later.start <= earlier.end;
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
        Self(ranges)
    }
}

impl RangeSet {
    pub fn of(range: Range<u32>) -> Self {
        std::iter::once(range).collect()
    }

    pub fn ranges(&self) -> &[Range<u32>] {
        &self.0
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.0.iter().cloned().flatten()
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(|range| range.end - range.start).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The numbers below `limit` that are not in the set.
    pub fn complement(&self, limit: u32) -> Self {
        let ends = self.0.iter().flat_map(|range| [range.start, range.end]).map(|end| end.min(limit));
        [0].into_iter().chain(ends).chain([limit]).tuples().map(|(start, end)| start..end).collect()
    }

    pub fn union(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let (mut own, mut others, mut common) = (&self.0[..], &other.0[..], Vec::new());
        while let ([a, later_own @ ..], [b, later_others @ ..]) = (own, others) {
            common.extend(Some(a.start.max(b.start)..a.end.min(b.end)).filter(|range| !range.is_empty()));
            if a.end < b.end { own = later_own } else { others = later_others }
        }
        Self(common)
    }

    /// The types below `tile_types` that pass all the tests. Adds the ranges that it handles to `work`.
    pub fn passing(tests: &[TypeTest], tile_types: u32, names: &TileNames, work: &mut usize) -> Self {
        let mut passing = Self::of(0..tile_types);
        let mut by_field = Vec::new();
        for test in tests {
            let (narrowed, allowed) = match *test {
                TypeTest::Bits { mask, value } => {
                    let numbers = showing(mask.into(), value.into(), tile_types as usize);
                    (&mut passing, numbers.map(|number| number as u32..number as u32 + 1).collect())
                }
                TypeTest::Among { field, excludes, ref ranges } => {
                    let listed: Self = ranges
                        .iter()
                        .map(|range| u32::from(*range.start())..u32::from(*range.end()) + 1)
                        .collect();
                    let narrowed = field.map_or(&mut passing, |field| {
                        by_field.resize(names.fields.len(), Self::of(0..u32::MAX));
                        &mut by_field[field]
                    });
                    (narrowed, if excludes { listed.complement(u32::MAX) } else { listed })
                }
            };
            *work += narrowed.0.len() + allowed.0.len();
            *narrowed = narrowed.intersection(&allowed);
        }
        if by_field.is_empty() {
            return passing;
        }
        let named = Self::with_digits(&by_field, names);
        *work += named.0.len();
        passing.intersection(&named)
    }

    /// The named types that have one of the given digits in each field.
    fn with_digits(by_field: &[Self], names: &TileNames) -> Self {
        let (mut types, mut stride) = (Self::of(0..1), 1);
        for (digits, field) in by_field.iter().zip(&names.fields) {
            let digits = digits.intersection(&Self::of(0..field.values.len() as u32));
            types = if types.count() == stride {
                digits.0.iter().map(|range| range.start * stride..range.end * stride).collect()
            } else {
                digits.iter().flat_map(|digit| types.shifted(digit * stride)).collect()
            };
            stride *= field.values.len() as u32;
        }
        types
    }

    /// The positions of the values that these types have in one field.
    pub fn digits(&self, field: usize, names: &TileNames) -> Self {
        let (stride, values) = (names.stride(field), names.fields[field].values.len() as u32);
        let of_range = |range: &Range<u32>| {
            let [first, last] = [range.start, range.end - 1].map(|number| number / stride);
            let (start, end) = (first % values, first % values + last - first + 1);
            // Past the field's last value, the digit starts again from 0.
            [start..end.min(values), 0..end.saturating_sub(values).min(values)]
        };
        self.0.iter().flat_map(of_range).collect()
    }

    fn shifted(&self, by: u32) -> impl Iterator<Item = Range<u32>> {
        self.0.iter().map(move |range| range.start + by..range.end + by)
    }

    /// Whether the type in a cell is one of these, as a decision that asks only for bits. A number that is
    /// no type counts as in [`Decisions::by_type`].
    pub fn decision(
        &self,
        cell: u8,
        tile_types: u32,
        decisions: &mut Decisions,
    ) -> Result<Decision, TooIntricate> {
        let width = type_width(tile_types);
        let top_bit = (1 << width) / 2;
        let with_twins = self.intersection(&Self::of(tile_types - top_bit..top_bit));
        let numbers: Self = self.0.iter().cloned().chain(with_twins.shifted(top_bit)).collect();
        numbers.ask_bits(cell, 0..width, decisions, &mut FxHashMap::default())
    }

    /// The set holds what is left of the numbers when the bits below `bits` are shifted out.
    fn ask_bits(
        self,
        cell: u8,
        bits: Range<u8>,
        decisions: &mut Decisions,
        known: &mut FxHashMap<(u8, Self), Decision>,
    ) -> Result<Decision, TooIntricate> {
        if self.is_empty() || self.count() == 1 << bits.len() {
            return Ok(if self.is_empty() { Decision::NO } else { Decision::YES });
        }
        let key = (bits.start, self);
        if let Some(&decision) = known.get(&key) {
            return Ok(decision);
        }
        let mut given = |bit: u32| {
            let halves = key.1.0.iter().map(|range| (range.start + 1 - bit) / 2..(range.end + 1 - bit) / 2);
            halves.collect::<Self>().ask_bits(cell, bits.start + 1..bits.end, decisions, known)
        };
        let (clear, set) = (given(0)?, given(1)?);
        let decision =
            decisions.branch(Question { cell, bit: Some(bits.start) }, [clear, set, clear, set])?;
        Ok(*known.entry(key).or_insert(decision))
    }

    /// The inverse of [`Self::decision`].
    pub fn of_decision(decision: Decision, tile_types: u32, decisions: &Decisions) -> Self {
        Self::of_bits(decision, 0..type_width(tile_types), decisions, &mut FxHashMap::default())
            .intersection(&Self::of(0..tile_types))
    }

    fn of_bits(
        decision: Decision,
        bits: Range<u8>,
        decisions: &Decisions,
        known: &mut FxHashMap<(u8, Decision), Rc<Self>>,
    ) -> Rc<Self> {
        let limit = 1 << bits.len();
        let Some(node) = decisions.node(decision) else {
            return Rc::new(Self::of(0..if decision == Decision::YES { limit } else { 0 }));
        };
        if let Some(set) = known.get(&(bits.start, decision)) {
            return Rc::clone(set);
        }
        let question = Question { bit: Some(bits.start), ..node.question };
        let halves = [0, 1].map(|bit| {
            Self::of_bits(
                decisions.given(decision, question, bit),
                bits.start + 1..bits.end,
                decisions,
                known,
            )
        });
        let in_both = halves[0].intersection(&halves[1]);
        let mut ranges = in_both.0.iter().map(|range| 2 * range.start..2 * range.end).collect_vec();
        for (bit, half) in (0..).zip(&halves) {
            let alone = half.intersection(&in_both.complement(limit));
            ranges.extend(alone.iter().map(|number| 2 * number + bit..2 * number + bit + 1));
        }
        Rc::clone(known.entry((bits.start, decision)).or_insert(Rc::new(ranges.into_iter().collect())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::{Cell, TileType};
    use crate::machine::{CellBitPattern, Condition, TileField};

    fn random_test(rng: &mut fastrand::Rng, names: &TileNames, tile_types: u32) -> TypeTest {
        let (field, mask) = (rng.bool().then(|| rng.usize(..names.fields.len())), rng.u16(..16));
        let limit = field.map_or(tile_types as usize, |field| names.fields[field].values.len()) as u16;
        let mut range = || {
            let start = rng.u16(..limit);
            start..=rng.u16(start..limit)
        };
        let ranges = vec![range(), range()];
        match rng.u8(..4) {
            0 => TypeTest::Bits { mask, value: rng.u16(..) & mask },
            choice => TypeTest::Among { field, excludes: choice == 1, ranges },
        }
    }

    #[test]
    fn sets_agree_with_tests_that_are_put_to_each_type() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut field =
                || TileField { name: String::new(), values: vec![String::new(); rng.usize(1..6)] };
            let (names, tile_types) = (TileNames { fields: vec![field(), field(), field()] }, rng.u32(1..80));
            let tests = (0..rng.usize(..4)).map(|_| random_test(&mut rng, &names, tile_types)).collect_vec();
            let set = RangeSet::passing(&tests, tile_types, &names, &mut 0);
            let condition = Condition { is_negated: false, kinds: CellBitPattern::TILED.kinds, tests };
            let types = (0..tile_types as TileType).filter(|&held| condition.holds(Cell::Tile(held), &names));
            assert!(set.iter().eq(types.clone().map(u32::from)), "{condition:?}");
            for field in 0..3 {
                let digits = types.clone().map(|held| u32::from(names.digit(held, field))).sorted().dedup();
                assert!(set.digits(field, &names).iter().eq(digits), "{condition:?}");
            }

            let mut store = Decisions::default();
            let decision = set.decision(0, tile_types, &mut store).unwrap();
            assert_eq!(RangeSet::of_decision(decision, tile_types, &store), set);
            let listed = types.map(|held| (held, Decision::YES));
            let by_type = store.by_type(0, tile_types, TileType::MAX, Decision::NO, listed).unwrap();
            assert_eq!(store.given(by_type, Question { cell: 0, bit: None }, 2), decision);
        }
    }
}
