//! Which rules of an automaton fire on some sequence of views.
//!
//! The compiler lets each look have any outcome. But the view changes only with an action, so in
//! `if is_tiled(N) { if is_empty(N) { move S } }` no view leads to the move. The search here finds that,
//! by keeping for each state, within each chain of calls, the set of views with which it can be reached.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::machine::{Body, Decision, Decisions, LineId, Machine, Rule, StateId, Target, TooIntricate};

/// The most rules and decision nodes that the search passes, which takes a fraction of a second.
const MAX_WORK: usize = 1_500_000;

/// The open calls, as a position in [`Search::chains`], or `None` if no call is open.
type Chain = Option<usize>;

pub struct Firing {
    /// The rules that fire, and the exits by which calls return. Each is given by its state and its
    /// position there.
    found: FxHashSet<(StateId, usize)>,
    /// False if the search has reached its limit. A rule that it has not found may then fire too.
    pub is_complete: bool,
}

impl Firing {
    pub fn of(machine: &Machine) -> Self {
        let mut search = Search::default();
        let is_complete = search.run(machine).is_ok();
        Self { found: search.found, is_complete }
    }

    pub fn is_known_to_fire(&self, rule: (StateId, usize)) -> bool {
        self.found.contains(&rule)
    }

    pub fn may_fire(&self, rule: (StateId, usize)) -> bool {
        !self.is_complete || self.is_known_to_fire(rule)
    }
}

#[derive(Default)]
struct Search {
    /// A set of views is a decision that is 1 on them and 0 on the others.
    sets: Decisions,
    copied: FxHashMap<Decision, Decision>,
    /// Each chain of calls, as the chain without its last call, and the state that made that call.
    chains: IndexSet<(Chain, StateId), FxBuildHasher>,
    /// For each state within each chain: the views on which its rules have been applied, and further sets
    /// of views with which the state has been reached since.
    reached: FxHashMap<(Chain, StateId), (Decision, Vec<Decision>)>,
    /// States that are reached for the first time. The search takes these before those in `again`, because
    /// joining the views of several ways to a state takes far more work. Among these, it prefers states
    /// whose set of views is simple, and whose line it has seldom met. A search that is cut short has then
    /// seen most lines.
    new: BinaryHeap<Reverse<(usize, Chain, StateId)>>,
    /// States that are reached again.
    again: VecDeque<(Chain, StateId)>,
    /// How often the search has met each pair of a state's line and its caller's line.
    met: FxHashMap<[Option<LineId>; 2], usize>,
    found: FxHashSet<(StateId, usize)>,
    work: usize,
}

impl Search {
    fn run(&mut self, machine: &Machine) -> Result<(), TooIntricate> {
        self.reach(machine, None, Target::State(machine.start), Decision::YES)?;
        while self.work + self.sets.effort() <= MAX_WORK {
            let (chain, state, views) = if let Some(Reverse((_, chain, state))) = self.new.pop() {
                (chain, state, self.reached[&(chain, state)].0)
            } else if let Some(key @ (chain, state)) = self.again.pop_front() {
                let (known, further) = self.reached.get_mut(&key).expect("it was reached");
                let mut join = |one, other| match (one, other) {
                    (Decision::YES, _) | (_, Decision::YES) => Ok(Decision::YES),
                    (Decision::NO, views) => Ok(views),
                    _ => self.sets.combine(one, other, |one, other| one | other),
                };
                let further = further.drain(..).try_fold(Decision::NO, &mut join)?;
                let all = join(*known, further)?;
                if std::mem::replace(known, all) == all {
                    continue;
                }
                (chain, state, further)
            } else {
                return Ok(());
            };
            self.apply_rules(machine, chain, state, views)?;
        }
        Err(TooIntricate)
    }

    fn apply_rules(
        &mut self,
        machine: &Machine,
        chain: Chain,
        state: StateId,
        views: Decision,
    ) -> Result<(), TooIntricate> {
        let Body::Rules { class, rules } = &machine[state].body else { unreachable!("calls are followed") };
        let test = self.sets.copy(machine.decisions(), machine.decision(*class), &mut self.copied)?;
        // The views with which the state is not reached get a case of their own.
        let outside = rules.len() as u32;
        let cases = match views {
            Decision::YES => test,
            _ => self.sets.combine(views, test, |is_in, case| if is_in == 1 { case } else { outside })?,
        };
        for case in self.sets.values(cases).into_iter().filter(|&case| case != outside) {
            let Rule { effect, next } = rules[case as usize];
            self.found.insert((state, case as usize));
            let views = match (effect, next) {
                (Some(_), _) | (_, Target::Halt | Target::Stuck(_)) => Decision::YES,
                (None, _) => self.sets.select(cases, |other| Decision::constant((other == case).into()))?,
            };
            self.reach(machine, chain, next, views)?;
        }
        Ok(())
    }

    /// Follows calls and exits to the next state that has rules, and adds to its views.
    fn reach(
        &mut self,
        machine: &Machine,
        mut chain: Chain,
        mut target: Target,
        views: Decision,
    ) -> Result<(), TooIntricate> {
        let state = loop {
            self.work += 1;
            if self.work + self.sets.effort() > MAX_WORK {
                return Err(TooIntricate);
            }
            match (target, chain) {
                (Target::State(state), _) => {
                    let Some(entry) = machine[state].body.entry() else { break state };
                    (chain, target) = (Some(self.chains.insert_full((chain, state)).0), Target::State(entry));
                }
                (Target::Exit(exit), Some(link)) => {
                    let (outer, caller) = self.chains[link];
                    let (position, next) =
                        machine[caller].body.resume_entry(exit).expect("a verified call resumes every exit");
                    self.found.insert((caller, position));
                    (chain, target) = (outer, next);
                }
                _ => return Ok(()),
            }
        };
        match self.reached.get_mut(&(chain, state)) {
            Some((known, _)) if *known == Decision::YES || *known == views => {}
            Some((_, further)) if views != Decision::YES => {
                self.again.extend(further.is_empty().then_some((chain, state)));
                further.push(views);
            }
            _ => {
                let caller = chain.map(|link| self.chains[link].1);
                let lines = [Some(state), caller].map(|state| machine[state?].origin.lines.first().copied());
                let times = self.met.entry(lines).and_modify(|times| *times += 1).or_default();
                let cost = self.sets.size(views);
                self.work += cost;
                self.new.push(Reverse(((*times + 1) * cost, chain, state)));
                self.reached.insert((chain, state), (views, Vec::new()));
            }
        }
        Ok(())
    }
}
