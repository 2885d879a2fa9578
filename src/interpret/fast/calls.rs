//! Remembers calls that read few cells, each with the bits that it read.
//!
//! An entry is checked against the world whenever it is used, so nothing has to be told of an
//! edit, and an entry that is overwritten is simply worked out again.

use super::ground::Word;
use super::mix;
use crate::machine::{ExitId, StateId};
use crate::world::Site;

/// The most cells that a *small* call reads.
const MAX_READS: usize = if cfg!(test) { 3 } else { 13 };

const SLOTS: usize = if cfg!(test) { 1 << 5 } else { 1 << 15 };

/// The bits that a call has read so far, by site.
#[derive(Clone, Copy, Default)]
pub struct Reads {
    len: usize,
    sites: [Site; MAX_READS],
    masks: [Word; MAX_READS],
}

impl Reads {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Fails if there is no room for another site.
    #[inline]
    pub fn add(&mut self, site: Site, mask: Word) -> bool {
        match self.sites[..self.len].iter().position(|&known| known == site) {
            Some(i) => self.masks[i] |= mask,
            None if self.len == MAX_READS => return false,
            None => {
                (self.sites[self.len], self.masks[self.len]) = (site, mask);
                self.len += 1;
            }
        }
        true
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Site, Word)> {
        self.sites.iter().copied().zip(self.masks.iter().copied()).take(self.len)
    }
}

/// How a call came back.
#[derive(Clone, Copy)]
pub struct Return {
    pub exit: ExitId,
    pub site: Site,
    pub steps: u64,
}

#[derive(Clone, Copy)]
pub struct Entry {
    start: (StateId, Site),
    pub result: Return,
    len: usize,
    /// A site, the bits that were read there, and what they were.
    reads: [(Site, Word, Word); MAX_READS],
}

impl Entry {
    #[inline]
    pub fn reads(&self) -> impl Iterator<Item = (Site, Word)> {
        self.reads[..self.len].iter().map(|&(site, mask, _)| (site, mask))
    }
}

pub struct Calls(Vec<Entry>);

impl Calls {
    pub fn new(linked: bool) -> Self {
        let result = Return { exit: ExitId(0), site: 0, steps: 0 };
        let vacant = Entry { start: (StateId(0), Site::MAX), result, len: 0, reads: [(0, 0, 0); _] };
        Self(vec![vacant; if linked { SLOTS } else { 0 }])
    }

    /// The call from this entry state at this site, if it would go as it did.
    #[inline]
    pub fn find(&self, start: (StateId, Site), words: &[Word]) -> Option<&Entry> {
        let entry = &self.0[slot(start)];
        let unchanged = |&(site, mask, bits): &(Site, Word, Word)| words[site as usize] & mask == bits;
        (entry.start == start && entry.reads[..entry.len].iter().all(unchanged)).then_some(entry)
    }

    #[inline]
    pub fn store(&mut self, start: (StateId, Site), result: Return, reads: &Reads, words: &[Word]) -> &Entry {
        let entry = &mut self.0[slot(start)];
        (entry.start, entry.result, entry.len) = (start, result, reads.len);
        for (read, (site, mask)) in entry.reads.iter_mut().zip(reads.iter()) {
            *read = (site, mask, words[site as usize] & mask);
        }
        entry
    }
}

#[inline]
fn slot((state, site): (StateId, Site)) -> usize {
    (mix(state.0, site) >> (64 - SLOTS.ilog2())) as usize
}
