//! The way to the next edit, hop by hop, over remembered calls and stretches.

use super::calls::{Calls, Reads, Return};
use super::ground::Word;
use super::hops::{Hop, Next};
use super::stretches::{self, Log, Stretches};
use super::{Brent, Position, Search};
use crate::machine::{MAX_CALL_DEPTH, StateId};
use crate::world::Site;

/// A call that has read few enough cells so far to be remembered whole.
#[derive(Clone, Copy)]
struct SmallCall {
    start: (StateId, Site),
    first_step: u64,
    reads: Reads,
}

/// The innermost open calls, as far as they are small. What they do not take in goes to the
/// stretch that is being recorded.
struct SmallCalls {
    calls: [SmallCall; MAX_CALL_DEPTH],
    len: usize,
}

impl SmallCalls {
    #[inline]
    fn read(&mut self, log: &mut Log, site: Site, mask: Word) {
        if self.len > 0 {
            if self.calls[self.len - 1].reads.add(site, mask) {
                return;
            }
            self.outgrow(log);
        }
        log.add(site, mask);
    }

    /// When a call is no longer small, neither are those around it.
    #[cold]
    fn outgrow(&mut self, log: &mut Log) {
        for call in &self.calls[..self.len] {
            call.reads.iter().for_each(|(site, mask)| log.add(site, mask));
        }
        self.len = 0;
    }
}

pub struct Walker {
    calls: Calls,
    small: SmallCalls,
    pub stretches: Stretches,
    /// The hops that were taken.
    pub hops: u64,
}

impl Walker {
    pub fn new(linked: bool) -> Self {
        let unused = SmallCall { start: (StateId(0), 0), first_step: 0, reads: Reads::default() };
        let small = SmallCalls { calls: [unused; _], len: 0 };
        Self { calls: Calls::new(linked), small, stretches: Stretches::default(), hops: 0 }
    }

    /// Moves a position on to the state whose rule is the next edit, if the search gets there.
    pub fn walk(
        &mut self,
        search: &mut Search,
        at: &mut Position,
        mut next: Next,
        jumps: bool,
    ) -> Option<()> {
        self.small.len = 0;
        self.stretches.abandon();
        let mut brent = Brent::default();
        loop {
            at.state = self.leave_calls(search, at, next)?;
            // Anchors within a small call would be passed only when it is not remembered.
            if jumps
                && self.small.len == 0
                && let Some(height) = stretches::height(at.state, at.site)
            {
                self.stretches.jump(at, height)?;
            }
            let is_here = |(state, site, calls): &(_, _, Vec<_>)| {
                (*state, *site) == (at.state, at.site) && *calls == at.calls
            };
            if at.steps >= search.last_step
                || brent.repeats(is_here, || (at.state, at.site, at.calls.clone()))
            {
                return None;
            }
            self.hops += 1;
            search.work(1, at.steps)?;
            let (small, log) = (&mut self.small, &mut self.stretches.log);
            next = match search
                .hops
                .hop(search.ground, at.state, at.site, |site, mask| small.read(log, site, mask))
            {
                Hop::Move(direction, next) => {
                    at.site = search.ground.places[at.site as usize].around[1 + direction.index()];
                    search.ground.enter(search.world, at.site)?;
                    at.steps += 1;
                    next
                }
                Hop::Call { caller, entry } => self.call(search, at, caller, entry),
                Hop::Exit(exit) => Next::Exit(exit),
                Hop::Edit(state) => {
                    at.state = state;
                    return Some(());
                }
                Hop::End => return None,
            };
        }
    }

    #[inline]
    fn call(&mut self, search: &Search, at: &mut Position, caller: StateId, entry: StateId) -> Next {
        let start = (entry, at.site);
        if let Some(known) = self.calls.find(start, &search.ground.words) {
            known.reads().for_each(|(site, mask)| self.small.read(&mut self.stretches.log, site, mask));
            (at.site, at.steps) = (known.result.site, at.steps.saturating_add(known.result.steps));
            return search.hops.resume(caller, known.result.exit);
        }
        let call = &mut self.small.calls[self.small.len];
        (call.start, call.first_step) = (start, at.steps);
        call.reads.clear();
        self.small.len += 1;
        at.calls.push(caller);
        Next::State(entry)
    }

    /// Takes exits until a state comes, and remembers the small calls that end on the way.
    #[inline]
    fn leave_calls(&mut self, search: &Search, at: &mut Position, mut next: Next) -> Option<StateId> {
        loop {
            let exit = match next {
                Next::State(state) => return Some(state),
                Next::Exit(exit) => exit,
                Next::End => return None,
            };
            // A count that has reached the end of the search may have overflowed.
            if self.small.len > 0 && at.steps < search.last_step {
                self.small.len -= 1;
                let call = &self.small.calls[self.small.len];
                let result = Return { exit, site: at.site, steps: at.steps - call.first_step };
                let stored = self.calls.store(call.start, result, &call.reads, &search.ground.words);
                stored.reads().for_each(|(site, mask)| self.small.read(&mut self.stretches.log, site, mask));
            }
            next = search.hops.resume(at.calls.pop()?, exit);
        }
    }
}
