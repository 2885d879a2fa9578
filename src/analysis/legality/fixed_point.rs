//! Carries the agent's knowledge along rules, calls and exits until it no longer changes.
//!
//! A called table is followed once for each *context*, and its exits lead back only to the callers
//! of that context.

use std::collections::{BTreeMap, BTreeSet};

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

/// What is kept apart, besides having and not having a tile in hand. Each is quicker than the last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// Each chain of calls, as in a flat table, and each direction of the last move.
    Chain,
    /// The calls that enter a table at different states.
    Entry,
    /// Only the calls of different tables.
    Table,
}

/// A position in [`FixedPoint::contexts`].
type ContextId = usize;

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
    /// The exits that have been reached, each with its position in [`FixedPoint::known`].
    exits: Vec<(ExitId, usize)>,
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
    guards: Guards<'m>,
    budget: Budget,
    /// By their calls, and whether those are made with a tile in hand.
    contexts: IndexMap<(Calls, bool), Context, FxBuildHasher>,
    known: IndexMap<Location, Surroundings, FxBuildHasher>,
    /// The positions in `known` whose surroundings have grown since they were last carried on.
    pending: BTreeSet<usize>,
    verdicts: FxHashMap<(RuleId, ContextId), Verdict>,
    passes_illegal_actions: bool,
}

impl<'m> FixedPoint<'m> {
    pub fn new(machine: &'m Machine, precision: Precision, budget: Budget) -> Result<Self, TooIntricate> {
        let outermost = (Calls::None, machine.starts_carrying);
        let mut fixed_point = Self {
            machine,
            precision,
            guards: Guards::new(machine),
            budget,
            contexts: IndexMap::from_iter([(outermost, Context::default())]),
            known: IndexMap::default(),
            pending: BTreeSet::new(),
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
        self.pending.extend(0..self.known.len());
        self.settle()
    }

    /// The states that were reached, some of them more than once.
    pub fn states(&self) -> impl Iterator<Item = StateId> {
        self.known.keys().filter_map(|location| location.target.state())
    }

    /// For each rule with an action that may fire, the verdicts that it has in some context.
    pub fn verdicts(&self) -> BTreeMap<RuleId, Vec<Verdict>> {
        let by_rule = self.verdicts.iter().map(|(&(rule, _), &verdict)| (rule, verdict));
        by_rule.into_group_map().into_iter().collect()
    }

    /// Sweeps over the locations in the order in which they were found, which is roughly that of a run.
    fn settle(&mut self) -> Result<(), TooIntricate> {
        let mut position = 0;
        while let Some(&next) = self.pending.range(position..).next().or(self.pending.first()) {
            position = next + 1;
            self.pending.remove(&next);
            let (Location { context, target, .. }, knowledge) = self.at(next);
            match target {
                Target::State(state) => match &self.machine[state].body {
                    Body::Rules { class, rules } => {
                        self.follow_rules(context, state, *class, rules, knowledge)?
                    }
                    Body::Call { entry, .. } => self.call((context, state), *entry, knowledge)?,
                },
                Target::Exit(exit) => {
                    for caller in self.contexts[context].callers.iter().copied().collect_vec() {
                        self.resume(caller, exit, knowledge)?;
                    }
                }
                Target::Halt | Target::Stuck(_) => {}
            }
        }
        Ok(())
    }

    fn at(&self, position: usize) -> (Location, Knowledge) {
        let (&location, &surroundings) = self.known.get_index(position).expect("no location is removed");
        (
            location,
            Knowledge { is_carrying: location.is_carrying, last_move: location.last_move, surroundings },
        )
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

    fn call(&mut self, caller: Caller, entry: StateId, knowledge: Knowledge) -> Result<(), TooIntricate> {
        let calls = match self.precision {
            Precision::Chain => Calls::From(caller),
            Precision::Entry => Calls::At(entry),
            Precision::Table => Calls::Of(self.machine[entry].table),
        };
        let slot = self.contexts.entry((calls, knowledge.is_carrying));
        let context = slot.index();
        if slot.or_default().callers.insert(caller) {
            for (exit, position) in self.contexts[context].exits.clone() {
                self.resume(caller, exit, self.at(position).1)?;
            }
        }
        self.reach(context, Target::State(entry), knowledge)
    }

    fn resume(
        &mut self,
        (context, state): Caller,
        exit: ExitId,
        knowledge: Knowledge,
    ) -> Result<(), TooIntricate> {
        let Body::Call { resume, .. } = &self.machine[state].body else {
            unreachable!("only call states wait for an exit")
        };
        // In a shared context, the exit may be one that only another caller can meet.
        match resume.binary_search_by_key(&exit, |&(other, _)| other) {
            Ok(position) => self.reach(context, resume[position].1, knowledge),
            Err(_) => self.budget.spend(1),
        }
    }

    fn reach(
        &mut self,
        context: ContextId,
        target: Target,
        knowledge: Knowledge,
    ) -> Result<(), TooIntricate> {
        let last_move = knowledge.last_move.filter(|_| self.precision == Precision::Chain);
        let slot =
            self.known.entry(Location { context, target, is_carrying: knowledge.is_carrying, last_move });
        let position = slot.index();
        let known = slot.or_insert(Surroundings::IMPOSSIBLE);
        let before = std::mem::replace(known, known.join(knowledge.surroundings));
        if *known != before {
            self.pending.insert(position);
        }
        if before != Surroundings::IMPOSSIBLE {
            return self.budget.spend(2);
        }
        if let Target::Exit(exit) = target {
            self.contexts[context].exits.push((exit, position));
        }
        self.budget.spend(STORING)
    }
}
