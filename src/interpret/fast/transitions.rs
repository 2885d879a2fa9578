//! The table, reduced to the questions that it asks about the tiles in view.
//!
//! For each state and each arrangement of the object in the view, a tree of such questions leads
//! to a [`Transition`]. A branch of the tree is worked out when some run first needs it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Tuning;
use super::edges::{Edges, LARGE_LIMIT, PackedEdge};
use super::roots::{ROOTS_A_BLOCK, Roots};
use super::specialise::Specialiser;
use crate::lattice::Direction;
use crate::machine::{Body, Effect, ExitId, Machine, StateId, Target};

/// What a state comes to on a view, past all rules without an action and all calls that return
/// without one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Transition {
    Move(Direction, Target),
    Edit {
        state: StateId,
        effect: Effect,
        next: Target,
    },
    /// This state calls a table that will act.
    Call {
        caller: StateId,
        entry: StateId,
    },
    Exit(ExitId),
    /// The run may end here, or the agent sees nothing, which observers must be told.
    GiveWay,
}

pub struct Transitions<'m> {
    pub machine: &'m Machine,
    pub tuning: Tuning,
    pub roots: Roots,
    /// It begins with a block of roots that stay unexplored, for [`Roots::get`] to give when it has no others.
    pub edges: Edges,
    pub leaves: IndexSet<Transition, FxBuildHasher>,
    pub specialiser: Specialiser,
    pub resumes: Resumes,
    /// What new branches have [cost](super::budget::cost), until the lookahead is charged for it.
    pub work: u64,
}

impl<'m> Transitions<'m> {
    pub fn new(machine: &'m Machine, tuning: Tuning) -> Self {
        let mut edges = Edges::default();
        edges.add(ROOTS_A_BLOCK);
        Self {
            machine,
            tuning,
            roots: Roots::new(machine),
            edges,
            leaves: IndexSet::default(),
            specialiser: Specialiser::new(machine.type_width()),
            resumes: Resumes::new(machine),
            work: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        // A hash table takes about twice the size of its entries.
        let leaves = 2 * self.leaves.len() * size_of::<Transition>();
        let edges = (self.edges.len() - ROOTS_A_BLOCK) * size_of::<PackedEdge>();
        self.roots.bytes() + edges + leaves + self.specialiser.bytes()
    }

    /// Whether it must start afresh before it grows another branch.
    pub fn is_full(&self) -> bool {
        // A branch adds a leaf, and a pair of edges for each bit of the view, which is far fewer than this.
        const MARGIN: usize = 1_000;
        let named = self.leaves.len().max(self.edges.len() / 2);
        self.bytes() > self.tuning.max_bytes || named + MARGIN > LARGE_LIMIT
    }
}

/// Where each call state goes on after each exit. The table holds the same, scattered in memory.
pub struct Resumes {
    entries: Vec<(ExitId, Target)>,
    /// The entries of state `s` are those from `bounds[s]` up to `bounds[s + 1]`.
    bounds: Vec<u32>,
}

impl Resumes {
    fn new(machine: &Machine) -> Self {
        let (mut entries, mut bounds) = (Vec::new(), vec![0]);
        for state in machine.state_ids() {
            if let Body::Call { resume, .. } = &machine[state].body {
                entries.extend_from_slice(resume);
            }
            bounds.push(entries.len() as u32);
        }
        Self { entries, bounds }
    }

    #[inline]
    pub fn after(&self, caller: StateId, exit: ExitId) -> Target {
        let entries =
            &self.entries[self.bounds[caller.index()] as usize..self.bounds[caller.index() + 1] as usize];
        entries[entries.partition_point(|&(other, _)| other < exit)].1
    }
}
