//! Which actions are legal in every world, by abstract interpretation.
//!
//! What the agent *knows* at a state is whether it carries a tile, and what each node within
//! two moves may hold. A guard narrows that, an edit changes the agent's own node, and a move shifts
//! everything along. Where several rules lead to one state, a node may hold whatever any of them
//! allows. This is repeated until nothing changes, and the result then covers every run.
//!
//! ```text
//! take                            # on the depot with empty hands: proved
//! if is_empty(N) { move N }       # N is empty: proved
//! place                           # HERE is empty or the depot: open
//! move S                          # S may be object if the agent stayed on the depot: open
//! ```
//!
//! Each node is known on its own, so a fact such as "some neighbour is a tile" is lost where rules
//! meet. That neighbour is most often the node that the agent came from. Small machines therefore get
//! a finer analysis, which keeps what is known apart by the direction of the last move.

mod fixed_point;
mod guards;
mod knowledge;
#[cfg(test)]
mod tests;
mod verdicts;

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use crate::machine::{Budget, Machine, StateId, TooIntricate};
use fixed_point::{FixedPoint, Precision};
pub use verdicts::{Place, Verdicts};

/// The most rules and decision nodes that one attempt passes.
const MAX_WORK: usize = 35_000_000;

/// The precisions in the order in which they are tried, each with the most flat states for which it is.
const ATTEMPTS: [(Precision, Option<u32>); 4] = [
    (Precision::ChainAndMove, Some(5_000)),
    (Precision::Chain, Some(100_000)),
    (Precision::Entry, None),
    (Precision::Table, None),
];

/// What is known of a rule's action. The worst comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// Every run that comes to it fails there.
    Illegal,
    Open,
    /// No run fails at it, in any world.
    Proved,
}

impl Verdict {
    /// The verdict that covers two sets of runs.
    fn join(self, other: Self) -> Self {
        if self == other { self } else { Self::Open }
    }
}

/// A rule, by its state and its case.
type RuleId = (StateId, usize);

/// The analysis of one automaton. [`Verdicts`] joins those of a table and of its explored automaton.
pub struct Legality<'m> {
    machine: &'m Machine,
    precision: Precision,
    /// One verdict for each caller for which a rule with an action may fire.
    verdicts: BTreeMap<RuleId, Vec<Verdict>>,
    /// The states that some run may pass. `None` if the analysis reached its limits.
    reachable: Option<FixedBitSet>,
}

impl<'m> Legality<'m> {
    pub fn of(machine: &'m Machine) -> Self {
        Self::within(machine, MAX_WORK)
    }

    fn within(machine: &'m Machine, work: usize) -> Self {
        let flat_states = machine.flat_states_within_limit();
        let is_within = |most: u32| flat_states.as_ref().is_some_and(|states| *states <= most.into());
        let mut attempts = ATTEMPTS.into_iter().filter(|(_, most)| most.is_none_or(is_within));
        let attempt = |(precision, _)| Self::analyse(machine, precision, Budget::new(work)).ok();
        attempts.find_map(attempt).unwrap_or_else(|| Self {
            machine,
            precision: Precision::Table,
            verdicts: rules_with_action(machine).map(|rule| (rule, vec![Verdict::Open])).collect(),
            reachable: None,
        })
    }

    fn analyse(machine: &'m Machine, precision: Precision, budget: Budget) -> Result<Self, TooIntricate> {
        let mut fixed_point = FixedPoint::new(machine, precision, budget)?;
        let reachable = fixed_point.states().map(StateId::index).collect();
        let mut verdicts = fixed_point.verdicts();
        // No run gets past an illegal action, so any verdict on the rules behind it is true. The
        // useful one is what they will get once that action is mended.
        if verdicts.values().flatten().any(|&verdict| verdict == Verdict::Illegal)
            && fixed_point.pass_illegal_actions().is_ok()
        {
            for (rule, later) in fixed_point.verdicts() {
                verdicts.entry(rule).or_insert(later);
            }
        }
        Ok(Self { machine, precision, verdicts, reachable: Some(reachable) })
    }

    /// Whether the analysis reached its limits, which leaves every rule open.
    pub fn gave_up(&self) -> bool {
        self.reachable.is_none()
    }

    fn pools_callers(&self) -> bool {
        matches!(self.precision, Precision::Entry | Precision::Table) && self.machine.call_depth() > 0
    }

    /// What the size of the machine made the analysis leave out, if that may be why some rules are open.
    pub fn shortcut(&self) -> Option<&'static str> {
        let left_out = match self.precision {
            Precision::ChainAndMove => None,
            _ if self.pools_callers() => Some("judges a procedure for all its callers at once"),
            _ => Some("forgets the direction of the last move"),
        };
        left_out.filter(|_| !self.gave_up() && self.rules(Verdict::Open).next().is_some())
    }

    /// What the number of tile types made the analysis leave out.
    pub fn shortcut_for_types(&self) -> Option<&'static str> {
        let has_more_bits = usize::from(self.machine.type_width()) > knowledge::TYPE_BITS;
        has_more_bits.then_some("remembers only the lowest four bits of a tile's type")
    }

    /// Whether it is proved that no run passes this state.
    pub fn is_unreachable(&self, state: StateId) -> bool {
        self.reachable.as_ref().is_some_and(|reachable| !reachable.contains(state.index()))
    }

    /// The rules that have this verdict for some caller.
    fn rules(&self, verdict: Verdict) -> impl Iterator<Item = RuleId> {
        self.verdicts.iter().filter(move |(_, found)| found.contains(&verdict)).map(|(&rule, _)| rule)
    }

    fn for_each_caller(&self, rule: RuleId) -> &[Verdict] {
        self.verdicts.get(&rule).map_or(&[], Vec::as_slice)
    }

    /// No run fails at a rule that never fires.
    fn verdict(&self, rule: RuleId) -> Verdict {
        self.for_each_caller(rule).iter().copied().reduce(Verdict::join).unwrap_or(Verdict::Proved)
    }
}

fn rules_with_action(machine: &Machine) -> impl Iterator<Item = RuleId> {
    machine.state_ids().flat_map(|state| {
        let rules = machine[state].body.rules().iter().enumerate();
        rules
            .filter(|(_, rule)| rule.effect.is_some() && rule.answer().is_none())
            .map(move |(case, _)| (state, case))
    })
}
