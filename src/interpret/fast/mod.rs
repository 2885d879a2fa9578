//! The fast engine: the same run as the plain interpreter's, without taking every step.
//!
//! # How it works
//!
//! An *edit* is a `place`, a `take` or a `retype`. A [`Lookahead`] goes ahead of the run, and each
//! time it finds an edit it brings the run up to it. If it finds anything else (a halt, a refusal,
//! a loop of moves, the step limit, or a step that an observer must see), it gives way, and the
//! plain interpreter goes on from the last edit. So the lookahead never has to get the end of a run
//! right.
//!
//! The lookahead is quick because it remembers three things. All three rest on one fact: a run is
//! deterministic, so if the agent is in the same state at the same node as before, and the bits of
//! the world (see `world/bits.rs`) that it went on to read have the same values as before, then it
//! does the same again.
//!
//! 1. **Transitions** (`transitions.rs`, `branch.rs`). For each state, a tree of questions about the
//!    tiles in view leads to the next action, with the table's ε-transitions (the rules without an
//!    action) folded in. The object never moves, so each arrangement of it in the view has trees of
//!    its own, which need not ask about it. Likewise, only the trees for views with the depot ask
//!    where that is. The trees grow as the run needs them, like a lazy DFA. They hold nothing of any
//!    one world, so they live in the [`Cache`] and serve many runs.
//! 2. **Calls** (`calls.rs`). A call in a linked table that reads only a few cells is kept with
//!    those cells' bits, the exit that it took, and where it ended.
//! 3. **Stretches** (`stretch.rs`, `checkpoints.rs`). A hash of state and node marks one point of
//!    the run in eight as a *checkpoint*. A *stretch* is the run from one checkpoint to the next:
//!    the bits that it read, the bits that its edits flipped, its steps and its end. As in a skip
//!    list, the hash gives one checkpoint in four a height of 1 or more, one in sixteen a height of
//!    2 or more, and so on. A stretch of level 2 leads from a checkpoint of height 2 or more to the
//!    next such, and is made by joining the stretches of level 1 between them.
//!
//! An edit does not have to update any of this. What was remembered is compared with the world just
//! before it is used, and is passed over if it does not fit. So a tile that is laid and taken back
//! in between costs nothing. Each store has a bound on its size, and starts afresh when it reaches
//! that. The bounds are a [`Tuning`], which tests also make tiny, so that short runs reach them all.
//!
//! Remembering costs time, which a run that seldom repeats itself never gets back. So the lookahead
//! works on a [`Budget`], and leaves the run to the plain interpreter while that is used up. Its
//! steps are then looked up among the [`RecentSteps`], which cost almost nothing to keep.
//!
//! # An example
//!
//! On each trip an agent walks from the depot along a row of tiles, and lays one more at the end.
//! On the way it passes the checkpoints A to E, of which A and D have height 1.
//!
//! ```text
//! depot ··· A ····· B ··· C ······· D ···· E ··· end of the row
//! level 0   └───────┴─────┴─────────┴──────┘
//! level 1   └───────────────────────┘
//! ```
//!
//! The first trip takes every transition, and only notes that it has passed A to E, since most
//! points of most runs never come again. The second trip records A–B, B–C, C–D and D–E. The third
//! finds that each of them still fits the world and jumps over it, and on reaching D joins the
//! first three into A–D. From the fourth trip on, A–D is one jump. A walk of m steps thus comes to
//! cost about log m jumps. Checkpoints do not depend on where a walk began, so an agent that joins
//! the row at C can use C–D and D–E at once.
//!
//! Now a tile is laid on a node that B–C found empty. At A the next trip sees that A–D does not
//! fit, drops it, and takes A–B. At B it finds that B–C does not fit either, so it walks and
//! records a new stretch. Those from C on are as good as before. B keeps its last few *variants*,
//! so if the tile is taken up again, the old B–C serves again.
//!
//! # Stretches with edits
//!
//! Suppose that the agent pushes each tile aside on its way out, and pulls it back on its way home.
//! Then A–D holds edits, and the jump flips their bits. The way home flips them back, so A–D fits
//! again on the next trip. Edits are skipped only while no observer needs to see them and none of
//! them can close a loop (`Loops::skippable_edits`). At other times the lookahead makes them
//! singly.

mod branch;
mod budget;
mod calls;
mod checkpoints;
mod cycle;
mod edges;
mod lookahead;
mod recent;
mod roots;
mod specialise;
mod stretch;
mod transitions;

use crate::machine::{Machine, StateId};
use crate::world::Site;
use budget::Budget;
pub(super) use lookahead::Lookahead;
pub(super) use recent::RecentSteps;
use transitions::Transitions;

/// The sizes that the engine works with. They change its speed and never its result.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// One point in 2^this is a checkpoint.
    pub checkpoint_bits: u32,
    /// One checkpoint in 2^this reaches the next height.
    pub height_bits: u32,
    /// Joining stretches takes time in proportion to their size. It waits until they have been passed
    /// unchanged once for each this many items, so that it never costs much more than the jumps did.
    pub items_a_pass: usize,
    /// After this many jumps in a row the lookahead takes a transition, so that observers get their pulse.
    pub max_jumps: usize,
    /// Looking one changed chunk up among a stretch's reads costs as much as comparing this many.
    pub reads_a_lookup: usize,
    /// The most chunks that a *small* call reads.
    pub max_reads: usize,
    /// Calls have 2^this slots. More would not fit the processor's cache.
    pub slot_bits: u32,
    /// Recent steps have 2^this slots.
    pub recent_bits: u32,
    /// For the transitions, and as much for the stretches.
    pub max_bytes: usize,
    /// Stretches are of use only within one run, so they are not made in its first steps.
    pub steps_without_stretches: u64,
    /// The [`Budget`] gets one part in this many of the plain interpreter's work, and two parts at first.
    pub plain_share: u64,
    /// The budget's balance at first, and that at which the lookahead gets its first try.
    pub first_balance: i64,
    pub first_try: i64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            checkpoint_bits: 3,
            height_bits: 2,
            items_a_pass: 32,
            max_jumps: 1 << 16,
            reads_a_lookup: 8,
            max_reads: calls::ROOM_FOR_READS,
            slot_bits: 15,
            recent_bits: 14,
            max_bytes: 400 << 20,
            steps_without_stretches: 1 << 14,
            plain_share: 12,
            first_balance: 0,
            first_try: 200_000,
        }
    }
}

/// What the fast engine has learnt of one machine. It holds nothing of any world, so that any
/// number of runs can use it one after another. It changes their speed and never their result.
pub struct Cache<'m> {
    transitions: Transitions<'m>,
    budget: Budget,
    recent: RecentSteps,
}

impl<'m> Cache<'m> {
    /// An empty cache.
    pub fn new(machine: &'m Machine) -> Self {
        Self::with_tuning(machine, Tuning::default())
    }

    pub(super) fn with_tuning(machine: &'m Machine, tuning: Tuning) -> Self {
        Self {
            transitions: Transitions::new(machine, tuning),
            budget: Budget::new(tuning),
            recent: RecentSteps::new(machine, tuning.recent_bits),
        }
    }

    /// The bytes of its trees, and the steps that it has left to the plain interpreter.
    #[cfg(test)]
    pub(super) fn bytes_and_plain_steps(&self) -> (usize, u64) {
        (self.transitions.bytes(), self.budget.plain_steps)
    }

    pub(super) fn is_for(&self, machine: &Machine) -> bool {
        std::ptr::eq(self.transitions.machine, machine)
    }
}

/// Where the lookahead is. Only moves lie between the run and this point.
struct Position {
    state: StateId,
    /// The call states that are open, outermost first.
    calls: Vec<StateId>,
    site: Site,
    steps: u64,
}

/// A hash of a state and a site, whose high bits are well mixed.
#[inline]
fn mix(state: StateId, site: Site) -> u64 {
    let product = (u64::from(state.0) << 32 | u64::from(site)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (product ^ product >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}
