//! The table, reduced to the questions that it asks about the tiles in view.
//!
//! For each state, a tree of such questions leads to a [`Transition`]. A branch of the tree is
//! worked out when some run first needs it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Tuning;
use super::branch::{Branch, Residual};
use super::recent::{Answer, Key, RecentViews};
use super::specialise::Specialiser;
use crate::lattice::{CellSet, Direction};
use crate::machine::{Body, Effect, ExitId, Machine, StateId, Target};
use crate::world::{Bits, FixedCells, Site, WordSize, World};

/// The roots of this many consecutive states lie together, since a run tends to use them together.
const ROOTS_A_BLOCK: u32 = 32;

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

pub struct Transitions<'m> {
    pub machine: &'m Machine,
    pub tuning: Tuning,
    pub asking: Asking,
    /// The number of bits that a question asks for.
    pub width: u8,
    /// For some fixed cells and a block of states, the index in `edges` of the first state's root.
    roots: FxHashMap<(FixedCells, u32), u32>,
    pub edges: Vec<Edge>,
    leaves: IndexSet<Transition, FxBuildHasher>,
    pub subtrees: FxHashMap<Residual, Edge>,
    pub specialiser: Specialiser,
    pub resumes: Resumes,
    recent: RecentViews,
}

impl<'m> Transitions<'m> {
    pub fn new(machine: &'m Machine, tuning: Tuning) -> Self {
        let size = WordSize::for_types(machine.tile_types);
        let (asking, width) = match machine.tile_types {
            2..=32 => (Asking::Words, size.bits()),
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
            specialiser: Specialiser::new(size),
            resumes: Resumes::new(machine),
            recent: RecentViews::new(tuning.slot_bits),
        }
    }

    /// The transition from a state at a site. The bits that it depends on go to `read`.
    // Within the lookahead's large loop, the compiler keeps the edge on the stack, which is slower.
    #[inline(never)]
    pub fn find(
        &mut self,
        world: &World,
        state: StateId,
        site: Site,
        mut read: impl FnMut(Bits),
    ) -> Transition {
        let (around, tiles) = (world.neighbourhood(site), world.bits());
        if self.asking == Asking::Bits {
            let leaf = self.descend(world, state, site, around.fixed, |_, bits| read(bits));
            return self.leaves[leaf as usize];
        }
        let fixed = around.fixed.without_object();
        let key = Key::new(state, fixed, around, tiles);
        let Answer { leaf, cells } = self.recent.get(key).unwrap_or_else(|| {
            let mut cells = CellSet::default();
            let leaf = self.descend(world, state, site, fixed, |cell, _| cells.insert(cell));
            self.recent.insert(key, Answer { leaf, cells });
            Answer { leaf, cells }
        });
        cells.iter().for_each(|cell| read(tiles.word(around.sites[cell])));
        self.leaves[leaf as usize]
    }

    /// Answers a tree's questions down to a leaf. Each cell and its bits go to `asked`.
    #[inline]
    fn descend(
        &mut self,
        world: &World,
        state: StateId,
        site: Site,
        fixed: FixedCells,
        mut asked: impl FnMut(usize, Bits),
    ) -> u32 {
        let sites = &world.neighbourhood(site).sites;
        loop {
            let mut edge = self.root(fixed, state).map_or(Edge::Unexplored, |root| self.edges[root]);
            while let Edge::Question { cell, first_bit, answers } = edge {
                let (bits, value) = world.bits().field(sites[usize::from(cell)], first_bit, self.width);
                edge = self.edges[(answers + value) as usize];
                asked(cell.into(), bits);
            }
            match edge {
                Edge::Leaf(leaf) => return leaf,
                _ => self.explore(world, state, site, fixed),
            }
        }
    }

    /// Adds the branch for the view from a site.
    #[cold]
    fn explore(&mut self, world: &World, state: StateId, site: Site, fixed: FixedCells) {
        if self.bytes() > self.tuning.max_bytes {
            *self = Self::new(self.machine, self.tuning);
        }
        self.roots
            .entry((fixed, state.0 / ROOTS_A_BLOCK))
            .or_insert_with(|| add_edges(&mut self.edges, ROOTS_A_BLOCK));
        let root = self.root(fixed, state).expect("its block is there");
        let (tip, transition) = Branch::new(self, root, world, site, fixed).grow(state);
        self.edges[tip] = Edge::Leaf(self.leaves.insert_full(transition).0 as u32);
    }

    #[inline]
    fn root(&self, fixed: FixedCells, state: StateId) -> Option<usize> {
        let first = self.roots.get(&(fixed, state.0 / ROOTS_A_BLOCK))?;
        Some((first + state.0 % ROOTS_A_BLOCK) as usize)
    }

    fn bytes(&self) -> usize {
        let hashed = self.roots.len() * size_of::<(FixedCells, u32, u32)>()
            + self.leaves.len() * size_of::<Transition>()
            + self.subtrees.len() * size_of::<(Residual, Edge)>();
        // A hash table takes about twice the size of its entries.
        2 * hashed + size_of_val(&self.edges[..]) + self.specialiser.bytes()
    }
}

/// Appends unexplored edges, and gives the index of the first.
pub fn add_edges(edges: &mut Vec<Edge>, count: u32) -> u32 {
    let first = edges.len();
    edges.resize(first + count as usize, Edge::Unexplored);
    first as u32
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
