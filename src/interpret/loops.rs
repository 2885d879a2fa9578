//! Exact detection of runs that repeat themselves, by Brent's method on two levels.
//!
//! An *edit* is `place`, `take` or `retype`. The whole configuration is noted after edits number
//! 1, 2, 4, 8 and so on, and after each edit it is first compared with the last note. Likewise
//! the agent's control and node are noted after moves number 1, 2, 4, 8 since the last edit, and
//! compared after each move. So a loop with an edit is found by looking at edits alone, and the
//! finding of a loop without one depends on nothing before the last edit. That lets the fast
//! engine jump over moves and still end at the very same step.

use super::Control;
use crate::lattice::Cell;
use crate::world::{Site, World};

#[derive(Clone, Copy)]
struct Note {
    step: u64,
    control: Control,
    site: Site,
    carrying: bool,
}

#[derive(Default)]
pub struct Loops {
    moves: u64,
    after_move: Option<Note>,
    edits: u64,
    after_edit: Option<Note>,
    /// By site: what it held at a note, and the step of that note. Written when it first changes.
    noted_cells: Vec<(u64, Cell)>,
    /// The number of sites that now hold something else than at the last note.
    differences: usize,
}

impl Loops {
    /// Call after a move. Gives the earlier step after which everything was as it is now.
    pub fn moved(&mut self, step: u64, control: &Control, world: &World) -> Option<u64> {
        let site = world.agent_site();
        if let Some(note) =
            self.after_move.as_ref().filter(|note| note.site == site && note.control == *control)
        {
            return Some(note.step);
        }
        self.moves += 1;
        if self.moves.is_power_of_two() {
            self.after_move = Some(Note { step, control: *control, site, carrying: world.carrying() });
        }
        None
    }

    /// Call after an edit of a cell that held `before`. `control` is seldom asked for.
    pub fn edited(
        &mut self,
        step: u64,
        control: impl Fn() -> Control,
        before: Cell,
        world: &World,
    ) -> Option<u64> {
        (self.moves, self.after_move) = (0, None);
        let (site, carrying) = (world.agent_site(), world.carrying());
        if let Some(note) = &self.after_edit {
            if self.noted_cells.len() <= site as usize {
                self.noted_cells.resize(site as usize + 1, (0, Cell::Empty));
            }
            let (noted_at, noted) = &mut self.noted_cells[site as usize];
            if *noted_at != note.step {
                (*noted_at, *noted) = (note.step, before);
            }
            self.differences += usize::from(world.cell_at(site) != *noted);
            self.differences -= usize::from(before != *noted);
            if self.differences == 0
                && (note.site, note.carrying) == (site, carrying)
                && note.control == control()
            {
                return Some(note.step);
            }
        }
        self.edits += 1;
        if self.edits.is_power_of_two() {
            self.after_edit = Some(Note { step, control: control(), site, carrying });
            self.differences = 0;
        }
        None
    }
}
