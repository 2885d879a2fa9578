//! Spares the plain interpreter its way through the table, if the same state has lately seen the same view.
//!
//! This needs no learning, so it helps where the lookahead does not pay: `wavefront` seldom repeats a stretch,
//! but meets the same few views all over a smooth object.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::interpret::{Control, End, Pass};
use crate::lattice::{Action, VIEW_CELLS, View};
use crate::machine::{Machine, StateId, Target};
use crate::world::World;

/// Searching in vain costs time. So if fewer than half of the `TRIAL` steps of a trial were found, the next
/// `REST` steps are taken without a search.
const TRIAL: u32 = 1 << 12;
const REST: u32 = 1 << 15;

/// A state and a whole view, with sixteen bits for the [code](crate::lattice::Cell::code) of each cell.
type Key = [u64; 4];
const MAX_TYPE_WIDTH: u8 = 14;

/// A step that passed no call and no exit, and so does not depend on the calls that are open.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Known {
    key: Key,
    action: Action,
    next: Target,
    last: Pass,
}

pub struct RecentSteps {
    /// A hash of the key picks the slot, which keeps the latest step. It is empty if the types are too wide.
    slots: Vec<Option<Known>>,
    /// Counts down through a rest, and then through a trial.
    steps_left: u32,
    found: u32,
}

impl RecentSteps {
    pub fn new(machine: &Machine, slot_bits: u32) -> Self {
        let slots = if machine.type_width() <= MAX_TYPE_WIDTH { 1 << slot_bits } else { 0 };
        Self { slots: vec![None; slots], steps_left: TRIAL, found: 0 }
    }

    /// Does what [`Control::step`] does, but may list only the last of the passes.
    #[inline]
    pub fn step(
        &mut self,
        control: &mut Control,
        machine: &Machine,
        world: &mut World,
        passed: &mut Vec<Pass>,
    ) -> Result<Action, End> {
        let (Target::State(state), true) = (control.next, self.is_searching()) else {
            return control.step(machine, world, passed);
        };
        let key = key(state, &world.view());
        let slot = FxBuildHasher.hash_one((key[0], key[1], key[2], key[3])) as usize & (self.slots.len() - 1);
        if let Some(known) = &self.slots[slot]
            && known.key == key
            && world.act(known.action).is_ok()
        {
            self.found += 1;
            control.next = known.next;
            passed.clear();
            passed.push(known.last);
            return Ok(known.action);
        }
        let action = control.step(machine, world, passed)?;
        if let Some(&last) = passed.last()
            && passed.iter().all(|pass| matches!(pass, Pass::Rule { .. }))
        {
            self.slots[slot] = Some(Known { key, action, next: control.next, last });
        }
        Ok(action)
    }

    #[inline]
    fn is_searching(&mut self) -> bool {
        if self.steps_left == 0 {
            let has_paid = 2 * std::mem::take(&mut self.found) >= TRIAL;
            self.steps_left = if has_paid { TRIAL } else { REST + TRIAL };
        }
        self.steps_left -= 1;
        self.steps_left < TRIAL && !self.slots.is_empty()
    }
}

#[inline]
fn key(state: StateId, view: &View) -> Key {
    let mut key = [0, 0, 0, u64::from(state.0) << u32::BITS];
    for cell in 0..VIEW_CELLS {
        key[cell / 4] |= u64::from(view[cell].code()) << (16 * (cell % 4));
    }
    key
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::lattice::Cell;

    #[test]
    fn each_bit_of_each_cell_and_of_the_state_changes_the_key() {
        let typed = (0..MAX_TYPE_WIDTH).map(|bit| Cell::Tile(1 << bit));
        let contents = typed.chain([Cell::Object, Cell::Tile(0), Cell::Depot(0)]).collect_vec();
        let of_views = itertools::iproduct!(0..VIEW_CELLS, contents).map(|(cell, content)| {
            let mut view = View::default();
            view[cell] = content;
            key(StateId(0), &view)
        });
        let of_states = (0..u32::BITS).map(|bit| key(StateId(1 << bit), &View::default()));
        assert!(of_views.chain(of_states).all_unique());
        assert!(Cell::Depot((1 << MAX_TYPE_WIDTH) - 1).code() <= u16::MAX.into());
    }

    #[test]
    fn the_search_rests_only_after_a_trial_that_has_not_paid() {
        let mut recent = RecentSteps::new(&crate::compile("proc main() {}").unwrap(), 1);
        let mut searches = |steps, found| {
            let searches = (0..steps).filter(|_| recent.is_searching()).count() as u32;
            recent.found = found;
            searches
        };
        assert_eq!(searches(TRIAL, TRIAL / 2), TRIAL);
        assert_eq!(searches(TRIAL, TRIAL / 2 - 1), TRIAL);
        assert_eq!([searches(REST, 0), searches(TRIAL, 0)], [0, TRIAL]);
    }
}
