//! The fast engine: finds the next edit without taking the moves before it one by one.
//!
//! It only ever skips moves. The plain interpreter carries out each edit, and whenever no edit is
//! found (the run halts, fails, loops or reaches a step that matters) it takes over from the last
//! one. So every run ends by the plain interpreter's judgement. docs/performance.md has an overview.
//!
//! In tests every table here is tiny, so that short runs overflow them all.

mod calls;
mod ground;
mod hops;
mod lane;
mod stretches;
mod walk;

use super::observer::Observers;
use super::{End, Run};
use crate::lattice::Cell;
use crate::machine::{Machine, StateId, Target};
use crate::world::{Site, World};
use ground::{Ground, word};
use hops::{Hops, Next};
use lane::Lane;
use walk::Walker;

/// The fewest hops over which the gain from stretches is judged. Later trials last one hop for
/// every `STEPS_A_TRIAL_HOP` steps of the run, since a longer walk takes longer to learn.
const TRIAL_HOPS: u64 = if cfg!(test) { 200 } else { 1 << 17 };
const STEPS_A_TRIAL_HOP: u64 = 256;

/// A hop with its bookkeeping costs about as much as this many cheap steps.
const HOP_COST: u64 = if cfg!(test) { 2 } else { 12 };

/// A point of a run between two edits.
struct Position {
    state: StateId,
    calls: Vec<StateId>,
    site: Site,
    steps: u64,
}

/// One search for the next edit.
struct Search<'s, 'c, 'm, 'w, 'a, 'o> {
    hops: &'s mut Hops<'m>,
    ground: &'s mut Ground<'c>,
    world: &'s mut World<'w>,
    audience: &'s mut Observers<'a, 'o>,
    /// An edit after this step is not wanted.
    last_step: u64,
    stopped: bool,
}

impl Search<'_, '_, '_, '_, '_, '_> {
    /// Fails if an observer stops the run.
    #[inline]
    fn work(&mut self, amount: usize, steps: u64) -> Option<()> {
        self.stopped = self.audience.work(amount, steps, self.world);
        (!self.stopped).then_some(())
    }
}

/// What the fast engine has learnt of one machine. It holds nothing of any world, so that any
/// number of runs can use it one after another. It changes their speed and never their result.
pub struct Cache<'m> {
    machine: &'m Machine,
    hops: Hops<'m>,
    shapes: ground::Shapes,
}

impl<'m> Cache<'m> {
    /// An empty cache.
    pub fn new(machine: &'m Machine) -> Self {
        Self { machine, hops: Hops::new(machine), shapes: ground::Shapes::default() }
    }

    pub(super) fn is_for(&self, machine: &Machine) -> bool {
        std::ptr::eq(self.machine, machine)
    }
}

pub struct Fast<'c, 'm> {
    hops: &'c mut Hops<'m>,
    ground: Ground<'c>,
    walker: Walker,
    lane: Lane,
    calls: Vec<StateId>,
    is_flat: bool,
    /// Stretches are not used before this step.
    pause_until: u64,
    /// The step at which the present trial of stretches began.
    trial_from: u64,
}

impl<'c, 'm> Fast<'c, 'm> {
    pub fn new(Cache { machine, hops, shapes }: &'c mut Cache<'m>, stretches: bool) -> Self {
        let is_flat = machine.call_depth() == 0;
        Self {
            hops,
            ground: Ground::new(shapes),
            walker: Walker::new(!is_flat),
            lane: Lane::default(),
            calls: Vec::new(),
            is_flat,
            pause_until: if stretches { 0 } else { u64::MAX },
            trial_from: 0,
        }
    }

    /// Brings a run that has just begun or made an edit to the brink of its next edit, if that
    /// comes no later than `last_step`. Otherwise the run stays as it is.
    pub(super) fn skip_moves(
        &mut self,
        run: &mut Run,
        audience: &mut Observers,
        last_step: u64,
    ) -> Result<(), End> {
        let (site, next) = (run.world.agent_site(), Next::from(run.control.next));
        self.ground.learn(&run.world, site);
        let mut at =
            Position { state: run.state, calls: std::mem::take(&mut self.calls), site, steps: run.steps };
        at.calls.clear();
        at.calls.extend_from_slice(run.control.calls());
        let jumps = self.stretches_pay(run.steps);
        let (hops, ground) = (&mut *self.hops, &mut self.ground);
        let mut search = Search { hops, ground, world: &mut run.world, audience, last_step, stopped: false };
        let found = match next {
            Next::State(state) if self.is_flat && !jumps => {
                at.state = state;
                self.lane.walk(&mut search, &mut at)
            }
            _ => self.walker.walk(&mut search, &mut at, next, jumps),
        };
        if search.stopped {
            return Err(End::Stopped);
        }
        if found.is_some() {
            run.control.go_to(Target::State(at.state), &at.calls);
            run.world.put_agent(at.site);
            run.steps = at.steps;
        }
        self.calls = at.calls;
        Ok(())
    }

    /// Call after each edit, with what the agent's node held before.
    pub fn edited(&mut self, world: &World, before: Cell) {
        let site = world.agent_site();
        let changed = word(before) ^ word(world.cell_at(site));
        if changed != 0 {
            self.ground.update(world, site);
            self.walker.stretches.changed(site, changed);
        }
    }

    /// Where stretches gain too little, a flat machine takes cheap steps until the run is twice as
    /// long, and then tries again. A linked one loses little by keeping them.
    fn stretches_pay(&mut self, steps: u64) -> bool {
        if self.is_flat && self.walker.hops >= TRIAL_HOPS.max(self.trial_from / STEPS_A_TRIAL_HOP) {
            if steps - self.trial_from < HOP_COST * self.walker.hops {
                self.pause_until = steps.saturating_mul(2).max(HOP_COST * TRIAL_HOPS);
                self.walker.stretches = Default::default();
            }
            self.walker.hops = 0;
        }
        if self.walker.hops == 0 {
            self.trial_from = steps;
        }
        steps >= self.pause_until
    }
}

/// Notices a repeat in a sequence, by comparing with the items at positions 8, 16, 32 and so on.
struct Brent<T> {
    count: u64,
    noted: Option<T>,
}

impl<T> Default for Brent<T> {
    fn default() -> Self {
        Self { count: 0, noted: None }
    }
}

impl<T> Brent<T> {
    #[inline]
    fn repeats(&mut self, is_current: impl FnOnce(&T) -> bool, current: impl FnOnce() -> T) -> bool {
        if self.noted.as_ref().is_some_and(is_current) {
            return true;
        }
        self.count += 1;
        if self.count & (self.count - 1) == 0 && self.count >= 8 {
            self.noted = Some(current());
        }
        false
    }
}

/// A hash whose high bits are well mixed.
#[inline]
fn mix(a: u32, b: u32) -> u64 {
    let product = (u64::from(a) << 32 | u64::from(b)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (product ^ product >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}
