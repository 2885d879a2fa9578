//! The table, reduced to the questions that it asks about the tiles in view.
//!
//! For each state, a tree of such questions leads to a [`Transition`]. A branch of the tree is
//! worked out when some run first needs it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Tuning;
use super::recent::RecentViews;
use super::specialise::Specialiser;
use crate::lattice::{Cell, Direction};
use crate::machine::{Body, Decision, Effect, ExitId, Machine, StateId, Target};
use crate::world::FixedCells;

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

/// What one question asks for. Either way the trees stay small enough for the processor's caches,
/// on which their speed depends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Asking {
    /// One bit of a cell's word. Each arrangement of fixed cells has trees of its own, which ask
    /// nothing about the object. This suits a machine with one tile type, and one that uses types
    /// as sets of flags.
    Bits,
    /// A cell's whole word, which also tells whether the cell is object. So all views without
    /// the depot use the same trees, and equal subtrees are shared. This suits a machine with a few
    /// tile types, whose every bit matters. The trees are deep, so recent views are remembered.
    Words,
}

/// Where an edge of a tree leads.
#[derive(Clone, Copy)]
pub enum Edge {
    Unexplored,
    /// Asks for the bits of a cell's word from `first_bit` up. The edge for the value 0 has the
    /// index `answers`, and the others follow it.
    Question {
        cell: u8,
        first_bit: u8,
        answers: u32,
    },
    /// An index into `Transitions::leaves`.
    Leaf(u32),
}

/// All on which the rest of a transition depends, if nothing is known of the neighbours' tiles.
/// The agent's own cell is kept in mind, since tables tend to compare each neighbour with it.
#[derive(PartialEq, Eq, Hash)]
pub struct Residual {
    pub fixed: FixedCells,
    pub state: StateId,
    pub decision: Decision,
    pub here: Option<Cell>,
    pub passes: usize,
}

pub struct Transitions<'m> {
    pub machine: &'m Machine,
    pub tuning: Tuning,
    pub asking: Asking,
    /// The number of bits that a question asks for.
    pub width: u8,
    /// For some fixed cells and a block of states, the index in `edges` of the first state's root.
    pub roots: FxHashMap<(FixedCells, u32), u32>,
    pub edges: Vec<Edge>,
    pub leaves: IndexSet<Transition, FxBuildHasher>,
    pub subtrees: FxHashMap<Residual, Edge>,
    pub specialiser: Specialiser,
    pub resumes: Resumes,
    pub recent: RecentViews,
}

impl<'m> Transitions<'m> {
    pub fn new(machine: &'m Machine, tuning: Tuning) -> Self {
        let (asking, width) = match machine.tile_types {
            2..=32 => (Asking::Words, machine.type_width() + 1),
            _ => (Asking::Bits, 1),
        };
        Self {
            machine,
            tuning,
            asking,
            width,
            roots: FxHashMap::default(),
            edges: Vec::new(),
            leaves: IndexSet::default(),
            subtrees: FxHashMap::default(),
            specialiser: Specialiser::new(machine.type_width()),
            resumes: Resumes::new(machine),
            recent: RecentViews::new(tuning.slot_bits),
        }
    }

    pub fn bytes(&self) -> usize {
        let hashed = self.roots.len() * size_of::<(FixedCells, u32, u32)>()
            + self.leaves.len() * size_of::<Transition>()
            + self.subtrees.len() * size_of::<(Residual, Edge)>();
        // A hash table takes about twice the size of its entries.
        2 * hashed + size_of_val(&self.edges[..]) + self.specialiser.bytes()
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
