//! The classes of a machine, with all questions about the object and the depot answered.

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
        let [no, yes] = match (question.bit, fixed.kind(question.cell)) {
            (None, Some(kind)) => [answers[kind as usize]; 2],
            (None, None) => [answers[Kind::Empty as usize], answers[Kind::Tile as usize]],
            (Some(bit), kind) if kind == Some(Kind::Object) || bit >= self.type_width => [answers[0]; 2],
            (Some(_), _) => [answers[0], answers[1]],
        };
        if no == yes {
            return self.specialise(general, no, fixed);
        }
        // Cells are asked about in ascending order, so those before this one make no difference.
        let key = (fixed.starting_at(question.cell), decision);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let [no, yes] = [no, yes].map(|answer| self.specialise(general, answer, fixed));
        // By kind this reads empty, object, tile, depot, of which only the first and third can occur.
        let answers = if question.bit.is_some() { [no, yes, no, yes] } else { [no, no, yes, yes] };
        let specialised = self.decisions.branch(question, answers).expect("the questions are in order");
        self.known.insert(key, specialised);
        specialised
    }
}
