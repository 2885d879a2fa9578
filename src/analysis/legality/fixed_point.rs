//! Carries the agent's knowledge along rules, calls and exits until it no longer changes.
//!
//! A called table is followed once for each *context*, and its exits lead back only to the callers
//! of that context.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::guards::Guards;
use super::knowledge::{Knowledge, Surroundings};
use super::{RuleId, Verdict};
use crate::lattice::Direction;
use crate::machine::{Body, Budget, ClassId, ExitId, Machine, Rule, StateId, TableId, Target, TooIntricate};

/// What it costs to keep something, in units of work. This bounds the memory too.
const STORING: usize = 16;

/// With [`Precision::Entry`], the most states that the entries of one table lead to, added up.
const MAX_STATES_FROM_ENTRIES: usize = 50_000;

/// What is kept apart, besides having and not having a tile in hand. Each is quicker than the last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// Each chain of calls, as in a flat table, and each direction of the last move.
    ChainAndMove,
    /// Each chain of calls.
    Chain,
    /// The calls that enter a table at different states, unless those lead to too many.
    Entry,
    /// Only the calls of different tables.
    Table,
}

/// A position in [`FixedPoint::contexts`].
type ContextId = u32;

/// A position in [`FixedPoint::locations`].
type LocationId = u32;

/// A position in [`FixedPoint::distinct`].
type SurroundingsId = u32;

/// A call state, with the context that it is in.
type Caller = (ContextId, StateId);

/// What the calls of one context have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Calls {
    /// The outermost context has no call.
    None,
    From(Caller),
    At(StateId),
    Of(TableId),
}

#[derive(Default)]
struct Context {
    callers: IndexSet<Caller, FxBuildHasher>,
    /// The exits that have been reached, each with its location.
    exits: Vec<(ExitId, LocationId)>,
}

/// A place for which the surroundings are known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Location {
    context: ContextId,
    target: Target,
    is_carrying: bool,
    last_move: Option<Direction>,
}

pub struct FixedPoint<'m> {
    machine: &'m Machine,
    precision: Precision,
    /// By table: the states that its entries lead to, added up until they are too many.
    states_from_entries: Vec<usize>,
    guards: Guards<'m>,
    budget: Budget,
    /// By their calls, and whether those are made with a tile in hand.
    contexts: IndexMap<(Calls, bool), Context, FxBuildHasher>,
    locations: Vec<Location>,
    ids: FxHashMap<Location, LocationId>,
    /// By location. Few surroundings are distinct, so their joins are looked up.
    known: Vec<SurroundingsId>,
    distinct: IndexSet<Surroundings, FxBuildHasher>,
    joins: FxHashMap<[SurroundingsId; 2], SurroundingsId>,
    /// By location of a call or an exit that has been followed: those which know whatever it knows.
    heirs: Vec<Option<Vec<LocationId>>>,
    /// The locations whose surroundings have grown since they were last carried on.
    pending: FixedBitSet,
    verdicts: FxHashMap<(RuleId, ContextId), Verdict>,
    passes_illegal_actions: bool,
}

impl<'m> FixedPoint<'m> {
    pub fn new(machine: &'m Machine, precision: Precision, budget: Budget) -> Result<Self, TooIntricate> {
        let outermost = (Calls::None, machine.starts_carrying);
        let mut fixed_point = Self {
            machine,
            precision,
            states_from_entries: states_from_entries(machine),
            guards: Guards::new(machine),
            budget,
            contexts: IndexMap::from_iter([(outermost, Context::default())]),
            locations: Vec::new(),
            ids: FxHashMap::default(),
            known: Vec::new(),
            distinct: IndexSet::from_iter([Surroundings::IMPOSSIBLE]),
            joins: FxHashMap::default(),
            heirs: Vec::new(),
            pending: FixedBitSet::new(),
            verdicts: FxHashMap::default(),
            passes_illegal_actions: false,
        };
        fixed_point.reach(0, Target::State(machine.start), Knowledge::at_start(machine))?;
        fixed_point.settle()?;
        Ok(fixed_point)
    }

    /// Goes on behind the illegal actions, as if they had succeeded.
    pub fn pass_illegal_actions(&mut self) -> Result<(), TooIntricate> {
        self.passes_illegal_actions = true;
        self.pending.insert_range(..self.locations.len());
        self.settle()
    }

    /// The states that were reached, some of them more than once.
    pub fn states(&self) -> impl Iterator<Item = StateId> {
        self.locations.iter().filter_map(|location| location.target.state())
    }

    /// For each rule with an action that may fire, the verdicts that it has for some caller. Where
    /// contexts are not those of callers, it has one verdict for all.
    pub fn verdicts(&self) -> BTreeMap<RuleId, Vec<Verdict>> {
        let by_rule = self.verdicts.iter().map(|(&(rule, _), &verdict)| (rule, verdict));
        let joined = |verdicts: Vec<_>| match self.precision {
            Precision::ChainAndMove | Precision::Chain => verdicts,
            Precision::Entry | Precision::Table => {
                verdicts.into_iter().reduce(Verdict::join).into_iter().collect()
            }
        };
        by_rule.into_group_map().into_iter().map(|(rule, verdicts)| (rule, joined(verdicts))).collect()
    }

    /// Sweeps over the locations in the order in which they were found, which is roughly that of a run.
    fn settle(&mut self) -> Result<(), TooIntricate> {
        let mut position = 0;
        while let Some(next) = self.first_pending(position).or_else(|| self.first_pending(0)) {
            self.budget.spend(next.abs_diff(position) / 1_024)?;
            position = next + 1;
            self.pending.remove(next);
            self.carry_on(next as LocationId)?;
        }
        Ok(())
    }

    fn first_pending(&self, from: usize) -> Option<usize> {
        const BITS: usize = usize::BITS as usize;
        let words = self.pending.as_slice().iter().enumerate().skip(from / BITS);
        let mut rests = words.map(|(at, word)| (at, word & usize::MAX << from.saturating_sub(at * BITS)));
        rests.find(|&(_, rest)| rest != 0).map(|(at, rest)| at * BITS + rest.trailing_zeros() as usize)
    }

    fn carry_on(&mut self, from: LocationId) -> Result<(), TooIntricate> {
        let (location, known) = (self.locations[from as usize], self.known[from as usize]);
        if let Some(heirs) = self.heirs[from as usize].take() {
            heirs.iter().try_for_each(|&heir| self.learn(heir, known))?;
            self.heirs[from as usize] = Some(heirs);
            return Ok(());
        }
        let Location { context, target, is_carrying, last_move } = location;
        match target {
            Target::State(state) => match &self.machine[state].body {
                Body::Rules { class, rules } => {
                    let knowledge =
                        Knowledge { is_carrying, last_move, surroundings: self.distinct[known as usize] };
                    self.follow_rules(context, state, *class, rules, knowledge)
                }
                Body::Call { entry, .. } => self.call(from, (context, state), *entry),
            },
            Target::Exit(exit) => {
                let own = &mut self.contexts[context as usize];
                own.exits.push((exit, from));
                let callers = own.callers.iter().copied().collect_vec();
                self.heirs[from as usize] = Some(Vec::with_capacity(callers.len()));
                callers.into_iter().try_for_each(|caller| self.resume(caller, exit, from))
            }
            Target::Halt | Target::Stuck(_) => Ok(()),
        }
    }

    fn follow_rules(
        &mut self,
        context: ContextId,
        state: StateId,
        class: ClassId,
        rules: &[Rule],
        before: Knowledge,
    ) -> Result<(), TooIntricate> {
        for &(case, seen) in self.guards.narrow(class, before.surroundings, &mut self.budget)?.iter() {
            let mut knowledge = Knowledge { surroundings: before.surroundings.meet(seen), ..before };
            if let Some(effect) = rules[case].effect.filter(|_| rules[case].answer().is_none()) {
                self.budget.spend(STORING)?;
                let range = self.guards.judge_range(class, case, effect, &mut self.budget)?;
                let verdict = match [knowledge.judge(effect), range] {
                    both if both.contains(&Verdict::Illegal) => Verdict::Illegal,
                    [one, other] => one.join(other),
                };
                let so_far = self.verdicts.entry(((state, case), context)).or_insert(verdict);
                *so_far = so_far.join(verdict);
                if verdict == Verdict::Illegal && !self.passes_illegal_actions {
                    continue;
                }
                knowledge = knowledge.after(effect, self.machine.task);
            }
            self.reach(context, rules[case].next, knowledge)?;
        }
        Ok(())
    }

    fn call(&mut self, from: LocationId, caller: Caller, entry: StateId) -> Result<(), TooIntricate> {
        let table = self.machine[entry].table;
        let calls = match self.precision {
            Precision::ChainAndMove | Precision::Chain => Calls::From(caller),
            Precision::Entry if self.states_from_entries[table.index()] <= MAX_STATES_FROM_ENTRIES => {
                Calls::At(entry)
            }
            Precision::Entry | Precision::Table => Calls::Of(table),
        };
        let slot = self.contexts.entry((calls, self.locations[from as usize].is_carrying));
        let context = slot.index();
        if slot.or_default().callers.insert(caller) {
            for (exit, location) in self.contexts[context].exits.clone() {
                self.resume(caller, exit, location)?;
            }
        }
        self.add_heir(from, context as ContextId, Target::State(entry))
    }

    fn resume(
        &mut self,
        (context, state): Caller,
        exit: ExitId,
        from: LocationId,
    ) -> Result<(), TooIntricate> {
        // In a shared context, the exit may be one that only another caller can meet.
        match self.machine[state].body.resumed(exit) {
            Some(target) => self.add_heir(from, context, target),
            None => self.budget.spend(1),
        }
    }

    fn add_heir(&mut self, from: LocationId, context: ContextId, target: Target) -> Result<(), TooIntricate> {
        let heir = self.locate(Location { context, target, ..self.locations[from as usize] })?;
        self.heirs[from as usize].get_or_insert_default().push(heir);
        self.learn(heir, self.known[from as usize])
    }

    fn reach(
        &mut self,
        context: ContextId,
        target: Target,
        knowledge: Knowledge,
    ) -> Result<(), TooIntricate> {
        let last_move = knowledge.last_move.filter(|_| self.precision == Precision::ChainAndMove);
        let location =
            self.locate(Location { context, target, is_carrying: knowledge.is_carrying, last_move })?;
        let (surroundings, _) = self.distinct.insert_full(knowledge.surroundings);
        self.learn(location, surroundings as SurroundingsId)
    }

    fn locate(&mut self, location: Location) -> Result<LocationId, TooIntricate> {
        let new = self.locations.len() as LocationId;
        let id = *self.ids.entry(location).or_insert(new);
        if id == new {
            self.locations.push(location);
            self.known.push(0);
            self.heirs.push(None);
            self.pending.grow(self.locations.len());
        }
        self.budget.spend(if id == new { STORING } else { 1 }).map(|()| id)
    }

    /// Lets the agent come to a location in these surroundings too.
    fn learn(&mut self, location: LocationId, more: SurroundingsId) -> Result<(), TooIntricate> {
        let (before, stored) = (self.known[location as usize], self.joins.len());
        if before != more {
            let joined = *self.joins.entry([before, more]).or_insert_with(|| {
                let joined = self.distinct[before as usize].join(self.distinct[more as usize]);
                self.distinct.insert_full(joined).0 as SurroundingsId
            });
            if joined != before {
                self.known[location as usize] = joined;
                self.pending.insert(location as usize);
            }
        }
        self.budget.spend(1 + STORING / 4 * (self.joins.len() - stored))
    }
}

fn states_from_entries(machine: &Machine) -> Vec<usize> {
    let (mut counts, mut seen_from) = (vec![0; machine.tables.len()], vec![None; machine.states.len()]);
    for entry in machine.states.iter().filter_map(|state| state.body.entry()).sorted_unstable().dedup() {
        let (count, mut pending) = (&mut counts[machine[entry].table.index()], vec![entry]);
        while let Some(state) = pending.pop().filter(|_| *count <= MAX_STATES_FROM_ENTRIES) {
            if seen_from[state.index()].replace(entry) != Some(entry) {
                *count += 1;
                pending.extend(machine[state].body.targets().filter_map(Target::state));
            }
        }
    }
    counts
}
