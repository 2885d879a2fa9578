//! Sets of directions, and the functions by which a folded rule gets them from a variable.

use itertools::Itertools;

use crate::lattice::Direction;

/// The value of a variable that holds no direction.
const NONE: &str = "none";

/// A set of directions, which may also hold `none`. Most have one member.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Directions(u16);

impl Directions {
    pub const EMPTY: Self = Self(0);
    pub const TWELVE: Self = Self((1 << 12) - 1);
    pub const NONE: Self = Self(1 << 12);

    pub fn named(word: &str) -> Option<Self> {
        Direction::named(word).map(Self::from).or((word == NONE).then_some(Self::NONE))
    }

    /// The only member, if that is a direction.
    pub fn only(self) -> Option<Direction> {
        Direction::all().find(|&direction| Self::from(direction) == self)
    }

    pub const fn len(self) -> u32 {
        self.0.count_ones()
    }

    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Each member as a set of its own.
    pub fn members(self) -> impl Iterator<Item = Self> + Clone {
        (0..=12).map(|bit| Self(1 << bit)).filter(move |&member| self.contains(member))
    }

    pub fn in_words(self, separator: &str) -> String {
        self.members().map(|member| member.only().map_or(NONE, Direction::name)).join(separator)
    }
}

impl From<Direction> for Directions {
    fn from(direction: Direction) -> Self {
        Self(1 << direction.index())
    }
}

impl<T: Into<Self>> FromIterator<T> for Directions {
    fn from_iter<I: IntoIterator<Item = T>>(sets: I) -> Self {
        Self(sets.into_iter().fold(0, |union, set| union | set.into().0))
    }
}

/// A function of one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Function {
    Same,
    Opposite,
    Next,
    Before,
    Shared,
}

impl Function {
    pub const ALL: [Self; 5] = [Self::Same, Self::Opposite, Self::Next, Self::Before, Self::Shared];

    /// Empty where the function has no value, as after the last direction or for the opposite of `none`.
    pub fn of(self, argument: Directions) -> Directions {
        let Some(d) = argument.only() else {
            return if self == Self::Same { argument } else { Directions::EMPTY };
        };
        let belongs = |other: &Direction| match self {
            Self::Same => *other == d,
            Self::Opposite => other.vector() == -d.vector(),
            Self::Next => other.index() == d.index() + 1,
            Self::Before => *other < d,
            Self::Shared => Direction::along(other.vector() - d.vector()).is_some(),
        };
        Direction::all().filter(belongs).collect()
    }

    pub fn in_words(self, variable: &str) -> String {
        match self {
            Self::Same => variable.into(),
            Self::Opposite => format!("-{variable}"),
            Self::Next => format!("next({variable})"),
            Self::Before => format!("before({variable})"),
            Self::Shared => format!("shared({variable})"),
        }
    }

    /// For the caption, with `d` as the argument.
    pub const fn meaning(self) -> Option<&'static str> {
        Some(match self {
            Self::Same => return None,
            Self::Opposite => "the opposite of d",
            Self::Next => "the direction after d",
            Self::Before => "all directions before d",
            Self::Shared => "the four neighbours that touch the one at d",
        })
    }
}
