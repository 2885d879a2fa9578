//! One remembered stretch of a run: what it read, what it changed, and where it ended.

use std::cell::Cell;
use std::rc::Rc;

use super::Tuning;
use crate::interpret::Execution;
use crate::interpret::observer::Observers;
use crate::machine::{StateId, Target};
use crate::world::{Bits, Change, Site, TileBits, Totals, World};

/// Bits that were read, and the value that they had.
#[derive(Clone, Copy)]
pub struct Read {
    pub bits: Bits,
    pub value: u32,
}

impl Read {
    #[inline]
    pub fn fits(&self, tiles: &TileBits) -> bool {
        tiles.get(self.bits) == self.value
    }
}

pub struct Stretch {
    pub level: u8,
    /// The stretch of the level below with which this one begins.
    pub shorter: Option<Rc<Stretch>>,
    /// The number of the checkpoint at which it ends.
    pub end: u32,
    pub steps: u64,
    /// All that it depends on, with the values at its start, sorted by chunk.
    reads: Box<[Read]>,
    /// Up to this many changes of the world, looking them up is quicker than comparing all reads.
    few_changes: u32,
    /// The latest version of the world that it is known to have fitted.
    fitted: Cell<Option<u64>>,
    edits: Option<Box<Edits>>,
}

/// The edits of a stretch, and the run as it is after the last of them.
struct Edits {
    count: u64,
    change: Change,
    /// Counted from the start of the stretch.
    steps: u64,
    site: Site,
    state: StateId,
    next: Target,
    calls: Box<[StateId]>,
}

impl Stretch {
    pub fn edit_count(&self) -> u64 {
        self.edits.as_ref().map_or(0, |edits| edits.count)
    }

    /// The number of items in its lists, by which its memory and the work of joining it grow.
    pub fn size(&self) -> usize {
        let listed = |Edits { change, .. }: &Edits| change.flips.len() + change.placed_sites().len();
        self.reads.len() + self.edits.as_deref().map_or(0, listed)
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.edits.as_deref().map_or(0, size_of_val) + self.size() * size_of::<Read>()
    }

    /// Whether a run at its start would go the same way again. If little has changed since it last
    /// fitted, only that is looked at, so that a long stretch costs no more than a short one.
    #[inline]
    pub fn fits(&self, tiles: &TileBits) -> bool {
        let still_fits = |chunk| match self.reads.binary_search_by_key(&chunk, |read| read.bits.chunk) {
            Ok(index) => self.reads[index].fits(tiles),
            Err(_) => true,
        };
        let fits = match self
            .fitted
            .get()
            .and_then(|version| tiles.changes_since(version, self.few_changes as usize))
        {
            Some(mut chunks) => chunks.all(still_fits),
            None => self.reads.iter().all(|read| read.fits(tiles)),
        };
        self.fitted.set(fits.then_some(tiles.version()));
        fits
    }

    /// Brings the run to the last edit of the stretch, if it has one. It starts after `first_step`.
    #[inline]
    pub fn repeat_edits(&self, run: &mut Execution, first_step: u64) {
        let Some(edits) = &self.edits else { return };
        run.world.repeat(&edits.change);
        run.world.put_agent(edits.site);
        run.control.go_to(edits.next, &edits.calls);
        run.loops.count_edits(edits.count);
        (run.steps, run.state) = (first_step + edits.steps, edits.state);
    }

    /// Must be called before the stretch is dropped, for the order of the tiles to be right.
    pub fn settle(&self, world: &mut World) {
        if let Some(edits) = &self.edits {
            world.settle(&edits.change);
        }
    }
}

/// What the run had counted when a recording began.
#[derive(Clone, Copy)]
pub struct Start {
    steps: u64,
    edits: u64,
    totals: Totals,
}

impl Start {
    pub fn new(run: &Execution, steps: u64) -> Self {
        Self { steps, edits: run.loops.edits(), totals: run.world.totals() }
    }
}

/// What a stretch has done to one chunk so far.
#[derive(Clone, Copy)]
struct Access {
    chunk: u32,
    read: u32,
    flipped: u32,
}

/// Gathers what a stretch reads and edits. The order in which it does so makes no difference.
#[derive(Default)]
pub struct AccessLog {
    /// While this is false, reads are ignored.
    is_open: bool,
    accesses: Vec<Access>,
    /// By chunk: where in `accesses` it stands, if it does. Stale entries are never cleared.
    positions: Vec<u32>,
    placed: Vec<Site>,
}

impl AccessLog {
    pub fn open(&mut self) {
        self.is_open = true;
        self.accesses.clear();
        self.placed.clear();
    }

    pub fn close(&mut self) {
        self.is_open = false;
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn placement_count(&self) -> usize {
        self.placed.len()
    }

    #[inline]
    pub fn read(&mut self, bits: Bits) {
        if self.is_open {
            self.access_to(bits.chunk).read |= bits.mask;
        }
    }

    pub fn flip(&mut self, bits: Bits) {
        if self.is_open {
            self.access_to(bits.chunk).flipped ^= bits.mask;
        }
    }

    pub fn place(&mut self, site: Site) {
        if self.is_open {
            self.placed.push(site);
        }
    }

    /// Takes in a whole stretch that the run has jumped over.
    pub fn add(&mut self, part: &Stretch, world: &mut World) {
        part.reads.iter().for_each(|read| self.read(read.bits));
        if let Some(edits) = &part.edits {
            world.settle(&edits.change);
            edits.change.flips.iter().for_each(|&bits| self.flip(bits));
            self.placed.extend(edits.change.placed_sites());
        }
    }

    #[inline]
    fn access_to(&mut self, chunk: u32) -> &mut Access {
        if self.positions.len() <= chunk as usize {
            self.positions.resize(chunk as usize + 1, 0);
        }
        let position = &mut self.positions[chunk as usize];
        if self.accesses.get(*position as usize).is_none_or(|known| known.chunk != chunk) {
            *position = self.accesses.len() as u32;
            self.accesses.push(Access { chunk, read: 0, flipped: 0 });
        }
        &mut self.accesses[*position as usize]
    }

    /// The stretch that has led from `start` to the checkpoint `end`, reached after `steps` steps.
    pub fn stretch(
        &mut self,
        run: &Execution,
        start: Start,
        end: u32,
        steps: u64,
        shorter: Option<Rc<Stretch>>,
        tuning: Tuning,
    ) -> Stretch {
        self.accesses.sort_unstable_by_key(|used| used.chunk);
        let as_at_start = |used: &Access| {
            let bits = Bits { chunk: used.chunk, mask: used.read };
            Read { bits, value: run.world.bits().get(bits) ^ used.flipped }
        };
        Stretch {
            level: shorter.as_ref().map_or(0, |shorter| shorter.level + 1),
            shorter,
            end,
            steps: steps - start.steps,
            reads: self.accesses.iter().map(as_at_start).collect(),
            few_changes: (self.accesses.len() / tuning.reads_a_lookup) as u32,
            fitted: Cell::new(None),
            edits: (run.loops.edits() > start.edits).then(|| Box::new(self.edits(run, start))),
        }
    }

    fn edits(&mut self, run: &Execution, start: Start) -> Edits {
        self.placed.sort_unstable();
        self.placed.dedup();
        let flips = self.accesses.iter().map(|used| Bits { chunk: used.chunk, mask: used.flipped });
        let flips = flips.filter(|bits| bits.mask != 0).collect();
        Edits {
            count: run.loops.edits() - start.edits,
            change: run.world.change_since(start.totals, flips, &self.placed),
            steps: run.steps - start.steps,
            site: run.world.agent_site(),
            state: run.state,
            next: run.control.next,
            calls: run.control.calls().into(),
        }
    }
}

/// What the step limit and the observers let the lookahead skip.
pub struct Limits {
    pub last_step: u64,
    edits: bool,
}

impl Limits {
    pub(super) fn new(run: &Execution, observers: &Observers) -> Self {
        let last_step = run.max_steps.min(observers.next_watched() - 1);
        Self { last_step, edits: !observers.need_every_edit() }
    }

    #[inline]
    pub fn skippable_edits(&self, run: &Execution) -> u64 {
        if self.edits { run.loops.skippable_edits(&run.world) } else { 0 }
    }

    /// Whether a stretch may be taken after so many steps.
    #[inline]
    pub fn covers(&self, stretch: &Stretch, steps: u64, run: &Execution) -> bool {
        let edits = stretch.edit_count();
        stretch.steps <= self.last_step.saturating_sub(steps)
            && (edits == 0 || edits <= self.skippable_edits(run))
    }
}
