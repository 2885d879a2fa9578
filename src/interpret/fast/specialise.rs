//! The classes of a machine, with all questions about the object answered, and those about the depot
//! too if it is out of sight.

use rustc_hash::FxHashMap;

use crate::lattice::Kind;
use crate::machine::{Decision, DecisionNode, Decisions};
use crate::world::FixedCells;

/// Roughly what one specialised decision takes, with its entry in `known`.
const BYTES_A_DECISION: usize = 64;

/// Questions about tiles that then make no difference are left out too, so that the lookahead
/// reads less.
pub struct Specialiser {
    type_width: u8,
    /// The store of the specialised decisions.
    pub decisions: Decisions,
    known: FxHashMap<(FixedCells, Decision), Decision>,
}

impl Specialiser {
    /// It needs no bound of its own, since its owner starts afresh when `bytes` grows large.
    pub fn new(type_width: u8) -> Self {
        Self { type_width, decisions: Decisions::with_room(usize::MAX), known: FxHashMap::default() }
    }

    pub fn bytes(&self) -> usize {
        BYTES_A_DECISION * self.count()
    }

    /// The number of decisions that it has specialised.
    pub fn count(&self) -> usize {
        self.known.len()
    }

    /// What is left of a decision of the store `general` with these fixed cells.
    pub fn specialise(&mut self, general: &Decisions, decision: Decision, fixed: FixedCells) -> Decision {
        let Some(DecisionNode { question, answers }) = general.node(decision) else { return decision };
        let is_object = fixed.object.contains(question.cell.into());
        let [empty, object, tile, depot] = Kind::ALL.map(|kind| answers[kind as usize]);
        // The answer for a cell that is empty, a tile or the depot. A bit has only two answers.
        let [no, yes, depot] = match question.bit {
            None if is_object => [object; 3],
            None => [empty, tile, if fixed.has_depot { depot } else { tile }],
            Some(bit) if is_object || bit >= self.type_width => [answers[0]; 3],
            Some(_) => [answers[0], answers[1], answers[1]],
        };
        if no == yes && yes == depot {
            return self.specialise(general, no, fixed);
        }
        // Cells are asked about in ascending order, so those before this one make no difference.
        let key = (fixed.starting_at(question.cell), decision);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let [no, yes, depot] = [no, yes, depot].map(|answer| self.specialise(general, answer, fixed));
        // By kind this reads empty, object, tile, depot, of which the second cannot occur.
        let answers = if question.bit.is_some() { [no, yes, no, yes] } else { [no, no, yes, depot] };
        let specialised = self.decisions.branch(question, answers).expect("the questions are in order");
        self.known.insert(key, specialised);
        specialised
    }
}
