//! Ranges of numbers and shares of a sweep, as the command line writes them.

use std::str::FromStr;

use itertools::Itertools;

use crate::files::Error;

/// `N`, `FIRST..LAST` or `FIRST..LAST..STEP`. Both ends belong to it, as in the shell's braces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    first: u64,
    last: u64,
    step: u64,
}

impl Span {
    pub fn contains(self, value: u64) -> bool {
        (self.first..=self.last).contains(&value) && (value - self.first).is_multiple_of(self.step)
    }

    pub fn len(self) -> u64 {
        ((self.last - self.first) / self.step).saturating_add(1)
    }

    pub fn values(self) -> impl Iterator<Item = u64> + Clone {
        (0..self.len()).map(move |index| self.first + index * self.step)
    }
}

impl FromStr for Span {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let numbers: Option<Vec<u64>> = text.split("..").map(|number| number.trim().parse().ok()).collect();
        match numbers.as_deref() {
            Some(&[only]) => Ok(Self { first: only, last: only, step: 1 }),
            Some(&[first, last]) if first <= last => Ok(Self { first, last, step: 1 }),
            Some(&[first, last, step]) if first <= last && step > 0 => Ok(Self { first, last, step }),
            _ => Err(Error::new(
                "write a whole number, or a rising range such as 2..8 or, in steps of 10, 20..100..10",
            )),
        }
    }
}

/// `I/N`: every Nth piece of work, from the Ith.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    pub fn holds(self, piece: usize) -> bool {
        piece % self.count + 1 == self.index
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.split('/').map(|number| number.trim().parse().ok()).collect_array() {
            Some([Some(index), Some(count)]) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err(Error::new("write I/N with I from 1 to N, such as 3/8")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_holds_exactly_its_values() {
        for (text, values) in [("7", &[7][..]), ("2..4", &[2, 3, 4]), ("10..35..10", &[10, 20, 30])] {
            let span: Span = text.parse().unwrap();
            assert_eq!(span.values().collect_vec(), values);
            assert_eq!((0..50).filter(|&value| span.contains(value)).collect_vec(), values);
        }
        for text in ["", "4..2", "1..", "1...3", "1..3..0", "-1..2", "1..2..3..4", "0..99999999999999999999"]
        {
            assert!(text.parse::<Span>().is_err(), "{text}");
        }
    }
}
