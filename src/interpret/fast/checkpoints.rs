//! The checkpoints of a run, with the stretches that start at them.

use std::hash::BuildHasher;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::budget::cost;
use super::cycle::CycleFinder;
use super::stretch::{AccessLog, Limits, Start, Stretch};
use super::{Position, Tuning, mix};
use crate::interpret::Execution;
use crate::machine::StateId;
use crate::world::{Site, World};

/// A recording is given up when it has this many parts or placements, as it may in a loop.
const MAX_PARTS: usize = 1 << 10;

/// How many variants a checkpoint keeps besides the present one.
const MAX_OTHER_VARIANTS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    /// An index into `Checkpoints::call_chains`.
    calls: u32,
    state: StateId,
    site: Site,
    carrying: bool,
}

struct Checkpoint {
    height: u8,
    variant: Variant,
    /// The variants before the present one, the latest last. A run often takes a few in turn, as
    /// when it flips a flag in each tile that it passes.
    other_variants: Vec<Variant>,
}

impl Checkpoint {
    /// Makes the present variant one that fits the world, or an empty one. Each stretch that is
    /// given up for that goes to `dropped`.
    fn choose_variant(&mut self, world: &mut World, mut dropped: impl FnMut(&Stretch)) {
        let begins_well = |variant: &Variant| {
            variant.longest_first().last().is_some_and(|shortest| shortest.fits(world.bits()))
        };
        if !begins_well(&self.variant) {
            let next = match self.other_variants.iter().rposition(begins_well) {
                Some(fitting) => self.other_variants.remove(fitting),
                None if self.other_variants.len() >= MAX_OTHER_VARIANTS => self.other_variants.remove(0),
                None => Variant::default(),
            };
            self.other_variants.push(std::mem::replace(&mut self.variant, next));
        }
        while let Some(outdated) = self.variant.longest.take_if(|longest| !longest.fits(world.bits())) {
            outdated.settle(world);
            dropped(&outdated);
            self.variant = Variant { longest: outdated.shorter.clone(), passes: 0 };
        }
    }
}

/// One course that the run has taken from a checkpoint, as stretches of growing length. Each begins
/// with the one a level below.
#[derive(Default)]
struct Variant {
    longest: Option<Rc<Stretch>>,
    /// How often the stretch of the next level could have been made by now.
    passes: u32,
}

impl Variant {
    fn longest_first(&self) -> impl Iterator<Item = &Rc<Stretch>> {
        std::iter::successors(self.longest.as_ref(), |stretch| stretch.shorter.as_ref())
    }
}

/// The one stretch that is being recorded. At level 0 the lookahead fills the log as it walks. A
/// higher level is joined from `parts`, and only if all of them were known and fitted.
struct Recording {
    from: u32,
    level: u8,
    start: Start,
}

#[derive(Default)]
pub struct Checkpoints {
    tuning: Tuning,
    pub log: AccessLog,
    recording: Option<Recording>,
    parts: Vec<Rc<Stretch>>,
    checkpoints: IndexMap<Point, Checkpoint, FxBuildHasher>,
    call_chains: IndexSet<Box<[StateId]>, FxBuildHasher>,
    passed_once: BloomFilter,
    bytes: usize,
    /// What stretches have [`cost`] to store, until the lookahead is charged for it.
    pub work: u64,
}

impl Checkpoints {
    pub fn new(tuning: Tuning) -> Self {
        Self { tuning, ..Self::default() }
    }

    /// The height of a point, if it is a checkpoint.
    #[inline]
    pub fn height(&self, state: StateId, site: Site) -> Option<u8> {
        let above = mix(state, site).leading_zeros().checked_sub(self.tuning.checkpoint_bits)?;
        Some((above / self.tuning.height_bits) as u8)
    }

    /// Moves a position at a checkpoint on, as far as known stretches lead, and gives the number of
    /// jumps. Fails if they lead round in a circle of moves.
    pub fn jump(
        &mut self,
        run: &mut Execution,
        at: &mut Position,
        height: u8,
        limits: &Limits,
    ) -> Option<usize> {
        if self.bytes > self.tuning.max_bytes {
            std::mem::replace(self, Self::new(self.tuning)).settle(&mut run.world);
        }
        let Some(mut here) = self.number(at, height, &run.world) else {
            self.abandon();
            return Some(0);
        };
        let (mut jumps, mut cycle) = (0, CycleFinder::default());
        while let Some(stretch) = self.pass(here, run, at.steps, limits) {
            stretch.repeat_edits(run, at.steps);
            (here, at.steps, jumps) = (stretch.end, at.steps + stretch.steps, jumps + 1);
            let now = (here, run.loops.edits());
            if cycle.repeats(|&kept| kept == now, || now) {
                return None;
            }
            if self.recording.as_ref().is_some_and(|whole| whole.level == stretch.level + 1)
                && self.parts.len() < MAX_PARTS
            {
                self.parts.push(stretch);
            } else {
                self.abandon();
            }
            if jumps == self.tuning.max_jumps {
                self.abandon();
                break;
            }
        }
        if jumps > 0 {
            let (point, _) = self.checkpoints.get_index(here as usize)?;
            (at.state, at.site) = (point.state, point.site);
            at.calls.clear();
            at.calls.extend_from_slice(&self.call_chains[point.calls as usize]);
        }
        Some(jumps)
    }

    /// Gives up the stretch that is being recorded.
    pub fn abandon(&mut self) {
        self.recording = None;
        self.log.close();
        self.parts.clear();
    }

    /// Call after an edit that the lookahead has made singly.
    pub fn edited(&mut self, is_skippable: bool) {
        if !is_skippable || self.log.placement_count() >= MAX_PARTS {
            self.abandon();
        }
    }

    /// Puts the tiles of the world in their order, after stretches have placed some.
    pub fn settle(self, world: &mut World) {
        for checkpoint in self.checkpoints.values() {
            for variant in checkpoint.other_variants.iter().chain([&checkpoint.variant]) {
                variant.longest_first().for_each(|stretch| stretch.settle(world));
            }
        }
    }

    /// The number of the checkpoint at a position, unless this is the first time there.
    fn number(&mut self, at: &Position, height: u8, world: &World) -> Option<u32> {
        let (state, site, carrying) = (at.state, at.site, world.carrying());
        let point = |calls| Point { calls: calls as u32, state, site, carrying };
        let calls = self.call_chains.get_index_of(&at.calls[..]);
        if let Some(known) = calls.and_then(|calls| self.checkpoints.get_index_of(&point(calls))) {
            return Some(known as u32);
        }
        if !self.passed_once.insert(FxBuildHasher.hash_one((&at.calls, state, site)), world.site_count()) {
            return None;
        }
        let calls = calls.unwrap_or_else(|| {
            self.bytes += 64 + size_of_val(&at.calls[..]);
            self.call_chains.insert_full(at.calls[..].into()).0
        });
        self.bytes += 2 * size_of::<(Point, Checkpoint)>();
        let checkpoint = Checkpoint { height, variant: Variant::default(), other_variants: Vec::new() };
        Some(self.checkpoints.insert_full(point(calls), checkpoint).0 as u32)
    }

    /// Ends the recording that leads to a checkpoint, and begins one that leads on from there.
    /// Gives the longest stretch from there that fits the world and may be taken.
    #[inline]
    fn pass(&mut self, here: u32, run: &mut Execution, steps: u64, limits: &Limits) -> Option<Rc<Stretch>> {
        let height = self.checkpoints[here as usize].height;
        if let Some(recording) = self.recording.take_if(|recording| recording.level <= height) {
            self.store(recording, here, run, steps);
        }
        let checkpoint = &mut self.checkpoints[here as usize];
        if checkpoint.variant.longest.as_ref().is_some_and(|longest| !longest.fits(run.world.bits())) {
            checkpoint.choose_variant(&mut run.world, |outdated| self.bytes -= outdated.bytes());
        }
        let variant = &checkpoint.variant;
        let level = variant.longest.as_ref().map_or(0, |longest| longest.level + 1);
        let allowed = variant.longest_first().find(|stretch| limits.covers(stretch, steps, run)).cloned();
        if level <= height && allowed.as_ref().map_or(0, |stretch| stretch.level + 1) == level {
            self.abandon();
            self.recording = Some(Recording { from: here, level, start: Start::new(run, steps) });
            if level == 0 {
                self.log.open();
            }
        } else if allowed.is_none() {
            self.abandon();
        }
        allowed
    }

    fn store(
        &mut self,
        Recording { from, level, start }: Recording,
        end: u32,
        run: &mut Execution,
        steps: u64,
    ) {
        let variant = &mut self.checkpoints[from as usize].variant;
        if level > 0 {
            variant.passes += 1;
            if self.parts.iter().map(|part| part.size()).sum::<usize>()
                > variant.passes as usize * self.tuning.items_a_pass
            {
                return self.abandon();
            }
            self.log.open();
            self.parts.iter().for_each(|part| self.log.add(part, &mut run.world));
        }
        let stretch = self.log.stretch(run, start, end, steps, variant.longest.take(), self.tuning);
        self.bytes += stretch.bytes();
        self.work += cost::STRETCH + cost::STRETCH_ITEM * stretch.size() as u64;
        *variant = Variant { longest: Some(Rc::new(stretch)), passes: 0 };
        self.abandon();
    }
}

/// A set of hashes that may claim to hold one that it does not, and forgets all when it is crowded.
#[derive(Default)]
struct BloomFilter {
    bits: FixedBitSet,
    count: usize,
}

impl BloomFilter {
    /// Tells whether the hash was probably there before. The room grows with the sites.
    fn insert(&mut self, hash: u64, sites: usize) -> bool {
        if 8 * self.count >= self.bits.len() {
            let room = (256 * sites).next_power_of_two().min(1 << 24);
            *self = Self { bits: FixedBitSet::with_capacity(room), count: 0 };
        }
        let was_there = self.bits.put(hash as usize & (self.bits.len() - 1));
        self.count += usize::from(!was_there);
        was_there
    }
}
