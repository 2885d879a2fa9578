//! An even sample of steps, from a series whose length is not known beforehand.

use itertools::Itertools;

/// Keeps every `stride`th step that it is offered.
pub struct Sample {
    /// Once so many steps are kept, every other one is dropped. It is an even number.
    most: usize,
    offered: u64,
    stride: u64,
    kept: Vec<u64>,
}

impl Sample {
    pub fn of_at_most(most: usize) -> Self {
        Self { most, offered: 0, stride: 1, kept: Vec::new() }
    }

    /// Takes a step that is later than all before it, and returns the earlier ones that it drops.
    pub fn offer(&mut self, step: u64) -> Vec<u64> {
        self.offered += 1;
        if self.offered.is_multiple_of(self.stride) {
            self.kept.push(step);
        }
        if self.kept.len() < self.most {
            return Vec::new();
        }
        self.stride *= 2;
        let dropped;
        (dropped, self.kept) = self.kept.iter().copied().tuples::<(_, _)>().unzip();
        dropped
    }

    pub fn contains(&self, step: u64) -> bool {
        self.kept.binary_search(&step).is_ok()
    }
}
