//! Cheap steps for a flat machine.
//!
//! Each distinct view gets a number, which a site keeps until an edit changes its view. A step is
//! then three loads: the number, the hop for that number and the state, and the neighbour.

use rustc_hash::FxHashMap;

use super::ground::{Ground, NO_VIEW, PackedView};
use super::hops::{Hop, Next};
use super::{Position, Search};
use crate::machine::StateId;
use crate::world::Site;

/// The slots double while they are crowded, since few of them fit the processor's cache.
const FIRST_SLOTS: usize = if cfg!(test) { 1 << 2 } else { 1 << 12 };
const MAX_SLOTS: usize = if cfg!(test) { 1 << 7 } else { 1 << 21 };

/// The most steps between two looks at the audience.
const MAX_BATCH: u64 = 1 << 16;

/// The hop from a state on a view. Which view follows from the state and the slot's position.
#[derive(Clone, Copy)]
struct Slot {
    state: u32,
    /// In the low four bits, the cell of the view to move to, or 0 for an edit. Above them the
    /// state after the move, or the one that edits.
    hop: u32,
}

const VACANT: Slot = Slot { state: u32::MAX, hop: 0 };

#[derive(Default)]
pub struct Lane {
    /// Every number is below that of the slots.
    views: FxHashMap<PackedView, u32>,
    /// The rows of all states lie across each other here, and a slot keeps its latest use.
    slots: Vec<Slot>,
    used: usize,
}

impl Lane {
    /// Moves a position on to the state whose rule is the next edit, if the search gets there.
    pub fn walk(&mut self, search: &mut Search, at: &mut Position) -> Option<()> {
        if self.slots.is_empty() {
            self.slots = vec![VACANT; FIRST_SLOTS];
        }
        // Brent's method: the position is noted whenever the walk has doubled in length.
        let first_step = at.steps;
        let (mut noted, mut next_note) = ((at.state.0, at.site), first_step.saturating_add(16));
        while at.steps < search.last_step {
            let batch = MAX_BATCH.min(search.last_step.min(next_note) - at.steps);
            let (mut state, mut site) = (at.state.0, at.site);
            for taken in 0..batch {
                let view = search.ground.views[site as usize];
                let mut slot = self.slots[self.position(view, state)];
                if slot.state != state {
                    slot = self.fill(search, StateId(state), site)?;
                }
                let (cell, next) = (slot.hop & 15, slot.hop >> 4);
                if cell == 0 {
                    (at.state, at.site, at.steps) = (StateId(next), site, at.steps + taken);
                    return search.work(taken as usize, at.steps);
                }
                let to = search.ground.places[site as usize].around[cell as usize];
                // This also fetches the place while the next slot is looked up.
                search.ground.enter(search.world, to)?;
                (state, site) = (next, to);
                if (state, site) == noted {
                    return None;
                }
            }
            (at.state, at.site, at.steps) = (StateId(state), site, at.steps + batch);
            if at.steps == next_note {
                (noted, next_note) = ((state, site), at.steps.saturating_add(at.steps - first_step));
            }
            search.work(batch as usize, at.steps)?;
        }
        None
    }

    /// Looks a hop up the long way, and leaves it in its slot.
    #[inline(never)]
    fn fill(&mut self, search: &mut Search, state: StateId, site: Site) -> Option<Slot> {
        self.make_room(search.ground);
        let view = self.number(search.ground, site);
        let position = self.position(view, state.0);
        let slot = &mut self.slots[position];
        if slot.state != state.0 {
            let hop = match search.hops.hop(search.ground, state, site, |_, _| ()) {
                Hop::Move(direction, Next::State(next)) => next.0 << 4 | (1 + direction.index() as u32),
                Hop::Edit(editor) => editor.0 << 4,
                _ => return None,
            };
            self.used += usize::from(slot.state == VACANT.state);
            *slot = Slot { state: state.0, hop };
        }
        Some(*slot)
    }

    fn make_room(&mut self, ground: &mut Ground) {
        let slots = self.slots.len();
        if slots < MAX_SLOTS && 6 * self.used.max(self.views.len()) > slots {
            (self.slots, self.used) = (vec![VACANT; 2 * slots], 0);
        } else if 2 * self.views.len() > slots {
            self.views.clear();
            self.slots.fill(VACANT);
            ground.views.fill(NO_VIEW);
        }
    }

    fn number(&mut self, ground: &mut Ground, site: Site) -> u32 {
        if ground.views[site as usize] == NO_VIEW {
            let key = ground.packed_view(site);
            let fresh = NO_VIEW + 1 + self.views.len() as u32;
            ground.views[site as usize] = *self.views.entry(key).or_insert(fresh);
        }
        ground.views[site as usize]
    }

    #[inline]
    fn position(&self, view: u32, state: u32) -> usize {
        state.wrapping_mul(0x9E37_79B1).wrapping_add(view) as usize & (self.slots.len() - 1)
    }
}
