//! Remembers long stretches of moves, in a hierarchy like a skip list's.
//!
//! A hash of state and site picks some points of a run as *anchors*, and gives each a height. A
//! stretch of level `l` leads from an anchor of at least that height to the next such anchor. Since
//! anchors depend on nothing else, a walk that rejoins an old one falls into step with its
//! stretches at once. An edit drops the stretches of level 0 that read a changed bit, and with
//! them all that they are part of.

use std::hash::BuildHasher;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ground::Word;
use super::{Brent, Position, mix};
use crate::machine::StateId;
use crate::world::Site;

/// One point in 2^this is an anchor.
const ANCHOR_BITS: u32 = if cfg!(test) { 1 } else { 3 };

/// One anchor in 2^this reaches the next level.
const LEVEL_BITS: u32 = if cfg!(test) { 1 } else { 2 };

const LEVELS: usize = 14;

/// Everything is forgotten when it takes about this much.
const MAX_BYTES: usize = if cfg!(test) { 20_000 } else { 400 << 20 };

const SIGHTING_BITS: usize = if cfg!(test) { 1 << 10 } else { 1 << 23 };

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    calls: u32,
    state: StateId,
    site: Site,
}

/// An anchor is known by the number of its stretch of level 0. Its higher ones follow that.
type Anchor = u32;

struct Stretch {
    start: Point,
    height: u8,
    /// Where it ends, unless it is yet to be recorded or was dropped.
    end: Option<Anchor>,
    steps: u64,
    /// How often it was dropped.
    generation: u32,
    parents: Vec<Dependant>,
}

/// A recording of a stretch, which is void once any of these bits changes.
#[derive(Clone, Copy)]
struct Dependant {
    stretch: u32,
    generation: u32,
    mask: Word,
}

/// A stretch that is being recorded.
#[derive(Default)]
struct Recording {
    /// Its number, and the step count at its start.
    open: Option<(u32, u64)>,
    /// The stretches of the level below that it consists of so far.
    parts: Vec<u32>,
}

/// The bits that the open stretch of level 0 has read.
#[derive(Default)]
pub struct Log {
    is_open: bool,
    reads: Vec<(Site, Word)>,
    /// By site: where in `reads` it stands, if it does.
    positions: Vec<u32>,
}

impl Log {
    #[inline]
    pub fn add(&mut self, site: Site, mask: Word) {
        if !self.is_open {
            return;
        }
        if self.positions.len() <= site as usize {
            self.positions.resize(site as usize + 1, 0);
        }
        let position = &mut self.positions[site as usize];
        match self.reads.get_mut(*position as usize) {
            Some((known, bits)) if *known == site => *bits |= mask,
            _ => {
                *position = self.reads.len() as u32;
                self.reads.push((site, mask));
            }
        }
    }
}

#[derive(Default)]
pub struct Stretches {
    pub log: Log,
    stretches: Vec<Stretch>,
    anchors: FxHashMap<Point, Anchor>,
    call_chains: IndexSet<Box<[StateId]>, FxBuildHasher>,
    /// By site.
    readers: Vec<Vec<Dependant>>,
    recordings: [Recording; LEVELS],
    /// A Bloom filter of the points that were passed once. Most never come again.
    sighted: Vec<u64>,
    sightings: usize,
    bytes: usize,
}

/// The height of a point, if it is an anchor.
#[inline]
pub fn height(state: StateId, site: Site) -> Option<u8> {
    let rarity = mix(state.0, site).leading_zeros().checked_sub(ANCHOR_BITS)?;
    Some((rarity / LEVEL_BITS).min(LEVELS as u32 - 1) as u8)
}

impl Stretches {
    /// Moves a position at an anchor on, as far as known stretches lead. Fails if they lead round
    /// in a circle.
    pub fn jump(&mut self, at: &mut Position, height: u8) -> Option<()> {
        if self.bytes > MAX_BYTES {
            *self = Self::default();
        }
        let Some(first) = self.anchor(at, height) else {
            self.abandon();
            return Some(());
        };
        let (mut anchor, mut brent) = (first, Brent::default());
        loop {
            let levels = 0..=u32::from(self.stretches[anchor as usize].height);
            for level in levels.clone() {
                self.close(level as usize, anchor, at.steps);
            }
            let mut longest = None;
            for level in levels.rev() {
                let stretch = &self.stretches[(anchor + level) as usize];
                if let Some(end) = stretch.end {
                    longest = Some((level, end, stretch.steps));
                    break;
                }
                let recording = &mut self.recordings[level as usize];
                recording.open = Some((anchor + level, at.steps));
                recording.parts.clear();
            }
            let Some((level, end, steps)) = longest else { break };
            self.add_part(level as usize, anchor + level);
            at.steps = at.steps.checked_add(steps)?;
            anchor = end;
            if brent.repeats(|&noted| noted == anchor, || anchor) {
                return None;
            }
        }
        self.log.is_open = true;
        if anchor != first {
            let Point { calls, state, site } = self.stretches[anchor as usize].start;
            (at.state, at.site) = (state, site);
            at.calls.clear();
            at.calls.extend_from_slice(&self.call_chains[calls as usize]);
        }
        Some(())
    }

    /// Gives up the stretches that are being recorded.
    pub fn abandon(&mut self) {
        self.log.is_open = false;
        self.log.reads.clear();
        self.recordings.iter_mut().for_each(|recording| recording.open = None);
    }

    /// Drops every stretch that read one of these bits.
    pub fn changed(&mut self, site: Site, bits: Word) {
        let Some(readers) = self.readers.get_mut(site as usize) else { return };
        for reader in readers.extract_if(.., |reader| reader.mask & bits != 0) {
            drop_stretch(&mut self.stretches, reader);
        }
    }

    /// The anchor at a position, unless this is the first time there.
    fn anchor(&mut self, at: &Position, height: u8) -> Option<Anchor> {
        let (state, site) = (at.state, at.site);
        let known = self.call_chains.get_index_of(&at.calls[..]).map(|calls| Point {
            calls: calls as u32,
            state,
            site,
        });
        if let Some(&anchor) = known.and_then(|point| self.anchors.get(&point)) {
            return Some(anchor);
        }
        if !self.sight(FxBuildHasher.hash_one((&at.calls, state, site)) as usize) {
            return None;
        }
        let start = known.unwrap_or_else(|| {
            self.bytes += 64 + size_of_val(&at.calls[..]);
            Point { calls: self.call_chains.insert_full(at.calls[..].into()).0 as u32, state, site }
        });
        let anchor = self.stretches.len() as Anchor;
        let blank = |_| Stretch { start, height, end: None, steps: 0, generation: 0, parents: Vec::new() };
        self.stretches.extend((0..=height).map(blank));
        self.anchors.insert(start, anchor);
        self.bytes += 48 + (1 + usize::from(height)) * size_of::<Stretch>();
        Some(anchor)
    }

    /// Notes a point by its hash, and tells whether it was probably noted before.
    fn sight(&mut self, hash: usize) -> bool {
        if self.sighted.is_empty() || self.sightings > SIGHTING_BITS / 8 {
            (self.sighted, self.sightings) = (vec![0; SIGHTING_BITS / 64], 0);
        }
        let (word, bit) = (&mut self.sighted[hash % SIGHTING_BITS / 64], 1 << (hash % 64));
        let before = *word & bit != 0;
        *word |= bit;
        self.sightings += usize::from(!before);
        before
    }

    /// Ends the recording of a level, if there is one.
    #[inline]
    fn close(&mut self, level: usize, end: Anchor, steps: u64) {
        let Some((number, first_step)) = self.recordings[level].open.take() else { return };
        let stretch = &mut self.stretches[number as usize];
        (stretch.end, stretch.steps) = (Some(end), steps - first_step);
        let dependant = Dependant { stretch: number, generation: stretch.generation, mask: Word::MAX };
        if level == 0 {
            self.log.is_open = false;
            if self.readers.len() < self.log.positions.len() {
                self.readers.resize(self.log.positions.len(), Vec::new());
            }
            for (site, mask) in self.log.reads.drain(..) {
                let readers = &mut self.readers[site as usize];
                self.bytes += enlist(readers, Dependant { mask, ..dependant }, &self.stretches);
            }
        }
        for &part in &self.recordings[level].parts {
            let mut parents = std::mem::take(&mut self.stretches[part as usize].parents);
            self.bytes += enlist(&mut parents, dependant, &self.stretches);
            self.stretches[part as usize].parents = parents;
        }
        self.add_part(level, number);
    }

    fn add_part(&mut self, level: usize, stretch: u32) {
        if let Some(whole) = self.recordings.get_mut(level + 1).filter(|whole| whole.open.is_some()) {
            whole.parts.push(stretch);
        }
    }
}

/// Adds to a list, whose void entries go before it grows. Gives the bytes by which it did.
fn enlist(list: &mut Vec<Dependant>, dependant: Dependant, stretches: &[Stretch]) -> usize {
    let capacity = list.capacity();
    if list.len() == capacity {
        list.retain(|old| stretches[old.stretch as usize].generation == old.generation);
        list.reserve(list.len().max(1));
    }
    list.push(dependant);
    (list.capacity() - capacity) * size_of::<Dependant>()
}

fn drop_stretch(stretches: &mut [Stretch], dependant: Dependant) {
    let number = dependant.stretch as usize;
    if stretches[number].generation == dependant.generation {
        stretches[number].generation = dependant.generation.wrapping_add(1);
        stretches[number].end = None;
        while let Some(parent) = stretches[number].parents.pop() {
            drop_stretch(stretches, parent);
        }
    }
}
