//! Guards: the views on which a rule applies.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::{BitPattern, CellBitPattern, Decision, Decisions, Question, RangeSet, TileNames, TooIntricate};
use crate::lattice::{Cell, Kind, TileType, View};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Guard {
    AnyOf(Vec<Pattern>),
    /// Every view that no other case of the class holds.
    Otherwise,
}

/// Conditions on some cells of the view, in the order of the cells. All of them must hold.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pattern(pub Vec<(usize, Condition)>);

/// The cells of some kinds whose type, if they have one, passes some tests; or all other cells.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    /// Set only where there are tests, since a set of kinds can name its complement itself.
    pub is_negated: bool,
    /// Bit `kind as u8` is set for each kind that matches.
    pub kinds: u8,
    pub tests: Vec<TypeTest>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeTest {
    /// The type shows `value` under `mask`.
    Bits { mask: TileType, value: TileType },
    /// The type, or the position of the value in one of its fields, lies in a range or in none.
    Among { field: Option<usize>, excludes: bool, ranges: Vec<RangeInclusive<u16>> },
}

impl Guard {
    /// There are none in `otherwise`.
    pub fn patterns(&self) -> &[Pattern] {
        if let Self::AnyOf(patterns) = self { patterns } else { &[] }
    }

    pub fn fits_version_1(&self) -> bool {
        *self != Self::Otherwise && self.patterns().iter().all(|pattern| pattern.as_bit_pattern().is_some())
    }
}

impl Pattern {
    pub fn holds(&self, view: &View, names: &TileNames) -> bool {
        self.0.iter().all(|(cell, condition)| condition.holds(view[*cell], names))
    }

    pub fn of_bit_pattern(pattern: &BitPattern, tile_types: u32) -> Self {
        let named = pattern.0.into_iter().enumerate().filter(|&(_, wanted)| wanted != CellBitPattern::ANY);
        Self(named.map(|(cell, wanted)| (cell, Condition::of_bit_pattern(wanted, tile_types))).collect())
    }

    pub fn as_bit_pattern(&self) -> Option<BitPattern> {
        let mut pattern = BitPattern::ANY;
        for (cell, condition) in &self.0 {
            pattern.0[*cell] = condition.as_bit_pattern()?;
        }
        Some(pattern)
    }
}

impl TypeTest {
    pub fn exactly(tile_type: TileType) -> Self {
        Self::Among { field: None, excludes: false, ranges: vec![tile_type..=tile_type] }
    }

    fn passes(&self, tile_type: TileType, names: &TileNames) -> bool {
        match self {
            Self::Bits { mask, value } => tile_type & mask == *value,
            Self::Among { field: Some(_), .. } if u32::from(tile_type) >= names.count() => false,
            Self::Among { field, excludes, ranges } => {
                let value = field.map_or(tile_type, |field| names.digit(tile_type, field));
                ranges.iter().any(|range| range.contains(&value)) != *excludes
            }
        }
    }
}

impl Condition {
    pub const fn of_kinds(kinds: u8) -> Self {
        Self { is_negated: false, kinds, tests: Vec::new() }
    }

    pub fn holds(&self, cell: Cell, names: &TileNames) -> bool {
        let passes = |tile_type| self.tests.iter().all(|test| test.passes(tile_type, names));
        (self.allows(cell.kind()) && cell.tile_type().is_none_or(passes)) != self.is_negated
    }

    pub const fn allows(&self, kind: Kind) -> bool {
        self.kinds >> kind as u8 & 1 == 1
    }

    /// Bits that only one of the machine's types has become that type.
    pub fn of_bit_pattern(CellBitPattern { kinds, mask, value }: CellBitPattern, tile_types: u32) -> Self {
        let second_type = u32::from(value) | 1 << mask.trailing_ones();
        let test =
            if second_type >= tile_types { TypeTest::exactly(value) } else { TypeTest::Bits { mask, value } };
        Self { is_negated: false, kinds, tests: if mask == 0 { Vec::new() } else { vec![test] } }
    }

    pub fn as_bit_pattern(&self) -> Option<CellBitPattern> {
        let (mask, value) = match &self.tests[..] {
            [] => (0, 0),
            _ if self.is_negated || self.kinds & !CellBitPattern::TILED.kinds != 0 => return None,
            &[TypeTest::Bits { mask, value }] => (mask, value),
            [TypeTest::Among { field: None, excludes: false, ranges }] => {
                (TileType::MAX, ranges.iter().cloned().flatten().exactly_one().ok()?)
            }
            _ => return None,
        };
        Some(CellBitPattern { kinds: self.kinds, mask, value })
    }

    /// The condition, put to one cell, as a decision.
    pub fn decision(
        &self,
        cell: usize,
        tile_types: u32,
        names: &TileNames,
        decisions: &mut Decisions,
    ) -> Result<Decision, TooIntricate> {
        let passes = match self.tests[..] {
            [] => Decision::YES,
            [TypeTest::Bits { mask, value }] if tile_types.is_power_of_two() => {
                let passing = [(value, Decision::YES)].into_iter();
                decisions.by_type(cell as u8, tile_types, mask, Decision::YES, passing)?
            }
            _ => {
                let mut work = 0;
                let passing = RangeSet::passing(&self.tests, tile_types, names, &mut work);
                decisions.add_effort(work);
                let typed = passing.decision(cell as u8, tile_types, decisions)?;
                let kind = Question { cell: cell as u8, bit: None };
                decisions.branch(kind, [Decision::YES, Decision::YES, typed, typed])?
            }
        };
        let answers = Kind::ALL.map(|kind| if self.allows(kind) { passes } else { Decision::NO });
        let holds = decisions.branch(Question { cell: cell as u8, bit: None }, answers)?;
        if self.is_negated {
            decisions.select(holds, |value| Decision::constant(value ^ 1))
        } else {
            Ok(holds)
        }
    }
}

/// The numbers below `limit` that show `value` under `mask`, in ascending order.
pub fn showing(mask: usize, value: usize, limit: usize) -> impl Iterator<Item = usize> {
    // This counts in the bits outside the mask.
    let numbers = std::iter::successors(Some(value), move |last| Some(((last | mask) + 1) & !mask | value));
    numbers.take_while(move |&number| number < limit)
}
