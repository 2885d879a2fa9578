//! Cheap steps for a flat machine: one load a step.
//!
//! Each pair of a state and a site that the run has met points to the pair that came after it.
//! The pointer holds for as long as the site's view stays the same.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::hops::{Hop, Next};
use super::{Position, Search};
use crate::machine::StateId;
use crate::world::Site;

/// All pairs are forgotten when there are more.
const MAX_PAIRS: usize = if cfg!(test) { 40 } else { 3_000_000 };

/// The most steps between two looks at anything but the links.
const MAX_BATCH: u64 = 1 << 16;

#[derive(Clone, Copy)]
struct Link {
    site: Site,
    next: u32,
    /// The version of the site's view for which `next` is right.
    version: u64,
}

#[derive(Default)]
pub struct Lane {
    pairs: IndexSet<(StateId, Site), FxBuildHasher>,
    links: Vec<Link>,
}

impl Lane {
    /// Moves a position on to the state whose rule is the next edit, if the search gets there.
    pub fn walk(&mut self, search: &mut Search, at: &mut Position) -> Option<()> {
        let first_step = at.steps;
        let mut here = self.number((at.state, at.site));
        // Brent's method: a pair is noted whenever the walk has doubled in length.
        let (mut noted, mut next_note) = (self.pairs[here], first_step + 1);
        let mut noted_number = here;
        while at.steps < search.last_step {
            let batch = MAX_BATCH.min(search.last_step.min(next_note) - at.steps);
            let (links, versions) = (&self.links[..], &search.ground.versions[..]);
            let mut taken = 0;
            while taken < batch && versions[links[here].site as usize] == links[here].version {
                here = links[here].next as usize;
                taken += 1;
                if here == noted_number {
                    return None;
                }
            }
            at.steps += taken;
            if taken < batch {
                (at.state, at.site) = self.pairs[here];
                let after = match search.hops.hop(search.ground, at.state, at.site, |_, _| ()) {
                    Hop::Move(direction, Next::State(next)) => {
                        (next, search.ground.step(search.world, at.site, direction)?)
                    }
                    Hop::Edit(state) => {
                        at.state = state;
                        return Some(());
                    }
                    _ => return None,
                };
                if self.links.len() > MAX_PAIRS {
                    *self = Self::default();
                    (noted_number, here) = (self.number(noted), self.number((at.state, at.site)));
                }
                let (next, version) = (self.number(after) as u32, search.ground.versions[at.site as usize]);
                self.links[here] = Link { site: at.site, next, version };
            } else if at.steps == next_note {
                (noted, noted_number) = (self.pairs[here], here);
                next_note = at.steps.saturating_add(at.steps - first_step);
            }
            search.work(1 + taken as usize / 16, at.steps)?;
        }
        None
    }

    fn number(&mut self, pair: (StateId, Site)) -> usize {
        let (number, is_new) = self.pairs.insert_full(pair);
        if is_new {
            self.links.push(Link { site: pair.1, next: 0, version: 0 });
        }
        number
    }
}
