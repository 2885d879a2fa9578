//! Remembers the calls that make no edit and read few cells.

use super::stretch::{AccessLog, Read};
use super::{Position, Tuning, mix};
use crate::machine::{ExitId, StateId};
use crate::world::{Bits, Site, TileBits};

/// The bound on [`Tuning::max_reads`].
pub const ROOM_FOR_READS: usize = 13;

/// The slots grow with their use, so that a short run does not pay for many.
const FIRST_SLOTS: usize = 1 << 2;

/// How a call came back.
#[derive(Clone, Copy)]
pub struct Return {
    pub exit: ExitId,
    pub site: Site,
    pub steps: u64,
}

/// A small call. The fields keep their order, so that most calls lie in one line of the
/// processor's cache.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Call {
    result: Return,
    entry: StateId,
    site: Site,
    read_count: u32,
    reads: [Read; ROOM_FOR_READS],
}

impl Call {
    /// No call starts at this site, so it marks a slot as vacant.
    const VACANT: Self = Self {
        result: Return { exit: ExitId(0), site: 0, steps: 0 },
        entry: StateId(0),
        site: Site::MAX,
        read_count: 0,
        reads: [Read { bits: Bits { chunk: 0, mask: 0 }, value: 0 }; _],
    };

    #[inline]
    fn reads(&self) -> &[Read] {
        &self.reads[..self.read_count as usize]
    }
}

/// A call that has not returned, and is small so far.
struct OpenCall {
    entry: StateId,
    site: Site,
    first_step: u64,
    /// Where its reads begin in `OpenCalls::reads`.
    first_read: usize,
}

/// The innermost open calls, as far as they are small.
#[derive(Default)]
pub struct OpenCalls {
    tuning: Tuning,
    calls: Vec<OpenCall>,
    reads: Vec<Bits>,
}

impl OpenCalls {
    pub fn is_empty(&self) -> bool {
        self.calls.is_empty()
    }

    /// Notes that bits were read. They go to the innermost small call, which hands them on when it
    /// ends, or else to the stretch that is being recorded.
    #[inline(always)]
    pub fn read(&mut self, bits: Bits, log: &mut AccessLog) {
        let Some(call) = self.calls.last() else { return log.read(bits) };
        let reads = &mut self.reads[call.first_read..];
        if let Some(known) = reads.iter_mut().find(|known| known.chunk == bits.chunk) {
            known.mask |= bits.mask;
        } else if reads.len() < self.tuning.max_reads {
            self.reads.push(bits);
        } else {
            self.abandon(log);
            log.read(bits);
        }
    }

    /// Gives up all open calls. When one is not small, neither are those around it.
    pub fn abandon(&mut self, log: &mut AccessLog) {
        self.calls.clear();
        self.reads.drain(..).for_each(|bits| log.read(bits));
    }
}

pub struct Calls {
    pub open: OpenCalls,
    /// A hash of entry state and site picks the slot, which keeps the latest call that ended.
    slots: Vec<Call>,
    stored: usize,
}

impl Calls {
    pub fn new(tuning: Tuning) -> Self {
        let open = OpenCalls { tuning, ..OpenCalls::default() };
        Self { open, slots: vec![Call::VACANT; FIRST_SLOTS], stored: 0 }
    }

    /// How a call from here comes back, if that is known. If not, it is opened for recording.
    #[inline]
    pub fn enter(
        &mut self,
        entry: StateId,
        at: &Position,
        tiles: &TileBits,
        log: &mut AccessLog,
    ) -> Option<Return> {
        let call = &self.slots[self.slot(entry, at.site)];
        if (call.entry, call.site) == (entry, at.site) && call.reads().iter().all(|read| read.fits(tiles)) {
            call.reads().iter().for_each(|read| self.open.read(read.bits, log));
            return Some(call.result);
        }
        let first_read = self.open.reads.len();
        self.open.calls.push(OpenCall { entry, site: at.site, first_step: at.steps, first_read });
        None
    }

    /// The innermost call ends, and is remembered if it is still small.
    #[inline]
    pub fn leave(&mut self, exit: ExitId, at: &Position, tiles: &TileBits, log: &mut AccessLog) {
        let Some(OpenCall { entry, site, first_step, first_read }) = self.open.calls.pop() else { return };
        self.stored += 1;
        if self.stored > 4 * self.slots.len() && self.slots.len() < 1 << self.open.tuning.slot_bits {
            self.slots = vec![Call::VACANT; 2 * self.slots.len()];
        }
        let slot = self.slot(entry, site);
        let (call, reads) = (&mut self.slots[slot], self.open.reads.drain(first_read..));
        (call.entry, call.site, call.read_count) = (entry, site, reads.len() as u32);
        call.result = Return { exit, site: at.site, steps: at.steps - first_step };
        for (read, bits) in call.reads.iter_mut().zip(reads) {
            *read = Read { bits, value: tiles.get(bits) };
        }
        call.reads().iter().for_each(|read| self.open.read(read.bits, log));
    }

    #[inline]
    fn slot(&self, entry: StateId, site: Site) -> usize {
        (mix(entry, site) >> 32) as usize & (self.slots.len() - 1)
    }
}
