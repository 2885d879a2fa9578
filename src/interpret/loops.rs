//! Finds out that a run repeats itself, by Brent's method.
//!
//! A run is in a loop when its whole configuration comes again. Keeping every configuration would
//! cost too much, so just one is kept, and each new one is compared with it. The kept one is
//! replaced after edits number 1, 2, 4, 8 and so on. Sooner or later it lies within the loop and
//! is kept for longer than the loop takes, and then it comes again.
//!
//! Suppose that the configurations after the edits are A B C D E C D E. A, B and D are kept in
//! turn, after edits 1, 2 and 4. Edit 7 brings D back, and the run ends there.
//!
//! That finds every loop with an edit in it. A loop of moves alone is found in the same way, with
//! a count of moves that starts afresh at each edit. The two are kept apart so that the fast
//! engine, which skips moves only if an edit follows them, ends a run at the very same step.

use super::Control;
use crate::world::{Site, Snapshot, World};

/// The agent, as it was after an earlier step.
struct Agent {
    step: u64,
    control: Control,
    site: Site,
    carrying: bool,
}

impl Agent {
    fn new(step: u64, control: &Control, world: &World) -> Self {
        Self { step, control: *control, site: world.agent_site(), carrying: world.carrying() }
    }

    #[inline]
    fn is_back(&self, control: &Control, world: &World) -> bool {
        (self.site, self.carrying) == (world.agent_site(), world.carrying()) && self.control == *control
    }
}

struct Configuration {
    agent: Agent,
    tiles: Snapshot,
    material: u64,
}

#[derive(Default)]
pub struct Loops {
    moves: u64,
    after_move: Option<Agent>,
    edits: u64,
    after_edit: Option<Configuration>,
}

impl Loops {
    /// Call after a move. Gives the earlier step after which everything was as it is now.
    #[inline]
    pub fn moved(&mut self, step: u64, control: &Control, world: &World) -> Option<u64> {
        if let Some(kept) = self.after_move.as_ref().filter(|kept| kept.is_back(control, world)) {
            return Some(kept.step);
        }
        self.moves += 1;
        if self.moves.is_power_of_two() {
            self.after_move = Some(Agent::new(step, control, world));
        }
        None
    }

    /// Call after an edit. Gives the earlier step after which everything was as it is now.
    pub fn edited(&mut self, step: u64, control: &Control, world: &World) -> Option<u64> {
        if let Some(Configuration { agent, tiles, .. }) = &self.after_edit
            && agent.is_back(control, world)
            && world.bits().equals(tiles)
        {
            return Some(agent.step);
        }
        self.count_edits(1);
        if self.edits.is_power_of_two() {
            let (tiles, material) = (world.bits().snapshot(), world.totals().material);
            self.after_edit =
                Some(Configuration { agent: Agent::new(step, control, world), tiles, material });
        }
        None
    }

    pub fn edits(&self) -> u64 {
        self.edits
    }

    /// How many edits may follow with [`Self::count_edits`] in place of [`Self::edited`].
    ///
    /// Material never goes back into the depot. So once the agent has fetched some, the kept
    /// configuration cannot come again, and nothing is to be done until it is due to be replaced.
    #[inline]
    pub fn skippable_edits(&self, world: &World) -> u64 {
        let has_grown = self.after_edit.as_ref().is_some_and(|kept| kept.material < world.totals().material);
        if has_grown {
            (self.edits + 1).checked_next_power_of_two().map_or(0, |due| due - 1 - self.edits)
        } else {
            0
        }
    }

    pub fn count_edits(&mut self, count: u64) {
        self.edits += count;
        (self.moves, self.after_move) = (0, None);
    }
}
