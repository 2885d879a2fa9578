//! Sets of the values that one cell can hold.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lattice::Kind;
use crate::machine::{Decision, Decisions, Question, RangeSet, TooIntricate};

/// A set is stored as a decision that answers whether the value of cell 0 is in the set. So equal sets are
/// equal decisions.
pub type ValueSet = Decision;

/// The store of all sets, which remembers the results of operations on them.
pub struct ValueSets {
    decisions: Decisions,
    unions: FxHashMap<[ValueSet; 2], ValueSet>,
    disjoint: FxHashSet<[ValueSet; 2]>,
}

impl ValueSets {
    /// A set can take more nodes than the decision that it comes from, so the store has no limit of its own.
    pub fn new() -> Self {
        let (unions, disjoint) = Default::default();
        Self { decisions: Decisions::with_room(usize::MAX), unions, disjoint }
    }

    /// Joins one set for each answer to a question. A value is in the result if it is in the set for the
    /// answer that this value gives.
    pub fn by_answer(&mut self, question: Question, sets: [ValueSet; 4]) -> Result<ValueSet, TooIntricate> {
        self.decisions.branch(Question { cell: 0, ..question }, sets)
    }

    pub fn union(&mut self, a: ValueSet, b: ValueSet) -> Result<ValueSet, TooIntricate> {
        self.decisions.either(a, b, &mut self.unions)
    }

    /// How many nodes all unions have passed so far.
    pub fn effort(&self) -> usize {
        self.decisions.effort()
    }

    pub fn overlap(&mut self, a: ValueSet, b: ValueSet) -> bool {
        let Some((first, second)) = self.decisions.node(a).zip(self.decisions.node(b)).filter(|_| a != b)
        else {
            return a != Decision::NO && b != Decision::NO;
        };
        let question = first.question.min(second.question);
        if self.disjoint.contains(&[a, b]) {
            return false;
        }
        let overlap = (0..if question.bit.is_some() { 2 } else { 4 }).any(|answer| {
            let [a, b] = [a, b].map(|set| self.decisions.given(set, question, answer));
            self.overlap(a, b)
        });
        // An overlap ends the search, so only its absence is worth remembering.
        self.disjoint.extend((!overlap).then_some([a, b]));
        overlap
    }

    /// For each kind of cell, the tile types that such a cell may have to be in the set. A kind without a
    /// type, such as `empty`, gets either all types or none.
    pub fn by_kind(&self, set: ValueSet, tile_types: u32) -> [RangeSet; 4] {
        Kind::ALL.map(|kind| {
            let types = self.decisions.given(set, Question { cell: 0, bit: None }, kind as usize);
            RangeSet::of_decision(types, tile_types, &self.decisions)
        })
    }
}
