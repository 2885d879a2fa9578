//! Cheap steps for a flat machine.
//!
//! Each distinct view gets a number, which a site keeps until an edit changes its view. A step is
//! then three loads: the number, the hop for that number and the state, and the neighbour.

use rustc_hash::FxHashMap;

use super::ground::{Ground, NO_VIEW, Word};
use super::hops::{Hop, Next};
use super::{Position, Search};
use crate::lattice::VIEW_CELLS;
use crate::machine::StateId;
use crate::world::Site;

/// All views are forgotten when there are more.
const MAX_VIEWS: usize = if cfg!(test) { 30 } else { 900_000 };

const SLOTS: usize = if cfg!(test) { 1 << 6 } else { 1 << 20 };

/// The most steps between two looks at the audience.
const MAX_BATCH: u64 = 1 << 16;

/// A view's number and a state; the cell of the view to move to, or 0 for an edit; and the state
/// after the move, or the one that edits. Plain numbers let the system supply the zeros lazily.
type Slot = [u32; 4];

#[derive(Default)]
pub struct Lane {
    /// By shape and words.
    views: FxHashMap<(u32, [Word; VIEW_CELLS]), u32>,
    /// The rows of all views lie across each other here, and a slot keeps its latest use.
    slots: Vec<Slot>,
}

impl Lane {
    /// Moves a position on to the state whose rule is the next edit, if the search gets there.
    pub fn walk(&mut self, search: &mut Search, at: &mut Position) -> Option<()> {
        if self.slots.is_empty() {
            self.slots = vec![[0; 4]; SLOTS];
        }
        // Brent's method: the position is noted whenever the walk has doubled in length.
        let first_step = at.steps;
        let (mut noted, mut next_note) = ((at.state.0, at.site), first_step.saturating_add(16));
        while at.steps < search.last_step {
            let batch = MAX_BATCH.min(search.last_step.min(next_note) - at.steps);
            let (mut state, mut site) = (at.state.0, at.site);
            for taken in 0..batch {
                let view = search.ground.views[site as usize];
                let [for_view, for_state, mut cell, mut next] = self.slots[slot(view, state)];
                if (for_view, for_state) != (view, state) {
                    [.., cell, next] = self.fill(search, StateId(state), site)?;
                }
                if cell == 0 {
                    (at.state, at.site, at.steps) = (StateId(next), site, at.steps + taken);
                    return search.work(taken as usize / 16, at.steps);
                }
                let to = search.ground.places[site as usize].around[cell as usize];
                if search.ground.views[to as usize] == NO_VIEW {
                    search.ground.enter(search.world, to)?;
                }
                (state, site) = (next, to);
                if (state, site) == noted {
                    return None;
                }
            }
            (at.state, at.site, at.steps) = (StateId(state), site, at.steps + batch);
            if at.steps == next_note {
                (noted, next_note) = ((state, site), at.steps.saturating_add(at.steps - first_step));
            }
            search.work(batch as usize / 16, at.steps)?;
        }
        None
    }

    /// Looks a hop up the long way, and leaves it in its slot.
    #[inline(never)]
    fn fill(&mut self, search: &mut Search, state: StateId, site: Site) -> Option<Slot> {
        let view = self.number(search.ground, site);
        let slot = &mut self.slots[slot(view, state.0)];
        if slot[..2] != [view, state.0] {
            *slot = match search.hops.hop(search.ground, state, site, |_, _| ()) {
                Hop::Move(direction, Next::State(next)) => {
                    [view, state.0, 1 + direction.index() as u32, next.0]
                }
                Hop::Edit(editor) => [view, state.0, 0, editor.0],
                _ => return None,
            };
        }
        Some(*slot)
    }

    fn number(&mut self, ground: &mut Ground, site: Site) -> u32 {
        if ground.views[site as usize] == NO_VIEW {
            if self.views.len() >= MAX_VIEWS {
                self.views.clear();
                self.slots.fill([0; 4]);
                ground.views.fill(NO_VIEW);
            }
            let (place, fresh) = (&ground.places[site as usize], self.views.len() as u32 + 1);
            let key = (place.shape, place.around.map(|near| ground.words[near as usize]));
            ground.views[site as usize] = *self.views.entry(key).or_insert(fresh);
        }
        ground.views[site as usize]
    }
}

#[inline]
fn slot(view: u32, state: u32) -> usize {
    view.wrapping_mul(0x9E37_79B1).wrapping_add(state) as usize % SLOTS
}
